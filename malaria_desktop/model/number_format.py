"""Writing numbers for people to read, the same in every locale."""

import math
import re

from malaria_desktop.model.language import tr


def format_number(value: float, digits: int = 4) -> str:
    """`value` to `digits` significant figures, with whole numbers in full and short exponents."""
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if 10 ** (digits - 1) <= abs(value) < 1e9:
        return f"{value:.0f}"
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value + 0.0:.{digits}g}")


def format_distinct(value: float, landmark: float, digits: int = 3) -> str:
    """Like show_number, with as many more digits as keep `value` from reading as `landmark`."""
    while (
        digits < 12
        and value != landmark
        and format_number(value, digits) == format_number(landmark, digits)
    ):
        digits += 1
    return format_number(value, digits)


def format_percent(share: float) -> str:
    if 0 < share < 1e-5:
        return tr("under 0.001%")
    return tr("{number}%").format(number=format_distinct(100 * share, 100, 2))


def format_signed(value: float, digits: int = 3) -> str:
    """With a true minus sign, for text that is only read."""
    return format_number(value, digits).replace("-", "−")
