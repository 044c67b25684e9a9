"""Golub-Kahan bidiagonalization."""

import numpy as np

from solvers.krylov.projection import (
    COMPLETE,
    EXHAUSTED,
    ZERO_START,
    Projection,
    breaks_down,
    first_coordinate,
    orthogonalize,
)
from solvers.operators import Array, Operator, Progress, no_progress, norm


def golub_kahan(A: Operator, b: Array, steps: int, reorth: bool = True, progress: Progress = no_progress) -> Projection:
    """Project any A on K_k(AᵀA, Aᵀb), the space of LSQR (Paige and Saunders, 1982). T is lower bidiagonal."""
    m, n = A.shape
    most = min(steps, m, n)
    V, U, T = np.empty((most, n)), np.empty((most + 1, m)), np.zeros((most + 1, most))
    transpose = A.T

    def extend(basis: Array, row: int, product: Array, coupling: float) -> float:
        """Make the next basis vector from a product, and return its norm: 0 at a breakdown."""
        w = basis[row]
        w[:] = product
        product_norm = norm(w)
        if row:
            w -= coupling * basis[row - 1]
        length = orthogonalize(w, basis[: row if reorth else 0])
        if breaks_down(length, product_norm, T[0, 0] + T[1, 0]) or (row == len(w) and reorth):
            w[:] = 0
            return 0.0
        w *= 1 / length
        return length

    made = 0
    beta = extend(U, 0, b, 0.0)
    while made < most and beta and (alpha := extend(V, made, transpose @ U[made], beta)):
        T[made, made] = alpha
        T[made + 1, made] = beta = extend(U, made + 1, A @ V[made], alpha)
        made += 1
        progress(made / steps)
    status = ZERO_START if not made else COMPLETE if made == steps and beta else EXHAUSTED
    return Projection(V[:made], U[: made + 1], T[: made + 1, :made], first_coordinate(b, made + 1), status)
