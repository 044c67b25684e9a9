"""How the iterates fit the data: A x_k over b. A ruined solution often fits best."""

from dataclasses import dataclass

import numpy as np

from layouts import style
from layouts.panels.panel import Panel
from layouts.panels.series import Series, series
from layouts.panels.solution import data, fixed_axis
from layouts.plotting.axes import linear_axis
from layouts.plotting.plot import Plot
from layouts.plotting.traces import animated, marks, method_line
from semiconv.runs.experiment import Experiment
from semiconv.runs.iterates import fits
from semiconv.teaching.formatting import percent
from semiconv.teaching.scoring import NEAR, method_name, with_lambda
from solvers.linalg.basics import Array


@dataclass(frozen=True)
class Fits:
    """The data b at the indices `index`, and for each method a row A x_k for each step."""

    index: Array
    b: Array
    fitted: list[Series]


def all_fits(experiment: Experiment) -> Fits:
    return Fits(
        *data(experiment), [series(experiment, key, fits(experiment, key)) for key in experiment.plotted_methods]
    )


def draw(numbers: Fits) -> Plot:
    y = linear_axis("bᵢ", numbers.b, 0.15)
    far = 30 * max(abs(y.start), abs(y.end))
    traces = [marks(numbers.index, numbers.b, "data b", label="legend", color=style.GREY, size=7)]
    for each in numbers.fitted:
        curve = method_line([], each.method, name=each.label, x=numbers.index, width=2, label="legend")
        traces.append(animated(curve, each.k, coarse=True, y=each.values.clip(-far, far)))
    hint = "The dots are the data, and each curve is A times a method’s iterate. A close fit does not make a good x."
    return Plot(traces, fixed_axis(numbers.index, "index i"), y, hint, "Ax_k")


def closest_fit(experiment: Experiment) -> str:
    """Return a sentence that sets the method's closest fit beside that of its best step, if the two differ."""
    method, norm_b = experiment.shown_method, float(np.linalg.norm(experiment.data().b))
    history = experiment.plotted_history(method)
    if history.error is None or not history.best_k or np.isnan(history.residual_norm).all():
        return ""
    best, closest = history.index(history.best_k), int(np.nanargmin(history.residual_norm))
    if not (history.error[closest] > NEAR * history.error[best] and history.residual_norm[best] > 0):
        return ""
    misfit, error = (
        list(map(percent, each[[closest, best]])) for each in (history.residual_norm / norm_b, history.error)
    )
    step, best_step = (with_lambda(f"{k:,}", experiment, method, k) for k in history.k[[closest, best]].tolist())
    return (
        f"{method_name(experiment, method, opens=True)} fits b best at step {step}, to {misfit[0]}, with an error of "
        f"{error[0]}. Step {best_step} fits to {misfit[1]}, with {error[1]}."
    )


FIT = Panel(
    "fit",
    "The fit at step {k}",
    all_fits,
    draw,
    suits=lambda info: info.data.kind == info.solution.kind == "curve",
    note=closest_fit,
)
