"""Data in a saved scene that does not give their unit of time, as in format 1.

Dates, and numbered weeks, months and years, were saved in days whatever the model's unit. A plain
column of numbers, such as t, was saved as it stood. The file does not say which it held, so that is
told from the first row's date and the lengths of the periods.
"""

import math
from dataclasses import replace

from malaria_desktop.model.model import Model
from malaria_desktop.model.observations import Observations, with_time_unit
from malaria_desktop.model.time_unit import DAY, DAYS_PER_NUMBER, MONTH, WEEK

_CALENDAR_MONTHS = {28, 29, 30, 31}


def with_inferred_unit(data: Observations, model: Model) -> Observations:
    """`data` in the model's unit of time. The offset was always in that unit."""
    unit = model.time_unit if model.days_per_unit else ""
    if not data.start and _all_multiples(data.periods, DAYS_PER_NUMBER[MONTH]):
        source, length = MONTH, DAYS_PER_NUMBER[MONTH]
    elif data.start or _counts_days(data.periods):
        source, length = DAY, 1.0
    else:
        return replace(data, time_unit=unit)
    counted = replace(
        data,
        times=tuple(time / length for time in data.times),
        periods=tuple(period / length for period in data.periods),
        time_unit=source,
    )
    return replace(with_time_unit(counted, model.time_unit), offset=data.offset)


def _counts_days(periods: tuple[float, ...]) -> bool:
    """Whether the periods are the days in whole weeks, or in named months."""
    lengths = set(periods)
    named_months = len(lengths) > 1 and lengths <= _CALENDAR_MONTHS
    return named_months or _all_multiples(periods, DAYS_PER_NUMBER[WEEK])


def _all_multiples(periods: tuple[float, ...], length: float) -> bool:
    return all(math.isclose(period, length * round(period / length)) for period in periods)
