"""The law by which A's singular values fall, and so its degree of ill-posedness."""

from dataclasses import dataclass

import numpy as np

from solvers.operators import EPS, Array

CONSIDERABLE_RATE = 0.1
"""The paper calls exp(−αj) severe for "α > 0 considerably". This is where we draw that line."""


@dataclass(frozen=True)
class Decay:
    """σ_j ≈ scale · exp(−αj) or scale · j^(−α), fitted to the first `count` singular values."""

    exponential: bool
    alpha: float
    scale: float
    count: int

    @property
    def degree(self) -> str:
        """The degree of ill-posedness, by the paper's definition: "severely", "moderately" or "mildly"."""
        return "severely" if self.exponential else "moderately" if round(self.alpha, 2) > 1 else "mildly"

    def __call__(self, j: Array) -> Array:
        return self.scale * np.exp(-self.alpha * (j if self.exponential else np.log(j)))


def fit_decay(sigma: Array) -> Decay | None:
    """Fit both laws of decay, and keep the closer. None if too few singular values stand above rounding.

    The second half of the spectrum is left out: it shows the discretization more than the problem.
    """
    count = min(int(np.count_nonzero(sigma > 100 * EPS * sigma[0])), len(sigma) // 2)
    if count < 3:
        return None
    j = np.arange(1.0, count + 1)

    def fit(exponential: bool) -> Decay:
        slope, intercept = np.polyfit(j if exponential else np.log(j), np.log(sigma[:count]), 1)
        return Decay(exponential, max(0.0, -float(slope)), float(np.exp(intercept)), count)

    fits = [fit(False), *(law for law in [fit(True)] if round(law.alpha, 2) >= CONSIDERABLE_RATE)]
    return min(fits, key=lambda law: float(np.linalg.norm(np.log(law(j) / sigma[:count]))))
