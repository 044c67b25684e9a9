"""How a file is refused."""

from collections.abc import Iterator
from contextlib import contextmanager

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
    """Name the source in any refusal, and make a refusal of whatever a decoder raises on damaged bytes."""
    try:
        yield
    except UnreadableFile as error:
        raise type(error)(f"{source}: {error}") from error
    except MemoryError as error:
        raise TooLarge(f"{source}: There is not enough memory to read it. Upload a smaller one.") from error
    except Exception as error:
        raise UnreadableFile(f"{source}: {DAMAGED}") from error


def quoted(text: str) -> str:
    """A user's text, made short and printable."""
    shown = "".join(letter if letter.isprintable() else "?" for letter in text[:24])
    return f"“{shown}{'…' * (len(text) > 24)}”"


def dimensions(shape: tuple[int, ...]) -> str:
    return " × ".join(map(str, shape))
