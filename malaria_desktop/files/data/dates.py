"""Dates as surveillance files write them.

A date is held as its ordinal, as in datetime.date.toordinal: 1 January of the year 1 is day 1. A
fraction gives the time of day. None stands for a date that does not exist or cannot be read.
"""

import datetime
import re
import unicodedata
from calendar import isleap
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from malaria_desktop.files.data.cells import Cell
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message

# The two orders in which 01/02/1994 can be read.
DAY_FIRST = "day-first"
MONTH_FIRST = "month-first"

# A number in this range may be a year.
MIN_YEAR = 1800
MAX_YEAR = 2200
MAX_WEEK = 53

_MAX_DATE_LENGTH = 40
# In months. A twelfth of a year that is rounded to two decimals is off by less than this.
_MONTH_TOLERANCE = 0.07
# Fewer decimal years than this could fall in the middles of months by chance.
_MIN_MID_MONTH_YEARS = 4
# Dates are evenly spaced if they have this many gaps, and none is over this many times another.
_MIN_EVEN_GAPS = 3
_MAX_GAP_RATIO = 4

# In English, Spanish, French, Portuguese and German.
_MONTH_NAMES = (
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
_MIN_ABBREVIATION = 3
_MONTH_ABBREVIATIONS = {
    (name[:length], number)
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(_MIN_ABBREVIATION, len(name) + 1)
}
_MEANINGS = Counter(text for text, _ in _MONTH_ABBREVIATIONS)
_MONTH_NUMBERS = {text: number for text, number in _MONTH_ABBREVIATIONS if _MEANINGS[text] == 1}

# These patterns are matched against lower-case text.
_TIME_OF_DAY = re.compile(
    r"""
    [t ] (?P<hour>\d\d?) : (?P<minute>\d\d)
    (?: :\d\d (?:\.\d+)? )?       # seconds, which are ignored
    [ ]? (?P<half>am|pm)?
    (?: z | [-+]\d\d:?\d\d )?     # a time zone, which is ignored
    $
    """,
    re.VERBOSE,
)
# A week, quarter or month of a year: 1994-w03, 1994q1, 1994m01.
_NUMBERED_PERIOD = re.compile(r"(?P<year>\d{4})[- ]?(?P<unit>[wqm])(?P<number>\d\d?)")
# A number, a word, or any other character that is not a separator.
_DATE_TOKEN = re.compile(r"\d+|[a-z]+|[^-/., ']")
_YEAR_FIRST = re.compile(
    r"""
      \d{4} [-/] \d\d?                # 1994-01
    | \d{4} ([-/.]) \d\d? \1 \d\d?    # 1994-01-31, with the same separator twice
    """,
    re.VERBOSE,
)
# 01/1994
_MONTH_AND_YEAR = re.compile(r"\d\d?[-/]\d{4}")
# 31/01/1994 or 1.31.94, with the same separator twice.
_YEAR_LAST = re.compile(r"\d\d?([-/.])\d\d?\1(\d\d|\d{4})")


def fold_text(text: str) -> str:
    """The text in lower case and without accents."""
    decomposed = unicodedata.normalize("NFKD", text.casefold())
    return "".join(character for character in decomposed if not unicodedata.combining(character))


def month_number(cell: Cell) -> int | None:
    """The month, from 1 to 12, that the cell names or abbreviates."""
    return _MONTH_NUMBERS.get(fold_text(cell).rstrip(".")) if isinstance(cell, str) else None


def is_ambiguous_month(text: str) -> bool:
    """Whether the text abbreviates two months, as "Jui" does juin and juillet."""
    return _MEANINGS[fold_text(text).rstrip(".")] > 1


def date_ordinal(year: float, month: float = 1, day: float = 1) -> float | None:
    """The ordinal of a date, or None unless these are whole numbers and that date exists."""
    if year % 1 or month % 1 or day % 1:
        return None
    try:
        return datetime.date(int(year), int(month), int(day)).toordinal()
    except (ValueError, OverflowError):
        return None


def week_ordinal(year: float, week: float) -> float | None:
    """The ordinal of the Monday of an ISO week."""
    # Week 1 is the one that holds 4 January, and ordinal 1 is a Monday.
    january_4 = date_ordinal(year, 1, 4)
    if january_4 is None or week not in range(1, MAX_WEEK + 1):
        return None
    first_monday = january_4 - (january_4 - 1) % 7
    return first_monday + 7 * (week - 1)


def full_year(year: float) -> float:
    """The year with its century. Two digits mean the latest such year that is not in the future."""
    this_year = datetime.date.today().year
    return year if year >= 100 else this_year - (this_year - year) % 100


def from_decimal_years(years: Sequence[float]) -> list[float | None]:
    """The ordinals of years such as 1994.083.

    If all are at the starts of months, or all at their middles, however they were rounded, each
    becomes the first day of its month.
    """
    offsets = (0.0, 0.5) if len(set(years)) >= _MIN_MID_MONTH_YEARS else (0.0,)
    for offset in offsets:
        months = [12 * year - offset for year in years]
        if all(abs(month - round(month)) < _MONTH_TOLERANCE for month in months):
            return [date_ordinal(month // 12, month % 12 + 1) for month in map(round, months)]
    return [_decimal_year_ordinal(year) for year in years]


def _decimal_year_ordinal(year: float) -> float | None:
    january_1 = date_ordinal(year // 1)
    if january_1 is None:
        return None
    days_in_year = 366 if isleap(int(year)) else 365
    return round(january_1 + year % 1 * days_in_year, ndigits=6)


def read_date(cell: Cell, order: str) -> float | None:
    """The ordinal of a written date, with any time of day. `order` is DAY_FIRST or MONTH_FIRST."""
    if not isinstance(cell, str) or len(cell) > _MAX_DATE_LENGTH:
        return None
    text = fold_text(cell)
    hours = 0.0
    if time := _TIME_OF_DAY.search(text):
        text = text[: time.start()]
        hours = _hours_since_midnight(time)
    day = _read_day(text, order)
    return None if day is None else day + hours / 24


def _hours_since_midnight(time: re.Match[str]) -> float:
    hour = int(time["hour"])
    if time["half"] == "am":
        hour = hour % 12
    elif time["half"] == "pm":
        hour = hour % 12 + 12
    return hour + int(time["minute"]) / 60


def _read_day(text: str, order: str) -> float | None:
    if period := _NUMBERED_PERIOD.fullmatch(text):
        return _period_start(int(period["year"]), period["unit"], int(period["number"]))
    # Spanish and Portuguese write "1 de enero de 1994".
    tokens = [token for token in _DATE_TOKEN.findall(text) if token != "de"]
    numbers = [int(token) for token in tokens if token.isdecimal()]
    words = [token for token in tokens if not token.isdecimal()]
    if words:
        return _date_with_month_name(words, numbers)
    if _YEAR_FIRST.fullmatch(text):
        return date_ordinal(*numbers)
    if _MONTH_AND_YEAR.fullmatch(text):
        month, year = numbers
        return date_ordinal(year, month)
    if _YEAR_LAST.fullmatch(text):
        first, second, year = numbers
        day, month = (first, second) if order == DAY_FIRST else (second, first)
        return date_ordinal(full_year(year), month, day)
    return None


def _period_start(year: int, unit: str, number: int) -> float | None:
    if unit == "w":
        return week_ordinal(year, number)
    month = 3 * number - 2 if unit == "q" else number
    return date_ordinal(year, month)


def _date_with_month_name(words: list[str], numbers: list[int]) -> float | None:
    """A date such as Jan-94, 31 January 1994 or 1994 Jan 31."""
    if len(words) > 1 or len(numbers) not in (1, 2):
        return None
    month = month_number(words[0])
    if month is None:
        return None
    year_is_first = numbers[0] >= 100
    *day, year = reversed(numbers) if year_is_first else numbers
    return date_ordinal(full_year(year), month, *day)


def is_date(cell: Cell) -> bool:
    """Whether the cell is a date in either order of day and month."""
    return bool(read_date(cell, DAY_FIRST) or read_date(cell, MONTH_FIRST))


def read_dates(cells: Sequence[Cell], order: str) -> list[float | None]:
    """The ordinals of a column of dates.

    If `order` is empty, it is the one in which more of the dates exist, or else the one in which
    they are evenly spaced. Raises InputError if neither test decides.
    """
    if order:
        return [read_date(cell, order) for cell in cells]
    day_first = read_dates(cells, DAY_FIRST)
    month_first = read_dates(cells, MONTH_FIRST)
    if day_first == month_first or day_first.count(None) != month_first.count(None):
        return min(day_first, month_first, key=lambda days: days.count(None))
    evenly_spaced = [days for days in (day_first, month_first) if _is_evenly_spaced(days)]
    if len(evenly_spaced) == 1:
        return evenly_spaced[0]
    readings = zip(cells, day_first, month_first, strict=True)
    ambiguous = next(cell for cell, one, other in readings if one != other)
    message = Message(
        "in '{text}' either the day or the month could come first; say which.", text=ambiguous
    )
    raise InputError(message)


def _is_evenly_spaced(days: list[float | None]) -> bool:
    distinct = sorted({day for day in days if day})
    gaps = [later - earlier for earlier, later in pairwise(distinct)]
    return len(gaps) >= _MIN_EVEN_GAPS and max(gaps) <= _MAX_GAP_RATIO * min(gaps)
