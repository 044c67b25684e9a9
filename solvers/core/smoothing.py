"""The prior "x is smooth": a change of variables after which a small solution is one with small differences.

L takes d-th differences, N spans the polynomials that it maps to zero, and K = L⁺. With

    x0 = N (AN)⁺ b,   M = K − N (AN)⁺ A K,   Ā = A M,   b̄ = b − A x0,

the solution x = x0 + M y has L x = y and b − A x = b̄ − Ā y. So any method may be run on Ā y ≈ b̄.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.linalg import LinearOperator

from solvers.linalg import lapack
from solvers.linalg.basics import Array, Operator, norm
from solvers.linalg.decomposition import Decomposition, decompose
from solvers.rules.path import SolutionPath

RANK_TOLERANCE = 1e-12
"""The size, relative to A, below which a singular value of AN or NᵀAN counts as zero."""


@dataclass(frozen=True)
class StandardForm:
    """What the change of variables needs of A. Its methods take vectors in rows.

    Attributes:
        N, AN: Matrices with a column for each polynomial. N's are orthonormal.
        inverse: (AN)⁺.
        coupling: (AN)⁺ A.
        rank: The rank of AN: the degrees of freedom in x0.
        is_trivial: Whether the polynomials span all of A's range. Ā is then zero, and must not be left to rounding.
    """

    N: Array
    AN: Array
    inverse: Array
    coupling: Array
    rank: int
    is_trivial: bool = False

    @property
    def order(self) -> int:
        return self.N.shape[1]

    def K(self, Y: Array) -> Array:
        X = np.concatenate([np.zeros((*Y.shape[:-1], self.order)), Y], axis=-1)
        for _ in range(self.order):
            np.cumsum(X, axis=-1, out=X)
        return X - X @ self.N @ self.N.T

    def K_transposed(self, X: Array) -> Array:
        X = X - X @ self.N @ self.N.T
        for _ in range(self.order):
            X = np.cumsum(X[..., ::-1], axis=-1)[..., ::-1]
        return X[..., self.order :]

    def M(self, Y: Array) -> Array:
        X = self.K(0 * Y if self.is_trivial else Y)
        return X - X @ self.coupling.T @ self.N.T

    def M_transposed(self, X: Array) -> Array:
        return self.K_transposed(0 * X if self.is_trivial else X - X @ self.N @ self.coupling)

    @property
    def has_W(self) -> bool:
        """Whether NᵀAN is nonsingular."""
        smallest = lapack.svd(self.N.T @ self.AN)[1][-1]
        return self.rank == self.order and bool(smallest > RANK_TOLERANCE * np.linalg.norm(self.AN))

    def W(self, r: Array) -> Array:
        """Apply W = Kᵀ (I − AN (NᵀAN)⁻¹ Nᵀ), which makes W Ā symmetric if A is (Hansen and Jensen, 2006)."""
        return self.K_transposed(r - self.AN @ np.linalg.solve(self.N.T @ self.AN, r @ self.N))


def standard_form(A: Operator, order: int) -> StandardForm:
    n = A.shape[1]
    N = np.linalg.qr(np.vander(np.linspace(-1, 1, n), order, increasing=True))[0]
    AN = np.column_stack([A @ polynomial for polynomial in N.T])
    U, sigma, Vt = lapack.svd(AN)
    probe = np.random.RandomState(0).standard_normal(n)
    response = A @ probe
    kept = sigma > RANK_TOLERANCE * max(sigma[0], norm(response) / norm(probe))
    inverse = Vt[kept].T / sigma[kept] @ U[:, kept].T
    is_trivial = norm(response - AN @ (inverse @ response)) <= 1e-14 * max(norm(response), sigma[0] * norm(probe))
    return StandardForm(N, AN, inverse, np.array([A.T @ row for row in inverse]), int(kept.sum()), bool(is_trivial))


class TransformedOperator(LinearOperator):
    """Ā = A M, which is never formed."""

    def __init__(self, A: Operator, form: StandardForm) -> None:
        super().__init__(float, (A.shape[0], A.shape[1] - form.order))
        self.A, self.A_transposed, self.form = A, A.T, form

    def _matvec(self, y: Array) -> Array:
        return self.A @ self.form.M(y)

    def _rmatvec(self, r: Array) -> Array:
        return self.form.M_transposed(self.A_transposed @ r)


def symmetrized(A_bar: Operator, form: StandardForm) -> Operator:
    """Return W Ā, which is never formed."""
    return LinearOperator((A_bar.shape[1],) * 2, lambda y: form.W(A_bar @ y), dtype=float)


@dataclass(frozen=True)
class BackTransform:
    """The map x = x0 + M y. Errors are measured in x: M is not orthogonal, so they cannot be read off y."""

    form: StandardForm
    x0: Array
    x_true: Array | None

    def __call__(self, Y: Array) -> Array:
        return self.x0 + self.form.M(Y)

    def path_in_x(self, path: SolutionPath, batches: Iterable[Array]) -> SolutionPath:
        """Return a path of the standard form with the errors of its solutions x, which come a few at a time."""
        x_true, degrees, error = self.x_true, path.degrees_of_freedom, None
        if x_true is not None and x_true.any():
            distances = [np.linalg.norm(X - x_true, axis=1) for X in batches]
            error = np.concatenate([np.zeros(0), *distances]) / norm(x_true)
        return replace(path, error=error, degrees_of_freedom=None if degrees is None else degrees + self.form.rank)

    def error_parts(self, batches: Iterable[tuple[Array, Array]]) -> Array:
        """Return the two parts of the errors, from solutions y and what the same filter makes of exact data."""
        x_true = self.x_true
        assert x_true is not None
        reached = self.form.M(np.diff(x_true, self.form.order))
        norms = [np.zeros((2, 0))]
        for Y, from_exact in batches:
            lost = self.form.M(from_exact) - reached
            norms.append(np.linalg.norm([lost, self(Y) - x_true - lost], axis=2))
        return np.hstack(norms) / norm(x_true)


def decompose_transformed(A: Operator, form: StandardForm) -> Decomposition:
    """Form Ā, and return its decomposition."""
    M = form.M(np.eye(A.shape[1] - form.order)).T
    return decompose(A @ M)
