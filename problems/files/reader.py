"""From an upload's files to a linear system."""

import io
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import IO, Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

from problems.files import bundle
from problems.files.checks import as_matrix, as_vector, check_values, is_vector
from problems.files.child import read_in_child
from problems.files.errors import UnreadableFile, blaming, check_sides
from problems.files.formats import open_variables
from problems.files.iterates import take_iterates
from problems.files.matching import AXES, match, notes_of
from problems.files.names import take_one, take_rest, with_fields_if_needed
from problems.files.stacking import image_shapes, is_order_in_doubt, stack_by_columns
from problems.files.symmetry import symmetrized
from problems.files.system import LinearSystem, Reading
from problems.pixel_order import COLUMNS, ROWS, Orders

TEST_SOLUTION = "No b or x was given, so x is the test solution sin(πt) + sin(2πt)/2 on 0 < t < 1, and b = Ax."
SYMMETRIZED = "A was symmetric up to the digits it was saved with, and was made exactly symmetric."
LAST_STEP = "The true solution equals the last step. If x is only what your loop left behind, save the file without it."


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


def read_other_order(files: Mapping[str, IO[bytes]], system: LinearSystem) -> LinearSystem | None:
    """The system that these files gave, but stacked by rows, if they leave the order in doubt."""
    return read_in_child(partial(assemble, if_in_doubt=ROWS), files) if is_order_in_doubt(system) else None


def assemble(files: dict[str, io.BytesIO], if_in_doubt: Orders = COLUMNS) -> LinearSystem:
    system, images, is_export = gather(files)
    files.clear()  # so that A is not held twice
    if not isinstance(system.A, LinearOperator):
        with blaming("A"):
            check_sides(system.A.shape)
            system = replace(system, A=as_matrix(system.A))
            if not is_export and (restored := symmetrized(system.A)) is not None:
                system = replace(system, A=restored, notes=(*system.notes, SYMMETRIZED))
            if not is_export and images:
                system = stack_by_columns(system, images, if_in_doubt)
    return system if system.b is not None else with_data(system)


def gather(files: dict[str, io.BytesIO]) -> tuple[LinearSystem, set[str], bool]:
    """What the files hold, which may lack b; which of b and x are pictures; and whether it is one of our exports."""
    found: dict[str, list[Reading]] = {}
    for role in sorted(AXES.keys() & files.keys()):
        with blaming(role):
            found[role] = take_one(open_variables(files[role], role), role)
    field = "bundle" if "bundle" in files else "A"
    with blaming(field):
        variables = open_variables(files[field], "A")
        is_export, carried = bundle.is_export(variables), bundle.carried(variables)
        operator, variables = bundle.read_operator(variables), with_fields_if_needed(variables, set(found))
        found |= take_rest(variables, operator, set(found))
    chosen = match({role: found[role] for role in sorted(found)})
    b: Any
    b, x = (as_vector(chosen[role].values) if role in chosen else None for role in AXES)
    with blaming(field):
        is_b_replaced = "b" in files and "b" in variables
        has_their_b = "b" in chosen and not (is_b_replaced or chosen["b"].is_one_of_several)
        iterates, remarks = take_iterates(variables, chosen["A"].values.shape[1], has_their_b)
        if iterates is not None and x is not None and np.array_equal(x, iterates[-1]):
            remarks.append(LAST_STEP)
        fields = ({} if is_export else image_shapes(chosen)) | carried
        system = LinearSystem(chosen["A"].values, b, x, (*notes_of(chosen), *remarks), iterates=iterates, **fields)
        images = {role for role in AXES if role in chosen and not is_vector(chosen[role].values)}
        return bundle.checked(system), images, is_export


def with_data(system: LinearSystem) -> LinearSystem:
    x, note = system.x_true, "No b was given, so b = Ax."
    if x is None:
        t = (np.arange(system.A.shape[1]) + 0.5) / system.A.shape[1]
        x, note = np.sin(np.pi * t) + np.sin(2 * np.pi * t) / 2, TEST_SOLUTION
    with blaming("b = Ax"):
        check_values(b := system.A @ x)
    return replace(system, b=b, x_true=x, notes=(*system.notes, note))
