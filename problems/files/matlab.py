"""MATLAB's files: versions 4 to 7 through SciPy, and HDF5, as version 7.3 and Octave write it, through h5py."""

import io
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import loadmat, whosmat
from scipy.io.matlab import varmats_from_mat

from problems.files.errors import DAMAGED, Damaged, check_dense, check_nonzeros, check_sides
from problems.files.octave import NUMERIC_KINDS, expand_range
from problems.files.system import Struct, Variables


def mat4_variables(file: io.BytesIO) -> Variables:
    return {name: partial(unwrap_string, value) for name, value in loadmat(file).items()}


def mat5_variables(file: io.BytesIO) -> Variables:
    """The variables of versions 5 to 7. Each is read apart, so one that SciPy cannot read does not spoil the rest."""
    order: Any = "little" if file.getvalue()[126:128] == b"IM" else "big"
    variables: Variables = {}
    for name, part in varmats_from_mat(file):
        if len(data := part.getvalue()) != 136 + int.from_bytes(data[132:136], order):
            raise Damaged(DAMAGED)
        if name in ("", "None"):  # these are objects, such as strings and tables, and their insides
            continue
        with suppress(TypeError):  # from SciPy 1.18 on an object has its name, but still no shape
            _, shape, kind = whosmat(part)[0]
            variables[name] = (Struct if kind == "struct" else partial)(read_mat5, part, name, shape, kind)
    file.close()
    return variables


def read_mat5(part: io.BytesIO, name: str, shape: tuple[int, ...], kind: str) -> Any:
    check_size = check_sides if kind in ("sparse", "logical") else check_dense
    check_size(shape)
    convert = fields_of if kind == "struct" else unwrap_string
    return None if kind == "cell" else convert(loadmat(part)[name])


def unwrap_string(value: Any) -> Any:
    return "".join(value.ravel()) if value.dtype.kind == "U" and value.size <= 1 else value


def fields_of(struct: Any) -> Variables:
    """A struct's fields, as variables. An array of structs gives none."""
    fields = {name: struct[name].item() for name in struct.dtype.names or () if struct.size == 1}
    return {name: Struct(fields_of, f) if f.dtype.names else partial(unwrap_string, f) for name, f in fields.items()}


def hdf5_variables(file: io.BytesIO) -> Variables:
    import h5py

    def members(group: Any) -> Variables:
        # A link may lead to another file on the server.
        own = [name for name in group if name[0] != "#" and isinstance(group.get(name, getlink=True), h5py.HardLink)]
        return {name: loader(group[name]) for name in own}

    def loader(node: Any) -> Any:
        if isinstance(node, h5py.Dataset):
            return partial(read_dataset, node)
        if "MATLAB_sparse" in node.attrs:
            return partial(read_sparse, node.attrs["MATLAB_sparse"], members(node), "ir", "jc")
        if "OCTAVE_NEW_FORMAT" in node.attrs and "OCTAVE_EMPTY_MATRIX" not in node.attrs:
            parts = members(node)
            kind = parts["type"]().item().decode()
            return parts["value"] if kind == "scalar struct" else partial(read_octave, kind, parts)
        return Struct(members, node) if isinstance(node, h5py.Group) else lambda: None

    return members(h5py.File(file))


def read_dataset(dataset: Any) -> Any:
    attributes = dataset.attrs
    is_sparse_part = "jc" in dataset.parent or "cidx" in dataset.parent
    if dataset.external or dataset.is_virtual or "MATLAB_object_decode" in attributes or dataset.dtype.hasobject:
        return None
    if attributes.get("MATLAB_empty") or dataset.shape is None:
        return np.empty(0)
    check_nonzeros(dataset.size) if is_sparse_part else check_dense(dataset.shape[::-1])
    values = dataset[...]
    if values.dtype.names == ("real", "imag"):
        values = values["real"] + 1j * values["imag"]
    if attributes.get("MATLAB_class") in (b"char", "char"):
        return "".join(map(chr, values.ravel()))
    # MATLAB stores by columns. Any other program's HDF5 is taken as it lies.
    return values.T if "MATLAB_class" in attributes or dataset.file.userblock_size else values


def read_octave(kind: str, parts: Variables) -> Any:
    value = parts["value"]()
    if kind.startswith("sparse"):
        return read_sparse(value["nr"](), value, "ridx", "cidx")
    if kind.endswith("range"):
        return expand_range(*value.item())
    if kind.endswith("string"):
        return value.T.tobytes().decode(errors="replace")
    return value.T if kind.endswith(NUMERIC_KINDS) else None


def read_sparse(height: Any, parts: Variables, *index_names: str) -> Any:
    data, rows, starts = (parts[name]().ravel() if name in parts else np.empty(0) for name in ("data", *index_names))
    return sparse.csc_array((data, rows.astype(int), starts.astype(int)), (np.ravel(height)[0], len(starts) - 1))
