"""A folder in which only our own files are ever replaced."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile

from layouts.saved.store import digest

RECORD = "semiconv-site.json"


class Folder:
    """A site's folder. A file is ours if the record lists it with the digest that it still has, so not once edited."""

    def __init__(self, path: Path) -> None:
        path.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=path).close()  # so that a folder which cannot be written fails before the work
        self.path, self.record = path, path / RECORD
        self.written: set[tuple[str, str]] = set()
        if self.record.exists() or self.record.is_symlink():
            try:
                entries = json.loads(self.record.read_bytes())["semiconv wrote"]
                self.written = {(name, checksum) for name, checksum in entries}
            except (ValueError, LookupError, TypeError, OSError):
                raise self.conflict_error(RECORD) from None

    def conflict_error(self, name: str) -> ValueError:
        reason = "semiconv did not write it, or it has been edited since"
        return ValueError(f"“{self.path / name}” is in the way: {reason}. Move it, or choose another folder.")

    def is_ours(self, name: str) -> bool:
        file = self.path / name
        is_plain = file.is_file() and not file.is_symlink() and file.resolve().is_relative_to(self.path.resolve())
        return is_plain and (name, digest(file.read_bytes())) in self.written

    def check(self, names: Iterable[str]) -> None:
        for name in names:
            if ((self.path / name).exists() or (self.path / name).is_symlink()) and not self.is_ours(name):
                raise self.conflict_error(name)

    def write_record(self, files: set[tuple[str, str]]) -> None:
        self.write_file(RECORD, json.dumps({"semiconv wrote": sorted(files)}).encode())

    def write_file(self, name: str, data: bytes) -> None:
        (self.path / name).parent.mkdir(exist_ok=True)
        (self.path / name).write_bytes(data)

    def write(self, files: Mapping[str, bytes]) -> None:
        """Write these files in their order, and remove those of ours that are no longer among them."""
        self.check(files)
        new = {(name, digest(data)) for name, data in files.items()}
        self.write_record(self.written | new)  # so that a run that is cut short can be repeated
        for name, data in files.items():
            self.write_file(name, data)
        for name, _ in self.written:
            if name not in files and self.is_ours(name):
                (self.path / name).unlink()
                with suppress(OSError):  # which says that it is not empty
                    (self.path / name).parent.rmdir()
        self.write_record(new)
