"""Writing and reading a bundle: a problem and its results in one file, which `read_system` takes back."""

import io
from collections.abc import Mapping
from contextlib import suppress
from math import prod
from typing import Any, Literal

import numpy as np
from scipy import sparse
from scipy.io import savemat

from problems.files.checks import as_dense, as_matrix, check_values
from problems.files.errors import DAMAGED, Damaged, UnreadableFile, check_count, check_sides, prefix_errors
from problems.files.names import readings_of
from problems.files.symmetry import is_symmetric, restore_symmetry
from problems.files.system import LinearSystem, Struct, Variables
from problems.imaging.convolution import Convolution
from problems.imaging.kronecker import Kronecker

VERSION_NAME, VERSION = "semiconv_bundle", 3
OPERATOR_NAMES = ("A_left", "A_right", "A_psf")
SHAPES = ("x_shape", "b_shape")
MAX_BLUR_SIDE = 4096
"""The longest side of an image that a blur acts on. Its decomposition takes a matrix of that order."""
MAX_SETTINGS_LENGTH = 2_000


def system_arrays(system: LinearSystem) -> dict[str, Any]:
    """The system as named dense arrays."""
    A = system.A
    arrays: dict[str, Any]
    if isinstance(A, Kronecker):
        arrays = {"A_left": A.left, "A_right": A.right}
    elif isinstance(A, Convolution):
        arrays = {"A_psf": A.psf, "A_image_shape": (*A.image_shape, A.planes), "A_boundary": A.boundary}
    elif sparse.issparse(A):
        A = sparse.csr_array(A)
        arrays = {"A_data": A.data, "A_indices": A.indices, "A_indptr": A.indptr, "A_shape": np.array(A.shape)}
    else:
        arrays = {"A": A}
    names = ("b", "x_true") if hasattr(A, "image_shape") else ("b", "x_true", *SHAPES)
    return arrays | {name: value for name in names if (value := getattr(system, name)) is not None}


def write_bundle(system: LinearSystem, results: Mapping[str, np.ndarray], file_format: Literal["npz", "mat"]) -> bytes:
    """The bytes of a file that holds the system, bit for bit, and the results under their own names."""
    variables = {**results, **system_arrays(system), "settings": system.settings}
    if system.iterate_steps is not None:
        variables["K"] = system.iterate_steps.astype(float)
    # The lowest version that has all its variables, so that an earlier release can open it.
    variables[VERSION_NAME] = 3 if "K" in variables else 2 if {"A_psf", *SHAPES} & variables.keys() else 1
    if system.iterates is not None:  # one column named X would be a solution
        variables["X" if len(system.iterates) > 1 else "iterates"] = system.iterates.T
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


def is_export(variables: Variables) -> bool:
    """Whether `write_bundle` wrote the file. One from a newer release is refused."""
    if VERSION_NAME in variables and variables[VERSION_NAME]().item() > VERSION:
        raise UnreadableFile("It was exported by a newer release of semiconv. Upgrade to read it.")
    return VERSION_NAME in variables


def read_fields(variables: Variables) -> dict[str, Any]:
    """The fields of `LinearSystem` that a bundle sets. A user's workspace may hold anything by these names."""
    shape_names = [name for name in SHAPES if name in variables and VERSION_NAME in variables]
    fields: dict[str, Any] = {name: read_shape(variables, name) for name in shape_names}
    with suppress(UnreadableFile), prefix_errors("settings"):
        settings = None if isinstance(variables["settings"], Struct) else variables["settings"]()
        if isinstance(settings, str) and len(settings) <= MAX_SETTINGS_LENGTH and settings.isprintable():
            fields["settings"] = settings
    return fields


def check_image_shapes(system: LinearSystem) -> None:
    for shape, length in zip((system.b_shape, system.x_shape), system.A.shape, strict=True):
        if shape and (len(shape) != 2 or min(shape) < 1 or prod(shape) != length):
            raise Damaged(DAMAGED)


def read_shape(variables: Variables, name: str) -> tuple[int, ...]:
    return tuple(map(int, variables[name]().ravel()))


def read_operator(variables: Variables) -> Kronecker | Convolution | None:
    """The matrix-free A of a blur, or None if the file holds no blur."""
    if "A" not in variables and {"A_psf", "A_image_shape", "A_boundary"} <= set(variables):
        rows, columns, planes = read_shape(variables, "A_image_shape")
        check_count(max(rows, columns), MAX_BLUR_SIDE, "pixels on a side")
        check_sides((rows * columns,) * 2)
        if planes not in (1, 3):
            raise Damaged(DAMAGED)
        return Convolution(read_blur_array(variables, "A_psf"), (rows, columns), variables["A_boundary"](), planes)
    if "A" in variables or not {"A_left", "A_right"} <= set(variables):
        return None
    left, right = (read_blur_array(variables, name) for name in ("A_left", "A_right"))
    if not all(is_symmetric(factor) or restore_symmetry(factor) is not None for factor in (left, right)):
        raise UnreadableFile("A Kronecker factor must be square and symmetric. Save A itself instead.")
    with prefix_errors("A_left ⊗ A_right"):
        check_sides((len(left) * len(right),) * 2)
        check_values(np.array(np.abs(left).max() * np.abs(right).max()))
    return Kronecker(left, right)


def read_blur_array(variables: Variables, name: str) -> np.ndarray:
    """A point spread function or a Kronecker factor, checked and dense."""
    values = readings_of(variables, name)[0].values
    with prefix_errors(name):
        check_values(values)
        check_count(max(values.shape, default=1), MAX_BLUR_SIDE, "rows or columns")
        return as_matrix(as_dense(values))
