"""The corner of the L-curve, which is the curve (log ‖r‖, log ‖x‖)."""

import numpy as np

from solvers.linalg.basics import Array
from solvers.rules.path import SolutionPath

OVERSHOOT = 1.05
CORNER_SLOPE = 0.5
LEAST_DEPTH = 1e-5
RIPPLE = 0.03
"""The depth below which a valley does not count, if the curve goes on for a leg and then lies lower."""
PLAIN_BEND = 0.25
"""How deep a bend must be, on a plot that the curve fills, where a right angle has the depth 1."""
SHARP_BEND = 0.5
"""How deep a bend must be in a steep curve, whose upright leg is often a staircase."""
NEAR_THE_BEND = 0.9
SHORTEST_LEG = 8
"""How many steps each side of an L takes at least."""


def lcurve(path: SolutionPath) -> int | None:
    """Choose the corner: where the curve's slope passes −½, unless a plot of it plainly bends elsewhere.

    On a photo ‖x‖ is mostly the mean brightness and grows by a few percent. A plot stretches that to its full height,
    and shows a bend where the slope is nowhere near −½. Under a smoothness prior the curve may be steeper than −½ from
    its start. TV has no corner: it does not keep ‖x‖ small, and its curve is a scribble.
    """
    norm, steady = path.solution_norm, np.arange(len(path.solution_norm))
    if len(norm) > 1 and norm[0] > OVERSHOOT * norm[1]:  # as Landweber's odd steps overshoot, they are left out
        steady = np.flatnonzero(norm <= least_from_here(norm))
    if len(steady) < 3 or path.variation is not None:
        return None
    with np.errstate(divide="ignore", invalid="ignore"):
        x, y = np.log(path.residual_norm[steady]), np.log(np.maximum.accumulate(norm[steady]))
        corner, width, height = deepest_valley(CORNER_SLOPE * x + y), np.ptp(x), np.ptp(y)
        as_plotted = depths(x / width + y / height)
    bend = int(np.argmax(as_plotted))
    is_flat, depth = height < CORNER_SLOPE * width, as_plotted[bend] * (bend + SHORTEST_LEG < len(x))
    if corner is None:
        corner = bend if depth >= (PLAIN_BEND if is_flat else SHARP_BEND) else None
    elif is_flat and depth >= PLAIN_BEND and as_plotted[corner] < NEAR_THE_BEND * depth:
        corner = bend
    return None if corner is None else int(steady[corner])


def deepest_valley(level: Array) -> int | None:
    """Return the bottom of the deepest valley that is no ripple. For ‖r‖^½ ‖x‖ this is Regińska's corner (1996)."""
    depth = depths(level)
    lowest_later = np.append(least_from_here(level), np.full(SHORTEST_LEG, np.inf))[SHORTEST_LEG:]
    depth[depth < np.where(lowest_later < level, RIPPLE, LEAST_DEPTH)] = 0
    return int(np.argmax(depth)) if depth.any() else None


def depths(level: Array) -> Array:
    """Return how far each point lies below the lower of the highest points on its left and on its right."""
    rim = np.minimum(np.maximum.accumulate(level), -least_from_here(-level))
    return np.nan_to_num(rim - level, nan=0.0, posinf=0.0)


def least_from_here(values: Array) -> Array:
    """Return min(values[i:]) for each i."""
    return np.minimum.accumulate(values[::-1])[::-1]
