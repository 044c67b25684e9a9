"""Users' uploads, kept for good under a hash of their content. docs/file-formats.md describes the files."""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
from filelock import FileLock
from scipy import sparse

from problems import Kronecker
from problems.files import LinearSystem, Picture
from problems.files.bundle import system_arrays
from problems.files.symmetry import is_symmetric
from semiconv.link.kinds import UPLOAD_ID

VERSION = 2
SHAPES = ("original_shape", "x_shape", "b_shape")
"""They change what a link shows, so they are stored as arrays and count towards the id."""
TYPES = {"pixels": "<f4", "colour": "<f4"} | dict.fromkeys(("A_indices", "A_indptr", "A_shape", *SHAPES), "<i4")
"""How arrays are stored, where it is not as little-endian float64."""
MEMBER_OVERHEAD = 400
"""A bound on the bytes of headers around one array of an .npz."""
LOCK_SECONDS = 120

Arrays = Mapping[str, np.ndarray]


class MissingUpload(Exception):
    """No upload with this id can be opened. The message, which is for the user, says why."""


class NewerUpload(MissingUpload):
    """The upload was stored in a later version of the format."""


class StoreFull(Exception):
    """The quota has no room for a new upload."""


class StoreUnwritable(Exception):
    """The directory cannot be written to."""


@dataclass(frozen=True)
class UploadInfo:
    kind: Literal["image", "dense", "sparse", "kronecker"]
    shape: tuple[int, int]
    """Of the image as stored, or of A."""
    image_shape: tuple[int, int] | None
    """Of the image that x is, if it is one."""
    nonzeros: int
    symmetric: bool
    has_x_true: bool
    notes: tuple[str, ...]
    settings: str
    has_colour: bool = False
    original_shape: tuple[int, int] | None = None
    """Of an image that was scaled down when it was read. Version 1 did not record it."""
    data_shape: tuple[int, int] | None = None
    """Of the image that b is, if it is one."""


class UploadStore:
    """A directory of uploads, which several servers may share. Nothing in it is ever deleted."""

    def __init__(self, directory: Path, quota: int) -> None:
        self.directory, self.quota = directory, quota

    def save(self, item: Picture | LinearSystem) -> str:
        """Return the item's id. Data that is already here keeps its file, unless that is damaged."""
        arrays = to_arrays(item)
        upload_id = content_hash(arrays)
        try:
            self.load(upload_id)
        except NewerUpload:
            raise
        except MissingUpload:
            info = json.dumps({"version": VERSION, **asdict(summarize(item))})
            self.write(self.path(upload_id), {"info": np.array(info.encode()), **arrays})
        return upload_id

    def load(self, upload_id: str) -> Picture | LinearSystem:
        with self.opened(upload_id) as (info, archive):
            arrays = {name: archive[name] for name in archive if name != "info"}
            if content_hash(arrays) != upload_id:
                raise ValueError("The content does not match its hash.")
            return from_arrays(arrays, info)

    def describe(self, upload_id: str) -> UploadInfo:
        """Cheap, as it reads none of the data."""
        with self.opened(upload_id) as (info, _):
            return info

    def path(self, upload_id: str) -> Path:
        if not UPLOAD_ID.fullmatch(upload_id):
            raise MissingUpload("This link names no upload: an id has 32 hex digits. Check that it was copied whole.")
        return self.directory / f"{upload_id}.npz"

    @contextmanager
    def opened(self, upload_id: str) -> Iterator[tuple[UploadInfo, Arrays]]:
        try:
            with self.path(upload_id).open("rb") as file, np.load(file, allow_pickle=False) as archive:
                yield parse_info(archive["info"].item()), archive
        except (MissingUpload, MemoryError):
            raise
        except (FileNotFoundError, NotADirectoryError):
            raise MissingUpload(
                f"The upload {upload_id} is missing from this server. Upload the same data again to restore the link."
            ) from None
        except PermissionError as error:
            raise MissingUpload(f"The server may not read the upload {upload_id}. Tell its host.") from error
        except Exception as error:  # damaged bytes raise errors of many types
            raise MissingUpload(
                f"The upload {upload_id} is damaged on this server. Upload the same data again to repair it."
            ) from error

    def write(self, path: Path, arrays: Mapping[str, Any]) -> None:
        size = sum(array.nbytes + MEMBER_OVERHEAD for array in arrays.values())
        try:
            self.directory.mkdir(parents=True, exist_ok=True)
            with FileLock(self.directory / ".lock", timeout=LOCK_SECONDS):
                # A repair is always let in, since the upload had its room.
                if not path.exists() and self.used() + size > self.quota:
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

    def used(self) -> int:
        return sum(path.stat().st_size for path in self.directory.glob("*.npz"))


def write_atomically(path: Path, arrays: Mapping[str, Any]) -> None:
    # The lock lets one name serve every write, so the next write clears what a crash left.
    partial = path.with_name(".partial")
    try:
        with partial.open("wb") as file:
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
    arrays = {"pixels": item.pixels, "colour": item.colour} if isinstance(item, Picture) else system_arrays(item)
    arrays |= {name: getattr(item, name, None) for name in SHAPES}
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
    elif info.kind == "sparse":
        A = sparse.csr_array((arrays["A_data"], arrays["A_indices"], arrays["A_indptr"]), shape=info.shape)
    else:
        A = arrays["A"]
    return LinearSystem(A, arrays["b"], arrays.get("x_true"), info.notes, info.settings, **shapes)


def content_hash(arrays: Arrays) -> str:
    """Of the numbers alone, so that every way of saving them gives one id."""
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
    A, rest = item.A, (item.x_true is not None, item.notes, item.settings)
    shape = int(A.shape[0]), int(A.shape[1])
    if isinstance(A, Kronecker):
        count = nonzeros(A.left) * nonzeros(A.right)
        return UploadInfo("kronecker", shape, A.image_shape, count, True, *rest, data_shape=A.image_shape)
    kind: Any = "sparse" if sparse.issparse(A) else "dense"
    return UploadInfo(kind, shape, item.x_shape, nonzeros(A), is_symmetric(A), *rest, data_shape=item.b_shape)


def nonzeros(matrix: Any) -> int:
    return int(matrix.nnz if sparse.issparse(matrix) else np.count_nonzero(matrix))


def parse_info(text: bytes) -> UploadInfo:
    fields = json.loads(text)
    if fields.pop("version") > VERSION:
        raise NewerUpload("This upload was stored by a newer release of semiconv. Upgrade this server to open it.")
    values: dict[str, Any] = {key: tuple(value) if isinstance(value, list) else value for key, value in fields.items()}
    if values["kind"] == "kronecker":  # version 1 gave one shape for both
        values.setdefault("data_shape", values["image_shape"])
    return UploadInfo(**values)
