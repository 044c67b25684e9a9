"""Choosing the readings of A, b and x whose shapes fit together."""

from itertools import product
from math import prod

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from problems.files.checks import check_values, is_vector
from problems.files.errors import UnreadableFile, format_shape, prefix_errors
from problems.files.system import CONFIRMED, NEUTRAL, Reading

Choice = dict[str, Reading]
"""One reading for each role: "A", and any of "b" and "x"."""
AXES = {"b": (0, "rows"), "x": (1, "columns")}


def match_shapes(readings: dict[str, list[Reading]]) -> Choice:
    """One reading for each role, so that the shapes fit. Each list starts with the plainest reading of its file.

    Only the shapes decide between readings, so no line is ever left out for holding a bad value.
    """
    for role in AXES.keys() & readings.keys():  # a table is a picture only if it cannot be a vector
        readings[role] = [each for each in readings[role] if is_vector(each.values)] or readings[role]
    check_choice({role: only[0] for role, only in readings.items() if len(only) == 1})
    chosen = best_fit(readings)
    check_choice({role: chosen[role] for role in readings if len(readings[role]) > 1})
    return chosen


def check_choice(choice: Choice) -> None:
    for role, reading in choice.items():
        if not isinstance(reading.values, LinearOperator):
            with prefix_errors(role):
                check_values(reading.values)


def best_fit(readings: dict[str, list[Reading]]) -> Choice:
    """The choice with the highest priority among those whose shapes fit. In a tie, a square A is preferred."""
    choices = [dict(zip(readings, chosen, strict=True)) for chosen in product(*readings.values())]
    fitting = [choice for choice in choices if not shape_mismatch(choice)]
    if not fitting:
        raise UnreadableFile(shape_mismatch(max(choices, key=priority)))
    fitting = [choice for choice in fitting if priority(choice) == max(map(priority, fitting))]
    if priority(fitting[0]) != NEUTRAL or all(choice["A"] is fitting[0]["A"] for choice in fitting):
        return fitting[0]
    for choice in fitting:
        A = choice["A"].values
        # In a table of whole numbers, nothing sets numbering apart from data.
        if A.shape[0] == A.shape[1] and (choice is fitting[0] or any(np.modf(row)[0].any() for row in A)):
            return choice
    first, second = fitting[0]["A"].values, fitting[-1]["A"].values
    line = "column" if first.shape[1] != second.shape[1] else "row"
    raise UnreadableFile(
        f"A: Its first {line} counts up by one, so it may be numbering or data. "
        "Remove it if it is numbering. If it is data, write its first number with a decimal point, or send x too."
    )


def priority(choice: Choice) -> int:
    """The priority of A's reading, or `CONFIRMED` if the same grid was left out beside A and beside b."""
    A, b = choice["A"], choice.get("b")
    return CONFIRMED if b and b.grid is not None and np.array_equal(b.grid, np.asarray(A.grid)) else A.priority


def shape_mismatch(choice: Choice) -> str | None:
    """The message that says why b or x does not fit A, or None if both do."""
    shape = choice["A"].values.shape
    for role, (axis, lines) in AXES.items():
        if role not in choice or (length := prod(choice[role].values.shape)) == shape[axis]:
            continue
        values, blank_lines = choice[role].values, choice[role].blank_lines
        found = f"It has {length} entries" if is_vector(values) else f"Its size is {format_shape(values.shape)}"
        to_check = "A is not transposed" if length == shape[1 - axis] else "no file is cut off"
        advice = f"Check that they belong together, and that {to_check}."
        if len(blank_lines) == shape[axis] - length:
            found, advice = f"Line {blank_lines[0]}: A cell is empty. {found}", "Fill it in, with 0 if that is meant."
        elif not is_vector(values) and shape[axis] in values.shape:
            advice = "Keep one row or column of values, with or without its grid."
        elif choice["A"].priority != NEUTRAL and sparse.issparse(choice["A"].values) and length > shape[axis]:
            advice = f"If A's last {lines} are empty, end its file with a line that gives its rows, its columns and 0."
        needs = f"but A is {format_shape(shape)}, so it needs {shape[axis]}, one for each of A's {lines}"
        return " ".join([f"{role}: {found}, {needs}. {advice}", *notes_of(choice)])
    return None


def notes_of(choice: Choice) -> list[str]:
    return [f"{role}: {note}" for role in sorted(choice) for note in choice[role].notes]
