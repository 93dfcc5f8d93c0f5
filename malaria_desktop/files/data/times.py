"""The ways in which a table's columns can be read as time."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from malaria_desktop.files.data.cells import Cell
from malaria_desktop.files.data.dates import (
    MAX_WEEK,
    MAX_YEAR,
    MIN_YEAR,
    date_ordinal,
    fold_text,
    from_decimal_years,
    full_year,
    is_date,
    month_number,
    read_dates,
    week_ordinal,
)
from malaria_desktop.files.data.numbers import POINT, is_blank, is_number, parse_cell
from malaria_desktop.model.time_unit import DAY, MONTH, WEEK, YEAR

# For each kind of time, the words that name it in a heading. The first kind that matches is taken.
_HEADING_WORDS = {
    YEAR: "year years yr yrs ano anos anio anios anno annee annees jahr jahre",
    MONTH: "month months mes meses mois monat monate",
    WEEK: "week weeks wk epiweek semana semanas semaine semaines woche wochen",
    DAY: "day days dia dias jour jours tag tage",
    "t": "t",
    "date": "date fecha data datum",
    "time": "time tiempo tempo temps zeit period",
}
# With one of these, as in "Cases per week", a heading names a count and not a time.
_COUNT_WORDS = {"per", "por", "par", "cases", "casos"}
# A length of time, as in the age group "Under 5 years", does not make a heading name the time.
_DURATION = re.compile(r"\d ?(years|yrs|anos|anios|annees|jahre|months|meses|monate)\b")
_WORD = re.compile(r"[a-z]+")

DAYS_PER_NUMBER = {YEAR: 365.0, MONTH: 365 / 12, WEEK: 7.0}
"""The days that a numbered year, month or week stands for. Any other number stands for one."""
_DAYS_OF_MONTH = range(1, 32)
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

# What a column holds is judged from at most this many of its cells.
_SAMPLE_SIZE = 200


@dataclass(frozen=True)
class TimeColumn:
    """The time of every row, as read from one column or from several together."""

    columns: tuple[str, ...]
    days: list[float | None]
    """None where a row's time cannot be read."""
    dated: bool
    """Whether `days` are the ordinals of calendar dates, or else count from an arbitrary zero."""
    unit: str = DAY
    """What the column counts: DAY for dates too, or empty for numbers that have no unit."""


def time_kind(heading: str) -> str:
    """The kind of time that a heading names: "week" for "Time (weeks)", "" for "Cases per week"."""
    words = _WORD.findall(_DURATION.sub("", fold_text(heading)))
    if _COUNT_WORDS.intersection(words):
        return ""
    # A lone t is time, but not the t in I_t.
    words = [word for word in words if word != "t" or words[0] == "t"]
    for kind, names in _HEADING_WORDS.items():
        if set(names.split()).intersection(words):
            return kind
    return ""


def time_readers(
    columns: Mapping[str, list[Cell]], mark: str, order: str
) -> dict[str, Callable[[], TimeColumn]]:
    """For each way to read the time, its name and a function that reads it; the likeliest first.

    `mark` is the decimal mark, and `order` is that of day and month, as in `read_dates`. Reading is
    put off because it may raise InputError, which matters only for the way that is chosen.
    """
    numeric = [name for name, cells in columns.items() if mostly(cells, is_number)]
    readers: dict[str, Callable[[], TimeColumn]] = {}
    for name, cells in columns.items():
        if mostly(cells, is_date):
            readers[name] = partial(_from_dates, name, cells, order)
    readers |= _calendar_readers(columns, numeric, mark)
    for name in sorted(numeric, key=lambda name: not time_kind(name)):
        numbers = [parse_cell(cell, mark) for cell in columns[name]]
        readers[name] = partial(_from_numbers, name, numbers)
    return readers


def mostly(cells: Sequence[Cell], test: Callable[[Cell], object]) -> bool:
    """Whether more than half of a sample of the cells that are not blank pass `test`."""
    stride = 1 + len(cells) // _SAMPLE_SIZE
    sample = [cell for cell in cells[::stride] if not is_blank(cell)]
    if not sample:
        sample = [cell for cell in cells if not is_blank(cell)][:_SAMPLE_SIZE]
    return sum(bool(test(cell)) for cell in sample) > len(sample) / 2


def _calendar_readers(
    columns: Mapping[str, list[Cell]], numeric: list[str], mark: str
) -> dict[str, Callable[[], TimeColumn]]:
    """A reader for separate columns of years and months or weeks, or for month names, if any."""
    # Reversed, so that the first column of each kind is the one that stays.
    by_kind = {time_kind(name): name for name in reversed(numeric)}
    with_month_names = (name for name, cells in columns.items() if mostly(cells, month_number))
    month = next(with_month_names, by_kind.get(MONTH))
    year = by_kind.get(YEAR)
    if month and not year:
        year = next((name for name in numeric if mostly(columns[name], _is_year)), None)
    week = by_kind.get(WEEK)
    day = by_kind.get(DAY)

    parts: tuple[str, ...]
    if year and month:
        parts = (year, month)
        if day and all(_fits_day_of_month(cell, mark) for cell in columns[day]):
            parts = (year, month, day)
        return {" + ".join(parts): partial(_from_parts, columns, parts, mark, date_ordinal)}
    if year and week:
        parts = (year, week)
        return {" + ".join(parts): partial(_from_parts, columns, parts, mark, week_ordinal)}
    if month and month not in numeric:
        return {month: partial(_from_month_names, month, columns[month])}
    return {}


def _is_year(cell: Cell) -> bool:
    return MIN_YEAR <= (parse_cell(cell, POINT) or 0) <= MAX_YEAR


def _fits_day_of_month(cell: Cell, mark: str) -> bool:
    number = parse_cell(cell, mark)
    return not number or number in _DAYS_OF_MONTH


def _from_dates(name: str, cells: list[Cell], order: str) -> TimeColumn:
    return TimeColumn((name,), read_dates(cells, order), dated=True)


def _from_parts(
    columns: Mapping[str, list[Cell]],
    parts: tuple[str, ...],
    mark: str,
    to_ordinal: Callable[..., float | None],
) -> TimeColumn:
    """Dates from the columns named in `parts`: the year, then what else `to_ordinal` takes."""
    days: list[float | None] = []
    year = None
    for year_cell, *other_cells in zip(*(columns[name] for name in parts), strict=True):
        # The year is often written only beside its first month.
        if year_cell != "":
            year = parse_cell(year_cell, mark)
        numbers = [month_number(cell) or parse_cell(cell, mark) for cell in other_cells]
        if year is None or None in numbers:
            days.append(None)
        else:
            days.append(to_ordinal(full_year(year), *numbers))
    return TimeColumn(parts, days, dated=True)


def _from_month_names(name: str, cells: list[Cell]) -> TimeColumn:
    """Days since the first 1 January. A new year begins wherever the months go back."""
    days: list[float | None] = []
    year = 1
    previous_month = 0
    for month in map(month_number, cells):
        if month is None:
            days.append(None)
            continue
        if month < previous_month:
            year += 1
        previous_month = month
        days.append((date_ordinal(year, month) or 1) - 1)
    return TimeColumn((name,), days, dated=False)


def _from_numbers(name: str, numbers: list[float | None]) -> TimeColumn:
    """Times from a numeric column. Its heading and its range decide what the numbers mean."""
    kind = time_kind(name)
    known = [number for number in numbers if number is not None] or [0.0]
    low, high = min(known), max(known)
    dated = True
    unit = DAY
    if kind not in (DAY, "t") and MIN_YEAR <= low <= high <= MAX_YEAR:
        days = from_decimal_years(known)
    elif kind not in (DAY, "t") and _MIN_YYYYMMDD <= low <= high <= _MAX_YYYYMMDD:
        days = [date_ordinal(n // 10_000, n // 100 % 100, n % 100) for n in known]
    elif kind not in (DAY, "t", "time") and _MIN_YYYYMM <= low <= high <= _MAX_YYYYWW:
        to_ordinal = week_ordinal if kind == WEEK else date_ordinal
        days = [to_ordinal(n // 100, n % 100) for n in known]
    elif kind == "date" and _MIN_SERIAL_DATE < low <= high < _MAX_SERIAL_DATE:
        days = [number + _SPREADSHEET_EPOCH for number in known]
    else:
        days = [number * DAYS_PER_NUMBER.get(kind, 1.0) for number in known]
        dated = False
        unit = kind if kind in (DAY, WEEK, MONTH, YEAR) else ""
    remaining = iter(days)
    with_gaps = [None if number is None else next(remaining) for number in numbers]
    return TimeColumn((name,), with_gaps, dated, unit)
