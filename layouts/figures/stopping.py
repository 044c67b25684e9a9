"""Plots of what the stopping rules see, and of where they stop."""

import numpy as np

from layouts import plotting, style
from layouts.figures.errors import valley_axis
from layouts.plotting import Plot, Spec, against_steps, extent, level, log_axis, marks, method_line, method_mark
from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.runs.traits import NO_SVD, NO_TRUTH
from solvers.methods import METHODS
from solvers.operators import Array
from solvers.rules.choice import DISCREPANCY_FACTOR, RULES

RESIDUAL = "‖b − Axₖ‖"
RULE_MARKS = {
    "discrepancy": ("square-open", 13),
    "gcv": ("triangle-up-open", 19),
    "lcurve": ("diamond-open", 19),
    "auto": ("circle", 8),
}


def stop_marks(experiment: Experiment, rule: str, curves: dict[str, Array]) -> list[Spec]:
    stops = {method: experiment.history(method).stops[rule] for method in curves}
    return [method_mark(k, curves[method][k - 1], method, RULES[rule].label) for method, k in stops.items() if k]


def stops_on_error(experiment: Experiment) -> Plot:
    method = experiment.shown
    title, history = f"Where the rules stop {METHODS[method].label}", experiment.history(method)
    if history.error is None or not history.steps:
        return Plot(title, NO_TRUTH if history.error is None else history.status)
    traces = [method_line(history.error, method) | {"showlegend": False}]
    for rule, k in history.stops.items():
        if k:
            symbol, size = RULE_MARKS.get(rule, ("x-open", 13))
            look = {"color": style.INK, "symbol": symbol, "size": size, "line": {"width": 1.5, "color": style.INK}}
            traces.append(marks([k], [history.error[k - 1]], RULES[rule].label, **look))
    worst = max((history.error[k - 1] for k in history.stops.values() if k), default=0)
    figure = against_steps(traces, history.steps, valley_axis([history.error], ceiling=worst))
    return Plot(title, "The rules never see this curve. A good one stops near its bottom.", figure)


def residual(experiment: Experiment) -> Plot:
    residuals = {method: experiment.history(method).residual_norm for method in experiment.plotted}
    traces = [method_line(norms, method) for method, norms in residuals.items()]
    noise_norm = experiment.system().noise_norm
    target = noise_norm and DISCREPANCY_FACTOR * noise_norm
    if target:
        hint = f"The discrepancy principle stops at the first step under {DISCREPANCY_FACTOR} ‖e‖, which is marked."
    else:
        hint = "Marks show where Auto stops. For the discrepancy principle, give a noise estimate in More settings."
    traces += stop_marks(experiment, "discrepancy" if target else "auto", residuals)
    shapes = [level(target, f"{DISCREPANCY_FACTOR} ‖e‖")] if target else []
    y = log_axis(RESIDUAL, extent(*residuals.values(), target))
    return Plot("Residual", hint, against_steps(traces, experiment.last_step(), y, shapes))


def l_curve(experiment: Experiment) -> Plot:
    traces, dots, widths, heights = [], [], [], []
    for method in experiment.plotted:
        history = experiment.history(method)
        x, y, corner = history.residual_norm, history.solution_norm, history.stops["lcurve"]
        steps = {
            "text": [f"k = {k}" for k in range(1, history.steps + 1)],
            "mode": "lines+markers",
            "marker": {"size": 5},
        }
        traces.append(method_line(y, method, x=x, width=1.5) | steps)
        traces += [method_mark(x[corner - 1], y[corner - 1], method, f"corner at k = {corner}")] if corner else []
        dots.append(plotting.dot(x, y, method))
        # The upright leg climbs many decades, and would flatten the corner.
        top = 5 * y[(corner or history.steps) - 1]
        widths.append(x[y <= top])
        heights.append(np.minimum(y, top))
    figure = plotting.figure(traces, log_axis(RESIDUAL, extent(*widths)), log_axis("‖xₖ‖", extent(*heights)), dots=dots)
    hint = "Steps run from right to left; the ring is step k. "
    if any(experiment.history(method).stops["lcurve"] for method in experiment.plotted):
        hint += "At the marked corner the fit stalls and xₖ starts to grow."
    else:
        hint += "There is no corner here, where the fit would stall and xₖ grow."
    return Plot("L-curve", hint, figure)


def gcv(experiment: Experiment) -> Plot:
    title = "Generalized cross-validation"
    if not experiment.traits.has_svd:
        return Plot(title, NO_SVD)
    curves = {method: theory.gcv_curve(experiment, method) for method in experiment.plotted}
    traces = [method_line(values, method) for method, values in curves.items()] + stop_marks(experiment, "gcv", curves)
    low, high = extent(*curves.values())
    y = log_axis("‖b − Axₖ‖² / (m − Σ fᵢ)²", (low, min(high, 1e4 * low)))
    hint = "GCV stops, at the mark, where this function first comes near its minimum."
    return Plot(title, hint, against_steps(traces, experiment.last_step(), y))
