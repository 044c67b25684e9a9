"""The text that Octave's `save` writes by default, whatever the file is called. No library reads it."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import islice
from math import floor, prod
from typing import Any

import numpy as np

from problems.files.checks import from_triplets
from problems.files.errors import COMPLEX, DAMAGED, Damaged, UnreadableFile, check_dense
from problems.files.system import Struct, Variables

OCTAVE = re.compile(r"^# name: (.*)\n# type: (?:global )?(?:float )?(.*)\n", re.MULTILINE)
HEADER = re.compile(r"(?:#.*\n)*")
NUMERIC_KINDS = ("matrix", "scalar", "bool", "range")


def octave_variables(text: str) -> Variables:
    parts = OCTAVE.split(text)
    return dict(nest_records(zip(parts[1::3], parts[2::3], parts[3::3], strict=True)))


def nest_records(records: Iterator[tuple[str, str, str]]) -> Iterator[tuple[str, Any]]:
    """Yield each name with its reader. The records after a struct, a cell or a function handle are its members."""
    for name, kind, body in records:
        count = prod(declared_shape(body)) if kind == "cell" else 0
        if kind in ("scalar struct", "struct", "class", "function handle"):
            count = int(length[1]) if (length := re.search(r"^# length: (\d+)", body, re.MULTILINE)) else 0
        members = list(islice(nest_records(records), count))
        if len(members) < count:
            raise Damaged(DAMAGED)
        if kind == "cell" and count == 1:  # as is each field of a struct array of one element
            yield name.strip(), members[0][1]
        else:
            yield name.strip(), Struct(dict, members) if kind.endswith("struct") else partial(read_value, kind, body)


def declared_shape(body: str) -> tuple[int, ...]:
    sides = re.search(r"# ndims: .*\n(.*)|# rows: (.*)\n# columns: (.*)", body[:200])
    return tuple(map(int, " ".join(sides.groups("")).split())) if sides else ()


def read_value(kind: str, body: str) -> Any:
    if "complex" in kind:
        raise UnreadableFile(COMPLEX)
    data, shape = HEADER.sub("", body, count=1), declared_shape(body)
    if kind.endswith("string"):
        return data.partition("\n")[0]
    if not kind.endswith(NUMERIC_KINDS):
        return None
    numbers = np.fromstring(data.replace("NA", "NaN"), sep=" ") if data.strip() else np.empty(0)
    if kind.startswith("sparse"):
        count = int(body.removeprefix("# nnz:").partition("\n")[0])
        return from_triplets(numbers.reshape(count, 3), (shape[0], shape[1]))
    if kind.endswith("range"):
        return expand_range(*numbers[:3])
    if kind == "permutation matrix":
        check_dense((len(numbers),) * 2)
        return np.eye(len(numbers)).take(numbers.astype(int) - 1, axis=int("orient: c" in body))
    check_dense(shape)
    if kind == "diagonal matrix":
        np.fill_diagonal(matrix := np.zeros(shape), numbers.reshape(min(shape)))
        return matrix
    return numbers[len(shape) :].reshape(shape, order="F") if body.startswith("# ndims") else numbers.reshape(shape)


def expand_range(base: float, limit: float, step: float) -> Any:
    check_dense((count := floor((limit - base) / step * (1 + 1e-15)) + 1,))
    return (base + step * np.arange(count)).clip(min(base, limit), max(base, limit))
