"""The When to stop tab: the stopping rules, which do not know x_true."""

from layouts.grid import Cell
from layouts.panels.stopping import only_followed_method
from layouts.views.view import View, cells_for
from semiconv.runs.experiment import Experiment
from semiconv.teaching import headlines

ONE_METHOD_PANELS = ("solution", "lcurve", "residual", "gcv")


def build(experiment: Experiment) -> View:
    iterate = "restored" if experiment.info.image_shape else "solution"
    defaults = ["losses", iterate, "lcurve", "residual", "gcv"]
    if experiment.info.has_truth:
        defaults.insert(0, "stops")
    cells = cells_for(experiment, defaults[:4] if experiment.settings.present else defaults)
    if "stops" in (cell.name for cell in cells):  # which has the menu of methods
        followed = only_followed_method(experiment)
        cells = [
            Cell(cell.name, followed, has_one_method=True) if cell.name in ONE_METHOD_PANELS else cell for cell in cells
        ]
    return View(headlines.stopping(experiment), cells)
