"""What a Krylov method provides."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from solvers.core.method import Method
from solvers.krylov.factorization import KrylovFactorization
from solvers.linalg.basics import Array, Operator, Progress


class KrylovSolution(NamedTuple):
    """The iterates x_k = V_k y_k of a Krylov method, for each step of its factorization.

    Attributes:
        factorization: A V_k = U_{k+1} T_k.
        rhs: Uᵀb, with K + 1 entries.
        Y: A K × K matrix with y_k in its k-th row, padded with zeros.
    """

    factorization: KrylovFactorization
    rhs: Array
    Y: Array


@dataclass(frozen=True, kw_only=True, repr=False)
class KrylovMethod(Method):
    """A method that projects A on a Krylov space, and solves a small problem there.

    Attributes:
        solve: The method itself, as a function of A, b, steps, reorth and progress. It must use A only through `shape`,
            `@` and `T`, for it may be given the diagonal of A's decomposition in place of A.
        same_basis_as: The key of a method that builds the same basis, so that a plot shows that basis once.
    """

    solve: Callable[[Operator, Array, int, bool, Progress], KrylovSolution]
    same_basis_as: str | None = None
    family: str = "Krylov"

    @property
    def space(self) -> str:
        return self.same_basis_as or self.pure

    @property
    def uses_transpose(self) -> bool:
        """Whether it multiplies by Aᵀ too, and so keeps two bases. Only such a method takes an A of any shape."""
        return not {"square", "symmetric"} & set(self.needs)
