"""Range-restricted GMRES (Calvetti, Lewis and Reichel, 2000), for any square A:

    x_k = argmin ‖b − A x‖ over x in K_k(A, Ab).

It is MR-II with the Arnoldi process in place of Lanczos.
"""

from solvers.core.method import Card
from solvers.krylov.arnoldi import arnoldi
from solvers.krylov.least_squares import least_squares
from solvers.krylov.method import KrylovMethod, KrylovSolution
from solvers.linalg.basics import Array, Operator, Progress
from solvers.methods.gmres import ARNOLDI_LISTING


def rrgmres(A: Operator, b: Array, steps: int, reorth: bool, progress: Progress) -> KrylovSolution:
    """Run Arnoldi from Ab, and solve min ‖V_{k+1}ᵀb − H_k y‖ for each k."""
    factorization = arnoldi(A, A @ b, steps, reorth, progress)
    rhs = factorization.coordinates_of(b)
    return KrylovSolution(factorization, rhs, least_squares(factorization, rhs))


LISTING = f"""{ARNOLDI_LISTING}
def rrgmres(A, b, steps):
    start = A @ b
    yield from least_residual(A, b, steps, start)
"""

METHOD = KrylovMethod(
    key="rrgmres",
    label="RRGMRES",
    solve=rrgmres,
    needs=("square",),
    takes=("reorth",),
    products=lambda k: k + 1,
    error_falls_steadily=True,
    card=Card(
        formula=r"x_k = \operatorname{argmin}_{x \in \mathcal{K}_k(A, Ab)} \| b - A x \|",
        about="Range-restricted GMRES is MR-II for any square A. It keeps the noisy b out of the basis.",
        cost="One product with A for each step and one to start, and the whole basis must be kept.",
        source="Calvetti, Lewis and Reichel, 2000",
        listing=LISTING,
        marked="start = A @ b",
        listing_note="GMRES is the same code, but starts from b.",
        see_also="gmres",
    ),
)
