"""Rows of cells, as any kind of data file holds them, and the limits on their number."""

from dataclasses import dataclass

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message

DATA_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")
MAX_CELLS = 2_000_000
# The most that a spreadsheet has.
MAX_COLUMNS = 16_384

Cell = str | float
"""A cell's content. A workbook's numbers stay numbers, so their decimal mark is not guessed."""


@dataclass(frozen=True, slots=True)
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
    sheet: str = ""
    """The name of the sheet that the rows are from, among a workbook's `sheets`."""
    sheets: tuple[str, ...] = ()
    commented_rows: tuple[int, ...] = ()
    """The lines that were skipped for starting with #, though they could be data."""


def cell_text(cell: Cell) -> str:
    """The cell as a label, in which a workbook's 8.0 is 8."""
    return cell if isinstance(cell, str) else str(cell).removesuffix(".0")


def forward_filled(cells: list[Cell]) -> list[Cell]:
    """The cells of a column, with each empty one replaced by the last filled one above it."""
    filled = []
    above: Cell = ""
    for cell in cells:
        if cell != "":
            above = cell
        filled.append(above)
    return filled


def collapse_spaces(text: str) -> str:
    return " ".join(text.split())


def check_size(height: int, width: int) -> None:
    """Raise InputError if a table with this many rows and columns is too large to read."""
    if height * width > MAX_CELLS or width > MAX_COLUMNS:
        raise too_large_error()


def too_large_error() -> InputError:
    message = Message(
        "spans more than 2 million cells or {limit} columns; "
        "keep only the part that you need, and clear any stray cell far from it.",
        limit=MAX_COLUMNS,
    )
    return InputError(message)
