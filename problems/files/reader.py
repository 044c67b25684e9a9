"""Reading a linear system from an upload's files."""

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
from problems.files.errors import UnreadableFile, check_sides, prefix_errors
from problems.files.formats import open_variables
from problems.files.iterates import other_iterates_notes, read_iterates
from problems.files.matching import AXES, Choice, match_shapes, notes_of
from problems.files.names import ITERATES, flatten_if_needed, read_other_roles, read_role
from problems.files.readings import without_grid
from problems.files.stacking import image_shapes, is_order_in_doubt, stack_by_columns
from problems.files.symmetry import restore_symmetry
from problems.files.system import LinearSystem, Reading, Variables
from problems.files.workspace import declared_shapes, noisy_data, with_fields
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
    """The system read again as if A took images by rows, or None unless these files left the order in doubt."""
    return read_in_child(partial(assemble, if_in_doubt=ROWS), files) if is_order_in_doubt(system) else None


def assemble(files: dict[str, io.BytesIO], if_in_doubt: Orders = COLUMNS) -> LinearSystem:
    """Do the work of `read_system` in this process: read the files, undo rounding in A, and stack by columns."""
    system, images, is_export = read_as_saved(files)
    files.clear()  # so that A is not held twice
    if not isinstance(system.A, LinearOperator):
        with prefix_errors("A"):
            check_sides(system.A.shape)
            system = replace(system, A=as_matrix(system.A))
            if not is_export and (symmetric := restore_symmetry(system.A)) is not None:
                system = replace(system, A=symmetric, notes=(*system.notes, SYMMETRIZED))
            if not is_export and images:
                system = stack_by_columns(system, images, if_in_doubt)
    return system if system.b is not None else with_computed_b(system)


def read_as_saved(files: dict[str, io.BytesIO]) -> tuple[LinearSystem, set[str], bool]:
    """The system as saved, which may lack b; which of b and x are images; and whether it is one of our exports."""
    found: dict[str, list[Reading]] = {}
    for role in sorted(AXES.keys() & files.keys()):
        with prefix_errors(role):
            found[role] = read_role(open_variables(files[role], role), role)
    field = "bundle" if "bundle" in files else "A"
    with prefix_errors(field):
        variables = open_variables(files[field], "A")
        is_export, saved_fields = bundle.is_export(variables), bundle.read_fields(variables)
        operator = bundle.read_operator(variables)
        variables = flatten_if_needed(variables, set(found))
        found |= read_other_roles(variables, operator, set(found))
    for role, length in zip(AXES, found["A"][0].values.shape, strict=True):
        if len(found.get(role, ())) == 1:  # a table has its other readings already
            found[role] = [without_grid(found[role][0], length) or found[role][0]]
    chosen = match_shapes({role: found[role] for role in sorted(found)})
    with prefix_errors(field):
        fields = with_fields(variables)
        if "b" not in files and (noisy := noisy_data(fields, chosen)):
            chosen["b"] = noisy
        system = system_from(chosen, variables, fields, is_b_replaced="b" in files and "b" in variables)
        system = system if is_export else with_shapes(system, chosen, fields)
        system = replace(system, **saved_fields)
        bundle.check_image_shapes(system)
    images = {role for role in AXES if role in chosen and not is_vector(chosen[role].values)}
    return system, images, is_export


def system_from(chosen: Choice, variables: Variables, fields: Variables, is_b_replaced: bool) -> LinearSystem:
    """The system of the chosen A, b and x, with any iterates in A's file. `fields` has the structs' fields too."""
    A = chosen["A"].values
    b: Any
    b, x = (as_vector(chosen[role].values) if role in chosen else None for role in AXES)
    has_matching_b = "b" in chosen and not (is_b_replaced or chosen["b"].is_one_of_several)
    own, notes = read_iterates(variables, fields, A.shape[1], has_matching_b)
    if own.X is not None and x is not None and np.array_equal(x, own.X[-1]):
        notes.append(LAST_STEP)
    noted = [own.name] if own.name else filter(ITERATES.fullmatch, variables)
    used = {*noted, *bundle.OPERATOR_NAMES, *(each.name for each in chosen.values())}
    notes += other_iterates_notes(fields, A.shape[1], used) if len(variables) > 1 else []
    return LinearSystem(A, b, x, (*notes_of(chosen), *notes), iterates=own.X, iterate_steps=own.k)


def with_shapes(system: LinearSystem, chosen: Choice, fields: Variables) -> LinearSystem:
    """The system with the shapes of the pictures that its x and b are."""
    declared, notes = declared_shapes(fields, chosen)
    return replace(system, notes=(*system.notes, *notes), **image_shapes(chosen, declared))


def with_computed_b(system: LinearSystem) -> LinearSystem:
    """The system with b = Ax, for a test solution if x is missing too."""
    x, note = system.x_true, "No b was given, so b = Ax."
    if x is None:
        t = (np.arange(system.A.shape[1]) + 0.5) / system.A.shape[1]
        x, note = np.sin(np.pi * t) + np.sin(2 * np.pi * t) / 2, TEST_SOLUTION
    with prefix_errors("b = Ax"):
        check_values(b := system.A @ x)
    return replace(system, b=b, x_true=x, notes=(*system.notes, note))
