"""Harwell-Boeing files. `scipy.io.hb_read` takes no right-hand side, and no symmetric or rectangular matrix."""

import re
from array import array
from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np
from scipy import sparse

from problems.files.cells import check_last_number, to_numbers
from problems.files.checks import as_numbers
from problems.files.errors import COMPLEX, UnreadableFile, check_nonzeros, check_sides
from problems.files.matrix_market import mirror_triangle
from problems.files.system import Variables
from problems.problem import Array

HARWELL_BOEING = re.compile(r".*\n[ \d]+\n[rpic][surzh]a +\d.*\n *\(", re.IGNORECASE)
FIELD = re.compile(r" *[-+]? *[\d.]+(?:[ed] *[-+]? *\d+|[-+]\d{3})? *", re.IGNORECASE)
"""One number. Old Fortran writes a space for the plus of an exponent."""


def harwell_boeing_variables(text: str) -> Variables:
    """The file's A, and its b and x if they are stored in full."""
    lines = (line[0] for line in re.finditer(".*\n|.+", text))
    _, line_counts, sizes, formats = (line.upper().split() for line in islice(lines, 4))
    kind = sizes[0]  # three letters, as in RSA: real, symmetric, assembled
    height, width, count = map(int, sizes[1:4])
    check_sides((height, width))
    check_nonzeros(count)
    if kind[0] == "C":
        raise UnreadableFile(COMPLEX)
    field_widths = [int(digits) for digits in re.findall(r"\d*[IEDFG](\d+)", " ".join(formats))]
    rhs_header = next(lines).upper() if line_counts[4:] and int(line_counts[4]) else ""
    starts = read_block(lines, width + 1, field_widths[0]).astype(int) - 1
    rows = read_block(lines, count, field_widths[1]).astype(int) - 1
    values = np.ones(count) if kind[0] == "P" else read_block(lines, count, field_widths[2])
    A = sparse.csc_array((values, rows, starts), shape=(height, width))
    found = {"A": mirror_triangle(as_numbers(A), {"S": 1, "H": 1, "Z": -1}.get(kind[1], 0))}
    for name, letter, length in ("b", "F", height), ("guess", "G", width), ("x", "X", width):
        if rhs_header.startswith("F") and letter in rhs_header[:3]:
            vectors = int(rhs_header[3:].split()[0])
            found[name] = read_block(lines, vectors * length, field_widths[-1]).reshape(-1, length).T
    return {name: partial(found.get, name) for name in found}


def read_block(lines: Iterator[str], length: int, field_width: int) -> Array:
    """The next `length` numbers, read as Fortran does: in fields that may touch, ignoring what follows the last.

    Some writers do not keep to the field width that they declare. Then spaces part the fields.
    """
    numbers, is_fixed_width, recent = array("d"), True, list[str]()
    while (remaining := length - len(numbers)) > 0:
        content = (line := next(lines)).rstrip()
        cells = [content[start : start + field_width] for start in range(0, len(content), field_width)][:remaining]
        is_fixed_width = is_fixed_width and all(map(FIELD.fullmatch, cells))
        cells = [cell.replace(" ", "") for cell in cells] if is_fixed_width else content.split()[:remaining]
        numbers.fromlist(to_numbers(cells))
        recent = recent[-20:] + cells
        if not line.endswith("\n"):
            check_last_number(recent)
    return np.frombuffer(numbers)
