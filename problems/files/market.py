"""Matrix Market and Harwell-Boeing, the text formats of the sparse matrix collections.

`scipy.io.mmread` silently reads 1,5 as 1 and 1.5D-3 as 1.5. `scipy.io.hb_read` takes no symmetric or rectangular
matrix, and none with a right-hand side. So the headers are read here, and the numbers by NumPy.
"""

import re
from array import array
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from scipy import sparse

from problems.files.cells import check_last_number, lines_of, to_numbers
from problems.files.checks import as_sparse, from_triplets, sound_indices
from problems.files.errors import COMPLEX, UnreadableFile, check_dense, check_nonzeros, check_sides, quoted
from problems.files.system import Matrix, Variables
from problems.problem import Array

MARKET = re.compile(r"\s*%%?matrixmarket", re.IGNORECASE)
BOEING = re.compile(r".*\n[ \d]+\n[rpic][surzh]a +\d.*\n *\(", re.IGNORECASE)
VALUES_IN_ENTRY = {"pattern": 0, "real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2}
MIRROR_SIGN = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}


def read_market(text: str) -> Matrix:
    lines = (line for line in lines_of(text) if line.lstrip()[:1] not in "%")
    try:
        _, _, layout, field, symmetry = next(filter(str.strip, lines_of(text))).lower().split()
        values, sign = VALUES_IN_ENTRY[field], MIRROR_SIGN[symmetry]
        height, width, *count = map(int, next(lines).split())
        if len(count) != {"array": 0, "coordinate": 1}[layout] or (sign and height != width):
            raise ValueError
    except (ValueError, KeyError, StopIteration):
        raise UnreadableFile(
            "Its Matrix Market header is cut off or not valid. It should read like "
            "“%%MatrixMarket matrix coordinate real general”, with the size on the next line."
        ) from None
    if not text.endswith("\n"):
        check_last_number([line.split()[-1] for line in text[-2000:].split("\n")[1:] if line.strip()][-19:] or ["0"])
    if count:
        check_sides((height, width))
        check_nonzeros(max(count[0], 2 * count[0] - height) if sign else count[0])
        return mirrored(from_triplets(read_entries(lines, count[0], 2, values), (height, width)), sign)
    check_dense((height, width))
    if not sign:
        return read_entries(lines, height * width, 0, values).reshape(width, height).T
    stored = np.tri(height, k=-(sign < 0), dtype=bool).T  # a skew-symmetric matrix lists no diagonal
    matrix, entries = np.zeros((height, width)), read_entries(lines, int(stored.sum()), 0, values)[:, 0]
    matrix.T[stored], matrix[stored] = entries, sign * entries
    return matrix


def read_entries(lines: Any, count: int, indices: int, values: int) -> Array:
    """A row for each entry: its indices, and its real value."""
    entries, done, fields = np.ones((count, indices + 1)), 0, indices + values
    while batch := [line.replace("D", "e").replace("d", "e") for line in islice(lines, 2**15)]:
        if done + len(batch) > count:
            raise UnreadableFile(f"It has more entries than the {count:,} that its header declares. Save it again.")
        try:  # a first line of zeros sets the count of fields
            numbers = np.loadtxt((last := line for line in ["0 " * fields, *batch]), comments=None, ndmin=2)[1:]
        except ValueError:
            raise UnreadableFile(f"{quoted(last)} is not {fields} numbers: the file is cut off or damaged.") from None
        if numbers[:, indices + 1 :].any():
            raise UnreadableFile(COMPLEX)
        entries[done : (done := done + len(batch)), :fields] = numbers[:, : indices + 1]
    if done < count:
        raise UnreadableFile(f"The file is cut off: it has {done:,} of its {count:,} entries. Save or copy it again.")
    return entries


def mirrored(triangle: Matrix, sign: int) -> Matrix:
    if not sign:
        return triangle
    mirror = (triangle - sparse.diags_array(triangle.diagonal())).T.tocsr()
    if triangle.multiply(mirror).count_nonzero():
        raise UnreadableFile("Its header says symmetric, but it lists both triangles. Mark it as general.")
    return triangle + sign * mirror


def boeing_variables(text: str) -> Variables:
    """A, and the first right-hand side and its solution if the file holds them in full."""
    lines = lines_of(text)
    _, cards, sizes, formats = (line.upper().split() for line in islice(lines, 4))
    kind, (height, width, count) = sizes[0], map(int, sizes[1:4])
    check_sides((height, width))
    check_nonzeros(count)
    if kind[0] == "C":
        raise UnreadableFile(COMPLEX)
    widths = [int(digits) for digits in re.findall(r"\d*[IEDFG](\d+)", " ".join(formats))]
    sides = next(lines).upper() if cards[4:] and int(cards[4]) else ""

    def block(length: int, size: int) -> Array:
        numbers = array("d")
        while len(numbers) < length:
            line = next(lines).rstrip()
            # Fields may touch. Yet some writers make them narrower than they declare, and then spaces part them.
            cells = [line[start : start + size] for start in range(0, len(line), size)]
            numbers.fromlist(to_numbers(line.split() if len(line) % size else [c.replace(" ", "") for c in cells]))
        return np.frombuffer(numbers).reshape(length)

    starts, rows = ((block(*part) - 1).astype(int) for part in ((width + 1, widths[0]), (count, widths[1])))
    values = np.ones(count) if kind[0] == "P" else block(count, widths[2])
    with sound_indices():
        A = sparse.csc_array((values, rows, starts), shape=(height, width))
    found = {"A": mirrored(as_sparse(A), {"S": 1, "H": 1, "Z": -1}.get(kind[1], 0))}
    for name, letter, length in ("b", "F", height), ("guess", "G", width), ("x", "X", width):
        if sides.startswith("F") and letter in sides[:3]:
            found[name] = block(int(sides[3:].split()[0]) * length, widths[-1]).reshape(-1, length).T
    return {name: partial(found.get, name) for name in found}
