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
from problems.files.matrix_market import mirrored
from problems.files.system import Variables
from problems.problem import Array

BOEING = re.compile(r".*\n[ \d]+\n[rpic][surzh]a +\d.*\n *\(", re.IGNORECASE)
FIELD = re.compile(r" *[-+]? *[\d.]+(?:[ed] *[-+]? *\d+|[-+]\d{3})? *", re.IGNORECASE)
"""One number. Old Fortran writes a space for the plus of an exponent."""


def boeing_variables(text: str) -> Variables:
    """A, and any full b and x."""
    lines = (line[0] for line in re.finditer(".*\n|.+", text))
    _, cards, sizes, formats = (line.upper().split() for line in islice(lines, 4))
    kind, (height, width, count) = sizes[0], map(int, sizes[1:4])
    check_sides((height, width))
    check_nonzeros(count)
    if kind[0] == "C":
        raise UnreadableFile(COMPLEX)
    widths = [int(digits) for digits in re.findall(r"\d*[IEDFG](\d+)", " ".join(formats))]
    sides = next(lines).upper() if cards[4:] and int(cards[4]) else ""
    starts = read_block(lines, width + 1, widths[0]).astype(int) - 1
    rows = read_block(lines, count, widths[1]).astype(int) - 1
    values = np.ones(count) if kind[0] == "P" else read_block(lines, count, widths[2])
    A = sparse.csc_array((values, rows, starts), shape=(height, width))
    found = {"A": mirrored(as_numbers(A), {"S": 1, "H": 1, "Z": -1}.get(kind[1], 0))}
    for name, letter, length in ("b", "F", height), ("guess", "G", width), ("x", "X", width):
        if sides.startswith("F") and letter in sides[:3]:
            found[name] = read_block(lines, int(sides[3:].split()[0]) * length, widths[-1]).reshape(-1, length).T
    return {name: partial(found.get, name) for name in found}


def read_block(lines: Iterator[str], length: int, size: int) -> Array:
    """As Fortran reads: fields of this size, which may touch, and nothing of what follows the last one.

    Some writers do not keep to the size that they declare. Then spaces part the fields.
    """
    numbers, keeps_size, recent = array("d"), True, list[str]()
    while (left := length - len(numbers)) > 0:
        content = (line := next(lines)).rstrip()
        cells = [content[start : start + size] for start in range(0, len(content), size)][:left]
        keeps_size = keeps_size and all(map(FIELD.fullmatch, cells))
        cells = [cell.replace(" ", "") for cell in cells] if keeps_size else content.split()[:left]
        numbers.fromlist(to_numbers(cells))
        recent = recent[-20:] + cells
        if not line.endswith("\n"):
            check_last_number(recent)
    return np.frombuffer(numbers)
