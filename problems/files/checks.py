"""Checks that the solvers can use a matrix or a vector, and conversions to the forms that they take."""

from typing import Any

import numpy as np
from scipy import sparse

from problems.files.errors import BAD_INDICES, COMPLEX, UnreadableFile, check_nonzeros, check_sides, format_shape
from problems.files.system import Matrix
from problems.problem import Array

SMALLEST, LARGEST = 1e-60, 1e60
"""The range of an array's largest entry, inside which the solvers' products and squares stay finite."""


def as_numbers(values: Any) -> Matrix:
    """The values that a library read, as real float64 numbers. Anything else is refused."""
    if sparse.issparse(values):
        return as_sparse(values)
    if not isinstance(values, np.ndarray) or values.dtype.kind not in "biufc":
        raise UnreadableFile("It is text, a cell array, a struct or an object. Save a plain array of numbers.")
    if values.dtype.kind == "c" and values.imag.any():
        raise UnreadableFile(COMPLEX)
    return values.real.astype(float, copy=False)


def as_dense(values: Matrix) -> Array:
    return values.toarray() if sparse.issparse(values) else values


def as_sparse(matrix: Any) -> Matrix:
    check_sides(matrix.shape)
    check_nonzeros(matrix.data.size)
    if matrix.format in ("csr", "csc", "bsr"):
        try:  # SciPy's compiled code would follow bad indices out of bounds
            matrix.check_format(full_check=True)
            if (np.diff(matrix.indptr) < 0).any():
                raise ValueError
        except ValueError:
            raise UnreadableFile(BAD_INDICES) from None
    matrix.data = as_numbers(matrix.data)
    matrix = sparse.csr_array(matrix)
    matrix.sum_duplicates()
    return matrix


def from_triplets(entries: Array, shape: tuple[int, int], first: int = 1) -> Matrix:
    """The sparse matrix for rows of i, j and value, with indices from `first`. Entries at the same place add up."""
    return as_sparse(sparse.coo_array((entries[:, 2], (entries[:, :2].T - first).astype(int)), shape=shape))


def check_values(values: Matrix) -> None:
    """Refuse an array that is empty, has over two dimensions, is not finite, is zero, or is scaled out of range."""
    if 0 in values.shape:
        raise UnreadableFile("It is empty. Save it again with its entries.")
    if sum(side > 1 for side in values.shape) > 2:
        raise UnreadableFile(f"Its size is {format_shape(values.shape)}. Save it with at most two dimensions.")
    stored = values.data if sparse.issparse(values) else values
    largest = np.maximum(stored.max(initial=0), -stored.min(initial=0))
    if not np.isfinite(largest):
        raise UnreadableFile(f"It holds NaN or infinity, first at {locate_nan(values)}. Put numbers in their place.")
    if largest == 0:
        raise UnreadableFile("It is all zeros, so there is nothing to solve. Check that the right data was saved.")
    if not SMALLEST <= largest <= LARGEST:
        raise UnreadableFile(
            f"Its largest entry has magnitude {largest:.3g}, outside 1e-60 to 1e60, where products could overflow or "
            "vanish. Scale it, as by a change of units."
        )


def locate_nan(values: Matrix) -> str:
    """The place of the first NaN or infinity, in words."""
    if sparse.issparse(values):
        index = np.argmin(np.isfinite(values.data))
        return f"row {np.searchsorted(values.indptr, index, side='right')}, column {values.indices[index] + 1}"
    index = np.argmin(np.isfinite(values))
    if is_vector(values):
        return f"entry {index + 1}"
    row, column = divmod(index, values.squeeze().shape[1])
    return f"row {row + 1}, column {column + 1}"


def is_vector(values: Matrix) -> bool:
    return sum(side > 1 for side in values.shape) <= 1


def as_vector(values: Matrix) -> Array:
    return as_dense(values).flatten(order="F")


def as_matrix(values: Matrix) -> Matrix:
    """The values in two dimensions. They are stored by rows, so that products round alike for every file format."""
    if sparse.issparse(values):
        return values
    return np.ascontiguousarray(values if values.ndim == 2 else np.atleast_2d(values.squeeze()))
