"""Diagnostics that compare a run with A's spectrum."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigvals

from solvers.operators import EPS, Array, divide

CONSIDERABLE_RATE = 0.1
"""The paper calls exp(−αj) severe for "α > 0 considerably". This is where we draw that line."""


def filter_factors(values: Array, b: Array, X: Array) -> Array:
    """f_i = λ_i (v_iᵀx) / (v_iᵀb) for each row x of X, and NaN where v_iᵀb = 0.

    This serves every method, and is stable where the product formula of Theorem 3.1 is not.
    """
    return divide(X * values, b, np.nan)


def tikhonov_filter(sigma: Array, damping: float) -> Array:
    """σ² / (σ² + λ²) for λ = damping."""
    return divide(sigma**2, sigma**2 + damping**2)


def harmonic_ritz(T: Array) -> list[Array]:
    """The harmonic Ritz values θ_j of each Lanczos matrix T_k, largest magnitude first.

    They solve T_kᵀT_k y = θ H y, with H the square part of T_k. As R y = θ Q_1ᵀ y, for T_k = Q R and Q_1 the square
    part of Q, nothing is squared.
    """
    thetas = []
    for k in range(1, T.shape[1] + 1):
        Q, R = np.linalg.qr(T[: k + 1, :k])
        numerator, denominator = eigvals(R, Q[:k].T, homogeneous_eigvals=True).real
        theta = divide(numerator, denominator, np.inf)
        thetas.append(theta[np.argsort(-np.abs(theta))])
    return thetas


def orthogonality_loss(V: Array) -> Array:
    """‖I − V_kᵀV_k‖ for every k, for a basis in rows."""
    excess = V @ V.T - np.eye(len(V))
    return np.array([np.abs(np.linalg.eigvalsh(excess[:k, :k])).max() for k in range(1, len(V) + 1)])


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
