"""The Arnoldi process, for any square A. With v_1 = start / ‖start‖, its step k is

    h_jk = v_jᵀA v_k for j ≤ k,   h_{k+1,k} v_{k+1} = A v_k − Σ_j h_jk v_j.

Then A V_k = V_{k+1} H_k, where H_k is upper Hessenberg. For a symmetric A it is the Lanczos process.
"""

import numpy as np

from solvers.core.history import COMPLETE
from solvers.krylov.factorization import EXHAUSTED, ZERO_START, KrylovFactorization
from solvers.krylov.orthonormal_basis import OrthonormalBasis
from solvers.linalg.basics import Array, Operator, Progress, no_progress, norm


def arnoldi(
    A: Operator, start: Array, steps: int, reorth: bool = True, progress: Progress = no_progress
) -> KrylovFactorization:
    """Return A V_k = V_{k+1} H_k, where V_k is an orthonormal basis of K_k(A, start) and H_k is Hessenberg."""
    n = len(start)
    max_steps = min(steps, n)
    V = OrthonormalBasis(max_steps + 1, n, reorth)
    H = np.zeros((max_steps + 1, max_steps))

    length = V.start(start)
    k = 0
    while k < max_steps and length > 0:
        w = A @ V[k]
        product_norm = norm(w)
        if reorth:  # classical Gram-Schmidt is faster, and `append` repeats it where that is needed
            H[: k + 1, k] = V.rows @ w
            w -= H[: k + 1, k] @ V.rows
        else:  # modified Gram-Schmidt
            for j in range(k + 1):
                H[j, k] = V[j].dot(w)
                w -= H[j, k] * V[j]
        length = V.append(w, product_norm)  # V[k + 1] = w / ‖w‖
        H[k + 1, k] = length
        k += 1
        progress(k / steps)

    status = ZERO_START if k == 0 else EXHAUSTED if length == 0 or k == n else COMPLETE
    return KrylovFactorization(V=V.rows[:k], U=V.rows, T=H[: k + 1, :k], status=status)
