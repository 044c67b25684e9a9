"""The one table of settings. It drives parsing, limits, the page's controls and the reference in the docs."""

import re
from dataclasses import dataclass, field, fields, replace
from keyword import iskeyword
from typing import Any

from problems.imaging.boundaries import BOUNDARIES
from problems.imaging.images import IMAGES
from problems.imaging.psf import PSFS
from problems.solutions import SOLUTION_VARIABLES, SOLUTIONS
from problems.typed_kernel import BOX_AND_BUMP, GAUSSIAN, KERNEL_VARIABLES
from semiconv.link.catalog import PROBLEMS
from semiconv.link.kinds import (
    NOTES_ID,
    UPLOAD_ID,
    Choice,
    Choices,
    Formula,
    Heights,
    ImageName,
    Integer,
    Kind,
    Name,
    Names,
    Number,
    Query,
    Switch,
)
from solvers.core.options import Options
from solvers.methods.registry import ALIASES, METHODS, OWN_KEYS
from solvers.rules.choice import RULES

VIEWS = {
    "explore": "Explore",
    "theory": "Theory",
    "stopping": "When to stop",
    "paper": "Paper",
    "claims": "Claims",
    "lessons": "Lessons",
}
METHOD_LABELS = {key: method.label for key, method in METHODS.items()}
MOST_STEPS = 5000
LAST_SEED = 2**32 - 1
DRAWING_UNIT = 50
"""The number in `drawing` that stands for a height of 1."""


@dataclass(frozen=True)
class Setting:
    """A row of the table."""

    default: Any
    kind: Kind
    label: str
    meaning: str


def row(default: Any, kind: Kind, label: str, meaning: str) -> Any:
    """Return a field of `Settings` that carries its row of the table."""
    return field(default=default, metadata={"row": Setting(default, kind, label, meaning)})


@dataclass(frozen=True)
class Settings:
    """All that a link says. Keys and defaults are public: a saved link must keep its meaning."""

    problem: str = row(
        "gravity", Choice({key: f"{key} · {entry.title}" for key, entry in PROBLEMS.items()}), "Problem", "The problem."
    )
    upload: str | None = row(None, Name(UPLOAD_ID, "the 32-digit id of an upload"), "Upload", "Which uploaded matrix.")
    upload_notes: str | None = row(None, Name(NOTES_ID, "the 12-digit id of notes"), "Notes", "Whose notes to show.")
    image: str = row("shapes", ImageName({key: key for key in IMAGES}), "Image", "The image to blur and restore.")
    blurred: bool = row(False, Switch(), "It is already blurred", "Take the image as the data, with no x_true.")
    n: int = row(1024, Integer(8, 4096), "Size n", "The order of A, or an image's longer side.")
    colour: bool = row(False, Switch(), "Colour", "Restore red, green and blue together, if the image has them.")
    psf: str = row("gaussian", Choice({key: key.capitalize() for key in PSFS}), "Blur", "The kind of blur.")
    band: int = row(3, Integer(1, 5000), "Band", "How many pixels the blur reaches, counting the centre.")
    sigma: float = row(0.7, Number(0.01, 1000), "Sigma", "The width of the blur, in pixels.")
    radius: float = row(4.0, Number(0, 256), "Radius", "Of the disc that a point is spread over, in pixels.")
    length: float = row(9.0, Number(1, 512), "Length", "How far the camera moved, in pixels.")
    angle: float = row(30.0, Number(-360, 360), "Angle", "Of the motion, in degrees anticlockwise from horizontal.")
    boundary: str = row(
        "zero", Choice({key: key.capitalize() for key in BOUNDARIES}), "Boundary", "What lies outside the image."
    )
    angles: int = row(90, Integer(1, 360), "Angles", "From how many directions the rays come, spread over 180°.")
    kappa: float = row(1.0, Number(0.1, 10), "Conduction κ", "How fast heat travels. A smaller κ is more ill-posed.")
    decay: str = row(
        "exp", Choice({"exp": "exp(−αj)", "power": "j^(−α)"}), "Decay of σⱼ", "How the singular values fall."
    )
    alpha: float = row(0.5, Number(0.001, 10), "Rate α", "The rate of that decay.")
    beta: float = row(0.5, Number(0, 10), "Picard β", "The Picard exponent: the exact data fall as σ^(1+β).")
    definite: bool = row(True, Switch(), "Definite", "If 0, the eigenvalues alternate in sign.")
    kernel: str = row(GAUSSIAN, Formula(KERNEL_VARIABLES), "Kernel K(s, t)", "A formula in s, t and p.")
    p: float = row(0.03, Number(-1e9, 1e9), "Parameter p", "The number that p stands for in the kernel.")
    mismatch: float = row(
        0.0,
        Number(-0.9, 3),
        "Wrong model m",
        "Make the data with p or the blur's size times 1 + m, or with the detector shifted by m pixels.",
    )
    solution: str = row(
        "own",
        Choice({"own": "The problem's own", **{key: key.capitalize() for key in (*SOLUTIONS, "drawn", "formula")}}),
        "True solution",
        "Another x_true in place of the problem's own, with b = A x_true.",
    )
    drawing: tuple[int, ...] = row(
        (0, 0, 50, 25, 25, 0, 0), Heights(), "Drawing", "The drawn solution: equally spaced heights, in fiftieths."
    )
    truth: str = row(
        BOX_AND_BUMP, Formula(SOLUTION_VARIABLES), "Solution x(t)", "A formula in t, which runs from 0 to 1."
    )
    noise: float = row(1e-3, Number(0, 1), "Noise level", "The noise added, relative to the exact data.")
    seed: int = row(0, Integer(0, LAST_SEED), "Seed", "Which draw of the noise.")
    noise_estimate: float | None = row(
        None, Number(0, 1), "Noise estimate", "‖e‖/‖b‖ for the discrepancy principle, in place of the noise added."
    )
    methods: tuple[str, ...] = row(
        ("minres", "mr2", "hybrid-minres", "tsvd"),
        Choices(METHOD_LABELS, ALIASES, OWN_KEYS[1:]),
        "Methods",
        "The methods to run.",
    )
    steps: int = row(30, Integer(1, MOST_STEPS), "Steps", "How many steps to make.")
    reorth: bool = row(True, Switch(), "Reorthogonalize", "Whether to keep the basis orthogonal.")
    inner: str = row(
        "tsvd", Choice({"tsvd": "TSVD", "tikhonov": "Tikhonov"}), "Hybrids regularize by", "A hybrid's regularizer."
    )
    rule: str = row(
        "best",
        Choice({key: rule.label for key, rule in RULES.items()}),
        "Hybrids choose by",
        "How a hybrid picks its parameter.",
    )
    lambda_: float | None = row(
        None, Number(1e-100, 1e100), "Tikhonov’s λ", "One λ for every step of Tikhonov and of the hybrids."
    )
    damping: float = row(0.0, Number(0, 1000), "Damping δ", "How far Cimmino and Kaczmarz distrust A's short rows.")
    relaxation: float | None = row(
        None,
        Number(0, 2, has_ends=False),
        "Relaxation",
        "In place of the 1.9 of Landweber and Cimmino, and Kaczmarz's 1.",
    )
    smooth: int = row(
        0,
        Choice({0: "No", 1: "First differences", 2: "Second differences"}),
        "x is smooth",
        "Keep the differences of x small, and not x itself.",
    )
    nonnegative: bool = row(False, Switch(), "x ≥ 0", "Set negative entries to zero after each step.")
    draws: int = row(50, Integer(1, 200), "Noise draws", "How many seeds the claims are tested on, from `seed` on.")
    view: str = row("explore", Choice(VIEWS), "Tab", "The open tab.")
    present: bool = row(False, Switch(), "Present", "Whether the panels fill the window, for a projector.")
    panels: tuple[str, ...] | None = row(None, Names(4), "Panels", "The panels shown. Without it, the tab's own.")
    pin: str | None = row(None, Query(2000), "Pinned run", "The run whose curves stay as ghosts.")
    k: int | None = row(
        None, Integer(1, 10**12), "Step", "The step on screen. Without it, the best step of the method shown."
    )
    show: str | None = row(
        None,
        Choice(METHOD_LABELS, ALIASES, OWN_KEYS[1:]),
        "Restore with",
        "The method whose image is shown. Without it, the first.",
    )
    figure: int = row(1, Integer(1, 11), "Figure", "Which of the paper's figures.")
    lesson: str | None = row(None, Name(re.compile(r"[\w-]{1,80}"), "a lesson's name"), "Lesson", "The open lesson.")
    part: int = row(1, Integer(1, 999), "Part", "Which step of that lesson.")

    def value(self, key: str) -> Any:
        """Return the setting that a link's key names."""
        return getattr(self, python_name(key))


def python_name(key: str) -> str:
    """Return a key as an attribute or an argument spells it: lambda_ for lambda, which Python reserves."""
    return f"{key}_" if iskeyword(key) else key


def link_key(name: str) -> str:
    """Return the key that an attribute or an argument stands for."""
    return name.removesuffix("_")


TABLE: dict[str, Setting] = {link_key(entry.name): entry.metadata["row"] for entry in fields(Settings)}
OPTION_KEYS = [key for key in map(link_key, Options._fields) if key in TABLE]
"""The settings that go to the methods."""
PROBLEM_KEYS = {key for entry in PROBLEMS.values() for key in entry.keys}
"""The settings that only some problems have."""


def setting_for(key: str, problem: str, blurred: bool) -> Setting:
    """Return a key's row, with the default and the limits that it has for a problem and the setting `blurred`."""
    setting, entry = TABLE[key], PROBLEMS[problem]
    if key == "noise" and entry.is_image and blurred:
        return replace(setting, default=0.0)
    if key == "n":
        setting = replace(setting, kind=entry.sizes)
    if key == "methods" and key in entry.defaults:
        return replace(setting, default=tuple(method for method in METHODS if method in entry.defaults[key]))
    return replace(setting, default=entry.defaults[key]) if key in entry.defaults else setting
