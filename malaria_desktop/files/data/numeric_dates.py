"""Dates and periods that are written as one number."""

from statistics import median_low

import numpy as np

from malaria_desktop.files.data.date_styles import Reading, read_column
from malaria_desktop.files.data.dates import (
    MAX_WEEK,
    MAX_YEAR,
    MIN_YEAR,
    date_ordinal,
    from_decimal_years,
)
from malaria_desktop.files.data.headings import DATE, PLAIN_TIME, STEP, TIME
from malaria_desktop.files.data.options import ReadOptions
from malaria_desktop.files.data.periods import DateStyle, Period, numbered_period, read_period
from malaria_desktop.model.time_unit import DAY, YEAR

# One number that is no year is taken for a mistake among at least this many that are.
_MIN_YEARS = 3
# The ranges of dates that are written as one number: 19940131, 1994031 with the day of the year,
# or 199401 for a month or a week.
_MIN_YYYYMMDD = MIN_YEAR * 10_000 + 1_01
_MAX_YYYYMMDD = MAX_YEAR * 10_000 + 12_31
_MIN_YYYYDDD = MIN_YEAR * 1000 + 1
_MAX_YYYYDDD = MAX_YEAR * 1000 + 366
_MIN_YYYYMM = MIN_YEAR * 100 + 1
_MAX_YYYYWW = MAX_YEAR * 100 + MAX_WEEK
# A spreadsheet's serial dates count days from 30 December 1899, which has this ordinal.
_SPREADSHEET_EPOCH = 693_594
# Serial dates are recognised from 1927 to 2119.
_MIN_SERIAL_DATE = 10_000
_MAX_SERIAL_DATE = 80_000


def numbers_as_dates(numbers: list[float], kind: str, options: ReadOptions) -> Reading | None:
    """The periods of numbers such as 1994, 1994.083, 199401, 19940131 or a serial date.

    `kind` is the kind of time that their heading names. The result is None if they are no dates.
    """
    # The median is not swayed by a mistyped cell, which is then reported as such.
    usual = median_low(numbers)
    if _MIN_YYYYMMDD <= usual <= _MAX_YYYYMMDD and kind != PLAIN_TIME:
        starts = [date_ordinal(n // 10_000, n // 100 % 100, n % 100) for n in numbers]
    elif _MIN_YYYYDDD <= usual <= _MAX_YYYYDDD and kind in (DATE, DAY):
        days = (numbered_period(n // 1000, DAY, n % 1000, DateStyle()) for n in numbers)
        return Reading(list(days))
    elif kind in (PLAIN_TIME, STEP, DAY):
        return None
    elif _MIN_YYYYMM <= usual <= _MAX_YYYYWW and min(numbers) > MAX_YEAR:
        return read_column(numbers, options.dates, options.period or kind)
    elif _are_years(numbers, kind):
        if periods := _without_points(numbers):
            return read_column(periods, options.dates, options.period or kind)
        if all(number % 1 == 0 for number in numbers):
            return Reading([read_period(number, DateStyle()) for number in numbers])
        starts = from_decimal_years(numbers)
    elif (
        kind not in ("", TIME)
        and _MIN_SERIAL_DATE < min(numbers) <= max(numbers) < _MAX_SERIAL_DATE
    ):
        starts = [number + _SPREADSHEET_EPOCH for number in numbers]
    else:
        return None
    return Reading([Period(start) if start else None for start in starts])


def _are_years(numbers: list[float], kind: str) -> bool:
    """Whether they are all years, but for mistyped ones under a time's heading."""
    others = [number for number in numbers if not MIN_YEAR <= number <= MAX_YEAR]
    if kind == YEAR:
        return len(others) < len(numbers) / 2
    return not others or (kind != "" and len(others) == 1 and len(numbers) > _MIN_YEARS)


def _without_points(years: list[float]) -> list[float]:
    """201909, 201910 and so on for 2019.09, 2019.10, or nothing if they are decimal years."""
    numbers = [round(100 * year, 6) for year in years]
    steps = np.diff(sorted(set(numbers)))
    are_numbered = all(number % 100 in range(1, MAX_WEEK + 1) for number in numbers)
    return numbers if are_numbered and np.count_nonzero(steps == 1) > len(steps) / 2 else []
