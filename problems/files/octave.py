"""The text that Octave's `save` writes by default, whatever the file is called."""

import re
from functools import partial
from itertools import chain, islice, takewhile
from typing import IO, Any

import numpy as np

from problems.files.errors import COMPLEX, DAMAGED, UnreadableFile
from problems.files.limits import MAX_NONZEROS, MAX_SIDE, check_dense, check_variables
from problems.files.lines import lines_of
from problems.files.market import read_coordinates
from problems.files.system import Variables

SIGNATURE = re.compile(r"^# name: .*\r?\n# type: ", re.MULTILINE)
MOST_LINES = MAX_NONZEROS + 3 * MAX_SIDE
CONTAINERS = ("struct", "cell", "class", "object")
UNSUPPORTED = "Octave's text format is read only for plain real matrices. Save it with save -v7 problem.mat A b x."


def octave_variables(file: IO[bytes]) -> Variables:
    variables: Variables = {}
    for number, line in enumerate(lines_of(file, MOST_LINES), 1):
        if line.startswith("# name: "):
            variables[line[8:200].strip()] = partial(read_value, file, number)
            check_variables(len(variables))
        elif line.startswith("# type: ") and line.endswith(CONTAINERS):
            raise UnreadableFile(UNSUPPORTED)  # their members would pass for variables
    return variables


def read_value(file: IO[bytes], start: int) -> Any:
    lines = islice(lines_of(file, MOST_LINES), start, None)
    header: dict[str, str] = {}
    while (line := next(lines)).startswith("# ") and len(header) < 10:
        key, _, header[key] = line[2:].partition(": ")
    body = takewhile(str.strip, chain([line], lines))
    kind = header["type"].removeprefix("global ").removeprefix("float ")
    if "complex" in kind:
        raise UnreadableFile(COMPLEX)
    if kind.endswith("string"):
        return line
    if kind == "scalar":
        return np.array(float(line))
    if kind not in ("matrix", "diagonal matrix", "sparse matrix") or "rows" not in header:
        raise UnreadableFile(UNSUPPORTED)
    shape = int(header["rows"]), int(header["columns"])
    if kind == "sparse matrix":
        return read_coordinates(body, shape, int(header["nnz"]), values=1, sign=0)
    check_dense(shape)
    matrix = np.zeros(shape)
    rows = matrix if kind == "matrix" else np.zeros((min(shape), 1))
    for row, line in zip(rows, body if rows.size else [""] * len(rows), strict=True):
        cells = line.replace("NA", "NaN").split(maxsplit=len(row))
        if len(cells) != len(row):
            raise UnreadableFile(DAMAGED)
        row[:] = list(map(float, cells))
    if kind == "diagonal matrix":
        np.fill_diagonal(matrix, rows)
    return matrix
