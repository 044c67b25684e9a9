"""One module for each tab."""

from collections.abc import Callable

from layouts.views import claims, explore, lessons, paper, stopping, theory
from layouts.views.view import View
from semiconv.runs.experiment import Experiment

BUILDERS: dict[str, Callable[[Experiment], View]] = {
    "explore": explore.build,
    "theory": theory.build,
    "stopping": stopping.build,
    "paper": paper.build,
    "claims": claims.build,
    "lessons": lessons.build,
}


def build_view(experiment: Experiment) -> View:
    if experiment.settings.view != "lessons" and not experiment.last_step():
        return View(experiment.plotted_history(experiment.settings.methods[0]).status, [], has_steps=False)
    return BUILDERS[experiment.settings.view](experiment)
