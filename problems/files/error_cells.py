"""A workbook's error cells, and its formulas with no saved value. Calamine gives both as empty cells."""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse

from problems.files.errors import quote

CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
"""The error that each code stands for in .xls and .xlsb."""
XLS_RECORDS = re.compile(
    rb"""\x09\x08\x10\0\0\x06\x10\0                                         # the start of a worksheet
       | \x05\x02\x08\0 (.{4}) .. ([\0\x07\x0f\x17\x1d\x24\x2a]) \x01       # a place, a style and an error
       | \x06\0.. (.{4}) .. \x02. ([\0\x07\x0f\x17\x1d\x24\x2a]) ...\xff\xff  # the same for a formula""",
    re.DOTALL | re.VERBOSE,
)
XLSB_ROW, XLSB_ERRORS = 0, (3, 11)
"""The types of the .xlsb records that start a row, and that hold an error."""


class ErrorCell(NamedTuple):
    sheet: int
    """The index of its worksheet."""
    name: str
    error: str
    """The error as shown, or "" for a formula with no saved value."""

    @property
    def message(self) -> str:
        if self.error:
            return f"Cell {self.name} holds the error {quote(self.error)}. Correct it, or clear it if it is not data."
        return f"Cell {self.name} holds a formula with no saved value. Open and save the file in Excel or LibreOffice."


def error_cells(file: io.BytesIO) -> Iterator[ErrorCell]:
    if not file.getvalue().startswith(b"PK"):
        return xls_errors(file.getvalue())
    archive = zipfile.ZipFile(file)
    read = {"xl/workbook.bin": xlsb_errors, "content.xml": ods_errors}
    return next((read[name] for name in archive.namelist() if name in read), xlsx_errors)(archive)


def cell_name(row: int, column: int) -> str:
    """A cell's name, such as B3, from its row and its column counted from 0."""
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"


def attributes(element: Element) -> dict[str, str]:
    """The element's attributes, without their namespaces."""
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def elements(xml: bytes, *tags: str) -> Iterator[Element]:
    """Yield the elements with these tags. Each is emptied afterwards, so that a large sheet takes little memory."""
    for _, element in iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] in tags:
            yield element
            element.clear()


def xlsx_errors(archive: zipfile.ZipFile) -> Iterator[ErrorCell]:
    def read_member(ending: str) -> bytes:
        return archive.read(next(name for name in archive.namelist() if name.lower().endswith(ending.lower())))

    book, links = fromstring(read_member("/workbook.xml")), fromstring(read_member("/workbook.xml.rels"))
    paths = {link.get("Id"): link.attrib["Target"] for link in links if link.attrib["Type"].endswith("/worksheet")}
    ids = [attributes(sheet)["id"] for sheet in book.iterfind(".//{*}sheet")]
    # XlsxWriter, which pandas uses, saves 0 for every formula and leaves the reader to work them out.
    unsaved = ("", "0") if book.find("{*}calcPr[@fullCalcOnLoad='1']") is not None else ("",)
    for sheet, xml in enumerate(read_member(paths[each].lstrip("./")) for each in ids if each in paths):
        if not re.search(rb"""t=["']e["']|[<:]f[ >/]""", xml):
            continue
        for cell in (cell for row in elements(xml, "row") for cell in row):
            value, kind = cell.findtext("{*}v", ""), cell.get("t", "n")
            if kind == "e" or (kind == "n" and value in unsaved and cell.find("{*}f") is not None):
                yield ErrorCell(sheet, cell.get("r", "?"), value if kind == "e" else "")


def ods_errors(archive: zipfile.ZipFile) -> Iterator[ErrorCell]:
    xml, sheet, row = archive.read("content.xml"), 0, 0
    if not re.search(rb""":formula=|=["']error""", xml):
        return
    for element in elements(xml, "table", "table-row"):
        if element.tag.endswith("table"):
            sheet, row = sheet + 1, 0
            continue
        column = 0
        for cell in element:
            given, text = attributes(cell), "".join(cell.itertext())
            if given.get("value-type") == "error" or ("formula" in given and re.match("#[A-Z]|Err:", text)):
                yield ErrorCell(sheet, cell_name(row, column), text)
            elif "formula" in given and "value-type" not in given and not len(cell):
                yield ErrorCell(sheet, cell_name(row, column), "")
            column += int(given.get("number-columns-repeated", 1))
        row += int(attributes(element).get("number-rows-repeated", 1))


def xls_errors(data: bytes) -> Iterator[ErrorCell]:
    sheet = -1
    for record in XLS_RECORDS.finditer(data):
        if place := record[1] or record[3]:
            yield ErrorCell(sheet, cell_name(*struct.unpack("<2H", place)), CODES[ord(record[2] or record[4])])
        else:
            sheet += 1


def xlsb_errors(archive: zipfile.ZipFile) -> Iterator[ErrorCell]:
    def read_varint(stream: io.BytesIO) -> int:
        byte = ord(stream.read(1))
        return byte if byte < 128 else byte - 128 + 128 * read_varint(stream)

    for name in archive.namelist():
        if found := re.fullmatch(r"xl/worksheets/sheet(\d+)\.bin", name):
            stream, row = io.BytesIO(data := archive.read(name)), 0
            while stream.tell() < len(data):
                kind, body = read_varint(stream), stream.read(read_varint(stream))
                if kind == XLSB_ROW:
                    row = int.from_bytes(body[:4], "little")
                elif kind in XLSB_ERRORS:
                    column, code = struct.unpack_from("<I4xB", body)
                    yield ErrorCell(int(found[1]) - 1, cell_name(row, column), CODES.get(code, "#N/A"))
