"""The Explore tab, which is the first screen."""

from itertools import islice

from layouts.panels import panels_for
from layouts.views.view import View, cells_for
from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.teaching import headlines
from solvers.methods.registry import METHODS

CURVE_PANELS = ("error", "solution", "sigma", "gamma", "filters", "residual", "lcurve")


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


def build(experiment: Experiment) -> View:
    settings = experiment.settings
    goes_by_lambda = settings.methods == ("tikhonov",) and (settings.lambda_ or experiment.info.image_shape)
    headline = headlines.tikhonov(experiment) if goes_by_lambda else ""
    return View(headline, cells_for(experiment, default_panels(experiment)))
