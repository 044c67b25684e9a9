"""LSQR (Paige and Saunders, 1982), for any A:

    x_k = argmin ‖b − A x‖ over x in K_k(AᵀA, Aᵀb).

Golub-Kahan bidiagonalization from b gives A V_k = U_{k+1} B_k. For x = V_k y the residual is then
U_{k+1} (‖b‖ e_1 − B_k y). In exact arithmetic these are the iterates of CG on the normal equations, CGLS.
"""

from solvers.core.method import Card
from solvers.krylov.golub_kahan import golub_kahan
from solvers.krylov.least_squares import least_squares
from solvers.krylov.method import KrylovMethod, KrylovSolution
from solvers.linalg.basics import Array, Operator, Progress


def lsqr(A: Operator, b: Array, steps: int, reorth: bool, progress: Progress) -> KrylovSolution:
    """Run Golub-Kahan from b, and solve min ‖U_{k+1}ᵀb − B_k y‖ for each k."""
    factorization = golub_kahan(A, b, steps, reorth, progress)
    rhs = factorization.coordinates_of_start(b)
    return KrylovSolution(factorization, rhs, least_squares(factorization, rhs))


LISTING = """\
import numpy as np

def lsqr(A, b, steps):
    U = np.zeros((steps + 1, A.shape[0]))  # two bases, in rows
    V = np.zeros((steps, A.shape[1]))
    B = np.zeros((steps + 1, steps))  # bidiagonal
    U[0], beta = b / np.linalg.norm(b), 0
    for k in range(steps):
        v = A.T @ U[k] - beta * V[k - 1]
        v -= V.T @ (V @ v)  # reorthogonalize
        B[k, k] = alpha = np.linalg.norm(v)
        V[k] = v / alpha if alpha > 1e-13 * B.max() else 0
        u = A @ V[k] - alpha * U[k]
        u -= U.T @ (U @ u)
        B[k + 1, k] = beta = np.linalg.norm(u)
        U[k + 1] = u / beta if beta > 1e-13 * B.max() else 0
        y = np.linalg.lstsq(B[: k + 2, : k + 1], U[: k + 2] @ b)[0]
        yield V[: k + 1].T @ y
"""

METHOD = KrylovMethod(
    key="lsqr",
    label="LSQR",
    solve=lsqr,
    takes=("reorth", "smooth"),
    products=lambda k: 2 * k,
    error_falls_steadily=True,
    card=Card(
        formula=r"x_k = \operatorname{argmin}_{x \in \mathcal{K}_k(A^T A, A^T b)} \| b - A x \|",
        about="Conjugate gradients on the normal equations (CGLS), in a stable form. It takes a matrix of any shape.",
        cost="One product with A and one with Aᵀ for each step.",
        source="Paige and Saunders, 1982",
        listing=LISTING,
    ),
)
