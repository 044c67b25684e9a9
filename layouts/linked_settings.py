"""What else a control changes in the link, so that the new choice works and shows what it is for."""

from functools import cache
from typing import Any

from problems.imaging.images import IMAGES
from semiconv.link.catalog import PROBLEMS, Entry
from semiconv.link.settings import Settings
from semiconv.runs.adapt_settings import LONGEST_ITERATION, MOST_KRYLOV_STEPS, most_krylov_steps
from semiconv.runs.experiment import Experiment
from semiconv.teaching import photos
from semiconv.teaching.scenes import SCENES, SNAPSHOT
from solvers.methods.registry import METHODS

Changes = dict[str, Any]

SLOW_TO_TURN = {key for key, method in METHODS.items() if method.has_momentum}
STEPS_TO_TURN = {"curve": 5000, "image": 300}


def misfits(old: Entry, new: Entry, is_long: bool) -> list[str]:
    """The keys that would mean something else, or nothing, for the new problem."""
    keys = ["k", "noise_estimate", *(key for key in old.keys if key not in (*new.keys, "upload"))]
    keys += [*old.defaults, *new.defaults, *["n"] * (old.sizes != new.sizes)]
    if "blur" in (old.family, new.family):
        keys += ["methods", "show", "steps", "noise"]
    if "methods" in keys:
        keys += ["nonnegative", "relaxation", *["steps"] * is_long]
    return keys + ["smooth"] * (new.family in ("blur", "tomo"))


def of_problems(settings: Settings) -> dict[str, Changes]:
    return on_leaving(settings.problem, settings.steps > MOST_KRYLOV_STEPS)


@cache
def on_leaving(problem: str, is_long: bool) -> dict[str, Changes]:
    brought: dict[str, Changes] = {
        name: dict.fromkeys(misfits(PROBLEMS[problem], entry, is_long)) for name, entry in PROBLEMS.items()
    }
    brought["blur"] |= SCENES[0].changes
    return brought


def of_running(experiment: Experiment, methods: set[str]) -> Changes:
    """With these methods in place of the present ones. What came for a method leaves with it."""
    settings, info, changes = experiment.settings, experiment.info, Changes()
    enough = min(STEPS_TO_TURN["image" if info.image_shape else "curve"], LONGEST_ITERATION // info.size)
    slow_before, slow = SLOW_TO_TURN & set(settings.methods), SLOW_TO_TURN & methods
    are_too_many = settings.steps > most_krylov_steps(info) and not any(METHODS[key].can_run_long for key in methods)
    if slow - slow_before and settings.steps < enough:
        changes["steps"] = enough
    elif are_too_many or (slow_before and not slow and settings.steps == enough):
        changes |= {"steps": None, "k": None}
    if settings.nonnegative and not any("nonnegative" in METHODS[key].takes for key in methods):
        changes["nonnegative"] = None
    return changes


def of_methods(experiment: Experiment) -> dict[str, Changes]:
    """For each list of methods that one click gives."""
    lists = [set(experiment.settings.methods) ^ {clicked} for clicked in METHODS]
    return {
        ",".join(key for key in METHODS if key in each): changes
        for each in lists
        if (changes := of_running(experiment, each))
    }


def of_smoothing(experiment: Experiment) -> dict[str, Changes]:
    left = {key for key in experiment.settings.methods if "smooth" in METHODS[key].takes}
    changes = of_running(experiment, left) | {"nonnegative": None} | ({} if left else {"methods": None})
    return {"0": {}, "*": changes}


def of_colour(experiment: Experiment) -> dict[str, Changes]:
    """Three planes allow fewer steps."""
    settings, shape = experiment.settings, experiment.info.solution.shape
    assert shape is not None
    most = photos.most_steps(shape, planes=3)
    if any(METHODS[key].can_run_long for key in settings.methods):
        most = LONGEST_ITERATION // (3 * shape[0] * shape[1])
    return {"1": {"steps": most}} if settings.steps > most else {}


def of_images(settings: Settings) -> dict[str, Changes]:
    """Another image is not blurred already, and does not take over the size of a photo that was."""
    left = dict.fromkeys(("blurred", "n", "steps", "k", "noise_estimate") if settings.blurred else ())
    brought = {name: left | ({"colour": 1} if image.has_colour else {}) for name, image in IMAGES.items()}
    return brought | {"snapshot": SNAPSHOT.changes}


def of_blurs(settings: Settings) -> dict[str, Changes]:
    """A motion need not be symmetric, and a Gaussian needs a band."""
    brought: dict[str, Changes] = {}
    needs = [{"symmetric", "svd"} & set(METHODS[key].needs) for key in settings.methods]
    if settings.boundary == "reflective" and all(needs):
        brought["motion"] = {"methods": "lsqr"}
    if settings.boundary != "zero" or settings.blurred:
        brought["gaussian"] = {"band": max(settings.band, photos.band_for(settings.sigma))}
    return brought
