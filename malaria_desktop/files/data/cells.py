"""From the bytes of a text file or a workbook to rows of cells."""

import csv
import datetime
import io
import re
import zipfile
import zlib
from collections import Counter
from dataclasses import dataclass

from malaria_desktop.files.text import decode_text
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message

DATA_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")
MAX_CELLS = 2_000_000
MAX_COLUMNS = 200
_MAX_UNPACKED = 100_000_000
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# In this order, since a file that is parted by semicolons is often full of decimal commas.
_SEPARATORS = "\t;|,"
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

Cell = str | float
"""A number in a workbook stays a number, so that no decimal mark has to be guessed."""


@dataclass(frozen=True)
class Row:
    line: int
    cells: tuple[Cell, ...]


@dataclass(frozen=True)
class Grid:
    """Rows that are not blank. `separator` is empty for a workbook."""

    rows: tuple[Row, ...]
    separator: str
    notes: tuple[Message, ...] = ()


def read_grid(data: bytes) -> Grid:
    return (
        _workbook(data)
        if data.startswith(_WORKBOOK_MARKS)
        else _text(decode_text(data, _code_page))
    )


def _code_page(data: bytes) -> str:
    """Western European, unless that gives runs of accented letters, as another alphabet would."""
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", data):
        return data.decode("cp1252")
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=_CODE_PAGES).best()
    return str(best) if best else data.decode("latin-1")


def _text(text: str) -> Grid:
    if "\0" in text or text.lstrip().startswith(("<", "{", "%PDF")):
        raise InputError(Message("is not a table; save it as CSV or xlsx."))
    hint = re.match(r'"?sep=(.)"?\n', text)
    text = re.sub(r"(?m)^#.*$", "", "\n" + text[hint.end() :] if hint else text)
    separator = hint[1] if hint else _separator(text)
    _check_size(text.count(separator) + text.count("\n"), 0)
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, line = list[Row](), 1
    try:
        for cells in reader:
            if len(cells) > MAX_COLUMNS:
                _check_size(0, len(cells))
            if any(
                cell.count("\n") > 2 or (len(rows) > 8 and "\n" in cell and separator in cell)
                for cell in cells
            ):
                raise csv.Error
            if any(tidy := tuple(" ".join(cell.split()) for cell in cells)):
                rows.append(Row(line, tidy))
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            Message("line {line} opens a quotation mark that is not closed; close it.", line=line)
        ) from None
    return Grid(tuple(rows), separator)


def _separator(text: str) -> str:
    lines = [re.sub(r'"[^"]*"', "", line) for line in text[:200_000].split("\n") if line.strip()][
        :200
    ]
    for separator in _SEPARATORS:
        counts = Counter(line.count(separator) for line in lines)
        if 2 * counts[0] < len(lines):
            return separator
    return " "


def _workbook(data: bytes) -> Grid:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if data.startswith(b"PK"):
            _check_archive(zipfile.ZipFile(io.BytesIO(data)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [book.get_sheet_by_name(name) for name in book.sheet_names]
        sheet = max(sheets, key=lambda each: each.height * (each.width > 1))
        _check_size(sheet.height * sheet.width, sheet.width)
        rows = [
            Row(line, tuple(map(_cell, row)))
            for line, row in enumerate(sheet.to_python(), (sheet.start or (0,))[0] + 1)
        ]
    except (
        CalamineError,
        zipfile.BadZipFile,
        zlib.error,
        NotImplementedError,
        RuntimeError,
        EOFError,
    ):
        raise InputError(
            Message(
                "is a damaged or protected workbook, or none at all; save it again as xlsx or CSV."
            )
        ) from None
    notes = (
        (Message("The longest sheet, '{name}', was read.", name=sheet.name),)
        if len(sheets) > 1
        else ()
    )
    return Grid(tuple(row for row in rows if any(cell != "" for cell in row.cells)), "", notes)


def _check_archive(archive: zipfile.ZipFile) -> None:
    if sum(entry.file_size for entry in archive.infolist()) > _MAX_UNPACKED:
        _check_size(MAX_CELLS + 1, 0)
    # The reader fills the whole rectangle of a sheet, so one stray cell far away would exhaust the memory.
    for name in (name for name in archive.namelist() if name.startswith("xl/worksheets/")):
        places = re.findall(rb'c r="([A-Z]+)(\d+)"[^>]*(?<!/)>', archive.read(name))
        letters = max(
            (column for column, _ in places), key=lambda column: (len(column), column), default=b"A"
        )
        width = sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))
        _check_size(width * max((int(row) for _, row in places), default=0), width)


def _cell(value: object) -> Cell:
    if isinstance(value, datetime.date):
        return value.isoformat()
    return (
        float(value)
        if isinstance(value, int | float) and not isinstance(value, bool)
        else " ".join(str(value).split())
    )


def _check_size(cells: int, columns: int) -> None:
    if cells > MAX_CELLS or columns > MAX_COLUMNS:
        message = Message(
            "has more than 2 million cells or {limit} columns; keep only the part that you need.",
            limit=MAX_COLUMNS,
        )
        raise InputError(message)
