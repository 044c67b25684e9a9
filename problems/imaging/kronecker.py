"""A matrix-free Kronecker product."""

from functools import cached_property

import numpy as np
from numpy.linalg import norm
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from problems.problem import Array

BLOCK_ROWS = 32
LARGEST_SKEW = 1e-3
"""The largest ‖F − Fᵀ‖ / ‖F‖ of a factor F that is put down to rounding, as in a file with few digits."""


class Kronecker(LinearOperator):
    """A = left ⊗ right for two symmetric matrices, acting on an image stacked column by column.

    With X the image, A vec(X) = vec(right · X · left).
    """

    structure, planes, symmetric = "kronecker", 1, True

    def __init__(self, left: Array, right: Array) -> None:
        self.left, self.right = np.asarray(left), np.asarray(right)
        for name, F in ("left", self.left), ("right", self.right):
            if F.ndim != 2 or F.shape != F.T.shape or not norm(F - F.T) <= LARGEST_SKEW * norm(F):
                raise ValueError(f"{name} must be a symmetric array. For any other, use scipy.sparse.kron.")
        size = len(left) * len(right)
        super().__init__(np.float64, (size, size))

    @property
    def kronecker_factors(self) -> tuple[Array, Array]:
        """The two factors, from which `solvers.decompose` gets A's eigenvalues cheaply."""
        return self.left, self.right

    @property
    def image_shape(self) -> tuple[int, int]:
        """Rows and columns of the image."""
        return len(self.right), len(self.left)

    @property
    def nonzeros(self) -> int:
        return int(np.count_nonzero(self.left)) * int(np.count_nonzero(self.right))

    def tocsr(self) -> sparse.csr_array:
        """A as a sparse matrix, for methods that work row by row."""
        return sparse.kron(sparse.csr_array(self.left), sparse.csr_array(self.right), "csr")

    def _matvec(self, x: Array) -> Array:
        transposed_image = x.reshape(len(self.left), len(self.right))
        left_product, product = (np.empty(transposed_image.shape, np.result_type(x, float)) for _ in range(2))
        for rows, band in self._bands[0]:
            np.matmul(self.left[rows, band], transposed_image[band], out=left_product[rows])
        for columns, band in self._bands[1]:
            np.matmul(left_product[:, band], self.right[band, columns], out=product[:, columns])
        return product.ravel()

    @cached_property
    def _bands(self) -> tuple[list[tuple[slice, slice]], ...]:
        return band_blocks(self.left), band_blocks(self.right.T)

    def _adjoint(self) -> "Kronecker":
        return self


def band_blocks(factor: Array) -> list[tuple[slice, slice]]:
    """Slices of a few rows, each with the slice of columns where they are not zero. A blur's factors are banded."""
    rows = [slice(first, first + BLOCK_ROWS) for first in range(0, len(factor), BLOCK_ROWS)]
    used = [np.flatnonzero(factor[each].any(axis=0)) for each in rows]
    return [(each, slice(at[0], at[-1] + 1) if len(at) else slice(0)) for each, at in zip(rows, used, strict=True)]
