"""GMRES (Saad and Schultz, 1986), for any square A:

    x_k = argmin ‖b − A x‖ over x in K_k(A, b).

It is MINRES with the Arnoldi process in place of Lanczos, so A V_k = V_{k+1} H_k with a Hessenberg H_k.
"""

from solvers.core.method import Card
from solvers.krylov.arnoldi import arnoldi
from solvers.krylov.least_squares import least_squares
from solvers.krylov.method import KrylovMethod, KrylovSolution
from solvers.linalg.basics import Array, Operator, Progress


def gmres(A: Operator, b: Array, steps: int, reorth: bool, progress: Progress) -> KrylovSolution:
    """Run Arnoldi from b, and solve min ‖V_{k+1}ᵀb − H_k y‖ for each k."""
    factorization = arnoldi(A, b, steps, reorth, progress)
    rhs = factorization.coordinates_of_start(b)
    return KrylovSolution(factorization, rhs, least_squares(factorization, rhs))


ARNOLDI_LISTING = """\
import numpy as np

def least_residual(A, b, steps, start):
    V = np.zeros((steps + 1, len(b)))  # Arnoldi vectors, in rows
    H = np.zeros((steps + 1, steps))  # Hessenberg
    V[0] = start / np.linalg.norm(start)
    for k in range(steps):
        w = A @ V[k]
        H[:, k] = V @ w
        w = w - V.T @ H[:, k]
        w -= V.T @ (V @ w)  # reorthogonalize
        H[k + 1, k] = beta = np.linalg.norm(w)
        V[k + 1] = w / beta if beta > 1e-13 * abs(H).max() else 0
        y = np.linalg.lstsq(H[: k + 2, : k + 1], V[: k + 2] @ b)[0]
        yield V[: k + 1].T @ y
"""
LISTING = f"""{ARNOLDI_LISTING}
def gmres(A, b, steps):
    start = b
    yield from least_residual(A, b, steps, start)
"""

METHOD = KrylovMethod(
    key="gmres",
    label="GMRES",
    solve=gmres,
    needs=("square",),
    takes=("reorth",),
    products=lambda k: k,
    error_falls_steadily=True,
    card=Card(
        formula=r"x_k = \operatorname{argmin}_{x \in \mathcal{K}_k(A, b)} \| b - A x \|",
        about="MINRES for any square A. It needs no Aᵀ, and works only if b, Ab, A²b, … resemble the solution.",
        cost="One product with A for each step, and the whole basis must be kept.",
        source="Saad and Schultz, 1986",
        listing=LISTING,
        marked="start = b",
        listing_note="RRGMRES is the same code, but starts from Ab.",
        see_also="rrgmres",
    ),
)
