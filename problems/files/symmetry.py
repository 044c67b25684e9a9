"""Restoring the symmetry that rounding took from a matrix."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from problems.files.system import Matrix
from problems.problem import Array

BLOCK_ENTRIES = 2**19
LARGEST_SKEW = 5e-4
"""The largest ‖A − Aᵀ‖ / ‖A‖ that is put down to rounding, however few digits were saved."""


def is_symmetric(A: Matrix) -> bool:
    """Whether A = Aᵀ exactly."""
    return A.shape[0] == A.shape[1] and not any((rows != mirror).sum() for _, rows, mirror in row_blocks(A))


def restore_symmetry(A: Matrix) -> Matrix | None:
    """(A + Aᵀ)/2 if A differs from Aᵀ, and by no more than the digits it was saved with explain. Overwrites A."""
    if A.shape[0] != A.shape[1] or not differs_by_rounding(A):
        return None
    if sparse.issparse(A):
        A = A + A.T
        A.data /= 2
        return A
    for span, rows, mirror in row_blocks(A):
        mean = (rows + mirror) / 2
        A[span], A[:, span] = mean, mean.T
    return A


def row_blocks(A: Matrix) -> Iterator[tuple[slice, Matrix, Matrix]]:
    """The same few rows of A and of Aᵀ, so that comparing them needs little memory."""
    transposed = A.T.tocsr() if sparse.issparse(A) else A.T
    edges = np.linspace(0, A.shape[0], min(A.shape[0], A.size // BLOCK_ENTRIES + 1) + 1).astype(int)
    for start, stop in pairwise(edges):
        yield slice(start, stop), A[start:stop], transposed[start:stop]


def differs_by_rounding(A: Matrix) -> bool:
    stored = A.data if sparse.issparse(A) else A.ravel()
    allowed = LARGEST_SKEW**2 * (stored @ stored)
    squared_skew = 0.0
    for _, rows, mirror in row_blocks(A):
        i, j = (rows != mirror).nonzero()
        if not len(i):
            continue
        entries, mirrored = rows[i, j], mirror[i, j]
        gaps = np.abs(entries - mirrored)
        squared_skew += gaps @ gaps
        row_scale = abs(rows).max(axis=1)
        row_scale = row_scale.toarray().ravel() if sparse.issparse(A) else row_scale
        sample = np.concatenate([subsample(entries), subsample(mirrored), subsample(stored)])
        sizes = np.maximum(abs(entries), abs(mirrored))
        if squared_skew > allowed or (gaps > rounding_bound(sizes, row_scale[i], sample)).any():
            return False
    return squared_skew > 0


def subsample(values: Array) -> Array:
    return values[np.linspace(0, len(values) - 1, 300).astype(int)]


def rounding_bound(sizes: Array, row_scale: Array, sample: Array) -> Any:
    """How far apart rounding can put two equal entries of these sizes, in a matrix that holds the sample."""
    if (sample == sample.round()).all() and np.abs(sample).max() < 2**24:
        return 0.0  # whole numbers are exact
    written = [Decimal(repr(value)).normalize() for value in sample.tolist() if value]
    digits = max(len(number.as_tuple().digits) for number in written)
    last_place = min(int(number.as_tuple().exponent) for number in written)
    with np.errstate(over="ignore"):
        is_single_precision = 6 <= digits <= 9 or (digits > 9 and (sample.astype(np.float32) == sample).all())
    # The first term is the unit of a format like %.5e, and the second of one like %.5f.
    unit = np.maximum(10.0 ** (np.floor(np.log10(sizes)) + 1 - digits), 10.0**last_place) if digits >= 3 else 0.0
    return 1.01 * unit + (1e-6 if is_single_precision else 1e-12) * row_scale
