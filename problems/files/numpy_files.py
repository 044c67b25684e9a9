"""NumPy's .npy and .npz, and the sparse matrices that SciPy keeps in the latter."""

import zipfile
from functools import partial
from math import prod
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from problems.files.binary import Stream, read_exactly, read_numbers
from problems.files.errors import DAMAGED, PICKLED, TooLarge, UnreadableFile
from problems.files.limits import MAX_SETTINGS, check_dense, check_nonzeros, check_variables
from problems.files.sparse_parts import from_compressed, from_coordinates, from_diagonals
from problems.files.system import Matrix, Variables

SPREADSHEET = "It is a spreadsheet or another office document. Save the sheet as CSV."
SPARSE_PARTS = ("format", "shape", "data", "indices", "indptr", "row", "col", "coords", "offsets", "_is_array")


class ShortReads:
    """A file that refuses long reads. NumPy reads a header, and zipfile a directory, at whatever length it claims."""

    def __init__(self, file: Any) -> None:
        self.file = file

    def read(self, size: int = -1) -> bytes:
        if size > 2**22:
            raise TooLarge("Its table of contents is too large. Save A, b and x alone.")
        return self.file.read(size)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.file, name)


def read_npy(stream: Stream, wanted: type = np.float64, sparse_part: bool = False) -> Any:
    """An array, or a string."""
    header: Any = ShortReads(stream)
    read_header = npy.read_array_header_1_0 if npy.read_magic(header) == (1, 0) else npy.read_array_header_2_0
    shape, fortran_order, stored = read_header(header)
    if stored.hasobject:
        raise UnreadableFile(PICKLED)
    if stored.kind in "SU" and prod(shape) == 1 and stored.itemsize <= 4 * MAX_SETTINGS:
        return np.frombuffer(read_exactly(stream, stored.itemsize), stored).astype(str).item()
    if stored.kind not in "biufc":
        raise UnreadableFile("It holds text, dates or records. Save a plain array of numbers.")
    if sparse_part:
        check_nonzeros(prod(shape) // (2 if wanted is np.int32 and shape[:-1] == (2,) else 1))
    else:
        check_dense(shape)
    numbers = read_numbers(stream, stored, prod(shape), wanted)
    if stream.read(1):  # reaching the end also has a checksum checked
        raise UnreadableFile("It has more data than its header declares. Save one array to a file, or use numpy.savez.")
    return numbers.reshape(shape, order="F" if fortran_order else "C")


def npz_variables(file: IO[bytes]) -> Variables:
    """A sparse matrix is one variable: `A` for the members `A_data`, `A_indices` and so on."""
    guarded: Any = ShortReads(file)
    archive = zipfile.ZipFile(guarded)
    members = archive.namelist()
    check_variables(len(members))
    if "[Content_Types].xml" in members or "mimetype" in members:
        raise UnreadableFile(SPREADSHEET)
    names = dict.fromkeys(member.removesuffix(".npy") for member in members if member.endswith(".npy"))
    if not names:
        raise UnreadableFile("It is a zip archive with no NumPy arrays. Unpack it, and upload the files inside.")

    variables: Variables = {name: partial(read_member, archive, name) for name in names}
    for prefix in [name.removesuffix("shape") for name in names if name == "shape" or name.endswith("_shape")]:
        parts = {part for part in SPARSE_PARTS if prefix + part in names}
        if "data" in parts and parts & {"format", "indptr"}:
            for part in parts:
                variables.pop(prefix + part, None)
            variables[prefix.removesuffix("_") or "matrix"] = partial(read_sparse, archive, prefix, parts)
    return variables


def read_member(archive: zipfile.ZipFile, name: str, wanted: type = np.float64, sparse_part: bool = False) -> Any:
    member = archive.getinfo(f"{name}.npy")
    # zipfile puts no bound on what one read of the other methods unpacks to.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise UnreadableFile("It is compressed in a way that NumPy does not use. Save it with numpy.savez_compressed.")
    with archive.open(member) as stream:
        return read_npy(stream, wanted, sparse_part)


def read_sparse(archive: zipfile.ZipFile, prefix: str, parts: set[str]) -> Matrix:
    def indices(part: str) -> Any:
        return read_member(archive, prefix + part, np.int32, sparse_part=True)

    layout = read_member(archive, prefix + "format") if "format" in parts else "csr"
    sides = read_member(archive, prefix + "shape")
    if sides.shape != (2,):
        raise UnreadableFile("The sparse array does not have two dimensions. Save a vector with numpy.save.")
    shape = int(sides[0]), int(sides[1])
    values = read_member(archive, prefix + "data", sparse_part=True)
    if layout in ("csr", "csc", "bsr"):
        return from_compressed(layout, shape, values, indices("indices"), indices("indptr"))
    if layout == "coo":
        rows, columns = indices("coords") if "coords" in parts else (indices("row"), indices("col"))
        return from_coordinates(shape, values, rows, columns)
    if layout == "dia":
        return from_diagonals(shape, values, indices("offsets"))
    raise UnreadableFile(DAMAGED)
