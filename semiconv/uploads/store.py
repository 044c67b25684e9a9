"""Users' uploads, kept for good under a hash of their content. docs/file-formats.md describes the files."""

import errno
import hashlib
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
from filelock import FileLock
from scipy import sparse

from problems import Convolution, Kronecker
from problems.files import LinearSystem, Picture
from problems.files.bundle import system_arrays
from problems.files.symmetry import is_symmetric
from semiconv.link.kinds import NOTES_ID, UPLOAD_ID

VERSION = 4
SHAPES = ("original_shape", "x_shape", "b_shape")
"""The shapes that change what a link shows. They are stored as arrays, so that they count towards the id."""
INTEGERS = ("A_indices", "A_indptr", "A_shape", "A_image_shape", "iterate_steps", *SHAPES)
TYPES = {"pixels": "<f4", "colour": "<f4", "A_boundary": "S"} | dict.fromkeys(INTEGERS, "<i4")
"""The types of the arrays that are not stored as little-endian float64."""
MEMBER_OVERHEAD = 400
"""A bound on the bytes of headers around one array of an .npz."""
LOCK_SECONDS = 120

Arrays = Mapping[str, np.ndarray]


class MissingUpload(Exception):
    """No upload with this id can be opened. The message, which is for the user, says why."""


class NewerUpload(MissingUpload):
    """The upload was stored in a later version of the format."""


class UnreachableUpload(MissingUpload):
    """The upload may well be intact, but the system would not let it be read."""


class StoreFull(Exception):
    """The quota has no room for a new upload."""


class StoreUnwritable(Exception):
    """The directory cannot be written to."""


@dataclass(frozen=True)
class UploadInfo:
    """What is known of an upload without reading its data."""

    kind: Literal["image", "dense", "sparse", "kronecker", "convolution", "operator"]
    """What it holds. An "operator" has only products. It comes from Python, and is never stored."""
    shape: tuple[int, int]
    """The shape of the image as stored, or of A."""
    image_shape: tuple[int, int] | None
    """The shape of the image that x is, if it is one."""
    nonzeros: int
    symmetric: bool
    has_x_true: bool
    notes: tuple[str, ...]
    settings: str
    has_colour: bool = False
    original_shape: tuple[int, int] | None = None
    """The shape of an image before it was scaled down on reading. Version 1 did not record it."""
    data_shape: tuple[int, int] | None = None
    """The shape of the image that b is, if it is one."""
    planes: int = 1
    """How many images of that shape x and b each hold."""
    structure: str | None = None
    """The `structure` of a Kronecker product or a convolution."""
    own_steps: int = 0
    """How many iterates of the user's own method it holds."""
    other_order: str | None = None
    """The id of the same files read the other way: in the other order of pixels, or with the blur turned by 180°."""
    last_own_step: int | None = None
    """The step of the last of those iterates, if only some steps were saved."""

    @property
    def own_runs(self) -> tuple[tuple[str | None, int], ...]:
        """The name, if it has one, and the steps of each method whose iterates it holds, one after the other."""
        return ((None, self.own_steps),) if self.own_steps else ()


class UploadStore:
    """A directory of uploads, which several servers may share. Nothing in it is ever deleted."""

    def __init__(self, directory: Path, quota: int) -> None:
        self.directory, self.quota = directory, quota

    def save(self, item: Picture | LinearSystem, in_other_order: LinearSystem | None = None) -> str:
        """Store an item and return its id. If it is given read both ways, each is stored and names the other."""
        upload_id, other_id = content_hash(to_arrays(item)), None
        if in_other_order:
            other_id = content_hash(to_arrays(in_other_order))
            self.write_if_needed(in_other_order, other_id, upload_id)
        self.write_if_needed(item, upload_id, other_id)
        return upload_id

    def write_if_needed(self, item: Picture | LinearSystem, upload_id: str, other_order: str | None) -> None:
        """Write an item's file, unless it is here already, is intact, and names the other order if there is one."""
        try:
            self.load(upload_id)
            if other_order is None or self.describe(upload_id).other_order:
                return
        except (NewerUpload, UnreachableUpload):
            raise
        except MissingUpload:
            pass
        info = json.dumps({"version": VERSION, **asdict(replace(summarize(item), other_order=other_order))})
        self.write(self.path(upload_id), {"info": np.array(info.encode()), **to_arrays(item)})

    def load(self, upload_id: str) -> Picture | LinearSystem:
        with self.open_archive(upload_id) as (info, archive):
            arrays = {name: archive[name] for name in archive if name != "info"}
            if content_hash(arrays) != upload_id:
                raise ValueError("The content does not match its hash.")
            return from_arrays(arrays, info)

    def describe(self, upload_id: str) -> UploadInfo:
        """Return what is known of an upload. This is cheap, as it reads none of the data."""
        with self.open_archive(upload_id) as (info, _):
            return info

    def save_notes(self, notes: Mapping[str, tuple[str, ...]]) -> str | None:
        """Store an uploader's own notes on these uploads and return their id, or None if the stored ones will do.

        Different files may hold the same numbers, and an upload keeps the notes on the first of them.
        """
        if all(self.describe(upload_id).notes == own for upload_id, own in notes.items()):
            return None
        arrays = {"notes": np.array(json.dumps(notes, sort_keys=True).encode())}
        notes_id = content_hash(arrays)[:12]
        try:
            self.write(self.directory / f"notes-{notes_id}.npz", arrays)
        except (StoreFull, StoreUnwritable):  # the numbers are here, and their link works
            return None
        return notes_id

    def notes(self, upload_id: str, notes_id: str | None) -> tuple[str, ...]:
        """Return an uploader's own notes on an upload, or else those that are stored with it."""
        if notes_id and NOTES_ID.fullmatch(notes_id):
            path = self.directory / f"notes-{notes_id}.npz"
            with suppress(Exception), path.open("rb") as file:  # they may be missing, damaged, or on another upload
                return tuple(json.loads(np.load(file, allow_pickle=False)["notes"].item())[upload_id])
        return self.describe(upload_id).notes

    def path(self, upload_id: str) -> Path:
        if not UPLOAD_ID.fullmatch(upload_id):
            raise MissingUpload("This link names no upload: an id has 32 hex digits. Check that it was copied whole.")
        return self.directory / f"{upload_id}.npz"

    @contextmanager
    def open_archive(self, upload_id: str) -> Iterator[tuple[UploadInfo, Arrays]]:
        """Open an upload's file. Any failure to read it, also inside the `with` block, becomes a `MissingUpload`."""
        try:
            with self.path(upload_id).open("rb") as file, np.load(file, allow_pickle=False) as archive:
                yield parse_info(archive["info"].item()), archive
        except (MissingUpload, MemoryError):
            raise
        except (FileNotFoundError, NotADirectoryError):
            raise MissingUpload(
                f"The upload {upload_id} is missing from this server. Upload the same data again to restore the link."
            ) from None
        except Exception as error:  # damaged bytes raise errors of many types
            if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):  # a wild seek gives EINVAL
                raise UnreachableUpload(
                    f"The server could not open the upload {upload_id} ({error.strerror}). Try again, or tell its host."
                ) from error
            raise MissingUpload(
                f"The upload {upload_id} is damaged on this server. Upload the same data again to repair it."
            ) from error

    def write(self, path: Path, arrays: Mapping[str, Any]) -> None:
        size = sum(array.nbytes + MEMBER_OVERHEAD for array in arrays.values())
        try:
            self.directory.parent.mkdir(parents=True, exist_ok=True)
            with suppress(FileExistsError):
                self.directory.mkdir()
                share_with_directory(self.directory, 0o3777)
            with self.lock():
                # A repair is always let in, since the upload had its room.
                if not path.exists() and self.used_bytes() + size > self.quota:
                    raise StoreFull(
                        "This server's space for uploads has no room for this one. Earlier links still work. "
                        "Ask its host to raise the quota, or run semiconv on your own computer."
                    )
                write_atomically(path, arrays)
        except OSError as error:
            raise StoreUnwritable(
                f"The server could not store the upload ({error.strerror or 'its store is busy'}). "
                "Try again, or ask its host to check the data directory."
            ) from error

    def lock(self) -> FileLock:
        path = self.directory / ".lock"
        with suppress(FileExistsError):
            path.touch(exist_ok=False)
        return FileLock(path, timeout=LOCK_SECONDS, mode=share_with_directory(path, 0o666))

    def used_bytes(self) -> int:
        return sum(path.stat().st_size for path in self.directory.glob("*.npz"))


def share_with_directory(path: Path, allowed: int) -> int:
    """Give a path its directory's group and its permissions within `allowed`, whatever the umask. Return the mode."""
    directory = path.parent.stat()
    with suppress(OSError):  # it may be another account's, or on a file system with no modes
        path.chmod(directory.st_mode & allowed)
        if os.name == "posix":
            os.chown(path, -1, directory.st_gid)
    return directory.st_mode & allowed


def write_atomically(path: Path, arrays: Mapping[str, Any]) -> None:
    # The lock lets one name serve every write, so the next write clears what a crash left.
    partial = path.with_name(".partial")
    try:
        partial.unlink(missing_ok=True)  # it may be another account's
        with partial.open("wb") as file:
            share_with_directory(partial, 0o644)
            np.savez(file, **arrays)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
    if os.name == "posix":  # the new name lasts through a power cut only once the directory is synced
        directory = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(directory)
        finally:
            os.close(directory)


def to_arrays(item: Picture | LinearSystem) -> Arrays:
    arrays: dict[str, Any]
    if isinstance(item, Picture):
        arrays = {"pixels": item.pixels, "colour": item.colour, "original_shape": item.original_shape}
    else:
        arrays = system_arrays(item) | {"iterates": item.iterates, "iterate_steps": item.iterate_steps}
    return {
        name: np.ascontiguousarray(array, TYPES.get(name, "<f8")) for name, array in arrays.items() if array is not None
    }


def from_arrays(arrays: Arrays, info: UploadInfo) -> Picture | LinearSystem:
    shapes: dict[str, Any] = {name: tuple(arrays[name].tolist()) for name in SHAPES if name in arrays}
    if info.kind == "image":
        return Picture(arrays["pixels"], info.notes, arrays.get("colour"), **shapes)
    A: Any
    if info.kind == "kronecker":
        A = Kronecker(arrays["A_left"], arrays["A_right"])
    elif info.kind == "convolution":
        rows, columns, planes = arrays["A_image_shape"]
        A = Convolution(arrays["A_psf"], (rows, columns), arrays["A_boundary"].item().decode(), planes)
    elif info.kind == "sparse":
        A = sparse.csr_array((arrays["A_data"], arrays["A_indices"], arrays["A_indptr"]), shape=info.shape)
    else:
        A = arrays["A"]
    b, x_true, iterates = arrays["b"], arrays.get("x_true"), arrays.get("iterates")
    steps = arrays["iterate_steps"].astype(np.int64) if "iterate_steps" in arrays else None
    return LinearSystem(A, b, x_true, info.notes, info.settings, iterates=iterates, iterate_steps=steps, **shapes)


def content_hash(arrays: Arrays) -> str:
    """Return an upload's id. It depends on the numbers alone, so that every way of saving them gives the same."""
    digest = hashlib.sha256()
    for name, array in sorted(arrays.items()):
        digest.update(f"{name} {array.dtype.str} {list(array.shape)}\n".encode())
        digest.update(array.data)
    return digest.hexdigest()[:32]


def summarize(item: Picture | LinearSystem) -> UploadInfo:
    if isinstance(item, Picture):
        rows, columns = item.pixels.shape
        info = UploadInfo("image", (rows, columns), None, nonzeros(item.pixels), False, False, item.notes, "")
        return replace(info, has_colour=item.colour is not None, original_shape=item.original_shape)
    A = item.A
    rest = item.x_true is not None, item.notes, item.settings
    shape = int(A.shape[0]), int(A.shape[1])
    own: dict[str, Any] = {
        "own_steps": 0 if item.iterates is None else len(item.iterates),
        "last_own_step": None if item.iterate_steps is None else item.last_step,
    }
    kind: Any
    if isinstance(A, Kronecker | Convolution):
        kind = "kronecker" if isinstance(A, Kronecker) else "convolution"
        info = UploadInfo(kind, shape, A.image_shape, A.nonzeros, A.symmetric, *rest, **own)
        return replace(info, data_shape=A.image_shape, planes=A.planes, structure=A.structure)
    kind = "sparse" if sparse.issparse(A) else "dense"
    return UploadInfo(kind, shape, item.x_shape, nonzeros(A), is_symmetric(A), *rest, data_shape=item.b_shape, **own)


def nonzeros(matrix: Any) -> int:
    return int(matrix.nnz if sparse.issparse(matrix) else np.count_nonzero(matrix))


def parse_info(text: bytes) -> UploadInfo:
    fields = json.loads(text)
    if fields.pop("version") > VERSION:
        raise NewerUpload("This upload was stored by a newer release of semiconv. Upgrade this server to open it.")
    values: dict[str, Any] = {key: tuple(value) if isinstance(value, list) else value for key, value in fields.items()}
    if values["kind"] == "kronecker":  # version 1 did not store these
        values |= {"data_shape": values["image_shape"], "structure": "kronecker"}
    return UploadInfo(**values)
