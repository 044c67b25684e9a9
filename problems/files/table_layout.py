"""How a text table is laid out, judged from its first lines."""

import re
from collections import Counter
from dataclasses import dataclass

from problems.files.cells import DELIMITERS, SPACES, count_labels, is_number, is_numbering, is_word, split, to_numbers
from problems.files.errors import UnreadableFile, quote
from problems.files.grids import is_monotone

INDEX_NAMES = re.compile(r"index|idx|id|row|no\.?|nr\.?|#|unnamed: 0", re.IGNORECASE)
COLUMN_NAMES = re.compile(r"col|column|j", re.IGNORECASE)


@dataclass(frozen=True)
class TableLayout:
    heading: int
    """How many lines of title and header come before the numbers."""
    labels: int
    """How many cells open each row and are not data."""
    width: int = 0
    """How many cells most rows have."""
    first_stands_apart: bool = False
    """Whether the header sets the first column apart from the rest, as in t, c1, c2, c3."""


def find_layout(lines: list[str], delimiter: str) -> TableLayout:
    rows = [split(line, delimiter) for line in lines]
    # Later rows win a tie, as titles come first.
    forms = Counter((labels, len(row)) for row in reversed(rows) if (labels := count_labels(row)) is not None)
    if not forms:
        return TableLayout(next((i for i, row in enumerate(rows) if not is_text(row)), len(rows)), 0)
    labels, width = forms.most_common(1)[0][0]
    heading = next(index for index, row in enumerate(rows) if not is_heading(row, labels, width))
    if 0 < heading < len(rows) - 1 and is_units(rows[heading][labels:]):
        heading += 1

    first, *rest = rows[heading:]
    if rest and is_numeric_header(first, rest, labels, width):
        return TableLayout(heading + 1, max(labels, 1), width)
    if heading and not labels and 1 < len(first) == len(rows[heading - 1]):
        name = rows[heading - 1][0]
        is_whole = all(row[0].isdigit() for row in rows[heading:] if not is_text(row))
        is_index = bool(INDEX_NAMES.fullmatch(name)) and not COLUMN_NAMES.fullmatch(rows[heading - 1][1])
        labels = int(not name or (is_whole and is_index))  # labels, though they are numbers
    headers = [[re.sub(r"[-+.,\d]", "", name) for name in row[labels:]] for row in rows[:heading] if len(row) == width]
    apart = any(len(set(names[1:])) == 1 and not names[1].startswith(names[0]) for names in headers if len(names) > 3)
    return TableLayout(heading, labels, width, apart)


def find_delimiter(lines: list[str], is_vector: bool) -> str:
    """The delimiter that makes rows of numbers of the most lines."""

    def fits(line: str, delimiter: str) -> bool:
        cells = split(line, delimiter)
        parted = delimiter == SPACES or len(cells) > 1 or delimiter in line
        return parted and count_labels(cells) is not None

    fitting = {delimiter: [line for line in lines if fits(line, delimiter)] for delimiter in DELIMITERS}
    best = max(DELIMITERS, key=lambda delimiter: len(fitting[delimiter]))
    rows = fitting[best]
    if not rows:
        return next((delimiter for delimiter in DELIMITERS if delimiter in lines[-1]), SPACES)
    if is_vector and best == "," and len(rows) > 1 and all(is_number(row.strip()) for row in rows):
        # Lines like 1,5 are two columns if a header says so. Otherwise a vector has only one.
        start = lines.index(rows[0])
        header = lines[start - 1] if start else ""
        if rows[0].startswith(",") or (header.count(",") == 1 and ", " not in header):
            return ","
        if all("e" not in row.lower() for row in rows) and is_numbering([split(row, ",")[0] for row in rows]):
            raise UnreadableFile(
                f"{quote(rows[0])} may have a decimal comma, or be a row number and a value. "
                "Save the values alone, with decimal points."
            )
        return SPACES
    return best


def is_text(row: list[str]) -> bool:
    """Whether the row is a title, a header or a footer, and not a row of numbers with faults."""
    filled = [cell for cell in row[:40] if cell]
    return 2 * sum(map(is_word, filled)) > len(filled) or not filled


def is_heading(row: list[str], labels: int, width: int) -> bool:
    if len(row) != width:
        return is_text(row) or any(cell and is_word(cell) for cell in row[labels : labels + 40])
    return is_text(row[labels:])


def is_units(row: list[str]) -> bool:
    """Whether a row under a header gives units, with 1 or a dash for a quantity that has none."""
    return set(row) != {"1"} and all(cell in ("-", "1") or is_word(cell) for cell in row) and len(row) > 1


def is_numeric_header(first: list[str], rest: list[list[str]], labels: int, width: int) -> bool:
    """Whether a row of numbers is a header, as shown by the corner above the row labels or above a grid."""
    if labels:
        return (not any(first[:labels]) and any(rest[0][:labels])) or (
            len(first) == width - labels and is_numbering(first)
        )
    names = first[1:] if is_word(first[0]) else first
    if len(names) != len(rest[0]) - 1:
        return False
    column = [row[0] for row in rest if not is_text(row)]
    if all(map(is_number, names + column)) and is_monotone(to_numbers(names)) and is_monotone(to_numbers(column)):
        return True
    numbered_rows = len(rest) > 1 and is_numbering(column)
    return (numbered_rows or is_numbering(names)) if not first[0] else numbered_rows and is_numbering(first)
