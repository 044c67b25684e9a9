"""Tables of numbers in text, as people save them."""

import re
from array import array
from dataclasses import replace
from itertools import accumulate

import numpy as np

from problems.files.cells import check_last_number, complaint, is_number, split, to_numbers
from problems.files.errors import MAX_ENTRIES, MAX_SIDE, UnreadableFile, check_count, check_dense, quoted
from problems.files.layout import find_delimiter, find_layout, is_text
from problems.files.readings import trimmed, triplets
from problems.files.system import Reading

THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
COMMENT = re.compile(r"%|//|#(?!N/A|[A-Z/0]+[!?]|##+[,;\t])")
PADDING = ' \t\f,;|"'
NO_NUMBERS = "No rows of numbers were found. Save the matrix with one row to a line, or as .mat, .npz or .npy."


def read_table(text: str, is_vector: bool, delimiter: str = "") -> list[Reading]:
    """The table as it stands, then the other ways to read it. Any row that could be misread is refused."""
    check_count(text.count("\n"), 3 * MAX_SIDE, "lines")
    lines = [line.strip(" ").lstrip("[").rstrip("];, ") for line in text.split("\n")]
    filled = [i for i, line in enumerate(lines) if (content := line.strip(PADDING)) and not COMMENT.match(content)]
    if not filled:
        raise UnreadableFile(NO_NUMBERS)
    sample = [lines[i] for i in filled[:200]]
    sample = sample[: 1 + sum(size <= 2**21 for size in accumulate(map(len, sample)))]
    layout = find_layout(sample, delimiter := delimiter or find_delimiter(sample, is_vector))
    values, marks, has_labels, footer = array("d"), dict[str, str](), False, ""
    first_row, first_column, last_cells = list[str](), list[str](), list[str]()
    for index in filled[layout.heading :]:
        row = split(lines[index], delimiter)
        cells, place = row[layout.labels :], f"Line {index + 1}"
        try:
            values.fromlist(to_numbers(cells))
        except ValueError:
            if values and is_text(cells or row):
                footer = footer or f"{place}: {quoted(lines[index])}"
                continue
            raise UnreadableFile(f"{place}: {complaint(next((c for c in cells if not is_number(c)), ''))}") from None
        if footer:
            raise UnreadableFile(f"{footer} is text between rows of numbers. Keep one table to a file.")
        if len(cells) != (width := len(first_row) or max(len(cells), layout.width - layout.labels)):
            raise UnreadableFile(
                f"{place} has {len(cells)} numbers, and other rows have {width}. A cell is empty, the file is "
                "cut off, or the first row is not data. Give every row the same length."
            )
        first_column.append(cells[0][:12])
        if len(values) > MAX_ENTRIES:
            check_dense((len(first_column), width))
        first_row, last_cells = first_row or cells, (last_cells + cells[-20:])[-20:]
        has_labels |= any(row[: layout.labels])
        watch_marks(cells, marks)
    if not values:
        raise UnreadableFile(NO_NUMBERS)
    check_marks(marks, delimiter)
    if not text.endswith("\n"):
        check_last_number(last_cells)
    parts = {"the heading": layout.heading, "the row labels": has_labels, "the footer": footer}
    if layout.heading and (names := re.split("[,;\t]", sample[layout.heading - 1].strip()))[len(row) :]:
        parts[f"the empty column {quoted(names[-1])}"] = len(names) == len(row) + 1 and " " not in names[-1]
    table, skipped = np.frombuffer(values).reshape(-1, width), [part for part, found in parts.items() if found]
    readings = [*trimmed(table, [first_row, first_column], skipped, layout.first_stands_apart, is_vector)]
    start = filled[layout.heading]
    if not is_vector:
        return [*readings, *triplets(table)]
    heads = ((i + 1, lines[i][:99].strip(PADDING)) for i in range(max(0, start - 1), filled[-1]))
    gaps = [number for number, head in heads if not head or (has_labels and len(split(head, delimiter)) == 1)]
    gaps += [start + 1] * (len(table) == 1 and layout.labels > has_labels)
    return [replace(each, gaps=tuple(gaps)) for each in readings]


def watch_marks(cells: list[str], marks: dict[str, str]) -> None:
    """Keep a first cell with a point, one with a comma, and one whose comma can only be a decimal mark."""
    text = "".join(cells)
    for kind, mark in ("point", "."), ("comma", ","), ("decimal", ","):
        if kind not in marks and mark in text:
            found = [cell for cell in cells if mark in cell and not (kind == "decimal" and THOUSANDS.fullmatch(cell))]
            marks |= {kind: found[0]} if found else {}


def check_marks(marks: dict[str, str], delimiter: str) -> None:
    advice = "Save it with decimal points and no thousands separator."
    if "comma" in marks and "point" in marks:
        both = f"{quoted(marks['comma'])} and {quoted(marks['point'])}"
        raise UnreadableFile(f"It has both {both}, so the decimal mark is unclear. {advice}")
    if "comma" in marks and "decimal" not in marks and delimiter != ";":
        raise UnreadableFile(f"{quoted(marks['comma'])} may hold a decimal mark or a thousands separator. {advice}")
