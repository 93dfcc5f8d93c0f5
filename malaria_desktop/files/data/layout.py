"""Finding the table among the rows: its header, under any title, and its body, above any footer."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from malaria_desktop.files.data.cells import Cell, Grid, Row
from malaria_desktop.files.data.dates import (
    MAX_YEAR,
    MIN_YEAR,
    fold_text,
    is_ambiguous_month,
    is_date,
    month_number,
)
from malaria_desktop.files.data.numbers import POINT, is_blank, is_number, parse_cell
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import Message

# The header, and any row of units, is looked for down to the row with this index.
_MAX_HEADER_INDEX = 40
# A header has this many rows of data right under it, unless the rows end first.
_ROWS_UNDER_HEADER = 2
# From this many months or years side by side, time is taken to run across the table.
_MIN_TIME_COLUMNS = 3
# Labels of a row or a column that is not part of the data.
_SUMMARIES = ("total", "grand total", "sum", "source", "fuente", "note", "nota", "mean", "average")
# What `_named_columns` adds to a heading that is repeated.
_COLUMN_NUMBER = re.compile(r" \(\d+\)$")
_UNIT_OR_EMPTY = re.compile(
    r"""
    (?: [(\[] \D* [)\]]                 # anything but digits, in brackets: (people)
      | %
      | (?i: days? | number | count | n )
    )?
    """,
    re.VERBOSE,
)


@dataclass(frozen=True)
class Layout:
    """The body of a table, as named columns of equal length."""

    columns: dict[str, list[Cell]]
    lines: list[int]
    """Each row's line number in the file."""
    notes: tuple[Message, ...]
    """Remarks for the user on what was skipped or rearranged."""


def find_table(grid: Grid) -> Layout:
    """Pick out the table's columns, leaving out titles, units, repeated headers and footers."""
    rows = _without_units(grid.rows)
    header_index = _find_header(rows)
    notes = []
    if header_index is None:
        _check_years_run_down(rows[0], None)
        header: tuple[Cell, ...] = ("",) * len(rows[0].cells)
        body = rows
    else:
        body = rows[header_index + 1 :]
        _check_years_run_down(body[0], rows[header_index])
        header = rows[header_index].cells
        if header_index > 0:
            notes.append(Message("The text above the header was skipped."))
    body = [row for row in body if row.cells != header]
    while len(body) > 1 and _is_footer(body[-1]):
        footer = body.pop()
        notes.append(Message("Line {line}, below the table, was skipped.", line=footer.line))
    if _has_r_row_names(header, body):
        header = ("", *header)
    _check_row_lengths(body, len(header), grid.separator)
    columns = _named_columns(header, body, has_header=header_index is not None)
    return _months_as_rows(Layout(columns, [row.line for row in body], tuple(notes)))


def _without_units(rows: Sequence[Row]) -> list[Row]:
    """Leave out rows of units. One with no names above it, such as "Day, Count", is the header."""
    kept = []
    below_names = False
    for row in rows[: _MAX_HEADER_INDEX + 1]:
        has_names = _filled_count(row) > 1
        if not _holds_units(row) or (has_names and not below_names):
            kept.append(row)
        below_names = below_names or has_names
    return [*kept, *rows[_MAX_HEADER_INDEX + 1 :]]


def _find_header(rows: list[Row]) -> int | None:
    """The index of the first row of names with data under it, or None for data with no header."""
    is_data = [_holds_data(row) for row in rows[: _MAX_HEADER_INDEX + 2]]
    for index in range(len(is_data) - 1):
        data_follows = all(is_data[index + 1 : index + 1 + _ROWS_UNDER_HEADER])
        if not is_data[index] and _filled_count(rows[index]) > 1 and data_follows:
            return index
    if rows and is_data[0] and _filled_count(rows[0]) > 1:
        return None
    message = Message(
        "holds no table; it needs a row of names, then a row for each time, in two columns or more."
    )
    raise InputError(message)


def _check_years_run_down(first_row: Row, header: Row | None) -> None:
    """Refuse a table whose true header lists years, and so was taken for its first row of data."""
    has_full_header = header is not None and _filled_count(header) >= _filled_count(first_row)
    if _lists_years(first_row) and not has_full_header:
        message = Message(
            "line {line} has a column for each year; "
            "turn the table round, so that each year is a row.",
            line=first_row.line,
        )
        raise InputError(message)


def _has_r_row_names(header: tuple[Cell, ...], body: list[Row]) -> bool:
    """Whether each row starts with its number, for which the header has no cell, as R writes it."""
    return all(
        len(row.cells) == len(header) + 1 and row.cells[0] == str(number)
        for number, row in enumerate(body, 1)
    )


def _check_row_lengths(body: list[Row], width: int, separator: str) -> None:
    for row in body:
        if any(cell != "" for cell in row.cells[width:]):
            message = Message(
                "line {line} has more cells than the header; "
                "put quotes round any that holds a '{mark}'.",
                line=row.line,
                mark=separator,
            )
            raise InputError(message)


def _named_columns(
    header: tuple[Cell, ...], body: list[Row], has_header: bool
) -> dict[str, list[Cell]]:
    """The columns under unique names. One with no heading is dropped if empty or a row index."""
    columns: dict[str, list[Cell]] = {}
    for index, heading in enumerate(header):
        cells = [row.cells[index] if index < len(row.cells) else "" for row in body]
        if not heading:
            # Of only two columns, one that counts the rows must be the time.
            is_row_index = has_header and index == 0 and len(header) > 2 and _counts_rows(cells)
            if is_row_index or all(cell == "" for cell in cells):
                continue
        name = str(heading) or tr("column {number}").format(number=index + 1)
        if name in columns:
            name = f"{name} ({index + 1})"
        columns[name] = cells
    return columns


def _counts_rows(cells: list[Cell]) -> bool:
    """Whether each cell holds the number of its row, counted from 0 or from 1."""
    return all(cell in (str(index), str(index + 1)) for index, cell in enumerate(cells))


def _months_as_rows(layout: Layout) -> Layout:
    """Turn a table with a column for each month into one with a row for each."""
    months = [name for name in layout.columns if month_number(name)]
    if len(months) < _MIN_TIME_COLUMNS:
        return layout
    _check_month_headings(layout.columns)
    columns = {
        name: [cell for cell in cells for _ in months]
        for name, cells in layout.columns.items()
        if name not in months and fold_text(name) not in _SUMMARIES
    }
    rows = range(len(layout.lines))
    columns[tr("month")] = [month for _ in rows for month in months]
    columns[tr("value")] = [layout.columns[month][row] for row in rows for month in months]
    lines = [line for line in layout.lines for _ in months]
    notes = (*layout.notes, Message("The columns for the months were read as one series."))
    return Layout(columns, lines, notes)


def _check_month_headings(headings: Iterable[str]) -> None:
    """Refuse a heading that could be either of two months, or a month that has two columns."""
    seen: dict[int, str] = {}
    for heading in headings:
        if is_ambiguous_month(heading):
            message = Message(
                "the heading '{name}' could be either of two months; write it out.", name=heading
            )
            raise InputError(message)
        name = _COLUMN_NUMBER.sub("", heading)
        month = month_number(name)
        if month in seen:
            message = Message(
                "the headings '{first}' and '{second}' name the same month; remove or rename one.",
                first=seen[month],
                second=name,
            )
            raise InputError(message)
        if month:
            seen[month] = name


def _filled_count(row: Row) -> int:
    return sum(not is_blank(cell) for cell in row.cells)


def _lists_years(row: Row) -> bool:
    numbers = (parse_cell(cell, POINT) for cell in row.cells)
    years = [number for number in numbers if number and MIN_YEAR <= number <= MAX_YEAR]
    consecutive = all(abs(later - earlier) == 1 for earlier, later in pairwise(years))
    return len(years) >= _MIN_TIME_COLUMNS and consecutive


def _holds_data(row: Row) -> bool:
    return any(is_number(cell) or is_date(cell) for cell in row.cells)


def _holds_units(row: Row) -> bool:
    """Whether it is a row of units, which may stand between the names and the values."""
    return all(_UNIT_OR_EMPTY.fullmatch(str(cell)) for cell in row.cells)


def _is_footer(row: Row) -> bool:
    if not _holds_data(row):
        return True
    texts = [fold_text(cell) for cell in row.cells if isinstance(cell, str)]
    return any(text.rstrip("s:") in _SUMMARIES or text.startswith("source:") for text in texts)
