"""The symmetric Lanczos process, and the two spaces it builds."""

import numpy as np

from solvers.krylov.projection import (
    COMPLETE,
    EXHAUSTED,
    ZERO_START,
    Projection,
    breaks_down,
    first_coordinate,
    orthogonalize,
    range_restricted,
)
from solvers.operators import Array, Operator, Progress, no_progress, norm


def lanczos(A: Operator, b: Array, steps: int, reorth: bool = True, progress: Progress = no_progress) -> Projection:
    """Project a symmetric A on K_k(A, b), the space of MINRES (Paige and Saunders, 1975). T is tridiagonal."""
    n = len(b)
    Q, T = np.empty((min(steps, n) + 1, n)), np.zeros((min(steps, n) + 1,) * 2)
    Q[0] = b / (np.linalg.norm(b) or 1.0)
    made, status = 0, COMPLETE if b.any() else ZERO_START
    beta = largest = 0.0
    while made < steps and status == COMPLETE:
        k, made = made, made + 1
        q, w = Q[k], Q[made]
        w[:] = A @ q
        product_norm = norm(w)
        largest = max(largest, product_norm)
        if k:
            w -= beta * Q[k - 1]
        T[k, k] = alpha = q.dot(w)
        w -= alpha * q
        beta = orthogonalize(w, Q[: made if reorth else 0])
        if breaks_down(beta, product_norm, largest) or (made == n and reorth):
            w[:], status = 0, EXHAUSTED
        else:
            w *= 1 / beta
            T[k + 1, k] = T[k, k + 1] = beta
            status = EXHAUSTED if made == n else COMPLETE
        progress(made / steps)
    return Projection(Q[:made], Q[: made + 1], T[: made + 1, :made], first_coordinate(b, made + 1), status)


def range_restricted_lanczos(
    A: Operator, b: Array, steps: int, reorth: bool = True, progress: Progress = no_progress
) -> Projection:
    """Project a symmetric A on K_k(A, Ab), the space of MR-II (Hanke, 1995)."""
    return range_restricted(lanczos(A, A @ b, steps, reorth, progress), b)
