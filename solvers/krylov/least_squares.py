"""The projected least-squares problems min ‖rhs − T_k y‖, solved for all k at once.

T is upper Hessenberg, so its QR factorization T = Q R holds that of every T_k. Then R_k y_k = g_k, where g_k is the
first k entries of g = Qᵀrhs.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from solvers.core.history import COMPLETE
from solvers.krylov.factorization import KrylovFactorization
from solvers.krylov.orthonormal_basis import BREAKDOWN
from solvers.linalg.basics import Array


class TriangularSystem(NamedTuple):
    """R and g, with the magnitudes of the cosines of the Givens rotations that would turn T into R."""

    R: Array
    g: Array
    cosines: Array


def least_squares(factorization: KrylovFactorization, rhs: Array) -> Array:
    """Return y_1, y_2, …, one in each row and padded with zeros."""
    R, g, _ = triangularize(factorization, rhs)
    return solve_leading_blocks(R, g, last_entries=g)


def triangularize(factorization: KrylovFactorization, rhs: Array) -> TriangularSystem:
    Q, R = np.linalg.qr(factorization.T)
    g = rhs @ Q
    cosines = np.linalg.norm(np.triu(Q), axis=0)  # the one entry of a column below the diagonal is the sine
    if R.size and factorization.status != COMPLETE and abs(R[-1, -1]) <= BREAKDOWN * np.abs(R).max():
        R[-1, -1], g[-1], cosines[-1] = 1, 0, 0  # a singular last step adds nothing to the fit
    return TriangularSystem(R, g, cosines)


def solve_leading_blocks(R: Array, g: Array, last_entries: Array) -> Array:
    """Return in rows the y_k with R_k y_k = g_k, where the last entry of each g_k is taken from `last_entries`."""
    right_hand_sides = np.triu(np.outer(g, np.ones(len(g))))
    np.fill_diagonal(right_hand_sides, last_entries)
    return solve_triangular(R, right_hand_sides, check_finite=False).T
