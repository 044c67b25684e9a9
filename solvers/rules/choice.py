"""Rules that choose one solution on a path: when to stop, and a hybrid's inner parameter.

Each returns the index of its choice, or None if it finds none.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvers.linalg.basics import Array
from solvers.rules.lcurve import lcurve
from solvers.rules.path import SolutionPath
from solvers.rules.quasi_optimality import quasi_optimal

DISCREPANCY_FACTOR = 1.01
SIGNIFICANT_DROP = 16
NEARLY_CLOSEST = 1.01
MOST_NORM_OVER_CORNER = 2.0
WITHIN_GUESS = 0.9


def unless_last(index: int, path: SolutionPath) -> int | None:
    """Return the index, or None if it ends a path that goes on. A minimum there is no evidence of a turn."""
    return index if path.complete or index < len(path.residual_norm) - 1 else None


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


def gcv(path: SolutionPath) -> int | None:
    """Choose by generalized cross-validation (Golub, Heath and Wahba, 1979).

    The function is so flat after the turn that its global minimum often lies deep in the noise. So this takes the
    first minimum that lasts, and then the first solution within two standard errors of it.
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
    lowest = new_minima[lasts][0]
    standard_error = np.sqrt(2 * np.abs(degrees[lowest] - degrees)) / (path.rows - degrees[lowest])
    return unless_last(int(np.argmax(values <= values[lowest] * (1 + 2 * standard_error))), path)


def auto(path: SolutionPath) -> int | None:
    """Choose the first solution that is nearly the closest to the pilot solution, an estimate of x_true.

    If its norm is far above that at the L-curve's corner, the pilot has taken noise for signal, and the corner is used.

    With no pilot it is the last solution, up to the corner, that lowered ‖r‖² by more than fitting noise would. Under a
    mild blur ‖r‖ falls for ever, so an earlier solution is taken if it already fits the data to within their roughness.
    """
    if path.speed is not None:
        return quasi_optimal(path)
    corner = lcurve(path)
    if path.pilot_distance is not None:
        closest = int(np.argmax(path.pilot_distance <= NEARLY_CLOSEST * path.pilot_distance.min()))
        if corner is not None and path.solution_norm[closest] > MOST_NORM_OVER_CORNER * path.solution_norm[corner]:
            return corner
        return unless_last(closest, path)
    squares = path.residual_norm[: None if corner is None else corner + 1] ** 2
    earlier = squares[15 * np.arange(len(squares)) // 16]  # a slow method's single steps are never significant
    significant = np.flatnonzero(earlier - squares > SIGNIFICANT_DROP / path.rows * squares)
    last = int(significant[-1]) if len(significant) else 0
    fitting = np.flatnonzero(path.residual_norm[:last] <= WITHIN_GUESS * (path.noise_guess or 0))
    return int(fitting[0]) if len(fitting) else unless_last(last, path)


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


def stops(path: SolutionPath) -> dict[str, int | None]:
    """Return the step, counted from 1, at which each rule stops, or None if it finds no stop."""
    choices = {key: RULES[key].choose(path) if len(path.residual_norm) else None for key in STOPPING_RULES}
    return {key: None if index is None else index + 1 for key, index in choices.items()}
