"""The error in two parts: the noise that an iterate lets in, and the rest, which regularization costs."""

from typing import NamedTuple

import numpy as np

from solvers.core.merging import MergedSystem
from solvers.core.system import System
from solvers.linalg.basics import Array, divide

COLUMNS_AT_ONCE = 1024


class ErrorParts(NamedTuple):
    """The norm of each part at each step, over ‖x_true‖."""

    regularization: Array
    noise: Array


def split_error(system: System, merged: MergedSystem, Y: Array, V: Array) -> ErrorParts:
    """Return the parts of the error of the iterates Y V, for a basis V in the coordinates of `merged`.

    An iterate multiplies each coordinate of the data by f_i / σ_i. So it does to e = b − A x_true and to A x_true.
    """
    short = merged.system
    assert system.x_true is not None and system.values is not None and short.values is not None
    truth = merged.group_norms(system.x_true)
    signal_share = divide(short.values * truth, short.b)
    noise_share = divide(merged.group_norms(system.b - system.values * system.x_true), short.b)
    squares = np.zeros((2, len(Y)))
    for start in range(0, len(truth), COLUMNS_AT_ONCE):
        block = slice(start, start + COLUMNS_AT_ONCE)
        X = Y @ V[:, block]
        lost, noise = X * signal_share[block] - truth[block], X * noise_share[block]
        squares += np.vecdot(lost, lost), np.vecdot(noise, noise)
    return ErrorParts(*np.sqrt(squares) / np.linalg.norm(truth))
