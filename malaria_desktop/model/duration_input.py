"""Reading a typed value that may be a duration, such as "3 weeks"."""

import math
import re

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message
from malaria_desktop.model.number_input import parse_field, quoted_input
from malaria_desktop.model.time_unit import duration_factor, duration_unit

_NUMBER_AND_WORD = re.compile(r"(?P<number>[\W\deE]*[\d.,)])\s*(?P<word>[^\W\d_]+)\.?\s*")


def parse_value(text: str, rate_unit: str | None) -> float:
    """Read a number as parse_field does, or a duration as the rate that is one over it.

    `rate_unit` is the unit of time that the rate is per, or None for a value that is no rate.
    Raises InputError if the text is neither, or is a duration that gives no rate.
    """
    match = _NUMBER_AND_WORD.fullmatch(text)
    unit = duration_unit(match["word"]) if match else None
    if not match or not (unit or rate_unit):
        return parse_field(text)
    quoted = quoted_input(text)
    if not unit:
        problem = Message(
            "'{text}' is not a number or a duration; type one such as 0.05, 20 days or 3 weeks.",
            text=quoted,
        )
    elif not rate_unit:
        problem = Message(
            "'{text}' is a duration, which only the field of a rate takes; type a plain number.",
            text=quoted,
        )
    elif (duration := parse_field(match["number"]) * duration_factor(unit, rate_unit)) <= 0:
        problem = Message("'{text}' gives no rate; type a duration of more than 0.", text=quoted)
    elif not 0 < 1 / duration < math.inf:
        problem = Message("'{text}' gives no rate; type an ordinary duration.", text=quoted)
    else:
        return 1 / duration
    raise InputError(problem)
