"""A's singular value decomposition, seen as a change of basis that makes A diagonal."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from solvers.operators import Array, Operator, as_operator, is_symmetric


@dataclass(frozen=True)
class Decomposition(ABC):
    """A = U diag(values) Vᵀ, from `decompose`. One serves every right-hand side.

    For a symmetric A, U = V and the values are the eigenvalues λ_i, ordered by magnitude. If A is not square,
    the values end with an extra 0, whose coordinate holds the length of what U or V does not reach.
    """

    values: Array
    shape: tuple[int, int]

    @property
    def sigma(self) -> Array:
        """The singular values σ_1 ≥ σ_2 ≥ …"""
        return np.abs(self.values[: min(self.shape)])

    @abstractmethod
    def expand_data(self, b: Array) -> Array:
        """Uᵀb."""

    @abstractmethod
    def expand_solution(self, x: Array) -> Array:
        """Vᵀx."""

    @abstractmethod
    def assemble(self, coordinates: Array) -> Array:
        """V c, for each row c of a matrix."""


@dataclass(frozen=True)
class DenseDecomposition(Decomposition):
    U: Array
    V: Array

    def _expand(self, vectors: Array, x: Array) -> Array:
        inside = x @ vectors
        if len(inside) == len(self.values):
            return inside
        return np.append(inside, np.linalg.norm(x - vectors @ inside) if len(x) > len(inside) else 0.0)

    def expand_data(self, b: Array) -> Array:
        return self._expand(self.U, b)

    def expand_solution(self, x: Array) -> Array:
        return self._expand(self.V, x)

    def assemble(self, coordinates: Array) -> Array:
        return coordinates[:, : self.V.shape[1]] @ self.V.T


@dataclass(frozen=True)
class KroneckerDecomposition(Decomposition):
    """V = left ⊗ right, with its columns put in `order`."""

    left: Array
    right: Array
    order: NDArray[np.intp]

    def expand_data(self, b: Array) -> Array:
        return (self.left.T @ b.reshape(len(self.left), -1) @ self.right).ravel()[self.order]

    def expand_solution(self, x: Array) -> Array:
        return self.expand_data(x)

    def assemble(self, coordinates: Array) -> Array:
        unsorted = np.empty_like(coordinates)
        unsorted[:, self.order] = coordinates
        images = self.left @ unsorted.reshape(-1, len(self.left), len(self.right)) @ self.right.T
        return images.reshape(coordinates.shape)


def decompose(A: Operator) -> Decomposition:
    """Decompose A: by eigenvalues if it is symmetric, and factor by factor if it is a `problems.Kronecker`.

    Any other sparse matrix or operator is made dense first.

    >>> decompose([[0, 2], [2, 3]]).sigma
    array([4., 1.])
    """
    A = as_operator(A)
    if hasattr(A, "kronecker_factors"):
        (left_values, left), (right_values, right) = (eigen(factor) for factor in A.kronecker_factors)
        values = np.outer(left_values, right_values).ravel()
        order = np.argsort(-np.abs(values), kind="stable")
        return KroneckerDecomposition(values[order], A.shape, left, right, order)
    if not isinstance(A, np.ndarray):
        A = A.toarray() if sparse.issparse(A) else A @ np.eye(A.shape[1])
    if is_symmetric(A):
        values, V = eigen(A)
        return DenseDecomposition(values, A.shape, V, V)
    U, values, Vt = np.linalg.svd(A, full_matrices=False)
    return DenseDecomposition(values if A.shape[0] == A.shape[1] else np.append(values, 0.0), A.shape, U, Vt.T)


def eigen(A: Array) -> tuple[Array, Array]:
    """Eigenvalues and eigenvectors of a symmetric matrix, largest magnitude first."""
    values, V = np.linalg.eigh(A)
    order = np.argsort(-np.abs(values), kind="stable")
    return values[order], V[:, order]
