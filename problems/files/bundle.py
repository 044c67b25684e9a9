"""A problem and its results in one file, which `read_system` takes back."""

import io
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from scipy import sparse
from scipy.io import savemat

from problems.files.system import LinearSystem
from problems.imaging.kronecker import Kronecker

VERSION_NAME, VERSION = "semiconv_bundle", 1


def system_arrays(system: LinearSystem) -> dict[str, Any]:
    """The system as named dense arrays."""
    A = system.A
    if isinstance(A, Kronecker):
        arrays = {"A_left": A.left, "A_right": A.right}
    elif sparse.issparse(A):
        A = sparse.csr_array(A)
        arrays = {"A_data": A.data, "A_indices": A.indices, "A_indptr": A.indptr, "A_shape": np.array(A.shape)}
    else:
        arrays = {"A": A}
    return arrays | {"b": system.b} | ({} if system.x_true is None else {"x_true": system.x_true})


def write_bundle(system: LinearSystem, results: Mapping[str, np.ndarray], file_format: Literal["npz", "mat"]) -> bytes:
    """The bytes of a file that holds the system, bit for bit, and the results under their own names."""
    variables = {**results, **system_arrays(system), "settings": system.settings, VERSION_NAME: VERSION}
    file = io.BytesIO()
    if file_format == "npz":
        np.savez(file, **variables)
    elif file_format == "mat":
        if sparse.issparse(system.A):
            variables = {"A": system.A} | {name: value for name, value in variables.items() if name[:2] != "A_"}
        savemat(file, variables, oned_as="column")
    else:
        raise ValueError(f"file_format must be 'npz' or 'mat', not {file_format!r}.")
    return file.getvalue()
