"""Dates as surveillance files write them.

A date is held as its ordinal, as in datetime.date.toordinal: 1 January of the year 1 is day 1. A
fraction gives the time of day. None stands for a date that does not exist or cannot be read.
"""

import datetime
import re
from calendar import isleap, monthrange
from collections import Counter
from collections.abc import Sequence

from malaria_desktop.files.data.cells import Cell
from malaria_desktop.files.data.headings import fold_text

# The two orders in which 01/02/1994 can be read.
DAY_FIRST = "day-first"
MONTH_FIRST = "month-first"

# A number in this range may be a year.
MIN_YEAR = 1800
MAX_YEAR = 2200
MAX_WEEK = 53
MAX_DAY_OF_MONTH = 31

# The ways to number weeks. In the first two, week 1 is the one that holds 4 January, and the value
# is its first day as in date.weekday(). Weeks from Sunday are the epidemiological weeks of the
# Americas and much of Asia.
ISO_WEEKS = 0
SUNDAY_WEEKS = 6
WEEKS_FROM_NEW_YEAR = -1

_MAX_DATE_LENGTH = 50
# In months. A twelfth of a year that is rounded to two decimals is off by less than this.
_MONTH_TOLERANCE = 0.07
# Fewer decimal years than this could fall in the middles of months by chance.
_MIN_MID_MONTH_YEARS = 4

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
    (?: [t ] | (?<=[a-z]\d\d): | (?<=[a-z]\d{4}): )  # SAS writes 01sep21:00:00:00
    (?P<hour>\d\d?) : (?P<minute>\d\d)
    (?: :\d\d (?:\.\d+)? )?       # seconds, which are ignored
    [ ]? (?P<half>am|pm)?
    (?: z | [ ]utc | [-+]\d\d:?\d\d )?  # a time zone, which is ignored
    $
    """,
    re.VERBOSE,
)
_NUMBERED_MONTH = re.compile(r"(?P<number>\d\d?)[-_. ]+(?P<name>[a-z]+)")
# A weekday before a date. Tuesday must be in full in Spanish and French, since "mar" is March.
_WEEKDAY = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun|lun|mie|jue|vie|sab|dom|mer|jeu|ven|sam|dim|seg|ter|qua|qui"
    r"|sex|die|mit|don|fre|son)[a-z-]*|martes|mardi)[,.]? "
)
_ORDINAL_SUFFIX = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b")
# A number, a word, or any other character that is not a separator.
_DATE_TOKEN = re.compile(r"\d+|[a-z]+|[^-/.,_ ']")
# 1994-01-31, with the same separator twice.
_YEAR_FIRST = re.compile(r"\d{4}([-/._])\d\d?\1\d\d?")
# 31/01/1994 or 1.31.94, with the same separator twice.
_YEAR_LAST = re.compile(r"\d\d?([-/.])\d\d?\1(\d\d|\d{4})")


def month_number(cell: Cell) -> int | None:
    """The month, from 1 to 12, that the cell names or abbreviates, as Feb or 02-Feb does."""
    if not isinstance(cell, str):
        return None
    text = fold_text(cell).rstrip(".")
    if numbered := _NUMBERED_MONTH.fullmatch(text):
        number = int(numbered["number"])
        return number if _MONTH_NUMBERS.get(numbered["name"]) == number else None
    return _MONTH_NUMBERS.get(text)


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


def week_ordinal(year: float, week: float, calendar: int) -> float | None:
    """The ordinal of a week's first day, or None if the year has no such week in that calendar."""
    first, following = _first_week(year, calendar), _first_week(year + 1, calendar)
    if first is None or following is None or week not in range(1, MAX_WEEK + 1):
        return None
    start = first + 7 * (week - 1)
    return start if start < following else None


def _first_week(year: float, calendar: int) -> float | None:
    if calendar == WEEKS_FROM_NEW_YEAR:
        return date_ordinal(year)
    january_4 = date_ordinal(year, 1, 4)
    # Ordinal 1 is a Monday.
    return january_4 and january_4 - (january_4 - 1 - calendar) % 7


def as_date(ordinal: float) -> datetime.date:
    return datetime.date.fromordinal(int(ordinal))


def days_in_months(ordinal: float, count: int) -> float:
    """The length of `count` calendar months from that of a day on, or up to it if negative."""
    date = as_date(ordinal)
    first = date.year * 12 + date.month - 1 + min(count + 1, 0)
    months = (divmod(index, 12) for index in range(first, first + abs(count)))
    return float(sum(monthrange(year, month + 1)[1] for year, month in months))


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


def read_date(text: str, order: str) -> float | None:
    """The ordinal of a date in folded text. `order` is DAY_FIRST or MONTH_FIRST.

    It includes any time of day. A month with no day, such as Jan-94, gives its first.
    """
    if len(text) > _MAX_DATE_LENGTH:
        return None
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
    if weekday := _WEEKDAY.match(text):
        text = text[weekday.end() :]
    text = _ORDINAL_SUFFIX.sub("", text)
    # Spanish and Portuguese write "1 de enero de 1994".
    tokens = [token for token in _DATE_TOKEN.findall(text) if token != "de"]
    numbers = [int(token) for token in tokens if token.isdecimal()]
    words = [token for token in tokens if not token.isdecimal()]
    if words:
        # In 1-Jan the number is a day, and the year is missing.
        if not re.search(r"\d\d", text):
            return None
        return _date_with_month_name(words, numbers)
    if _YEAR_FIRST.fullmatch(text):
        return date_ordinal(*numbers)
    if _YEAR_LAST.fullmatch(text):
        first, second, year = numbers
        day, month = (first, second) if order == DAY_FIRST else (second, first)
        return date_ordinal(full_year(year), month, day)
    return None


def has_day(text: str) -> bool:
    """Whether a date that `read_date` accepts names a day, and not only a month."""
    return len(re.findall(r"\d+", text)) > 1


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
