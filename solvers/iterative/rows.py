"""A's rows a_i, and the weights that Cimmino and Kaczmarz give them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from solvers.core.history import COMPLETE
from solvers.linalg.basics import Array, Operator
from solvers.linalg.decomposition import Decomposition, decompose
from solvers.rules.path import SolutionPath

LARGEST_FORMED = 2**24
"""The limit on the entries of an operator that is formed to get at its rows."""
LARGEST_WEIGHTED_SVD = 2048**3
"""The limit on m n min(m, n) for decomposing A again, with its rows weighted."""
VANISHING = 1e-100
"""The length, relative to the longest, below which a row counts as zero. The square of its step would overflow."""
SHORT = 0.1
"""The length, relative to the longest, below which a row is blamed if a run fails."""
SHORT_ROWS = "No step beats x = 0. The short rows of A amplify the noise, and damping holds them back."


def as_matrix(A: Operator) -> Any:
    """Return A as an array or a sparse matrix, whose rows can be read."""
    if isinstance(A, np.ndarray):
        return A
    if sparse.issparse(A):
        return sparse.csr_array(A)
    entries = getattr(A, "nonzeros", A.shape[0] * A.shape[1])
    if entries > LARGEST_FORMED:
        raise ValueError(f"This method needs A's rows, and A is an operator too large to form: {entries} entries.")
    return A.tocsr() if hasattr(A, "tocsr") else A @ np.eye(A.shape[1])


def row_scales_of(matrix: Any, damping: float) -> Array:
    """Return √w_i, for w_i = 1 / (‖a_i‖² + δ max ‖a_j‖²) and δ = damping. It is 0 for a row of zeros."""
    squares = matrix.power(2) @ np.ones(matrix.shape[1]) if sparse.issparse(matrix) else np.vecdot(matrix, matrix)
    is_used = squares > VANISHING**2 * squares.max()
    return is_used / np.sqrt(np.where(is_used, squares + damping * squares.max(), 1))


def scale_rows(matrix: Any, scales: Array) -> Any:
    if not sparse.issparse(matrix):
        return scales[:, None] * matrix
    entries = matrix.data * np.repeat(scales, np.diff(matrix.indptr))
    return sparse.csr_array((entries, matrix.indices, matrix.indptr), matrix.shape)


@dataclass(frozen=True)
class WeightedDecomposition:
    """The decomposition of diag(row_scales) A."""

    row_scales: Array
    svd: Decomposition


def can_decompose_weighted(shape: tuple[int, int]) -> bool:
    return max(shape) * min(shape) ** 2 <= LARGEST_WEIGHTED_SVD


def decompose_weighted(A: Operator, damping: float) -> WeightedDecomposition:
    matrix = as_matrix(A)
    scales = row_scales_of(matrix, damping)
    return WeightedDecomposition(scales, decompose(scale_rows(matrix, scales)))


def status_of(path: SolutionPath, b: Array, row_scales: Array | float) -> str:
    """Return `SHORT_ROWS` if no step beats x = 0 and some row is far shorter than the longest, and else `COMPLETE`."""
    failed = path.residual_norm.min() > np.linalg.norm(b) if path.error is None else path.error.min() > 1
    used = np.extract(row_scales, row_scales)
    has_short_rows = used.size and used.min() < SHORT * used.max()
    return SHORT_ROWS if failed and has_short_rows else COMPLETE
