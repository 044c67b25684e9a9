"""Matrix Market files.

`scipy.io.mmread` is not used: it can abort the process on a damaged file, and it reads 1,5 as 1.
"""

from collections.abc import Iterator
from itertools import islice
from typing import IO, Any

import numpy as np
from scipy import sparse

from problems.files.errors import COMPLEX, UnreadableFile, quoted
from problems.files.limits import MAX_ENTRIES, MAX_SIDE, check_dense, check_nonzeros, check_sides
from problems.files.lines import blocks_of_lines, check_last_number
from problems.files.sparse_parts import from_coordinates
from problems.files.system import Matrix

BANNER = "%%matrixmarket"
VALUES_IN_ENTRY = {"pattern": 0, "real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2}
MIRROR_SIGN = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}


def read_market(file: IO[bytes]) -> Matrix:
    banner = next(line for block in blocks_of_lines(file) for line in block if line.strip())
    lines = data_lines(file)
    try:
        _, _, layout, field, symmetry = banner[:200].lower().split()
        values_in_entry, sign = VALUES_IN_ENTRY[field], MIRROR_SIGN[symmetry]
        height, width, *count = map(int, next(lines)[:200].split())
        if len(count) != {"array": 0, "coordinate": 1}[layout] or (sign and height != width):
            raise ValueError
    except (ValueError, KeyError, StopIteration):
        raise UnreadableFile(
            "Its Matrix Market header is cut off or not valid. It should read like "
            "“%%MatrixMarket matrix coordinate real general”, with the size on the next line."
        ) from None
    if count:
        return read_coordinates(lines, (height, width), count[0], values_in_entry, sign)
    return read_array(lines, (height, width), values_in_entry, sign)


def data_lines(file: IO[bytes]) -> Iterator[str]:
    skipped, ending = 0, list[str]()
    for block in blocks_of_lines(file):
        kept = [line for line in block if line.strip() and not line.lstrip().startswith("%")]
        if (skipped := skipped + len(block) - len(kept)) > MAX_SIDE + MAX_ENTRIES // 10:
            raise UnreadableFile("It is mostly comments and empty lines. Save it again without them.")
        ending = (ending + kept[-20:])[-20:]
        yield from kept
    if kept and kept[-1] == block[-1]:
        check_last_number([line[-100:].split()[-1] for line in ending[1:] or ending])


def parse(lines: list[str], fields: int) -> Any:
    if max(map(len, lines)) > 1024:  # the format's own limit
        raise ValueError
    return np.loadtxt(lines, comments=None, ndmin=2).reshape(len(lines), fields)


def read_entries(lines: Iterator[str], count: int, indices: int, values_in_entry: int) -> tuple[Any, Any]:
    """Each entry's indices, counted from 0, and its value."""
    places, values = np.empty((indices, count), np.int32), np.ones(count)
    fields, done = indices + values_in_entry, 0
    while batch := [line[:1025].replace("D", "e").replace("d", "e") for line in islice(lines, 2**15)]:
        if done + len(batch) > count:
            raise UnreadableFile(f"It has more entries than the {count:,} that its header declares. Save it again.")
        try:
            entries = parse(batch, fields)
        except ValueError:
            raise UnreadableFile(
                f"The entry {quoted(next(line for line in batch if not parses(line, fields)))} is not {fields} plain "
                "numbers, so the file is cut off or damaged. Save it again."
            ) from None
        if entries[:, indices + 1 :].any():
            raise UnreadableFile(COMPLEX)
        if not ((entries[:, :indices] >= 1) & (entries[:, :indices] == entries[:, :indices].round())).all():
            raise UnreadableFile("Its indices must be whole numbers that count from 1. Save it again.")
        places[:, done : done + len(batch)] = entries[:, :indices].clip(max=MAX_SIDE + 1).T - 1
        if values_in_entry:
            values[done : done + len(batch)] = entries[:, indices]
        done += len(batch)
    if done < count:
        raise UnreadableFile(f"The file is cut off: it has {done:,} of its {count:,} entries. Save or copy it again.")
    return places, values


def parses(line: str, fields: int) -> bool:
    try:
        parse([line], fields)
    except ValueError:
        return False
    return True


def read_coordinates(lines: Iterator[str], shape: tuple[int, int], count: int, values: int, sign: int) -> Matrix:
    check_sides(shape)
    check_nonzeros(max(count, 2 * count - shape[0]) if sign else count)
    (rows, columns), entries = read_entries(lines, count, 2, values)
    matrix = from_coordinates(shape, entries, rows, columns)
    if not sign:
        return matrix
    del rows, columns, entries
    mirrored = (matrix - sparse.diags_array(matrix.diagonal())).T.tocsr()
    if matrix.multiply(mirrored).count_nonzero():
        raise UnreadableFile("Its header says symmetric, but it lists both triangles. Change that word to general.")
    mirrored *= sign
    return matrix + mirrored


def read_array(lines: Iterator[str], shape: tuple[int, int], values: int, sign: int) -> Matrix:
    check_dense(shape)
    if not sign:
        return read_entries(lines, shape[0] * shape[1], 0, values)[1].reshape(shape, order="F")
    n, gap = shape[0], int(sign < 0)  # a skew-symmetric matrix lists no diagonal
    entries = read_entries(lines, (n - gap) * (n - gap + 1) // 2, 0, values)[1]
    matrix = np.zeros(shape)
    for j, column in enumerate(np.split(entries, np.cumsum(np.arange(n - gap, 1, -1)))):
        matrix[j + gap :, j], matrix[j, j + gap :] = column, sign * column
    return matrix
