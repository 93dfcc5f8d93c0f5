"""Reading numbers as people type them, the same in every locale."""

import math
import re

from malaria_desktop.model import expression
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message

_MAYBE_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2},\d{3}(?![\deE])")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)\s(?=\d{3}(?!\d))")


def parse_number(text: str) -> float:
    """Read 0.25, 0,25, 1e-5, 1/15 or 10 000. A point or a comma is always the decimal mark."""
    if found := _MAYBE_THOUSANDS.search(text):
        grouped = found.group()
        message = Message(
            "'{text}' could mean {whole} or {decimal}; type one of those.",
            text=grouped,
            whole=grouped.replace(",", ""),
            decimal=grouped.replace(",", "."),
        )
        raise InputError(message)
    try:
        formula = expression.parse(_SPACED_THOUSANDS.sub("", text).replace(",", "."))
    except InputError:
        formula = None
    if formula is None or expression.names_in(formula):
        message = Message(
            "'{text}' is not a number; type one such as 0.25, 0,25, 1e-5 or 1/15.",
            text=text.strip()[:40],
        )
        raise InputError(message)
    value = expression.evaluate(formula, {})
    if not math.isfinite(value):
        raise InputError(
            Message(
                "'{text}' has no finite value; type an ordinary number.", text=text.strip()[:40]
            )
        )
    return value + 0.0  # Adding zero turns -0 into 0.
