"""The ways to read a table of numbers: as it stands, without its numbering or grids, or as triplets."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from problems.files.cells import is_numbering
from problems.files.checks import from_triplets
from problems.files.errors import MAX_SIDE
from problems.files.grids import (
    breaks_the_trend,
    find_grid,
    is_evenly_spaced,
    is_extra_column,
    is_monotone,
    is_table_of_powers,
)
from problems.files.system import LAST_RESORT, LIKELY, NEUTRAL, Reading
from problems.problem import Array

EDGES = ((), ("row",), ("column",), ("row", "column"))
"""What a reading may leave out: nothing, the first row, the first column, or both."""


@dataclass(frozen=True)
class Table:
    """A block of numbers.

    Attributes:
        first_row, first_column: Their cells as written, since 1 may be numbering and 1.0 is not.
        skipped: The names of the parts around the block, such as "the heading".
        first_stands_apart: Whether a header sets the first column apart from the rest.
        names: The columns' names in the header, if it has any.
    """

    values: Array
    first_row: list[str]
    first_column: list[str]
    skipped: list[str]
    first_stands_apart: bool
    names: list[str]


def edge_readings(table: Table, is_vector: bool) -> list[Reading]:
    """The readings with and without the first row and column. Only numbering or a possible grid may be left out."""
    readings = []
    for edges in EDGES:
        top, left = int("row" in edges), int("column" in edges)
        cells = {"row": table.first_row[left:], "column": table.first_column[top:]}
        numbered = {edge: may_be_numbering(cells[edge]) for edge in cells}
        rest = table.values[top:, left:]
        only_numbering = all(numbered[edge] for edge in edges) and not (top and left and np.isnan(table.values[0, 0]))
        priority = NEUTRAL if only_numbering else grid_priority(table, top, left, is_vector)
        if priority is None or not rest.size:
            continue
        parts = [f"the {'numbering' if numbered[edge] else 'grid'} in the first {edge}" for edge in edges]
        parts = table.skipped + parts
        notes = [skipped_note(parts)] if parts else []
        notes += kept_edge_notes(table.values, edges, numbered)
        readings.append(Reading(rest, tuple(notes), priority, table.values[top:, 0] if left else None))
    return readings


def last_grid_reading(table: Table) -> Reading | None:
    """The reading of a vector whose grid comes after it, or None if the table is no such pair."""
    pair, line = as_pair(table.values)
    names = table.names if line == "column" and len(table.names) == 2 else ["", ""]
    if len(pair) != 2 or find_grid(pair, names) != 1:
        return None
    return Reading(pair[0], (skipped_note([*table.skipped, f"the grid in the last {line}"]),), grid=pair[1])


def skipped_note(parts: list[str]) -> str:
    *others, last = parts
    return f"Skipped {', '.join(others)} and {last}." if others else f"Skipped {last}."


def without_grid(reading: Reading, length: int) -> Reading | None:
    """The vector in an array that has a grid beside its `length` values, or None if the array is no such pair."""
    if not isinstance(reading.values, np.ndarray) or sorted(reading.values.shape) != [2, length]:
        return None
    pair, line = as_pair(reading.values)
    index = find_grid(pair)
    if index is None:
        return None
    are_alike = is_monotone(pair[1 - index]) or np.linalg.norm(pair[0] - pair[1]) < 0.2 * np.linalg.norm(pair[0])
    if are_alike and not is_evenly_spaced(pair[index]):
        return None  # two decays, or a curve and its noisy copy, are two right-hand sides
    note = f"Skipped the grid in the {('first', 'last')[index]} {line}."
    return replace(reading, values=pair[1 - index], notes=(*reading.notes, note), grid=pair[index])


def as_pair(values: Array) -> tuple[Array, str]:
    """The values with their longer lines as rows, and whether those were each a "row" or a "column"."""
    return (values, "row") if len(values) < values.shape[1] else (values.T, "column")


def may_be_numbering(cells: list[str]) -> bool:
    """Whether the cells may number rows or columns. Short runs from 1 are far more often data."""
    return bool(cells) and is_numbering(cells) and (cells[0] == "0" or len(cells) > 2)


def grid_priority(table: Table, top: int, left: int, is_vector: bool) -> int | None:
    """The priority of taking the first `top` rows and `left` columns as grids, or None if they cannot be grids."""
    values = table.values
    grids = [values[0, left:]] * top + [values[top:, 0]] * left
    height, width = values[top:, left:].shape
    if not all(map(is_monotone, grids)):
        return None
    if is_vector:
        return NEUTRAL if min(height, width) == 1 and min(values.shape) == 2 else None
    if top and left:  # a kernel's own first row and column are often monotone, so the corner must be a filler
        if np.isnan(values[0, 0]):  # which sin(s + t)/(s + t) has too, so a grid must also show itself
            is_evident = any(map(is_evenly_spaced, grids)) or any(map(breaks_the_trend, (values[1:], values.T[1:])))
            return LIKELY if is_evident else LAST_RESORT
        return LAST_RESORT if values[0, 0] in (0, width) else None
    leaves_a_square = height == width
    stands_out = leaves_a_square and (is_evenly_spaced(grids[0]) or is_extra_column(values.T if top else values))
    if (stands_out or (left and table.first_stands_apart)) and not (width > 2 and is_table_of_powers(values)):
        return LIKELY
    return LAST_RESORT if left or leaves_a_square or is_evenly_spaced(grids[0]) else None


def kept_edge_notes(values: Array, left_out: tuple[str, ...], numbered: dict[str, bool]) -> Iterator[str]:
    """Notes on the edges that are kept as data, though they look like numbering or a grid."""
    for edge, numbers in ("row", values[0]), ("column", values[:, 0]):
        excess = 0 if left_out else values.size // len(numbers) - len(numbers)
        may_be_grid = is_monotone(numbers) if excess == 1 else excess != 0 and is_evenly_spaced(numbers)
        if edge not in left_out and min(values.shape) > 2 and (numbered[edge] or may_be_grid):
            sign = "counts up by one" if numbered[edge] else "may be a grid"
            yield f"The first {edge} {sign}, and was read as data. If that is wrong, remove it."


def triplet_readings(values: Array) -> Iterator[Reading]:
    """Yield the reading as rows of i, j and value, if there is one. A first row may give the shape and the count."""
    indices = values[:, :2]
    if values.shape[1] != 3 or len(values) < 4 or not (indices == indices.round().clip(0, MAX_SIDE)).all():
        return
    has_sizes = values[0, 2] == len(values) - 1 and (indices[0] >= indices.max(axis=0)).all()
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
