"""Tables of numbers in text, as people save them."""

import re
from array import array
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, product

import numpy as np

from problems.files.cells import complaint, is_number, is_numbering, split, to_numbers
from problems.files.errors import UnreadableFile, quoted
from problems.files.grids import grid_weight, is_even, triplets
from problems.files.layout import Layout, find_layout, is_text
from problems.files.limits import MAX_ENTRIES, MAX_SIDE, check_count, check_dense
from problems.files.lines import check_last_number, lines_of
from problems.files.system import Reading

THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
COMMENT = re.compile(r"%|//|#(?!N/A|[A-Z/0]+[!?]|##+[,;\t])")
NO_NUMBERS = "No rows of numbers were found. Save the matrix with one row to a line, or as .mat, .npz or .npy."


def read_table(text: str, is_vector: bool) -> list[Reading]:
    """The table as it stands, then the other ways to read it."""
    check_count(text.count("\n"), 3 * MAX_SIDE, "lines")
    blanks: list[int] = []
    lines, sample, size = filled_lines(text, blanks), [], 0
    for numbered in lines:
        sample.append(numbered)
        if len(sample) == 200 or (size := size + len(numbered[1])) > 2**21:
            break
    table = Table(find_layout([line for _, line in sample], is_vector) if sample else Layout("", 0, 0))
    for number, line in islice(chain(sample, lines), table.layout.heading, None):
        table.add(number, line)
    table.finish(text.endswith("\n"))
    start = sample[table.layout.heading][0]
    gaps = [blank for blank in blanks if start - 1 <= blank < number]
    gaps += [start] * (len(table.first_column) == 1 and table.layout.labels > 0 and not table.has_labels)
    return [replace(reading, gaps=tuple(gaps)) for reading in table.readings(is_vector)]


def filled_lines(text: str, blanks: list[int]) -> Iterator[tuple[int, str]]:
    """The lines that are neither empty nor comments, with their numbers and without enclosing brackets."""
    for number, line in enumerate(lines_of(text), 1):
        line = line.strip(" ").lstrip("[").rstrip("];, ")
        if not (content := line.strip(' \t\f,;|"')):
            blanks.append(number)
        elif not COMMENT.match(content):
            yield number, line


class Table:
    """Collects rows, and refuses any that could be misread."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.values = array("d")
        self.first_row: list[str] = []
        self.first_column: list[str] = []
        self.last_cells: deque[str] = deque(maxlen=20)
        self.has_labels = False
        self.footer = self.with_point = self.with_comma = ""
        self.comma_is_decimal = layout.delimiter == ";"

    def add(self, number: int, line: str) -> None:
        row = split(line, self.layout.delimiter)
        cells = row[self.layout.labels :]
        try:
            numbers = to_numbers(cells)
        except ValueError:
            if self.values and is_text(cells or row):
                self.footer = self.footer or f"Line {number}: {quoted(line)}"
                return
            fault = next((cell for cell in cells if not is_number(cell)), "")
            raise UnreadableFile(f"Line {number}: {complaint(fault)}") from None
        if self.footer:
            raise UnreadableFile(f"{self.footer} is text between rows of numbers. Keep one table to a file.")
        if len(cells) != (width := len(self.first_row) or max(len(cells), self.layout.width - self.layout.labels)):
            raise UnreadableFile(
                f"Line {number} has {len(cells)} numbers, and other rows have {width}. A cell is empty, the file is "
                "cut off, or the first row is not data. Give every row the same length."
            )
        self.first_row = self.first_row or cells
        self.first_column.append(cells[0][:12])
        if len(self.values) + width > MAX_ENTRIES:
            check_dense((len(self.first_column), width))
        self.values.fromlist(numbers)
        self.last_cells.extend(cells[-20:])
        self.has_labels = self.has_labels or any(row[: self.layout.labels])
        text = "".join(cells)
        if not self.with_point and "." in text:
            self.with_point = next(cell for cell in cells if "." in cell)
        if not (self.with_comma and self.comma_is_decimal) and "," in text:
            with_commas = [cell for cell in cells if "," in cell]
            self.with_comma = with_commas[0]
            self.comma_is_decimal = self.comma_is_decimal or not all(map(THOUSANDS.fullmatch, with_commas))

    def finish(self, ends_with_break: bool) -> None:
        if not self.values:
            raise UnreadableFile(NO_NUMBERS)
        if self.with_comma and self.with_point:
            raise UnreadableFile(
                f"It has both {quoted(self.with_comma)} and {quoted(self.with_point)}, so the decimal mark is unclear. "
                "Save it with one decimal mark and no thousands separator."
            )
        if self.with_comma and not self.comma_is_decimal:
            raise UnreadableFile(
                f"The comma in {quoted(self.with_comma)} may be a decimal mark or a thousands separator. "
                "Save it with decimal points and no thousands separator."
            )
        if not ends_with_break:
            check_last_number(self.last_cells)

    def readings(self, is_vector: bool) -> Iterator[Reading]:
        values = np.frombuffer(self.values).reshape(len(self.first_column), len(self.first_row))
        parts = {"the heading": self.layout.heading, "the row labels": self.has_labels, "the footer": self.footer}
        for left, top in product((0, 1), repeat=2):
            counts = {"row": may_number(self.first_row[left:]), "column": may_number(self.first_column[top:])}
            dropped = ["row"] * top + ["column"] * left
            is_numbered = all(counts[line] for line in dropped)
            weight = 0 if is_numbered else grid_weight(values, top, left, self.layout.first_stands_apart, is_vector)
            if weight is None or not values[top:, left:].size:
                continue
            skipped = [part for part, found in parts.items() if found]
            skipped += [f"the {'numbering' if counts[line] else 'grid'} in the first {line}" for line in dropped]
            notes = [f"Skipped {' and '.join(skipped)}."] if skipped else []
            for line, numbers in ("row", values[0]), ("column", values[:, 0]):
                if line not in dropped and min(values.shape) > 2:
                    if counts[line]:
                        notes.append(f"The first {line} counts up by one, and was read as data.")
                    elif not dropped and len(values) != len(values.T) and is_even(numbers):
                        notes.append(f"The first {line} is evenly spaced, and was read as data. Remove it if a grid.")
            yield Reading(values[top:, left:], tuple(notes), weight, values[top:, 0] if left else None)
        if not is_vector:
            yield from triplets(values)


def may_number(cells: list[str]) -> bool:
    """Short runs from 1 are far more often data."""
    return bool(cells) and is_numbering(cells) and (cells[0] == "0" or len(cells) > 2)
