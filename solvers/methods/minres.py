"""MINRES (Paige and Saunders, 1975), for a symmetric A:

    x_k = argmin ‖b − A x‖ over x in K_k(A, b) = span(b, Ab, …, A^(k−1) b).

The Lanczos process from b gives A V_k = V_{k+1} T_k. For x = V_k y the residual is then V_{k+1} (‖b‖ e_1 − T_k y),
so y_k solves a least-squares problem with k + 1 rows.

The noisy b is itself the first basis vector, so raw noise enters every iterate. MR-II, in mr2.py, starts from Ab.
"""

from solvers.core.method import Card
from solvers.krylov.lanczos import lanczos
from solvers.krylov.least_squares import least_squares
from solvers.krylov.method import KrylovMethod, KrylovSolution
from solvers.linalg.basics import Array, Operator, Progress


def minres(A: Operator, b: Array, steps: int, reorth: bool, progress: Progress) -> KrylovSolution:
    """Run Lanczos from b, and solve min ‖V_{k+1}ᵀb − T_k y‖ for each k."""
    factorization = lanczos(A, b, steps, reorth, progress)
    rhs = factorization.coordinates_of_start(b)
    return KrylovSolution(factorization, rhs, least_squares(factorization, rhs))


LANCZOS_LISTING = """\
import numpy as np

def least_residual(A, b, steps, start):
    V = np.zeros((steps + 1, len(b)))  # Lanczos vectors, in rows
    T = np.zeros((steps + 1, steps + 1))  # tridiagonal
    V[0], beta = start / np.linalg.norm(start), 0
    for k in range(steps):
        w = A @ V[k] - beta * V[k - 1]
        T[k, k] = alpha = V[k] @ w
        w -= alpha * V[k]
        w -= V.T @ (V @ w)  # reorthogonalize
        T[k + 1, k] = T[k, k + 1] = beta = np.linalg.norm(w)
        V[k + 1] = w / beta if beta > 1e-13 * abs(T).max() else 0
        y = np.linalg.lstsq(T[: k + 2, : k + 1], V[: k + 2] @ b)[0]
        yield V[: k + 1].T @ y
"""
LISTING = f"""{LANCZOS_LISTING}
def minres(A, b, steps):
    start = b
    yield from least_residual(A, b, steps, start)
"""

METHOD = KrylovMethod(
    key="minres",
    label="MINRES",
    solve=minres,
    needs=("symmetric",),
    takes=("reorth", "smooth"),
    products=lambda k: k,
    error_falls_steadily=True,
    card=Card(
        formula=r"x_k = \operatorname{argmin}_{x \in \mathcal{K}_k(A, b)} \| b - A x \|",
        about="The least residual in the space of b, Ab, A²b, … The noisy b is itself the first basis vector.",
        cost="One product with A for each step.",
        source="Paige and Saunders, 1975",
        listing=LISTING,
        marked="start = b",
        listing_note="MR-II is the same code, but starts from Ab.",
        see_also="mr2",
    ),
)
