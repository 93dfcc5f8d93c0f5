"""Reading numbers as people type them, the same in every locale."""

import math
import re

from malaria_desktop.model import expression
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message
from malaria_desktop.model.parser import parse

# As in 1,000, where the comma could separate thousands or be the decimal mark.
_AMBIGUOUS_COMMA = re.compile(r"(?<![\d.,])[1-9]\d{0,2},\d{3}(?![\deE])")
# The space in 10 000.
_THOUSANDS_SPACE = re.compile(r"(?<=\d)\s(?=\d{3}(?!\d))")
# An error quotes at most this many characters of the input.
_MAX_QUOTED_LENGTH = 40


def parse_number(text: str) -> float:
    """Read 0.25, 0,25, 1e-5, 1/15 or 10 000. A point or a comma is always the decimal mark.

    Raises InputError unless the text is a finite number, or a formula without variables for one.
    """
    _reject_ambiguous_comma(text)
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
    """As much of what was typed as an error repeats."""
    return text.strip()[:_MAX_QUOTED_LENGTH]


def _reject_ambiguous_comma(text: str) -> None:
    if match := _AMBIGUOUS_COMMA.search(text):
        number = match.group()
        message = Message(
            "'{text}' could mean {whole} or {decimal}; type one of those.",
            text=number,
            whole=number.replace(",", ""),
            decimal=number.replace(",", "."),
        )
        raise InputError(message)
