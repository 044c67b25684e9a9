"""From an upload's files to a linear system."""

import io
from collections.abc import Mapping
from math import isqrt
from typing import IO, Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

from problems.files import bundle
from problems.files.checks import as_matrix, as_vector, check_values, is_vector
from problems.files.child import read_in_child
from problems.files.errors import UnreadableFile, blaming, check_sides
from problems.files.formats import open_variables
from problems.files.matching import AXES, Choice, match, notes_of
from problems.files.names import take_one, take_rest
from problems.files.symmetry import symmetrized
from problems.files.system import LinearSystem, Reading

TEST_SOLUTION = "No b or x was given, so x is the test solution sin(πt) + sin(2πt)/2 on 0 < t < 1, and b = Ax."


def read_system(files: Mapping[str, IO[bytes]]) -> LinearSystem:
    """Read A x = b from MATLAB, Octave, NumPy, Matrix Market, Harwell-Boeing, Excel or text files.

    The reading is done in a child process, with limits on time and memory.

    Args:
        files: Seekable binary files, under the keys "A" with any of "b" and "x", or "bundle" alone. A bundle holds
            all of them as variables. So may the file for A, and then "b" and "x" take the place of its own.

    Raises:
        UnreadableFile: With a message for the user.
        OSError: If the fault is the system's, such as too many open files.
    """
    if set(files) != {"bundle"} and not ("A" in files and set(files) <= {"A", "b", "x"}):
        raise UnreadableFile("Send the file A with b or x or both, or else one bundle that holds them all.")
    return read_in_child(assemble, files)


def assemble(files: dict[str, io.BytesIO]) -> LinearSystem:
    found: dict[str, list[Reading]] = {}
    for role in sorted(AXES.keys() & files.keys()):
        with blaming(role):
            found[role] = take_one(open_variables(files[role], role), role)
    field = "bundle" if "bundle" in files else "A"
    with blaming(field):
        variables = open_variables(files[field], "A")
        is_export, carried = bundle.is_export(variables), bundle.carried(variables)
        found |= take_rest(variables, bundle.read_operator(variables), set(found))
    chosen = match({role: usable(role, found[role]) for role in sorted(found)})
    A, notes, shapes = chosen["A"].values, notes_of(chosen), image_shapes(chosen)
    b, x = (as_vector(chosen[role].values) if role in chosen else None for role in AXES)
    del found, chosen, variables  # so that A is not held twice
    files.clear()
    with blaming("A"):
        if not isinstance(A, LinearOperator):
            check_sides(A.shape)
            A = as_matrix(A)
            if not is_export and (restored := symmetrized(A)) is not None:
                A = restored
                notes.append("A was symmetric up to the digits it was saved with, and was made exactly symmetric.")
    if b is None:
        notes.append(TEST_SOLUTION if x is None else "No b was given, so b = Ax.")
        t = (np.arange(A.shape[1]) + 0.5) / A.shape[1]
        x = np.sin(np.pi * t) + np.sin(2 * np.pi * t) / 2 if x is None else x
        with blaming("b = Ax"):
            check_values(b := A @ x)
    with blaming(field):
        return bundle.checked(LinearSystem(A, b, x, tuple(notes), **({} if is_export else shapes) | carried))


def usable(role: str, readings: list[Reading]) -> list[Reading]:
    """Those whose values the solvers can use. If there are none, the first one's fault is raised."""
    if role != "A":
        readings = [reading for reading in readings if is_vector(reading.values)] or readings
    sound, faults = [], []
    for reading in readings:
        try:
            with blaming(role):
                if not isinstance(reading.values, LinearOperator):
                    check_values(reading.values)
            sound.append(reading)
        except UnreadableFile as fault:
            faults.append(fault)
    if not sound:
        raise faults[0]
    return sound


def image_shapes(chosen: Choice) -> dict[str, Any]:
    """Of a 2-D x or b. Where only one is known, a square A keeps its shape, and a sinogram's image is square."""
    (rows, columns), side = chosen["A"].values.shape, isqrt(chosen["A"].values.shape[1])
    b, x = (
        tuple(length for length in chosen[role].values.shape if length > 1) if role in chosen else () for role in AXES
    )
    if len(x) < 2 and len(b) == 2:
        x = b if rows == columns and not chosen["b"].is_sinogram else (side, side) if side**2 == columns else ()
    if len(b) < 2 and rows == columns:
        b = x
    return {name: shape for name, shape in (("x_shape", x), ("b_shape", b)) if len(shape) == 2}
