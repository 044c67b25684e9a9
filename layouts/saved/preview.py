"""What a saved page or a notebook's cell shows where no script runs: the error plot as SVG, and its sentence."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from markupsafe import Markup

from layouts.grid import draw_panel
from layouts.panels import panels_for
from layouts.plotting.axes import Axis, Spec
from layouts.plotting.plot import Plot
from layouts.plotting.traces import step_index
from layouts.style import FAINT, GREY, INK
from layouts.views import explore
from semiconv.runs.experiment import Experiment
from semiconv.teaching.formatting import scientific
from semiconv.teaching.narration import step_sentences

LEFT, TOP, WIDTH, HEIGHT = 64, 32, 400, 250
"""The axes' place in the picture, in pixels. The legend stands to their right."""
LEGEND_WIDTH, LINE = 210, 20
MOST_TICKS = 7
DASHES = {"dash": "8 5", "dot": "2 4"}
PICTURE = Markup(
    '<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
    'role="img" aria-label="{title}" font-family="sans-serif" font-size="14" '
    f'fill="{INK}"><rect width="100%" height="100%" fill="#fff"/>{{outside}}'
    f'<svg x="{LEFT}" y="{TOP}" width="{WIDTH}" height="{HEIGHT}">{{inside}}'
    f'<rect width="100%" height="100%" fill="none" stroke="{GREY}"/></svg></svg>'
)
"""The picture. The inner <svg> cuts the curves off at the axes."""


@dataclass(frozen=True)
class Preview:
    """A plot's title, the plot as SVG, and a sentence that is true of it. A run with no steps has only the sentence."""

    title: str
    svg: Markup
    sentence: str


def share_along(axis: Axis, values: Any) -> Any:
    """Return where a value or an array lies on an axis, from 0 at its start to 1 at its end."""
    start, end = axis.spec()["range"]
    with np.errstate(all="ignore"):
        return np.clip(((np.log10(values) if axis.log else values) - start) / (end - start), -9, 9)


def ticks(axis: Axis) -> list[float]:
    """Return a few round values on an axis: the roundest kind of which it holds at least two."""
    start, end = sorted(axis.spec()["range"])
    if not axis.log:
        step = next(step for step in (1, 2, 5, 10, 20, 50) if (end - start) / step <= MOST_TICKS)
        return list(range(step, int(end) + 1, step))
    powers, values = range(math.floor(start), math.ceil(end) + 1), []
    for digits in [1], [1, 2, 5], range(1, 10), np.arange(1, 10, 0.1):
        values = [digit * 10.0**power for power in powers for digit in digits]
        values = [value for value in values if start <= math.log10(value) <= end]
        if len(values) > 1:
            break
    return values[:: math.ceil(len(values) / MOST_TICKS) or 1]


def tick_text(value: float) -> str:
    if not 0.01 <= value < 1e4:
        return scientific(value)
    return f"{value:.2g}" if value < 10 else f"{value:,.0f}"


def label(x: float, y: float, text: str, anchor: str = "start") -> Markup:
    """Return a text as SVG, at a place in pixels."""
    printable = "".join(filter(str.isprintable, text))  # XML has no control characters
    return Markup('<text x="{:.0f}" y="{:.0f}" text-anchor="{}">{}</text>').format(x, y, anchor, printable)


def line(points: Any, colour: str, dash: str = "solid", width: float = 2.5) -> Markup:
    """Return a line through points in pixels, as SVG."""
    corners = " ".join(f"{x:.0f},{y:.0f}" for x, y in points if math.isfinite(x + y))
    polyline = Markup('<polyline points="{}" fill="none" stroke="{}" stroke-width="{}" stroke-dasharray="{}"/>')
    return polyline.format(corners, colour, width, DASHES.get(dash, "none"))


def draw_trace(trace: Spec, x: Axis, y: Axis) -> Markup:
    """Return a curve, or the dot of a trace with one point, in pixels from the axes' corner."""
    points = np.column_stack([WIDTH * share_along(x, trace["x"]), HEIGHT * (1 - share_along(y, trace["y"]))])
    if len(points) > 1:
        return line(points, trace["line"]["color"], trace["line"]["dash"])
    colour = (trace.get("line") or trace["marker"])["color"]
    return Markup('<circle cx="{:.0f}" cy="{:.0f}" r="5" fill="{}"/>').format(*np.nan_to_num(points[0]), colour)


def draw_axes(x: Axis, y: Axis) -> list[Markup]:
    parts = [label(LEFT + WIDTH / 2, TOP + HEIGHT + 40, x.title, "middle")]
    for value in ticks(x):
        parts.append(label(LEFT + WIDTH * share_along(x, value), TOP + HEIGHT + 20, tick_text(value), "middle"))
    for value in ticks(y):
        height = TOP + HEIGHT * (1 - share_along(y, value))
        parts.append(label(LEFT - 6, height + 5, tick_text(value), "end"))
        parts.append(line([(LEFT, height), (LEFT + WIDTH, height)], FAINT, width=1))
    return parts


def draw_legend(traces: list[Spec]) -> list[Markup]:
    parts, left = [], LEFT + WIDTH + 12
    for row, trace in enumerate(traces):
        height = TOP + 8 + LINE * row
        parts.append(line([(left, height), (left + 22, height)], trace["line"]["color"], trace["line"]["dash"]))
        parts.append(label(left + 28, height + 5, Markup(trace["name"]).striptags()))
    return parts


def as_svg(plot: Plot, title: str, k: int) -> Markup:
    """Return a plot against the step, with an upright line at step k."""
    x, y = plot.axes_at(k)
    traces = [trace for trace in plot.traces if "fill" not in trace]
    named = [trace for trace in traces if trace["showlegend"]]
    cursor = WIDTH * share_along(x, k)
    inside = [line([(cursor, 0), (cursor, HEIGHT)], GREY, width=2), *(draw_trace(trace, x, y) for trace in traces)]
    return PICTURE.format(
        width=LEFT + WIDTH + LEGEND_WIDTH,
        height=TOP + max(HEIGHT + 50, LINE * len(named)),
        title=title,
        outside=Markup().join([label(LEFT, 20, title), *draw_axes(x, y), *draw_legend(named)]),
        inside=Markup().join(inside),
    )


def preview(experiment: Experiment) -> Preview:
    """Return the error plot and Explore's sentence at the link's step. With no x_true, the plot is the residual's."""
    if not experiment.last_step():
        return Preview("", Markup(), experiment.plotted_history(experiment.settings.methods[0]).status)
    k = experiment.step()
    sentence = explore.headline(experiment) or step_sentences(experiment)[step_index(experiment.slider_steps(), k)]
    for name in "error", "residual":
        panel = panels_for(experiment.info)[name]
        if isinstance(plot := draw_panel(panel, experiment, None), Plot):
            return Preview(panel.title, as_svg(plot, panel.title, k), sentence)
    return Preview("", Markup(), sentence)
