"""Why the error turns: its two parts."""

from dataclasses import dataclass

from layouts import style
from layouts.panels.errors import error_of
from layouts.panels.panel import Panel, unless
from layouts.panels.series import Series, steps_of
from layouts.plotting.axes import Axis, extent, log_axis, valley_axis
from layouts.plotting.plot import Plot
from layouts.plotting.traces import line, noting
from semiconv.runs import theory
from semiconv.runs.experiment import Experiment
from semiconv.teaching.error_sources import data_error_source, explain_split
from solvers.linalg.basics import Array

FEWEST_STEPS = 12


@dataclass(frozen=True)
class Parts:
    """`flaw` says what the noise in the data is made of."""

    error: Series
    regularization: Array
    noise: Array
    flaw: str = "noise"
    hint: str = ""


def parts(experiment: Experiment) -> Parts:
    method = experiment.shown_method
    unless(theory.unavailable_reason(experiment, method, "split"))
    found, hint = theory.error_parts(experiment, method), explain_split(experiment, method)
    return Parts(error_of(experiment, method), found.regularization, found.noise, data_error_source(experiment), hint)


def height(numbers: Parts) -> Axis:
    """The valley, and below it enough of each part to see it rise or fall."""
    valley, past_turn = valley_axis([numbers.error.values]), numbers.error.k <= 2 * numbers.error.best
    least = extent(numbers.regularization[past_turn], numbers.noise[past_turn])[0]
    return log_axis(valley.title, (max(min(least, valley.start), valley.start / 40), valley.end))


def draw(numbers: Parts) -> Plot:
    error, colour = numbers.error, style.unlike(numbers.error.method)
    missing = line(numbers.regularization, "regularization error", x=error.k, color=colour, dash="dash", width=3)
    noise = line(numbers.noise, f"{numbers.flaw} let in", x=error.k, color=style.INK, dash="dot", width=3)
    # Wide and pale, since one part or the other lies on it nearly everywhere.
    whole = error.line(name="error", width=8, dash="solid", color=style.translucent(style.colour(error.method), 0.5))
    traces = [noting(whole, pen=style.colour(error.method)), noting(missing, ghost=True), noting(noise, ghost=True)]
    plot = Plot(
        [*traces, error.mark(error.best, "best")], steps_of([error]), height(numbers), numbers.hint, cursor=True
    )
    return plot.opening_on(max(FEWEST_STEPS, 4 * round(0.6 * error.best)))


SPLIT = Panel("split", "Why it turns: {method}", parts, draw, twin=("All methods", "error"))
