"""A panel as a Plotly figure that stands alone. On the page, scripts add the titles, the names and the step."""

import math
from bisect import bisect_right
from typing import Any

import numpy as np
from plotly import graph_objects as go
from plotly.subplots import make_subplots

from layouts.board import content
from layouts.panels import panels_for
from layouts.panels.mounting import Picture, Pictures
from layouts.panels.panel import Unavailable
from layouts.pictures import pixels
from layouts.pinning import pin_of
from layouts.plotting.axes import Spec
from layouts.plotting.plot import Plot, axes
from layouts.plotting.traces import bytes_of
from layouts.style import GREY, INK
from layouts.text import as_markup
from semiconv.link import query
from semiconv.runs.experiment import Experiment
from semiconv.runs.images import pictured_method
from solvers.linalg.basics import Array

LOOK = {"template": "none", "font": {"color": INK, "size": 14}, "paper_bgcolor": "white", "plot_bgcolor": "white"}
MOST_IN_A_ROW = 4


def figure(experiment: Experiment, name: str) -> go.Figure:
    panels = panels_for(experiment.info)
    if not isinstance(name, str) or name not in panels:
        raise ValueError(f"panel must be one of {', '.join(panels)}, not {name!r}.")
    panel, k = panels[name], experiment.step()
    try:
        if not experiment.last_step():
            raise Unavailable(experiment.plotted_history(experiment.shown_method).status)
        numbers = panel.numbers(experiment)
        if isinstance(numbers, Pictures):
            title = heading(numbers.title or panel.title, k, experiment.label(pictured_method(experiment)))
            return of_pictures(experiment, numbers, title)
        if not isinstance(panel.draw(numbers), Plot):
            raise Unavailable("It is not a plot, and is only on the page.")
        plot = content(panel, experiment, pin_of(experiment))
        if not isinstance(plot, Plot):
            raise Unavailable("At every step it is zero, or not defined.")
    except Unavailable as reason:
        raise ValueError(f"The panel {name!r} has no figure here. {reason}") from None
    title = heading(panel.title, min(k, plot.last_step or k), experiment.label(experiment.shown_method))
    return of_plot(plot, title, k, is_marked=experiment.settings.k is not None)


def heading(title: str, k: int, method: str) -> str:
    return as_markup(title.replace("{k}", f"{k:,}").replace("{method}", method))


def of_plot(plot: Plot, title: str, k: int, *, is_marked: bool) -> go.Figure:
    """`is_marked` asks for a line or rings at step k."""
    x, y = plot.later[1:] if plot.later and k >= plot.later[0] else (plot.x, plot.y)
    traces = [at_step(trace, k) for trace in plot.traces]
    if not any(trace["showlegend"] for trace in traces):
        traces = [trace | {"showlegend": True} for trace in traces]
    if is_marked:
        traces += [ring(trace, k) for trace in plot.traces if "ring" in trace["meta"] and "opacity" not in trace]
    result = go.Figure(traces, {**LOOK, **axes(x, y), "title": {"text": title}, "showlegend": True})
    result.update_layout(margin={"t": 60, "b": 60, "l": 70, "r": 20}, legend={"font": {"size": 13}})
    for update, axis in (result.update_xaxes, x), (result.update_yaxes, y):
        update(title={"text": as_markup(axis.title), "standoff": 10}, ticks="outside", automargin=True)
    if is_marked and plot.cursor:
        result.add_vline(k, line={"color": GREY, "width": 1, "dash": "dash"})
    return result


def place_of(steps: Any, k: int) -> int:
    """A run that ended before step k stays at its last."""
    return max(0, bisect_right(steps, k) - 1)


def at_step(trace: Spec, k: int) -> Spec:
    """See layouts/plotting/traces.py for the form of a trace."""
    meta, still = trace["meta"], {key: value for key, value in trace.items() if key != "meta"}
    if "rows" in meta:
        place = place_of(meta["steps"], k)
        still |= {coordinate: unpacked(rows, place) for coordinate, rows in meta["rows"].items()}
        if meta["steps"][place] != k:
            still["name"] += f" (step {meta['steps'][place]:,.0f})"
    return still


def unpacked(rows: Spec, place: int) -> Array:
    """One row of what `packed` gives."""
    row = bytes_of(rows)[place]
    values = row.reshape(2, -1).T.copy().view("<i2").cumsum(dtype=np.int16) if rows["coarse"] else row.view("<f4")
    return values.astype(float) * rows["scales"][place]


def ring(trace: Spec, k: int) -> Spec:
    place = place_of(trace["meta"]["ring"], k)
    marker = {"symbol": "circle-open", "size": 16, "color": trace["line"]["color"], "line": {"width": 2}}
    point = {coordinate: [trace[coordinate][place]] for coordinate in "xy"}
    return point | {"name": f"{trace['name']}: step {k:,}", "mode": "markers", "marker": marker, "showlegend": False}


def of_pictures(experiment: Experiment, found: Pictures, title: str) -> go.Figure:
    pictures, shape = found.pictures, found.pictures[-1].display.shape
    assert shape is not None
    rows = math.ceil(len(pictures) / MOST_IN_A_ROW)
    columns = math.ceil(len(pictures) / rows)
    captions = [as_markup(picture.caption) for picture in pictures]
    result = make_subplots(rows, columns, subplot_titles=captions, horizontal_spacing=0.02, vertical_spacing=0.08)
    for index, picture in enumerate(pictures):
        place = dict(zip(("row", "col"), (index // columns + 1, index % columns + 1), strict=True))
        result.add_trace(image(experiment, picture), **place)
        anchor = result.data[-1].xaxis if picture.display.kind == "image" else None
        result.update_yaxes(autorange="reversed", scaleanchor=anchor, constraintoward="top", **place)
    result.update_layout(**LOOK, title={"text": title}, margin={"t": 80, "b": 20, "l": 20, "r": 20})
    side, ratio = max(280, 460 // columns), min(max(shape[0] / shape[1], 0.25), 2)
    result.update_layout(width=40 + columns * side, height=70 + rows * round(30 + side * ratio))
    result.update_annotations(font_size=13)
    return result.update_xaxes(visible=False, constrain="domain").update_yaxes(visible=False, constrain="domain")


def image(experiment: Experiment, picture: Picture) -> go.Image | go.Heatmap:
    path, _, keys = picture.address.partition("?")
    name: Any = path.removeprefix("image/").removesuffix(".png")
    levels = pixels(Experiment(experiment.scheduler, query.with_changes(query.split(keys), k=picture.k)), name)
    look = {"z": levels, "name": as_markup(picture.caption), "hoverinfo": "skip"}
    if levels.ndim == 3:
        return go.Image(**look)
    return go.Heatmap(**look, zmin=0, zmax=255, colorscale=["black", "white"], showscale=False)
