"""Curves and markers, as Plotly traces. Their `meta` tells assets/scripts/graphs how to label and animate them."""

import base64
from bisect import bisect_right
from collections.abc import Iterable
from typing import Any, Literal

import numpy as np

from layouts.plotting.axes import Axis, Spec
from layouts.style import GREY, INK, SHADE, colour, is_dashed, line_style, symbol
from layouts.text import rich_html
from solvers.linalg.basics import Array
from solvers.methods.registry import METHODS

Label = Literal["beside", "last", "inside", "legend"] | None
"""Where a trace's name goes: beside it, by its last point, inside its area, in the legend, or nowhere."""


def floats(values: Any) -> Array:
    return np.ascontiguousarray(values, dtype=float)


def trace(x: Any, y: Any, name: str, label: Label, **options: Any) -> Spec:
    data = {"type": "scatter", "name": rich_html(name), "x": floats(x), "y": floats(y)}
    return data | options | {"showlegend": bool(label), "meta": {"label": label}}


def line(
    y: Any,
    name: str,
    *,
    x: Any = None,
    color: str = GREY,
    dash: str = "solid",
    width: float = 2.5,
    label: Label = "beside",
) -> Spec:
    """Return a curve, against 1, 2, … unless x is given."""
    x = np.arange(1, len(y) + 1) if x is None else x
    mode = "lines+markers" if len(x) == 1 else "lines"
    return trace(x, y, name, label, mode=mode, line={"color": color, "dash": dash, "width": width})


def method_line(y: Any, method: str, **options: Any) -> Spec:
    return with_meta(line(y, **{"name": METHODS[method].label, **line_style(method), **options}), ghost=True)


def marks(x: Any, y: Any, name: str, *, label: Label = "beside", **marker: Any) -> Spec:
    return trace(x, y, name, label, mode="markers", marker=marker)


def method_mark(x: float, y: float, method: str, meaning: str, label: str = "") -> Spec:
    """Return a marker at one point of a method's curve, such as its best step."""
    marker = {"color": colour(method), "size": 11, "line": {"width": 2, "color": colour(method)}}
    shape = "circle-open" if is_dashed(method) else "circle"
    name = f"{label or METHODS[method].label}: {meaning}"
    return with_meta(marks([x], [y], name, label=None, symbol=shape, **marker), ghost=True)


def open_marker(method: str, size: float) -> dict[str, Any]:
    """Return a method's marker with no fill, so that several stay visible on one spot."""
    shape = {"x": "x-thin", "cross": "cross-thin"}.get(symbol(method), symbol(method))
    return {"color": colour(method), "symbol": f"{shape}-open", "size": size, "line": {"width": 2}}


def beyond(axis: Axis) -> tuple[float, float]:
    """Return two values well beyond an axis's ends."""
    low, high = sorted([axis.start, axis.end])
    return (low / 1e3, high * 1e3) if axis.log else (low - 1, high + 1)


def level_line(y: float, name: str, x: Axis, color: str = INK) -> Spec:
    """Return a dotted line across the plot."""
    return line([y, y], name, x=beyond(x), color=color, dash="dot", width=2) | {"hoverinfo": "skip"}


def shading(x: tuple[float, float], y: tuple[float, float], name: str, *, label: Label = "inside") -> Spec:
    """Return a shaded rectangle."""
    corners = line([y[0], y[0], y[1], y[1]], name, x=[x[0], x[1], x[1], x[0]], width=0, label=label)
    return corners | {"fill": "toself", "fillcolor": SHADE, "hoverinfo": "skip"}


def band(x: Any, low: Any, high: Any, name: str, color: str = SHADE) -> Spec:
    """Return the area between two curves."""
    known = np.isfinite(low + high) & (high > 0)
    x, low, high = x[known], np.maximum(low[known], 1e-300), high[known]
    edge = line(np.append(low, high[::-1]), name, x=np.append(x, x[::-1]), width=0, label=None)
    return edge | {"fill": "toself", "fillcolor": color, "hoverinfo": "skip"}


def rounding_shading(starts: Iterable[int | None], x: Axis, y: Axis) -> list[Spec]:
    """Return shading from the first step at which rounding takes over. It ends with the Krylov methods' steps."""
    first = min(filter(None, starts), default=None)
    return [shading((first - 0.5, x.end + 0.5), beyond(y), "rounding")] if first and not x.log else []


def with_meta(spec: Spec, **meta: Any) -> Spec:
    """Return a trace with more `meta`. `ghost` keeps it when pinned, and `ring` lists its steps, to ring step k."""
    return spec | {"meta": spec["meta"] | meta}


def animated(spec: Spec, steps: Any, *, coarse: bool = False, **coordinates: Array) -> Spec:
    """Return a trace that follows the slider: its x or y has a row for each step. NaN leaves a point out."""
    packed = {name: pack_rows(rows, coarse) for name, rows in coordinates.items()}
    return with_meta(spec, steps=floats(steps), rows=packed)


def step_index(steps: Any, k: int) -> int:
    """Return the index of step k among a run's steps. A run that ended before k stays at its last."""
    return max(0, bisect_right(steps, k) - 1)


def pack_rows(rows: Array, coarse: bool) -> Spec:
    """Return rows as text, each over its own scale: in single precision, or `coarse` in 16 bits for a linear axis."""
    scales = np.fmax.reduce(np.abs(rows), axis=1, initial=1e-300) / (2**15 - 1)
    scaled = rows / scales[:, None]
    numbers = delta_encode(np.rint(scaled).astype("<i2")) if coarse else scaled.astype("<f4")
    return {"scales": scales, "coarse": coarse, "bytes": to_base64(numbers)}


def to_base64(numbers: np.ndarray) -> str:
    """Return Base64 with _ for /, which Dash's JSON would write as six characters."""
    return base64.b64encode(numbers.tobytes(), b"+_").decode()


def packed_bytes(rows: Spec) -> np.ndarray:
    """Return the bytes in what `pack_rows` gives, with a row for each step."""
    return np.frombuffer(base64.b64decode(rows["bytes"], b"+_"), np.uint8).reshape(len(rows["scales"]), -1)


def delta_encode(rows: np.ndarray) -> np.ndarray:
    """Return each row's differences: all their low bytes, then all their high ones. These compress a fifth better."""
    differences = np.diff(rows, prepend=np.int16(0)).astype("<i2", order="C")
    return differences.view(np.uint8).reshape(*rows.shape, 2).swapaxes(1, 2)


def pad_rows(rows: list[Array]) -> Array:
    """Return rows of unequal length as an array, filled up with NaN."""
    table = np.full((len(rows), max(map(len, rows))), np.nan)
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = row
    return table
