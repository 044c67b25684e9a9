"""How large an upload may be."""

from math import prod

from problems.files.errors import ALONE, TooLarge, dimensions

MAX_BYTES = 512 * 2**20
"""For the files of one upload together, and for what a gzipped file unpacks to."""
MAX_SIDE = 2**20
MAX_ENTRIES = 50_000_000
MAX_NONZEROS = 27_000_000
"""Room for a 5 × 5 stencil on 2²⁰ unknowns."""
MAX_VARIABLES = 10_000


def check_count(count: int, limit: int, things: str) -> None:
    if count > limit:
        raise TooLarge(f"It has more than the limit of {limit:,} {things}. {ALONE}")


def check_sides(shape: tuple[int, ...]) -> None:
    if max(shape, default=0) > MAX_SIDE:
        raise TooLarge(f"Its size is {dimensions(shape)}, and the limit is {MAX_SIDE:,} rows or columns. {ALONE}")


def check_dense(shape: tuple[int, ...]) -> None:
    entries = prod(shape)
    may_be_colour_planes = entries in shape and entries % 3 == 0 and entries <= 3 * MAX_SIDE
    if not may_be_colour_planes:
        check_sides(shape)
    if entries > MAX_ENTRIES:
        raise TooLarge(
            f"Its size is {dimensions(shape)}, and the limit for a dense matrix is {MAX_ENTRIES:,} entries. "
            "Save it as a sparse matrix, or upload a smaller problem."
        )


def check_nonzeros(count: int) -> None:
    check_count(count, MAX_NONZEROS, "stored entries for a sparse matrix")
