"""A panel as a Plotly figure that stands alone. On the page, scripts add the titles, the names and the step."""

import math

import numpy as np
from plotly import graph_objects as go
from plotly.subplots import make_subplots

from layouts.grid import draw_panel
from layouts.panels import panel_for, panels_for
from layouts.panels.panel import Unavailable
from layouts.panels.picture_html import Picture, Pictures
from layouts.pictures import parse_address, pixels
from layouts.pinning import pin_of
from layouts.plotting.axes import Spec
from layouts.plotting.plot import Plot, axes
from layouts.plotting.traces import packed_bytes, step_index
from layouts.style import GREY, INK
from layouts.text import rich_html
from semiconv.link import query
from semiconv.runs.experiment import Experiment
from solvers.linalg.basics import Array

LAYOUT = {"template": "none", "font": {"color": INK, "size": 14}, "paper_bgcolor": "white", "plot_bgcolor": "white"}
MOST_IN_A_ROW = 4


def figure(experiment: Experiment, name: str) -> go.Figure:
    panels = panels_for(experiment.info)
    if not isinstance(name, str) or name not in panels:
        raise ValueError(f"panel must be one of {', '.join(panels)}, not {name!r}.")
    panel, k = panel_for(experiment, name) or panels[name], experiment.step()
    try:
        if not experiment.last_step():
            raise Unavailable(experiment.plotted_history(experiment.shown_method).status)
        numbers = panel.numbers(experiment)
        if isinstance(numbers, Pictures):
            title = heading(numbers.title or panel.title, k, experiment.label(experiment.pictured_method))
            return pictures_figure(experiment, numbers, title)
        if not isinstance(panel.draw(numbers), Plot):
            raise Unavailable("It is not a plot, and is only on the page.")
        plot = draw_panel(panel, experiment, pin_of(experiment))
        if not isinstance(plot, Plot):
            raise Unavailable("At every step it is zero, or not defined.")
    except Unavailable as reason:
        raise ValueError(f"The panel {name!r} has no figure here. {reason}") from None
    title = heading(panel.title, min(k, plot.last_step or k), experiment.label(panel.menu(experiment)[1]))
    return plot_figure(plot, title, k, is_marked=experiment.settings.k is not None)


def heading(title: str, k: int, method: str) -> str:
    return rich_html(title.replace("{k}", f"{k:,}").replace("{method}", method))


def plot_figure(plot: Plot, title: str, k: int, *, is_marked: bool) -> go.Figure:
    """Return a plot as a figure at step k. `is_marked` asks for a line or rings at that step."""
    x, y = plot.axes_at(k)
    traces = [trace_at_step(trace, k) for trace in plot.traces]
    if not any(trace["showlegend"] for trace in traces):
        traces = [trace | {"showlegend": True} for trace in traces]
    if is_marked:
        traces += [ring(trace, k) for trace in plot.traces if "ring" in trace["meta"] and "opacity" not in trace]
    result = go.Figure(traces, {**LAYOUT, **axes(x, y), "title": {"text": title}, "showlegend": True})
    result.update_layout(margin={"t": 60, "b": 60, "l": 70, "r": 20}, legend={"font": {"size": 13}})
    for update, axis in (result.update_xaxes, x), (result.update_yaxes, y):
        update(title={"text": rich_html(axis.title), "standoff": 10}, ticks="outside", automargin=True)
    if is_marked and plot.cursor:
        result.add_vline(k, line={"color": GREY, "width": 1, "dash": "dash"})
    return result


def trace_at_step(trace: Spec, k: int) -> Spec:
    """Return a trace as it is at step k. See layouts/plotting/traces.py for the form of a trace."""
    meta, fixed = trace["meta"], {key: value for key, value in trace.items() if key != "meta"}
    if "rows" in meta:
        index = step_index(meta["steps"], k)
        fixed |= {coordinate: unpack_row(rows, index) for coordinate, rows in meta["rows"].items()}
        if meta["steps"][index] != k:
            fixed["name"] += f" (step {meta['steps'][index]:,.0f})"
    return fixed


def unpack_row(rows: Spec, index: int) -> Array:
    """Return one row of what `pack_rows` gives."""
    row = packed_bytes(rows)[index]
    values = row.reshape(2, -1).T.copy().view("<i2").cumsum(dtype=np.int16) if rows["coarse"] else row.view("<f4")
    return values.astype(float) * rows["scales"][index]


def ring(trace: Spec, k: int) -> Spec:
    index = step_index(trace["meta"]["ring"], k)
    marker = {"symbol": "circle-open", "size": 16, "color": trace["line"]["color"], "line": {"width": 2}}
    point = {coordinate: [trace[coordinate][index]] for coordinate in "xy"}
    return point | {"name": f"{trace['name']}: step {k:,}", "mode": "markers", "marker": marker, "showlegend": False}


def pictures_figure(experiment: Experiment, found: Pictures, title: str) -> go.Figure:
    pictures, shape = found.pictures, found.pictures[-1].display.shape
    assert shape is not None
    rows = math.ceil(len(pictures) / MOST_IN_A_ROW)
    columns = math.ceil(len(pictures) / rows)
    captions = [rich_html(picture.caption) for picture in pictures]
    result = make_subplots(rows, columns, subplot_titles=captions, horizontal_spacing=0.02, vertical_spacing=0.08)
    for index, picture in enumerate(pictures):
        place = {"row": index // columns + 1, "col": index % columns + 1}
        result.add_trace(image_trace(experiment, picture), **place)
        anchor = result.data[-1].xaxis if picture.display.kind == "image" else None
        result.update_yaxes(autorange="reversed", scaleanchor=anchor, constraintoward="top", **place)
    result.update_layout(**LAYOUT, title={"text": title}, margin={"t": 80, "b": 20, "l": 20, "r": 20})
    side, ratio = max(280, 460 // columns), min(max(shape[0] / shape[1], 0.25), 2)
    result.update_layout(width=40 + columns * side, height=70 + rows * round(30 + side * ratio))
    result.update_annotations(font_size=13)
    return result.update_xaxes(visible=False, constrain="domain").update_yaxes(visible=False, constrain="domain")


def image_trace(experiment: Experiment, picture: Picture) -> go.Image | go.Heatmap:
    name, given = parse_address(picture.address)
    levels = pixels(Experiment(experiment.scheduler, query.with_changes(given, k=picture.k)), name)
    options = {"z": levels, "name": rich_html(picture.caption), "hoverinfo": "skip"}
    if levels.ndim == 3:
        return go.Image(**options)
    return go.Heatmap(**options, zmin=0, zmax=255, colorscale=["black", "white"], showscale=False)
