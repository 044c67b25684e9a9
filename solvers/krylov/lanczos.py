"""The Lanczos process, for a symmetric A. With q_1 = start / ‖start‖, its step k is

    w = A q_k − β_{k−1} q_{k−1},   α_k = q_kᵀw,   β_k q_{k+1} = w − α_k q_k.

Then A Q_k = Q_{k+1} T_k, where T_k has the α on its diagonal and the β on both sides of it.
"""

import numpy as np

from solvers.core.history import COMPLETE
from solvers.krylov.factorization import EXHAUSTED, ZERO_START, KrylovFactorization
from solvers.krylov.orthonormal_basis import OrthonormalBasis
from solvers.linalg.basics import Array, Operator, Progress, no_progress, norm


def lanczos(
    A: Operator, start: Array, steps: int, reorth: bool = True, progress: Progress = no_progress
) -> KrylovFactorization:
    """Return an orthonormal basis of K_k(A, start), and the tridiagonal matrix that A is in that basis."""
    n = len(start)
    most = min(steps, n)
    Q = OrthonormalBasis(most + 1, n, reorth)
    T = np.zeros((most + 1, most))

    beta = Q.start(start)
    k = 0
    while k < most and beta > 0:
        w = A @ Q[k]
        product_norm = norm(w)
        if k > 0:
            T[k - 1, k] = beta
            w -= beta * Q[k - 1]
        alpha = Q[k].dot(w)
        w -= alpha * Q[k]
        beta = Q.append(w, product_norm)  # Q[k + 1] = w / ‖w‖
        T[k, k], T[k + 1, k] = alpha, beta
        k += 1
        progress(k / steps)

    status = ZERO_START if k == 0 else EXHAUSTED if beta == 0 or k == n else COMPLETE
    return KrylovFactorization(V=Q.rows[:k], U=Q.rows, T=T[: k + 1, :k], status=status)
