"""The parts that every figure is made of.

Figures are plain dictionaries: Plotly's classes take longer to check one than the solvers take to fill it.
"""

import base64
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from layouts.style import GREY, INK, SHADE, colour, pen, symbol
from layouts.text import for_plot
from semiconv.runs.reports import strict
from solvers.methods import METHODS
from solvers.operators import Array

Spec = dict[str, Any]

FONT = "Inter, system-ui, 'Segoe UI', Helvetica, Arial, sans-serif"


@dataclass(frozen=True)
class Plot:
    """`hint` says how to read the figure or, if there is none, why not."""

    title: str
    hint: str
    figure: Spec | None = None


def line(y: Any, name: str, *, x: Any = None, color: str = GREY, dash: str = "solid", width: float = 2.2) -> Spec:
    """A curve, against 1, 2, … unless x is given."""
    return {
        "type": "scatter",
        "mode": "lines" if len(y) > 1 else "lines+markers",
        "name": for_plot(name),
        "x": strict(np.arange(1, len(y) + 1) if x is None else x),
        "y": strict(y),
        "line": {"color": color, "dash": dash, "width": width},
    }


def method_line(y: Any, method: str, **options: Any) -> Spec:
    return line(y, METHODS[method].label, **pen(method), **options)


def marks(x: Any, y: Any, name: str, **marker: Any) -> Spec:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": for_plot(name),
        "x": strict(x),
        "y": strict(y),
        "marker": marker,
    }


def method_mark(x: float, y: float, method: str, meaning: str) -> Spec:
    """One point of a method's curve that matters."""
    shape = symbol(method) + ("-open" if METHODS[method].hybrid else "")
    mark = marks(
        [float(x)],
        [float(y)],
        f"{METHODS[method].label}: {meaning}",
        color=colour(method),
        symbol=shape,
        size=11,
        line={"width": 2, "color": colour(method)},
    )
    return mark | {"showlegend": False}


def level(y: float, name: str, color: str = INK) -> Spec:
    """A dotted line across the plot."""
    return {
        **{"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y},
        **{"name": for_plot(name), "showlegend": True, "line": {"color": color, "width": 2, "dash": "dot"}},
    }


def rounding_zone(starts: Iterable[int | None], last: int) -> list[Spec]:
    """Shading from the first step at which rounding takes over."""
    first = min(filter(None, starts), default=None)
    if first is None:
        return []
    box = {"type": "rect", "yref": "paper", "x0": first - 0.5, "x1": last + 0.5, "y0": 0, "y1": 1, "layer": "below"}
    label = {"text": "rounding", "textposition": "middle center", "textangle": 0 if last - first > 0.2 * last else -90}
    return [box | {"fillcolor": SHADE, "line": {"width": 0}, "label": label}]


def axis(title: str, limits: Sequence[float]) -> Spec:
    return {
        "title": {"text": for_plot(title), "standoff": 6, "font": {"size": 14}},
        **{"exponentformat": "power", "automargin": True, "zeroline": False, "hoverformat": ".4~g"},
        **{"showline": True, "linecolor": GREY, "ticks": "outside", "ticklen": 4, "tickcolor": GREY},
        "gridcolor": "rgba(138, 147, 160, 0.18)",
        "range": list(limits),
    }


def step_axis(last: int, title: str = "step k") -> Spec:
    return axis(title, (0.5, last + 0.5)) | {"showgrid": False} | ({"dtick": 1} if last < 8 else {})


def log_axis(title: str, limits: Sequence[float]) -> Spec:
    """With a little room beyond the limits, which may run either way."""
    start, end = np.log10(limits).tolist()
    room = 0.05 * (end - start) or 0.3
    decades, ticks = abs(end - start), Spec(nticks=7)
    if decades < 2:
        # Too few powers of ten to go by: 0.02, 0.05, 0.1 reads better than 2×10⁻², where it is short.
        ticks = {"minorloglabels": "complete", "nticks": 4} | ({"dtick": "D2"} if decades > 0.7 else {})
        ticks |= {"exponentformat": "none"} if max(abs(start), abs(end)) < 3 else {}
    elif decades < 5:
        ticks = {"dtick": 1}
    return axis(title, (start - room, end + room)) | {"type": "log"} | ticks


def extent(*curves: Any) -> tuple[float, float]:
    """The least and the greatest value that a log axis can show, at most 20 decades apart."""
    values = np.concatenate([np.empty(0), *(np.ravel(curve) for curve in curves if curve is not None)])
    values = values[np.isfinite(values) & (values > 0)]
    if not len(values):
        return 1e-16, 1.0
    return float(max(values.min(), values.max() * 1e-20)), float(values.max())


def figure(traces: list[Spec], x: Spec, y: Spec, shapes: Sequence[Spec] = (), **moving: Any) -> Spec:
    """`moving` tells assets/plots.js what follows the slider: a `cursor`, `dots`, or `frames` now drawn at `step`."""
    layout = {
        "xaxis": x,
        "yaxis": y,
        "shapes": list(shapes),
        "meta": {"ranges": {"xaxis": x["range"], "yaxis": y["range"]}, **moving},
        "font": {"family": FONT, "size": 13, "color": INK},
        "margin": {"l": 68, "r": 10, "t": 8, "b": 46},
        "showlegend": False,
        "hovermode": "closest",
        "hoverlabel": {"namelength": -1},
        "paper_bgcolor": "rgba(0, 0, 0, 0)",
        "plot_bgcolor": "rgba(0, 0, 0, 0)",
    }
    return {"data": traces, "layout": layout}


def against_steps(traces: list[Spec], last: int, y: Spec, shapes: Sequence[Spec] = ()) -> Spec:
    return figure(traces, step_axis(last), y, shapes, cursor=True)


def dot(x: Array, y: Array, method: str) -> Spec:
    """A point that sits at (x, y)[k − 1]."""
    return {"x": strict(x), "y": strict(y), "colour": colour(method)}


def frames(trace: int, coordinate: str, rows: Array, scale: float = 1.0) -> Spec:
    """A line's x or y at every step. Single precision halves the size, and `scale` keeps it from overflowing."""
    packed = base64.b64encode(np.clip(rows / scale, -1e30, 1e30).astype("<f4").tobytes()).decode()
    return {"trace": trace, "coordinate": coordinate, "width": rows.shape[1], "scale": scale, "rows": packed}


def at_step(rows: Array, k: int) -> Array:
    """A run that ended early stays at its last step."""
    return rows[min(k, len(rows)) - 1]
