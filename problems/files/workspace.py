"""What a toolbox's workspace says besides A, b and x: which b is the data, and which shapes the pictures have.

The names are those that IR Tools, AIR Tools II and Regularization Tools leave behind.
"""

from contextlib import suppress
from dataclasses import replace
from itertools import product
from math import prod

import numpy as np

from problems.files.checks import as_dense, is_vector
from problems.files.errors import UnreadableFile, format_shape, quote
from problems.files.matching import Choice
from problems.files.names import NOISY_NAMES, base_name, flatten_structs, normalize_name, readings_of
from problems.files.system import Reading, Variables
from problems.pixel_order import Order, Orders, relative_residual
from problems.problem import Array

EXACT = 5e-4
"""The largest ‖Ax − b‖/‖b‖ that is put down to the digits that the file was saved with."""
SIZE_NAMES = {"b": "bSize", "x": "xSize"}


def with_fields(variables: Variables) -> Variables:
    """The variables, with each struct replaced by its fields. One that cannot be read is passed over."""
    flat: Variables = {}
    for name, read in variables.items():
        with suppress(UnreadableFile):
            flat |= flatten_structs({name: read})
    return flat


def readings_if_any(variables: Variables, name: str) -> list[Reading]:
    """A variable's readings, or none if it cannot be read as numbers."""
    try:
        return readings_of(variables, name)
    except UnreadableFile:
        return []


def whole_numbers(variables: Variables, name: str) -> Array | None:
    """The variable as a list of whole numbers, or None if it is anything else."""
    for reading in readings_if_any(variables, name):
        if is_vector(reading.values):
            numbers = as_dense(reading.values).ravel()
            return numbers if np.isfinite(numbers).all() and np.array_equal(numbers, numbers.round()) else None
    return None


def noisy_data(variables: Variables, chosen: Choice) -> Reading | None:
    """The noisy data, such as `bn`, if they stand beside a b that is only A x. Otherwise None."""
    if not {"b", "x"} <= chosen.keys():
        return None
    b = chosen["b"]
    for name in variables:
        if name == b.name or normalize_name(name) not in NOISY_NAMES:
            continue
        for noisy in readings_if_any(variables, name):
            if prod(noisy.values.shape) != prod(b.values.shape):
                continue
            rounding, noise = misfit(chosen, b), misfit(chosen, noisy)
            if rounding <= EXACT and 10 * rounding < noise < 0.5:
                note = f"Took {quote(name)} as b, since {quote(b.name)} equals A x and has no noise."
                return replace(noisy, notes=(note, *noisy.notes), name=name)
    return None


def misfit(chosen: Choice, b: Reading) -> float:
    """‖Ax − b‖/‖b‖, in the order of the pixels that fits best."""
    A, x, data = chosen["A"].values, as_dense(chosen["x"].values), as_dense(b.values)
    orders: tuple[Order, Order] = "F", "C"
    return min(relative_residual(A, data, [[x]], Orders(*pair)) for pair in product(orders, orders))


def declared_shapes(variables: Variables, chosen: Choice) -> tuple[dict[str, tuple[int, ...]], list[str]]:
    """The shape of the picture that a flat b or x is, by a field such as `ProbInfo.xSize`; and notes for the user."""
    shapes, notes = dict[str, tuple[int, ...]](), []
    for (role, size_name), length in zip(SIZE_NAMES.items(), chosen["A"].values.shape, strict=True):
        name = next((name for name in variables if base_name(name) == size_name), None)
        sides = whole_numbers(variables, name) if name else None
        if name is None or sides is None or (role in chosen and not is_vector(chosen[role].values)):
            continue
        shape = tuple(int(side) for side in sides[:4] if side != 1)
        if len(shape) == 2 and min(shape) > 0 and prod(shape) == length:
            shapes[role] = shape
            notes.append(f"{role} is a picture of {format_shape(shape)}, as {quote(name)} says.")
        elif len(shape) > 1:
            notes.append(f"Left out {quote(name)}, which is not the size of a picture of {length} pixels.")
    return shapes, notes
