"""Numbers as people type and read them, the same in every locale."""

import math
import re

from malaria_desktop.model import expression
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr

_MAYBE_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2},\d{3}(?![\deE])")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)\s(?=\d{3}(?!\d))")


def parse_number(text: str) -> float:
    """Read 0.25, 0,25, 1e-5, 1/15 or 10 000. A point or a comma is always the decimal mark."""
    if found := _MAYBE_THOUSANDS.search(text):
        message = tr("'{text}' could mean {whole} or {decimal}; type one of those.")
        grouped = found.group()
        raise InputError(
            message.format(text=grouped, whole=grouped.replace(",", ""), decimal=grouped.replace(",", "."))
        )
    try:
        formula = expression.parse(_SPACED_THOUSANDS.sub("", text).replace(",", "."))
    except InputError:
        formula = None
    if formula is None or expression.names_in(formula):
        message = tr("'{text}' is not a number; type one such as 0.25, 0,25, 1e-5 or 1/15.")
        raise InputError(message.format(text=text.strip()[:40]))
    value = expression.evaluate(formula, {})
    if not math.isfinite(value):
        raise InputError(tr("'{text}' has no finite value; type an ordinary number.").format(text=text.strip()[:40]))
    return value + 0.0  # Adding zero turns -0 into 0.


def format_number(value: float, digits: int = 4) -> str:
    """`value` to `digits` significant figures, with whole numbers in full and short exponents."""
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if 10 ** (digits - 1) <= abs(value) < 1e9:
        return f"{value:.0f}"
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value + 0.0:.{digits}g}")


def format_distinct(value: float, landmark: float, digits: int = 3) -> str:
    """Like show_number, with as many more digits as keep `value` from reading as `landmark`."""
    while digits < 12 and value != landmark and format_number(value, digits) == format_number(landmark, digits):
        digits += 1
    return format_number(value, digits)


def format_percent(share: float) -> str:
    if 0 < share < 1e-5:
        return tr("under 0.001%")
    return tr("{number}%").format(number=format_distinct(100 * share, 100, 2))


def format_signed(value: float, digits: int = 3) -> str:
    """With a true minus sign, for text that is only read."""
    return format_number(value, digits).replace("-", "−")
