"""NumPy's .npy and .npz, and the sparse matrices that SciPy keeps in the latter."""

import zipfile
from functools import partial
from math import prod
from typing import IO, Any

from numpy.lib import format as npy
from scipy import sparse

from problems.files.errors import PICKLED, UnreadableFile, check_count, check_dense, check_nonzeros
from problems.files.system import Matrix, Variables

SPARSE_PARTS = ("format", "shape", "data", "indices", "indptr", "row", "col", "coords", "offsets", "_is_array")


def read_npy(file: IO[bytes], is_sparse_part: bool = False) -> Any:
    file.seek(0)
    is_first_version = npy.read_magic(file) == (1, 0)
    check_count(int.from_bytes(file.read(2 if is_first_version else 4), "little"), 2**16, "bytes in its header")
    file.seek(npy.MAGIC_LEN)
    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, _, dtype = read_header(file)
    if dtype.hasobject:
        raise UnreadableFile(PICKLED)
    if is_sparse_part:
        check_nonzeros(prod(shape) // (2 if shape[:-1] == (2,) else 1))  # `coords` has two indices for each entry
    else:
        check_dense(shape)
    file.seek(0)
    values = npy.read_array(file, allow_pickle=False)
    if file.read(1):  # reaching the end also has a checksum checked
        raise UnreadableFile("It has more data than its header declares. Save one array to a file, or use numpy.savez.")
    return values.astype(str).item() if dtype.kind in "SU" and values.size == 1 else values


def npz_variables(archive: zipfile.ZipFile) -> Variables:
    """The archive's arrays. A sparse matrix is one variable: `A` for the members `A_data`, `A_indices` and so on."""
    names = [member.removesuffix(".npy") for member in archive.namelist() if member.endswith(".npy")]
    if not names:
        raise UnreadableFile("It is a zip archive with no NumPy arrays. Unpack it, and upload the files inside.")
    variables: Variables = {name: partial(read_member, archive, name) for name in names}
    for prefix in [name.removesuffix("shape") for name in names if name == "shape" or name.endswith("_shape")]:
        if prefix + "data" in variables and {prefix + "format", prefix + "indptr"} & variables.keys():
            parts = {part: variables.pop(prefix + part) for part in SPARSE_PARTS if prefix + part in variables}
            variables[prefix.removesuffix("_") or "matrix"] = partial(read_sparse, parts)
    return variables


def read_member(archive: zipfile.ZipFile, name: str, is_sparse_part: bool = False) -> Any:
    with archive.open(f"{name}.npy") as member:
        return read_npy(member, is_sparse_part)


def read_sparse(members: dict[str, Any]) -> Matrix:
    parts = {name: read(is_sparse_part=True) for name, read in members.items()}
    layout, shape = parts.get("format", "csr"), tuple(map(int, parts["shape"]))
    parts.setdefault("coords", (parts.get("row"), parts.get("col")))
    names = {"coo": ["coords"], "dia": ["offsets"]}.get(layout, ["indices", "indptr"])
    return getattr(sparse, f"{layout}_array")((parts["data"], *map(parts.get, names)), shape=shape)
