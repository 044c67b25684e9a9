"""A 1-D problem's iterates, its true solution and its data."""

from dataclasses import dataclass, replace

import numpy as np

from layouts import style
from layouts.panels.panel import Panel, Unavailable
from layouts.plotting.axes import Axis, linear_axis
from layouts.plotting.plot import Plot
from layouts.plotting.traces import animated, line, method_line, with_meta
from semiconv.link.settings import DRAWING_UNIT
from semiconv.runs.experiment import Experiment
from semiconv.runs.iterates import Curves, curves, downsample
from semiconv.runs.problem_info import NO_TRUTH, ProblemInfo
from solvers.linalg.basics import Array

DRAWN_HEIGHTS = 48
HIGHEST = 99


@dataclass(frozen=True)
class Iterates:
    """The iterates to draw. `steps` has the step of each row, and `guide` is the curve that fixes the y axis."""

    curves: Curves
    steps: dict[str, Array]
    guide: Array
    labels: dict[str, str]
    drawing: tuple[int, ...] | None = None


def iterates(experiment: Experiment) -> Iterates:
    found, shown, settings = curves(experiment), experiment.shown_method, experiment.settings
    guide = found.x_true
    if guide is None:
        guide = found.iterates[shown][experiment.plotted_history(shown).index(experiment.best_step(shown))]
    steps = {method: experiment.plotted_history(method).k.astype(float) for method in experiment.plotted_methods}
    is_drawn = settings.solution == "drawn" and experiment.setup.solution is not None
    labels = {method: experiment.label(method) for method in steps}
    return Iterates(found, steps, guide, labels, settings.drawing if is_drawn else None)


def fixed_axis(t: Array, title: str) -> Axis:
    return Axis(title, *((float(t[0]), float(t[-1])) if len(t) > 1 else (0.0, 2.0)), rigid=True)


def grid_axis(found: Curves) -> Axis:
    return fixed_axis(found.t, "t" if found.has_grid else "index")


def opacities(rows: Array, y: Axis) -> Array:
    """Return each iterate's opacity. One that is lost in noise fills the plot, so it is drawn thin and pale."""
    heights_drawn = np.abs(np.diff(rows.clip(y.start, y.end))).sum(axis=1) / (y.end - y.start)
    return np.interp(heights_drawn, [6, 30, 150], [1, 0.7, 0.35]).round(2)


def draw_iterates(numbers: Iterates) -> Plot:
    found, traces = numbers.curves, []
    y = linear_axis("xₖ", numbers.guide, 0.3)
    # Cut off far outside the plot, or 16 bits would make zeros of all but a row's largest values.
    far = 30 * max(abs(y.start), abs(y.end), 2.0 if numbers.drawing else 0)
    for method, steps in numbers.steps.items():
        rows = found.iterates[method]
        trace = method_line([], method, name=numbers.labels[method], x=found.t.round(6), label="legend")
        trace = animated(trace, steps, coarse=True, y=rows.clip(-far, far))
        traces.append(with_meta(trace, opacities=opacities(rows, y)) if len(numbers.steps) > 1 else trace)
    if found.x_true is not None:
        truth = line(found.x_true, "true x", x=found.t, color=style.INK, dash="dot", width=2, label="legend")
        traces.append(with_meta(truth, ghost=True))
    hint = "Move the step slider to see each method’s iterate xₖ take shape, and what more steps do to it."
    plot = Plot(traces, grid_axis(found), y, hint, "x_k")
    return plot if numbers.drawing is None else drawable(plot, numbers.drawing)


def drawable(plot: Plot, heights: tuple[int, ...]) -> Plot:
    """Return the plot for drawing x_true on: with an axis that holds any drawing, and enough heights to draw finely."""
    if len(heights) < DRAWN_HEIGHTS:
        finer = np.interp(np.linspace(0, 1, DRAWN_HEIGHTS), np.linspace(0, 1, len(heights)), heights)
        heights = tuple(round(height) for height in finer)
    top = 1.1 * HIGHEST / DRAWING_UNIT
    drawing = {"values": heights, "unit": 1 / DRAWING_UNIT, "limit": HIGHEST}
    return replace(plot, y=Axis("xₖ", -top, top), formula=r"\text{drag to draw } x", drawing=drawing)


def draw_truth(found: Curves) -> Plot:
    if found.x_true is None:
        raise Unavailable(NO_TRUTH)
    trace = with_meta(line(found.x_true, "true x", x=found.t, color=style.INK, label=None), ghost=True)
    return Plot([trace], grid_axis(found), linear_axis("x", found.x_true), "What the methods try to recover.", "x")


def data(experiment: Experiment) -> tuple[Array, Array]:
    """Return the indices and the entries of b. A problem's grid is that of x, which b need not share."""
    b = experiment.data().b
    return downsample(np.arange(1.0, len(b) + 1)), downsample(b)


def draw_data(numbers: tuple[Array, Array]) -> Plot:
    index, b = numbers
    trace = with_meta(line(b, "data b", x=index, color=style.AMBER, width=1.8, label=None), ghost=True)
    hint = "The data with any noise: all that a method is given. Noise too small to see here can still ruin x."
    return Plot([trace], fixed_axis(index, "index i"), linear_axis("bᵢ", b), hint, "b_i")


def x_is_curve(info: ProblemInfo) -> bool:
    return info.solution.kind == "curve"


SOLUTION = Panel("solution", "Solution at step {k}", iterates, draw_iterates, suits=x_is_curve)
TRUE = Panel("true", "True solution", curves, draw_truth, suits=x_is_curve)
DATA = Panel("data", "The data", data, draw_data, suits=lambda info: info.data.kind == "curve")
