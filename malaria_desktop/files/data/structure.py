"""Deciding what a table's columns are for, by which reading gives every place a regular series."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from malaria_desktop.files.data.columns import Column
from malaria_desktop.files.data.headings import Role, heading_words, names, time_kind
from malaria_desktop.files.data.numbers import is_number
from malaria_desktop.files.data.periods import is_period
from malaria_desktop.files.data.places import Places, find_places, label_columns, pair_codes
from malaria_desktop.files.data.times import TimeColumn
from malaria_desktop.model.errors import InputError, NameKind, unknown_name_error
from malaria_desktop.model.messages import Message
from malaria_desktop.model.number_input import quoted_input
from malaria_desktop.numerics.arrays import Array

# At most this many readings of each kind are compared.
_MAX_READINGS = 8
# A step between rows is regular if it is within this share of the usual one, as months are.
_STEP_TOLERANCE = 0.15
# An earlier reading is kept unless a later one has this much more of its rows in regular steps.
_REGULAR_MARGIN = 0.1
# A column whose heading names no time must have this share of regular steps, and this many times.
_MIN_REGULARITY = 0.75
_MIN_TIMES = 3
# Rows are series, and not single cases, if at least this share follows another by a regular step.
_MIN_SERIES_SHARE = 1 / 3
# A column with more ages than this gives those of people, and not of groups.
_MAX_AGE_GROUPS = 25


@dataclass(frozen=True, eq=False)
class Structure:
    """A reading of a table's time, with the places that follow from it."""

    name: str
    time: TimeColumn
    columns: Sequence[Column]

    @cached_property
    def timed(self) -> Array:
        """Whether each row has a time."""
        return np.isfinite(self.time.starts)

    @cached_property
    def labels(self) -> list[Column]:
        """The columns that could name places."""
        return label_columns(self.columns, self.time.columns)

    @cached_property
    def places(self) -> Places:
        if not self.timed.any():
            return Places.by((), len(self.timed))
        starts, days = (
            np.unique(np.nan_to_num(each), return_inverse=True)[1]
            for each in (self.time.starts, self.time.days)
        )
        return find_places(self.labels, pair_codes(starts, days), self.timed)

    @cached_property
    def time_count(self) -> int:
        """The number of distinct times, or of distinct days if the times are dates."""
        starts = self.time.starts[self.timed]
        return len(np.unique(np.floor(starts) if self.time.dated else starts))

    @cached_property
    def _steps(self) -> tuple[Array, Array]:
        """Each step from a row to the next of its place, and whether that step is regular."""
        rows = np.flatnonzero(self.timed)
        rows = rows[np.lexsort((self.time.starts[rows], self.places.codes[rows]))]
        same_place = np.diff(self.places.codes[rows]) == 0
        steps = np.diff(self.time.starts[rows])[same_place]
        usual = np.median(steps[steps > 0]) if steps.any() else np.inf
        is_own_period = steps == self.time.days[rows[:-1]][same_place]
        return steps, is_own_period | (np.abs(steps / usual - 1) <= _STEP_TOLERANCE)

    @property
    def regular_share(self) -> float:
        """The share of all rows that follow another by a regular step."""
        return float(self._steps[1].sum() / len(self.timed))

    @property
    def is_regular(self) -> bool:
        """Whether the rows form series, most of whose steps are regular."""
        return self.regular_share >= _MIN_SERIES_SHARE and bool(
            self._steps[1].mean() >= _MIN_REGULARITY
        )

    @property
    def steps_by_one(self) -> bool:
        """Whether the times are plain numbers that go up by one."""
        return not self.time.dated and bool(np.median(self._steps[0]) == 1)

    @property
    def is_line_list(self) -> bool:
        """Whether each row is one case: the rows form no series, and no column counts cases."""
        if not (self.time.dated or self.time.columns[0].label_unit):
            return False
        others = [column for column in self.columns if column not in self.time.columns]
        if any(names(column.name, Role.COUNT) and _could_be_values(column) for column in others):
            return False
        values = [
            column
            for column in others
            if column.is_numeric
            and not time_kind(column.name)
            and not names(column.name, Role.AGE, Role.IDENTIFIER, Role.PLACE)
        ]
        if values:
            return self.lists_people
        return any(map(_describes_people, self.columns)) or self._has_irregular_repeats

    @property
    def lists_people(self) -> bool:
        """Whether each row is a person, who need not be a case."""
        return any(map(_describes_people, self.columns)) and self._has_irregular_repeats

    @property
    def _has_irregular_repeats(self) -> bool:
        return self.time_count < int(self.timed.sum()) and not self.is_regular


def _could_be_values(column: Column) -> bool:
    """Whether a column named like a count is not one such as "Case number"."""
    return column.is_numeric and "case" not in heading_words(column.name)


def _describes_people(column: Column) -> bool:
    """Whether it is a column that only a list of people has, such as each one's age."""
    if names(column.name, Role.PERSON):
        return True
    is_age = (
        len(heading_words(column.name)) <= 2 and names(column.name, Role.AGE) and column.is_numeric
    )
    is_mean = {"mean", "median"}.intersection(heading_words(column.name))
    return (
        is_age
        and not is_mean
        and len(column.distinct) > min(_MAX_AGE_GROUPS, len(column.cells) / 2)
    )


def find_structure(
    columns: Sequence[Column], readings: Mapping[str, Callable[[], TimeColumn]], wanted: str
) -> Structure:
    """The structure with the `wanted` reading of the time, or else with the likeliest.

    Dates come before numbered times, and these before a column whose heading names no time. Raises
    InputError if only an update stamp, a row number or a count could be the time.
    """

    def structures(chosen: Sequence[str]) -> list[Structure]:
        return [Structure(name, readings[name](), columns) for name in chosen[:_MAX_READINGS]]

    if wanted:
        if wanted not in readings:
            raise unknown_name_error(NameKind.TIME_COLUMN, wanted, readings)
        return structures([wanted])[0]
    numbers = [column.name for column in columns if column.is_numeric and not column.holds_dates]
    unnamed = dict.fromkeys(name for name in numbers if not time_kind(name))
    allowed = [name for name in readings if _may_name_time(name)]
    named = structures([name for name in allowed if name not in unnamed])
    # Times of day suggest an update stamp, so such a column gives way to one that is as regular.
    varying = sorted((each for each in named if each.time_count > 1), key=_has_times_of_day)
    if likely := [each for each in varying if each.time.dated] or varying:
        return _most_regular(likely)
    roles = (Role.COUNT, Role.IDENTIFIER, Role.AGE)
    others = structures([name for name in allowed if name in unnamed and not names(name, *roles)])
    others += structures([name for name in readings if names(name, Role.STAMP)])
    first_numeric = next(iter(numbers), "")
    if likely := [each for each in others if _is_evidently_time(each, first_numeric)] or named:
        return _most_regular(likely)
    raise InputError(_why_no_time(columns, readings))


def _why_no_time(columns: Sequence[Column], readings: Collection[str]) -> Message:
    """The reason that no time was found, with an example if a column is headed as one."""
    unread = (each for each in columns if time_kind(each.name) and each.name not in readings)
    for column in unread:
        for cell in column.sample:
            if not (is_period(cell) or is_number(cell)):
                return Message(
                    "'{text}' in '{column}' is not a time; "
                    "write times as 2021, 2021-03, 2021-W09 or 2021-03-01.",
                    text=quoted_input(str(cell)),
                    column=column.name,
                )
    if not readings:
        return Message("has no column of dates, years or day numbers; add one.")
    return Message(
        "has no column that is clearly the time; "
        "choose one, or head it date, year, month, week or day."
    )


def _may_name_time(heading: str) -> bool:
    """Whether the heading is not that of an update stamp, or of places such as D1 and D2."""
    is_place = names(heading, Role.PLACE) and not time_kind(heading)
    return not (is_place or names(heading, Role.STAMP))


def _has_times_of_day(structure: Structure) -> bool:
    time = structure.time
    return time.columns[0].holds_dates and bool((time.starts[structure.timed] % 1).any())


def _most_regular(structures: list[Structure]) -> Structure:
    """The first that is nearly as regular as any. One that is in doubt gives way to the others."""
    if len(structures) == 1:
        return structures[0]
    structures = [each for each in structures if not _is_too_coarse(each, structures)]
    enough = max(each.regular_share for each in structures) - _REGULAR_MARGIN
    good = [each for each in structures if each.regular_share >= enough]
    as_fine = [each for each in good if each.time_count >= good[0].time_count]
    return min(as_fine, key=lambda each: each.time.doubt is not None)


def _is_too_coarse(structure: Structure, others: list[Structure]) -> bool:
    """Whether it needs doubtful places to tell apart rows that, say, their months would."""
    return structure.places.is_doubtful and any(
        set(structure.time.columns) < set(other.time.columns) and not other.places.is_doubtful
        for other in others
    )


def _is_evidently_time(structure: Structure, first_numeric: str) -> bool:
    if structure.time_count < _MIN_TIMES or not structure.is_regular:
        return False
    return structure.time.dated or (structure.name == first_numeric and not structure.steps_by_one)
