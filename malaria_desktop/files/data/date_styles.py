"""Choosing how to read a column of dates, from what no single cell shows.

01/02/2020 has two orders, 202105 may be a month or a week, and weeks are numbered in several ways.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from malaria_desktop.files.data.cells import Cell, cell_text
from malaria_desktop.files.data.dates import (
    DAY_FIRST,
    ISO_WEEKS,
    MAX_DAY_OF_MONTH,
    MONTH_FIRST,
    SUNDAY_WEEKS,
    WEEKS_FROM_NEW_YEAR,
)
from malaria_desktop.files.data.periods import DateStyle, Period, read_period
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message
from malaria_desktop.model.time_unit import MONTH, WEEK, YEAR

# Dates are evenly spaced if they have this many gaps, and none is over this many times another.
_MIN_EVEN_GAPS = 3
_MAX_GAP_RATIO = 4
# One number over 12 may be a mistyped month, unless 12 is there before it.
_MIN_HIGH_NUMBERS = 2
_DAY_AND_MONTH = re.compile(r"\d\d?[-/.]\d\d?[-/.]\d\d")
# Jan-08 is left out, since that is how spreadsheets write a month of 2008.
_NUMBER_AND_MONTH = re.compile(
    r"(?:(?P<before>\d\d?)[- /])?(?P<month>[^\W\d]{3,})(?(before)|[ ](?P<after>\d\d?))"
)
_YEAR_AND_NUMBER = re.compile(r"\d{4}[-_/ ]?s?\d\d?|s?\d\d?[-/ ]\d{4}", re.IGNORECASE)

_Periods = list[Period | None]


@dataclass(frozen=True)
class Reading:
    """The periods of some cells, with None for each that is not one."""

    periods: _Periods
    notes: tuple[Message, ...] = ()
    doubt: InputError | None = None
    """What the user must settle before these periods can be trusted."""


def read_column(cells: Sequence[Cell], order: str, unit: str) -> Reading:
    """The periods of a column's distinct cells.

    `order` is DAY_FIRST or MONTH_FIRST, and `unit` is what numbered periods count, MONTH or WEEK.
    Either is worked out if it is anything else.
    """

    def read(style: DateStyle) -> _Periods:
        return [read_period(cell, style) for cell in cells]

    texts = list(map(cell_text, cells))
    style = DateStyle(order or DAY_FIRST, WEEK if unit == WEEK else MONTH)
    periods = read(style)
    if unit not in (MONTH, YEAR) and _lack_years(texts):
        message = Message("dates such as '{text}' have no year; add it.", text=texts[0])
        return Reading(periods, doubt=InputError(message))
    if not order and any(map(_DAY_AND_MONTH.match, texts)):
        return _in_best_order(texts, periods, read(replace(style, order=MONTH_FIRST)))
    if unit not in (WEEK, MONTH) and any(map(_YEAR_AND_NUMBER.fullmatch, texts)):
        weekly = replace(style, numbered=WEEK)
        if _are_weeks(periods, read(weekly)):
            return in_best_calendar(read, weekly)
        if all(map(str.isdecimal, texts)) and len({text[:4] for text in texts}) == 1:
            note = Message(
                "'{text}' was read as a month. If it is a week, set the period to week.",
                text=texts[0],
            )
            return Reading(periods, (note,))
    has_weeks = any(period and period.days == 7 for period in periods)
    return in_best_calendar(read, style) if has_weeks else Reading(periods)


def evident_order(cells: Sequence[Cell]) -> str:
    """DAY_FIRST or MONTH_FIRST if it reads every date that the other does, and more."""
    exist = [
        {cell for cell in cells if read_period(cell, DateStyle(order))}
        for order in (DAY_FIRST, MONTH_FIRST)
    ]
    if exist[0] > exist[1]:
        return DAY_FIRST
    return MONTH_FIRST if exist[1] > exist[0] else ""


def in_best_calendar(read: Callable[[DateStyle], _Periods], style: DateStyle) -> Reading:
    """The weeks in the calendar whose years with a week 53 are those of the data."""

    def in_calendar(calendar: int) -> _Periods:
        return read(replace(style, week_calendar=calendar))

    iso, sunday, new_year = map(in_calendar, (ISO_WEEKS, SUNDAY_WEEKS, WEEKS_FROM_NEW_YEAR))
    if new_year.count(None) < min(iso.count(None), sunday.count(None)):
        return Reading(new_year, (Message("The weeks were counted from 1 January."),))
    if (sunday.count(None), _skipped_weeks(sunday)) < (iso.count(None), _skipped_weeks(iso)):
        return Reading(sunday, (Message("The weeks were taken to begin on Sundays."),))
    return Reading(iso)


def _in_best_order(texts: list[str], day_first: _Periods, month_first: _Periods) -> Reading:
    """The order in which more of the dates exist, or else the one that spaces them evenly."""
    by_day, by_month = (
        (-each.count(None), _is_evenly_spaced(each)) for each in (day_first, month_first)
    )
    if by_day != by_month:
        return Reading(day_first if by_day > by_month else month_first)
    for text, one, other in zip(texts, day_first, month_first, strict=True):
        if (one and one.start) != (other and other.start):
            message = Message(
                "in '{text}' either the day or the month could come first; say which.", text=text
            )
            return Reading(day_first, doubt=InputError(message))
    return Reading(day_first)


def _lack_years(texts: list[str]) -> bool:
    """Whether the numbers in 08-Jan or Jan 08 are days, since they change faster than the month."""
    found = [_NUMBER_AND_MONTH.fullmatch(text) for text in texts]
    pairs = [(int(each["before"] or each["after"]), each["month"]) for each in found if each]
    if len(pairs) < len(texts) / 2 or any(number > MAX_DAY_OF_MONTH for number, _ in pairs):
        return False
    same_month = sum(old[1] == new[1] for old, new in pairwise(pairs))
    months = len({month for _, month in pairs})
    # A table that is sorted by month lists the same years for each.
    is_grid = months > 1 and len(pairs) == months * len({number for number, _ in pairs})
    return same_month > len(pairs) / 2 and not is_grid


def _are_weeks(as_months: _Periods, as_weeks: _Periods) -> bool:
    """Whether the numbers go past 12, and no year of them ends there."""
    high = [week for month, week in zip(as_months, as_weeks, strict=True) if week and not month]
    if len(high) != 1:
        return len(high) >= _MIN_HIGH_NUMBERS
    return high[0].start - 7 in _starts(as_weeks) and high[0].start == _starts(as_weeks)[-1]


def _starts(periods: _Periods) -> list[float]:
    return sorted({period.start for period in periods if period})


def _gaps(periods: _Periods) -> list[float]:
    return [later - earlier for earlier, later in pairwise(_starts(periods))]


def _skipped_weeks(periods: _Periods) -> int:
    """How often one week is missing, as it seems to be at a year's end in the wrong calendar."""
    return _gaps(periods).count(14)


def _is_evenly_spaced(periods: _Periods) -> bool:
    gaps = _gaps(periods)
    return len(gaps) >= _MIN_EVEN_GAPS and max(gaps) <= _MAX_GAP_RATIO * min(gaps)
