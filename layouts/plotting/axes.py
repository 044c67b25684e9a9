"""Axes, and the choice of their limits and ticks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from layouts.style import GREY
from solvers.linalg.basics import Array

Spec = dict[str, Any]
"""A part of a Plotly figure, or any other JSON object."""

LONGEST_LINEAR_RUN = 200
BLOWN_UP = 100


@dataclass(frozen=True)
class Axis:
    """An axis from `start` to `end`, which may run downwards.

    Attributes:
        counts: Whether its values are whole numbers, such as steps.
        rigid: Whether its limits mean something of their own, so that a pinned run cannot widen them.
        names: Positions with a text each, which stand in for the numbers.
    """

    title: str
    start: float
    end: float
    log: bool = False
    counts: bool = False
    rigid: bool = False
    names: tuple[tuple[float, str], ...] = ()

    def fits(self, other: "Axis") -> bool:
        """Whether another run's curves can be drawn against this axis."""
        return self == other if self.rigid else self.title == other.title

    def widened(self, other: "Axis") -> "Axis":
        low, *_, high = sorted([self.start, self.end, other.start, other.end])
        start, end = (low, high) if self.start <= self.end else (high, low)
        return replace(self, start=start, end=end, log=self.log or other.log)

    def spec(self) -> Spec:
        base = {"exponentformat": "power", "zeroline": False, "hoverformat": ".4~g", "showgrid": not self.counts}
        base |= {"showline": True, "linecolor": GREY, "gridcolor": "rgba(138, 147, 160, 0.2)", "tickangle": 0}
        if self.log:
            return base | {"type": "log"} | log_scale(self.start, self.end, counts=self.counts)
        if self.names:
            places, texts = zip(*self.names, strict=True)
            return base | {"range": [self.start, self.end], "tickvals": places, "ticktext": texts, "fixedrange": True}
        if self.counts:
            limits = [self.start - 0.5, self.end + 0.5]
            return base | {"range": limits} | ({"dtick": 1} if self.end < 8 else {"nticks": 8})
        is_short = abs(self.end - self.start) > 1e-2 and max(abs(self.start), abs(self.end)) < 1e6
        ticks = {"exponentformat": "none", "separatethousands": True} if is_short else {}
        return base | ticks | {"range": [self.start, self.end], "nticks": 6}


def log_scale(start: float, end: float, *, counts: bool) -> Spec:
    """Return a log axis's range and ticks. The limits are rounded outwards, so a small change leaves them still."""
    low, high = sorted([math.log10(start), math.log10(end)])
    padding = 0.04 * (high - low) or 0.3
    low, high = low - padding / (2 if counts else 1), high + padding / (2 if counts else 1)
    if not counts:
        unit = 2.0 ** math.floor(math.log2((high - low) / 8))
        low, high = unit * math.floor(low / unit), unit * math.ceil(high / unit)
    ticks = Spec(dtick=math.ceil((high - low) / (8 if counts else 6)))
    if high - low < 2:
        # Too few powers of ten to go by: 0.02, 0.05, 0.1 reads better than 2×10⁻², where it is short.
        ticks = {"minorloglabels": "complete", "nticks": 5} | ({"dtick": "D2"} if high - low >= 1 else {})
        ticks |= {"exponentformat": "none"} if max(abs(low), abs(high)) < 3 else {}
    return ticks | {"range": [low, high] if start <= end else [high, low]}


def step_axis(last: int, title: str = "step k") -> Axis:
    return Axis(title, 1, last, log=last > LONGEST_LINEAR_RUN, counts=True)


def log_axis(title: str, limits: Sequence[float]) -> Axis:
    """Return a log axis, which spans at most 20 decades."""
    start, end = (float(max(limit, 1e-20 * max(limits))) for limit in limits)
    return Axis(title, start, end, log=True)


def extent(*curves: Any) -> tuple[float, float]:
    """Return the least and the greatest of the values that a log axis can show."""
    values = np.concatenate([np.empty(0), *(np.ravel(curve) for curve in curves if curve is not None)])
    values = values[np.isfinite(values) & (values > 0)]
    if not len(values):
        return 1e-16, 1.0
    return float(values.min()), float(values.max())


def valley_axis(curves: Sequence[Array], floor: float | None = None, ceiling: float = 0) -> Axis:
    """Return an axis for errors, which reach 10¹⁰ after the turn: the way down, and up at least to `ceiling`.

    A run that blows up at once does not get to flatten the others.
    """
    low, high = extent(*curves, ceiling)
    bounded = [curve for curve in curves if curve.min() < BLOWN_UP] or curves
    top = max(max(2.5 * min(curve[0], max(BLOWN_UP, curve.min())), 4 * curve.min()) for curve in bounded)
    return log_axis("relative error", (max(min(low, floor or low), 1e-17), max(min(high, top), ceiling, 1e-16)))


def linear_axis(title: str, values: Array, margin: float = 0.08) -> Axis:
    """Return an axis for these values, with a margin above and below as a share of their range."""
    low, high = float(values.min()), float(values.max())
    padding = margin * (max(high - low, 0.2 * abs(high)) or 1.0)
    return Axis(title, low - padding, high + padding)
