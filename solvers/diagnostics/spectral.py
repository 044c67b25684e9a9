"""Diagnostics that compare a run with A's spectrum."""

import numpy as np

from solvers.linalg import lapack
from solvers.linalg.basics import Array, divide


def next_sigma(sigma: Array, steps: int) -> Array:
    """Return σ_{k+1} for k = 1, …, steps, and 0 past the last."""
    return np.append(sigma[1 : steps + 1], np.zeros(steps))[:steps]


def harmonic_ritz(T: Array) -> list[Array]:
    """Return the harmonic Ritz values θ_j of each Lanczos matrix T_k, largest magnitude first.

    They solve T_kᵀT_k y = θ H y, with H the square part of T_k. As R y = θ Q_1ᵀ y, for T_k = Q R and Q_1 the square
    part of Q, nothing is squared.
    """
    thetas = []
    for k in range(1, T.shape[1] + 1):
        Q, R = np.linalg.qr(T[: k + 1, :k])
        numerator, denominator = lapack.pencil_eigenvalues(R, Q[:k].T).real
        theta = divide(numerator, denominator, np.inf)
        thetas.append(theta[np.argsort(-np.abs(theta))])
    return thetas


def orthogonality_loss(V: Array) -> Array:
    """Return ‖I − V_kᵀV_k‖ for every k, for a basis in rows."""
    excess = V @ V.T - np.eye(len(V))
    return np.array([np.abs(lapack.eigvalsh(excess[:k, :k])).max() for k in range(1, len(V) + 1)])
