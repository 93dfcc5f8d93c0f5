"""From the bytes of an xlsx, xls or ods workbook to rows of cells."""

import datetime
import io
import re
import zipfile
import zlib
from xml.parsers import expat

from malaria_desktop.files.data.cells import (
    Cell,
    Grid,
    Row,
    check_size,
    collapse_spaces,
    too_large_error,
)
from malaria_desktop.model.errors import InputError, NameKind, unknown_name_error
from malaria_desktop.model.messages import Message

# A small archive can unpack to more than the memory holds.
_MAX_UNPACKED_BYTES = 100_000_000
# The first bytes of a zip archive (xlsx, ods) and of an OLE compound file (xls).
_ZIP_SIGNATURE = b"PK\x03\x04"
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_FILLED_XLSX_CELL = re.compile(
    rb"""
    c[ ]r="([A-Z]+)(\d+)"  # the column and the row, as in <c r="B12" t="s">
    [^>]*(?<!/)>           # the rest of the tag, unless it ends in /> as an empty cell does
    """,
    re.VERBOSE,
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP_SIGNATURE, _OLE_SIGNATURE))


def read_workbook(data: bytes, wanted: str) -> Grid:
    """The `wanted` sheet, or else the longest that has more than one column."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if data.startswith(_ZIP_SIGNATURE):
            _check_archive(zipfile.ZipFile(io.BytesIO(data)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        if wanted and wanted not in book.sheet_names:
            raise unknown_name_error(NameKind.SHEET, wanted, book.sheet_names)
        sheets = map(book.get_sheet_by_name, [wanted] if wanted else book.sheet_names)
        sheet = max(sheets, key=lambda each: each.height if each.width > 1 else 0)
        check_size(sheet.height, sheet.width)
        first_line = sheet.start[0] + 1 if sheet.start else 1
        rows = [
            Row(line, tuple(map(_workbook_cell, values)))
            for line, values in enumerate(sheet.to_python(), first_line)
        ]
    except (
        CalamineError,
        expat.ExpatError,
        zipfile.BadZipFile,
        zlib.error,
        NotImplementedError,
        RuntimeError,
        EOFError,
    ):
        message = Message(
            "is a damaged or protected workbook, or none at all; save it again as xlsx or CSV."
        )
        raise InputError(message) from None
    filled_rows = tuple(row for row in rows if any(cell != "" for cell in row.cells))
    return Grid(filled_rows, "", sheet.name, tuple(book.sheet_names))


def _workbook_cell(value: object) -> Cell:
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return collapse_spaces(str(value))


def _check_archive(archive: zipfile.ZipFile) -> None:
    """Refuse a workbook that is too large, before it is loaded.

    Calamine fills the whole rectangle of a sheet, so one stray cell far away would exhaust the
    memory.
    """
    if sum(entry.file_size for entry in archive.infolist()) > _MAX_UNPACKED_BYTES:
        raise too_large_error()
    for name in archive.namelist():
        if name.startswith("xl/worksheets/"):
            _check_xlsx_sheet(archive.read(name))
        elif name == "content.xml":
            parser = expat.ParserCreate()
            parser.StartElementHandler = _OdsExtent().start_element
            parser.Parse(archive.read(name), True)


def _check_xlsx_sheet(sheet: bytes) -> None:
    references = _FILLED_XLSX_CELL.findall(sheet)
    columns = {column for column, _ in references}
    last_column = max(columns, key=lambda column: (len(column), column), default=b"A")
    last_row = max((int(row) for _, row in references), default=0)
    check_size(last_row, _column_number(last_column))


def _column_number(letters: bytes) -> int:
    """The number of a spreadsheet's column: A is 1, Z is 26 and AA is 27."""
    digits = [letter - ord("A") + 1 for letter in letters]
    return sum(digit * 26**power for power, digit in enumerate(reversed(digits)))


class _OdsExtent:
    """A handler for the XML of an ods file, which checks how far its filled cells reach.

    One element can stand for any number of equal rows or cells. Calamine loads every sheet at
    once, so their rows are counted together.
    """

    def __init__(self) -> None:
        self._row = self._column = 0
        self._height = self._width = 0

    def start_element(self, name: str, attributes: dict[str, str]) -> None:
        if name == "table:table":
            self._row = self._height
        elif name == "table:table-row":
            self._row += _repeats(attributes, "table:number-rows-repeated")
            self._column = 0
        elif name in ("table:table-cell", "table:covered-table-cell"):
            self._column += _repeats(attributes, "table:number-columns-repeated")
            if any(key.startswith(("office:", "table:formula")) for key in attributes):
                self._height, self._width = self._row, max(self._width, self._column)
                check_size(self._height, self._width)


def _repeats(attributes: dict[str, str], key: str) -> int:
    text = attributes.get(key, "")
    return int(text[:20]) if text.isdecimal() else 1
