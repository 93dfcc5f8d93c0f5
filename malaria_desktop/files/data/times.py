"""The ways in which a table's columns can be read as time."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from statistics import median_low

import numpy as np

from malaria_desktop.files.data.columns import Column
from malaria_desktop.files.data.date_styles import (
    Reading,
    evident_order,
    read_column,
)
from malaria_desktop.files.data.dates import (
    MAX_WEEK,
    MAX_YEAR,
    MIN_YEAR,
    date_ordinal,
    from_decimal_years,
    month_number,
)
from malaria_desktop.files.data.headings import (
    DATE,
    PLAIN_TIME,
    QUARTER,
    STEP,
    TIME,
    Role,
    names,
    time_kind,
)
from malaria_desktop.files.data.numbers import POINT, parse_cell
from malaria_desktop.files.data.options import ReadOptions
from malaria_desktop.files.data.periods import (
    DateStyle,
    Period,
    first_of_split_year,
    months_from,
    numbered_period,
    read_label,
    read_period,
)
from malaria_desktop.files.data.year_parts import YearParts, year_parts
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message
from malaria_desktop.model.time_unit import DAY, DAYS_PER_NUMBER, MONTH, WEEK, YEAR
from malaria_desktop.numerics.arrays import Array

_DAYS_PER_QUARTER = 365 / 4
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
_UNREAD = Period(math.nan)


@dataclass(frozen=True, eq=False)
class TimeColumn:
    """The time of every row, as read from one column or from several together."""

    columns: tuple[Column, ...]
    starts: Array
    """In days. It is NaN where a row's time cannot be read."""
    days: Array
    """The length of each row's period. It is NaN where the row does not say."""
    dated: bool = True
    """Whether `starts` are the ordinals of calendar dates, or else count from an arbitrary zero."""
    unit: str = DAY
    """What the column counts: DAY for dates too, or empty for numbers that have no unit."""
    notes: tuple[Message, ...] = ()
    doubt: InputError | None = None
    """The error to raise if this reading is used, since the user must settle something first."""


class TimeReader:
    """The readings of a table's time. `decimal_mark` gives a numeric column's, or may raise."""

    def __init__(
        self,
        columns: list[Column],
        options: ReadOptions,
        decimal_mark: Callable[[Column], str],
        title_year: int | None,
    ) -> None:
        self._columns = columns
        self._options = options
        self._decimal_mark = decimal_mark
        self._title_year = title_year

    def readings(self) -> dict[str, Callable[[], TimeColumn]]:
        """For each way to read the time, its name and a function that reads it; finest first."""
        columns = sorted(self._columns, key=lambda column: names_end(column.name))
        readings = {
            column.name: partial(self._with_ends, column)
            for column in columns
            if column.holds_dates and not column.holds_split_years
        }
        for parts in year_parts(self._columns, self._title_year):
            name = " + ".join(column.name for column in parts.named_columns)
            readings.setdefault(name, partial(_from_parts, parts))
        for column in sorted(columns, key=lambda column: not time_kind(column.name)):
            if column.holds_month_names or column.label_unit:
                readings.setdefault(column.name, partial(_from_labels, column))
            elif column.is_numeric or column.holds_split_years:
                readings.setdefault(column.name, partial(self._with_ends, column))
        return dict(readings)

    def _with_ends(self, column: Column) -> TimeColumn:
        """A column's times, with periods that last until the dates in any column of ends."""
        times = self._from_column(column)
        if not times.dated or names_end(column.name):
            return times
        for other in self._columns:
            if names_end(other.name) and (other.holds_dates, other.is_numeric) == (
                column.holds_dates,
                column.is_numeric,
            ):
                ends = self._from_column(other)
                days = ends.starts + np.nan_to_num(ends.days, nan=1.0) - times.starts
                if ends.dated and not ends.doubt and (days > 0).mean() > 0.5:
                    days = np.where(days > 0, days, times.days)
                    return replace(times, columns=(column, other), days=days)
        return times

    def _from_column(self, column: Column) -> TimeColumn:
        if not column.holds_dates:
            return self._from_numbers(column)
        if column.holds_split_years:
            return _from_split_years(column)
        unit = self._options.period or time_kind(column.name)
        reading = read_column(column.distinct, self._options.dates, unit)
        if reading.doubt:
            # Another column, such as that of the periods' ends, may show which comes first.
            samples = [cell for each in self._columns if each.holds_dates for cell in each.sample]
            if order := evident_order(samples):
                reading = read_column(column.distinct, order, unit)
        return _by_row((column,), reading, column.codes)

    def _from_numbers(self, column: Column) -> TimeColumn:
        """Times from a numeric column. Its heading and its range decide what the numbers mean."""
        mark, doubt = POINT, None
        try:
            mark = self._decimal_mark(column)
        except InputError as error:
            doubt = error
        numbers = [parse_cell(cell, mark) for cell in column.distinct]
        known = [number for number in numbers if number is not None] or [0.0]
        kind = time_kind(column.name)
        reading = self._numbers_as_dates(column, known, kind)
        unit = DAY
        if reading is None:
            unit = self._options.period or kind
            step = _DAYS_PER_QUARTER if unit == QUARTER else DAYS_PER_NUMBER.get(unit, 1.0)
            unit = MONTH if unit == QUARTER else unit if unit in (DAY, WEEK, MONTH, YEAR) else ""
        periods = iter(reading.periods if reading else (Period(step * each) for each in known))
        with_gaps = [None if number is None else next(periods) for number in numbers]
        times = _by_row(
            (column,), Reading(with_gaps, reading.notes if reading else ()), column.codes
        )
        return replace(times, dated=reading is not None, unit=unit, doubt=doubt)

    def _numbers_as_dates(self, column: Column, numbers: list[float], kind: str) -> Reading | None:
        """The periods of numbers such as 1994, 1994.083, 199401, 19940131 or a serial date."""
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
            return read_column(numbers, self._options.dates, self._options.period or kind)
        elif _are_years(numbers, kind):
            if periods := _without_points(numbers):
                return read_column(periods, self._options.dates, self._options.period or kind)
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


def names_end(heading: str) -> bool:
    """Whether the heading is one such as "Week ending"."""
    return names(heading, Role.END) and not names(heading, Role.START, Role.STAMP)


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


def _by_row(columns: tuple[Column, ...], reading: Reading, codes: Array) -> TimeColumn:
    """The time of each row, which is that of the distinct cell with the row's code."""
    starts, days = np.array([period or _UNREAD for period in reading.periods], float)[codes].T
    return TimeColumn(columns, starts, days, notes=reading.notes, doubt=reading.doubt)


def _from_split_years(column: Column) -> TimeColumn:
    """Years such as 2019/20, each as the calendar year in which it begins."""
    years = list(map(first_of_split_year, column.distinct))
    gaps = np.diff(sorted({year for year in years if year}))
    # In 2019-2020, 2021-2022 and so on, each is two whole years.
    months = 24 if set(gaps) == {2} else 12
    periods = [months_from(year, 1, months) if year else None for year in years]
    note = Message(
        "'{text}' does not say in which month its year begins, so January was taken.",
        text=str(column.sample[0]),
    )
    return _by_row((column,), Reading(periods, (note,)), column.codes)


def _from_parts(parts: YearParts) -> TimeColumn:
    return _by_row(parts.named_columns, *parts.read())


def _from_labels(column: Column) -> TimeColumn:
    """Times since the start of a year that is not known, from month names or from "Week 3"."""
    unit = column.label_unit
    step = _DAYS_PER_QUARTER if unit == QUARTER else DAYS_PER_NUMBER.get(unit, 1.0)
    periods: list[Period | None] = []
    for cell in column.distinct:
        label = read_label(cell, time_kind(column.name))
        # The year 1 is not a leap year, and its first day has the ordinal 1.
        month = months_from(1, month_number(cell) or 0, 1)
        if label and label[0] == unit:
            periods.append(Period(step * label[1], math.nan if unit == DAY else step))
        else:
            periods.append((month and not unit and Period(month.start - 1, month.days)) or None)
    times = _by_row((column,), Reading(periods), column.codes)
    return replace(times, dated=False, unit=MONTH if unit == QUARTER else unit or DAY)
