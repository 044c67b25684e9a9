"""What a matrix or a vector must be for the solvers to use it."""

from typing import Any

import numpy as np
from scipy import sparse

from problems.files.errors import UnreadableFile, dimensions
from problems.files.system import Matrix
from problems.problem import Array

SMALLEST, LARGEST = 1e-60, 1e60
"""The range of an array's largest entry, inside which the solvers' products and squares stay finite."""


def check_values(values: Any) -> None:
    if isinstance(values, str):
        raise UnreadableFile("It is text, not numbers. Save an array of numbers.")
    if 0 in values.shape:
        raise UnreadableFile("It is empty. Save it again with its entries.")
    if sum(side > 1 for side in values.shape) > 2:
        raise UnreadableFile(f"Its size is {dimensions(values.shape)}. Save it with at most two dimensions.")
    stored = values.data if sparse.issparse(values) else values
    with np.errstate(invalid="ignore"):
        largest = np.maximum(stored.max(initial=0), -stored.min(initial=0))
    if not np.isfinite(largest):
        raise UnreadableFile(f"It holds NaN or infinity, first at {first_fault(values)}. Put numbers in their place.")
    if largest == 0:
        raise UnreadableFile("It is all zeros, so there is nothing to solve. Check that the right data was saved.")
    if not SMALLEST <= largest <= LARGEST:
        raise UnreadableFile(
            f"Its largest entry has magnitude {largest:.3g}, outside 1e-60 to 1e60, where products could overflow or "
            "vanish. Scale it, as by a change of units."
        )


def first_fault(values: Matrix) -> str:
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
    return (values.toarray() if sparse.issparse(values) else values).flatten()


def as_matrix(values: Matrix) -> Matrix:
    """With two dimensions, and stored by rows, so that every format gives the same rounding in products."""
    if sparse.issparse(values):
        return values
    return np.ascontiguousarray(values if values.ndim == 2 else np.atleast_2d(values.squeeze()))
