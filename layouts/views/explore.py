"""The Explore tab, which is the first screen."""

from itertools import islice
from typing import Any

from dash import html

from layouts.panels import panels_for
from layouts.views.view import View, cells_for
from semiconv.link.settings import Settings
from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.teaching import headlines
from solvers.methods.registry import METHODS

CURVE_PANELS = ("error", "solution", "sigma", "gamma", "filters", "residual", "lcurve")
IMAGE_PANELS = {
    "usual": ["solution", "error", "true"],
    "no truth": ["solution", "residual", "lcurve"],
    "measured blur": ["solution", "psf", "residual"],  # which the user should check
    "tikhonov": ["solution", "error", "lambda"],
    "tikhonov alone": ["solution", "lambda", "true"],  # its picture belongs to a λ, and to none of its steps
}
ALTERNATE_OF = {"split": "error", "compare": "solution", "compare-best": "solution", "difference": "true"}
FIRST_LESSON = "2-semi-convergence"


def has_curves(experiment: Experiment, name: str) -> bool:
    """Whether a panel has a curve to draw. The reference methods count only if they are alone."""
    methods = [key for key in experiment.plotted_methods if not METHODS[key].is_reference] or experiment.plotted_methods
    needs = panels_for(experiment.info)[name].needs
    return not needs or not all(theory.unavailable_reason(experiment, method, needs) for method in methods)


def default_panels(experiment: Experiment) -> list[str]:
    """Return the tab's panels. Where one of the usual four would be empty, the next in line takes its place."""
    settings, info = experiment.settings, experiment.info
    if info.image_shape and info.has_truth and experiment.shows_tikhonov:
        return IMAGE_PANELS["tikhonov alone" if len(settings.methods) == 1 else "tikhonov"]
    if settings.problem == "upload" and info.is_blur and not info.has_truth:
        return IMAGE_PANELS["measured blur"]
    if info.image_shape:
        return IMAGE_PANELS["usual" if info.has_truth else "no truth"]
    return list(islice((name for name in CURVE_PANELS if has_curves(experiment, name)), 4))


def has_own_panels(settings: Settings) -> bool:
    """Whether the link names panels, but only as a button such as Why it turns does. That is no lasting choice."""
    named = [ALTERNATE_OF.get(name, name) for name in settings.panels or ()]
    is_for_curves = len(named) == 4 and named == [name for name in CURVE_PANELS if name in named]
    return settings.view == "explore" and (is_for_curves or named in IMAGE_PANELS.values())


def welcome(experiment: Experiment) -> list[Any]:
    """Return the sentences that tell a newcomer what the page is about."""
    opening = "Each method solves Ax = b step by step. "
    if experiment.info.has_truth:
        opening += "If b is noisy, watch its error fall and, as a rule, rise again: that is "
    else:
        opening += "Its error cannot be seen here, but with a noisy b it tends to fall and then rise: that is "
    return [opening, html.B("semi-convergence"), ". ", html.A("Start the lesson", href=f"?lesson={FIRST_LESSON}")]


def headline(experiment: Experiment) -> str:
    """Return the sentence for a run that goes by λ. For any other it is empty, as the sentence follows the step."""
    settings = experiment.settings
    goes_by_lambda = settings.methods == ("tikhonov",) and (settings.lambda_ or experiment.info.image_shape)
    return headlines.tikhonov(experiment) if goes_by_lambda else ""


def build(experiment: Experiment) -> View:
    regions = {} if experiment.settings.lesson else {"welcome": welcome(experiment)}
    return View(headline(experiment), cells_for(experiment, default_panels(experiment)), regions)
