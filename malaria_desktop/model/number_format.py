"""Writing numbers for people to read, with the language's decimal mark."""

import math
import re
from collections.abc import Iterable

from malaria_desktop.model.language import current_language, tr

# From this size on, a number is written with an exponent instead of in full.
_EXPONENT_THRESHOLD = 1e9
# The most significant figures that are spent on telling two numbers apart.
_MAX_DISTINCT_DIGITS = 12
# A smaller share is not written as a number. The text in format_percent quotes this limit.
_MIN_WRITTEN_SHARE = 1e-5


def format_number(value: float, digits: int = 4) -> str:
    """`value` to `digits` significant figures, with whole numbers in full and short exponents."""
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if 10 ** (digits - 1) <= abs(value) < _EXPONENT_THRESHOLD:
        return f"{value:.0f}"
    text = f"{value + 0.0:.{digits}g}"  # Adding zero turns -0 into 0.
    # The exponent loses its plus sign and leading zeros.
    return with_decimal_mark(re.sub(r"e\+?(-?)0*", r"e\1", text) if "e" in text else text)


def with_decimal_mark(number: str) -> str:
    """A number as Python writes it, with the language's decimal mark in place of the point."""
    return number.replace(".", current_language().decimal_mark)


def list_separator() -> str:
    """What stands between items that may hold numbers: a comma, unless that is the decimal mark."""
    return "; " if current_language().decimal_mark == "," else ", "


def join_list(items: Iterable[str]) -> str:
    """The items in one line, with `list_separator` between them."""
    return list_separator().join(items)


def round_as_formatted(value: float, digits: int = 4) -> float:
    """The number that format_number writes for `value`."""
    return float(format_number(value, digits).replace(",", ".").replace("∞", "inf"))


def format_distinct(value: float, reference: float, digits: int = 3) -> str:
    """Like format_number, with as many more digits as keep `value` from reading as `reference`."""
    while (
        digits < _MAX_DISTINCT_DIGITS
        and value != reference
        and format_number(value, digits) == format_number(reference, digits)
    ):
        digits += 1
    return format_number(value, digits)


def format_percent(share: float) -> str:
    """`share` as a percentage to two figures, or more if it would wrongly read as 100%."""
    if 0 < share < _MIN_WRITTEN_SHARE:
        return tr("under 0.001%")
    return tr("{number}%").format(number=format_distinct(100 * share, reference=100, digits=2))


def format_signed(value: float, digits: int = 3) -> str:
    """Like format_number, with a typographic minus sign, for text that is only read."""
    return format_number(value, digits).replace("-", "−")
