"""Conjugate gradients (Hestenes and Stiefel, 1952), for a symmetric A:

    x_k lies in K_k(A, b), and b − A x_k is orthogonal to that space.

With the Lanczos process from b, this Galerkin condition is a square system: T_k without its last row, times y, equals
‖b‖ e_1. In this form the run goes on where A is not positive definite, and the usual recurrences could break down.
"""

import numpy as np

from solvers.core.method import Card
from solvers.krylov.factorization import KrylovFactorization
from solvers.krylov.lanczos import lanczos
from solvers.krylov.least_squares import solve_leading_blocks, triangularize
from solvers.krylov.method import KrylovMethod, KrylovSolution
from solvers.krylov.orthonormal_basis import BREAKDOWN
from solvers.linalg.basics import Array, Operator, Progress


def cg(A: Operator, b: Array, steps: int, reorth: bool, progress: Progress) -> KrylovSolution:
    """Run Lanczos from b, and solve the square part of T_k y = ‖b‖ e_1 for each k."""
    factorization = lanczos(A, b, steps, reorth, progress)
    rhs = factorization.coordinates_of_start(b)
    return KrylovSolution(factorization, rhs, galerkin(factorization, rhs))


def galerkin(factorization: KrylovFactorization, rhs: Array) -> Array:
    """Return the solutions of the square systems, in rows. Where one is singular, its step keeps the one before."""
    R, g, cosines = triangularize(factorization, rhs)
    exists = cosines > BREAKDOWN
    # The square system lacks only the last Givens rotation, so y_k ends in MINRES's last entry over the cosine squared.
    Y = solve_leading_blocks(R, g, last_entries=g / np.where(exists, cosines, 1) ** 2)
    for k in np.flatnonzero(~exists):
        Y[k] = Y[k - 1] if k else 0
    return Y


LISTING = """\
import numpy as np

def cg(A, b, steps):
    x, r, p = np.zeros(len(b)), b, b
    R = np.zeros((steps, len(b)))  # the residuals, normalized
    for k in range(steps):
        if np.linalg.norm(r) <= 1e-14 * np.linalg.norm(b):
            return
        R[k] = r / np.linalg.norm(r)
        Ap = A @ p
        alpha = (r @ r) / (p @ Ap)
        x = x + alpha * p
        new_r = r - alpha * Ap
        new_r -= R.T @ (R @ new_r)  # reorthogonalize
        p = new_r + (new_r @ new_r) / (r @ r) * p
        r = new_r
        yield x
"""

METHOD = KrylovMethod(
    key="cg",
    label="CG",
    solve=cg,
    same_basis_as="minres",
    needs=("symmetric",),
    takes=("reorth",),
    products=lambda k: k,
    card=Card(
        formula=r"x_k \in \mathcal{K}_k(A, b), \quad b - A x_k \perp \mathcal{K}_k(A, b)",
        about="Conjugate gradients search the space of MINRES. For a positive definite A they minimize xᵀAx − 2bᵀx "
        "there. For any other, the run goes on through negative curvature, and the error may jump.",
        cost="One product with A for each step.",
        source="Hestenes and Stiefel, 1952",
        listing=LISTING,
        listing_note="This listing has the usual recurrences, which cannot go on where pᵀAp is exactly 0.",
    ),
)
