"""The first screen."""

from layouts import panels
from layouts.figures import errors, solution, spectra, stopping, theorems
from layouts.panels import grid, plot_panel
from layouts.views.view import View
from semiconv.runs.experiment import Experiment
from semiconv.teaching.scoring import summary


def build(experiment: Experiment) -> View:
    traits = experiment.traits
    progress = [errors.relative_error] if traits.has_truth else [stopping.residual, stopping.l_curve]
    plots = [plot_panel(draw(experiment)) for draw in (*progress, spectra.projected_sigma, theorems.gamma)]
    if traits.image_shape:
        images = [panels.true_image] * traits.has_truth + [panels.data_image, panels.restored_image]
        body = grid(plots + [draw(experiment) for draw in images], "three fitted")
        return View(summary(experiment), [body], panels.method_chooser(experiment, "Restore with"))
    plots.append(plot_panel(solution.solution(experiment), "" if traits.has_truth else "wide"))
    return View(summary(experiment), [grid(plots, "two fitted" if traits.has_truth else "three fitted")])
