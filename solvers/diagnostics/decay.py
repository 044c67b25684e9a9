"""The law by which A's singular values fall, if there is one, and its degree of ill-posedness."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from solvers.linalg.basics import EPS, Array
from solvers.linalg.lapack import fit_line

WELL_CONDITIONED = 2.0
"""The condition number below which nothing decays and nothing is ill-posed."""
CONSIDERABLE_RATE = 0.05
"""The least α for which exp(−αj) is severely ill-posed. The paper only says "α > 0 considerably"."""
DEEP_FALL = 1e8
"""The fall, within the first nine tenths of the spectrum, that makes a slower exponential severe too."""
TOLERANCE = 0.05
"""The share of a stretch's fall in log σ by which a law that fits may miss: a factor of 5 at most."""
LEAST_SHARE = 2 / 3
"""The share of the whole fall in log σ that a stretch must hold."""
END_POINTS = 21
"""How many places a stretch may start or end at."""


@dataclass(frozen=True)
class Decay:
    """A law σ_j ≈ scale · exp(−αj) or scale · j^(−α), for j from `first` to `count`.

    Attributes:
        within: The largest factor between the law and σ_j on that stretch.
        close: Whether the law fits. If not, it is only the better of two bad ones, and must not be named.
        degree: Of ill-posedness, by the paper's definition: "severely", "moderately" or "mildly". A spectrum that is
            not severe and follows no power law has the degree of the power law that comes nearest.
    """

    exponential: bool
    alpha: float
    scale: float
    first: int
    count: int
    within: float
    close: bool
    degree: str = ""

    def __call__(self, j: Array) -> Array:
        return self.scale * np.exp(-self.alpha * (j if self.exponential else np.log(j)))


def is_well_conditioned(sigma: Array) -> bool:
    return bool(sigma[0] < WELL_CONDITIONED * sigma[-1])


def fit_decay(sigma: Array) -> Decay | None:
    """Return the law that fits over the longest fall, or None if the values do not decay, or are too few.

    The second half of the spectrum is left out: it shows the discretization more than the problem. A law may also
    leave out a flat start, as phillips has, or the end, where cutting off a blur's tails takes over.
    """
    count = min(int(np.count_nonzero(sigma > 100 * EPS * sigma[0])), len(sigma) // 2)
    if count < 3 or is_well_conditioned(sigma) or sigma[0] < 1.01 * sigma[count - 1]:
        return None
    j, logs = np.arange(1.0, count + 1), np.log(sigma[:count])
    axes = {True: j, False: np.log(j)}

    def fit(exponential: bool, start: int, stop: int) -> Decay:
        x, y = axes[exponential][start:stop], logs[start:stop]
        slope, intercept = fit_line(x, y)
        miss = np.abs(y - slope * x - intercept).max()
        close = bool(miss <= TOLERANCE * (y[0] - y[-1]))
        return Decay(exponential, -slope, float(np.exp(intercept)), start + 1, stop, float(np.exp(miss)), close)

    tried = [(exponential, *ends) for exponential, x in axes.items() for ends in stretches(x, logs)]
    tried.sort(key=lambda each: logs[each[2] - 1] - logs[each[1]])
    law = next((law for each in tried if (law := fit(*each)).close), None)
    whole = fit(True, 0, count), fit(False, 0, count)
    nearest = min(whole, key=lambda each: np.std(logs + each.alpha * axes[each.exponential]))
    deep = sigma[0] >= DEEP_FALL * sigma[9 * len(sigma) // 10]
    if law is None and count < 8 and not deep:
        return None
    law = law or nearest
    if law.exponential and (deep or (law.close and round(law.alpha, 3) >= CONSIDERABLE_RATE)):
        return replace(law, degree="severely")
    power = whole[1] if law.exponential else law
    return replace(law, degree="moderately" if round(power.alpha, 2) > 1 else "mildly")


def stretches(x: Array, logs: Array) -> Iterator[tuple[int, int]]:
    """Yield the ends of the stretches that hold most of the fall, and half of the axis on which the law is a line."""
    ends = np.unique(np.searchsorted(x, np.linspace(x[0], x[-1], END_POINTS))).tolist()
    for first, last in combinations(ends, 2):
        is_long = last - first >= 2 and x[last] - x[first] >= (x[-1] - x[0]) / 2
        if is_long and logs[first] - logs[last] >= LEAST_SHARE * (logs[0] - logs[-1]):
            yield first, last + 1
