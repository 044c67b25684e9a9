"""A folder in which only our own files are ever replaced."""

import json
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile

from layouts.saved.store import digest
from layouts.saved.writing import write_atomically

RECORD, PARTIAL = "semiconv-site.json", ".semiconv-partial"
RECORD_START = b'{"semiconv wrote": [['
STARTS_AND_ENDS = {
    ".html": (b'<!DOCTYPE html>\n<html lang="en" data-saved="site"', b"</html>"),
    ".js": (b"semiconv.files.arrived(", b");"),
    ".png": (b"\x89PNG", b"IEND"),
    ".jpg": (b"\xff\xd8", b"\xff\xd9"),
}
"""How each kind of our files starts and ends. A site of release 0.3.0 may hold one without its end."""
OLD_DATA_FILE = re.compile(r"files-[0-9a-f]{8}/(picture-[0-9a-f]{20}\.(png|jpg)|(pack-\d+|index|program)\.js)")

Entries = set[tuple[str, str]]
"""Files' names with their digests."""


def starts_like(data: bytes, start: bytes) -> bool:
    return start.startswith(data[: len(start)])


def is_cut_short(name: str, data: bytes) -> bool:
    start, end = STARTS_AND_ENDS.get(Path(name).suffix, (b"", b""))
    return starts_like(data, start) and end not in data


class Folder:
    """A site's folder. A file is ours if the record lists it with the digest that it still has, so not once edited."""

    def __init__(self, path: Path) -> None:
        path.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=path).close()  # so that a folder which cannot be written fails before the work
        self.path, record = path, path / RECORD
        self.written = self.read_record(record) if record.exists() or record.is_symlink() else set()

    def read_record(self, record: Path) -> Entries:
        if record.is_file():
            text = record.read_bytes()
            with suppress(ValueError, LookupError, TypeError):
                return {(name, checksum) for name, checksum in json.loads(text)["semiconv wrote"]}
            if starts_like(text, RECORD_START):
                return self.recovered_record()
        raise self.conflict_error(RECORD)

    def recovered_record(self) -> Entries:
        """Return the entries of a record that was cut short, going by the files' names and by how the page starts.

        Nothing can tell any more whether the page was edited, so a copy of it is kept.
        """
        names = [file.relative_to(self.path).as_posix() for file in self.path.glob("files-*/*")]
        names = list(filter(OLD_DATA_FILE.fullmatch, names))
        page = self.path / "index.html"
        if page.is_file() and starts_like(data := page.read_bytes(), STARTS_AND_ENDS[".html"][0]):
            names.append(page.name)
            self.write_file(f"index-{digest(data)[:8]}.bak", data)
        return {(name, digest((self.path / name).read_bytes())) for name in names}

    def conflict_error(self, name: str) -> ValueError:
        reason = "semiconv did not write it, or it has been edited since"
        return ValueError(f"“{self.path / name}” is in the way: {reason}. Move it, or choose another folder.")

    def is_ours(self, name: str) -> bool:
        file = self.path / name
        if not file.is_file() or file.is_symlink() or not file.resolve().is_relative_to(self.path.resolve()):
            return False
        data = file.read_bytes()
        as_written = {digest(data), digest(data.replace(b"\r\n", b"\n"))}  # Git for Windows changes the line ends
        if any((name, checksum) in self.written for checksum in as_written):
            return True
        return is_cut_short(name, data) and any(name == listed for listed, _ in self.written)

    def check(self, names: Iterable[str]) -> None:
        for name in names:
            if ((self.path / name).exists() or (self.path / name).is_symlink()) and not self.is_ours(name):
                raise self.conflict_error(name)

    def write_record(self, files: Entries) -> None:
        self.write_file(RECORD, json.dumps({"semiconv wrote": sorted(files)}).encode())
        self.written = files

    def write_file(self, name: str, data: bytes) -> None:
        (self.path / name).parent.mkdir(exist_ok=True)
        write_atomically(self.path / name, data, self.path / PARTIAL)

    def remove(self, names: Iterable[str]) -> None:
        for name in filter(self.is_ours, names):
            (self.path / name).unlink()
            with suppress(OSError):  # which says that it is not empty
                (self.path / name).parent.rmdir()

    def write(self, files: Mapping[str, bytes]) -> None:
        """Write these files in their order, and remove those of ours that are no longer among them.

        If one cannot be written, those that were added are taken away again, so that they do not fill the disk.
        """
        self.check(files)
        added = [name for name in files if not (self.path / name).exists()]
        new = {(name, digest(data)) for name, data in files.items()}
        self.write_record(self.written | new)  # so that a run that is cut short can be repeated
        try:
            for name, data in files.items():
                self.write_file(name, data)
        except OSError:
            self.remove(added)
            raise
        self.remove({name for name, _ in self.written if name not in files})
        self.write_record(new)
