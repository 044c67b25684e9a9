"""The Arnoldi process, and the two spaces it builds."""

from solvers.krylov.projection import Projection, one_basis, range_restricted
from solvers.operators import Array, Operator, Progress, no_progress


def arnoldi(A: Operator, b: Array, steps: int, reorth: bool = True, progress: Progress = no_progress) -> Projection:
    """Project a square A on K_k(A, b), the space of GMRES (Saad and Schultz, 1986). T is upper Hessenberg.

    Without reorthogonalization, each vector gets one pass of modified Gram-Schmidt.
    """

    def gram_schmidt(w: Array, Q: Array, T: Array) -> None:
        for rows in [slice(None)] if reorth else [slice(j, j + 1) for j in range(len(Q))]:
            T[rows, -1] = Q[rows] @ w
            w -= T[rows, -1] @ Q[rows]

    return one_basis(gram_schmidt, A, b, steps, reorth, progress)


def range_restricted_arnoldi(
    A: Operator, b: Array, steps: int, reorth: bool = True, progress: Progress = no_progress
) -> Projection:
    """Project a square A on K_k(A, Ab), the space of RRGMRES (Calvetti, Lewis and Reichel, 2000)."""
    return range_restricted(arnoldi(A, A @ b, steps, reorth, progress), b)
