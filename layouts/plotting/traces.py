"""Curves and marks. Under `meta`, each says how the scripts in assets/scripts/graphs name it and move it."""

import base64
from collections.abc import Iterable
from typing import Any, Literal

import numpy as np

from layouts.plotting.axes import Axis, Spec
from layouts.style import GREY, INK, SHADE, colour, is_dashed, pen, symbol
from layouts.text import as_markup
from solvers.linalg.basics import Array
from solvers.methods.registry import METHODS

Label = Literal["beside", "last", "inside", "key"] | None
"""Where a trace's name goes: beside it, by its last point, inside its area, in the plot's key, or nowhere."""


def floats(values: Any) -> Array:
    return np.ascontiguousarray(values, dtype=float)


def trace(x: Any, y: Any, name: str, label: Label, **look: Any) -> Spec:
    data = {"type": "scatter", "name": as_markup(name), "x": floats(x), "y": floats(y)}
    return data | look | {"showlegend": bool(label), "meta": {"label": label}}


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
    """A curve, against 1, 2, … unless x is given."""
    x = np.arange(1, len(y) + 1) if x is None else x
    mode = "lines+markers" if len(x) == 1 else "lines"
    return trace(x, y, name, label, mode=mode, line={"color": color, "dash": dash, "width": width})


def method_line(y: Any, method: str, **options: Any) -> Spec:
    return noting(line(y, **{"name": METHODS[method].label, **pen(method), **options}), ghost=True)


def marks(x: Any, y: Any, name: str, *, label: Label = "beside", **marker: Any) -> Spec:
    return trace(x, y, name, label, mode="markers", marker=marker)


def method_mark(x: float, y: float, method: str, meaning: str, label: str = "") -> Spec:
    """One point of a method's curve that matters."""
    look = {"color": colour(method), "size": 11, "line": {"width": 2, "color": colour(method)}}
    shape = "circle-open" if is_dashed(method) else "circle"
    name = f"{label or METHODS[method].label}: {meaning}"
    return noting(marks([x], [y], name, label=None, symbol=shape, **look), ghost=True)


def outline(method: str, size: float) -> dict[str, Any]:
    """A method's marker with no fill, so that several stay visible on one spot."""
    shape = {"x": "x-thin", "cross": "cross-thin"}.get(symbol(method), symbol(method))
    return {"color": colour(method), "symbol": f"{shape}-open", "size": size, "line": {"width": 2}}


def reach(axis: Axis) -> tuple[float, float]:
    """Two values well beyond an axis's ends."""
    low, high = sorted([axis.start, axis.end])
    return (low / 1e3, high * 1e3) if axis.log else (low - 1, high + 1)


def level(y: float, name: str, x: Axis, color: str = INK) -> Spec:
    """A dotted line across the plot."""
    return line([y, y], name, x=reach(x), color=color, dash="dot", width=2) | {"hoverinfo": "skip"}


def zone(x: tuple[float, float], y: tuple[float, float], name: str, *, label: Label = "inside") -> Spec:
    """A shaded rectangle."""
    corners = line([y[0], y[0], y[1], y[1]], name, x=[x[0], x[1], x[1], x[0]], width=0, label=label)
    return corners | {"fill": "toself", "fillcolor": SHADE, "hoverinfo": "skip"}


def band(x: Any, low: Any, high: Any, name: str, color: str = SHADE) -> Spec:
    """The area between two curves."""
    known = np.isfinite(low + high) & (high > 0)
    x, low, high = x[known], np.maximum(low[known], 1e-300), high[known]
    edge = line(np.append(low, high[::-1]), name, x=np.append(x, x[::-1]), width=0, label=None)
    return edge | {"fill": "toself", "fillcolor": color, "hoverinfo": "skip"}


def rounding_zone(starts: Iterable[int | None], x: Axis, y: Axis) -> list[Spec]:
    """Shading from the first step at which rounding takes over. It ends with the Krylov methods' steps."""
    first = min(filter(None, starts), default=None)
    return [zone((first - 0.5, x.end + 0.5), reach(y), "rounding")] if first and not x.log else []


def noting(spec: Spec, **meta: Any) -> Spec:
    """`ghost` keeps a trace when its run is pinned. `ring` lists its points' steps, to ring the one on screen."""
    return spec | {"meta": spec["meta"] | meta}


def moving(spec: Spec, steps: Any, *, coarse: bool = False, **coordinates: Array) -> Spec:
    """A trace whose x or y has a row for each of these steps. NaN leaves a point out."""
    return noting(spec, steps=floats(steps), rows={name: packed(rows, coarse) for name, rows in coordinates.items()})


def packed(rows: Array, coarse: bool) -> Spec:
    """Each row over its own scale, in single precision or, for a linear axis, in 16 bits."""
    scales = np.fmax.reduce(np.abs(rows), axis=1, initial=1e-300) / (2**15 - 1)
    scaled = rows / scales[:, None]
    numbers = compressible(np.rint(scaled).astype("<i2")) if coarse else scaled.astype("<f4")
    return {"scales": scales, "coarse": coarse, "bytes": as_text(numbers)}


def as_text(numbers: np.ndarray) -> str:
    """Base64 with _ for /, which Dash's JSON would write as six characters."""
    return base64.b64encode(numbers.tobytes(), b"+_").decode()


def bytes_of(rows: Spec) -> np.ndarray:
    """Of what `packed` gives, with a row for each step."""
    return np.frombuffer(base64.b64decode(rows["bytes"], b"+_"), np.uint8).reshape(len(rows["scales"]), -1)


def compressible(rows: np.ndarray) -> np.ndarray:
    """Each row's differences: all their low bytes, then all their high ones. These compress a fifth better."""
    differences = np.diff(rows, prepend=np.int16(0)).astype("<i2", order="C")
    return differences.view(np.uint8).reshape(*rows.shape, 2).swapaxes(1, 2)


def table_of(rows: list[Array]) -> Array:
    """Rows of unequal length, filled up with NaN."""
    table = np.full((len(rows), max(map(len, rows))), np.nan)
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = row
    return table
