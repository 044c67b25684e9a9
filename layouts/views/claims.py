"""The paper's statements, tested over many noise draws."""

from layouts.panels.claims import tried
from layouts.panels.panel import Unavailable
from layouts.views.view import View, chosen_or
from semiconv.runs.experiment import Experiment
from semiconv.teaching import headlines


def build(experiment: Experiment) -> View:
    try:
        headline = headlines.claims(tried(experiment))
    except Unavailable as reason:
        return View(str(reason), chosen_or(experiment, []), has_steps=bool(experiment.settings.panels))
    cells = chosen_or(experiment, ["claims", "spread", "medians"])
    return View(headline, cells, has_steps=any(cell.name not in ("claims", "spread", "medians") for cell in cells))
