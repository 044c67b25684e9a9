"""The symmetric Lanczos process, and the two spaces it builds."""

from solvers.krylov.projection import Projection, one_basis, range_restricted
from solvers.operators import Array, Operator, Progress, no_progress


def lanczos(A: Operator, b: Array, steps: int, reorth: bool = True, progress: Progress = no_progress) -> Projection:
    """Project a symmetric A on K_k(A, b), the space of MINRES (Paige and Saunders, 1975). T is tridiagonal."""
    return one_basis(three_terms, A, b, steps, reorth, progress)


def three_terms(w: Array, Q: Array, T: Array) -> None:
    if len(Q) > 1:
        T[-2, -1] = T[-1, -2]
        w -= T[-2, -1] * Q[-2]
    T[-1, -1] = Q[-1].dot(w)
    w -= T[-1, -1] * Q[-1]


def range_restricted_lanczos(
    A: Operator, b: Array, steps: int, reorth: bool = True, progress: Progress = no_progress
) -> Projection:
    """Project a symmetric A on K_k(A, Ab), the space of MR-II (Hanke, 1995)."""
    return range_restricted(lanczos(A, A @ b, steps, reorth, progress), b)
