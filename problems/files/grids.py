"""Signs that a row or a column of a table is a grid, such as times, and not data."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from problems.problem import Array

TIME_NAMES = re.compile(r"(t|(?i:times?|timestamp|seconds|tau|delay))([^a-zA-Z].*)?")
EVEN = 0.05
"""The `unevenness` that the few digits of a grid may cause."""


def is_monotone(values: Any) -> bool:
    """Whether these are three or more finite numbers that only rise or only fall, as every grid is."""
    if len(values) < 3 or not np.isfinite(values).all():
        return False
    return bool(abs(np.sign(np.diff(values)).sum()) == len(values) - 1)


def unevenness(values: Array) -> float:
    """The range of the steps over their mean, on a linear or a logarithmic scale, whichever gives less."""
    if len(values) <= 3 or not is_monotone(values):
        return np.inf
    steps = (np.diff(scaled) for scaled in (values, np.log(np.abs(values))))
    return float(np.fmin.reduce([np.ptp(step) / abs(step.mean()) for step in steps]))


def is_evenly_spaced(values: Array) -> bool:
    return unevenness(values) < EVEN


def find_grid(pair: Array, names: Sequence[str] = ("", "")) -> int | None:
    """Which of two rows is the grid for the other, or None if neither can be.

    A decay is monotone too. So the more evenly spaced one is taken, then one that is named as time, then the first.
    """

    def rank(index: int) -> tuple[float, bool]:
        return float(np.clip(unevenness(pair[index]), EVEN / 5, EVEN)), not TIME_NAMES.fullmatch(names[index])

    return min((index for index in (0, 1) if is_monotone(pair[index])), key=rank, default=None)


def is_extra_column(table: Array) -> bool:
    """Whether the first column does not belong to the square beside it: it spoils a symmetry, or a smooth trend."""
    rest, start = table[:, 1:], table[:, :-1]
    if np.allclose(rest, rest.T, atol=0):
        return not np.allclose(start, start.T, atol=0)
    return breaks_the_trend(table)


def breaks_the_trend(table: Array) -> bool:
    """Whether the first column is much further from the second than the next ones are from each other."""
    if len(table) < 6 or table.shape[1] < 3:
        return False
    directions = table[:, :4] / np.linalg.norm(table[:, :4], axis=0)  # so that a quadrature weight is no jump
    jump, *steps = np.linalg.norm(np.diff(directions), axis=0)
    return bool(jump > 0.1 + 4 * max(steps))


def is_table_of_powers(table: Array) -> bool:
    """Whether the columns start like t, t², t³, where t is data however even it is."""
    return np.allclose(table[:, 1] ** 2, table[:, 0] * table[:, 2], rtol=1e-4, atol=0)
