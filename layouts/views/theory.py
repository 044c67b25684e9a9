"""The Theory tab: the paper's theorems, on the problem at hand."""

from layouts.views.view import View, cells_for
from semiconv.runs.experiment import Experiment
from semiconv.teaching import headlines

PANELS = ("picard", "filters", "angle", "bounds", "entries", "cost", "noise", "orthogonality")


def build(experiment: Experiment) -> View:
    defaults = PANELS[:4] if experiment.settings.present else PANELS
    return View(headlines.spectrum(experiment), cells_for(experiment, defaults))
