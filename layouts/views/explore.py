"""The first screen."""

from itertools import islice

from layouts.panels import panels_for
from layouts.views.view import View, chosen_or
from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from solvers.methods.registry import METHODS

OF_CURVES = ("error", "solution", "sigma", "gamma", "filters", "residual", "lcurve")


def has_curves(experiment: Experiment, name: str) -> bool:
    """The direct methods are only the others' yardstick, so theirs count only if they are alone."""
    methods = [key for key in experiment.plotted_methods if not METHODS[key].is_reference] or experiment.plotted_methods
    needs = panels_for(experiment.info)[name].needs
    return not needs or not all(theory.unavailable_reason(experiment, method, needs) for method in methods)


def own_panels(experiment: Experiment) -> list[str]:
    """Where one of the usual four would be empty, the next in line takes its place."""
    if experiment.info.image_shape:
        return ["solution", "error", "true"] if experiment.info.has_truth else ["solution", "residual", "lcurve"]
    return list(islice((name for name in OF_CURVES if has_curves(experiment, name)), 4))


def build(experiment: Experiment) -> View:
    return View("", chosen_or(experiment, own_panels(experiment)))
