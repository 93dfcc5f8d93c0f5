"""From the bytes of a text file or a workbook to rows of cells."""

import csv
import datetime
import io
import re
import zipfile
import zlib
from dataclasses import dataclass

from malaria_desktop.files.text import decode_text
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message

DATA_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")
MAX_CELLS = 2_000_000
MAX_COLUMNS = 200
# A small archive can unpack to more than the memory holds.
_MAX_UNPACKED_BYTES = 100_000_000

# The first bytes of a zip archive (xlsx, ods) and of an OLE compound file (xls).
_ZIP_SIGNATURE = b"PK\x03\x04"
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"
# The first characters of HTML or XML, of JSON or RTF, and of PDF.
_OTHER_FORMATS = ("<", "{", "%PDF")

# Tried in this order, since a file that is separated by semicolons is often full of decimal commas.
_SEPARATORS = "\t;|,"
# The separator is guessed from this much of the start of the text.
_SAMPLE_CHARACTERS = 200_000
_SAMPLE_LINES = 200
# A quoted cell with more line breaks than this is taken for a quotation mark left open.
_MAX_BREAKS_IN_CELL = 2
# After this many rows, so is a cell that holds both a line break and a separator.
_MAX_HEADING_ROWS = 8

# The encodings that are considered for text that is neither Unicode nor clearly Western European.
_CODE_PAGES = [
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1256",
    "cp874",
    "cp932",
    "gb18030",
    "mac_roman",
]

_NOT_WESTERN_EUROPEAN = re.compile(
    rb"""
      [\x80-\xff]{3}          # three non-ASCII characters in a row
    | [\x81\x8d\x8f\x90\x9d]  # a byte that cp1252 leaves undefined
    """,
    re.VERBOSE,
)
# Excel's way to declare the separator, in a first line such as sep=;
_SEPARATOR_HINT = re.compile(r'"?sep=(?P<separator>.)"?\n')
_COMMENT_LINE = re.compile(r"^#.*$", re.MULTILINE)
_SPACES_AT_LINE_ENDS = re.compile(r"^ +| +$", re.MULTILINE)
_QUOTED_TEXT = re.compile(r'"[^"]*"')
_FILLED_XLSX_CELL = re.compile(
    rb"""
    c[ ]r="([A-Z]+)(\d+)"  # the column and the row, as in <c r="B12" t="s">
    [^>]*(?<!/)>           # the rest of the tag, unless it ends in /> as an empty cell does
    """,
    re.VERBOSE,
)

Cell = str | float
"""A cell's content. A workbook's numbers stay numbers, so their decimal mark is not guessed."""


@dataclass(frozen=True)
class Row:
    """A row of cells, with the number of its line in the file, counted from 1."""

    line: int
    cells: tuple[Cell, ...]


@dataclass(frozen=True)
class Grid:
    """The rows of a file that are not blank, before any is known to be a header or data."""

    rows: tuple[Row, ...]
    separator: str
    """The character between cells. It is empty for a workbook."""
    notes: tuple[Message, ...] = ()


def read_grid(data: bytes) -> Grid:
    """Split a workbook or a delimited text into cells. The content decides which it is."""
    if data.startswith((_ZIP_SIGNATURE, _OLE_SIGNATURE)):
        return _read_workbook(data)
    return _read_delimited(decode_text(data, _decode_code_page))


def _decode_code_page(data: bytes) -> str:
    """Decode as Western European, unless that gives runs of accents, as another alphabet would."""
    if not _NOT_WESTERN_EUROPEAN.search(data):
        return data.decode("cp1252")
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=_CODE_PAGES).best()
    return str(best) if best else data.decode("latin-1")


def _read_delimited(text: str) -> Grid:
    if "\0" in text or text.lstrip().startswith(_OTHER_FORMATS):
        raise InputError(Message("is not a table; save it as CSV or xlsx."))
    # The hint and the comments become blank lines, so that the other lines keep their numbers.
    hint = _SEPARATOR_HINT.match(text)
    if hint:
        text = "\n" + text[hint.end() :]
    text = _COMMENT_LINE.sub("", text)
    separator = hint["separator"] if hint else _guess_separator(text)
    if text.count(separator) + text.count("\n") > MAX_CELLS:
        raise _too_large_error()
    if separator == " ":
        text = _SPACES_AT_LINE_ENDS.sub("", text)
    return Grid(_split_rows(text, separator), separator)


def _guess_separator(text: str) -> str:
    """The first of _SEPARATORS that most lines hold outside quotation marks, or else a space."""
    sample = [line for line in text[:_SAMPLE_CHARACTERS].split("\n") if line.strip()]
    lines = [_QUOTED_TEXT.sub("", line) for line in sample[:_SAMPLE_LINES]]
    for separator in _SEPARATORS:
        if sum(separator in line for line in lines) > len(lines) / 2:
            return separator
    return " "


def _split_rows(text: str, separator: str) -> tuple[Row, ...]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows: list[Row] = []
    line = 1
    try:
        for cells in reader:
            if len(cells) > MAX_COLUMNS:
                raise _too_large_error()
            in_body = len(rows) > _MAX_HEADING_ROWS
            if any(_spans_rows(cell, separator, in_body) for cell in cells if "\n" in cell):
                raise csv.Error
            tidied = tuple(map(_collapse_spaces, cells))
            if any(tidied):
                rows.append(Row(line, tidied))
            line = reader.line_num + 1
    except csv.Error:
        message = Message(
            "line {line} opens a quotation mark that is not closed; close it.", line=line
        )
        raise InputError(message) from None
    return tuple(rows)


def _spans_rows(cell: str, separator: str, in_body: bool) -> bool:
    """Whether a cell of several lines seems to be several rows, joined by an unclosed quote."""
    return cell.count("\n") > _MAX_BREAKS_IN_CELL or (in_body and separator in cell)


def _collapse_spaces(text: str) -> str:
    return " ".join(text.split())


def _read_workbook(data: bytes) -> Grid:
    """The longest sheet that has more than one column."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if data.startswith(_ZIP_SIGNATURE):
            _check_archive(zipfile.ZipFile(io.BytesIO(data)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [book.get_sheet_by_name(name) for name in book.sheet_names]
        sheet = max(sheets, key=lambda each: each.height if each.width > 1 else 0)
        _check_size(sheet.height, sheet.width)
        first_line = sheet.start[0] + 1 if sheet.start else 1
        rows = [
            Row(line, tuple(map(_workbook_cell, values)))
            for line, values in enumerate(sheet.to_python(), first_line)
        ]
    except (
        CalamineError,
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
    notes: tuple[Message, ...] = ()
    if len(sheets) > 1:
        notes = (Message("The longest sheet, '{name}', was read.", name=sheet.name),)
    filled_rows = tuple(row for row in rows if any(cell != "" for cell in row.cells))
    return Grid(filled_rows, "", notes)


def _check_archive(archive: zipfile.ZipFile) -> None:
    """Refuse a workbook that is too large, before it is loaded.

    Calamine fills the whole rectangle of a sheet, so one stray cell far away would exhaust the
    memory.
    """
    if sum(entry.file_size for entry in archive.infolist()) > _MAX_UNPACKED_BYTES:
        raise _too_large_error()
    for name in archive.namelist():
        if name.startswith("xl/worksheets/"):
            references = _FILLED_XLSX_CELL.findall(archive.read(name))
            columns = {column for column, _ in references}
            last_column = max(columns, key=lambda column: (len(column), column), default=b"A")
            last_row = max((int(row) for _, row in references), default=0)
            _check_size(last_row, _column_number(last_column))


def _column_number(letters: bytes) -> int:
    """The number of a spreadsheet's column: A is 1, Z is 26 and AA is 27."""
    digits = [letter - ord("A") + 1 for letter in letters]
    return sum(digit * 26**power for power, digit in enumerate(reversed(digits)))


def _workbook_cell(value: object) -> Cell:
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return _collapse_spaces(str(value))


def _check_size(height: int, width: int) -> None:
    if height * width > MAX_CELLS or width > MAX_COLUMNS:
        raise _too_large_error()


def _too_large_error() -> InputError:
    message = Message(
        "has more than 2 million cells or {limit} columns; keep only the part that you need.",
        limit=MAX_COLUMNS,
    )
    return InputError(message)
