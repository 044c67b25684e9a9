"""A user's linear system, and the types that the readers pass to each other while they build it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from problems.problem import Array

Steps = NDArray[np.int64]
Matrix = Any
"""A float64 array or a `scipy.sparse.csr_array`."""
Variables = dict[str, Callable[[], Any]]
"""A file's variables by name, or its one matrix under "". A call reads one, so the unused ones cost little. It gives
an array of the stored type, a sparse matrix, a string, a list of `Reading` for a table, or None for anything else."""
LAST_RESORT, NEUTRAL, LIKELY, CONFIRMED = range(-1, 3)
"""The priorities of a `Reading`. Of the readings whose shapes fit, that with the highest is taken."""


class Struct(partial[Variables]):
    """A variable that is a struct or a group: its call gives its fields, as further variables."""


@dataclass(frozen=True)
class LinearSystem:
    """A x = b, as read from files.

    Attributes:
        A: A float64 array, a `scipy.sparse.csr_array` or the operator of a `problems.blur`.
        b: The right-hand side.
        x_true: The solution, or None where it is unknown.
        notes: What the user should know about how the files were read.
        settings: The query string that a bundle carries.
        x_shape, b_shape: The rows and columns of the image that x or b is, stacked by columns. None for a curve.
        iterates: Any iterates of the user's own method on this b, with a row for each step, each stacked like x.
        iterate_steps: The step of each row of `iterates`, if they are not 1, 2, 3, ….
    """

    A: Any
    b: Array
    x_true: Array | None
    notes: tuple[str, ...] = ()
    settings: str = ""
    x_shape: tuple[int, int] | None = None
    b_shape: tuple[int, int] | None = None
    iterates: Array | None = None
    iterate_steps: Steps | None = None

    @property
    def last_step(self) -> int:
        """The step of the last iterate, or 0 if there are none."""
        if self.iterate_steps is not None:
            return int(self.iterate_steps[-1])
        return 0 if self.iterates is None else len(self.iterates)


@dataclass(frozen=True)
class Reading:
    """One way to read a matrix. A table has several, where a row or a column may or may not be data.

    Attributes:
        priority: `LIKELY` if the table itself speaks for this reading, and `LAST_RESORT` if any other goes before it.
        grid: The first column, if that was left out.
        blank_lines: The lines where a value may be missing.
        name: The variable's name, if it was picked by name.
        is_one_of_several: Whether it is the first of several right-hand sides or solutions.
    """

    values: Matrix
    notes: tuple[str, ...] = ()
    priority: int = NEUTRAL
    grid: Array | None = None
    blank_lines: tuple[int, ...] = ()
    name: str = ""
    is_one_of_several: bool = False
