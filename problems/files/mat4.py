"""MATLAB's level 4 format: for each variable five integers, a name, and the entries column by column."""

import io
import struct
from dataclasses import dataclass
from functools import partial
from typing import IO, Any

import numpy as np

from problems.files.binary import check_imaginary_part, read_exactly, read_numbers
from problems.files.errors import DAMAGED, UnreadableFile
from problems.files.limits import check_dense, check_nonzeros, check_variables
from problems.files.sparse_parts import from_coordinates
from problems.files.system import Variables

HEADER_BYTES = 20
TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
DENSE, TEXT, SPARSE = range(3)


@dataclass(frozen=True)
class Header:
    stored: np.dtype
    kind: int
    rows: int
    columns: int
    is_complex: bool
    name_bytes: int


def mat4_header(data: bytes) -> Header | None:
    """The header that these bytes start with, if they can be one. The format has no signature."""
    if len(data) < HEADER_BYTES:
        return None
    for order, order_code in ("<", 0), (">", 1000):
        code, rows, columns, imaginary, name_bytes = struct.unpack_from(order + "5I", data)
        precision, kind = divmod(code - order_code, 10)
        if 0 <= precision < len(TYPES) and kind <= SPARSE and imaginary <= 1 and 2 <= name_bytes <= 4096:
            return Header(np.dtype(order + TYPES[precision]), kind, rows, columns, bool(imaginary), name_bytes)
    return None


def mat4_variables(file: IO[bytes]) -> Variables:
    size = file.seek(0, io.SEEK_END)
    variables: Variables = {}
    start, count = 0, 0
    while start < size:
        check_variables(count := count + 1)
        file.seek(start)
        header = mat4_header(file.read(HEADER_BYTES))
        if header is None:
            raise UnreadableFile(DAMAGED)
        name = read_exactly(file, header.name_bytes).rstrip(b"\0").decode("latin-1")
        variables[name] = partial(read_value, file, header, file.tell())
        start = file.tell() + header.rows * header.columns * header.stored.itemsize * (1 + header.is_complex)
    if start > size:
        raise UnreadableFile(DAMAGED)
    return variables


def read_value(file: IO[bytes], header: Header, start: int) -> Any:
    file.seek(start)
    if header.kind == SPARSE:
        # Its columns are the row, column, real and perhaps imaginary part of each entry. A last row gives the shape.
        check_nonzeros(header.rows - 1)
        rows, columns = (read_numbers(file, header.stored, header.rows, np.int32) - 1 for _ in range(2))
        values = read_numbers(file, header.stored, header.rows)
        if header.columns == 4:
            check_imaginary_part(file, header.stored, header.rows)
        return from_coordinates((int(rows[-1]) + 1, int(columns[-1]) + 1), values[:-1], rows[:-1], columns[:-1])
    check_dense((header.rows, header.columns))
    values = read_numbers(file, header.stored, header.rows * header.columns)
    if header.is_complex:
        check_imaginary_part(file, header.stored, values.size)
    if header.kind == TEXT:
        return values.astype(np.uint8).tobytes().decode("latin-1")
    return values.reshape(header.rows, header.columns, order="F")
