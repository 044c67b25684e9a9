"""The Arnoldi process, and the two spaces it builds."""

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


def arnoldi(A: Operator, b: Array, steps: int, reorth: bool = True, progress: Progress = no_progress) -> Projection:
    """Project a square A on K_k(A, b), the space of GMRES (Saad and Schultz, 1986). T is upper Hessenberg.

    Without reorthogonalization, each vector gets one pass of modified Gram-Schmidt.
    """
    n = len(b)
    Q, T = np.empty((min(steps, n) + 1, n)), np.zeros((min(steps, n) + 1,) * 2)
    Q[0] = b / (np.linalg.norm(b) or 1.0)
    made, status = 0, COMPLETE if b.any() else ZERO_START
    largest = 0.0
    while made < steps and status == COMPLETE:
        k, made = made, made + 1
        w = Q[made]
        w[:] = A @ Q[k]
        product_norm = norm(w)
        largest = max(largest, product_norm)
        for rows in [slice(made)] if reorth else [slice(j, j + 1) for j in range(made)]:
            T[rows, k] = Q[rows] @ w
            w -= T[rows, k] @ Q[rows]
        length = orthogonalize(w, Q[: made if reorth else 0])
        if breaks_down(length, product_norm, largest) or (made == n and reorth):
            w[:], status = 0, EXHAUSTED
        else:
            w /= length
            T[made, k] = length
            status = EXHAUSTED if made == n else COMPLETE
        progress(made / steps)
    return Projection(Q[:made], Q[: made + 1], T[: made + 1, :made], first_coordinate(b, made + 1), status)


def range_restricted_arnoldi(
    A: Operator, b: Array, steps: int, reorth: bool = True, progress: Progress = no_progress
) -> Projection:
    """Project a square A on K_k(A, Ab), the space of RRGMRES (Calvetti, Lewis and Reichel, 2000)."""
    return range_restricted(arnoldi(A, A @ b, steps, reorth, progress), b)
