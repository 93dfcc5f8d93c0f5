"""Finding a table's header: under any title, above any units, and perhaps spread over two rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from malaria_desktop.files.data.cells import Cell, Row, cell_text
from malaria_desktop.files.data.dates import month_number
from malaria_desktop.files.data.headings import fold_text, time_kind
from malaria_desktop.files.data.numbers import is_blank, is_number
from malaria_desktop.files.data.periods import is_period
from malaria_desktop.files.data.wide import lists_periods
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message

MAX_HEADER_ROWS = 60
"""The header is looked for among this many rows."""
# A header has this many rows of data right under it, unless the rows end first.
_ROWS_UNDER_HEADER = 2
# This is matched against folded text.
_UNIT = re.compile(
    r"""
      [(\[] .* [)\]]                              # anything in brackets: (people)
    | \#[a-z].*                                   # a tag of the Humanitarian Exchange Language
    | [ymda]{2,4} (?: [-/. ]?[ymdaw]{2,4} )*      # mm, yyyy-mm-dd
    | % | .*°.* | per[ ].* | \w+/\w+
    | days? | number | count | n | persons? | people | name | text | units? | cm | deg.* | celsius
    """,
    re.VERBOSE,
)


@dataclass(frozen=True)
class Header:
    """A table's headings, and the index of their row. A table with no header has the index -1."""

    headings: tuple[str, ...]
    index: int
    title: tuple[Row, ...] = ()
    """The rows above it."""


def holds_data(row: Row) -> bool:
    """Whether any cell is a number or a date."""
    return any(map(is_number, row.cells)) or any(map(is_period, row.cells))


def filled_cells(row: Row) -> list[Cell]:
    return [cell for cell in row.cells if not is_blank(cell)]


def find_header(rows: Sequence[Row], wanted_line: int | None) -> Header:
    """The header on the `wanted_line`, none if that is 0, or else the likeliest."""
    top = rows[: MAX_HEADER_ROWS + _ROWS_UNDER_HEADER]
    if wanted_line is None:
        index = _likeliest_index(top)
    elif wanted_line == 0 and rows:
        index = -1
    else:
        lines = [row.line for row in rows[:-1]]
        if wanted_line not in lines:
            message = Message(
                "line {line} is blank or has no rows under it; choose another as the header.",
                line=wanted_line,
            )
            raise InputError(message)
        index = lines.index(wanted_line)
    if index < 0:
        return Header(("",) * len(rows[0].cells), index)
    headings = tuple(map(cell_text, rows[index].cells))
    if index > 0 and (joined := _joined(rows[index - 1], headings)):
        return Header(joined, index, tuple(rows[: index - 1]))
    return Header(headings, index, tuple(rows[:index]))


def _likeliest_index(rows: Sequence[Row]) -> int:
    """The index of the first row of names with data under it, or -1 for data with no header."""
    indices = [k for k, row in enumerate(rows) if _is_in_table(row)]
    for position, index in enumerate(indices):
        below = [rows[k] for k in indices[position + 1 : position + 1 + _ROWS_UNDER_HEADER]]
        row = rows[index]
        if not below or not _heads(row, below):
            continue
        above = indices[position - 1] if position else None
        if above is not None and not holds_data(rows[above]) and _holds_units(row, rows[above]):
            return above
        return index
    if indices and indices[0] == 0 and holds_data(rows[0]) and len(filled_cells(rows[0])) > 1:
        return -1
    message = Message(
        "holds no table; it needs a row of names, then a row for each time, in two columns or more."
    )
    raise InputError(message)


def _heads(row: Row, below: list[Row]) -> bool:
    """Whether `row` could be the header of the rows right `below` it."""
    is_wide = lists_periods(row.cells)
    if holds_data(row) and not is_wide:
        return False
    if not all(
        holds_data(each) or _has_no_values(each, row if is_wide else None) for each in below
    ):
        return False
    # A title may have two cells, and a heading may span the periods under it.
    is_shorter = len(filled_cells(row)) < len(filled_cells(below[0]))
    spans_periods = is_shorter and lists_periods(below[0].cells)
    return not spans_periods and 2 * _extent(row) > max(map(_extent, below))


def _is_in_table(row: Row) -> bool:
    """Whether the row could be a header or data. One cell of text is a title, or names a block."""
    # pandas gives the column of times no heading.
    is_series_header = len(row.cells) == 2 and row.cells[0] == "" and not is_blank(row.cells[1])
    return (
        len(filled_cells(row)) > 1 or is_series_header or (len(row.cells) > 1 and holds_data(row))
    )


def _has_no_values(row: Row, wide_header: Row | None) -> bool:
    """Whether it is a row of a month or a place whose values are all missing."""
    if (
        wide_header
        and max(k for k, cell in enumerate(row.cells) if not is_blank(cell))
        < _extent(wide_header) - 2
    ):
        return True
    missing = sum(cell != "" and is_blank(cell) for cell in row.cells)
    return missing >= len(row.cells) / 2 or (missing > 0 and bool(month_number(row.cells[0])))


def _extent(row: Row) -> int:
    """The number of cells up to the last that is not empty."""
    return max(index for index, cell in enumerate(row.cells, 1) if cell != "")


def _holds_units(row: Row, above: Row) -> bool:
    """Whether `row` gives the units of the names `above` it, and is not the header itself."""
    texts, names = ([cell_text(cell) for cell in filled_cells(each)] for each in (row, above))
    if len(names) < len(texts) or len(set(names)) < len(names) or holds_data(row):
        return False
    has_time, has_time_above = (any(map(time_kind, each)) for each in (texts, names))
    if has_time != has_time_above and len(names) == _extent(above):
        return has_time_above
    return sum(bool(_UNIT.fullmatch(fold_text(text))) for text in texts) >= len(texts) / 2


def _joined(above: Row, headings: tuple[str, ...]) -> tuple[str, ...] | None:
    """The headings, each after the one that spans it in the row `above`, if they need that.

    They do if some are repeated, as under "Cases" and "Deaths", or are missing under a name.
    """
    upper = [cell_text(cell) for cell in above.cells] + [""] * (len(headings) - len(above.cells))
    filled = [heading for heading in headings if heading]
    is_incomplete = any(over and not under for over, under in zip(upper, headings, strict=False))
    if len(filled_cells(above)) < 2 or not (is_incomplete or len(set(filled)) < len(filled)):
        return None
    joined = []
    spanning = ""
    for over, under in zip(upper, headings, strict=False):
        spanning = (over or spanning) if under else ""
        joined.append(f"{spanning} {under}".strip() or over)
    return tuple(joined)
