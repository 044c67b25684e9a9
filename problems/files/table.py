"""Tables of numbers in text, as people save them.

A table is one block of numbers, with words above it, to its left or below it. `table_layout` finds where the block
starts, this module reads it, and `readings` says which of its edges may be numbering or a grid.
"""

import re
from array import array
from dataclasses import dataclass, field, replace
from itertools import accumulate

import numpy as np

from problems.files.cells import DELIMITERS, check_last_number, is_number, split, to_numbers, why_not_a_number
from problems.files.errors import MAX_ENTRIES, MAX_SIDE, UnreadableFile, check_count, check_dense, quote
from problems.files.grids import GRID_NAMES, has_equal_steps, is_evenly_spaced, is_monotone
from problems.files.readings import Table, edge_readings, last_grid_reading, triplet_readings
from problems.files.system import Reading
from problems.files.table_layout import TableLayout, find_delimiter, find_layout, is_text
from problems.files.word_columns import find_word_columns, without_columns
from problems.problem import Array

THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
COMMENT = re.compile(r"%|//|#(?!N/A|[A-Z/0]+[!?]|##+[,;\t])")
PADDING = ' \t\f,;|"'
NO_NUMBERS = "No rows of numbers were found. Save the matrix with one row to a line, or as .mat, .npz or .npy."


def read_table(text: str, role: str, delimiter: str = "") -> list[Reading]:
    """The table's readings, first as it stands and then in the other ways. Any row that could be misread is refused."""
    is_vector = role != "A"
    check_count(text.count("\n"), 3 * MAX_SIDE, "lines")
    raw_lines = text.split("\n")
    lines = [line.strip(" ").lstrip("[").rstrip("];, ") for line in raw_lines]
    filled = [i for i, line in enumerate(lines) if (content := line.strip(PADDING)) and not COMMENT.match(content)]
    if not filled:
        raise UnreadableFile(NO_NUMBERS)
    word_columns, delimiter = find_word_columns(first_lines(lines, filled, 5000), delimiter)
    for index in filled if word_columns else ():
        raw_lines[index] = lines[index] = without_columns(lines[index], word_columns, delimiter)
    sample = first_lines(lines, filled, 200)
    delimiter = delimiter or find_delimiter(sample, is_vector)
    layout = find_layout(sample, delimiter)

    block = Block(layout, delimiter)
    for index in filled[layout.heading :]:
        block.add_line(index + 1, lines[index])
    values = block.to_array(ends_with_newline=text.endswith("\n"))
    start = filled[layout.heading]

    header = sample[layout.heading - 1] if layout.heading else ""
    empty = empty_column_name(header, raw_lines[start], layout.labels + values.shape[1])
    parts = {
        "the heading": header,
        "the row labels": block.has_labels,
        f"the {'column' if len(word_columns) == 1 else 'columns'} of words": word_columns,
        "the footer": block.footer,
        f"the empty column {quote(empty)}": empty,
    }
    skipped = [part for part, found in parts.items() if found]
    names = split(header, delimiter)[layout.labels :]
    table = Table(values, block.first_row, block.first_column, skipped, layout.first_stands_apart, names)
    if not is_vector:
        return [*edge_readings(table, is_vector), *triplet_readings(values)]
    if empty and is_monotone(values[:, -1]):
        raise grid_only_error(f"column {quote(empty)}")
    is_named_as_grid = is_monotone(values[:, 0]) and any(map(GRID_NAMES.fullmatch, names))
    if word_columns and values.shape[1] == 1 and (is_named_as_grid or has_equal_steps(values[:, 0])):
        raise grid_only_error("column", "holds words")
    if role == "b" and min(values.shape) == 1 and is_evenly_spaced(values.ravel()):
        if len(values) == 1 and block.has_labels and block.footer:
            raise grid_only_error("row")
        if len(values) > 1 and not header and raw_lines[start].rstrip(" ").endswith(DELIMITERS[:-1]):
            raise grid_only_error("column")
    blank_lines = block.find_blank_lines(lines, start, filled[-1])
    readings = [last] if (last := last_grid_reading(table)) else edge_readings(table, is_vector)
    return [replace(each, blank_lines=blank_lines) for each in readings]


def first_lines(lines: list[str], filled: list[int], count: int) -> list[str]:
    """The first `count` of the lines that are `filled`, or as many as make about 2 MB."""
    sample = [lines[i] for i in filled[:count]]
    return sample[: 1 + sum(size <= 2**21 for size in accumulate(map(len, sample)))]


@dataclass
class Block:
    """The rows of numbers, gathered line by line."""

    layout: TableLayout
    delimiter: str
    numbers: "array[float]" = field(default_factory=lambda: array("d"))
    first_row: list[str] = field(default_factory=list)
    first_column: list[str] = field(default_factory=list)
    last_cells: list[str] = field(default_factory=list)
    marks: dict[str, str] = field(default_factory=dict)
    """The first cell with a "point", the first with a "comma", and the first whose comma can only be "decimal"."""
    has_labels: bool = False
    footer: str = ""
    """Where the words below the numbers start."""

    def add_line(self, number: int, line: str) -> None:
        row = split(line, self.delimiter)
        labels, cells = row[: self.layout.labels], row[self.layout.labels :]
        try:
            self.numbers.fromlist(to_numbers(cells))
        except ValueError:
            if self.numbers and is_text(cells or row):
                self.footer = self.footer or f"Line {number}: {quote(line)}"
                return
            fault = next((cell for cell in cells if not is_number(cell)), "")
            raise UnreadableFile(f"Line {number}: {why_not_a_number(fault)}") from None
        if self.footer:
            raise UnreadableFile(f"{self.footer} is text between rows of numbers. Keep one table to a file.")
        width = len(self.first_row) or max(len(cells), self.layout.width - self.layout.labels)
        if len(cells) != width:
            raise UnreadableFile(
                f"Line {number} has {len(cells)} numbers, and other rows have {width}. A cell is empty, the file is "
                "cut off, or the first row is not data. Give every row the same length."
            )
        self.first_row = self.first_row or cells
        self.first_column.append(cells[0][:12])
        self.last_cells = (self.last_cells + cells[-20:])[-20:]
        self.has_labels |= any(labels)
        self.record_decimal_marks(cells)
        if len(self.numbers) > MAX_ENTRIES:
            check_dense((len(self.first_column), width))

    def to_array(self, ends_with_newline: bool) -> Array:
        if not self.numbers:
            raise UnreadableFile(NO_NUMBERS)
        self.check_decimal_marks()
        if not ends_with_newline:
            check_last_number(self.last_cells)
        return np.frombuffer(self.numbers).reshape(-1, len(self.first_row))

    def record_decimal_marks(self, cells: list[str]) -> None:
        text = "".join(cells)
        for kind, mark in ("point", "."), ("comma", ","), ("decimal", ","):
            if kind not in self.marks and mark in text:
                found = [c for c in cells if mark in c and not (kind == "decimal" and THOUSANDS.fullmatch(c))]
                self.marks |= {kind: found[0]} if found else {}

    def check_decimal_marks(self) -> None:
        marks, advice = self.marks, "Save it with decimal points and no thousands separator."
        if "comma" in marks and "point" in marks:
            both = f"{quote(marks['comma'])} and {quote(marks['point'])}"
            raise UnreadableFile(f"It has both {both}, so the decimal mark is unclear. {advice}")
        if "comma" in marks and "decimal" not in marks and self.delimiter != ";":
            raise UnreadableFile(f"{quote(marks['comma'])} may hold a decimal mark or a thousands separator. {advice}")

    def find_blank_lines(self, lines: list[str], first: int, last: int) -> tuple[int, ...]:
        """The lines where a vector may lack a value, to be named if it turns out too short."""
        heads = ((i + 1, lines[i][:99].strip(PADDING)) for i in range(max(0, first - 1), last))
        blank = [n for n, head in heads if not head or (self.has_labels and len(split(head, self.delimiter)) == 1)]
        opens_with_a_blank = len(self.first_column) == 1 and self.layout.labels and not self.has_labels
        return (*blank, first + 1) if opens_with_a_blank else tuple(blank)


def empty_column_name(header: str, row: str, width: int) -> str:
    """The name that the header has to the right of a row's cells, if any. In a title, a space follows each comma."""
    for mark in DELIMITERS[:-1]:
        names = split(header, mark)[max(width, len(split(row, mark))) :]
        if names and (f"{mark} " not in header or row.rstrip(" ").endswith(mark)):
            return next(filter(None, names))
    return ""


def grid_only_error(place: str, fault: str = "is empty") -> UnreadableFile:
    return UnreadableFile(
        f"Its numbers only rise or only fall, as times do, and the {place} after them {fault}. "
        "Fill in the values. If these numbers are the values, save them alone."
    )
