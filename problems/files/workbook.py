"""Excel and OpenDocument workbooks. Each sheet is a table, read by the rules for text."""

import io
from collections import Counter
from functools import partial
from typing import Any

from problems.files.cells import decode_text, is_word
from problems.files.error_cells import error_cells
from problems.files.errors import Damaged, UnreadableFile, check_dense
from problems.files.names import GEOPHYSICS, names_for
from problems.files.system import Reading, Variables
from problems.files.table import read_table


def workbook_variables(file: io.BytesIO, role: str) -> Variables:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

    try:
        book = CalamineWorkbook.from_filelike(file)
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        sheets = {name: book.get_sheet_by_name(name) for name in names}
    except CalamineError as error:
        raise UnreadableFile("It is a damaged or locked spreadsheet, or none. Save the sheet as CSV.") from error
    faults: dict[str, str] = {}
    for cell in error_cells(file):
        faults.setdefault(names[cell.sheet], cell.message)
    filled = [name for name in names if sheets[name].height or name in faults]
    roles = {name: each for each in "Axb" for name in (*names_for(filled, each), *GEOPHYSICS[each])}
    # A sheet with a role may have no number left.
    tables = [name for name in filled if (name in roles and name in faults) or is_table(sheets[name])] or filled
    return {
        name: partial(read_sheet, sheets[name], roles.get(name, role) if role == "A" else role, faults.get(name))
        for name in tables
    }


def is_table(sheet: Any) -> bool:
    """Whether the sheet holds enough numbers to be a table, and not a page of remarks."""
    check_dense((sheet.height, sheet.width))
    word_counts = Counter(is_word(as_text(cell)) for row in sheet.to_python(nrows=200) for cell in row if cell != "")
    return 3 * word_counts[False] > 2 * word_counts[True]


def read_sheet(sheet: Any, role: str, fault: str | None) -> list[Reading]:
    if fault:
        raise Damaged(fault)
    rows = ("\t".join(map(as_text, row)).rstrip("\t") + "\n" for row in sheet.to_python())
    return read_table(decode_text(("\n" * sheet.start[0] + "".join(rows)).encode()), role, "\t")


def as_text(cell: Any) -> str:
    return repr(float(cell)).removesuffix(".0") if isinstance(cell, int | float) else " ".join(str(cell).split())
