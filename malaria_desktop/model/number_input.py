"""Reading numbers as people type them."""

import math
import re

from malaria_desktop.model import expression
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import current_language
from malaria_desktop.model.messages import Message
from malaria_desktop.model.parser import parse

# As in 1,000 or 1.000, where the mark could separate thousands or be the decimal mark.
_GROUPED = re.compile(r"(?<![\d.,])([1-9]\d{0,2})([.,])(\d{3})(?![\deE])")
# The space in 10 000.
_THOUSANDS_SPACE = re.compile(r"(?<=\d)\s(?=\d{3}(?!\d))")
# An error quotes at most this many characters of the input.
_MAX_QUOTED_LENGTH = 40


def parse_field(text: str) -> float:
    """Read a field of the window, in which numbers are shown with the language's decimal mark."""
    return parse_number(text, current_language().decimal_mark)


def parse_number(text: str, usual_mark: str = ".") -> float:
    """Read 0.25, 0,25, 1e-5, 1/15 or 10 000. A point or a comma is always the decimal mark.

    Raises InputError unless the text is a finite number, or a formula without variables for one.
    It also refuses a mark other than `usual_mark` where that could separate thousands.
    """
    _reject_ambiguous_mark(text, usual_mark)
    try:
        formula = parse(_THOUSANDS_SPACE.sub("", text).replace(",", "."))
    except InputError:
        formula = None
    quoted = quoted_input(text)
    if formula is None or expression.names_in(formula):
        message = Message(
            "'{text}' is not a number; type one such as 0.25, 0,25, 1e-5 or 1/15.", text=quoted
        )
        raise InputError(message)
    value = expression.evaluate(formula, {})
    if not math.isfinite(value):
        message = Message("'{text}' has no finite value; type an ordinary number.", text=quoted)
        raise InputError(message)
    return value + 0.0  # Adding zero turns -0 into 0.


def quoted_input(text: str) -> str:
    """The part of a typed text or of a cell that an error quotes."""
    return text.strip()[:_MAX_QUOTED_LENGTH]


def _reject_ambiguous_mark(text: str, usual_mark: str) -> None:
    for before, mark, after in _GROUPED.findall(text):
        if mark != usual_mark:
            message = Message(
                "'{text}' could mean {whole} or {decimal}; type one of those.",
                text=before + mark + after,
                whole=before + after,
                decimal=before + usual_mark + after,
            )
            raise InputError(message)
