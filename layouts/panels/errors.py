"""The relative error: against steps, against cost, and at several noise levels."""

import math
from dataclasses import dataclass, field, replace

from layouts import style
from layouts.panels.panel import Panel, Unavailable, raise_if_unavailable
from layouts.panels.series import Series, axis_for, methods_with, rounding_steps, series
from layouts.plotting.axes import Spec, extent, valley_axis
from layouts.plotting.plot import Plot
from layouts.plotting.traces import level_line, rounding_shading, with_meta
from semiconv.runs import images, theory
from semiconv.runs.experiment import Experiment
from semiconv.runs.problem_info import TOO_COSTLY
from semiconv.teaching.error_sources import MODEL_ERROR, data_error_source
from semiconv.teaching.formatting import scientific
from semiconv.teaching.scoring import is_best_known, method_name
from solvers.methods.registry import METHODS

STEP = "step k"
FORMULA = r"\|x_k - x\| / \|x\|"


@dataclass(frozen=True)
class Errors:
    """Error curves, and what they are compared with.

    Attributes:
        tsvd: TSVD's least error over all truncations.
        rounding: The steps at which rounding takes over.
        blurred: The error of a blurred image itself.
        source: What the data's error is made of.
    """

    curves: list[Series]
    tsvd: float | None = None
    rounding: list[int | None] = field(default_factory=list)
    blurred: float | None = None
    source: str = "noise"


def error_of(experiment: Experiment, method: str) -> Series:
    error = series(experiment, method, experiment.plotted_history(method).error)
    is_constant = experiment.pipeline.is_constant(method)
    return replace(error, is_finished=is_best_known(experiment, method), is_constant=is_constant)


def errors(experiment: Experiment) -> Errors:
    curves, reference = [error_of(experiment, key) for key in methods_with(experiment, "error")], experiment.best_tsvd()
    blurred = images.data_error(experiment)
    has_tsvd = blurred is None or "tsvd" in experiment.settings.methods
    tsvd = reference.best_error if reference and has_tsvd else None
    source = data_error_source(experiment)
    return Errors(curves, tsvd, rounding_steps(experiment), blurred, source if MODEL_ERROR in source else "noise")


def error_plot(numbers: Errors, hint: str, lines: list[Spec] | None = None, x_title: str = STEP) -> Plot:
    """Draw error curves with their best steps marked, and a line at TSVD's best unless its own curve shows that."""
    curves, floor = numbers.curves, numbers.tsvd
    values = [each.values for each in curves]
    if not floor or any(each.method == "tsvd" and each.values.min() <= floor for each in curves):
        floor = None
    elif floor < extent(*values)[0] / 100:
        hint += f" TSVD’s best, {scientific(floor)}, lies far below the plot."
        floor = None
    x, y = axis_for(curves, x_title), valley_axis(values, floor, numbers.blurred or 0)
    traces = rounding_shading(numbers.rounding, x, y) + (lines or [each.line() for each in curves])
    traces += [level_line(floor, "TSVD’s best", x, style.colour("tsvd"))] if floor else []
    traces += [level_line(numbers.blurred, "the blurred image", x)] if numbers.blurred else []
    traces += [each.best_mark() for each in curves if not each.is_constant]
    # An error that levels off stays in sight for good, with nothing more to show past its best.
    rising = [each for each in curves if not (METHODS[each.method].error_levels_off or each.is_constant)]
    turning = [each.k[each.values <= y.end].max(initial=1) for each in rising]
    in_sight = max(*turning, *(each.best for each in curves)) if turning else x.end
    plot = Plot(traces, x, y, hint, FORMULA, cursor=True)
    return plot.opening_on(max(10, 5 * math.ceil((in_sight + 2) / 5))) if x_title == STEP else plot


def draw_errors(numbers: Errors) -> Plot:
    hint = f"As a rule the error falls while a method picks up signal, and rises as it fits {numbers.source}. "
    hint += "Dots mark each run’s least. Click to go to a step, drag to zoom, and double-click to zoom out."
    return error_plot(numbers, hint)


def compared_errors(experiment: Experiment) -> Errors:
    methods_with(experiment, "error")
    compared = () if experiment.is_large else ("mr2", "lsqr")
    wider = experiment.with_settings(methods=(*experiment.settings.methods, *compared))
    return replace(errors(wider), curves=[error_of(wider, key) for key in methods_with(wider, "cost")], rounding=[])


def why_no_cost(experiment: Experiment) -> str:
    unknown = [key for key in experiment.plotted_methods if not METHODS[key].can_rerun]
    return " ".join(theory.unavailable_reason(experiment, key, "cost") or "" for key in unknown)


def draw_costs(numbers: Errors) -> Plot:
    costs = [replace(each, k=count(each.k)) for each in numbers.curves if (count := METHODS[each.method].products)]
    lines = [with_meta(cost.line(), ring=each.k) for cost, each in zip(costs, numbers.curves, strict=True)]
    hint = "A step costs one product with A or Aᵀ in some methods, and two in others. Rings show step k."
    return replace(error_plot(replace(numbers, curves=costs), hint, lines, "products with A or Aᵀ"), cursor=False)


def errors_by_noise(experiment: Experiment) -> dict[float, Series]:
    method = experiment.shown_method
    raise_if_unavailable(theory.unavailable_reason(experiment, method, "error"))
    if not METHODS[method].can_rerun:
        name = method_name(experiment, method)
        raise Unavailable(f"The iterates of {name} belong to one b, so they have one noise level.")
    if not experiment.settings.noise:
        raise Unavailable("This compares the noise level with ten times it and a tenth of it. Set one above 0.")
    if experiment.is_large:
        raise Unavailable(TOO_COSTLY)
    runs = [experiment.with_noise_times(factor) for factor in (10, 1, 0.1)]
    return {run.settings.noise: error_of(run, method) for run in runs if run.plotted_history(method).steps}


def draw_by_noise(curves: dict[float, Series]) -> Plot:
    named = [replace(each, label=f"ε = {scientific(noise)}") for noise, each in curves.items()]
    lines = [each.line(dash=dash) for each, dash in zip(named, ("dot", "solid", "dashdot"), strict=False)]
    hint = "One draw of the noise, at three sizes ε. Compare where each curve turns, and how deep its valley is."
    return error_plot(Errors(named), hint, lines)


def can_split(experiment: Experiment) -> bool:
    method = experiment.shown_method
    return not (theory.unavailable_reason(experiment, method, "split") or experiment.pipeline.is_constant(method))


ERROR = Panel(
    "error",
    "Relative error",
    errors,
    draw_errors,
    needs="error",
    alternate=("Why it turns", "split"),
    has_alternate=can_split,
)
COST = Panel("cost", "Error against cost", compared_errors, draw_costs, note=why_no_cost)
NOISE = Panel("noise", "Three noise levels: {method}", errors_by_noise, draw_by_noise)
