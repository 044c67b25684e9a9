"""Sparse matrices from a file's index arrays, which SciPy's compiled code would follow out of bounds."""

from typing import Any

from numpy.typing import NDArray
from scipy import sparse

from problems.files.errors import UnreadableFile
from problems.files.limits import check_nonzeros, check_sides
from problems.files.system import Matrix
from problems.problem import Array

Indices = NDArray[Any]
Shape = tuple[int, int]


def require(sound: Any) -> None:
    if not sound:
        raise UnreadableFile("The sparse matrix's indices do not fit its size. Save it again.")


def within(indices: Indices, size: int) -> bool:
    return indices.ndim == 1 and (indices.size == 0 or 0 <= indices.min() <= indices.max() < size)


def canonical(matrix: Any) -> Matrix:
    matrix = matrix.tocsr()
    matrix.sum_duplicates()
    return matrix


def from_coordinates(shape: Shape, values: Array, rows: Indices, columns: Indices) -> Matrix:
    """Indices count from 0. Entries at the same place add up."""
    check_sides(shape)
    require(within(rows, shape[0]) and within(columns, shape[1]))
    return canonical(sparse.coo_array((values, (rows, columns)), shape=shape))


def from_compressed(layout: str, shape: Shape, values: Array, indices: Indices, starts: Indices) -> Matrix:
    """The layout is "csr", "csc" or "bsr"."""
    check_sides(shape)
    block = values.shape[1:] if layout == "bsr" else (1, 1)
    require(shape[0] % block[0] == 0 and shape[1] % block[1] == 0)
    lines, length = shape[::-1] if layout == "csc" else (shape[0] // block[0], shape[1] // block[1])
    require(starts.shape == (lines + 1,) and starts[0] == 0 and (starts[:-1] <= starts[1:]).all())
    count = starts[-1]
    require(count <= min(len(values), len(indices)) and within(indices[:count], length))
    build = {"csr": sparse.csr_array, "csc": sparse.csc_array, "bsr": sparse.bsr_array}[layout]
    return canonical(build((values[:count], indices[:count], starts), shape=shape))


def from_diagonals(shape: Shape, values: Array, offsets: Indices) -> Matrix:
    check_sides(shape)
    check_nonzeros(values.size)
    touching = (-shape[0] < offsets) & (offsets < shape[1])
    if not touching.all():
        values, offsets = values[touching], offsets[touching]
    return canonical(sparse.dia_array((values, offsets), shape=shape))
