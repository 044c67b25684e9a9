"""The plot of a 1-D problem's iterates."""

import numpy as np

from layouts import plotting, style
from layouts.plotting import Plot, at_step, axis, line, method_line
from semiconv.runs.experiment import Experiment
from semiconv.runs.iterates import curves
from solvers.operators import Array


def padded_range(values: Array) -> tuple[float, float]:
    low, high = float(values.min()), float(values.max())
    room = 0.25 * (max(high - low, 0.2 * abs(high)) or 1.0)
    return low - room, high + room


def solution(experiment: Experiment) -> Plot:
    drawn, k = curves(experiment), experiment.step()
    # The axis stays put as k moves, so it is set by the truth, or by the best guess at it.
    guide = drawn.x_true
    if guide is None:
        guide = at_step(drawn.iterates[experiment.shown], experiment.best_step(experiment.shown))
    scale = float(np.abs(guide).max()) or 1.0

    traces = [line(drawn.data, "data b", x=drawn.data_t, color=style.FAINT, width=1.5)]
    moving = []
    for method in experiment.plotted:
        moving.append(plotting.frames(len(traces), "y", drawn.iterates[method], scale))
        # A noisy iterate fills the plot, and would hide its hybrid, which has the same colour.
        behind_hybrid = f"hybrid-{method}" in experiment.plotted
        trace = method_line(at_step(drawn.iterates[method], k), method, x=drawn.t, width=1.2 if behind_hybrid else 2.2)
        traces.append(trace | {"yaxis": "y2", "opacity": 0.55 if behind_hybrid else 1})
    if drawn.x_true is not None:
        traces.append(line(drawn.x_true, "x_true", x=drawn.t, color=style.INK, dash="dot", width=2) | {"yaxis": "y2"})

    # The data have the first axis only so that they are drawn behind the rest.
    behind = axis("b", padded_range(drawn.data)) | {"side": "right", "showgrid": False}
    along = axis("t" if drawn.has_grid else "index", (drawn.t[0], drawn.t[-1]) if len(drawn.t) > 1 else (0, 2))
    figure = plotting.figure(traces, along, behind, frames=moving, step=k)
    figure["layout"]["yaxis2"] = axis("xₖ", padded_range(guide)) | {
        "overlaying": "y",
        "side": "left",
        "tickmode": "auto",
    }
    figure["layout"]["meta"]["ranges"]["yaxis2"] = padded_range(guide)
    figure["layout"]["margin"] |= {"l": 56, "r": 52}
    hint = "Move the slider to see the iterates form, and then drown in noise. The data have the scale at the right."
    return Plot("Solution at step k", hint, figure)
