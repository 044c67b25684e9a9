"""Writing a file so that a full disk or a killed process leaves the old one whole."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

GENERATOR = b'<meta name="generator" content="semiconv '


def write_atomically(path: Path, data: bytes, partial: Path) -> None:
    """Write to `partial`, and then rename that. Its name is fixed, so the next write clears what a crash left."""
    try:
        partial.unlink(missing_ok=True)
        with partial.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # it may be new, or on a file system with no modes
            shutil.copymode(path, partial)
        partial.replace(path)
    except OSError as error:
        raise OSError(f"“{path}” could not be written: {error.strerror or error}. It is as it was.") from None
    finally:
        with suppress(OSError):
            partial.unlink()


def check_replaceable(path: Path) -> None:
    """Raise ValueError if a page would replace a file that is neither named as HTML nor a saved page itself."""
    if path.resolve().suffix.lower() in (".html", ".htm") or not path.is_file():
        return
    with path.open("rb") as file:
        head = file.read(20_000)
    if head and not (head.startswith(b"<!DOCTYPE html>") and GENERATOR in head):
        raise ValueError(f"“{path}” exists, and is not a saved page. Choose a name that ends in .html.")


def can_be_renamed_over(path: Path) -> bool:
    """Whether a new file can take this one's place. That fails for a pipe, a mounted file or a read-only folder."""
    return not path.exists() or (path.is_file() and not path.is_mount() and os.access(path.resolve().parent, os.W_OK))


def write_page(path: Path, page: str) -> int:
    """Write a saved page, and return its size in bytes."""
    check_replaceable(path)
    data = page.encode()
    if not can_be_renamed_over(path):
        return path.write_bytes(data)
    path = path.resolve()
    write_atomically(path, data, path.with_name(f".{path.name[:100]}.partial"))
    return len(data)
