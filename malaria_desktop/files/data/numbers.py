"""Numbers in a table, whose decimal mark is decided from the cells around them."""

import math
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress

import numpy as np

from malaria_desktop.files.data.cells import Cell
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message
from malaria_desktop.model.number_format import with_decimal_mark
from malaria_desktop.numerics.arrays import Array

# The decimal marks.
POINT = "point"
COMMA = "comma"

# What people write for a missing value, in lower case.
_BLANKS = {"", "na", "n/a", "n.a.", "nan", "null", "none", "nd", "n.d.", "s/d", "#n/a", "missing"}
DASHES = {"-", "--", "–", "—"}
_BLANKS |= {*DASHES, ".", "..", "...", "…", "?"}


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    return re.compile(
        rf"""
        [-+]?
        (?:
            (?: [1-9]\d{{0,2}} (?:[{thousands} '’]\d{{3}})+  # in thousands: 1,234,567 or 1 234 567
              | [1-9]\d? (?:,\d\d)+ ,\d{{3}}                 # in lakhs: 12,34,567
              | \d+                                          # not grouped
            )
            (?:[{decimal}]\d*)?                              # the fraction
          | [{decimal}]\d+                                   # a fraction alone: .5
        )
        (?:[eE][-+]?\d+)?                                    # the exponent
        (?:[ ]?%)?
        """,
        re.VERBOSE,
    )


# By decimal mark: the form of a number, and the characters to drop before float() reads it.
_NUMBER = {POINT: _number_pattern(".", ","), COMMA: _number_pattern(",", ".")}
_GROUPING_OR_PERCENT = {POINT: re.compile(r"[,' ’%]"), COMMA: re.compile(r"[.' ’%]")}
# Fewer digits than this cannot overflow.
_MAX_PLAIN_DIGITS = 300
_PLAIN_CHARACTERS = re.compile(r"[-.0-9]*")
_THREE_DIGITS = re.compile(r"\d{3}")


def is_blank(cell: Cell) -> bool:
    """Whether the cell is empty, or holds a sign for a missing value such as NA."""
    return isinstance(cell, str) and cell.casefold() in _BLANKS


def parse_cell(cell: Cell, mark: str) -> float | None:
    """The cell's number with `mark` as the decimal mark, or None if it is none. 5% is 0.05."""
    if not isinstance(cell, str):
        return cell
    if cell.isdecimal() and len(cell) < _MAX_PLAIN_DIGITS:
        return float(cell)
    # A leading apostrophe is how a spreadsheet marks a cell as text.
    text = cell.replace("−", "-").removeprefix("'")
    if not _NUMBER[mark].fullmatch(text) or (mark == COMMA and text.count(",") > 1):
        return None
    value = float(_GROUPING_OR_PERCENT[mark].sub("", text).replace(",", "."))
    if not math.isfinite(value):
        return None
    return value / 100 if text.endswith("%") else value


def parse_cells(cells: Sequence[Cell], mark: str) -> Array:
    """`parse_cell` for each cell, with NaN for None."""
    # A column of plain numbers is read many times faster by NumPy.
    if mark == POINT and _PLAIN_CHARACTERS.fullmatch("".join(map(str, cells))):
        with suppress(ValueError):
            numbers = np.array([cell if cell != "" else math.nan for cell in cells], float)
            return np.where(np.isinf(numbers), np.nan, numbers)
    return np.array([parse_cell(cell, mark) for cell in cells], float)


def is_number(cell: Cell) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return parse_cell(cell, POINT) is not None or parse_cell(cell, COMMA) is not None


def evident_marks(cells: Iterable[Cell]) -> dict[str, str]:
    """For POINT and for COMMA, a cell that is a number with that decimal mark only, if any is."""
    examples: dict[str, str] = {}
    for cell in cells:
        if not isinstance(cell, str):
            continue
        # Only a cell that could show a further mark is parsed, which spares most of a long column.
        if ("." in cell and POINT not in examples) or "," in cell or cell.count(".") > 1:
            with_point, with_comma = parse_cell(cell, POINT), parse_cell(cell, COMMA)
            if (with_point is None) != (with_comma is None):
                examples.setdefault(COMMA if with_point is None else POINT, cell)
    return examples


def decimal_mark(
    column: Sequence[Cell], elsewhere: Callable[[], Collection[str]], separator: str
) -> str:
    """The decimal mark, POINT or COMMA, of a column's cells.

    A cell that is a number with only one of the marks decides it, or else the marks that are
    evident `elsewhere` in the file. Raises InputError if the column mixes the marks, or if 9,068 or
    9.068 could be either nine or nine thousand.
    """
    examples = evident_marks(column)
    if len(examples) > 1:
        message = Message(
            "mixes decimal marks, as in {point} and {comma}; use one kind throughout.", **examples
        )
        raise InputError(message)
    if examples:
        return next(iter(examples))
    marked = (cell for cell in column if isinstance(cell, str) and ("," in cell or "." in cell))
    ambiguous = next(filter(is_number, marked), None)
    if ambiguous is None:
        return POINT
    marks = elsewhere()
    return (
        next(iter(marks)) if len(marks) == 1 else _mark_from_context(ambiguous, column, separator)
    )


def _mark_from_context(cell: str, column: Sequence[Cell], separator: str) -> str:
    """The decimal mark for a cell such as 9,068, judged by its column and the file's separator."""
    # Beside whole numbers in the hundreds, three digits after every mark look like thousands.
    has_hundreds = any(
        isinstance(other, str) and _THREE_DIGITS.fullmatch(other) for other in column
    )
    if separator == ";":
        if "," in cell and all("," in str(other) or is_blank(other) for other in column):
            return COMMA
    elif "," in cell:
        if has_hundreds or separator == ",":
            return POINT
    elif not has_hundreds:
        return POINT
    message = Message(
        "'{text}' could mean {whole} or {decimal}; "
        "say whether the decimal mark is a point or a comma.",
        text=cell,
        whole=cell.replace(".", "").replace(",", ""),
        decimal=with_decimal_mark(cell.replace(",", ".")),
    )
    raise InputError(message)
