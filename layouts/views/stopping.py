"""When to stop, without knowing x_true."""

from dataclasses import replace

from layouts.views.view import View, chosen_or
from semiconv.runs.experiment import Experiment
from semiconv.teaching import headlines

OF_ONE_METHOD = ("solution", "lcurve", "residual", "gcv")


def build(experiment: Experiment) -> View:
    iterate = "restored" if experiment.info.image_shape else "solution"
    own = [*["stops"] * experiment.info.has_truth, "losses", iterate, "lcurve", "residual", "gcv"]
    cells = chosen_or(experiment, own[:4] if experiment.settings.present else own)
    if "stops" in (cell.name for cell in cells):  # which has the menu of methods
        followed = experiment.with_settings(methods=experiment.shown_method)
        cells = [replace(cell, experiment=followed) if cell.name in OF_ONE_METHOD else cell for cell in cells]
    return View(headlines.stopping(experiment), cells)
