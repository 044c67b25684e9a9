"""What the stopping rules see, and where they stop."""

from dataclasses import dataclass

import numpy as np

from layouts import style
from layouts.panels.errors import FORMULA, error_of
from layouts.panels.panel import Menu, Panel, raise_if_unavailable
from layouts.panels.series import Series, axis_for, methods_with, series
from layouts.plotting.axes import Spec, extent, log_axis, valley_axis
from layouts.plotting.plot import Plot
from layouts.plotting.traces import level_line, marks, method_line, method_mark, with_meta
from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.teaching import rule_remarks
from semiconv.teaching.scoring import norm_symbol
from solvers.core.history import History
from solvers.rules.choice import DISCREPANCY_FACTOR, RULES

RESIDUAL = "‖b − Axₖ‖"
RULE_MARKS = {
    "discrepancy": ("square-open", 13),
    "gcv": ("triangle-up-open", 19),
    "lcurve": ("diamond-open", 19),
    "auto": ("circle", 8),
}


@dataclass(frozen=True)
class RuleCurves:
    """The curve that a rule watches for each method, the step where it stops each, and the level that it waits for."""

    curves: list[Series]
    rule: str
    stops: list[int | None]
    target: float | None = None

    def traces(self) -> list[Spec]:
        stopped = [(each, k) for each, k in zip(self.curves, self.stops, strict=True) if k]
        return [each.line() for each in self.curves] + [each.mark(k, RULES[self.rule].label) for each, k in stopped]


def ink_marker(symbol: str, size: int) -> Spec:
    return {"color": style.INK, "symbol": symbol, "size": size, "line": {"width": 1.5, "color": style.INK}}


def rule_mark(rule: str, x: float, y: float) -> Spec:
    """Return the marker of a rule's choice, with the rule's name in the legend."""
    return marks([x], [y], RULES[rule].label, label="legend", **ink_marker(*RULE_MARKS.get(rule, ("x-open", 13))))


def rule_curves(experiment: Experiment, curves: list[Series], rule: str, target: float | None = None) -> RuleCurves:
    return RuleCurves(curves, rule, [experiment.stops(each.method)[rule] for each in curves], target)


def stops(experiment: Experiment) -> tuple[Series, dict[str, int]]:
    raise_if_unavailable(theory.unavailable_reason(experiment, experiment.shown_method, "error"))
    found = experiment.stops(experiment.shown_method)
    return error_of(experiment, experiment.shown_method), {rule: k for rule, k in found.items() if k}


def draw_stops(numbers: tuple[Series, dict[str, int]]) -> Plot:
    error, found = numbers
    traces = [error.line(label=None)]
    for rule, k in found.items():
        traces.append(rule_mark(rule, k, error.at(k)))
    y = valley_axis([error.values], ceiling=max(map(error.at, found.values()), default=0))
    hint = "The rules never see this curve, the relative error. A good one stops near its bottom."
    plot = Plot(traces, axis_for([error]), y, hint, FORMULA, cursor=True)
    return plot.opening_on(max(20, 2 * max([error.best, *found.values()])))


def residuals(experiment: Experiment) -> RuleCurves:
    methods = experiment.plotted_methods
    curves = [series(experiment, key, experiment.plotted_history(key).residual_norm) for key in methods]
    noise = experiment.system().noise_norm
    return rule_curves(experiment, curves, "discrepancy" if noise else "auto", noise and DISCREPANCY_FACTOR * noise)


def draw_residuals(numbers: RuleCurves) -> Plot:
    x, traces, target = axis_for(numbers.curves), numbers.traces(), numbers.target
    hint = "Dots mark where Auto stops. For the discrepancy principle, give a noise estimate in More settings."
    if target:
        traces.append(level_line(target, f"{DISCREPANCY_FACTOR} ‖e‖", x))
        hint = f"The discrepancy principle stops at the first step under {DISCREPANCY_FACTOR} ‖e‖, which is marked."
    low, high = extent(*(each.values for each in numbers.curves), target)
    start = extent(*(each.values[:1] for each in numbers.curves), target)[1]
    return Plot(traces, x, log_axis(RESIDUAL, (low, min(high, 100 * start))), hint, r"\|b - Ax_k\|", cursor=True)


@dataclass(frozen=True)
class LCurves:
    """Each method's history, corner and label, and the name of the norm that it keeps small."""

    runs: dict[str, History]
    corners: dict[str, int | None]
    labels: dict[str, str]
    norm: str


def l_curves(experiment: Experiment) -> LCurves:
    runs = {method: experiment.plotted_history(method) for method in experiment.plotted_methods}
    corners = {method: experiment.stops(method)["lcurve"] for method in runs}
    return LCurves(runs, corners, {method: experiment.label(method) for method in runs}, norm_symbol(experiment))


def draw_l_curves(numbers: LCurves) -> Plot:
    traces, widths, heights = [], [], []
    for method, history in numbers.runs.items():
        label = numbers.labels[method]
        x, y, corner = history.residual_norm, history.solution_norm, numbers.corners[method]
        markers = {"text": [f"k = {k}" for k in history.k], "mode": "lines+markers", "marker": {"size": 5}}
        curve = method_line(y, method, x=x, name=label, width=1.8) | markers
        traces.append(with_meta(curve, ring=history.k.astype(float)))
        end = history.index(corner or history.steps)
        traces += [method_mark(x[end], y[end], method, f"corner at k = {corner}", label)] if corner else []
        # The upright leg climbs many decades, and would flatten the corner.
        widths.append(x[y <= 5 * y[end]])
        heights.append(np.minimum(y, 5 * y[end]))
    hint = "Steps run from right to left; the ring is step k. "
    if any(numbers.corners.values()):
        hint += f"At the marked corner the fit stalls and {numbers.norm} starts to grow."
    else:
        hint += f"There is no corner here, where the fit would stall and {numbers.norm} grow."
    if "L" in numbers.norm:
        hint += " L takes the differences that the smoothness prior keeps small."
    formula = numbers.norm.replace("‖", r"\|").replace("ₖ", "_k")
    return Plot(traces, log_axis(RESIDUAL, extent(*widths)), log_axis(numbers.norm, extent(*heights)), hint, formula)


def gcv_curves(experiment: Experiment) -> RuleCurves:
    curves = [series(experiment, key, theory.gcv_curve(experiment, key)) for key in methods_with(experiment, "gcv")]
    return rule_curves(experiment, curves, "gcv")


def draw_gcv(numbers: RuleCurves) -> Plot:
    low, high = extent(*(each.values for each in numbers.curves))
    y = log_axis("‖b − Axₖ‖² / (m − Σ fᵢ)²", (low, min(high, 1e4 * low)))
    curves = [each for each in numbers.curves if np.isfinite(each.values).any()]
    steps, least = [each.best for each in curves], [each.at(each.best) for each in curves]
    name = "plain minimum" if all(numbers.stops) else "least so far"
    plain = marks(steps, least, name, label="legend", **ink_marker("circle-open", 17))
    hint = (
        f"Textbooks stop at the minimum of {y.title}. But past the turn the function is often so flat that chance puts "
        "the minimum far too late. So the rule here stops where it first levels off, and a dot marks that step "
        "once the run has gone clearly past it."
    )
    return Plot([*numbers.traces(), plain], axis_for(numbers.curves), y, hint, cursor=True)


def rule_menu(experiment: Experiment) -> Menu:
    return experiment.judged_methods, "tikhonov" if experiment.shows_tikhonov else experiment.shown_method


def only_followed_method(experiment: Experiment) -> Experiment:
    """Return the experiment with no method but the one that is chosen in `rule_menu`."""
    return experiment.with_settings(methods=rule_menu(experiment)[1])


STOPS = Panel(
    "stops", "Where the rules stop {method}", stops, draw_stops, note=rule_remarks.no_stop_note, menu=rule_menu
)
RESIDUALS = Panel("residual", "Residual", residuals, draw_residuals, note=rule_remarks.no_fit_note)
L_CURVE = Panel("lcurve", "L-curve", l_curves, draw_l_curves, note=rule_remarks.no_corner_note)
GCV = Panel("gcv", "GCV function", gcv_curves, draw_gcv, needs="gcv")
