"""From the bytes of a delimited text file to rows of cells."""

import csv
import io
import re
from itertools import groupby

from malaria_desktop.files.data.cells import (
    MAX_CELLS,
    MAX_COLUMNS,
    Grid,
    Row,
    collapse_spaces,
    too_large_error,
)
from malaria_desktop.files.data.numbers import is_number
from malaria_desktop.files.text import decode_text
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message

# The first characters of HTML or XML, of JSON or RTF, and of PDF.
_OTHER_FORMATS = ("<", "{", "%PDF")

# Tried in this order, since a file that is separated by semicolons is often full of decimal commas.
_SEPARATORS = "\t;|,"
# The separator is guessed from this much of the start of the text.
_SAMPLE_CHARACTERS = 200_000
_SAMPLE_LINES = 200
_MIN_EQUAL_LINES = 3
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
# A line that starts with #, unless that is the heading of row numbers or a spreadsheet's error.
_COMMENT_LINE = re.compile(r"^#(?![,;|\t]|N/A|[A-Z/0]+[!?]).*$", re.MULTILINE)
_SPACES_AT_LINE_ENDS = re.compile(r"^ +| +$", re.MULTILINE)
_QUOTED_TEXT = re.compile(r'"[^"]*"')


def _decode_code_page(data: bytes) -> str:
    """Decode as Western European, unless that gives runs of accents, as another alphabet would."""
    if not _NOT_WESTERN_EUROPEAN.search(data):
        return data.decode("cp1252")
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=_CODE_PAGES).best()
    return str(best) if best else data.decode("latin-1")


def read_delimited(data: bytes) -> Grid:
    """Split a text into cells, in whichever encoding and with whichever separator it has."""
    text = decode_text(data, _decode_code_page)
    if "\0" in text or text.lstrip().startswith(_OTHER_FORMATS):
        raise InputError(Message("is not a table; save it as CSV or xlsx."))
    # The hint and the comments become blank lines, so that the other lines keep their numbers.
    hint = _SEPARATOR_HINT.match(text)
    if hint:
        text = "\n" + text[hint.end() :]
    with_comments, text = text, _COMMENT_LINE.sub("", text)
    separator = hint["separator"] if hint else _guess_separator(text)
    if text.count(separator) + text.count("\n") > MAX_CELLS:
        raise too_large_error()
    commented = _commented_rows(with_comments, separator) if text != with_comments else ()
    if separator == " ":
        text = _SPACES_AT_LINE_ENDS.sub("", text)
    return Grid(_split_rows(text, separator), separator, commented_rows=commented)


def _commented_rows(text: str, separator: str) -> tuple[int, ...]:
    """The numbers of the comment lines that could be data, since a cell of theirs is a number."""
    return tuple(
        number
        for number, line in enumerate(text.split("\n"), 1)
        if _COMMENT_LINE.match(line) and any(map(is_number, line.split(separator)[1:]))
    )


def _guess_separator(text: str) -> str:
    """The first of _SEPARATORS that most lines hold outside quotation marks, or else a space.

    Under a long title or above long notes, it is one that successive lines hold equally often.
    """
    sample = [line for line in text[:_SAMPLE_CHARACTERS].split("\n") if line.strip()]
    lines = [_QUOTED_TEXT.sub("", line) for line in sample[:_SAMPLE_LINES]]
    for separator in _SEPARATORS:
        if sum(separator in line for line in lines) > len(lines) / 2:
            return separator
    for separator in _SEPARATORS:
        counts = groupby(line.count(separator) for line in lines)
        if any(count and len(list(run)) >= _MIN_EQUAL_LINES for count, run in counts):
            return separator
    return " "


def _split_rows(text: str, separator: str) -> tuple[Row, ...]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows: list[Row] = []
    line = 1
    try:
        for cells in reader:
            if len(cells) > MAX_COLUMNS:
                raise too_large_error()
            in_body = len(rows) > _MAX_HEADING_ROWS
            has_breaks = reader.line_num > line or (cells and "\n" in cells[-1])
            if has_breaks and any(
                _spans_rows(cell, separator, in_body) for cell in cells if "\n" in cell
            ):
                raise csv.Error
            tidied = _tidied(cells)
            if any(tidied):
                rows.append(Row(line, tidied))
            line = reader.line_num + 1
    except csv.Error:
        message = Message(
            "line {line} opens a quotation mark that is not closed; close it.", line=line
        )
        raise InputError(message) from None
    return tuple(rows)


def _tidied(cells: list[str]) -> tuple[str, ...]:
    """The cells with their spaces collapsed. Most rows need nothing, which is quick to tell."""
    line = "\0".join(cells)
    is_tidy = line == collapse_spaces(line) and " \0" not in line and "\0 " not in line
    return tuple(cells if is_tidy else map(collapse_spaces, cells))


def _spans_rows(cell: str, separator: str, in_body: bool) -> bool:
    """Whether a cell of several lines seems to be several rows, joined by an unclosed quote."""
    return cell.count("\n") > _MAX_BREAKS_IN_CELL or (in_body and separator in cell)
