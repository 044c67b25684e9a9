"""The ways to read a table of numbers: as it stands, without its numbering or grids, or as triplets."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from problems.files.checks import are_indices, from_triplets
from problems.files.limits import MAX_SIDE
from problems.files.system import Reading
from problems.problem import Array


def is_monotone(values: Any) -> bool:
    return len(values) > 2 and abs(np.sign(np.diff(values)).sum()) == len(values) - 1


def is_even(values: Array) -> bool:
    """Whether the steps are equal, on a linear or a logarithmic scale, to the few digits that a grid may have."""
    steps = (np.diff(scaled) for scaled in (values, np.log(np.abs(values))))
    return len(values) > 3 and is_monotone(values) and any(np.ptp(step) < 0.05 * abs(step.mean()) for step in steps)


def grid_weight(values: Array, top: int, left: int, named: bool, is_vector: bool) -> int | None:
    """How much speaks for a grid in the first `top` rows and `left` columns, or None if they cannot be one."""
    grids, (height, width) = [values[0, left:]] * top + [values[top:, 0]] * left, values[top:, left:].shape
    if not all(map(is_monotone, grids)):
        return None
    if is_vector:
        return 0 if min(height, width) == 1 and min(values.shape) == 2 else None
    if top and left:  # a kernel's own first row and column are often monotone, so the corner must be a filler
        return -1 if np.isnan(values[0, 0]) or values[0, 0] in (0, width) else None
    if (left and named) or (height == width and is_even(grids[0])):
        return 1
    return -1 if left or height == width or is_even(grids[0]) else None


def triplets(values: Array) -> Iterator[Reading]:
    """Rows of i, j and value. A first row may give the rows, the columns and the count."""
    if values.shape[1] != 3 or len(values) < 4 or not are_indices(values[:, :2], 0) or values[:, :2].max() > MAX_SIDE:
        return
    has_sizes = values[0, 2] == len(values) - 1 and (values[0, :2] >= values[:, :2].max(axis=0)).all()
    entries = values[int(has_sizes) :]
    first = int(entries[:, :2].min() > 0)
    height, width = map(int, values[0, :2] if has_sizes else entries[:, :2].max(axis=0) + 1 - first)
    if entries[:, 0].max() - first < height and entries[:, 1].max() - first < width:
        matrix = from_triplets(entries, (height, width), first)
        likely = has_sizes or (len(entries) >= max(height, width) and (height == width or matrix.nnz == len(entries)))
        note = f"Read each line as a row, a column and a value, counting from {first}."
        yield Reading(matrix, (note,), 1 if likely else -1)
