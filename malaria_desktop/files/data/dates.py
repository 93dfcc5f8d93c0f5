"""Dates as surveillance files write them."""

import datetime
import re
import unicodedata
from calendar import isleap
from collections.abc import Sequence
from itertools import pairwise

from malaria_desktop.files.data.cells import Cell
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message

DAY_FIRST, MONTH_FIRST = "day-first", "month-first"
# In English, Spanish, French, Portuguese and German.
_MONTHS = (
    "january enero janvier janeiro januar",
    "february febrero fevrier fevereiro februar",
    "march marzo mars marco marz mrz",
    "april abril avril",
    "may mayo mai maio",
    "june junio juin junho juni",
    "july julio juillet julho juli",
    "august agosto aout",
    "september septiembre setiembre septembre setembro",
    "october octubre octobre outubro oktober",
    "november noviembre novembre novembro",
    "december diciembre decembre dezembro dezember",
)
_MONTH_NUMBERS = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in range(3, 11)
}
_CLOCK = re.compile(r"[t ](\d\d?):(\d\d)(?::\d\d(?:\.\d+)?)? ?(am|pm)?(?:z|[-+]\d\d:?\d\d)?$")


def folded(text: str) -> str:
    """In lower case and without accents."""
    return "".join(
        c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c)
    )


def month_number(cell: Cell) -> int | None:
    return _MONTH_NUMBERS.get(folded(cell).rstrip(".")) if isinstance(cell, str) else None


def day_of(year: float, month: float = 1, day: float = 1) -> float | None:
    """The day's number, counted from the year 1."""
    try:
        return (
            datetime.date(int(year), int(month), int(day)).toordinal()
            if not (year % 1 or month % 1 or day % 1)
            else None
        )
    except (ValueError, OverflowError):
        return None


def week_of(year: float, week: float) -> float | None:
    """The Monday of an ISO week."""
    fourth = day_of(year, 1, 4)
    return fourth - (fourth - 1) % 7 + 7 * (week - 1) if fourth and week in range(1, 54) else None


def full_year(year: float) -> float:
    """Two digits are read as the latest such year that is not in the future."""
    now = datetime.date.today().year
    return year if year >= 100 else now - (now - year) % 100


def from_decimal_years(years: Sequence[float]) -> list[float | None]:
    """Twelfths of a year, however they were rounded, are the starts of months."""
    for shift in (0.0, 0.5):
        months = [12 * year - shift for year in years]
        if all(abs(month - round(month)) < 0.07 for month in months) and (
            not shift or len(set(years)) > 3
        ):
            return [day_of(round(month) // 12, round(month) % 12 + 1) for month in months]
    starts = [day_of(year // 1) for year in years]
    return [
        start and round(start + year % 1 * (365 + isleap(int(year))), 6)
        for start, year in zip(starts, years, strict=True)
    ]


def read_date(cell: Cell, order: str) -> float | None:
    if not isinstance(cell, str) or len(cell) > 40:
        return None
    text, hours = folded(cell), 0.0
    if clock := _CLOCK.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[3] == "pm") if clock[3] else int(clock[1])
        text, hours = text[: clock.start()], hour + int(clock[2]) / 60
    day = _day(text, order)
    return day and day + hours / 24


def _day(text: str, order: str) -> float | None:
    if found := re.fullmatch(r"(\d{4})[- ]?([wqm])(\d\d?)", text):
        year, number = int(found[1]), int(found[3])
        return (
            week_of(year, number)
            if found[2] == "w"
            else day_of(year, number if found[2] == "m" else 3 * number - 2)
        )
    parts = [part for part in re.findall(r"\d+|[a-z]+|[^-/., ']", text) if part != "de"]
    numbers, words = (
        [int(p) for p in parts if p.isdecimal()],
        [p for p in parts if not p.isdecimal()],
    )
    if words:
        if len(words) > 1 or (month := month_number(words[0])) is None or not 0 < len(numbers) < 3:
            return None
        *day, year = numbers if numbers[0] < 100 else numbers[::-1]
        return day_of(full_year(year), month, *day)
    if re.fullmatch(r"\d{4}[-/]\d\d?|\d{4}([-/.])\d\d?\1\d\d?", text):
        return day_of(*numbers)
    if re.fullmatch(r"\d\d?[-/]\d{4}", text):
        return day_of(*numbers[::-1])
    if re.fullmatch(r"\d\d?([-/.])\d\d?\1(\d\d|\d{4})", text):
        return day_of(
            full_year(numbers[2]), *(numbers[1::-1] if order == DAY_FIRST else numbers[:2])
        )
    return None


def is_date(cell: Cell) -> bool:
    return bool(read_date(cell, DAY_FIRST) or read_date(cell, MONTH_FIRST))


def read_dates(cells: Sequence[Cell], order: str) -> list[float | None]:
    """Without an `order`, it is the one in which more of the dates exist, or in which they are evenly spaced."""
    if order:
        return [read_date(cell, order) for cell in cells]
    readings = [read_dates(cells, DAY_FIRST), read_dates(cells, MONTH_FIRST)]
    if readings[0] == readings[1] or readings[0].count(None) != readings[1].count(None):
        return min(readings, key=lambda days: days.count(None))
    even = [days for days in readings if _is_even(days)]
    if len(even) == 1:
        return even[0]
    cell = next(
        cell for cell, first, second in zip(cells, *readings, strict=True) if first != second
    )
    raise InputError(
        Message("in '{text}' either the day or the month could come first; say which.", text=cell)
    )


def _is_even(days: list[float | None]) -> bool:
    gaps = [later - earlier for earlier, later in pairwise(sorted({day for day in days if day}))]
    return len(gaps) > 2 and max(gaps) <= 4 * min(gaps)
