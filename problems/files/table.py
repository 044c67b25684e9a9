"""Tables of numbers in text, as people save them."""

import re
from array import array
from collections import deque
from collections.abc import Iterator
from itertools import chain, islice
from typing import IO

import numpy as np

from problems.files.cells import complaint, is_number, is_numbering, split, to_numbers
from problems.files.errors import UnreadableFile, quoted
from problems.files.layout import Layout, find_layout, is_text
from problems.files.limits import MAX_ENTRIES, MAX_SIDE, check_dense
from problems.files.lines import check_last_number, lines_of
from problems.files.system import Reading

THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
NO_NUMBERS = "No rows of numbers were found. Save the matrix with one row to a line, or as .mat, .npz or .npy."


def read_table(file: IO[bytes], is_vector: bool) -> list[Reading]:
    """The table as it stands, then without a first row or column that may be numbering."""
    lines = Lines(file)
    numbered = iter(lines)
    sample = first_lines(numbered)
    if not sample:
        raise UnreadableFile(NO_NUMBERS)
    layout = find_layout([line for _, line in sample], is_vector)
    table = Table(layout)
    for number, line in islice(chain(sample, numbered), layout.heading, None):
        table.add(number, line)
    table.finish(lines.ends_with_break)
    return table.readings()


class Lines:
    """The lines that are neither empty nor comments, with their numbers and without enclosing brackets."""

    def __init__(self, file: IO[bytes]) -> None:
        self.file, self.ends_with_break = file, True

    def __iter__(self) -> Iterator[tuple[int, str]]:
        for number, line in enumerate(lines_of(self.file), 1):
            self.ends_with_break = not line
            line = line.strip(" ").lstrip("[").rstrip("];, ")
            content = line.strip(' \t\f,;|"')
            if content and not is_comment(content):
                yield number, line


def is_comment(line: str) -> bool:
    return line.startswith(("#", "%", "//")) and not re.match(r"#N/A|#[A-Z/0]+[!?]|#{3,}[,;\t]", line)


def first_lines(lines: Iterator[tuple[int, str]]) -> list[tuple[int, str]]:
    sample, size = [], 0
    for numbered in lines:
        sample.append(numbered)
        size += len(numbered[1])
        if len(sample) == 200 or size > 2**21:
            break
    return sample


class Table:
    """Collects rows, and refuses any that could be misread."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.values = array("d")
        self.first_row: list[str] = []
        self.first_column: list[str] = []
        self.last_cells: deque[str] = deque(maxlen=20)
        self.has_labels = False
        self.footer: tuple[int, str] | None = None
        self.with_point = self.with_comma = ""
        self.comma_is_decimal = layout.delimiter == ";"

    def add(self, number: int, line: str) -> None:
        row = split(line, self.layout.delimiter)
        cells = row[self.layout.labels :]
        try:
            numbers = to_numbers(cells)
        except ValueError:
            if self.values and is_text(cells or row):
                self.footer = self.footer or (number, line)
                return
            fault = next((cell for cell in cells if not is_number(cell)), "")
            raise UnreadableFile(f"Line {number}: {complaint(fault)}") from None
        if self.footer:
            raise UnreadableFile(
                f"Line {self.footer[0]}: {quoted(self.footer[1])} is text between rows of numbers. "
                "Remove it, and keep one table to a file."
            )
        self.first_row = self.first_row or cells
        if len(cells) != len(self.first_row):
            raise UnreadableFile(
                f"Line {number} has {len(cells)} numbers, and the first row has {len(self.first_row)}. "
                "The file is cut off, a value is missing, or the first row is not data. Give every row the same length."
            )
        self.first_column.append(cells[0][:12])
        if len(self.values) + len(cells) > MAX_ENTRIES or len(self.first_column) > MAX_SIDE + 1:
            check_dense((len(self.first_column), len(cells)))
        self.values.fromlist(numbers)
        self.last_cells.extend(cells[-20:])
        self.has_labels = self.has_labels or any(row[: self.layout.labels])
        self.watch_marks(cells)

    def watch_marks(self, cells: list[str]) -> None:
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

    def readings(self) -> list[Reading]:
        values = np.frombuffer(self.values).reshape(len(self.first_column), len(self.first_row))
        parts = {"the heading": self.layout.heading, "the row labels": self.has_labels, "the footer": self.footer}
        skipped = [part for part, found in parts.items() if found]
        readings = []
        for top, left in (0, 0), (1, 0), (0, 1), (1, 1):
            numbered_top, numbered_left = may_number(self.first_row[left:]), may_number(self.first_column[top:])
            if (top and not numbered_top) or (left and not numbered_left) or not values[top:, left:].size:
                continue
            dropped = skipped + ["the column numbers in the first row"] * top + ["the row numbers"] * left
            notes = [f"Skipped {' and '.join(dropped)}."] if dropped else []
            for line, kept in ("row", numbered_top and not top), ("column", numbered_left and not left):
                if kept and min(values.shape) > 2:
                    notes.append(f"The first {line} counts up by one, and was read as data.")
            readings.append(Reading(values[top:, left:], tuple(notes)))
        return readings


def may_number(cells: list[str]) -> bool:
    """Short runs from 1 are far more often data."""
    return bool(cells) and is_numbering(cells) and (cells[0] == "0" or len(cells) > 2)
