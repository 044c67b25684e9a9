"""The type that every test problem returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
Shape = tuple[int, ...]


@dataclass(frozen=True)
class Problem:
    """A linear system A x = b, before any noise is added.

    Attributes:
        A: An array, a sparse matrix or a SciPy `LinearOperator`.
        b: The right-hand side.
        x_true: The solution, or None where it is unknown.
        grid: Where a vector's entries sit on the t axis, for a problem on an interval.
        scale: The factor that turns a vector's entries into function values: 1/√h for a Galerkin discretization.
        true_A: The operator that made b, where A is a wrong model. Otherwise None.
    """

    A: Any
    b: Array
    x_true: Array | None
    grid: Array | None = None
    scale: float = 1.0
    true_A: Any = None
