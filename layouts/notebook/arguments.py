"""Checked copies of the arguments of `show`. Each error names the argument at fault."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from math import prod
from typing import Any

import numpy as np
from scipy import sparse

from problems.files.iterates import MAX_STEPS
from semiconv.link.kinds import Choices, Heights, Names, write
from semiconv.link.settings import TABLE, link_key
from solvers.linalg.adapter import OperatorAdapter
from solvers.linalg.basics import Array, Operator
from solvers.linalg.operators import LARGEST, as_operator, check_entries, check_kind
from solvers.methods.registry import OWN_KEYS

MOST_NUMBERS = 2**28
"""The most numbers in one method's iterates, which then take 2 GB."""
LONGEST_NAME = 60


def as_array(name: str, given: Any) -> Array:
    """Return a copy of an array, in double precision."""
    try:
        values = np.asanyarray(given.toarray() if sparse.issparse(given) else given)
    except ValueError:
        raise ValueError(f"{name} must be an array of numbers, but its rows differ in length.") from None
    if values.dtype.kind not in "biufc":
        raise TypeError(f"{name} must be an array of numbers, not {type(given).__name__}.")
    check_kind(name, values)
    return np.array(values, dtype=float)


def checked_operator(A: Any) -> Operator:
    """Return a checked copy of A, or A itself if it is known only by its products."""
    if sparse.issparse(A) or hasattr(A, "matvec"):
        A = as_operator(A.copy() if sparse.issparse(A) else A)
    else:
        is_single = getattr(A, "dtype", None) == np.float32
        A = as_array("A", A)
        A = as_operator(A.astype(np.float32) if is_single else A)  # which tells how far from symmetric it may be
    sample = A.sample if isinstance(A, OperatorAdapter) else A @ np.random.default_rng(0).standard_normal(A.shape[1])
    if not sample.any():
        raise ValueError("A is empty or all zeros, so there is nothing to solve.")
    return A


def is_picture(shape: tuple[int, ...]) -> bool:
    return len(shape) > 1 and min(shape[:2]) > 1 and shape[2:] in ((), (3,))


def vector_or_picture(name: str, given: Any, length: int) -> Array:
    values = as_array(name, given)
    if values.size != length:
        raise ValueError(f"{name} must have {length} entries to fit A, but its shape is {values.shape}.")
    values = np.atleast_1d(values.squeeze())
    if values.ndim > 1 and not is_picture(values.shape):
        raise ValueError(
            f"{name} must be a vector, or an image of shape (rows, columns) or (rows, columns, 3), but its shape is "
            f"{values.shape}. Flatten it as A expects, to see it as a curve."
        )
    return values


def checked_vector(name: str, given: Any, length: int) -> Array:
    """Return a checked copy of b or x_true."""
    values = vector_or_picture(name, given, length)
    check_entries(name, values)
    if not values.any():
        raise ValueError(f"{name} is all zeros, so nothing can be measured against it.")
    return values


def checked_iterates(iterates: Any, unknowns: int) -> tuple[dict[str, list[Array]], list[str]]:
    """Return each method's iterates by its name, and notes on them."""
    if not isinstance(iterates, Mapping):
        raise TypeError('iterates must map names to sequences of x_k, as in iterates={"My method": xs}.')
    if len(iterates) > len(OWN_KEYS):
        raise ValueError(f"iterates may hold {len(OWN_KEYS)} methods at most, not {len(iterates)}.")
    runs, notes = {}, list[str]()
    for name, steps in iterates.items():
        if not (isinstance(name, str) and name.strip() and len(name) <= LONGEST_NAME):
            raise ValueError(f"A name in iterates must be text of 1 to {LONGEST_NAME} characters, not {name!r}.")
        runs[name], remarks = checked_run(name, steps, unknowns)
        notes += remarks
    return runs, notes


def checked_run(name: str, steps: Any, unknowns: int) -> tuple[list[Array], list[str]]:
    """Return one method's iterates, and notes. Each is copied as it comes, as a generator may reuse one array."""
    argument = f"iterates[{name!r}]"
    if isinstance(steps, str | Mapping) or not np.iterable(steps):
        raise TypeError(f"{argument} must be a list, an array or a generator of x_k, not {type(steps).__name__}.")
    run, notes = list[Array](), []
    shape = getattr(steps, "shape", ())
    if len(shape) > 1 and prod(shape[1:]) != unknowns == prod(shape[:-1]):
        steps = np.moveaxis(as_array(argument, steps), -1, 0)
    elif shape == (unknowns, unknowns):
        notes.append(f"Took each row of “{name}” as a step. If its columns are the steps, transpose it.")
    most = min(MAX_STEPS, MOST_NUMBERS // unknowns)
    for k, given in enumerate(steps, 1):
        if k > most:
            raise ValueError(f"{argument} has more than {most} steps, the limit with {unknowns} unknowns.")
        x = vector_or_picture(f"Step {k} of {argument}", given, unknowns)
        if not np.abs(x).max() <= LARGEST:
            notes.append(f"Step {k} of “{name}” holds NaN, infinity or a number past 1e60, so it ends there.")
            break
        run.append(x)
    if not run:
        raise ValueError(f"{argument} is empty, or its first step holds NaN or infinity. A generator runs only once.")
    if len(run) > 1 and all(np.array_equal(x, run[0]) for x in run):
        notes.append(f"All steps of “{name}” are the same. If x is changed in place, append x.copy().")
    elif not run[0].any():
        notes.append(f"Step 1 of “{name}” is zero. If that is x₀, leave it out, so that the steps line up.")
    return run, notes


def link_keys(keys: Mapping[str, Any]) -> dict[str, str | None]:
    """Return keyword arguments as a link would have them. None removes a key."""
    keys = {link_key(name): value for name, value in keys.items()}
    for key in keys:
        if key not in TABLE:
            known = [*TABLE, "x_true", "iterates"]
            near = "".join(f" Did you mean {each}?" for each in get_close_matches(key, known, n=1))
            raise TypeError(f"show has no argument {key}.{near} A link's keys are {', '.join(TABLE)}.")
    return {key: None if value is None else as_text(key, value) for key, value in keys.items()}


def as_text(key: str, value: Any) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, str | int | float):
        return write(value)
    if isinstance(value, Iterable) and isinstance(TABLE[key].kind, Choices | Names | Heights):
        return ",".join(as_text(key, each) for each in value)
    raise TypeError(f"{key} must be {TABLE[key].kind.accepts}, not {type(value).__name__}.")
