"""Which settings have an effect in a link, and how they change the description of its problem."""

from collections.abc import Iterable
from dataclasses import replace

from problems.formulas.latex import latex
from problems.formulas.parsing import names_in, parse
from problems.imaging.images import IMAGES
from problems.imaging.psf import PSFS
from problems.solutions import SOLUTION_VARIABLES
from problems.typed_kernel import BOX_AND_BUMP, KERNEL_VARIABLES
from semiconv.link.catalog import PROBLEMS, Entry
from semiconv.link.settings import OPTION_KEYS, PROBLEM_KEYS, TABLE, Settings, link_key
from solvers.methods.registry import METHODS

WRITTEN_AT_DEFAULT = (
    *("upload", "image", "blurred", "n", "band", "sigma", "radius", "length", "angle", "angles", "kappa", "decay"),
    *("alpha", "beta", "definite", "drawing", "steps", "reorth", "inner", "rule", "damping"),
)
"""The keys that a canonical query has even at their defaults. Never add one: every link with it would change."""
OPTIONS_ALWAYS_WRITTEN = ("reorth", "inner", "rule")
"""The options that a canonical query has even where no method takes them."""
KERNELS = {
    "defocus": r"P_{ij} \text{ is constant for } i^2 + j^2 \le \text{radius}^2, \quad \sum P_{ij} = 1",
    "motion": r"P_{ij} = \text{the share of the camera's path that lies in pixel } (i, j)",
}
TRUTHS = {
    "step": r"x(t) \text{ is 1 on the middle two fifths of the interval, else 0}",
    "spikes": r"x(t) \text{ is three narrow peaks}",
    "drawn": r"x(t) \text{ is drawn by hand}",
}


def problem_keys(settings: Settings) -> list[str]:
    """Return the problem's keys that have an effect: a defocus has no sigma, and only a drawn solution a drawing."""
    unused = {key for psf, keys in PSFS.items() if psf != settings.psf for key in keys}
    if settings.solution != "drawn":
        unused.add("drawing")
    if settings.solution != "formula":
        unused.add("truth")
    if settings.problem == "kernel" and "p" not in names_in(parse(settings.kernel, KERNEL_VARIABLES)):
        unused |= {"p", "mismatch"}
    if settings.problem == "blur" and settings.blurred:
        unused.add("mismatch")
    if settings.image in IMAGES and not IMAGES[settings.image].has_colour:
        unused.add("colour")
    return [key for key in PROBLEMS[settings.problem].keys if key not in unused]


def defining_keys(settings: Settings) -> list[str]:
    """Return the keys of the problem's canonical query."""
    return canonical_keys(settings, problem_keys(settings))


def canonical_keys(settings: Settings, keys: Iterable[str]) -> list[str]:
    """Return those of the keys that a canonical query has. A new key is left out at its default."""
    return [key for key in keys if key in WRITTEN_AT_DEFAULT or settings.value(key) != TABLE[key].default]


def taken_options(settings: Settings) -> set[str]:
    """Return the options that at least one of the chosen methods takes. A given λ leaves a hybrid no choice."""
    taken = {"steps", *(link_key(name) for key in settings.methods for name in METHODS[key].takes)}
    return taken - {"inner", "rule"} if settings.lambda_ else taken


def option_keys(settings: Settings) -> list[str]:
    """Return the options in a run's canonical query."""
    taken = taken_options(settings).union(OPTIONS_ALWAYS_WRITTEN)
    return canonical_keys(settings, (key for key in OPTION_KEYS if key in taken))


def relevant_keys(settings: Settings, *, has_colour: bool = True, is_curve: bool = True) -> list[str]:
    """Return the keys whose controls are worth showing. A link does not say if an upload has colour, or is a curve."""
    taken = taken_options(settings)
    matters = {
        "colour": has_colour,
        "solution": is_curve,
        "drawing": is_curve,
        "truth": is_curve,
        "seed": settings.noise > 0,
        **{key: key in taken for key in OPTION_KEYS},
        "smooth": bool(settings.smooth) or (is_curve and "smooth" in taken),
        "nonnegative": settings.nonnegative or "nonnegative" in taken,
    }
    of_other_problems = PROBLEM_KEYS - set(problem_keys(settings))
    return [key for key in TABLE if key not in of_other_problems and matters.get(key, True)]


def kernel_latex(formula: str) -> str:
    """Return the LaTeX of a kernel, as it was read."""
    return f"K = {latex(parse(formula, KERNEL_VARIABLES))}"


def truth_latex(formula: str) -> str:
    """Return the LaTeX of a true solution, as it was read."""
    return f"x(t) = {latex(parse(formula, SOLUTION_VARIABLES))}"


def problem_entry(settings: Settings) -> Entry:
    """Return the problem's entry, with the kernel, the solution and the credit that these settings give it."""
    entry = PROBLEMS[settings.problem]
    if settings.problem == "kernel":
        with_p = rf", \quad p = \text{{{settings.p:g}}}" if "p" in problem_keys(settings) else ""
        entry = replace(entry, kernel=kernel_latex(settings.kernel) + with_p, truth=truth_latex(BOX_AND_BUMP))
    if "truth" in problem_keys(settings):
        return replace(entry, truth=truth_latex(settings.truth) + r", \quad 0 \le t \le 1")
    if "solution" in entry.keys:
        return replace(entry, truth=TRUTHS.get(settings.solution, entry.truth))
    if entry.is_image:
        credit = IMAGES[settings.image].credit if settings.image in IMAGES else ""
        return replace(entry, kernel=KERNELS.get(settings.psf, entry.kernel), source=f"{entry.source} {credit}".strip())
    return entry
