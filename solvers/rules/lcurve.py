"""The corner of the L-curve, which is the curve (log ‖r‖, log ‖x‖)."""

from dataclasses import dataclass

import numpy as np

from solvers.linalg.basics import Array, Steps
from solvers.rules.path import SolutionPath

OVERSHOOT = 1.05
CORNER_SLOPE = 0.5
STEEPER_SLOPES = (2, 8, 32)
RIPPLE = 0.03
"""The depth of a valley that always counts."""
VISIBLE_SHARE = 0.01
"""The share of the curve's height at which a shallower valley counts too, unless the curve lies lower further on."""
PLAIN_BEND = 0.25
"""How deep a bend must be, on a plot that the curve fills, where a right angle has the depth 1."""
NEAR_THE_BEND = 0.9
SHORTEST_LEG = 8
"""How many steps the upright leg takes at least, where it is not steep."""


@dataclass(frozen=True)
class LCurve:
    """The points (x, y) = (log ‖r‖, log ‖x‖) that belong to some `indices` of a path. x never rises, nor y falls."""

    x: Array
    y: Array
    indices: Steps

    def index_of(self, point: int | None) -> int | None:
        return None if point is None else int(self.indices[point])

    def turn_past(self, slope: float) -> int | None:
        """Return the point where the curve turns steeper than −slope: the deepest valley of ‖r‖^slope ‖x‖."""
        level = slope * self.x + self.y
        depth = depths(level)
        lowest_later = np.append(least_from_here(level), np.full(SHORTEST_LEG, np.inf))[SHORTEST_LEG:]
        visible = min(RIPPLE, VISIBLE_SHARE * float(np.ptp(self.y)))
        depth[depth < np.where(lowest_later < level, RIPPLE, visible)] = 0
        return int(np.argmax(depth)) if depth.any() else None

    @property
    def is_flat(self) -> bool:
        """Whether its slope from end to end is less steep than −½."""
        return bool(np.ptp(self.y) < CORNER_SLOPE * np.ptp(self.x))

    def corner(self) -> int | None:
        """Return the point where the slope passes −½, as Regińska (1996) has it.

        With much noise or a smoothness prior, the curve may be steeper than that from its start.
        """
        turns = map(self.turn_past, (CORNER_SLOPE,) if self.is_flat else (CORNER_SLOPE, *STEEPER_SLOPES))
        return next((turn for turn in turns if turn is not None), None)

    def corner_as_plotted(self) -> int | None:
        """Return the `corner`, unless a plot of a flat curve plainly bends elsewhere.

        On a photo ‖x‖ is mostly the mean brightness, and grows by a few percent. A plot stretches that to its height.
        """
        corner, width, height = self.corner(), np.ptp(self.x), np.ptp(self.y)
        if not self.is_flat or not height:
            return corner
        depth = depths(self.x / width + self.y / height)
        bend = int(np.argmax(depth))
        if depth[bend] < PLAIN_BEND or bend + SHORTEST_LEG >= len(depth):
            return corner
        if corner is None:
            return bend if 2 * bend < len(depth) else None
        return bend if depth[corner] < NEAR_THE_BEND * depth[bend] else corner


def lcurve_of(path: SolutionPath) -> LCurve | None:
    """Return a path's L-curve, or None if it has too few points.

    Only new lows of ‖r‖ and new highs of ‖x‖ move it. A residual that swings under momentum, or with rounding, would
    else make valleys on a level line.
    """
    norm = path.solution_norm
    is_kept = (norm > 0) & (path.residual_norm > 0)
    if len(norm) > 1 and norm[0] > OVERSHOOT * norm[1]:  # as Landweber's odd steps overshoot, they are left out
        is_kept &= norm <= least_from_here(norm)
    indices = np.flatnonzero(is_kept)
    if len(indices) < 3:
        return None
    x = np.log(np.minimum.accumulate(path.residual_norm[indices]))
    y = np.log(np.maximum.accumulate(norm[indices]))
    return LCurve(x, y, indices)


def lcurve(path: SolutionPath) -> int | None:
    """Choose the corner, where the fit stalls and ‖x‖ starts to grow."""
    curve = lcurve_of(path)
    if curve is None:
        return None
    if path.patience.trusts_a_rise:  # the upright leg is such a rise
        return curve.index_of(curve.corner_as_plotted())
    corner = curve.index_of(curve.corner())  # a run that zigzags or rings has passing bends
    return None if corner is None else path.if_passed(corner, path.solution_norm)


def reginska(path: SolutionPath) -> int | None:
    """Choose the point where the slope passes −½. After it ‖x‖ grows far faster than the fit improves."""
    curve = lcurve_of(path)
    return None if curve is None else curve.index_of(curve.turn_past(CORNER_SLOPE))


def depths(level: Array) -> Array:
    """Return how far each point lies below the lower of the highest points on its left and on its right."""
    rim = np.minimum(np.maximum.accumulate(level), -least_from_here(-level))
    return np.nan_to_num(rim - level, nan=0.0, posinf=0.0)


def least_from_here(values: Array) -> Array:
    """Return min(values[i:]) for each i."""
    return np.minimum.accumulate(values[::-1])[::-1]
