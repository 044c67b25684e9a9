"""Rules that choose one solution on a path: when to stop, and a hybrid's inner parameter.

Each returns the index of its choice, or None if it finds none.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from solvers.linalg.basics import Array
from solvers.rules.guess import guess_stop
from solvers.rules.lcurve import lcurve, reginska
from solvers.rules.path import SolutionPath

DISCREPANCY_FACTOR = 1.01
NEAR_THE_LEAST = 2
"""How many times its least value the GCV function may be at a minimum that counts."""
CHANCE = 1e-3
"""The probability below which a dip of the GCV function is not put down to chance."""
NEARLY_CLOSEST = 1.01
MOST_NORM_OVER_CORNER = 2.0
ROBUST_GCV_RISE = 1.5
"""The rise of the robust GCV function that leaves no doubt. It is far flatter than an error."""

Stops = dict[str, int | None]
"""For each stopping rule, the step that it picks, or None if it finds no stop."""


def best(path: SolutionPath) -> int | None:
    """Choose the solution with the smallest true error."""
    return None if path.error is None else int(np.argmin(path.error))


def discrepancy(path: SolutionPath) -> int | None:
    """Choose the first solution that fits the data to within the noise: Morozov's discrepancy principle."""
    if not path.noise_norm:
        return None
    fitting = np.flatnonzero(path.residual_norm <= DISCREPANCY_FACTOR * path.noise_norm)
    return int(fitting[0]) if len(fitting) else None


def gcv_function(residual_norm: Array, degrees_of_freedom: Array, rows: int) -> Array:
    """Return ‖r‖² / (m − Σ f_i)², with the real filter factors f_i. The step count is a poor measure of their sum."""
    left = rows - degrees_of_freedom
    return (residual_norm / np.where(left >= 0.5, left, np.nan)) ** 2


def credible_least(residual_norm: Array, degrees_of_freedom: Array, rows: int) -> float:
    """Return the least value of the GCV function that is not owed to chance.

    A Krylov method's filter factors can run wild, so their sum is not allowed to fall below a level that it has held
    for three steps. And with only ν degrees of freedom left, ‖r‖² is too small by a factor c with a probability of
    about c^(−ν/2).
    """
    held = sliding_window_view(np.pad(degrees_of_freedom, 1, "edge"), 3).min(axis=1)
    degrees = np.maximum(degrees_of_freedom, np.maximum.accumulate(held))
    allowance = CHANCE ** (-2 / np.maximum(rows - degrees, 0.5))
    return float(np.fmin.reduce(allowance * gcv_function(residual_norm, degrees, rows), initial=np.inf))


def gcv(path: SolutionPath, most_excess: float = np.inf) -> int | None:
    """Choose by generalized cross-validation (Golub, Heath and Wahba, 1979).

    The function is so flat after the turn that its global minimum often lies deep in the noise. So this takes the
    first minimum that lasts and is about as low, and then the first solution within two standard errors of it, and
    within the share `most_excess`.
    """
    degrees = path.degrees_of_freedom
    if degrees is None:
        return None
    values = gcv_function(path.residual_norm, degrees, path.rows)
    if np.isnan(values).all():
        return None
    least_before = np.fmin.accumulate(np.append(np.inf, values[:-1]))
    new_minima = np.flatnonzero(values < least_before)
    lasts = np.append(np.diff(new_minima) > 2 + new_minima[:-1] // 10, True)
    is_low = values[new_minima] <= NEAR_THE_LEAST * credible_least(path.residual_norm, degrees, path.rows)
    lowest = new_minima[lasts & is_low][0]
    standard_error = np.sqrt(2 * np.abs(degrees[lowest] - degrees)) / (path.rows - degrees[lowest])
    excess = np.minimum(2 * standard_error, most_excess)
    return path.if_passed(int(np.argmax(values <= values[lowest] * (1 + excess))), values)


def auto(path: SolutionPath) -> int | None:
    """Choose from the data alone, by the best means that the path has."""
    if path.pilot_distance is not None:
        return nearest_to_pilot(path, path.pilot_distance)
    if path.robust_gcv is not None:
        return first_lasting_minimum(path, path.robust_gcv)
    return guess_stop(path)


def nearest_to_pilot(path: SolutionPath, distance: Array) -> int | None:
    """Choose the first solution that is nearly the closest to the pilot solution, an estimate of x_true.

    If its norm is far above that at the L-curve's corner, the pilot has taken noise for signal, and the corner is used.
    """
    closest, corner = int(np.argmax(distance <= NEARLY_CLOSEST * distance.min())), reginska(path)
    if corner is not None and path.solution_norm[closest] > MOST_NORM_OVER_CORNER * path.solution_norm[corner]:
        return corner
    return path.if_passed(closest, distance)


def first_lasting_minimum(path: SolutionPath, values: Array) -> int | None:
    """Choose the first solution whose value is not undercut within the path's patience. NaNs are passed over.

    No later step can then move the choice.
    """
    known = np.flatnonzero(np.isfinite(values))
    if not len(known):
        return None
    least_so_far = np.minimum.accumulate(values[known])
    last_seen = np.searchsorted(known + 1, path.patience.horizon(known + 1)).clip(max=len(known) - 1)
    first = int(np.argmax(values[known] <= least_so_far[last_seen]))
    chosen = path.at(known + 1).if_passed(first, values[known], ROBUST_GCV_RISE)
    return None if chosen is None else int(known[chosen])


@dataclass(frozen=True)
class Rule:
    """A rule, with its name on the page."""

    label: str
    choose: Callable[[SolutionPath], int | None]


RULES = {
    "best": Rule("True error", best),
    "discrepancy": Rule("Discrepancy", discrepancy),
    "gcv": Rule("GCV", gcv),
    "lcurve": Rule("L-curve", lcurve),
    "auto": Rule("Auto", auto),
}
STOPPING_RULES = [key for key in RULES if key != "best"]


def choose_stops(path: SolutionPath) -> Stops:
    """Return the place on the path, counted from 1, at which each rule stops."""
    choices = {key: RULES[key].choose(path) if len(path.residual_norm) else None for key in STOPPING_RULES}
    return {key: None if index is None else index + 1 for key, index in choices.items()}
