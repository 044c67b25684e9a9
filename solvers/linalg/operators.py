"""What the solvers accept as A and as a vector, and the checks on both."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from solvers.linalg.adapter import DOUBLE_GAP, OperatorAdapter, adjoint_gap
from solvers.linalg.basics import Array, Operator

SMALLEST, LARGEST = 1e-60, 1e60
"""The range of an array's largest entry, inside which the solvers' products and squares stay finite."""
SINGLE_GAP = 1e-6
"""How far from symmetric rounding puts a matrix that was computed in single precision."""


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
    """Check A, and return an array or a sparse matrix of doubles, one of our blurs as it is, or an adapter."""
    if isinstance(A, OperatorAdapter) or (hasattr(A, "structure") and hasattr(A, "planes")):
        return A
    check_kind("A", A)
    if hasattr(A, "matvec"):
        A = OperatorAdapter(A)
        # An inverse FFT leaves an imaginary part of the size of rounding.
        is_real = not np.abs(A.sample.imag).max() > SINGLE_GAP * np.abs(A.sample).max()
        check_kind("A", A.sample.real if is_real else A.sample)
        check_entries("A times a random vector", A.sample.real.astype(float))
        return A
    is_single = getattr(A, "dtype", None) == np.float32
    A = sparse.csr_array(A, dtype=float) if sparse.issparse(A) else as_doubles("A", A)
    if A.ndim != 2:
        raise ValueError(f"A must be a matrix, but its shape is {A.shape}.")
    check_entries("A", A.data if sparse.issparse(A) else A)
    return (A + A.T) / 2 if is_single and DOUBLE_GAP < asymmetry(A) <= SINGLE_GAP else A


def as_vector(name: str, vector: Any, length: int) -> Array:
    """Check a row or a column, and return a flat copy of it."""
    check_kind(name, vector)
    values = as_doubles(name, vector)
    if values.size != length or length not in values.shape:
        raise ValueError(f"{name} must be a vector of {length} entries to fit A, but its shape is {values.shape}.")
    check_entries(name, values)
    return values.flatten()


def as_doubles(name: str, given: Any) -> Array:
    try:
        return np.asarray(given, dtype=float)
    except TypeError:
        raise ValueError(f"{name} must hold numbers, but it is a {type(given).__name__}.") from None


def check_kind(name: str, given: Any) -> None:
    """Raise ValueError for complex or masked entries, which a conversion to doubles would drop in silence."""
    if np.iscomplexobj(given):
        raise ValueError(f"{name} is complex. The solvers work in real arithmetic.")
    if np.ma.is_masked(given):
        raise ValueError(
            f"{name} has masked entries, and the solvers would use the numbers under the mask. Fill them in, or leave "
            "those rows or columns out of the system."
        )


def check_entries(name: str, values: Array) -> None:
    """Raise ValueError for NaN, infinity, or a scale outside `SMALLEST` to `LARGEST`."""
    flat = values.ravel("K")
    with np.errstate(all="ignore"):
        if flat.size * SMALLEST**2 <= flat.dot(flat) <= LARGEST**2:
            return  # which is the usual case, and reads a matrix only once
    largest = np.abs(flat).max()
    if not np.isfinite(largest):
        raise ValueError(f"{name} holds NaN or infinity.")
    if largest and not SMALLEST <= largest <= LARGEST:
        raise ValueError(
            f"The largest entry of {name} has magnitude {largest:.3g}, outside 1e-60 to 1e60, where products could "
            "overflow or vanish. Scale it, as by a change of units."
        )


def is_symmetric(A: Operator) -> bool:
    """Whether A = Aᵀ to its own rounding."""
    if A.shape[0] != A.shape[1]:
        return False
    return asymmetry(A) <= (A.tolerance if isinstance(A, OperatorAdapter) else DOUBLE_GAP)


def asymmetry(A: Operator) -> float:
    """Estimate ‖A − Aᵀ‖ / ‖A‖ from two random vectors so that it also serves operators."""
    return adjoint_gap(lambda x: A @ x, lambda y: A @ y, A.shape) if A.shape[0] == A.shape[1] else math.inf
