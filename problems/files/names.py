"""Which of a file's variables is A, b or x."""

from problems.files.errors import UnreadableFile, quoted
from problems.files.system import Variables

NAMES = {
    "A": ("a", "matrix"),
    "b": ("b", "rhs", "bn", "bnoisy", "bnoise", "bexact", "btrue", "bex"),
    "x": ("x", "xtrue", "xexact", "xex"),
}
"""In lower case, without underscores."""


def find_name(variables: Variables, role: str) -> str | None:
    """The variable for this role, if there is one. Beside a true solution, a plain x is a computed one."""
    matches = [name for name in variables if name.lower().replace("_", "") in NAMES[role]]
    if role == "x":
        matches = [name for name in matches if name.lower() != "x"] or matches
    if role in matches:
        return role
    if len(matches) > 1:
        raise UnreadableFile(f"{listed(matches)} could each be {role}. Save the file with only one of them.")
    return matches[0] if matches else None


def choice_notes(variables: Variables, role: str, chosen: str) -> tuple[str, ...]:
    """Say which was taken, where there was a choice."""
    others = [name for name in variables if name != chosen and name.lower().replace("_", "") in NAMES[role]]
    return (f"Took {quoted(chosen)} as {role}, and left out {listed(others)}.",) if others else ()


def missing(variables: Variables, wanted: str) -> UnreadableFile:
    found = f"It holds {listed(list(variables))}" if variables else "It holds no variables"
    return UnreadableFile(f"No variable is named {wanted}. {found}. Name them A, b and x, and save the file again.")


def listed(names: list[str]) -> str:
    return ", ".join(map(quoted, names[:8])) + (f" and {len(names) - 8} more" if len(names) > 8 else "")
