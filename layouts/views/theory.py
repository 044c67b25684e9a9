"""The Theory tab: the paper's theorems, on the problem at hand."""

from layouts.panels import panels_for
from layouts.panels.panel import Unavailable
from layouts.views.view import View, cells_for
from semiconv.runs.experiment import Experiment
from semiconv.teaching import headlines

PANELS = ("picard", "filters", "angle", "bounds", "entries", "cost", "noise", "orthogonality")
WITHOUT_SVD = ("entries", "cost", "noise", "sigma-steps", "orthogonality")


def has_numbers(experiment: Experiment, name: str) -> bool:
    """Whether a panel has anything to draw for this run."""
    try:
        panels_for(experiment.info)[name].numbers(experiment)
    except Unavailable:
        return False
    return True


def default_panels(experiment: Experiment) -> list[str]:
    """Return the tab's panels. With no SVD most would be empty, so only those with something to draw are kept."""
    if experiment.info.has_svd or experiment.settings.panels:
        return list(PANELS)
    return [name for name in WITHOUT_SVD if has_numbers(experiment, name)] or ["cost"]


def build(experiment: Experiment) -> View:
    defaults = default_panels(experiment)
    shown = defaults[:4] if experiment.settings.present else defaults
    return View(headlines.spectrum(experiment), cells_for(experiment, shown))
