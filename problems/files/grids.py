"""Signs that a row or a column of a table is a grid, such as times, and not data."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from problems.problem import Array

GRID_NAMES = re.compile(r"(t|z|(?i:times?|timestamp|seconds|depth|offset|distance|position))([^a-zA-Z].*)?")


def is_monotone(values: Any) -> bool:
    """Whether these are three or more finite numbers that only rise or only fall, as every grid is."""
    if len(values) < 3 or not np.isfinite(values).all():
        return False
    return bool(abs(np.sign(np.diff(values)).sum()) == len(values) - 1)


def has_equal_steps(values: Array) -> bool:
    """Whether the steps are equal, to the few digits that a grid may have."""
    steps = np.diff(values)
    return len(values) > 3 and is_monotone(values) and bool(np.ptp(steps) < 0.05 * abs(steps.mean()))


def is_evenly_spaced(values: Array) -> bool:
    """Whether the steps are equal on a linear or a logarithmic scale."""
    return is_monotone(values) and (has_equal_steps(values) or has_equal_steps(np.log(np.abs(values))))


def find_grid(pair: Array, names: Sequence[str] = ("", "")) -> int | None:
    """Which of two rows is the grid for the other, or None if neither can be.

    A decay is monotone too. So the first is the grid unless the second shows more of one, by its name or its spacing.
    """

    def signs(index: int) -> tuple[bool, ...]:
        values = pair[index]
        rises_evenly = is_evenly_spaced(values) and values[-1] > values[0]
        return bool(GRID_NAMES.fullmatch(names[index])), has_equal_steps(values), bool(rises_evenly)

    if has_equal_steps(pair[0]):
        return 0
    return max((index for index in (0, 1) if is_monotone(pair[index])), key=signs, default=None)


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
