"""The Explore tab, which is the first screen."""

from itertools import islice
from typing import Any

from dash import html

from layouts.panels import panels_for
from layouts.views.view import View, cells_for
from semiconv.cache.workers import Busy, Pending
from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.teaching import headlines
from solvers.methods.registry import METHODS

CURVE_PANELS = ("error", "solution", "sigma", "gamma", "filters", "residual", "lcurve")
FEWEST_PANELS = 3
FIRST_LESSON = "2-semi-convergence"


def has_curves(experiment: Experiment, name: str) -> bool:
    """Whether a panel has a curve to draw. The reference methods count only if they are alone."""
    methods = [key for key in experiment.plotted_methods if not METHODS[key].is_reference] or experiment.plotted_methods
    needs = panels_for(experiment.info)[name].needs
    return not needs or not all(theory.unavailable_reason(experiment, method, needs) for method in methods)


def default_panels(experiment: Experiment) -> list[str]:
    """Return the tab's panels. Where one of the usual four would be empty, the next in line takes its place."""
    if experiment.info.image_shape and experiment.info.has_truth and experiment.shows_tikhonov:
        is_alone = len(experiment.settings.methods) == 1  # its picture belongs to a λ, and to none of its steps
        return ["solution", "lambda", "true"] if is_alone else ["solution", "error", "lambda"]
    if experiment.settings.problem == "upload" and experiment.info.is_blur and not experiment.info.has_truth:
        return ["solution", "psf", "residual"]  # the user should check a blur that they have measured
    if experiment.info.image_shape:
        return ["solution", "error", "true"] if experiment.info.has_truth else ["solution", "residual", "lcurve"]
    return list(islice((name for name in CURVE_PANELS if has_curves(experiment, name)), 4))


def alternates_of(experiment: Experiment, name: str) -> list[str]:
    """Return a panel's name, and those that buttons such as Why it turns can put in its place."""
    names, panels = [name], panels_for(experiment.info)
    while (alternate := panels[names[-1]].alternate) and alternate[1] not in names:
        names.append(alternate[1])
    return names


def has_own_panels(experiment: Experiment) -> bool:
    """Whether the link names panels, but only the tab's own or their alternates. They are then no lasting choice."""
    named = experiment.settings.panels
    if not named or experiment.settings.view != "explore":
        return False
    try:
        own = default_panels(experiment)
    except (Pending, Busy):  # they depend on results that are still to come
        return len(named) >= FEWEST_PANELS
    pairs = zip(named, own, strict=False)
    return len(named) == len(own) and all(name in alternates_of(experiment, default) for name, default in pairs)


def welcome(experiment: Experiment) -> list[Any]:
    """Return the sentences that tell a newcomer what the page is about."""
    opening = "Each method solves Ax = b step by step, from a noisy b. "
    if experiment.info.has_truth:
        opening += "Watch its error fall and, as a rule, rise again: that is "
    else:
        opening += "Its error cannot be seen here, but as a rule it falls and then rises: that is "
    return [opening, html.B("semi-convergence"), ". ", html.A("Start the lesson", href=f"?lesson={FIRST_LESSON}")]


def build(experiment: Experiment) -> View:
    settings = experiment.settings
    goes_by_lambda = settings.methods == ("tikhonov",) and (settings.lambda_ or experiment.info.image_shape)
    headline = headlines.tikhonov(experiment) if goes_by_lambda else ""
    regions = {} if settings.lesson else {"welcome": welcome(experiment)}
    return View(headline, cells_for(experiment, default_panels(experiment)), regions)
