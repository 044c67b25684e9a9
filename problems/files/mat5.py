"""MATLAB's level 5 format, which `save -v6` and `save -v7` write.

`scipy.io.loadmat` is not used: it can crash the process on a damaged file, and it unpacks without bound.
"""

import io
import struct
import zlib
from dataclasses import dataclass
from functools import partial
from math import prod
from typing import IO, Any

import numpy as np

from problems.files.binary import PIECE, Stream, check_imaginary_part, read_exactly, read_numbers
from problems.files.errors import DAMAGED, UnreadableFile
from problems.files.limits import MAX_SETTINGS, check_dense, check_nonzeros, check_sides, check_variables
from problems.files.sparse_parts import from_compressed
from problems.files.system import Matrix, Variables

HEADER_BYTES = 128
NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
TYPES = NUMBER_TYPES | {16: "u1", 17: "u2", 18: "u4"}  # the last three are text
MATRIX, COMPRESSED = 14, 15
CHAR, SPARSE, NUMERIC, OPAQUE = 4, 5, range(6, 16), 17
IS_COMPLEX, IS_LOGICAL = 0x800, 0x200

NOT_A_MATRIX = (
    "It is a struct, a cell array or an object, not a matrix. Save plain arrays: save('problem.mat', 'A', 'b', 'x'), "
    "or for the fields of a struct s, save('problem.mat', '-struct', 's')."
)


class Inflated:
    """A zlib stream, unpacked only as far as it is read."""

    def __init__(self, file: IO[bytes], size: int) -> None:
        self.file, self.unread, self.inflater = file, size, zlib.decompressobj()

    def read(self, size: int) -> bytes:
        data = bytearray()
        while len(data) < size and not self.inflater.eof:
            packed = self.inflater.unconsumed_tail
            if not packed:
                packed = self.file.read(min(PIECE, self.unread))
                self.unread -= len(packed)
            unpacked = self.inflater.decompress(packed, size - len(data))
            if not (packed or unpacked):
                raise UnreadableFile(DAMAGED)
            data += unpacked
        return bytes(data)


@dataclass(frozen=True)
class Element:
    """A run of numbers, ready to be read from its stream."""

    stream: Stream
    stored: np.dtype
    count: int

    def read(self, most: int, wanted: type = np.float64) -> Any:
        if self.count > most:
            raise UnreadableFile(DAMAGED)
        return read_numbers(self.stream, self.stored, self.count, wanted)


class Variable:
    """One variable of the file. Making it reads the name and shape, and `value` reads on."""

    def __init__(self, file: IO[bytes], order: str, start: int) -> None:
        file.seek(start)
        self.stream: Stream = file
        self.order, self.padding = order, 0
        kind, size = struct.unpack(order + "II", read_exactly(file, 8))
        self.end = start + 8 + size
        if kind == COMPRESSED:
            self.stream = Inflated(file, size)
            kind, size = struct.unpack(order + "II", read_exactly(self.stream, 8))
        if kind != MATRIX:
            raise UnreadableFile(DAMAGED)
        self.flags = int(self.next_element().read(2)[0])
        self.kind = self.flags & 0xFF
        self.shape = () if self.kind == OPAQUE else tuple(self.next_element().read(64, np.int32).tolist())
        self.name = self.next_text(4096)

    def next_element(self) -> Element:
        tag = read_exactly(self.stream, self.padding + 8)[-8:]
        kind, size = struct.unpack(self.order + "II", tag)
        stream, self.padding = self.stream, -size % 8
        if kind >> 16:  # up to four bytes of data sit in the tag itself
            kind, size, stream, self.padding = kind & 0xFFFF, kind >> 16, io.BytesIO(tag[4:]), 0
        stored = np.dtype(self.order + TYPES[kind])
        return Element(stream, stored, size // stored.itemsize)

    def next_text(self, most: int) -> str:
        return "".join(map(chr, self.next_element().read(most, np.int32)))

    def value(self) -> Any:
        if self.kind == CHAR:
            if prod(self.shape) > MAX_SETTINGS:
                raise UnreadableFile(f"It is text of more than {MAX_SETTINGS} characters. Save the file without it.")
            return self.next_text(4 * MAX_SETTINGS)
        if self.kind != SPARSE and self.kind not in NUMERIC:
            raise UnreadableFile(NOT_A_MATRIX)
        matrix = self.sparse() if self.kind == SPARSE else self.dense()
        if self.flags & IS_COMPLEX:
            imaginary = self.next_element()
            check_imaginary_part(imaginary.stream, imaginary.stored, imaginary.count)
        if isinstance(self.stream, Inflated):
            self.stream.read(PIECE)  # reaching the end has the checksum checked
        return matrix

    def dense(self) -> Matrix:
        check_dense(self.shape)
        return self.next_element().read(prod(self.shape)).reshape(self.shape, order="F")

    def sparse(self) -> Matrix:
        check_sides(self.shape)
        height, width = self.shape
        element = self.next_element()
        check_nonzeros(element.count)
        rows = element.read(element.count, np.int32)
        starts = self.next_element().read(width + 1, np.int32)
        element = self.next_element()
        if self.flags & IS_LOGICAL and element.count < starts[-1]:  # MATLAB tags these bytes as doubles
            element = Element(element.stream, np.dtype("u1"), int(starts[-1]))
        return from_compressed("csc", (height, width), element.read(max(1, len(rows))), rows, starts)


def read_value(file: IO[bytes], order: str, start: int) -> Any:
    return Variable(file, order, start).value()


def mat5_variables(file: IO[bytes]) -> Variables:
    order = "<" if read_exactly(file, HEADER_BYTES).endswith(b"IM") else ">"
    size = file.seek(0, io.SEEK_END)
    variables: Variables = {}
    start, count = HEADER_BYTES, 0
    while start < size:
        check_variables(count := count + 1)
        variable = Variable(file, order, start)
        if variable.name:  # MATLAB keeps the insides of objects in a variable with no name
            variables[variable.name] = partial(read_value, file, order, start)
        start = variable.end
    if start > size:
        raise UnreadableFile(DAMAGED)
    return variables
