"""The registry of methods: what each one needs, how it runs, and what its card says."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

from solvers.history import History, record
from solvers.krylov.golub_kahan import golub_kahan
from solvers.krylov.hybrid import hybrid_iterates
from solvers.krylov.lanczos import lanczos, range_restricted_lanczos
from solvers.krylov.projected import Process, ProjectedProblem
from solvers.krylov.projection import COMPLETE
from solvers.operators import Array

Need = Literal["square", "symmetric", "svd", "rows"]


@dataclass(frozen=True)
class Space:
    """A Krylov space. All the methods that search it share one projection.

    Attributes:
        bases: How many bases the process keeps.
    """

    label: str
    process: Process
    bases: int = 1

    def products(self, k: Any) -> Any:
        """Superseded by `Method.products`."""
        return next(method.products(k) for method in METHODS.values() if method.label == self.label and method.products)


SPACES = {
    "minres": Space("MINRES", lanczos),
    "mr2": Space("MR-II", range_restricted_lanczos),
    "lsqr": Space("LSQR", golub_kahan, bases=2),
}


@dataclass(frozen=True, kw_only=True)
class Method:
    """An entry of the registry.

    Attributes:
        key: Its name in links and in `solve`.
        family: The heading that it is listed under.
        needs: What it asks of A.
        products: How many products with A or Aᵀ it takes to make k steps. None for a direct method.
        formula, about, cost, source: Its card. The formula is LaTeX.
        space: The key in `SPACES` of the Krylov space that it searches, if it searches one.
    """

    key: str
    label: str
    family: str
    needs: tuple[Need, ...] = ()
    products: Callable[[Any], Any] | None = None
    formula: str
    about: str
    cost: str
    source: str
    space: str | None = None

    @property
    def pure(self) -> str:
        """The key of a hybrid's pure method, and any other method's own."""
        return self.key.removeprefix("hybrid-")

    @property
    def hybrid(self) -> bool:
        return self.pure != self.key

    @property
    def direct(self) -> bool:
        """Whether it is a reference computed from the SVD, whose step k only counts singular values."""
        return self.products is None


def least_residual(space: str) -> str:
    return rf"x_k = \arg\min_{{x \in {space}}} \| b - A x \|"


def hybrid_of(pure: Method) -> Method:
    return replace(
        pure,
        key=f"hybrid-{pure.key}",
        label=f"Hybrid {pure.label}",
        family="Hybrid",
        formula=r"x_k = V_k y, \quad \min_y \| U_{k+1}^T b - T_k y \| \text{ regularized}",
        about=f"Searches the space of {pure.label}, and regularizes the small projected problem by TSVD or Tikhonov. "
        "With a good parameter, further steps do no harm.",
        cost=f"That of {pure.label}, and the SVD of a (k+1) × k matrix at each step.",
        source="O'Leary and Simmons, 1981",
    )


MINRES = Method(
    key="minres",
    label="MINRES",
    family="Krylov",
    needs=("symmetric",),
    space="minres",
    products=lambda k: k,
    formula=least_residual(r"\mathcal{K}_k(A, b)"),
    about="The least residual in the space of b, Ab, A²b, … The noisy b is itself the first basis vector.",
    cost="One product with A for each step.",
    source="Paige and Saunders, 1975",
)
MR2 = Method(
    key="mr2",
    label="MR-II",
    family="Krylov",
    needs=("symmetric",),
    space="mr2",
    products=lambda k: k + 1,
    formula=least_residual(r"\mathcal{K}_k(A, Ab)"),
    about="MINRES on the space of Ab, A²b, … A damps the noise in b before it enters the basis.",
    cost="One product with A for each step, and one to start.",
    source="Hanke, 1995",
)
LSQR = Method(
    key="lsqr",
    label="LSQR",
    family="Krylov",
    space="lsqr",
    products=lambda k: 2 * k,
    formula=least_residual(r"\mathcal{K}_k(A^T A, A^T b)"),
    about="Conjugate gradients on the normal equations, in a stable form. It takes a matrix of any shape.",
    cost="One product with A and one with Aᵀ for each step.",
    source="Paige and Saunders, 1982",
)
TSVD = Method(
    key="tsvd",
    label="TSVD",
    family="Direct",
    needs=("svd",),
    formula=least_residual(r"\mathrm{span}(v_1, \ldots, v_k)"),
    about="Keeps the first k terms of the SVD expansion and drops the rest. The other methods are judged against it.",
    cost="The SVD of A.",
    source="Hansen, 1987",
)

METHODS = {
    method.key: method
    for method in (
        MINRES,
        MR2,
        LSQR,
        hybrid_of(MINRES),
        hybrid_of(MR2),
        hybrid_of(LSQR),
        TSVD,
    )
}
PAPER_METHODS = ("minres", "mr2", "lsqr", "hybrid-minres", "hybrid-mr2", "hybrid-lsqr", "tsvd")


def solve_projected(small: ProjectedProblem, hybrid: bool, inner: str, rule: str) -> tuple[History, Array]:
    """A method's history, and the coefficients y_k of its iterates in rows."""
    Y = hybrid_iterates(small, inner, rule) if hybrid else small.iterates()
    path = small.measure(Y, complete=small.status != COMPLETE)
    return record(path, small.rounding_k, small.status), Y
