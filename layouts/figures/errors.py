"""Plots of the relative error."""

from collections.abc import Sequence

import numpy as np

from layouts import plotting, style
from layouts.plotting import Plot, Spec, against_steps, extent, level, line, log_axis, method_line, method_mark
from semiconv.runs.experiment import Experiment
from semiconv.runs.traits import NO_TRUTH, TOO_COSTLY
from semiconv.teaching.formatting import scientific
from semiconv.teaching.trials import Trial
from solvers.methods import METHODS, SPACES
from solvers.operators import Array

ERROR = "‖xₖ − x_true‖ / ‖x_true‖"


def valley_axis(curves: Sequence[Array], floor: float | None = None, ceiling: float = 0) -> Spec:
    """Errors reach 10¹⁰ after the turn. This shows the way down, and the way up at least to `ceiling`."""
    low, high = extent(*curves)
    rim = max((max(2.5 * curve[0], 4 * curve.min()) for curve in curves if len(curve)), default=high)
    return log_axis(ERROR, (max(min(low, floor or low), 1e-17), max(min(high, rim), ceiling, 1e-16)))


def error_curves(experiment: Experiment) -> dict[str, Array]:
    errors = {method: experiment.history(method).error for method in experiment.plotted}
    return {method: error for method, error in errors.items() if error is not None}


def tsvd_best(experiment: Experiment, errors: dict[str, Array]) -> tuple[float | None, list[Spec]]:
    """TSVD's best error, and a line at it. One that would squash the curves is left off the plot."""
    reference = experiment.reference()
    if reference is None or not reference.best_error:
        return None, []
    if reference.best_error < extent(*errors.values())[0] / 100:
        return None, [level(reference.best_error, "TSVD’s best, far below", style.TSVD)]
    return reference.best_error, [level(reference.best_error, "TSVD’s best", style.TSVD)]


def best_marks(errors: dict[str, Array]) -> list[Spec]:
    return [method_mark(int(error.argmin()) + 1, error.min(), method, "best") for method, error in errors.items()]


def relative_error(experiment: Experiment) -> Plot:
    title, errors = "Relative error", error_curves(experiment)
    if not errors:
        return Plot(title, NO_TRUTH)
    last, (floor, shapes) = experiment.last_step(), tsvd_best(experiment, errors)
    shapes += plotting.rounding_zone((experiment.history(method).rounding_k for method in errors), last)
    traces = [method_line(error, method) for method, error in errors.items()] + best_marks(errors)
    hint = "The error falls while a method picks up signal, and rises once it fits noise. Marks show the best steps."
    return Plot(title, hint, against_steps(traces, last, valley_axis(list(errors.values()), floor), shapes))


def error_by_cost(experiment: Experiment) -> Plot:
    title = "Error against products with A"
    if not experiment.traits.has_truth:
        return Plot(title, NO_TRUTH)
    compared = () if experiment.is_large else ("mr2", "lsqr")
    errors = error_curves(experiment.but(methods=(*experiment.settings.methods, *compared)))
    costs = {
        key: SPACES[space].products(np.arange(1, len(errors[key]) + 1))
        for key in errors
        if (space := METHODS[key].space)
    }
    if not costs:
        return Plot(title, "TSVD makes no products with A. Tick a Krylov method.")
    traces = [method_line(errors[key], key, x=cost) for key, cost in costs.items()]
    traces += [method_mark(cost[errors[key].argmin()], errors[key].min(), key, "best") for key, cost in costs.items()]
    floor, shapes = tsvd_best(experiment, errors)
    figure = plotting.figure(
        traces,
        plotting.step_axis(int(max(cost[-1] for cost in costs.values())), "products with A or Aᵀ"),
        valley_axis([errors[key] for key in costs], floor),
        shapes,
        dots=[plotting.dot(cost, errors[key], key) for key, cost in costs.items()],
    )
    return Plot(
        title, "A step of LSQR takes two products, and a step of MINRES or MR-II one. Rings show step k.", figure
    )


def error_by_noise(experiment: Experiment) -> Plot:
    method = experiment.shown
    title = f"{METHODS[method].label} at three noise levels"
    if not experiment.traits.has_truth:
        return Plot(title, NO_TRUTH)
    if not experiment.settings.noise:
        return Plot(title, "This compares the noise level with ten times it and a tenth of it. Set one above 0.")
    if experiment.is_large:
        return Plot(title, TOO_COSTLY)
    traces, errors = [], []
    for factor, dash in (10, "dot"), (1, "solid"), (0.1, "dashdot"):
        other = experiment.with_noise_times(factor)
        error = other.history(method).error
        if error is not None and len(error):
            traces.append(line(error, f"ε = {scientific(other.settings.noise)}", color=style.colour(method), dash=dash))
            traces += best_marks({method: error})
            errors.append(error)
    hint = "One draw of the noise, at three sizes. Less noise makes the turn come later, and the valley deeper."
    return Plot(title, hint, against_steps(traces, experiment.last_step(), valley_axis(errors)))


def error_spread(trial: Trial, methods: Sequence[str]) -> Plot:
    spreads = {method: trial.spreads[method] for method in methods if method in trial.spreads} or trial.spreads
    traces = []
    for method, spread in spreads.items():
        edge = {"showlegend": False, "hoverinfo": "skip"}
        fill = {"fill": "tonexty", "fillcolor": style.translucent(style.colour(method), 0.2)}
        traces += [
            method_line(spread.low, method, width=0) | edge,
            method_line(spread.high, method, width=0) | edge | fill,
        ]
    traces += [method_line(spread.median, method) for method, spread in spreads.items()]
    curves = [curve for spread in spreads.values() for curve in (spread.low, spread.high)]
    shapes = [level(trial.tsvd_error, "TSVD’s median best", style.TSVD)]
    figure = against_steps(traces, max(map(len, curves)), valley_axis(curves, trial.tsvd_error), shapes)
    hint = "Lines are medians. Each band runs from the 10th to the 90th percentile."
    return Plot(f"Error over {trial.draws} noise draw{'s' * (trial.draws > 1)}", hint, figure)
