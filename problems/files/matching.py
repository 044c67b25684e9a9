"""Choosing the readings of A, b and x whose shapes fit together."""

from itertools import product
from math import prod

import numpy as np

from problems.files.errors import UnreadableFile, dimensions
from problems.files.system import Reading

Choice = dict[str, Reading]
AXES = {"b": (0, "rows"), "x": (1, "columns")}


def match(readings: dict[str, list[Reading]]) -> Choice:
    """Each list starts with the file as it stands. The other readings leave out what may be numbering."""
    choices = [dict(zip(readings, chosen, strict=True)) for chosen in product(*readings.values())]
    fitting = [choice for choice in choices if not misfit(choice)]
    if not fitting:
        raise UnreadableFile(misfit(choices[0]))
    if all(choice["A"] is fitting[0]["A"] for choice in fitting):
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
        "Remove it if it is numbering. If it is data, write its first number with a decimal point."
    )


def misfit(choice: Choice) -> str | None:
    shape = choice["A"].values.shape
    for role, (axis, lines) in AXES.items():
        if role in choice and (length := prod(choice[role].values.shape)) != shape[axis]:
            doubt = "A is not transposed" if length == shape[1 - axis] else "no file is cut off"
            message = (
                f"{role}: It has {length} entries, but A is {dimensions(shape)}, so it needs {shape[axis]}, "
                f"one for each of A's {lines}. Check that they belong together, and that {doubt}."
            )
            return " ".join([message, *notes_of(choice)])
    return None


def notes_of(choice: Choice) -> list[str]:
    return [f"{role}: {note}" for role in sorted(choice) for note in choice[role].notes]
