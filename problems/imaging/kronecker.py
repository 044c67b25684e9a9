"""A Kronecker product that is never formed."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from problems.problem import Array


class Kronecker(LinearOperator):
    """A = left ⊗ right for two symmetric matrices, acting on an image stacked column by column.

    With X the image, A vec(X) = vec(right · X · left).
    """

    structure, planes, symmetric = "kronecker", 1, True

    def __init__(self, left: Array, right: Array) -> None:
        self.left, self.right = left, right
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
        return (self.left @ transposed_image @ self.right).ravel()

    def _adjoint(self) -> "Kronecker":
        return self
