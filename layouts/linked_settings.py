"""The other settings that a control changes in the link, so that the new choice works and shows what it is for."""

from functools import cache
from typing import Any

from problems.imaging.images import IMAGES
from semiconv.link import query
from semiconv.link.catalog import PROBLEMS, Entry
from semiconv.link.settings import Settings
from semiconv.runs.adapt_settings import LONGEST_ITERATION, most_krylov_steps, steps_to_turn
from semiconv.runs.experiment import Experiment
from semiconv.teaching import photos
from semiconv.teaching.scenes import SCENES, SNAPSHOT
from solvers.methods.registry import METHODS

Changes = dict[str, Any]

SLOW_TO_TURN = {key for key, method in METHODS.items() if method.has_momentum}


def keys_to_reset(old: Entry, new: Entry, is_long: bool) -> list[str]:
    """Return the keys that would mean something else, or nothing, for the new problem."""
    keys = ["k", "noise_estimate", "lambda", "mismatch"]
    keys += [key for key in old.keys if key not in (*new.keys, "upload")]
    keys += [*old.defaults, *new.defaults]
    if old.sizes != new.sizes:
        keys.append("n")
    if "blur" in (old.family, new.family):
        keys += ["methods", "show", "steps", "noise"]
    if "methods" in keys:
        keys += ["nonnegative", "relaxation", "steps"] if is_long else ["nonnegative", "relaxation"]
    if new.family in ("blur", "tomo"):
        keys.append("smooth")
    return keys


@cache
def changes_by_problem(problem: str, is_long: bool, has_own_panels: bool) -> dict[str, Changes]:
    """Return the changes for each new problem.

    Args:
        problem: The present one.
        is_long: Whether there are more steps than a Krylov method makes.
        has_own_panels: Whether the link's panels are only the tab's own for this family of problems.
    """
    old, changes = PROBLEMS[problem], dict[str, Changes]()
    for name, new in PROBLEMS.items():
        changes[name] = dict.fromkeys(keys_to_reset(old, new, is_long))
        if has_own_panels and new.family != old.family:
            changes[name]["panels"] = None
    changes["blur"] |= SCENES[0].changes
    return changes


def changes_for_methods(experiment: Experiment, methods: set[str]) -> Changes:
    """Return the changes for running these methods instead. A setting that came with a method leaves with it."""
    settings, info = experiment.settings, experiment.info
    enough = steps_to_turn(info)
    slow_before, slow = SLOW_TO_TURN & set(settings.methods), SLOW_TO_TURN & methods
    are_too_many = settings.steps > most_krylov_steps(info) and not any(METHODS[key].can_run_long for key in methods)
    changes = Changes()
    if slow - slow_before and settings.steps < enough:
        changes["steps"] = enough
    elif are_too_many or (slow_before and not slow and settings.steps == enough):
        changes |= {"steps": None, "k": None}
    if "nonnegative" in experiment.given and not any("nonnegative" in METHODS[key].takes for key in methods):
        changes["nonnegative"] = None
    if settings.lambda_ and not any("lambda_" in METHODS[key].takes for key in methods):
        changes["lambda"] = None
    return changes


def changes_by_methods(experiment: Experiment) -> dict[str, Changes]:
    """Return the changes for each list of methods that one click can give."""
    lists = [set(experiment.settings.methods) ^ {clicked} for clicked in METHODS]
    return {
        ",".join(key for key in METHODS if key in each): changes
        for each in lists
        if (changes := changes_for_methods(experiment, each))
    }


def changes_by_smoothing(experiment: Experiment) -> dict[str, Changes]:
    """Return the changes for turning the prior off, and on. What cannot go with it stays in the link, to come back."""
    asked = query.read(experiment.given)[0].methods
    remaining = {key for key in experiment.settings.methods if "smooth" in METHODS[key].takes}
    on = changes_for_methods(experiment, remaining)
    on.pop("nonnegative", None)
    if not remaining:
        on["methods"] = ",".join(key for key in METHODS if key in ("lsqr", *asked))
    off = {} if "steps" in experiment.given else changes_for_methods(experiment, {*asked, *remaining})
    return {"0": off, "*": on}


def changes_by_colour(experiment: Experiment) -> dict[str, Changes]:
    """Return the changes for turning colour on, as three planes allow fewer steps."""
    settings, shape = experiment.settings, experiment.info.solution.shape
    assert shape is not None
    most = photos.most_steps(shape, planes=3)
    if any(METHODS[key].can_run_long for key in settings.methods):
        most = LONGEST_ITERATION // (3 * shape[0] * shape[1])
    return {"1": {"steps": most}} if settings.steps > most else {}


def changes_by_image(settings: Settings) -> dict[str, Changes]:
    """Return the changes for each image. It is not blurred already, and drops the size of a photo that was."""
    reset = dict.fromkeys(("blurred", "n", "steps", "k", "noise_estimate") if settings.blurred else ())
    changes = {name: reset | ({"colour": 1} if image.has_colour else {}) for name, image in IMAGES.items()}
    return changes | {"snapshot": SNAPSHOT.changes}


def changes_by_blur(settings: Settings) -> dict[str, Changes]:
    """Return the changes for each kind of blur. A motion need not be symmetric, and a Gaussian needs a band."""
    changes: dict[str, Changes] = {}
    needs = [{"symmetric", "svd"} & set(METHODS[key].needs) for key in settings.methods]
    if settings.boundary == "reflective" and all(needs):
        changes["motion"] = {"methods": "lsqr"}
    if settings.boundary != "zero" or settings.blurred:
        changes["gaussian"] = {"band": max(settings.band, photos.band_for(settings.sigma))}
    return changes
