"""How large an upload may be. Together the limits hold a read to about 1 GB of memory."""

import io
from collections.abc import Iterable
from math import prod
from typing import IO

from problems.files.errors import DAMAGED, TooLarge, UnreadableFile, dimensions

MAX_BYTES = 512 * 2**20
"""For the files of one upload together, and for what a gzipped file unpacks to."""
MAX_SIDE = 2**20
MAX_ENTRIES = 50_000_000
MAX_NONZEROS = 27_000_000
"""Room for a 5 × 5 stencil on 2²⁰ unknowns."""
MAX_VARIABLES = 10_000
MAX_SETTINGS = 2_000
MAX_MEGAPIXELS = {"JPEG": 210, "progressive JPEG": 120, "PNG": 120, "TIFF": 80, "WebP": 55}
"""They differ as the decoders' memory for a pixel does."""
MAX_IMAGE_SIDE = 2**16


def check_bytes(files: Iterable[IO[bytes]]) -> None:
    total = sum(file.seek(0, io.SEEK_END) for file in files)
    if total > MAX_BYTES:
        raise TooLarge(
            f"The upload is larger than the limit of {MAX_BYTES // 2**20} MB. "
            "Save it in a compressed format, or upload a smaller one."
        )


def check_sides(shape: tuple[int, ...]) -> None:
    if min(shape, default=0) < 0:
        raise UnreadableFile(DAMAGED)
    if max(shape, default=0) > MAX_SIDE:
        raise TooLarge(
            f"Its size is {dimensions(shape)}, and the limit is {MAX_SIDE:,} rows or columns. Upload a smaller problem."
        )


def check_dense(shape: tuple[int, ...]) -> None:
    check_sides(shape)
    if prod(shape) > MAX_ENTRIES:
        raise TooLarge(
            f"Its size is {dimensions(shape)}, and the limit for a dense matrix is {MAX_ENTRIES:,} entries. "
            "Save it as a sparse matrix, or upload a smaller problem."
        )


def check_nonzeros(count: int) -> None:
    if count > MAX_NONZEROS:
        raise TooLarge(
            f"It stores {count:,} entries, and the limit for a sparse matrix is {MAX_NONZEROS:,}. "
            "Upload a smaller problem."
        )


def check_variables(count: int) -> None:
    if count > MAX_VARIABLES:
        raise TooLarge(f"It holds more than {MAX_VARIABLES:,} variables. Save A, b and x alone.")
