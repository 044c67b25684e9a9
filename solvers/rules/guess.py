"""Auto's last resort, for iterates that have no pilot and cannot be made again from other data."""

import math

import numpy as np

from solvers.linalg.basics import Array
from solvers.rules.lcurve import lcurve
from solvers.rules.path import SolutionPath

SIGNIFICANT_DROP = 16
WITHIN_GUESS = 0.9
ORDER = 8
MEDIAN_OF_NORMAL = 0.6745
"""The median of |z| for a standard normal z."""
LARGEST_SHARE = 0.1
LARGEST_SAMPLE = 2**17


def guess_stop(path: SolutionPath) -> int | None:
    """Choose the last solution, up to the L-curve's corner, that lowered ‖r‖² by more than fitting noise would.

    Under a mild blur ‖r‖ falls for ever, so an earlier one is taken if it already fits the data to within their noise.
    """
    corner = lcurve(path)
    squares = path.residual_norm[: None if corner is None else corner + 1] ** 2
    earlier = squares[15 * np.arange(len(squares)) // 16]  # a slow method's single steps are never significant
    significant = np.flatnonzero(earlier - squares > SIGNIFICANT_DROP / path.rows * squares)
    last = int(significant[-1]) if len(significant) else 0
    fitting = np.flatnonzero(path.residual_norm[:last] <= WITHIN_GUESS * (path.noise_guess or 0))
    if len(fitting):
        return int(fitting[0])
    return last if corner is not None else path.if_passed(last, path.residual_norm)


def guess_noise(b: Array) -> float | None:
    """Estimate ‖e‖ for white noise, from the median of b's high-order differences, in which a smooth signal cancels.

    Return None unless b is mostly smooth.
    """
    if len(b) < 4 * ORDER:
        return None
    differences = np.diff(b[max(0, len(b) - LARGEST_SAMPLE) // 2 :][:LARGEST_SAMPLE], ORDER)
    guess = np.median(np.abs(differences)) / MEDIAN_OF_NORMAL * math.sqrt(len(b) / math.comb(2 * ORDER, ORDER))
    return float(guess) if guess <= LARGEST_SHARE * np.linalg.norm(b) else None
