"""The types and the small functions that all of the solvers share."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
Steps = NDArray[np.int64]
"""Step numbers k, which count from 1, or indices."""
Operator = Any
"""An array, a sparse matrix or a `LinearOperator`: anything with `shape`, `@` and `T`."""
Progress = Callable[[float], None]
"""A function that is told, now and then, what fraction of the work is done."""

EPS = float(np.finfo(float).eps)


def no_progress(fraction: float) -> None:
    """Ignore a report of progress."""


def norm(x: Array) -> float:
    """Return ‖x‖ for a vector, in a third of the time that `np.linalg.norm` takes on a short one."""
    return math.sqrt(x.dot(x))


def row_norms(X: Array) -> Array:
    return np.sqrt(np.vecdot(X, X))


def divide(numerator: Array, denominator: Array, otherwise: float = 0.0) -> Array:
    """Divide, giving `otherwise` where the denominator is zero, or so small that squares would overflow."""
    out = np.full(np.broadcast_shapes(numerator.shape, denominator.shape), otherwise)
    return np.divide(numerator, denominator, out=out, where=np.abs(denominator) > 1e-140 * np.abs(numerator))
