"""Reading the iterates of a user's own method, which are saved beside the system."""

import re
from collections.abc import Collection
from math import prod
from typing import NamedTuple

import numpy as np
from scipy import sparse

from problems.files.checks import LARGEST, as_dense
from problems.files.errors import MAX_ENTRIES, TooLarge, UnreadableFile, quote, quote_all
from problems.files.names import ITERATES, base_name, readings_of
from problems.files.system import Reading, Steps, Variables
from problems.files.workspace import whole_numbers
from problems.problem import Array

MAX_STEPS = 5_000
LAST_STEP = 10**9
NAMED_LIKE_ITERATES = re.compile(r"X|(?i:iterates)")
STEP_NAMES = ("saved_iterations", "itersaved", "K", "k")
"""The names of a list of saved steps. A solver may stop early, so its report comes before the request."""


class Iterates(NamedTuple):
    """The iterates X, with a row for each step in k, and the variable that held them. None stands for 1, 2, 3, …."""

    X: Array | None = None
    k: Steps | None = None
    name: str = ""


def read_iterates(
    variables: Variables, fields: Variables, unknowns: int, has_matching_b: bool
) -> tuple[Iterates, list[str]]:
    """The iterates, which are empty if no variable holds them, and notes. `fields` has the structs' fields too."""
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
            return numbered_iterates(fitting[0], name, fields, unknowns)
    return Iterates(), notes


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


def numbered_iterates(reading: Reading, name: str, fields: Variables, unknowns: int) -> tuple[Iterates, list[str]]:
    """The iterates from step 1 up to the first that holds NaN, infinity or too large a number, and notes."""
    X, line = (reading.values.T, "column") if reading.values.shape[0] == unknowns else (reading.values, "row")
    if prod(X.shape) > min(MAX_STEPS * unknowns, MAX_ENTRIES):
        raise too_large_error(name)
    X = np.atleast_2d(as_dense(X))
    k, step_notes = saved_steps(fields, len(X))
    notes = [f"Took each {line} of {quote(name)} as a step of your own method.", *step_notes, *reading.notes]
    if k[0] == 0:
        X, k = X[1:], k[1:]
        notes.append("Step 0, the starting vector, was left out.")
    count = next((index for index, x in enumerate(X) if not np.abs(x).max() <= LARGEST), len(X))
    if count < len(X):
        fault = f"Step {k[count]} of {quote(name)} holds NaN, infinity or a number past 1e60"
        notes = [*notes, f"{fault}, so it ends there."] if count else [f"{fault}, so it was left out."]
    if not count:
        return Iterates(name=name), notes
    is_every_step = k[count - 1] == count
    return Iterates(np.ascontiguousarray(X[:count]), None if is_every_step else k[:count], name), notes


def saved_steps(fields: Variables, count: int) -> tuple[Steps, list[str]]:
    """The step of each of `count` iterates, and notes. A toolbox saves only the steps that it is asked for."""
    names = [name for wanted in STEP_NAMES for name in sorted(fields, key=len) if base_name(name) == wanted]
    lists = {name: k for name in names if (k := whole_numbers(fields, name)) is not None and len(k)}
    every_step = np.arange(1, count + 1)
    for name, k in lists.items():
        is_a_counter = base_name(name) == "k" and count == 1  # what a loop left behind
        if len(k) == count and k[0] >= 0 and 0 < k[-1] <= LAST_STEP and (np.diff(k) > 0).all() and not is_a_counter:
            note = f"They are the steps in {quote(name)}, from {k[0]:,.0f} to {k[-1]:,.0f}."
            return k.astype(np.int64), [] if np.array_equal(k, every_step) else [note]
    unfit = [name for name, k in lists.items() if len(k) > 1 and not np.array_equal(k[:count], every_step)]
    note = f"They are counted 1, 2, 3, …, as {quote_all(unfit[:1])} is no list of {count} rising steps up to 10⁹."
    return every_step, [note] if unfit else []


def other_iterates_notes(fields: Variables, unknowns: int, used: Collection[str]) -> list[str]:
    """A note on the arrays that are not `used`, and have the size of iterates."""
    others = [name for name in fields if name not in used and could_be_iterates(fields, name, unknowns)]
    if not others:
        return []
    advice = "To see one, name it X, with a column for each step."
    return [f"Left out {quote_all(others)}, which may be iterates. {advice}"]


def could_be_iterates(fields: Variables, name: str, unknowns: int) -> bool:
    """Whether the variable holds several vectors or pictures like x. A cell or a sparse array must be named so too."""
    is_named_so = bool(NAMED_LIKE_ITERATES.match(base_name(name)))
    try:
        readings = readings_of(fields, name)
    except UnreadableFile as error:
        return is_named_so or isinstance(error, TooLarge)
    arrays = [each.values for each in readings if is_named_so or not sparse.issparse(each.values)]
    shapes = [[side for side in array.shape if side > 1] for array in arrays]
    return any(len(shape) > 1 and unknowns in (prod(shape[:-1]), prod(shape[1:])) for shape in shapes)
