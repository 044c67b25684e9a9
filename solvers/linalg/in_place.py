"""Arithmetic on long vectors with no fresh array, which would take longer than the arithmetic."""

from scipy.linalg.blas import daxpy

from solvers.linalg.basics import Array

CHUNK = 8192
"""How many entries SciPy's BLAS gets at once. With more it starts threads, which fight NumPy's for the cores."""


def add_multiple(y: Array, a: float, x: Array) -> Array:
    """Do y += a x, and return y. Both must be contiguous doubles."""
    for start in range(0, len(y), CHUNK):
        daxpy(x, y, min(CHUNK, len(y) - start), a, start, 1, start)
    return y


def move_towards(x: Array, target: Array, fraction: float) -> Array:
    """Do x += fraction (target − x), and return x."""
    x *= 1 - fraction
    return add_multiple(x, fraction, target)
