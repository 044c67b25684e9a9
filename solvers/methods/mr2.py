"""MR-II (Hanke, 1995), for a symmetric A:

    x_k = argmin ‖b − A x‖ over x in K_k(A, Ab) = span(Ab, A²b, …, A^k b).

It is MINRES from another starting vector. The Lanczos process from Ab gives A V_k = V_{k+1} T_k. The part of b outside
the span of V_{k+1} cannot be fitted, so y_k minimizes ‖V_{k+1}ᵀb − T_k y‖.

A has smoothed the noise in b before it enters the basis, which is why MR-II regularizes better than MINRES.
"""

from solvers.core.method import Card
from solvers.krylov.lanczos import lanczos
from solvers.krylov.least_squares import least_squares
from solvers.krylov.method import KrylovMethod, KrylovSolution
from solvers.linalg.basics import Array, Operator, Progress
from solvers.methods.minres import LANCZOS_LISTING


def mr2(A: Operator, b: Array, steps: int, reorth: bool, progress: Progress) -> KrylovSolution:
    """Run Lanczos from Ab, and solve min ‖V_{k+1}ᵀb − T_k y‖ for each k."""
    factorization = lanczos(A, A @ b, steps, reorth, progress)
    rhs = factorization.coordinates_of(b)
    return KrylovSolution(factorization, rhs, least_squares(factorization, rhs))


LISTING = f"""{LANCZOS_LISTING}
def mr2(A, b, steps):
    start = A @ b
    yield from least_residual(A, b, steps, start)
"""

METHOD = KrylovMethod(
    key="mr2",
    label="MR-II",
    solve=mr2,
    needs=("symmetric",),
    takes=("reorth", "smooth"),
    products=lambda k: k + 1,
    error_falls_steadily=True,
    card=Card(
        formula=r"x_k = \operatorname{argmin}_{x \in \mathcal{K}_k(A, Ab)} \| b - A x \|",
        about="MINRES on the space of Ab, A²b, … A damps the noise in b before it enters the basis.",
        cost="One product with A for each step, and one to start.",
        source="Hanke, 1995",
        listing=LISTING,
        marked="start = A @ b",
        listing_note="MINRES is the same code, but starts from b.",
        see_also="minres",
    ),
)
