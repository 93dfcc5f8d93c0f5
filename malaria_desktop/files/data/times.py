"""The ways in which a table's columns can be read as time."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from malaria_desktop.files.data.columns import Column
from malaria_desktop.files.data.date_styles import (
    Reading,
    evident_order,
    read_column,
)
from malaria_desktop.files.data.dates import (
    month_number,
)
from malaria_desktop.files.data.headings import (
    QUARTER,
    Role,
    names,
    time_kind,
)
from malaria_desktop.files.data.numbers import POINT, parse_cell
from malaria_desktop.files.data.numeric_dates import numbers_as_dates
from malaria_desktop.files.data.options import ReadOptions
from malaria_desktop.files.data.periods import (
    Period,
    first_of_split_year,
    months_from,
    read_label,
)
from malaria_desktop.files.data.year_parts import YearParts, year_parts
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message
from malaria_desktop.model.time_unit import DAY, DAYS_PER_NUMBER, MONTH, WEEK, YEAR
from malaria_desktop.numerics.arrays import Array

_DAYS_PER_QUARTER = 365 / 4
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
        readings: dict[str, Callable[[], TimeColumn]] = {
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
        return readings

    def _with_ends(self, column: Column) -> TimeColumn:
        """A column's times, with periods that last until the dates in any column of ends."""
        times = self._from_column(column)
        if not times.dated or names_end(column.name):
            return times
        for other in (each for each in self._columns if names_end(each.name)):
            if other.holds_dates == column.holds_dates and other.is_numeric == column.is_numeric:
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
        as_dates = numbers_as_dates(known, kind, self._options)
        unit, step = _unit_and_step(self._options.period or kind)
        reading = as_dates or Reading([Period(step * number) for number in known])
        periods = iter(reading.periods)
        with_gaps = [None if number is None else next(periods) for number in numbers]
        times = _by_row((column,), Reading(with_gaps, reading.notes, doubt), column.codes)
        return times if as_dates else replace(times, dated=False, unit=unit)


def names_end(heading: str) -> bool:
    """Whether the heading is one such as "Week ending"."""
    return names(heading, Role.END) and not names(heading, Role.START, Role.STAMP)


def _unit_and_step(kind: str) -> tuple[str, float]:
    """The unit, if any, in which numbers of this kind count, and the days from one to the next."""
    if kind == QUARTER:
        return MONTH, _DAYS_PER_QUARTER
    return kind if kind in (DAY, WEEK, MONTH, YEAR) else "", DAYS_PER_NUMBER.get(kind, 1.0)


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
    kind = column.label_unit
    unit, step = _unit_and_step(kind)
    periods: list[Period | None] = []
    for cell in column.distinct:
        label = read_label(cell, time_kind(column.name))
        # The year 1 is not a leap year, and its first day has the ordinal 1.
        month = months_from(1, month_number(cell) or 0, 1)
        if label and label[0] == kind:
            periods.append(Period(step * label[1], math.nan if kind == DAY else step))
        elif month and not kind:
            periods.append(Period(month.start - 1, month.days))
        else:
            periods.append(None)
    times = _by_row((column,), Reading(periods), column.codes)
    return replace(times, dated=False, unit=unit or DAY)
