"""Reading the iterates of a user's own method, which are saved beside the system."""

from math import prod

import numpy as np

from problems.files.checks import LARGEST, as_dense
from problems.files.errors import MAX_ENTRIES, TooLarge, UnreadableFile, quote
from problems.files.names import ITERATES, base_name, readings_of
from problems.files.system import Reading, Variables
from problems.problem import Array

MAX_STEPS = 5_000


def read_iterates(variables: Variables, unknowns: int, has_matching_b: bool) -> tuple[Array | None, list[str]]:
    """The iterates, with a row for each step, or None if no variable holds them; and notes for the user."""
    notes = []
    for name in sorted(filter(ITERATES.fullmatch, variables), key=lambda name: (base_name(name) == "X", len(name))):
        readings = [each for each in readings_if_numeric(variables, name) if (each.values != 0).sum()]
        if base_name(name) == "X" and any(prod(each.values.shape) == unknowns for each in readings):
            continue  # one vector or picture named X is a solution
        if not (fitting := [each for each in readings if each.values.ndim < 3 and unknowns in each.values.shape]):
            notes.append(f"Left out {quote(name)}, which does not hold iterates of {unknowns} numbers each.")
        elif not has_matching_b:
            notes.append(f"Left out {quote(name)}: iterates belong to one b, so save that b with them.")
        else:
            return cut_at_divergence(fitting[0], name, unknowns)
    return None, notes


def readings_if_numeric(variables: Variables, name: str) -> list[Reading]:
    try:
        return readings_of(variables, name)
    except TooLarge as error:
        raise too_large_error(name) from error
    except UnreadableFile:
        return []


def too_large_error(name: str) -> TooLarge:
    limits = f"{MAX_STEPS:,} steps and {MAX_ENTRIES:,} entries"
    return TooLarge(f"{quote(name)} is too large: iterates may have at most {limits}. Save fewer steps.")


def cut_at_divergence(reading: Reading, name: str, unknowns: int) -> tuple[Array | None, list[str]]:
    """The iterates before the first that holds NaN, infinity or too large a number, and notes for the user."""
    values, line = (reading.values.T, "column") if reading.values.shape[0] == unknowns else (reading.values, "row")
    if prod(values.shape) > min(MAX_STEPS * unknowns, MAX_ENTRIES):
        raise too_large_error(name)
    values = np.atleast_2d(as_dense(values))
    steps = next((k for k, x in enumerate(values) if not np.abs(x).max() <= LARGEST), len(values))
    fault = f"Step {steps + 1} of {quote(name)} holds NaN, infinity or a number past 1e60"
    if not steps:
        return None, [f"{fault}, so it was left out."]
    notes = [f"Took each {line} of {quote(name)} as a step of your own method.", *reading.notes]
    if steps < len(values):
        notes.append(f"{fault}, so it ends there.")
    return np.ascontiguousarray(values[:steps]), notes
