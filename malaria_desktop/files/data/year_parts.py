"""Times that are given in several columns: a year, and its quarter, month, week or day."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np

from malaria_desktop.files.data.cells import Cell, forward_filled
from malaria_desktop.files.data.columns import Column
from malaria_desktop.files.data.date_styles import Reading, in_best_calendar
from malaria_desktop.files.data.dates import (
    MAX_DAY_OF_MONTH,
    MAX_WEEK,
    MAX_YEAR,
    MIN_YEAR,
    date_ordinal,
    full_year,
    month_number,
)
from malaria_desktop.files.data.headings import QUARTER, Role, names, time_kind
from malaria_desktop.files.data.numbers import POINT, parse_cell
from malaria_desktop.files.data.periods import (
    DateStyle,
    Period,
    first_of_split_year,
    numbered_period,
    read_label,
)
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message
from malaria_desktop.model.time_unit import DAY, MONTH, WEEK, YEAR
from malaria_desktop.numerics.arrays import Array

# How many of each unit a year can have.
_PER_YEAR = {DAY: 366, WEEK: MAX_WEEK, MONTH: 12, QUARTER: 4}
# The steps from the last month or week of a year to the first.
_WRAPS = {MONTH: {-11}, WEEK: {-51, -52}}

# A row's year, and the numbers of its parts.
_Numbers = tuple[float, ...]


@dataclass(frozen=True)
class YearParts:
    """A column of years, and one that numbers their `unit`, or else those of the month and day."""

    year: Column
    """It has no name if the year is that of the table's title."""
    parts: tuple[Column, ...]
    unit: str

    @property
    def named_columns(self) -> tuple[Column, ...]:
        return (self.year, *self.parts) if self.year.name else self.parts

    def read(self) -> tuple[Reading, Array]:
        """The distinct periods, and the index of each row's."""
        # The year is often written only beside its first month.
        years = forward_filled(self.year.cells)
        codes: dict[tuple[Cell, ...], int] = {}
        rows = zip(years, *(column.cells for column in self.parts), strict=True)
        by_row = np.array([codes.setdefault(cells, len(codes)) for cells in rows])
        numbers = list(map(_numbers_in, codes))
        first = self._first_part([each for each in numbers if each], numbers[by_row[-1]])

        def read(style: DateStyle) -> list[Period | None]:
            return [self._period(each, first or 1, style) if each else None for each in numbers]

        is_weekly = self.unit == WEEK
        found = in_best_calendar(read, DateStyle()) if is_weekly else Reading(read(DateStyle()))
        notes = (*found.notes, *self._notes(first or 1))
        return Reading(found.periods, notes, None if first else self._split_year_error()), by_row

    def _first_part(self, numbers: list[_Numbers], last_row: _Numbers | None) -> float | None:
        """The month or week with which each year begins: 7 in a table from July to June.

        `numbers` are distinct, and in the file's order. The result is None for years such as
        2019/20 whose rows do not show it.
        """
        at_new_years = {new[1] for old, new in pairwise(numbers) if new[0] != old[0]}
        firsts = at_new_years or {each[1] for each in numbers[:1]}
        first = min(firsts) if len(firsts) == 1 else None
        steps = [new[1] - old[1] for old, new in pairwise(numbers) if new[0] == old[0]]
        back = [step for step in steps if step < 0]
        if self.year.holds_split_years:
            # With no step back, the parts may be numbered from a start that is not given.
            return first if 0 < len(back) <= len(steps) / 2 else None
        wraps = _WRAPS.get(MONTH if len(self.parts) > 1 else self.unit, set())
        if not (first and back and set(steps) <= {0, 1, *wraps}):
            return 1
        # One calendar year looks the same if its first place began to report late.
        is_whole = at_new_years or (last_row and last_row[1] == first - 1)
        return first if is_whole and first < MAX_WEEK - 1 else 1

    def _period(self, numbers: _Numbers, first: float, style: DateStyle) -> Period | None:
        year, *parts = numbers
        year = full_year(year) + (parts[0] < first)
        if len(parts) == 1:
            return numbered_period(year, self.unit, parts[0], style)
        start = date_ordinal(year, *parts)
        return Period(start) if start else None

    def _notes(self, first: float) -> Iterator[Message]:
        if not self.year.name:
            yield Message(
                "The year, {year}, was taken from the title.", year=int(self.year.cells[0])
            )
        if first > 1:
            yield Message(
                "Each year runs past December, so its later rows were put in the next one."
            )

    def _split_year_error(self) -> InputError:
        message = Message(
            "it is not clear which rows of '{text}' fall in which calendar year; "
            "give each row its own year.",
            text=str(self.year.sample[0]),
        )
        return InputError(message)


def year_parts(columns: list[Column], title_year: int | None) -> Iterator[YearParts]:
    """Each way in which the columns divide a year, the finest first."""
    year = _year_column(columns, title_year)
    if year is None:
        return
    by_unit: dict[str, Column] = {}
    for column in columns:
        if column is not year and (unit := _part_of_year(column)):
            by_unit.setdefault(unit, column)
    if year.name and not by_unit:
        guesses = ((_unit_by_range(column), column) for column in columns)
        by_unit = {unit: column for unit, column in guesses if unit}
    if DAY in by_unit and MONTH in by_unit and _highest(by_unit[DAY]) <= MAX_DAY_OF_MONTH:
        yield YearParts(year, (by_unit[MONTH], by_unit.pop(DAY)), DAY)
    for unit in _PER_YEAR:
        if unit in by_unit:
            yield YearParts(year, (by_unit[unit],), unit)


def _year_column(columns: list[Column], title_year: int | None) -> Column | None:
    """The column of years, or else one with no name that holds the year in the title."""
    numeric = [column for column in columns if column.is_numeric]
    named = [column for column in numeric if time_kind(column.name) == YEAR]
    split = (column for column in columns if column.holds_split_years)
    unnamed = (
        column
        for column in numeric
        if not names(column.name, Role.COUNT, Role.IDENTIFIER) and column.mostly(_is_year)
    )
    if year := next(chain(named, split, unnamed), None):
        return year
    if title_year is None:
        return None
    return Column("", [float(title_year)] * len(columns[0].cells))


def _part_of_year(column: Column) -> str:
    """The unit in which the column divides a year, if it is one that says so."""
    if column.holds_month_names:
        return MONTH
    if column.label_unit:
        return "" if names(column.name, Role.PLACE) else column.label_unit
    kind = time_kind(column.name)
    if kind not in _PER_YEAR or not column.is_numeric:
        return ""
    fits = column.mostly(lambda cell: (_number_in(cell) or 0) <= _PER_YEAR[kind])
    return kind if fits and _highest(column) <= 2 * _PER_YEAR[kind] else ""


def _unit_by_range(column: Column) -> str:
    """MONTH or WEEK for a column of every number from 1 to 12, 52 or 53, unless named otherwise."""
    units = {12: MONTH, MAX_WEEK - 1: WEEK, MAX_WEEK: WEEK}
    count = len(column.distinct)
    if count not in units or names(
        column.name, Role.COUNT, Role.PLACE, Role.AGE, Role.IDENTIFIER, Role.SUBGROUP
    ):
        return ""
    return units[count] if set(map(_number_in, column.distinct)) == set(range(1, count + 1)) else ""


def _numbers_in(cells: tuple[Cell, ...]) -> _Numbers | None:
    """The numbers in a row's year and its parts, or None if any cannot be read."""
    numbers = [first_of_split_year(cells[0]) or _number_in(cells[0]), *map(_number_in, cells[1:])]
    known = tuple(number for number in numbers if number is not None)
    return known if len(known) == len(cells) else None


def _number_in(cell: Cell) -> float | None:
    """The number in a cell such as 3, "Week 3", "S03" or "March"."""
    label = read_label(cell, WEEK)
    return label[1] if label else month_number(cell) or parse_cell(cell, POINT)


def _highest(column: Column) -> float:
    return max(_number_in(cell) or 0 for cell in column.distinct)


def _is_year(cell: Cell) -> bool:
    return (parse_cell(cell, POINT) or 0) in range(MIN_YEAR, MAX_YEAR + 1)
