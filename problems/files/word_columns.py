"""Leaving out a table's columns of words, such as remarks or dates, where they stand among or after the numbers."""

import re
from collections import Counter

from problems.files.cells import DATE, DELIMITERS, MISSING, SPACES, is_number, is_word, split, to_numbers

HOLDS_A_VALUE = re.compile(r"([\w.]*[(\[]+)?[-+.,\d]")
"""The start of a cell that is a number with a unit, in brackets, or in a call such as float64(5.4)."""
TIMESTAMP = re.compile(r"\d+(?:[-/]\d+[-/]|:)\d[-+:.\d TZAPM]*")


def find_word_columns(lines: list[str], delimiter: str) -> tuple[set[int], str]:
    """The columns that hold words and no number, and the delimiter that shows them, if none is given."""
    marks = [delimiter] if delimiter else [mark for mark in DELIMITERS[:-1] if mark in lines[-1]] or [SPACES]
    for mark in marks:
        if columns := word_columns([split(line, mark) for line in lines]):
            return columns, mark
    return set(), delimiter


def word_columns(rows: list[list[str]]) -> set[int]:
    """The columns of words to the right of a number. A single word is a slip, unless a header names its column."""
    if not any(remarks_in(row) for row in rows if not is_all_numbers(row)):
        return set()
    # The body is the rows whose numbers start where those of most rows do, unlike those of a preamble or a footer.
    firsts = list(map(first_number, rows))
    usual = Counter(first for first in firsts if first is not None).most_common(1)[0][0]
    start = firsts.index(usual)
    body = [row for row, first in zip(rows, firsts, strict=True) if first == usual]
    places = {place for row in body for place in remarks_in(row)}
    columns = {place for place in places if is_only_words([row[place] for row in body if place < len(row)])}
    has_words = [any(place in columns for place in remarks_in(row)) for row in body]
    is_named = start > 0 and len(rows[start - 1]) > max(columns, default=0)
    is_title = has_words == sorted(has_words, reverse=True) and 2 * sum(has_words) < len(body)  # such as "4 rows"
    return columns if is_named or (sum(has_words) > 1 and not is_title) else set()


def first_number(row: list[str]) -> int | None:
    return next((place for place, cell in enumerate(row) if is_number(cell)), None)


def is_all_numbers(row: list[str]) -> bool:
    """Whether all cells after any label are numbers. It is the quick test that most rows pass."""
    try:
        to_numbers(row[1:])
    except ValueError:
        return False
    return True


def remarks_in(row: list[str]) -> list[int]:
    """The places of the words that come after the row's first number."""
    first = first_number(row)
    return [] if first is None else [place for place in range(first, len(row)) if is_remark(row[place])]


def is_remark(cell: str) -> bool:
    """Whether the cell is text or a date. One like "54 mV" or "[5.4]" may be data."""
    is_date = DATE.fullmatch(cell) or TIMESTAMP.fullmatch(cell)
    return bool(is_date or (cell and is_word(cell) and not HOLDS_A_VALUE.match(cell)))


def is_only_words(column: list[str]) -> bool:
    """Whether no cell is a number, even a malformed one, and most of those that are filled are plainly remarks."""
    filled = [cell for cell in column if cell and not MISSING.fullmatch(cell)]
    return all(map(is_word, filled)) and 2 * sum(map(is_remark, filled)) > len(filled)


def without_columns(line: str, columns: set[int], delimiter: str) -> str:
    """The line less these columns. A number in one of them stays, so that the row is refused and nothing is lost."""
    cells = [cell for place, cell in enumerate(split(line, delimiter)) if place not in columns or is_number(cell)]
    return delimiter.join(f'"{cell}"' if delimiter in cell else cell for cell in cells)
