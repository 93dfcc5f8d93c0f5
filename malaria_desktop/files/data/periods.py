"""Reporting periods as surveillance systems write them: 202110, 2021W5, Q3 2021, date ranges."""

import datetime
import math
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from malaria_desktop.files.data.cells import Cell, cell_text
from malaria_desktop.files.data.dates import (
    DAY_FIRST,
    ISO_WEEKS,
    MAX_YEAR,
    MIN_YEAR,
    MONTH_FIRST,
    date_ordinal,
    days_in_months,
    has_day,
    read_date,
    week_ordinal,
)
from malaria_desktop.files.data.headings import QUARTER, fold_text
from malaria_desktop.model.time_unit import DAY, MONTH, WEEK

_MAX_LENGTH = 70

_UNIT_WORDS = {
    WEEK: "w wk week epiweek ew se sem semana semaine kw woche",
    QUARTER: "q qtr quarter t trim trimestre",
    MONTH: "m month mes mois monat",
    DAY: "d day dia jour tag",
}
_UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
# DHIS2's weeks that do not begin on a Monday, by their first day as in date.weekday().
_OTHER_WEEKS = {"wedw": 2, "thuw": 3, "satw": 5, "sunw": 6}

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_SPLIT_YEAR = re.compile(r"(?:FY ?)?(?P<first>(?:19|20)\d\d) ?[-/–] ?(?P<second>\d\d|\d{4})")
# These patterns are matched against folded text.
_NUMBER = r"(?:epi[-_ ]?)?(?P<unit>[a-z]+)[-_ .]*(?P<number>\d{1,3})"
_TWO_DIGITS = re.compile(r"\d\d")
_LABEL = re.compile(_NUMBER)
_NUMBERED_PERIODS = (
    re.compile(rf"(?P<year>\d{{4}})[-_/ .,]*{_NUMBER}"),  # 2021W5, 2021-Q3
    re.compile(rf"{_NUMBER}[-_/ ,]+(?:de )?(?P<year>\d{{4}})"),  # W30 2021
    re.compile(r"(?P<year>\d{4})(?:[-_/]|(?=\d\d$))(?P<number>\d\d?)(?P<unit>b?)"),  # 202110
    re.compile(r"(?P<number>\d\d?)[-/](?P<year>\d{4})(?P<unit>)"),  # 10/2021
)
_RANGE = re.compile(
    r"""
    (?: (?:w|week)[ ]?\d\d? [ ]\(? (?=\d{4}) )?   # DHIS2 puts the week's number first
    (?P<first>.+?)
    (?: [ ](?:-|to|a|al|ate|au|bis)[ ] | [ ]?(?:–|—|--)[ ]? | (?<=-\d\d)[/_](?=\d{4}-)
      | (?<=[a-z]{3})-(?=[a-z]{3})                # Jul-Sep 2019
      | (?<=^\d{4})-(?=\d{4}$) )                  # 1990-1994
    (?P<last>.+?) \)?
    """,
    re.VERBOSE,
)


class Period(NamedTuple):
    """The ordinal of a period's first day, and its length in days. A mere date has NaN for that."""

    start: float
    days: float = math.nan


@dataclass(frozen=True)
class DateStyle:
    """The choices that one cell leaves open, and that hold for its whole column."""

    order: str = DAY_FIRST
    numbered: str = MONTH
    """What 202105 counts: MONTH or WEEK."""
    week_calendar: int = ISO_WEEKS


def read_label(cell: Cell, heading_unit: str = "") -> tuple[str, int] | None:
    """The unit and the number in a label with no year, such as "Semana 01".

    S01 could as well be a site, so it is a week only if the heading says so.
    """
    label = _LABEL.fullmatch(fold_text(cell)) if isinstance(cell, str) else None
    if label is None:
        return None
    unit = WEEK if (label["unit"], heading_unit) == ("s", WEEK) else _UNITS.get(label["unit"])
    return (unit, int(label["number"])) if unit else None


def first_of_split_year(cell: Cell) -> int | None:
    """2019 for a season or a financial year such as 2019/20 or 2019-2020."""
    found = _SPLIT_YEAR.fullmatch(cell) if isinstance(cell, str) else None
    is_split = found and str(int(found["first"]) + 1).endswith(found["second"])
    return int(found["first"]) if found and is_split else None


def read_period(cell: Cell, style: DateStyle) -> Period | None:
    """The year, numbered period, range of dates or single date that the cell holds."""
    if isinstance(cell, str) and _ISO_DATE.fullmatch(cell):
        # The commonest form takes a short cut.
        with suppress(ValueError):
            return Period(datetime.date.fromisoformat(cell).toordinal())
    text = fold_text(cell_text(cell))
    if len(text) > _MAX_LENGTH or not _TWO_DIGITS.search(text):
        return None
    if len(text) == 4 and text.isdecimal():
        return months_from(int(text), 1, 12) if MIN_YEAR <= int(text) <= MAX_YEAR else None
    for pattern in _NUMBERED_PERIODS:
        found = pattern.fullmatch(text)
        if found and (
            period := numbered_period(
                int(found["year"]), found["unit"], int(found["number"]), style
            )
        ):
            return period
    if start := read_date(text, style.order):
        return Period(start) if has_day(text) else Period(start, days_in_months(start, 1))
    found = _RANGE.fullmatch(text)
    return _read_range(found["first"], found["last"], style) if found else None


def is_period(cell: Cell) -> bool:
    """Whether the cell is a period or a date in any style."""
    styles = (DateStyle(), DateStyle(MONTH_FIRST, WEEK))
    return any(read_period(cell, style) for style in styles) or bool(first_of_split_year(cell))


def months_from(year: float, month: float, count: int) -> Period | None:
    """The period of `count` calendar months that begins with this one."""
    start = date_ordinal(year, month)
    return Period(start, days_in_months(start, count)) if start else None


def numbered_period(year: float, word: str, number: float, style: DateStyle) -> Period | None:
    """A period of a year. `word` names its unit, or is empty if `style` does."""
    if not MIN_YEAR <= year <= MAX_YEAR:
        return None
    # S is a week in French, and half a year in DHIS2.
    unit = _UNITS.get(word) or (style.numbered if word in ("", "s") else "")
    if unit == WEEK or word in _OTHER_WEEKS:
        calendar = _OTHER_WEEKS.get(word, style.week_calendar)
        start = week_ordinal(year, number, calendar)
        following = week_ordinal(year + 1, 1, calendar) or math.inf
        return Period(start, min(7, following - start)) if start else None
    if word == "biw":
        start = week_ordinal(year, 2 * number - 1, ISO_WEEKS)
        return Period(start, 14) if start else None
    if unit == DAY:
        whole = months_from(year, 1, 12)
        is_in_year = whole and number in range(1, int(whole.days) + 1)
        return Period(whole.start + number - 1) if whole and is_in_year else None
    months = {"s": 6, "b": 2}.get(word) or {MONTH: 1, QUARTER: 3}.get(unit)
    return months_from(year, (number - 1) * months + 1, months) if months else None


def _read_range(first_text: str, last_text: str, style: DateStyle) -> Period | None:
    last = read_period(last_text, style)
    if last is None:
        return None
    end = last.start + (1 if math.isnan(last.days) else last.days)
    # In "January - March 2021" the year is written once.
    years = [int(year) - back for year in re.findall(r"\d{4}", last_text) for back in (0, 1)]
    for text in (*(f"{first_text} {year}" for year in years), first_text):
        first = read_period(text, style)
        if first and first.start < end:
            return Period(first.start, end - first.start)
    return None
