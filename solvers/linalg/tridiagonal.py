"""The tridiagonal matrix of the Lanczos process without its basis, which is enough for a norm or a quadrature."""

from collections.abc import Callable, Iterator

import numpy as np

from solvers.linalg.basics import EPS, Array, Operator, Progress, norm
from solvers.linalg.decomposition import decompose
from solvers.linalg.lapack import top_eigenvalue_tridiagonal

MOST_STEPS = 400
STEPS_UNCHANGED = 8
"""For how many steps an estimate of the largest eigenvalue must stay the same."""


def lanczos_coefficients(product: Callable[[Array], Array], start: Array) -> Iterator[tuple[float, float]]:
    """Yield α_k and β_k, on and below the diagonal, for k = 1, 2, … The caller must stop where β_k is negligible.

    `product` multiplies by a symmetric matrix. Only the last two Lanczos vectors are kept.
    """
    previous, q = np.zeros_like(start), start / norm(start)
    beta = scale = 0.0
    while True:
        w = product(q) - beta * previous
        alpha = float(q @ w)
        w -= alpha * q
        scale = max(scale, abs(alpha)) or 1.0  # or the squares in the norm could overflow
        beta = scale * norm(w / scale)
        yield alpha, beta
        previous, q = q, w / beta


def largest_eigenvalue(A: Operator, row_scales: Array | float, progress: Progress) -> float:
    """Return the largest eigenvalue of AᵀWA, where W = diag(row_scales²).

    The start is nearly constant, like the top singular vector of a blur, whose neighbours crowd it. On a large blur
    the limit on the steps can leave the estimate slightly low, though far too little for an iteration to diverge.
    """
    transpose = A.T
    start = 1 + 0.01 * np.random.RandomState(0).standard_normal(A.shape[1])
    coefficients = lanczos_coefficients(lambda x: transpose @ (row_scales * (row_scales * (A @ x))), start)
    alphas, betas, estimates = list[float](), list[float](), list[float]()
    for k, (alpha, beta) in zip(range(MOST_STEPS), coefficients, strict=False):
        alphas.append(alpha)
        scale = max(alphas) or 1.0
        estimates.append(scale * top_eigenvalue_tridiagonal(np.divide(alphas, scale), np.divide(betas, scale)))
        betas.append(beta)
        has_converged = k >= STEPS_UNCHANGED and estimates[k] <= (1 + 64 * EPS) * estimates[k - STEPS_UNCHANGED]
        if has_converged or beta <= EPS * estimates[k]:
            break
        progress(k / MOST_STEPS)
    return estimates[-1]


def squared_norm_of(A: Operator, progress: Progress) -> float:
    """Return ‖A‖² = σ_1². A blur's top singular values crowd, so its fast transform is far quicker than Lanczos."""
    if getattr(A, "structure", None):
        return float(decompose(A).values[0]) ** 2
    return largest_eigenvalue(A, 1.0, progress)
