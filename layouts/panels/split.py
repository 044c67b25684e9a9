"""The error's two parts, which show why it turns: the regularization error and the noise let in."""

from dataclasses import dataclass

from layouts import style
from layouts.panels.errors import error_of
from layouts.panels.panel import Panel, Unavailable, raise_if_unavailable
from layouts.panels.series import Series, axis_for
from layouts.plotting.axes import Axis, extent, log_axis, valley_axis
from layouts.plotting.plot import Plot
from layouts.plotting.traces import line, with_meta
from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.teaching.error_sources import data_error_source, explain_split
from solvers.linalg.basics import Array

FEWEST_STEPS = 12


@dataclass(frozen=True)
class Parts:
    """The error and its two parts. `source` says what the noise in the data is made of."""

    error: Series
    regularization: Array
    noise: Array
    source: str = "noise"
    hint: str = ""


def parts(experiment: Experiment) -> Parts:
    method = experiment.shown_method
    raise_if_unavailable(theory.unavailable_reason(experiment, method, "split"))
    if experiment.pipeline.is_constant(method):
        raise Unavailable("With a given λ, Tikhonov is the same at every step, so its error does not turn.")
    found, hint = theory.error_parts(experiment, method), explain_split(experiment, method)
    return Parts(error_of(experiment, method), found.regularization, found.noise, data_error_source(experiment), hint)


def y_axis(numbers: Parts) -> Axis:
    """Return an axis that shows the valley, and below it enough of each part to see it rise or fall."""
    valley, past_turn = valley_axis([numbers.error.values]), numbers.error.k <= 2 * numbers.error.best
    least = extent(numbers.regularization[past_turn], numbers.noise[past_turn])[0]
    return log_axis(valley.title, (max(min(least, valley.start), valley.start / 40), valley.end))


def draw(numbers: Parts) -> Plot:
    error, colour = numbers.error, style.contrasting(numbers.error.method)
    missing = line(numbers.regularization, "regularization error", x=error.k, color=colour, dash="dash", width=3)
    noise = line(numbers.noise, f"{numbers.source} let in", x=error.k, color=style.INK, dash="dot", width=3)
    # Wide and pale, since one part or the other lies on it nearly everywhere.
    whole = error.line(name="error", width=8, dash="solid", color=style.translucent(style.colour(error.method), 0.5))
    whole = with_meta(whole, colour=style.colour(error.method))
    traces = [whole, with_meta(missing, ghost=True), with_meta(noise, ghost=True), error.best_mark()]
    plot = Plot(traces, axis_for([error]), y_axis(numbers), numbers.hint, cursor=True)
    return plot.opening_on(max(FEWEST_STEPS, 4 * round(0.6 * error.best)))


SPLIT = Panel("split", "Why it turns: {method}", parts, draw, alternate=("All methods", "error"))
