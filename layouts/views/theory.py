"""The paper's theorems, on the problem at hand."""

from layouts.views.view import View, chosen_or
from semiconv.runs.experiment import Experiment
from semiconv.teaching import headlines

PANELS = ("picard", "filters", "angle", "bounds", "entries", "cost", "noise", "orthogonality")


def build(experiment: Experiment) -> View:
    own = PANELS[:4] if experiment.settings.present else PANELS
    return View(headlines.spectrum(experiment), chosen_or(experiment, own))
