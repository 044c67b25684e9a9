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
"""The number of steps of LSQR, which suits every blur. MR-II is quicker on a Gaussian, but a late stop costs more."""
SIZE_KEYS = {"gaussian": "sigma", "defocus": "radius", "motion": "length"}


@dataclass(frozen=True)
class Advice:
    """What is spoiling a result, and for each button's label the changes to the link that put it right."""

    text: str
    remedies: dict[str, Changes]


def band_for(sigma: float) -> int:
    """Return a band that keeps over 99% of the Gaussian. It is the paper's band for both its values of sigma."""
    return int(BAND_PER_SIGMA * sigma + 1.5)


def most_steps(shape: Shape, planes: int) -> int:
    return LARGEST_BASIS // (shape[0] * shape[1] * planes)


def shapes_of(experiment: Experiment) -> tuple[Shape, Shape]:
    """Return the largest shape at which the image can be had, and the one that it had in its file."""
    name, shown = experiment.settings.image, experiment.info.solution.shape
    assert shown is not None
    if name in IMAGES:
        return (IMAGES[name].shape or shown,) * 2
    info = experiment.scheduler.uploads.describe(name)
    return info.shape, info.original_shape or info.shape


def fades_at_its_edges(photo: np.ndarray) -> bool:
    """Whether two opposite edges are darker than the lines next to them, nearly all along.

    A program that blurs a picture with black all round does that, and no camera does.
    """

    def fades(lines: np.ndarray) -> bool:
        floor = 0.01 * photo.max()
        return len(lines) > 3 and bool(np.quantile((lines[0] + floor) / (lines[1] + floor), 0.75) < 0.97)

    return any(fades(lines) and fades(lines[::-1]) for lines in (photo, photo.T))


def suitable_boundary(photo: np.ndarray) -> str:
    """Return "reflective", since a real scene goes on past the photo's edges, unless they show otherwise."""
    return "zero" if fades_at_its_edges(photo) else "reflective"


def boundary_for(experiment: Experiment) -> str:
    """Return the boundary that suits the experiment's image."""
    name, scheduler = experiment.settings.image, experiment.scheduler
    if name in IMAGES:
        return "reflective"
    # Not a task, as the controls need it also while the workers are busy.
    if (boundary := scheduler.memory.get(f"boundary/{name}")) is None:
        picture = scheduler.uploads.load(name)
        assert isinstance(picture, Picture)
        boundary = suitable_boundary(picture.pixels)
        scheduler.memory.set(f"boundary/{name}", boundary)
    return str(boundary)


def recommended_settings(experiment: Experiment) -> Changes:
    """Return what the page writes into the link when it is told that the photo is already blurred."""
    settings, has_colour = experiment.settings, experiment.info.has_colour
    stored, _ = shapes_of(experiment)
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
    total = gaussian_1d(max(settings.band, band_for(settings.sigma) + 1), settings.sigma).sum()
    return float(gaussian_1d(settings.band, settings.sigma).sum() / total) ** 2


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


def has_wrong_boundary(experiment: Experiment) -> bool:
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


def shrinking_note(experiment: Experiment) -> str | None:
    """Return a phrase on how far an uploaded image is shrunk, or None if it is worked on at its own size."""
    shown, original = experiment.info.solution.shape, shapes_of(experiment)[1]
    assert shown is not None
    return None if shown == original else f"shrunk from {in_pixels(original)} to {in_pixels(shown)}"


def rescaled_blur_size(settings: Settings, ratio: float) -> Changes:
    """Return the changes that convert the blur's size from the photo's own pixels to those of the shrunk photo."""
    key = SIZE_KEYS[settings.psf]
    size = max(float(f"{getattr(settings, key) / ratio:.3g}"), 1 if key == "length" else 0.01)
    return {key: size, "k": None} | ({"band": band_for(size)} if key == "sigma" else {})


def advice(experiment: Experiment) -> Advice | None:
    """Return what spoils the result on a photo that is already blurred. Where the page blurs it, A is always right."""
    settings, shown = experiment.settings, experiment.info.solution.shape
    if settings.problem != "blur" or not settings.blurred or shown is None:
        return None
    stored, original = shapes_of(experiment)
    good = recommended_settings(experiment)
    causes, keys, remedies = [], [], {}
    if has_wrong_boundary(experiment):
        edges = "fade as if all outside were black" if good["boundary"] == "zero" else "show that the scene goes on"
        causes.append(f"The {settings.boundary} boundary does not suit this photo, whose edges {edges}.")
        keys.append("boundary")
    if settings.psf == "gaussian" and (share := share_within_band(settings)) < 0.98:
        causes.append(f"Band {settings.band} cuts off {1 - share:.0%} of a blur with sigma {settings.sigma:g}.")
        keys.append("band")
    if shrunk := shrinking_note(experiment):
        key, ratio = SIZE_KEYS[settings.psf], max(original) / max(shown)
        size = getattr(settings, key)
        causes.append(f"The photo is {shrunk}, so {key} {size:g} here is {size * ratio:.3g} in its own pixels.")
        if shown != stored:
            keys.append("n")
        else:
            remedies[f"It is {size:g} in the photo"] = rescaled_blur_size(settings, ratio)
    if keys:
        keys += [] if "methods" in experiment.given else ["methods", "steps"]
        changes = {key: good[key] for key in (*keys, "k")}
        if "n" in keys and "steps" not in keys:
            changes["steps"] = min(settings.steps, most_steps(stored, experiment.info.solution.planes))
        remedies = {"Put it right": changes, **remedies}
    return Advice(" ".join(causes), remedies) if causes else None
