"""A table's body as named columns, without the rows of text that stand among and below the data."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest

from malaria_desktop.files.data.cells import Cell, Grid, Row, cell_text, check_size, forward_filled
from malaria_desktop.files.data.columns import Column
from malaria_desktop.files.data.dates import month_number
from malaria_desktop.files.data.header import Header, filled_cells, holds_data
from malaria_desktop.files.data.headings import Role, is_summary, names, time_kind
from malaria_desktop.files.data.numbers import POINT, is_blank, is_number, parse_cell
from malaria_desktop.files.data.periods import read_label
from malaria_desktop.files.data.wide import lists_periods
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message

# A column names each block of rows once only if at least this share of its cells is empty.
_MIN_EMPTY_SHARE = 1 / 3
# A row of totals is told by this many of its numbers, any of which is this close to a sum.
_MAX_SUMMED_COLUMNS = 3
_SUM_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Layout:
    """The body of a table, as columns of equal length with unique names."""

    columns: list[Column]
    lines: list[int]
    """Each row's line number in the file."""
    text_lines: list[int]
    """The lines under the header that hold no data, such as units, sources and a final total."""


def find_body(grid: Grid, header: Header) -> Layout:
    """Pick out the table's columns. A label that is given once for a block is put in each row."""
    rows = grid.rows[header.index + 1 :]
    repeats = {row.cells for row in grid.rows[len(header.title) : header.index + 1]}
    is_wide = lists_periods(header.headings)
    body, blocks, text_lines = [], [], []
    # The first block's name may stand above the header.
    block = cell_text(filled_cells(header.title[-1])[0]) if _ends_with_label(header.title) else ""
    numeric_index = 0
    for row in rows:
        cells = row.cells
        # Most rows have a number where the last one did, which spares looking at their other cells.
        has_number = numeric_index < len(cells) and is_number(cells[numeric_index])
        if not has_number:
            numeric_index = next((k for k, cell in enumerate(cells) if is_number(cell)), 0)
        if cells not in repeats and (has_number or _is_data(row, is_wide)):
            body.append(row)
            blocks.append(block)
        else:
            text_lines.append(row.line)
            if len(filled := filled_cells(row)) == 1:
                block = cell_text(filled[0])
    while len(body) > 2 and _is_total_row(body):
        text_lines.append(body.pop().line)
        blocks.pop()
    if not body:
        raise InputError(
            Message("has no numbers or dates under its header; choose another header.")
        )
    headings = header.headings
    if _has_r_row_names(headings, body):
        headings = ("", *headings)
    check_size(len(body), len(headings))
    _check_row_lengths(body, len(headings), grid.separator)
    cells_by_column = _transposed(body, len(headings))
    if len(set(blocks)) > 1:
        headings = (*headings, "block")
        cells_by_column.append(list(blocks))
    columns = _named_columns(headings, cells_by_column, has_header=header.index >= 0)
    return Layout(list(map(_filled_down, columns)), [row.line for row in body], sorted(text_lines))


def _ends_with_label(title: Sequence[Row]) -> bool:
    return bool(title) and len(filled_cells(title[-1])) == 1


def _is_data(row: Row, is_wide: bool) -> bool:
    """Whether the row has a number or a time, or else is a place in a wide table that has none."""
    if holds_data(row) or any(month_number(cell) or read_label(cell) for cell in row.cells):
        return True
    return (
        is_wide
        and row.cells[0] != ""
        and is_blank(row.cells[-1])
        and sum(cell != "" for cell in row.cells) > 1
    )


def _is_total_row(body: list[Row]) -> bool:
    """Whether the last row alone has a label such as "Total", and holds a column's sum."""
    last = body[-1].cells
    labels = [cell for cell in last if isinstance(cell, str) and is_summary(cell)]
    if not labels or any(labels[0] in row.cells for row in body[:-1]):
        return False
    numeric = [index for index, cell in enumerate(last) if parse_cell(cell, POINT)]
    for index in numeric[-_MAX_SUMMED_COLUMNS:]:
        *parts, total = (
            parse_cell(row.cells[index], POINT) or 0 for row in body if index < len(row.cells)
        )
        if math.isclose(sum(parts), total, rel_tol=_SUM_TOLERANCE):
            return True
    return False


def _has_r_row_names(headings: tuple[str, ...], body: list[Row]) -> bool:
    """Whether each row starts with its number, for which the header has no cell, as R writes it."""
    return all(
        len(row.cells) == len(headings) + 1 and row.cells[0] == str(number)
        for number, row in enumerate(body, 1)
    )


def _check_row_lengths(body: list[Row], width: int, separator: str) -> None:
    for row in body:
        if len(row.cells) > width and any(cell != "" for cell in row.cells[width:]):
            message = Message(
                "line {line} has more cells than the header; "
                "put quotes round any that holds a '{mark}'.",
                line=row.line,
                mark=separator,
            )
            raise InputError(message)


def _transposed(body: list[Row], width: int) -> list[list[Cell]]:
    padded = zip_longest(("",) * width, *(row.cells[:width] for row in body), fillvalue="")
    return [list(cells[1:]) for cells in padded]


def _named_columns(
    headings: tuple[str, ...], cells_by_column: list[list[Cell]], has_header: bool
) -> list[Column]:
    """The columns under unique names. One with no heading is dropped if empty or a row index."""
    columns: dict[str, Column] = {}
    for index, (heading, cells) in enumerate(zip(headings, cells_by_column, strict=True)):
        if not heading:
            # Of only two columns, one that counts the rows may be the time.
            is_row_index = (
                has_header and index == 0 and len(headings) > 2 and _holds_row_numbers(cells)
            )
            if is_row_index or all(cell == "" for cell in cells):
                continue
        name = heading or f"column {index + 1}"
        if name in columns:
            name = f"{name} ({index + 1})"
        columns[name] = Column(name, cells)
    return list(columns.values())


def _holds_row_numbers(cells: list[Cell]) -> bool:
    """Whether each cell holds the number of its row, counted from 0 or from 1."""
    return all(cell_text(cell) in (str(k), str(k + 1)) for k, cell in enumerate(cells))


def _filled_down(column: Column) -> Column:
    """The column with each label repeated in the empty cells below it, if it names blocks."""
    cells = column.cells
    if cells[0] == "" or cells.count("") < max(_MIN_EMPTY_SHARE * len(cells), 2):
        return column
    is_label = time_kind(column.name) or names(column.name, Role.PLACE, Role.IDENTIFIER, Role.AGE)
    if column.is_numeric and (names(column.name, Role.COUNT) or not is_label):
        return column
    if any(cell == below != "" for cell, below in pairwise(cells)):
        return column
    return Column(column.name, forward_filled(cells))
