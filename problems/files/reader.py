"""From an upload's files to a linear system."""

from collections.abc import Mapping
from typing import IO, Any

import numpy as np

from problems.files.bundle import VERSION, VERSION_NAME
from problems.files.checks import as_matrix, as_vector, check_values, is_vector
from problems.files.errors import TooLarge, UnreadableFile, blaming, dimensions, quoted
from problems.files.formats import open_contents
from problems.files.limits import MAX_SETTINGS, check_bytes, check_sides
from problems.files.matching import match, notes_of
from problems.files.names import choice_notes, find_name, missing
from problems.files.symmetry import is_symmetric, symmetrized
from problems.files.system import LinearSystem, Reading, Variables
from problems.imaging.kronecker import Kronecker

LARGEST_FACTOR = 4096
ONLY_A = "It holds only one matrix. Upload it as A together with b or x, or save them all in one .mat or .npz."


def read_system(files: Mapping[str, IO[bytes]]) -> LinearSystem:
    """Read A x = b from .mat, .npz, .npy, Matrix Market or text files.

    Args:
        files: Seekable binary files, under the keys "A" with "b" or "x" or both, or "bundle" alone. A bundle holds
            all of them as variables. So may the file for A, and then "b" and "x" take the place of its own.

    Raises:
        UnreadableFile: With a message for the user.
    """
    if set(files) != {"bundle"} and not ("A" in files and set(files) <= {"A", "b", "x"}):
        raise UnreadableFile("Send the file A with b or x or both, or else one bundle that holds them all.")
    with blaming(", ".join(files)):
        check_bytes(files.values())

    readings, variables = read_files(files)
    chosen = match(readings)
    notes = notes_of(chosen)
    b, x = (as_vector(chosen[role].values) if role in chosen else None for role in ("b", "x"))
    A = chosen["A"].values
    del readings, chosen  # so that A is not held twice
    with blaming("A"):
        check_sides(A.shape)
        if not isinstance(A, Kronecker):
            A = as_matrix(A)
            check_values(A)
            if VERSION_NAME not in variables and (restored := symmetrized(A)) is not None:
                A = restored
                notes.append("A was symmetric up to the digits it was saved with, and was made exactly symmetric.")
    if b is None:
        b = A @ x
        notes.append("No b was given, so b = Ax.")
        with blaming("b = Ax"):
            check_values(b)
    return LinearSystem(A, b, x, tuple(notes), read_settings(variables))


def read_files(files: Mapping[str, IO[bytes]]) -> tuple[dict[str, list[Reading]], Variables]:
    """The readings of A and of b or x or both, and the variables of A's file."""
    readings = {role: read_vector(role, files[role]) for role in ("b", "x") if role in files}
    field = "bundle" if "bundle" in files else "A"
    variables: Variables = {}
    with blaming(field):
        contents = open_contents(files[field], is_vector=False)
        if isinstance(contents, dict):
            variables = contents
            check_version(variables)
            readings |= {role: [reading] for role, reading in read_rest(variables, set(readings)).items()}
        else:
            check_values(contents[0].values)
            readings["A"] = contents if contents[0].values.ndim == 2 else [Reading(as_matrix(contents[0].values))]
        if len(readings) == 1:
            raise missing(variables, "b or x") if len(variables) > 1 else UnreadableFile(ONLY_A)
    return readings, variables


def read_vector(role: str, file: IO[bytes]) -> list[Reading]:
    with blaming(role):
        contents = open_contents(file, is_vector=True)
        if isinstance(contents, dict):
            contents = [read_role(contents, role)]
        check_values(contents[0].values)
        vectors = [reading for reading in contents if is_vector(reading.values)]
        if not vectors:
            raise not_a_vector(contents[0].values)
        check_values(vectors[0].values)
        return vectors


def not_a_vector(values: Any) -> UnreadableFile:
    return UnreadableFile(f"Its size is {dimensions(values.shape)}. Save it as a vector: one row or one column.")


def read_role(variables: Variables, role: str) -> Reading:
    """The variable named for this role, or the file's only one."""
    name = next(iter(variables)) if len(variables) == 1 else find_name(variables, role)
    if name is None:
        raise missing(variables, role)
    with blaming(f"variable {quoted(name)}"):
        values = variables[name]()
        check_values(values)
        if role != "A" and not is_vector(values):
            raise not_a_vector(values)
    return Reading(as_matrix(values) if role == "A" else values, choice_notes(variables, role, name))


def read_rest(variables: Variables, given: set[str]) -> dict[str, Reading]:
    """A, and whichever of b and x the file holds and no other file gave."""
    factored = {"A_left", "A_right"} <= set(variables) and "A" not in variables
    roles = [role for role in ("b", "x") if role not in given and len(variables) > 1 and find_name(variables, role)]
    vectors = {role: read_role(variables, role) for role in roles}
    return vectors | {"A": Reading(read_kronecker(variables)) if factored else read_role(variables, "A")}


def read_kronecker(variables: Variables) -> Kronecker:
    factors = []
    for name in "A_left", "A_right":
        with blaming(f"variable {quoted(name)}"):
            factor = variables[name]()
            check_values(factor)
            if max(factor.shape, default=1) > LARGEST_FACTOR:
                raise TooLarge(f"A factor may have at most {LARGEST_FACTOR} rows. Save A as a sparse matrix.")
            factor = as_matrix(factor if isinstance(factor, np.ndarray) else factor.toarray())
            if not is_symmetric(factor) and symmetrized(factor) is None:
                raise UnreadableFile("A Kronecker factor must be square and symmetric. Save A itself instead.")
            factors.append(factor)
    A = Kronecker(*factors)
    with blaming("A_left ⊗ A_right"):
        check_sides(A.shape)
        check_values(np.array(np.abs(A.left).max() * np.abs(A.right).max()))
    return A


def check_version(variables: Variables) -> None:
    if VERSION_NAME in variables and variables[VERSION_NAME]().item() > VERSION:
        raise UnreadableFile("It was exported by a newer release of semiconv. Upgrade to read it.")


def read_settings(variables: Variables) -> str:
    """A user's own workspace may well hold something else by this name, which is no fault."""
    try:
        with blaming("settings"):
            settings = variables["settings"]() if "settings" in variables else ""
    except UnreadableFile:
        return ""
    return settings if isinstance(settings, str) and len(settings) <= MAX_SETTINGS and settings.isprintable() else ""
