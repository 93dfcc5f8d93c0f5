"""Numbers in a table, whose decimal mark is decided from the whole file."""

import math
import re
from collections.abc import Sequence

from malaria_desktop.files.data.cells import Cell
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message

POINT, COMMA = "point", "comma"
_BLANKS = {"", "na", "n/a", "n.a.", "nan", "null", "none", "nd", "n.d.", "s/d", "#n/a", "missing"}
_BLANKS |= {"-", "--", "–", "—", ".", "..", "...", "…", "?"}
_PATTERNS = {
    mark: re.compile(
        rf"[-+]?(?:(?:[1-9]\d{{0,2}}(?:[{groups} '’]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}|\d+)"
        rf"(?:[{decimal}]\d*)?|[{decimal}]\d+)"
        r"(?:[eE][-+]?\d+)?(?: ?%)?"
    )
    for mark, decimal, groups in ((POINT, ".", ","), (COMMA, ",", "."))
}


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _BLANKS


def parse_cell(cell: Cell, mark: str) -> float | None:
    """None if the cell is no number when `mark` is the decimal mark."""
    if not isinstance(cell, str):
        return cell
    text = cell.replace("−", "-").removeprefix("'")
    if not _PATTERNS[mark].fullmatch(text) or (mark == COMMA and text.count(",") > 1):
        return None
    value = float(re.sub(r"[,' ’%]" if mark == POINT else r"[.' ’%]", "", text).replace(",", "."))
    return (value / 100 if text.endswith("%") else value) if math.isfinite(value) else None


def is_number(cell: Cell) -> bool:
    return parse_cell(cell, POINT) is not None or parse_cell(cell, COMMA) is not None


def decimal_mark(columns: Sequence[Sequence[Cell]], separator: str) -> str:
    """It raises where 9,068 or 9.068 could be either nine or nine thousand."""
    proof: dict[str, str] = {}
    doubtful: list[tuple[str, Sequence[Cell]]] = []
    for column in columns:
        for cell in {
            cell: None for cell in column if isinstance(cell, str) and ("," in cell or "." in cell)
        }:
            point, comma = parse_cell(cell, POINT), parse_cell(cell, COMMA)
            if (point is None) != (comma is None):
                proof.setdefault(COMMA if point is None else POINT, cell)
            elif point != comma:
                doubtful.append((cell, column))
    if len(proof) > 1:
        message = Message(
            "mixes decimal marks, as in {point} and {comma}; use one kind throughout.", **proof
        )
        raise InputError(message)
    if proof or not doubtful:
        return next(iter(proof), POINT)
    cell, column = doubtful[0]
    # Beside whole numbers in the hundreds, exactly three digits after every mark look like thousands.
    counts = any(isinstance(other, str) and re.fullmatch(r"\d{3}", other) for other in column)
    if separator != ";" and (counts or separator == ",") == ("," in cell):
        return POINT
    if separator == "," and not counts:
        return POINT
    if (
        separator == ";"
        and "," in cell
        and all("," in str(other) or is_blank(other) for other in column)
    ):
        return COMMA
    message = Message(
        "'{text}' could mean {whole} or {decimal}; say whether the decimal mark is a point or a comma.",
        text=cell,
        whole=re.sub("[.,]", "", cell),
        decimal=cell.replace(",", "."),
    )
    raise InputError(message)
