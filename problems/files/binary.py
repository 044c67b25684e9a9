"""Reading numbers from a binary stream, a piece at a time."""

from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from problems.files.errors import COMPLEX, DAMAGED, UnreadableFile

PIECE = 2**16


class Stream(Protocol):
    def read(self, size: int, /) -> bytes: ...


def read_exactly(stream: Stream, size: int) -> bytes:
    data = stream.read(size)
    if len(data) != size:
        raise UnreadableFile(DAMAGED)
    return data


def read_numbers(stream: Stream, stored: np.dtype, count: int, wanted: type = np.float64) -> NDArray[Any]:
    """Read real values as float64, or indices as int32, without ever holding them all in the stored type."""
    numbers: NDArray[Any] = np.empty(count, wanted)
    for start in range(0, count, PIECE):
        piece = np.frombuffer(read_exactly(stream, min(PIECE, count - start) * stored.itemsize), stored)
        if stored.kind == "c" and piece.imag.any():
            raise UnreadableFile(COMPLEX)
        with np.errstate(all="ignore"):
            numbers[start : start + PIECE] = piece.real
            if wanted is np.int32 and (numbers[start : start + PIECE] != piece).any():
                raise UnreadableFile(DAMAGED)
    return numbers


def check_imaginary_part(stream: Stream, stored: np.dtype, count: int) -> None:
    for start in range(0, count, PIECE):
        if read_numbers(stream, stored, min(PIECE, count - start)).any():
            raise UnreadableFile(COMPLEX)
