"""The Claims tab: the paper's statements, tested over many noise draws."""

from layouts.panels.claims import claim_results
from layouts.panels.panel import Unavailable
from layouts.views.view import View, cells_for
from semiconv.runs.experiment import Experiment
from semiconv.teaching import headlines


def build(experiment: Experiment) -> View:
    try:
        headline = headlines.claims(claim_results(experiment))
    except Unavailable as reason:
        return View(str(reason), cells_for(experiment, []), has_steps=bool(experiment.settings.panels))
    cells = cells_for(experiment, ["claims", "spread", "medians"])
    return View(headline, cells, has_steps=any(cell.name not in ("claims", "spread", "medians") for cell in cells))
