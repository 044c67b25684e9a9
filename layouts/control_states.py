"""The state of each control for one link, which assets/scripts/controls.js puts into the sidebar."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from layouts import linked_settings
from layouts.controls import FORMULA_KEYS, KEYS
from layouts.setting_names import describe_fault
from layouts.views.explore import has_own_panels
from problems.imaging.images import IMAGES
from semiconv.link.kinds import Choice, Choices, Switch, write
from semiconv.link.query import BadSetting, QueryDict
from semiconv.link.relevance import relevant_keys
from semiconv.link.settings import TABLE, Settings
from semiconv.runs.adapt_settings import MOST_KRYLOV_STEPS, why_inapplicable
from semiconv.runs.experiment import Experiment
from semiconv.runs.problem_info import ProblemInfo
from semiconv.teaching import photos
from semiconv.teaching.paper import NOT_IN_THE_PAPER
from semiconv.uploads.store import MissingUpload
from solvers.methods.registry import BUILT_IN

FIXED_BY_THE_PAPER = {"problem", "methods", *NOT_IN_THE_PAPER} - {"psf"}
SHOWN_IF_GIVEN = {"p", "mismatch", "lambda"}
"""The keys that get a note where they have no effect. Their controls stay, so that they can be cleared."""


def shown_keys(settings: Settings, info: ProblemInfo | None) -> set[str]:
    has_colour, is_curve = (info.has_colour, info.solution.kind == "curve") if info else (True, True)
    keys = set(relevant_keys(settings, has_colour=has_colour, is_curve=is_curve))
    if settings.view != "claims":
        keys.discard("draws")
    if settings.image in IMAGES.keys() - {"snapshot"} and not settings.blurred:
        keys.discard("blurred")
    return keys - FIXED_BY_THE_PAPER if settings.view == "paper" else keys


def options(key: str, settings: Settings, kind: Choice) -> dict[str, str]:
    if key == "image" and settings.image not in IMAGES:
        return {settings.image: "your image", **kind.labels}
    if key == "problem":
        offered = [name for name in kind.labels if name != "upload" or settings.upload or settings.problem == name]
        return {name: name if settings.present else kind.labels[name] for name in offered}
    return dict(kind.labels)


def control_state(key: str, settings: Settings, given: QueryDict, info: ProblemInfo | None) -> dict[str, Any]:
    value, kind = settings.value(key), TABLE[key].kind
    if isinstance(kind, Choices):
        return {"ticked": value, "off": {method: info and why_inapplicable(info, method) for method in kind.labels}}
    if isinstance(kind, Switch):
        return {"ticked": ["1"] if value else []}
    if isinstance(kind, Choice):
        return {"chosen": value, "options": list(options(key, settings, kind).items())}
    # A box keeps its text as typed, so that it never changes under the user's fingers.
    return {"text": given.get(key, "" if value is None else write(value)), "number": value}


def method_names(experiment: Experiment | None) -> dict[str, str]:
    """Return the names of the methods that get a row. A user's own method has one only if there are iterates."""
    if experiment is None:
        return {key: method.label for key, method in BUILT_IN.items()}
    return {key: experiment.label(key) for key in (*experiment.info.own, *BUILT_IN)}


def add_blur_changes(states: dict[str, Any], experiment: Experiment) -> None:
    settings = experiment.settings
    states["image"]["linked"] = linked_settings.changes_by_image(settings)
    states["psf"]["linked"] = linked_settings.changes_by_blur(settings)
    with suppress(MissingUpload):  # which the page already reports
        states["blurred"]["linked"]["1"] = photos.recommended_settings(experiment)
    states["colour"]["linked"] = linked_settings.changes_by_colour(experiment)
    follows_sigma = settings.blurred or experiment.given.get("band") == str(photos.band_for(settings.sigma))
    states["sigma"]["derived"] = {"key": "band", "times": photos.BAND_PER_SIGMA, "plus": 1} if follows_sigma else None
    if has_own_panels(settings):  # a photo with no x_true has others
        for changes in *states["blurred"]["linked"].values(), states["image"]["linked"]["snapshot"]:
            changes["panels"] = None


def control_states(
    settings: Settings, given: QueryDict, experiment: Experiment | None, faults: Iterable[BadSetting]
) -> dict[str, Any]:
    """Return each control's state, by its key.

    A state may list further changes to the link. "linked" has those that each value makes, with "*" for any other
    value. "derived" names a key that is set to the whole number nearest `times` × the control's value + `plus`.
    "above" names the control that this one stands above, if it has two places.
    """
    info = experiment.info if experiment else None
    faulty = {fault.key: describe_fault(fault) for fault in faults}
    shown = shown_keys(settings, info) | set(faulty) | SHOWN_IF_GIVEN.intersection(given)
    states = {
        key: control_state(key, settings, given, info) | {"hidden": key not in shown, "invalid": key in faulty}
        for key in KEYS
    }
    for key in FORMULA_KEYS:
        states[key]["mistake"] = faulty.get(key, "")
    # A problem's default methods may have a hybrid, and its first screen is full. So λ is then under More settings.
    states["lambda"]["above"] = "nonnegative" if "methods" in given else "relaxation"
    states["solution"]["above"] = states["truth"]["above"] = "noise" if settings.problem == "kernel" else "mismatch"
    states["solution"]["linked"] = {"formula": {}, "*": {"truth": None}}
    is_long = settings.steps > MOST_KRYLOV_STEPS
    states["problem"]["linked"] = linked_settings.changes_by_problem(
        settings.problem, is_long, has_own_panels(settings)
    )
    states["blurred"]["linked"] = {"*": dict.fromkeys(("k", "noise", "noise_estimate", "mismatch"))}
    states["methods"]["names"] = method_names(experiment)
    if experiment:
        states["methods"]["linked"] = linked_settings.changes_by_methods(experiment)
        states["smooth"]["linked"] = by_smoothing = linked_settings.changes_by_smoothing(experiment)
        states["nonnegative"]["linked"] = {"1": by_smoothing["0"] | {"smooth": None}}
    if experiment and settings.problem == "blur":
        add_blur_changes(states, experiment)
    return states
