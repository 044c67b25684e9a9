"""Golub-Kahan bidiagonalization."""

import numpy as np

from solvers.krylov.projection import (
    COMPLETE,
    EXHAUSTED,
    LONG,
    ZERO_START,
    Orthogonalizer,
    Projection,
    breaks_down,
    first_coordinate,
)
from solvers.operators import Array, Operator, Progress, no_progress, norm


def golub_kahan(A: Operator, b: Array, steps: int, reorth: bool = True, progress: Progress = no_progress) -> Projection:
    """Project any A on K_k(AᵀA, Aᵀb), the space of LSQR (Paige and Saunders, 1982). T is lower bidiagonal.

    Notes:
        Keeping V orthogonal is enough for T to be right (Simon and Zha, 2000). So of a long U only the last two
        vectors are kept, which halves the time and the memory that the bases take.
    """
    m, n = A.shape
    most, keeps_U = min(steps, m, n), not reorth or min(m, n) < LONG
    V, U, T = np.empty((most, n)), np.empty((most + 1 if keeps_U else 2, m)), np.zeros((most + 1, most))
    transpose, for_V, for_U = A.T, Orthogonalizer(n, reorth), Orthogonalizer(m, reorth and keeps_U)

    def extend(basis: Array, keep_orthogonal: Orthogonalizer, row: int, product: Array, coupling: float) -> float:
        """Make the next basis vector from a product, and return its norm: 0 at a breakdown."""
        w = basis[row % len(basis)]
        np.multiply(basis[(row - 1) % len(basis)] if row else product, -coupling if row else 0.0, out=w)
        w += product
        length = keep_orthogonal(w, basis[:row])
        if breaks_down(length, norm(product), T[0, 0] + T[1, 0]) or (row == len(w) and reorth):
            w[:] = 0
            return 0.0
        w *= 1 / length
        return length

    made = 0
    beta = extend(U, for_U, 0, b, 0.0)
    while made < most and beta and (alpha := extend(V, for_V, made, transpose @ U[made % len(U)], beta)):
        T[made, made] = alpha
        T[made + 1, made] = beta = extend(U, for_U, made + 1, A @ V[made], alpha)
        made += 1
        progress(made / steps)
    status = ZERO_START if not made else COMPLETE if made == steps and beta else EXHAUSTED
    kept = U[: made + 1] if keeps_U else None
    return Projection(V[:made], kept, T[: made + 1, :made], first_coordinate(b, made + 1), status)
