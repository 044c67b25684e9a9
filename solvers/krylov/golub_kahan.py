"""Golub-Kahan bidiagonalization, for any A. With β_1 u_1 = b, its step k is

    α_k v_k = Aᵀu_k − β_k v_{k−1},   β_{k+1} u_{k+1} = A v_k − α_k u_k.

Then A V_k = U_{k+1} B_k, where B_k has the α on its diagonal and the β below it.
"""

import numpy as np

from solvers.core.history import COMPLETE
from solvers.krylov.factorization import EXHAUSTED, ZERO_START, KrylovFactorization
from solvers.krylov.orthonormal_basis import LONG, OrthonormalBasis
from solvers.linalg.basics import Array, Operator, Progress, no_progress, norm


def golub_kahan(
    A: Operator, b: Array, steps: int, reorth: bool = True, progress: Progress = no_progress
) -> KrylovFactorization:
    """Return A V_k = U_{k+1} B_k, where V_k is an orthonormal basis of K_k(AᵀA, Aᵀb) and B_k is lower bidiagonal.

    Keeping V orthogonal is enough for B to be right (Simon and Zha, 2000). So of a long U only the last two vectors
    are kept, which halves the time and the memory that the bases take.
    """
    m, n = A.shape
    max_steps = min(steps, m, n)
    keeps_U = not reorth or min(m, n) < LONG
    U = OrthonormalBasis(max_steps + 1, m, reorth) if keeps_U else OrthonormalBasis(2, m, reorth=False)
    V = OrthonormalBasis(max_steps, n, reorth)
    B = np.zeros((max_steps + 1, max_steps))
    transpose = A.T

    beta = U.append(b)
    k = 0
    while k < max_steps and beta > 0:
        w = transpose @ U[k]
        product_norm = norm(w)
        if k > 0:
            w -= beta * V[k - 1]
        alpha = V.append(w, product_norm)  # V[k] = w / ‖w‖
        if alpha == 0:
            break

        w = A @ V[k]
        product_norm = norm(w)
        w -= alpha * U[k]
        beta = U.append(w, product_norm)  # U[k + 1] = w / ‖w‖
        B[k, k], B[k + 1, k] = alpha, beta
        k += 1
        progress(k / steps)

    status = ZERO_START if k == 0 else EXHAUSTED if beta == 0 or k < steps else COMPLETE
    return KrylovFactorization(V=V.rows[:k], U=U.rows if keeps_U else None, T=B[: k + 1, :k], status=status)
