"""Finding the table among the rows: its header, under any title, and its body, above any footer."""

import re
from dataclasses import dataclass
from itertools import pairwise

from malaria_desktop.files.data.cells import Cell, Grid, Row
from malaria_desktop.files.data.dates import folded, is_date, month_number
from malaria_desktop.files.data.numbers import POINT, is_blank, is_number, parse_cell
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import Message

_HEADER_WITHIN = 40
_SUMMARIES = ("total", "grand total", "sum", "source", "fuente", "note", "nota", "mean", "average")


@dataclass(frozen=True)
class Layout:
    """`lines` gives each row's place in the file."""

    columns: dict[str, list[Cell]]
    lines: list[int]
    notes: tuple[Message, ...]


def find_table(grid: Grid) -> Layout:
    rows = [
        row
        for number, row in enumerate(grid.rows)
        if number > _HEADER_WITHIN or not _holds_units(row)
    ]
    top = [_holds_data(row) for row in rows[: _HEADER_WITHIN + 2]]
    filled = [sum(not is_blank(cell) for cell in row.cells) for row in rows[: len(top)]]
    headers = [
        k for k in range(len(top) - 1) if not top[k] and filled[k] > 1 and all(top[k + 1 : k + 3])
    ]
    if not headers and not (top and top[0] and filled[0] > 1):
        raise InputError(
            Message(
                "holds no table; it needs a row of names, then a row for each time, in two columns or more."
            )
        )
    first = headers[0] if headers else -1
    if _lists_years(row := rows[first + 1]) and not (
        headers and filled[first] >= filled[first + 1]
    ):
        message = Message(
            "line {line} has a column for each year; turn the table round, so that each year is a row.",
            line=row.line,
        )
        raise InputError(message)
    header = rows[first].cells if headers else ("",) * len(rows[0].cells)
    body = [row for row in rows[first + 1 :] if row.cells != header]
    notes = [Message("The text above the header was skipped.")] if first > 0 else []
    while len(body) > 1 and _is_footer(body[-1]):
        notes.append(Message("Line {line}, below the table, was skipped.", line=body.pop().line))
    # R leaves the column of row numbers without a name.
    if all(
        len(row.cells) == len(header) + 1 and row.cells[0] == str(k)
        for k, row in enumerate(body, 1)
    ):
        header = ("", *header)
    for row in body:
        if any(cell != "" for cell in row.cells[len(header) :]):
            message = Message(
                "line {line} has more cells than the header; put quotes round any that holds a '{mark}'.",
                line=row.line,
                mark=grid.separator,
            )
            raise InputError(message)
    columns: dict[str, list[Cell]] = {}
    for k, heading in enumerate(header):
        cells = [row.cells[k] if k < len(row.cells) else "" for row in body]
        numbering = (
            headers and k == 0 and all(cell in (str(n), str(n + 1)) for n, cell in enumerate(cells))
        )
        if heading or (any(cell != "" for cell in cells) and not (numbering and len(header) > 2)):
            name = str(heading) or tr("column {number}").format(number=k + 1)
            columns[f"{name} ({k + 1})" if name in columns else name] = cells
    return _months_as_rows(Layout(columns, [row.line for row in body], tuple(notes)))


def _months_as_rows(layout: Layout) -> Layout:
    """A table with a column for each month becomes one with a row for each."""
    months = [name for name in layout.columns if month_number(name)]
    if len(months) < 3:
        return layout
    others = {
        name: cells
        for name, cells in layout.columns.items()
        if name not in months and folded(name) not in _SUMMARIES
    }
    columns = {name: [cell for cell in cells for _ in months] for name, cells in others.items()}
    columns[tr("month")] = [*months * len(layout.lines)]
    columns[tr("value")] = [
        layout.columns[name][row] for row in range(len(layout.lines)) for name in months
    ]
    notes = (*layout.notes, Message("The columns for the months were read as one series."))
    return Layout(columns, [line for line in layout.lines for _ in months], notes)


def _lists_years(row: Row) -> bool:
    years = [year for cell in row.cells if 1800 <= (year := parse_cell(cell, POINT) or 0) <= 2200]
    return len(years) >= 3 and all(abs(later - earlier) == 1 for earlier, later in pairwise(years))


def _holds_data(row: Row) -> bool:
    return any(is_number(cell) or is_date(cell) for cell in row.cells)


def _holds_units(row: Row) -> bool:
    """Such a row may stand between the names and the values."""
    return all(
        re.fullmatch(r"|[(\[]\D*[)\]]|%|(?i:days?|number|count|n)", str(cell)) for cell in row.cells
    )


def _is_footer(row: Row) -> bool:
    words = [folded(cell) for cell in row.cells if isinstance(cell, str)]
    return not _holds_data(row) or any(
        word.rstrip("s:") in _SUMMARIES or word.startswith("source:") for word in words
    )
