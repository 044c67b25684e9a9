"""The error in two parts: the noise that an iterate lets in, and the rest, which regularization costs."""

from typing import NamedTuple

import numpy as np

from solvers.operators import Array, divide
from solvers.system import System

COLUMNS_AT_ONCE = 2048


class ErrorParts(NamedTuple):
    """The norm of each part at each step, over ‖x_true‖."""

    regularization: Array
    noise: Array


def split_error(system: System, Y: Array, V: Array) -> ErrorParts:
    """The parts of the iterates Y V, for a basis V in the coordinates of A's decomposition.

    With e = b − A x_true, the noise Σ f_i (u_iᵀe / σ_i) v_i is the share u_iᵀe / u_iᵀb of each coordinate of x.
    """
    assert system.x_true is not None and system.values is not None
    share = divide(system.b - system.values * system.x_true, system.b)
    squares = np.zeros((2, len(Y)))
    for start in range(0, len(share), COLUMNS_AT_ONCE):
        block = slice(start, start + COLUMNS_AT_ONCE)
        X = Y @ V[:, block]
        noise = X * share[block]
        X -= noise
        X -= system.x_true[block]
        squares += np.vecdot(X, X), np.vecdot(noise, noise)
    return ErrorParts(*np.sqrt(squares) / np.linalg.norm(system.x_true))
