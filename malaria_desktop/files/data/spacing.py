"""The period that each row reports on. Times are in days, as in TimeColumn."""

from statistics import median_low

import numpy as np

from malaria_desktop.files.data.dates import as_date, date_ordinal, days_in_months
from malaria_desktop.model.time_unit import DAY, MONTH, WEEK, YEAR
from malaria_desktop.numerics.arrays import Array

# In days.
_SHORTEST_MONTH = 28
_LONGEST_MONTH = 31
_MEAN_MONTH = 30.44
_SHORTEST_YEAR = 365
# A gap of this many times the usual one means that rows are missing.
_MISSING_ROW_RATIO = 1.5
# This many gaps in a row that agree within this share show a change in the rate of reporting.
_MIN_RUN = 3
_RUN_TOLERANCE = 0.15
# Undated weeks or months that step back by more than this have begun another year.
_HALF_YEAR = 183


def unwrapped(starts: Array, unit: str) -> Array:
    """The undated times of one place, in the file's order, with a year added after each year's end.

    They are left as they are unless every step is then forward, and by less than half a year.
    """
    steps = np.diff(starts)
    year = np.where(starts[:-1] > 52 * 7, 53 * 7, 52 * 7) if unit == WEEK else _SHORTEST_YEAR
    added = np.where(steps < 0, year, 0.0)
    if starts.max(initial=0) > 53 * 7 or not (steps + added <= _HALF_YEAR).all():
        return starts
    return starts + np.append(0.0, added.cumsum())[: len(starts)]


def covers_others(starts: Array, days: Array) -> Array:
    """Whether each period holds another. They are distinct, by start and then the longest first."""
    # A mere date holds nothing, but may lie within a period.
    ends = starts + np.nan_to_num(days)
    return np.append((starts[1:] < ends[:-1]) & (ends[1:] <= ends[:-1]), False)


def are_month_ends(starts: Array) -> bool:
    """Whether several dates are each the last day of a month."""
    is_last = (as_date(day).day == days_in_months(day, 1) for day in starts.tolist())
    return len(starts) > 1 and not (starts % 1).any() and all(is_last)


def periods_up_to(last_days: Array) -> tuple[Array, Array]:
    """The starts and lengths of the periods that end with these dates, which are in order."""
    lengths = _lengths_from_gaps(np.diff(last_days)[::-1])[::-1]
    if are_month_ends(last_days):
        lengths = _in_whole_months(last_days, -np.minimum(lengths, _longest_allowed(last_days)))
    # No date comes before 0001-01-01, which databases write for a missing one.
    lengths = np.minimum(lengths, last_days)
    return last_days + 1 - lengths, lengths


def period_lengths(starts: Array, days: Array, dated: bool) -> Array:
    """`days`, with lengths from the spacing of the `starts` for the rows that give none.

    The starts are distinct and in order. Missing rows do not lengthen the period before them.
    """
    gaps = np.diff(starts)
    if len(gaps) and (days[:-1] - gaps == 1).mean() > 0.5:
        # Each period's last day was given as the first of the next.
        return np.where(days > 1, days - 1, 1.0)
    lengths = _lengths_from_gaps(gaps)
    if dated and lengths.max() >= _SHORTEST_MONTH:
        on_first = np.array([as_date(start).day == 1 for start in starts])
        if on_first.all():
            lengths = np.minimum(lengths, _longest_allowed(starts))
        monthly = on_first & (lengths >= _SHORTEST_MONTH) & np.append(on_first[1:], True)
        lengths[monthly] = _in_whole_months(starts[monthly], lengths[monthly])
    # Quarters are often named after their first month.
    is_month = (days >= _SHORTEST_MONTH) & (days <= _LONGEST_MONTH)
    if (
        is_month.all()
        and len(gaps) >= 2
        and _in_runs(gaps, 2).all()
        and gaps.min() > 2 * _SHORTEST_MONTH
    ):
        return lengths
    return np.where(np.isnan(days), lengths, days)


def _lengths_from_gaps(gaps: Array) -> Array:
    """A length for each of the rows that these gaps separate."""
    if not len(gaps):
        return np.ones(1)
    in_run = _in_runs(gaps, _MIN_RUN)
    usual = median_low(gaps.tolist())
    lengths = []
    for gap, is_in_run in zip(gaps.tolist(), in_run.tolist(), strict=True):
        lengths.append(gap if is_in_run or gap < _MISSING_ROW_RATIO * usual else usual)
        if is_in_run and not 1 / _MISSING_ROW_RATIO < gap / usual < _MISSING_ROW_RATIO:
            usual = gap
    return np.array([*lengths, usual])


def _in_runs(gaps: Array, count: int) -> Array:
    """Whether each gap is one of `count` or more in a row that are about equal."""
    changes = np.abs(gaps[1:] / gaps[:-1] - 1) > _RUN_TOLERANCE
    runs = np.append(0, changes.cumsum())
    return np.bincount(runs)[runs] >= count


def _longest_allowed(dates: Array) -> Array:
    """For dates on which months begin or end: the least gap, except in runs of a longer one."""
    gaps = np.diff(dates)
    if not len(gaps):
        return np.ones(1)
    in_run = _in_runs(gaps, _MIN_RUN)
    beside_run = np.append(in_run, False) | np.append(False, in_run)
    return np.where(beside_run, np.inf, gaps.min())


def _in_whole_months(dates: Array, lengths: Array) -> Array:
    """The days in as many calendar months as each length is nearest to; backwards if negative."""
    counts = np.rint(lengths / _MEAN_MONTH).astype(int).tolist()
    return np.array(list(map(days_in_months, dates.tolist(), counts)))


def calendar_periods(dates: Array, unit: str, weekday_of: float) -> tuple[Array, Array]:
    """The start and length of the DAY, WEEK, MONTH or YEAR that holds each date.

    Weeks begin on the same day of the week as the ordinal `weekday_of`.
    """
    days = np.floor(dates)
    if unit in (DAY, WEEK):
        length = 7.0 if unit == WEEK else 1.0
        return days - (days - weekday_of) % length, np.full(len(days), length)
    distinct, codes = np.unique(days, return_inverse=True)
    months = 12 if unit == YEAR else 1
    firsts = [
        date_ordinal(date.year, 1 if unit == YEAR else date.month) or 1.0
        for date in map(as_date, distinct)
    ]
    lengths = [days_in_months(first, months) for first in firsts]
    return np.array(firsts, float)[codes], np.array(lengths)[codes]


def unit_of_length(days: float) -> str:
    """DAY, WEEK, MONTH or YEAR: the shortest that holds a period of this length."""
    if days > _LONGEST_MONTH:
        return YEAR
    return MONTH if days > 7 else WEEK if days > 1 else DAY
