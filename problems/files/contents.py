"""Telling what a file holds, where nobody has said whether it is A, b or x."""

import io
from collections.abc import Mapping
from typing import IO, Literal

from problems.files.checks import is_vector
from problems.files.child import read_in_child
from problems.files.errors import UnreadableFile, prefix_errors
from problems.files.formats import open_variables
from problems.files.names import base_name, names_for, read_role
from problems.files.readings import without_grid
from problems.files.workspace import with_fields

Contents = Literal["system", "b", "x", "vector"] | None
"""A with other variables; a vector under the name of b or of x; a vector with no such name; or anything else."""


def read_contents(files: Mapping[str, IO[bytes]]) -> dict[str, Contents]:
    """What each file holds. One that cannot be read gives None, and its upload will say why."""
    return read_in_child(contents_of_each, files)


def contents_of_each(files: dict[str, io.BytesIO]) -> dict[str, Contents]:
    found: dict[str, Contents] = {}
    for field, file in files.items():
        try:
            with prefix_errors(field):
                found[field] = contents_of(file)
        except UnreadableFile:
            found[field] = None
    return found


def contents_of(file: io.BytesIO) -> Contents:
    variables = with_fields(open_variables(file, "b"))
    has_A = names_for(variables, "A") or {"G", "A_left", "A_psf"} & set(map(base_name, variables))
    if has_A and len(variables) > 1:
        return "system"
    has_b, has_x = (bool(names_for(variables, role)) for role in "bx")
    readings = read_role(variables, "b" if has_b else "x")
    if not any(is_vector(each.values) or without_grid(each, max(each.values.shape)) for each in readings):
        return None
    return "vector" if has_b == has_x else "b" if has_b else "x"
