"""The Lanczos process, for a symmetric A. With v_1 = start / ‖start‖, its step k is

    w = A v_k − β_{k−1} v_{k−1},   α_k = v_kᵀw,   β_k v_{k+1} = w − α_k v_k.

Then A V_k = V_{k+1} T_k, where T_k has the α on its diagonal and the β on both sides of it.
"""

import numpy as np

from solvers.core.history import COMPLETE
from solvers.krylov.factorization import EXHAUSTED, ZERO_START, KrylovFactorization
from solvers.krylov.orthonormal_basis import OrthonormalBasis
from solvers.linalg.basics import Array, Operator, Progress, no_progress, norm


def lanczos(
    A: Operator, start: Array, steps: int, reorth: bool = True, progress: Progress = no_progress
) -> KrylovFactorization:
    """Return A V_k = V_{k+1} T_k, where V_k is an orthonormal basis of K_k(A, start) and T_k is tridiagonal."""
    n = len(start)
    max_steps = min(steps, n)
    V = OrthonormalBasis(max_steps + 1, n, reorth)
    T = np.zeros((max_steps + 1, max_steps))

    beta = V.start(start)
    k = 0
    while k < max_steps and beta > 0:
        w = A @ V[k]
        product_norm = norm(w)
        if k > 0:
            T[k - 1, k] = beta
            w -= beta * V[k - 1]
        alpha = V[k].dot(w)
        w -= alpha * V[k]
        beta = V.append(w, product_norm)  # V[k + 1] = w / ‖w‖
        T[k, k], T[k + 1, k] = alpha, beta
        k += 1
        progress(k / steps)

    status = ZERO_START if k == 0 else EXHAUSTED if beta == 0 or k == n else COMPLETE
    return KrylovFactorization(V=V.rows[:k], U=V.rows, T=T[: k + 1, :k], status=status)
