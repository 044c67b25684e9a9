"""The size of the noise, read off the data alone where they are smooth."""

import math

import numpy as np

from solvers.linalg.basics import Array

ORDER = 8
MEDIAN_OF_NORMAL = 0.6745
"""The median of |z| for a standard normal z."""
LARGEST_SHARE = 0.1
LARGEST_SAMPLE = 2**17


def guess_noise(b: Array, columns: int) -> float | None:
    """Estimate ‖e‖ for white noise, from the median of b's high-order differences, in which a smooth signal cancels.

    Return None unless A is square, as a blur is, and b is mostly smooth. A sinogram's own edges would pass for noise.
    """
    if len(b) != columns or len(b) < 4 * ORDER:
        return None
    differences = np.diff(b[max(0, len(b) - LARGEST_SAMPLE) // 2 :][:LARGEST_SAMPLE], ORDER)
    guess = np.median(np.abs(differences)) / MEDIAN_OF_NORMAL * math.sqrt(len(b) / math.comb(2 * ORDER, ORDER))
    return float(guess) if guess <= LARGEST_SHARE * np.linalg.norm(b) else None
