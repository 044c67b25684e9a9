"""Finding which of a file's variables plays each role: A, b, x, an image or a point spread function."""

import re
from collections.abc import Iterable
from dataclasses import replace
from math import prod
from typing import Any

from problems.files.checks import as_matrix, as_numbers, check_values
from problems.files.errors import Damaged, UnreadableFile, prefix_errors, quote, quote_all
from problems.files.readings import without_grid
from problems.files.system import Reading, Struct, Variables

NAMES = {
    "A": (("a", "matrix"),),
    "b": (("b", "rhs", "bn", "bnoisy", "bnoise"), ("bexact", "btrue", "bex"), ("sinogram", "sino"), ("m",)),
    "x": (("xtrue", "xexact", "xex"), ("x",)),
    "image": (("image", "img", "im", "picture", "photo"), ("xtrue", "xexact"), ("x", "i")),
    "psf": (("psf", "kernel"), ("p", "h", "k")),
}
"""Each role's normalized names, in order of preference. Beside a true solution, x is a computed one."""
NOISY_NAMES = ("bn", "bnoisy", "bnoise", "dn", "dobs")
SINOGRAM_NAMES = ("sinogram", "sino", "m")
AMBIGUOUS_NAMES = ("m", "M", "B", "X")
"""Names that play a role only if the size fits, as they often mean a count, a preconditioner, a matrix or iterates."""
GEOPHYSICS = {"A": ("G",), "b": ("d", "dn", "d_obs", "dobs"), "x": ("m_true", "mtrue", "m")}
"""The names in G m = d. They have many other uses, so they count only as written, and if the usual ones are absent."""
ITERATES = re.compile(r"(.*\.)?(X|(?i:iterates))")


def base_name(name: str) -> str:
    return name.rpartition(".")[2]


def normalize_name(name: str) -> str:
    return base_name(name).lower().replace("_", "")


def flatten_structs(variables: Variables, levels: int = 3) -> Variables:
    """The variables with each struct replaced by its fields, under names like Problem.A."""
    flat: Variables = {}
    for name, read in variables.items():
        fields: Variables = {}
        if isinstance(read, Struct) and levels:
            with prefix_errors(f"variable {quote(name)}"):
                fields = flatten_structs(read(), levels - 1)
        flat |= {f"{name}.{field}": value for field, value in fields.items()} or {name: read}
    return flat


def names_for(variables: Iterable[str], role: str) -> list[str]:
    return [name for name in variables if any(normalize_name(name) in names for names in NAMES[role])]


def geophysics_names(variables: Variables, role: str) -> list[str]:
    """The arrays that geophysics would name for this role, the best first."""
    matching = [name for word in GEOPHYSICS.get(role, ()) for name in variables if base_name(name) == word]
    return [name for name in matching if shape_of(variables, name, ignore_damage=True)]


def best_name(names: list[str], role: str) -> str:
    """The best of these names. A variable goes before a struct's field, and b before B or b_exact."""

    def rank(name: str) -> tuple[int, int, bool]:
        preference = next(place for place, group in enumerate(NAMES[role]) if normalize_name(name) in group)
        return name.count("."), preference, base_name(name) != role

    best = [name for name in names if rank(name) == min(map(rank, names))]
    if len(best) > 1:
        raise UnreadableFile(f"{quote_all(best)} could each be {role}. Save the file with only one of them.")
    return best[0]


def readings_of(variables: Variables, name: str) -> list[Reading]:
    with prefix_errors(name and f"variable {quote(name)}"):
        value = None if isinstance(variables[name], Struct) else variables[name]()
        return value if isinstance(value, list) else [Reading(as_numbers(value))]


def shape_of(variables: Variables, name: str, wanted: int = 0, ignore_damage: bool = False) -> tuple[int, ...]:
    """A variable's shape without its 1s, or () unless it holds real numbers.

    If a number of entries is `wanted`, a reading with that many is preferred, and an array of zeros gives ().
    """
    try:
        values = max((each.values for each in readings_of(variables, name)), key=lambda v: prod(v.shape) == wanted)
        return () if wanted and not (values != 0).sum() else tuple(side for side in values.shape if side != 1)
    except UnreadableFile as error:
        if isinstance(error, Damaged) and not ignore_damage:
            raise
        return ()


def has_array_for(variables: Variables, role: str) -> bool:
    """Whether an array is named for the role, so that no struct need be opened. A large A is not read just to see."""
    names = [name for name in names_for(variables, role) if not isinstance(variables[name], Struct)]
    return "A" in names or any(shape_of(variables, name) for name in names)


def read_best(variables: Variables, role: str, names: list[str]) -> list[Reading]:
    """The readings of the best of these variables, with a note where there was a choice."""
    name = names[0] if len(names) == 1 else best_name(names, role)
    is_usual = bool(names_for([name], role))
    others = [each for each in names_for(variables, role) if each != name and (is_usual or normalize_name(each) != "m")]
    note = f"Took {quote(name)} as {role}" + (f", and left out {quote_all(others)}." if others else ".")
    is_plain = is_usual and "." not in name and normalize_name(name) not in SINOGRAM_NAMES
    notes = (note,) if others or (len(variables) > 1 and not is_plain) else ()
    return [replace(reading, notes=notes + reading.notes, name=name) for reading in readings_of(variables, name)]


def read_role(variables: Variables, role: str) -> list[Reading]:
    """The readings of the file's only variable, or of the one named for this role."""
    variables = variables if has_array_for(variables, role) else flatten_structs(variables)
    names = list(variables) if len(variables) == 1 else names_for(variables, role)
    if not names or (list(map(base_name, names)) == ["m"] and geophysics_names(variables, role)):
        names = geophysics_names(variables, role)[:1]
    if not names:
        raise missing_error(variables, role)
    if len(names) > 1 and role not in names:
        names = [name for name in names if shape_of(variables, name)] or names
    return read_best(variables, role, names)


def flatten_if_needed(variables: Variables, given: set[str]) -> Variables:
    is_enough = has_array_for(variables, "A") and (given or any(has_array_for(variables, role) for role in "bx"))
    return variables if is_enough else flatten_structs(variables)


def read_other_roles(variables: Variables, operator: Any, given: set[str]) -> dict[str, list[Reading]]:
    """The readings of A, and of any b and x in its file that are not `given` by another. What is neither is skipped."""
    found = {"A": read_role(variables, "A") if operator is None else [Reading(operator)]}
    if found["A"][0].values.ndim != 2:
        check_values(found["A"][0].values)
        found["A"] = [Reading(as_matrix(found["A"][0].values), name=found["A"][0].name)]
    if len(variables) == 1:
        return found
    size = found["A"][0].values.shape
    rhs_count, skipped = 0, []
    iterates = [name for name in filter(ITERATES.fullmatch, variables) if not has_length(variables, name, size[1])]
    variables = {name: read for name, read in variables.items() if name not in iterates}
    geophysics = geophysics_roles(variables, size, is_g=base_name(found["A"][0].name) == "G")
    found |= {role: read_best(variables, role, [name]) for role, name in geophysics.items() if role not in given}
    variables = {name: read for name, read in variables.items() if name not in geophysics.values()}
    for role, length in zip("bx", size, strict=True):
        names = [] if role in given or role in found else names_for(variables, role)
        shapes = {name: shape_of(variables, name, length) for name in names}
        unambiguous = [name for name in names if base_name(name) not in AMBIGUOUS_NAMES]
        # Several right-hand sides come with as many solutions.
        blocks = [name for name in unambiguous if shapes[name][:-1] == (length,)]
        blocks = [name for name in blocks if role == "b" or shapes[name][1] == rhs_count]
        pairs = [name for name in unambiguous if has_grid(variables, name, shapes[name], length)]
        if fitting := [name for name in names if prod(shapes[name]) == length]:
            found[role] = read_best(variables, role, fitting)
        elif pairs and not rhs_count:
            found[role] = read_best(variables, role, pairs)
        elif blocks:
            first = read_best(variables, role, blocks)[0]
            rhs_count = shapes[blocks[0]][1]
            notes = (*first.notes, f"Took the first of its {rhs_count} columns.")
            found[role] = [Reading(first.values[:, [0]], notes, name=first.name, is_one_of_several=True)]
        elif unfit := [name for name in unambiguous if (role == "b" and "." not in name) or len(shapes[name]) == 1]:
            found[role] = read_best(variables, role, unfit)  # so that the mismatch is reported
        else:
            skipped += [name for name in names if normalize_name(name) != "m"]
    if len(found) + len(given) == 1 and len(variables) > 1:  # with only A found, a vector that fits it is misnamed
        other_shapes = (shape_of(variables, name, ignore_damage=True) for name in variables if "." not in name)
        if any(shape in (size[:1], size[1:]) for shape in other_shapes):
            raise missing_error(variables, "b or x")
    notes = (f"Left out {quote_all(skipped)}, which cannot be b or x for this A.",) if skipped else ()
    return found | {"A": [replace(each, notes=each.notes + notes) for each in found["A"]]}


def has_grid(variables: Variables, name: str, shape: tuple[int, ...], length: int) -> bool:
    return 2 in shape and without_grid(readings_of(variables, name)[0], length) is not None


def has_length(variables: Variables, name: str, length: int) -> bool:
    return prod(shape_of(variables, name, length)) == length


def geophysics_roles(variables: Variables, size: tuple[int, int], is_g: bool) -> dict[str, str]:
    """The names of b and x, if the file speaks of G m = d. Beside an A and with no d that fits, m is a sinogram."""
    if any(normalize_name(name) != "m" for name in names_for(variables, "b")):
        return {}
    found = {
        role: name
        for role, length in zip("bx", size, strict=True)
        for name in reversed(geophysics_names(variables, role))
        if is_g or has_length(variables, name, length)
    }
    has_only_d = not names_for(variables, "x") and not geophysics_names(variables, "x")
    return found if is_g or len(found) == 2 or has_only_d else {}


def missing_error(variables: Variables, wanted: str) -> UnreadableFile:
    found = f"It holds {quote_all(variables)}" if variables else "It holds no numbers"
    names = "one of them psf" if wanted == "psf" else "them A, b and x"
    return UnreadableFile(f"No variable is named {wanted}. {found}. Name {names}, and save the file again.")
