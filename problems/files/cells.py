"""Decoding a text file, splitting its lines into cells, and telling numbers from labels."""

import codecs
import csv
import re
from collections.abc import Sequence

from problems.files.errors import COMPLEX, MAX_SIDE, UnreadableFile, check_count, quote

# UTF-32 comes first, as its little-endian byte order mark starts with UTF-16's.
BOMS = {"utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)}
# U+DCA0 stands for the no-break space of the Windows code pages, and Ctrl-Z ends a DOS file.
REPLACEMENTS = {"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\udca0": " ", "\ufeff": "", "\u200b": "", "\x1a": ""}
REPLACEMENTS |= {"\r\n": "\n", "\r": "\n"}
SPACES = " "
DELIMITERS = (";", "\t", "|", ",", SPACES)
"""The marks that may part cells, in order of preference where several fit."""

UNSIGNED = r"(?:\d+(?:\.\d*|,\d+)?|[.,]\d+)(?:[ed][-+]?\d+)?"
NUMBER = re.compile(rf"[-+]?(?:{UNSIGNED}|nan|inf|infinity)", re.IGNORECASE)
BARE_EXPONENT = re.compile(r"([-+]?\d*\.\d+)([-+]\d{3})")
"""A number such as 1.5-100. Fortran drops the letter before an exponent of three digits."""
IMAGINARY = re.compile(rf"\(?[-+]?(?:{UNSIGNED} ?[-+] ?)?{UNSIGNED} ?\*?(?:[ij]|im)\)?", re.IGNORECASE)
MISSING = re.compile(
    r"""\#?n/?a | <na> | null | none | missing | [-?] | \.{3} | …
      | \#[a-z/0]+[!?] | err:\d+ | \#{3,} | \*{3,}                     # a spreadsheet's errors, and Fortran's
      | [-+]? (?:∞ | 1\.\#[a-z]+\d* | nan\(\w*\)) | complexinfinity | indeterminate  # other words for infinity and NaN
    """,
    re.IGNORECASE | re.VERBOSE,
)
WITH_THOUSANDS = re.compile(r"[-+]?\d{1,3}(?:[.,' ’]\d{2,3})*[.,' ’]\d{3}(?:[.,]\d+)?")
NEARLY_A_NUMBER = re.compile(
    r"""[-+($€£<>~=']* [.,]?\d [\d.,;|\s]* (?:[ed][-+]?\d*)? [-%)$€£*]?  # with signs around it, or stray marks in it
      | [-+]?\d*[.,]\d+ \S{0,4}                                          # with a unit or a slip after it
      | [-+]?\d*\.\d [-+\d.ed]*                                          # run into the next, as Fortran may write
    """,
    re.IGNORECASE | re.VERBOSE,
)
DATE = re.compile(r"\d\d?\.\d\d?\.\d\d(?:\d\d)?")


def detect_encoding(head: bytes) -> str:
    """The encoding that a file's first bytes show. UTF-8 serves for legacy code pages, which differ only in labels."""
    marked = [encoding for encoding, marks in BOMS.items() if head.startswith(marks)]
    high_bytes = {"utf-16-le": head[1:512:2], "utf-16-be": head[:512:2]}
    unmarked = [encoding for encoding, high in high_bytes.items() if high.count(0) > 0.8 * len(high)]
    return [*marked, *unmarked, "utf-8"][0]


def decode_text(data: bytes) -> str:
    """The file's text, with plain signs and spaces, and a line feed for every line break."""
    text = data.decode(encoding := detect_encoding(data), "surrogateescape" if encoding == "utf-8" else "strict")
    for fancy, plain in REPLACEMENTS.items():
        text = text.replace(fancy, plain)
    return text


def split(line: str, delimiter: str) -> list[str]:
    """The cells without quotes or padding, and without empty ones at the end."""
    if delimiter == SPACES:
        cells = line.split(maxsplit=MAX_SIDE + 2)
    else:
        cells = line.rstrip(delimiter + " ").split(delimiter, MAX_SIDE + 2)
    check_count(len(cells) - 2, MAX_SIDE, "columns")
    if '"' in line:
        text = " ".join(cells) if delimiter == SPACES else line
        try:
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:  # a cell too long for the csv module, so this is not the delimiter
            return cells
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_number(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell) or BARE_EXPONENT.fullmatch(cell))


def is_word(cell: str) -> bool:
    """Whether the cell can be a label. A malformed number cannot, or it would be skipped with no warning."""
    start = cell[:60]
    is_malformed = any(pattern.fullmatch(start) for pattern in (NEARLY_A_NUMBER, IMAGINARY, MISSING, WITH_THOUSANDS))
    return bool(DATE.fullmatch(cell)) or not (is_malformed or is_number(cell))


def to_numbers(cells: list[str]) -> list[float]:
    """The cells as floats. Raises `ValueError` unless all are numbers."""
    text = "\n".join(cells)
    if "_" in text:  # Python would read 1_2 as 12
        raise ValueError
    plain = text.replace(",", ".").replace("D", "e").replace("d", "e").split("\n")
    try:
        return list(map(float, plain))
    except ValueError:
        return [float("e".join(match.groups()) if (match := BARE_EXPONENT.fullmatch(c[:60])) else c) for c in plain]


def count_labels(cells: list[str]) -> int | None:
    """How many labels open a row of numbers, or None if the cells are no such row. The first few decide."""
    start = cells[:40]
    labels = next((index for index, cell in enumerate(start) if not is_word(cell)), len(start))
    return labels if labels < len(start) and all(map(is_number, start[labels:])) else None


def is_numbering(cells: Sequence[str]) -> bool:
    """Whether the cells read 0, 1, 2, … or 1, 2, 3, …, with no decimal point."""
    return any(all(cell == str(number) for number, cell in enumerate(cells, first)) for first in (0, 1))


def why_not_a_number(cell: str) -> str:
    """The message that says why a cell is not a number, and what to do."""
    if not cell:
        return "A cell is empty. Fill it in, with 0 if that is meant."
    if IMAGINARY.fullmatch(cell[:100]):
        return COMPLEX
    if WITH_THOUSANDS.fullmatch(cell[:100]):
        return f"{quote(cell)} seems to have a thousands separator. Save the numbers without one."
    if MISSING.fullmatch(cell):
        return f"{quote(cell)} marks a missing value. Put a number in its place."
    return f"{quote(cell)} is not a number. Correct it, or save the numbers alone."


def check_last_number(last_numbers: Sequence[str]) -> None:
    """Refuse a last number that is cut off, as 1.250e-0 after many like 1.250e-07. For a file with no final newline."""
    *others, last = (re.sub(r"\d", "0", number.strip().lstrip("+-")).replace("-", "+") for number in last_numbers)
    if len(others) < 8 or len(set(others)) > 1:
        return
    form = others[0]
    if re.fullmatch(r"0[.,]0{3,}[eEdD]\+0+", form) and form != last and form.startswith(last):
        raise UnreadableFile("The file is cut off in its last number. Save or copy it again.")
