"""The duration that a rate stands for, in words: 0.05 a day is "20 days"."""

from malaria_desktop.model.inference.rates import rate_units
from malaria_desktop.model.language import tr, tr_model
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model
from malaria_desktop.model.time_unit import DAY, HOUR, MINUTE, MONTH, WEEK, YEAR, duration_factor
from malaria_desktop.model.time_wording import duration_phrase

_DIGITS = 2
# From here on, a number to that many digits reads as 1 or more.
_NEARLY_ONE = 0.995
# The text for a longer duration quotes this limit.
_MAX_YEARS = 1e4
# For a rate per each unit, the units in which its duration may be given, longest first.
_LADDERS = {
    DAY: (YEAR, DAY, HOUR, MINUTE),
    WEEK: (YEAR, WEEK, DAY, HOUR, MINUTE),
    MONTH: (YEAR, MONTH, DAY, HOUR, MINUTE),
    YEAR: (YEAR, MONTH, DAY, HOUR, MINUTE),
}
# A longer unit, such as "deaths per person per day", would leave the duration no room.
_MAX_UNIT_LENGTH = 12
_RATE_UNITS = {
    DAY: Message("1/day"),
    WEEK: Message("1/week"),
    MONTH: Message("1/month"),
    YEAR: Message("1/year"),
}


def duration_text(model: Model, name: str, value: float) -> str:
    """One over `value` as a duration, such as "20 days", or "never" for a rate of 0.

    It is empty if `name` is not a rate per individual, or if `value` is negative.
    """
    rate_unit = rate_units(model).get(name)
    if not rate_unit or value < 0:
        return ""
    if value == 0:
        return tr("never")
    for unit in _LADDERS[rate_unit]:
        count = 1 / value / duration_factor(unit, rate_unit)
        if count > _MAX_YEARS:
            return tr("over 10 000 years")
        if count >= _NEARLY_ONE:
            return duration_phrase(unit, count, _DIGITS)
    return tr("under a minute")


def unit_and_duration(model: Model, name: str, value: float) -> str:
    """The unit of the rate `name`, followed by its duration at `value`: "1/day (20 days)"."""
    unit = tr_model(model.quantities[name].unit).strip()
    if not 0 < len(unit) <= _MAX_UNIT_LENGTH:
        unit = str(_RATE_UNITS[rate_units(model)[name]])
    duration = duration_text(model, name, value)
    return tr("{unit} ({duration})").format(unit=unit, duration=duration) if duration else unit
