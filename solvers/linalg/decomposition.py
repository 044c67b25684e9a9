"""A's singular value decomposition, seen as a change of basis that makes A diagonal."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from solvers.linalg import lapack
from solvers.linalg.basics import EPS, Array, Operator, norm
from solvers.linalg.centrosymmetric import halves, is_centrosymmetric, join_halves
from solvers.linalg.fingerprint import Fingerprint, are_alike, probes
from solvers.linalg.operators import SINGLE_GAP, as_operator, is_symmetric
from solvers.linalg.transforms import Cosine, Hartley, Separable, Transform

LARGEST_DENSE = 2**30
"""The most entries that an operator is made dense with. Its SVD would take some 40 GB."""
SMALLEST_SPLIT = 128
"""The least order at which a centrosymmetric matrix is split. Below it, that saves less than a millisecond."""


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
        """Return Uᵀb."""

    @abstractmethod
    def expand_solution(self, x: Array) -> Array:
        """Return Vᵀx."""

    @abstractmethod
    def assemble(self, coordinates: Array) -> Array:
        """Return V c, for each row c of a matrix."""

    @cached_property
    def _fingerprint(self) -> Fingerprint:
        """The fingerprint of the matrix that was decomposed, computed from its factors."""
        w, z = probes(self.shape)
        return Fingerprint(float(self.expand_data(w) @ (self.values * self.expand_solution(z))), norm(self.values))


@dataclass(frozen=True)
class DenseDecomposition(Decomposition):
    """A decomposition whose U and V are arrays, with the vectors in their columns."""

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
class FastDecomposition(Decomposition):
    """A blur's decomposition: U and V are one transform on each plane of the image, with columns put in `order`."""

    transform: Transform
    order: NDArray[np.intp]

    def expand_data(self, b: Array) -> Array:
        return self.transform.of_data(b.reshape(-1, *self.transform.values.shape)).ravel()[self.order]

    def expand_solution(self, x: Array) -> Array:
        return self.transform.forward(x.reshape(-1, *self.transform.values.shape)).ravel()[self.order]

    def assemble(self, coordinates: Array) -> Array:
        X, unsorted = np.empty(coordinates.shape), np.empty(len(self.order))
        for x, row in zip(X, coordinates, strict=True):  # one image at a time stays in the processor's cache
            unsorted[self.order] = row
            x[:] = self.transform.backward(unsorted.reshape(-1, *self.transform.values.shape)).ravel()
        return X


def decompose(A: Operator) -> Decomposition:
    """Decompose A: by eigenvalues if it is symmetric, and by a fast transform if it is a blur that has one.

    Those are a `problems.Kronecker`, and a `problems.Convolution` with a `structure`. Any other sparse matrix or
    operator is made dense first. A centrosymmetric matrix, such as a symmetric Toeplitz one, is split into two of half
    the order, which take a quarter of the time.

    >>> decompose([[0, 2], [2, 3]]).sigma
    array([4., 1.])
    """
    A = as_operator(A)
    if getattr(A, "structure", None):
        transform = diagonalizing_transform(A)
        values = np.tile(transform.values.ravel(), A.planes)
        order = order_by_magnitude(values)
        return FastDecomposition(values[order], A.shape, transform, order)
    symmetric = is_symmetric(A)
    if not isinstance(A, np.ndarray):
        A = as_dense(A)
        A = (A + A.T) / 2 if symmetric else A  # which, in single precision, the columns are not quite
    U, values, V = factorize_by_halves(A, symmetric) or factorize(A, symmetric)
    return DenseDecomposition(values if A.shape[0] == A.shape[1] else np.append(values, 0.0), A.shape, U, V)


def is_decomposition_of(svd: Decomposition, A: Operator, fingerprint: Fingerprint) -> bool:
    """Whether `svd` belongs to A, whose fingerprint is given. One made in single precision does."""
    return are_alike(svd._fingerprint, fingerprint, A, SINGLE_GAP)


def assemble_leading(svd: Decomposition, X: Array) -> Array:
    """Return `svd.assemble(X)`, without reading the singular vectors that a truncation leaves out."""
    if not isinstance(svd, DenseDecomposition):
        return svd.assemble(X)
    used = np.flatnonzero(X[:, : svd.V.shape[1]].any(axis=0)).max(initial=0) + 1
    return X[:, :used] @ svd.V[:, :used].T


def as_dense(A: Operator) -> Array:
    if A.shape[0] * A.shape[1] > LARGEST_DENSE:
        raise ValueError(f"A has no fast decomposition, and at {A.shape} it is too large to be made dense.")
    return np.asarray(A.tocsr().toarray(), dtype=float) if hasattr(A, "tocsr") else A @ np.eye(A.shape[1])


def diagonalizing_transform(A: Operator) -> Transform:
    """Return the transform that a blur's `structure` names."""
    if A.structure == "dct":
        return Cosine(A.eigenvalues())
    if A.structure == "fft":
        eigenvalues = A.eigenvalues()
        if A.symmetric:
            return Hartley(eigenvalues.real.copy())
        return Hartley(np.abs(eigenvalues), np.where(eigenvalues, np.sign(eigenvalues), 1))
    (left_U, left_values, left_V), (right_U, right_values, right_V) = (
        factorize(factor, A.symmetric or is_symmetric(factor)) for factor in A.kronecker_factors
    )
    return Separable(np.outer(left_values, right_values), (left_U, right_U), (left_V, right_V))


def factorize(A: Array, symmetric: bool) -> tuple[Array, Array, Array]:
    """Return U, the values and V of a dense matrix."""
    if not symmetric:
        U, values, Vt = lapack.svd(A)
        return U, values, Vt.T
    values, V = lapack.eigh(A)
    order = order_by_magnitude(values)
    V = V[:, order]
    return V, values[order], V


def factorize_by_halves(A: Array, symmetric: bool) -> tuple[Array, Array, Array] | None:
    """Factorize a centrosymmetric matrix. Return None for any other, or if a large singular value is repeated.

    The vectors of a repeated value are a matter of choice, and TSVD shows the choice. It is left to LAPACK, which
    gives the identity its unit vectors.
    """
    if len(A) < SMALLEST_SPLIT or not is_centrosymmetric(A):
        return None
    (even_U, even_values, even_V), (odd_U, odd_values, odd_V) = (factorize(half, symmetric) for half in halves(A))
    values = np.append(even_values, odd_values)
    order = order_by_magnitude(values)
    sigma = np.abs(values[order])
    if (-np.diff(sigma[sigma >= 1e-4 * sigma[0]]) <= 64 * EPS * sigma[0]).any():
        return None
    V = join_halves(even_V, odd_V, order)
    return V if symmetric else join_halves(even_U, odd_U, order), values[order], V


def order_by_magnitude(values: Array) -> NDArray[np.intp]:
    """Return the indices that sort the values, largest magnitude first."""
    return np.argsort(-np.abs(values), kind="stable")
