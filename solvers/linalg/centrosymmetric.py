"""A square matrix that is the same when turned by 180°, as two matrices of half the order.

Such an A maps even vectors, which read the same backwards, to even ones, and odd vectors to odd ones. So it is block
diagonal in the basis (e_i ± e_(n+1−i)) / √2. If n is odd, the middle unit vector counts among the even ones.
"""

import numpy as np
from numpy.typing import NDArray

from solvers.linalg.basics import EPS, Array

ROUNDING = 16 * EPS
"""How far A may be from its turned copy, in the Frobenius norm. shaw is up to 4 ε from it."""
SQRT_HALF = np.sqrt(0.5)


def is_centrosymmetric(A: Array) -> bool:
    if A.shape[0] != A.shape[1]:
        return False
    middle = (len(A) + 1) // 2
    top, turned = A[:middle], A[::-1, ::-1][:middle]
    tolerance = ROUNDING * np.linalg.norm(top)
    # The first row is enough to reject nearly every other matrix.
    return bool(np.linalg.norm(top[0] - turned[0]) <= tolerance and np.linalg.norm(top - turned) <= tolerance)


def halves(A: Array) -> tuple[Array, Array]:
    """Return the two diagonal blocks: what A does to even vectors, and to odd ones."""
    middle, pairs = (len(A) + 1) // 2, len(A) // 2
    top = (A[:middle] + A[::-1, ::-1][:middle]) / 2
    left, right = top[:, :middle], top[:, ::-1][:, :middle]
    even = left + right
    even[pairs:] *= SQRT_HALF
    even[:, pairs:] *= SQRT_HALF
    return even, (left - right)[:pairs, :pairs]


def join_halves(even: Array, odd: Array, order: NDArray[np.intp]) -> Array:
    """Return the columns of both halves as vectors of full length, put in `order`."""
    middle, pairs = len(even), len(odd)
    rows, place = np.zeros((middle + pairs,) * 2), np.argsort(order)
    for half, places, sign in (even, place[:middle], 1), (odd, place[middle:], -1):
        scaled = SQRT_HALF * half[:pairs].T
        rows[places, :pairs], rows[places, middle:] = scaled, sign * scaled[:, ::-1]
    rows[place[:middle], pairs:middle] = even[pairs:].T
    return rows.T
