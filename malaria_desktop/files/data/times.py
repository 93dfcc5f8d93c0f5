"""The ways in which a table's columns can be read as time."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from statistics import median_low

import numpy as np

from malaria_desktop.files.data.cells import Cell
from malaria_desktop.files.data.columns import Column
from malaria_desktop.files.data.date_styles import (
    Reading,
    evident_order,
    in_best_calendar,
    read_column,
)
from malaria_desktop.files.data.dates import (
    MAX_WEEK,
    MAX_YEAR,
    MIN_YEAR,
    date_ordinal,
    from_decimal_years,
    full_year,
    month_number,
)
from malaria_desktop.files.data.headings import (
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
    months_from,
    numbered_period,
    read_label,
    read_period,
)
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message
from malaria_desktop.model.time_unit import DAY, DAYS_PER_NUMBER, MONTH, WEEK, YEAR
from malaria_desktop.numerics.arrays import Array

_DAYS_PER_QUARTER = 365 / 4
_MAX_DAY_OF_MONTH = 31
# One number that is no year is taken for a mistake among at least this many that are.
_MIN_YEARS = 3
# How many of each unit a year can have.
_PER_YEAR = {DAY: 366, WEEK: MAX_WEEK, MONTH: 12, QUARTER: 4}
# The ranges of dates that are written as one number: 19940131, or 199401 for a month or a week.
_MIN_YYYYMMDD = MIN_YEAR * 10_000 + 1_01
_MAX_YYYYMMDD = MAX_YEAR * 10_000 + 12_31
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
            if column.holds_dates
        }
        for parts, unit in self._calendar_parts():
            name = " + ".join(column.name for column in parts if column.name)
            readings.setdefault(name, partial(self._from_parts, parts, unit))
        for column in sorted(columns, key=lambda column: not time_kind(column.name)):
            if column.holds_month_names or column.label_unit:
                readings.setdefault(column.name, partial(_from_labels, column))
            elif column.is_numeric:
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
        unit = self._options.period or time_kind(column.name)
        reading = read_column(column.distinct, self._options.dates, unit)
        if reading.doubt:
            # Another column, such as that of the periods' ends, may show which comes first.
            samples = [cell for each in self._columns if each.holds_dates for cell in each.sample]
            if order := evident_order(samples):
                reading = read_column(column.distinct, order, unit)
        return _by_row((column,), reading, column.codes)

    def _calendar_parts(self) -> Iterator[tuple[tuple[Column, ...], str]]:
        """Each set of a year's column and those that divide the year, with the unit of the last."""
        year = self._year_column()
        if year is None:
            return
        by_unit: dict[str, Column] = {}
        for column in self._columns:
            if column is not year and (unit := _part_of_year(column)):
                by_unit.setdefault(unit, column)
        if year.name and not by_unit:
            guesses = ((_unit_by_range(column), column) for column in self._columns)
            by_unit = {unit: column for unit, column in guesses if unit}
        if DAY in by_unit and MONTH in by_unit and _highest(by_unit[DAY]) <= _MAX_DAY_OF_MONTH:
            yield (year, by_unit[MONTH], by_unit.pop(DAY)), DAY
        for unit in _PER_YEAR:
            if unit in by_unit:
                yield (year, by_unit[unit]), unit

    def _year_column(self) -> Column | None:
        """The column of years, or else one with no name that holds the year in the title."""
        numeric = [column for column in self._columns if column.is_numeric]
        named = [column for column in numeric if time_kind(column.name) == YEAR]
        unnamed = (
            column
            for column in numeric
            if not names(column.name, Role.COUNT, Role.IDENTIFIER) and column.mostly(_is_year)
        )
        if year := next(chain(named, unnamed), None):
            return year
        if self._title_year is None:
            return None
        return Column("", [float(self._title_year)] * len(self._columns[0].cells))

    def _from_parts(self, parts: tuple[Column, ...], unit: str) -> TimeColumn:
        """Periods from a year and its numbered `unit`, or dates from a year, a month and a day."""
        year: Cell = ""
        # The year is often written only beside its first month.
        years = [year := (year if cell == "" else cell) for cell in parts[0].cells]
        codes: dict[tuple[Cell, ...], int] = {}
        rows = zip(years, *(column.cells for column in parts[1:]), strict=True)
        by_row = np.array([codes.setdefault(cells, len(codes)) for cells in rows])
        numbers = [[_number_in(cell) for cell in cells] for cells in codes]

        def read(style: DateStyle) -> list[Period | None]:
            return [_period_of_parts(each, unit, style) for each in numbers]

        periods = (
            in_best_calendar(read, DateStyle()) if unit == WEEK else Reading(read(DateStyle()))
        )
        times = _by_row(tuple(column for column in parts if column.name), periods, by_row)
        if parts[0].name:
            return times
        note = Message("The year, {year}, was taken from the title.", year=self._title_year or 0)
        return replace(times, notes=(*times.notes, note))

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
        elif kind in (PLAIN_TIME, STEP, DAY):
            return None
        elif _MIN_YYYYMM <= usual <= _MAX_YYYYWW and min(numbers) > MAX_YEAR:
            return read_column(numbers, self._options.dates, self._options.period or kind)
        elif _are_years(numbers, kind):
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


def _by_row(columns: tuple[Column, ...], reading: Reading, codes: Array) -> TimeColumn:
    """The time of each row, which is that of the distinct cell with the row's code."""
    starts, days = np.array([period or _UNREAD for period in reading.periods], float)[codes].T
    return TimeColumn(columns, starts, days, notes=reading.notes, doubt=reading.doubt)


def _from_labels(column: Column) -> TimeColumn:
    """Times since the start of a year that is not known, from month names or from "Week 3"."""
    unit = column.label_unit
    step = _DAYS_PER_QUARTER if unit == QUARTER else DAYS_PER_NUMBER.get(unit, 1.0)
    periods: list[Period | None] = []
    for cell in column.distinct:
        label = read_label(cell)
        # The year 1 is not a leap year, and its first day has the ordinal 1.
        month = months_from(1, month_number(cell) or 0, 1)
        if label and label[0] == unit:
            periods.append(Period(step * label[1], math.nan if unit == DAY else step))
        else:
            periods.append((month and not unit and Period(month.start - 1, month.days)) or None)
    times = _by_row((column,), Reading(periods), column.codes)
    return replace(times, dated=False, unit=MONTH if unit == QUARTER else unit or DAY)


def _part_of_year(column: Column) -> str:
    """The unit in which the column divides a year, if it is one that says so."""
    if column.holds_month_names:
        return MONTH
    if column.label_unit:
        return "" if names(column.name, Role.PLACE) else column.label_unit
    kind = time_kind(column.name)
    if kind not in _PER_YEAR or not column.is_numeric:
        return ""
    return (
        kind
        if column.mostly(lambda cell: (_number_in(cell) or 0) <= _PER_YEAR[kind])
        and _highest(column) <= 2 * _PER_YEAR[kind]
        else ""
    )


def _unit_by_range(column: Column) -> str:
    """MONTH or WEEK for a column of every number from 1 to 12, 52 or 53, unless named otherwise."""
    units = {12: MONTH, MAX_WEEK - 1: WEEK, MAX_WEEK: WEEK}
    count = len(column.distinct)
    if count not in units or names(
        column.name, Role.COUNT, Role.PLACE, Role.AGE, Role.IDENTIFIER, Role.SUBGROUP
    ):
        return ""
    return units[count] if set(map(_number_in, column.distinct)) == set(range(1, count + 1)) else ""


def _period_of_parts(numbers: list[float | None], unit: str, style: DateStyle) -> Period | None:
    known = [number for number in numbers if number is not None]
    if len(known) < len(numbers):
        return None
    year, *parts = known
    if len(parts) == 1:
        return numbered_period(full_year(year), unit, parts[0], style)
    start = date_ordinal(full_year(year), *parts)
    return Period(start) if start else None


def _number_in(cell: Cell) -> float | None:
    """The number in a cell such as 3, "Week 3" or "March"."""
    label = read_label(cell)
    return label[1] if label else month_number(cell) or parse_cell(cell, POINT)


def _highest(column: Column) -> float:
    return max(_number_in(cell) or 0 for cell in column.distinct)


def _is_year(cell: Cell) -> bool:
    return (parse_cell(cell, POINT) or 0) in range(MIN_YEAR, MAX_YEAR + 1)
