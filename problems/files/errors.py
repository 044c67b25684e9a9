"""How a file is refused."""

import errno
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

ALONE = "Save only what is needed, or upload a smaller problem."
DAMAGED = "The file is cut off or damaged. Save or copy it again, and upload the new copy."
COMPLEX = "It holds complex values, and the solvers work in real arithmetic. Save the real part, or a real form."
PICKLED = (
    "It holds pickled Python objects, which are never opened because they can run code. "
    "Save plain arrays with numpy.save, or a sparse matrix with scipy.sparse.save_npz."
)


class UnreadableFile(ValueError):
    """A file that cannot be used. The message is for the user: it names the field, the cause and what to do."""


class TooLarge(UnreadableFile):
    """A file past one of the limits."""


@contextmanager
def blaming(source: str) -> Iterator[None]:
    """Name any source in a refusal, and make a refusal of whatever a decoder raises on damaged bytes."""
    prefix = f"{source}: " if source else ""
    try:
        yield
    except UnreadableFile as error:
        raise type(error)(f"{prefix}{error}") from error
    except MemoryError as error:
        raise TooLarge(f"{prefix}It is too large for the memory at hand. {ALONE}") from error
    except Exception as error:
        if is_fault_of_the_system(error):
            raise
        raise UnreadableFile(prefix + DAMAGED) from error


def is_fault_of_the_system(error: Exception) -> bool:
    """Decoders raise OSError too, but with no number, or with that of a seek to a place that cannot be."""
    return isinstance(error, ImportError) or (isinstance(error, OSError) and error.errno not in (None, errno.EINVAL))


def quoted(text: str) -> str:
    """A user's text, made short and printable."""
    shown = "".join(letter if letter.isprintable() else "?" for letter in text[:24])
    return f"“{shown}{'…' * (len(text) > 24)}”"


def listed(names: Iterable[str]) -> str:
    shown = [quoted(name) for name in names]
    return ", ".join(shown[:8]) + (f" and {len(shown) - 8} more" if len(shown) > 8 else "")


def dimensions(shape: tuple[int, ...]) -> str:
    return " × ".join(map(str, shape))
