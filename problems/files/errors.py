"""The limits on a file's size, the errors that refuse a file, and the parts of their messages."""

import errno
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from math import prod

MAX_BYTES = 512 * 2**20
"""The limit on the files of one upload together, and on what a gzipped file unpacks to."""
MAX_SIDE = 2**20
MAX_ENTRIES = 50_000_000
MAX_NONZEROS = 27_000_000
"""The limit on a sparse matrix's stored entries, which leaves room for a 5 × 5 stencil on 2²⁰ unknowns."""
MAX_VARIABLES = 10_000

ADVICE = "Save only what is needed, or upload a smaller problem."
DAMAGED = "The file is cut off or damaged. Save or copy it again, and upload the new copy."
BAD_INDICES = "The sparse matrix is damaged: its indices do not fit its size. Save it again."
COMPLEX = "It holds complex values, and the solvers work in real arithmetic. Save the real part, or a real form."
PICKLED = (
    "It holds pickled Python objects, which are never opened because they can run code. "
    "Save plain arrays with numpy.save, or a sparse matrix with scipy.sparse.save_npz."
)


class UnreadableFile(ValueError):
    """A file that cannot be used. The message is for the user: it names the field, the cause and what to do."""


class TooLarge(UnreadableFile):
    """A file past one of the limits."""


class Damaged(UnreadableFile):
    """A file or a variable that has lost numbers. Unlike a variable that merely holds text, it may not be skipped."""


@contextmanager
def prefix_errors(source: str) -> Iterator[None]:
    """Put "source: " before the message of an `UnreadableFile`, and turn a decoder's own errors into one."""
    prefix = f"{source}: " if source else ""
    try:
        yield
    except UnreadableFile as error:
        raise type(error)(f"{prefix}{error}") from error
    except MemoryError as error:
        raise TooLarge(f"{prefix}It is too large for the memory at hand. {ADVICE}") from error
    except Exception as error:
        # Decoders raise OSError too, but with no number, or with that of a seek to a place that cannot be.
        if isinstance(error, ImportError) or getattr(error, "errno", None) not in (None, errno.EINVAL):
            raise
        raise Damaged(prefix + DAMAGED) from error


def quote(text: str) -> str:
    """A user's text in quotation marks, made short and printable."""
    shown = "".join(letter if letter.isprintable() else "?" for letter in text[:24])
    return f"“{shown}{'…' * (len(text) > 24)}”"


def quote_all(names: Iterable[str]) -> str:
    shown = [quote(name) for name in names]
    return ", ".join(shown[:8]) + (f" and {len(shown) - 8} more" if len(shown) > 8 else "")


def format_shape(shape: tuple[int, ...]) -> str:
    return " × ".join(map(str, shape))


def check_count(count: int, limit: int, unit: str) -> None:
    if count > limit:
        raise TooLarge(f"It has more than the limit of {limit:,} {unit}. {ADVICE}")


def check_sides(shape: tuple[int, ...]) -> None:
    if max(shape, default=0) > MAX_SIDE:
        raise TooLarge(f"Its size is {format_shape(shape)}, and the limit is {MAX_SIDE:,} rows or columns. {ADVICE}")


def check_dense(shape: tuple[int, ...]) -> None:
    entries, longest = prod(shape), max(shape, default=0)
    may_be_colour_planes = longest % 3 == 0 and longest <= 3 * MAX_SIDE
    if not may_be_colour_planes:
        check_sides(shape)
    if entries > MAX_ENTRIES:
        raise TooLarge(
            f"Its size is {format_shape(shape)}, and the limit for a dense matrix is {MAX_ENTRIES:,} entries. "
            "Save it as a sparse matrix, or upload a smaller problem."
        )


def check_nonzeros(count: int) -> None:
    check_count(count, MAX_NONZEROS, "stored entries for a sparse matrix")
