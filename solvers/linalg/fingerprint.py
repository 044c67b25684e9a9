"""Telling one matrix from another by a single product."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solvers.linalg.adapter import OperatorAdapter
from solvers.linalg.basics import Array, Operator, norm


class Fingerprint(NamedTuple):
    """wᵀA z for two fixed random vectors, and the usual size of that number, which is about A's Frobenius norm."""

    value: float
    scale: float


@lru_cache(maxsize=1)
def probes(shape: tuple[int, int]) -> tuple[Array, Array]:
    """Return w and z, whose entries have mean 0 and variance 1."""
    random = np.random.default_rng(0)
    return random.uniform(-math.sqrt(3), math.sqrt(3), shape[0]), random.uniform(-math.sqrt(3), math.sqrt(3), shape[1])


def fingerprint_of(A: Operator) -> Fingerprint:
    w, z = probes(A.shape)
    product = A @ z
    return Fingerprint(float(w @ product), norm(product))


def are_alike(first: Fingerprint, second: Fingerprint, A: Operator, tolerance: float) -> bool:
    """Whether two fingerprints agree to a relative tolerance, or else to the rounding of a user's operator A."""
    difference, scale = abs(first.value - second.value), max(first.scale, second.scale)
    if difference <= tolerance * scale:
        return True
    return isinstance(A, OperatorAdapter) and difference <= A.tolerance * scale
