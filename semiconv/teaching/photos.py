"""A photo that is already blurred: the settings that restore it well, and what is wrong with those that do not."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from problems import Problem
from problems.files import Picture
from problems.imaging.images import IMAGES
from problems.imaging.psf import gaussian_1d
from semiconv.link.settings import Settings
from semiconv.runs.adapt_settings import LARGEST_BASIS
from semiconv.runs.experiment import Experiment
from solvers.engine.tasks import Task
from solvers.linalg.basics import Array

Changes = dict[str, Any]
Shape = tuple[int, int]

BAND_PER_SIGMA = 3
SMALLEST_N = 16
STEPS = 50
"""Of LSQR, which suits every blur. MR-II is quicker on a Gaussian, but one step too many costs it far more."""
SIZE_KEYS = {"gaussian": "sigma", "defocus": "radius", "motion": "length"}


@dataclass(frozen=True)
class Advice:
    """What is spoiling a result, and for each button's label the changes to the link that put it right."""

    text: str
    remedies: dict[str, Changes]


def band_for(sigma: float) -> int:
    """It keeps over 99% of the Gaussian, and is the paper's band for both its values of sigma."""
    return int(BAND_PER_SIGMA * sigma + 1.5)


def most_steps(shape: Shape, planes: int) -> int:
    return LARGEST_BASIS // (shape[0] * shape[1] * planes)


def shapes_of(experiment: Experiment) -> tuple[Shape, Shape]:
    """The largest shape at which the image can be had, and the one that it had in its file."""
    name, shown = experiment.settings.image, experiment.info.solution.shape
    assert shown is not None
    if name in IMAGES:
        return (IMAGES[name].shape or shown,) * 2
    info = experiment.scheduler.uploads.describe(name)
    return info.shape, info.original_shape or info.shape


def fades_at_its_edges(photo: np.ndarray) -> bool:
    """Whether two opposite edges are darker than the lines next to them nearly all along, as when a program blurs a
    picture with black all round. No camera does that."""

    def fades(lines: np.ndarray) -> bool:
        floor = 0.01 * photo.max()
        return len(lines) > 3 and bool(np.quantile((lines[0] + floor) / (lines[1] + floor), 0.75) < 0.97)

    return any(fades(lines) and fades(lines[::-1]) for lines in (photo, photo.T))


def boundary_for(experiment: Experiment) -> str:
    """Reflective, since a real scene goes on past the photo's edges, unless they show otherwise."""
    name, scheduler = experiment.settings.image, experiment.scheduler
    if name in IMAGES:
        return "reflective"
    # Not a task, as the controls need it also while the workers are busy.
    if (boundary := scheduler.memory.get(f"boundary/{name}")) is None:
        picture = scheduler.uploads.load(name)
        assert isinstance(picture, Picture)
        boundary = "zero" if fades_at_its_edges(picture.pixels) else "reflective"
        scheduler.memory.set(f"boundary/{name}", boundary)
    return str(boundary)


def good_values(experiment: Experiment) -> Changes:
    """What the page writes into the link when it is told that the photo is already blurred."""
    settings, has_colour, stored = experiment.settings, experiment.info.has_colour, shapes_of(experiment)[0]
    return {
        "n": max(SMALLEST_N, *stored),
        "colour": 1 if has_colour else None,
        "band": band_for(settings.sigma),
        "boundary": boundary_for(experiment),
        "methods": "lsqr",
        "steps": min(STEPS, most_steps(stored, 3 if has_colour else 1)),
        **dict.fromkeys(("show", "k", "noise", "noise_estimate")),
    }


def share_within_band(settings: Settings) -> float:
    whole = gaussian_1d(max(settings.band, band_for(settings.sigma) + 1), settings.sigma).sum()
    return float(gaussian_1d(settings.band, settings.sigma).sum() / whole) ** 2


def edges_would_darken(photo: Array, white_blurred: Array) -> bool:
    """Whether black all round would take a share of the photo's light that matters."""
    lost = 1 - white_blurred / white_blurred.max()
    return bool(np.linalg.norm(lost * photo) > 0.003 * np.linalg.norm(photo))


def jumps_where_it_wraps(photo: Array) -> bool:
    """Whether opposite edges differ by far more than neighbouring lines do."""
    norm = np.linalg.norm
    return any(
        norm(lines[0] - lines[-1]) > 1.5 * (norm(lines[0] - lines[1]) + norm(lines[-1] - lines[-2]))
        for lines in (photo, photo.swapaxes(0, 1))
        if len(lines) > 2
    )


def boundary_misfits(experiment: Experiment) -> bool:
    """Whether the photo's own edges contradict the boundary. A star field on black suits any."""
    boundary, shape = experiment.settings.boundary, experiment.info.solution.shape
    assert shape is not None
    if boundary == (right := boundary_for(experiment)):
        return False
    if right == "zero":
        return True

    memory = experiment.info.vectors(8)
    inputs = experiment.setup.problem, boundary, shape
    return experiment.get(Task(edges_contradict, *inputs, label="Looking at the edges", memory=memory))


def edges_contradict(problem: Problem, boundary: str, shape: Shape) -> bool:
    if boundary == "periodic":
        return jumps_where_it_wraps(problem.b.reshape((*shape, -1), order="F"))
    return edges_would_darken(problem.b, problem.A @ np.ones(len(problem.b)))


def in_pixels(shape: Shape) -> str:
    return f"{shape[1]} × {shape[0]}"


def shrinking(experiment: Experiment) -> str | None:
    """Says so if an uploaded image is worked on at less than its own size."""
    shown, original = experiment.info.solution.shape, shapes_of(experiment)[1]
    assert shown is not None
    return None if shown == original else f"shrunk from {in_pixels(original)} to {in_pixels(shown)}"


def as_in_the_photo(settings: Settings, ratio: float) -> Changes:
    """The blur's size, taken in the photo's own pixels, for the photo shrunk by this ratio."""
    key = SIZE_KEYS[settings.psf]
    size = max(float(f"{getattr(settings, key) / ratio:.3g}"), 1 if key == "length" else 0.01)
    return {key: size, "k": None} | ({"band": band_for(size)} if key == "sigma" else {})


def advice(experiment: Experiment) -> Advice | None:
    """Only a photo that is already blurred needs any: where the page does the blurring, every A is the right one."""
    settings, shown = experiment.settings, experiment.info.solution.shape
    if settings.problem != "blur" or not settings.blurred or shown is None:
        return None
    (stored, original), good = shapes_of(experiment), good_values(experiment)
    causes, keys, remedies = [], [], {}
    if boundary_misfits(experiment):
        edges = "fade as if all outside were black" if good["boundary"] == "zero" else "show that the scene goes on"
        causes.append(f"The {settings.boundary} boundary does not suit this photo, whose edges {edges}.")
        keys.append("boundary")
    if settings.psf == "gaussian" and (share := share_within_band(settings)) < 0.98:
        causes.append(f"Band {settings.band} cuts off {1 - share:.0%} of a blur with sigma {settings.sigma:g}.")
        keys.append("band")
    if shrunk := shrinking(experiment):
        key, ratio = SIZE_KEYS[settings.psf], max(original) / max(shown)
        size = getattr(settings, key)
        causes.append(f"The photo is {shrunk}, so {key} {size:g} here is {size * ratio:.3g} in its own pixels.")
        if shown != stored:
            keys.append("n")
        else:
            remedies[f"It is {size:g} in the photo"] = as_in_the_photo(settings, ratio)
    if keys:
        keys += [] if "methods" in experiment.given else ["methods", "steps"]
        changes = {key: good[key] for key in (*keys, "k")}
        if "n" in keys and "steps" not in keys:
            changes["steps"] = min(settings.steps, most_steps(stored, experiment.info.solution.planes))
        remedies = {"Put it right": changes, **remedies}
    return Advice(" ".join(causes), remedies) if causes else None
