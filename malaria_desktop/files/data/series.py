"""From the rows of one place to its time series: one value for each period, in order of time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from malaria_desktop.files.data.dates import as_date
from malaria_desktop.files.data.places import pair_codes
from malaria_desktop.files.data.spacing import (
    are_month_ends,
    calendar_periods,
    covers_others,
    period_lengths,
    periods_up_to,
    unit_of_length,
)
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message
from malaria_desktop.numerics.arrays import Array

# A list of cases may span this many days, which is 200 years. More would be a mistyped date.
_MAX_COUNTED_DAYS = 73_050
# The ordinal of a Monday.
_MONDAY = 1.0


@dataclass(frozen=True, eq=False)
class Timeline:
    """Distinct periods in order, and the one that each of some rows belongs to."""

    starts: Array
    days: Array
    of_row: Array
    """An index into `starts`, or -1 for a row that is left out because it covers others."""
    notes: tuple[Message, ...] = ()

    @property
    def row_counts(self) -> Array:
        """The number of rows in each period."""
        return np.bincount(self.of_row[self.of_row >= 0], minlength=len(self.starts))

    def sums(self, values: Array) -> tuple[Array, Array]:
        """For each period, the sum of its rows' values and their number. With none it is NaN."""
        used = (self.of_row >= 0) & ~np.isnan(values)
        counts = np.bincount(self.of_row[used], minlength=len(self.starts))
        sums = np.bincount(self.of_row[used], values[used], minlength=len(self.starts))
        return np.where(counts > 0, sums, np.nan), counts

    def check_no_repeats(self, lines: Sequence[int]) -> None:
        """Raise InputError if two of the rows, which are on these lines, have the same period."""
        repeated = np.flatnonzero(self.row_counts > 1)
        if len(repeated):
            first, second = np.flatnonzero(self.of_row == repeated[0])[:2]
            message = Message(
                "lines {first} and {second} have the same time; "
                "remove one, add up such rows, or choose another time column.",
                first=lines[first],
                second=lines[second],
            )
            raise InputError(message)


def timeline_of(starts: Array, days: Array, dated: bool, are_ends: bool) -> Timeline:
    """The periods of rows with these times, as in TimeColumn.

    `are_ends` says that a date with no length of its own is the last day of its period.
    """
    by_start = np.unique(starts, return_inverse=True)[1]
    longest_first = np.unique(-np.nan_to_num(days), return_inverse=True)[1]
    _, firsts, of_row = np.unique(
        pair_codes(by_start, longest_first), return_index=True, return_inverse=True
    )
    starts, days = starts[firsts], days[firsts]
    kept = ~covers_others(starts, days)
    of_row = np.where(kept, kept.cumsum() - 1, -1)[of_row]
    starts, days = starts[kept], days[kept]
    if dated and np.isnan(days).all() and (are_ends or are_month_ends(starts)):
        note = Message("Each date was taken for the last day of its period.")
        return Timeline(*periods_up_to(starts), of_row, (note,))
    return Timeline(starts, period_lengths(starts, days, dated), of_row)


def in_calendar_periods(timeline: Timeline, unit: str) -> Timeline:
    """The dated `timeline` with each row in the DAY, WEEK, MONTH or YEAR in which it starts."""
    starts, days = calendar_periods(
        timeline.starts, unit, _weekday_of(timeline.starts, timeline.days)
    )
    _, firsts, index = np.unique(starts, return_index=True, return_inverse=True)
    return Timeline(
        starts[firsts], days[firsts], np.append(index, -1)[timeline.of_row], timeline.notes
    )


def timeline_of_cases(starts: Array, days: Array, unit: str) -> Timeline:
    """Every period from the first case's to the last's. They are as long as `unit`, if given."""
    first, last = starts.min(), starts.max()
    if last - first > _MAX_COUNTED_DAYS:
        message = Message(
            "the cases run from {first} to {last}; mend the date that is wrong.",
            first=str(as_date(first)),
            last=str(as_date(last)),
        )
        raise InputError(message)
    unit = unit or unit_of_length(float(np.nan_to_num(days, nan=1.0).max()))
    every_day = np.arange(np.floor(first), np.floor(last) + 1)
    all_starts, all_days = calendar_periods(every_day, unit, _weekday_of(starts, days))
    all_starts, firsts = np.unique(all_starts, return_index=True)
    return Timeline(all_starts, all_days[firsts], np.searchsorted(all_starts, starts, "right") - 1)


def _weekday_of(starts: Array, days: Array) -> float:
    """A day on which weeks begin: that of the rows if they are weeks, or else a Monday."""
    return float(np.floor(starts[0])) if days[0] == 7 else _MONDAY
