"""The first screen."""

from experiments.experiment import Experiment
from experiments.verdicts import summary
from layouts import panels
from layouts.figures import errors, solution, spectra, stopping, theorems
from layouts.panels import grid, plot_panel
from layouts.views.view import View


def build(experiment: Experiment) -> View:
    facts = experiment.facts
    progress = [errors.relative_error] if facts.has_truth else [stopping.residual, stopping.l_curve]
    plots = [plot_panel(draw(experiment)) for draw in (*progress, spectra.projected_sigma, theorems.gamma)]
    if facts.image_shape:
        images = [panels.true_image] * facts.has_truth + [panels.data_image, panels.restored_image]
        body = grid(plots + [draw(experiment) for draw in images], "three fitted")
        return View(summary(experiment), [body], panels.method_chooser(experiment, "Restore with"))
    plots.append(plot_panel(solution.solution(experiment), "" if facts.has_truth else "wide"))
    return View(summary(experiment), [grid(plots, "two fitted" if facts.has_truth else "three fitted")])
