"""A user's linear system, and what the readers hand over on the way to it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from problems.problem import Array

Matrix = Any
"""A float64 array or a `scipy.sparse.csr_array`."""
Variables = dict[str, Callable[[], Any]]
"""A file's variables by name. A call reads one, as a `Matrix` or a string, so the unused ones cost nothing."""


@dataclass(frozen=True)
class LinearSystem:
    """A x = b, as read from files.

    Attributes:
        A: A float64 array, a `scipy.sparse.csr_array` or a `problems.Kronecker`.
        b: The right-hand side.
        x_true: The solution, or None where it is unknown.
        notes: What the user should know about how the files were read.
        settings: The query string that a bundle carries.
        x_shape, b_shape: The rows and columns of the image that x or b is, stacked by columns. None for a curve.
    """

    A: Any
    b: Array
    x_true: Array | None
    notes: tuple[str, ...] = ()
    settings: str = ""
    x_shape: tuple[int, int] | None = None
    b_shape: tuple[int, int] | None = None


@dataclass(frozen=True)
class Reading:
    """One way to read a file's matrix. There are several where a row or column of text may be numbering or data."""

    values: Matrix
    notes: tuple[str, ...] = ()
