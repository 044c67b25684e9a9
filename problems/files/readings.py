"""The ways to read a table of numbers: as it stands, without its numbering or grids, or as triplets."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from problems.files.cells import is_numbering
from problems.files.checks import from_triplets
from problems.files.errors import MAX_SIDE
from problems.files.layout import is_monotone
from problems.files.system import LAST_RESORT, LIKELY, NEUTRAL, Reading
from problems.problem import Array


def trimmed(values: Array, edges: list[list[str]], skipped: list[str], named: bool, vector: bool) -> Iterator[Reading]:
    """The edges are the first row and column as written. `named` is whether a header sets that column apart."""
    for left, top in product((0, 1), repeat=2):
        is_count = {"row": may_number(edges[0][left:]), "column": may_number(edges[1][top:])}
        dropped = ["row"] * top + ["column"] * left
        weight = NEUTRAL if all(is_count[line] for line in dropped) else grid_weight(values, top, left, named, vector)
        if weight is None or not values[top:, left:].size:
            continue
        parts = skipped + [f"the {'numbering' if is_count[line] else 'grid'} in the first {line}" for line in dropped]
        notes = [f"Skipped {' and '.join(parts)}."] if parts else []
        for line, numbers in ("row", values[0]), ("column", values[:, 0]):
            excess = 0 if dropped else values.size // len(numbers) - len(numbers)
            may_be_grid = is_monotone(numbers) if excess == 1 else excess != 0 and is_even(numbers)
            if line not in dropped and min(values.shape) > 2 and (is_count[line] or may_be_grid):
                sign = "counts up by one" if is_count[line] else "may be a grid"
                notes.append(f"The first {line} {sign}, and was read as data. If that is wrong, remove it.")
        yield Reading(values[top:, left:], tuple(notes), weight, values[top:, 0] if left else None)


def may_number(cells: list[str]) -> bool:
    """Short runs from 1 are far more often data."""
    return bool(cells) and is_numbering(cells) and (cells[0] == "0" or len(cells) > 2)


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
        return NEUTRAL if min(height, width) == 1 and min(values.shape) == 2 else None
    if top and left:  # a kernel's own first row and column are often monotone, so the corner must be a filler
        return LAST_RESORT if np.isnan(values[0, 0]) or values[0, 0] in (0, width) else None
    has_powers = width > 2 and np.allclose(values[:, 1] ** 2, values[:, 0] * values[:, 2], rtol=1e-4, atol=0)
    is_likely = height == width and (is_even(grids[0]) or is_foreign(values.T if top else values))
    if not has_powers and (is_likely or (left and named)):
        return LIKELY
    return LAST_RESORT if left or height == width or is_even(grids[0]) else None


def is_foreign(table: Array) -> bool:
    """Whether the first column does not belong to the square beside it: it spoils a symmetry, or a smooth trend."""
    rest, start = table[:, 1:], table[:, :-1]
    if np.allclose(rest, rest.T, atol=0):
        return not np.allclose(start, start.T, atol=0)
    directions = table[:, :4] / np.linalg.norm(table[:, :4], axis=0)  # so that a quadrature weight is no jump
    jump, *steps = np.linalg.norm(np.diff(directions), axis=0)
    return len(table) > 5 and jump > 0.1 + 4 * max(steps)


def triplets(values: Array) -> Iterator[Reading]:
    """Rows of i, j and value. A first row may give the rows, the columns and the count."""
    places = values[:, :2]
    if values.shape[1] != 3 or len(values) < 4 or not (places == places.round().clip(0, MAX_SIDE)).all():
        return
    has_sizes = values[0, 2] == len(values) - 1 and (places[0] >= places.max(axis=0)).all()
    entries = values[int(has_sizes) :]
    first = int(entries[:, :2].min() > 0)
    height, width = map(int, values[0, :2] if has_sizes else entries[:, :2].max(axis=0) + 1 - first)
    if entries[:, 0].max() - first < height and entries[:, 1].max() - first < width:
        matrix = from_triplets(entries, (height, width), first)
        # A table of three columns can fit the same b or x only if the triplets' matrix is about as tall or narrow.
        is_unlike = width > 4 and abs(height - len(values)) > 1 and (height == width or matrix.nnz == len(values))
        is_diagonal = len(values) == height and np.array_equal(values[:, 0], values[:, 1]) and matrix.nnz == height
        note = f"Read each line as a row, a column and a value, counting from {first}."
        yield Reading(matrix, (note,), LIKELY if has_sizes or is_unlike or is_diagonal else LAST_RESORT)
