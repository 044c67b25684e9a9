"""The Arnoldi process, for any square A. With q_1 = start / ‖start‖, its step k is

    h_jk = q_jᵀA q_k for j ≤ k,   h_{k+1,k} q_{k+1} = A q_k − Σ_j h_jk q_j.

Then A Q_k = Q_{k+1} H_k, where H_k is upper Hessenberg. For a symmetric A it is the Lanczos process.
"""

import numpy as np

from solvers.core.history import COMPLETE
from solvers.krylov.factorization import EXHAUSTED, ZERO_START, KrylovFactorization
from solvers.krylov.orthonormal_basis import OrthonormalBasis
from solvers.linalg.basics import Array, Operator, Progress, no_progress, norm


def arnoldi(
    A: Operator, start: Array, steps: int, reorth: bool = True, progress: Progress = no_progress
) -> KrylovFactorization:
    """Return an orthonormal basis of K_k(A, start), and the Hessenberg matrix that A is in that basis."""
    n = len(start)
    most = min(steps, n)
    Q = OrthonormalBasis(most + 1, n, reorth)
    H = np.zeros((most + 1, most))

    length = Q.start(start)
    k = 0
    while k < most and length > 0:
        w = A @ Q[k]
        product_norm = norm(w)
        if reorth:  # classical Gram-Schmidt is faster, and `append` repeats it where that is needed
            H[: k + 1, k] = Q.rows @ w
            w -= H[: k + 1, k] @ Q.rows
        else:  # modified Gram-Schmidt
            for j in range(k + 1):
                H[j, k] = Q[j].dot(w)
                w -= H[j, k] * Q[j]
        length = Q.append(w, product_norm)  # Q[k + 1] = w / ‖w‖
        H[k + 1, k] = length
        k += 1
        progress(k / steps)

    status = ZERO_START if k == 0 else EXHAUSTED if length == 0 or k == n else COMPLETE
    return KrylovFactorization(V=Q.rows[:k], U=Q.rows, T=H[: k + 1, :k], status=status)
