"""What the solvers accept as A, and the types they share."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

Array = NDArray[np.floating[Any]]
Steps = NDArray[np.int64]
Operator = Any
"""An array, a sparse matrix or a `LinearOperator`: anything with `shape`, `@` and `T`."""
Progress = Callable[[float], None]
"""Told, now and then, what fraction of the work is done."""

EPS = float(np.finfo(float).eps)


def no_progress(fraction: float) -> None:
    """Ignore a report of progress."""


def norm(x: Array) -> float:
    """‖x‖ of a vector, in a third of the time that `np.linalg.norm` takes on a short one."""
    return math.sqrt(x.dot(x))


def divide(numerator: Array, denominator: Array, otherwise: float = 0.0) -> Array:
    """Divide, giving `otherwise` where the denominator is zero, or so small that squares would overflow."""
    out = np.full(np.broadcast_shapes(numerator.shape, denominator.shape), otherwise)
    return np.divide(numerator, denominator, out=out, where=np.abs(denominator) > 1e-120 * np.abs(numerator))


class Diagonal:
    """A in the basis of its own singular vectors, where a product costs O(n)."""

    def __init__(self, values: Array) -> None:
        self.values = values
        self.shape = (len(values), len(values))

    def __matmul__(self, x: Array) -> Array:
        return self.values * x

    @property
    def T(self) -> "Diagonal":
        return self


def as_operator(A: Any) -> Operator:
    """Check A, and turn nested lists and integer arrays into arrays of floats."""
    if np.iscomplexobj(A):
        raise ValueError("A is complex. The solvers work in real arithmetic.")
    if isinstance(A, LinearOperator) or hasattr(A, "matvec"):
        return A
    A = sparse.csr_array(A, dtype=float) if sparse.issparse(A) else np.asarray(A, dtype=float)
    if A.ndim != 2:
        raise ValueError(f"A must be a matrix, but its shape is {A.shape}.")
    if not np.isfinite(A.data if sparse.issparse(A) else A).all():
        raise ValueError("A holds NaN or infinity.")
    return A


def as_vector(name: str, vector: Any, length: int) -> Array:
    """Check a row or a column, and flatten it."""
    if np.iscomplexobj(vector):
        raise ValueError(f"{name} is complex. The solvers work in real arithmetic.")
    values = np.asarray(vector, dtype=float)
    if values.size != length or length not in values.shape:
        raise ValueError(f"{name} must be a vector of {length} entries to fit A, but its shape is {values.shape}.")
    if not np.isfinite(values).all():
        raise ValueError(f"{name} holds NaN or infinity.")
    return values.ravel()


def is_symmetric(A: Operator) -> bool:
    """Whether A = Aᵀ to rounding, judged on two random vectors so that it also serves operators."""
    if A.shape[0] != A.shape[1]:
        return False
    x, y = np.random.RandomState(0).standard_normal((2, A.shape[0]))
    Ax, Ay = A @ x, A @ y
    return bool(abs(y @ Ax - x @ Ay) <= 1e-11 * (np.linalg.norm(Ax) + np.linalg.norm(Ay)))
