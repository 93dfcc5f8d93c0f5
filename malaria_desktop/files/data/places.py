"""Separating the series in a table that holds one for each place, age group or indicator.

All of these are called places. Each array has an entry for each row.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from malaria_desktop.files.data.columns import Column
from malaria_desktop.files.data.headings import Role, heading_words, names, time_kind
from malaria_desktop.files.data.numbers import POINT, is_number, parse_cell
from malaria_desktop.model.errors import NameKind, unknown_name_error
from malaria_desktop.numerics.arrays import Array

# At most this many columns are tried as labels, which keeps a very wide table quick.
_MAX_LABEL_COLUMNS = 30
# A column that does not look like labels names places only if they have this share of the times.
_MIN_COMPLETE_SHARE = 0.8
_GROUP_ROLES = (Role.PLACE, Role.INDICATOR, Role.AGE, Role.SUBGROUP)


@dataclass(frozen=True, eq=False)
class Places:
    """The rows, divided by their labels in `columns`. With no columns there is one place."""

    columns: tuple[Column, ...]
    codes: Array
    """Each row's place, as a number from 0 up."""

    @classmethod
    def by(cls, columns: Iterable[Column], rows: int) -> "Places":
        places = cls((), np.zeros(rows, np.int64))
        for column in columns:
            places = places.divided_by(column)
        return places

    def divided_by(self, column: Column) -> "Places":
        return Places((*self.columns, column), pair_codes(self.codes, column.label_codes))

    @cached_property
    def count(self) -> int:
        return int(self.codes.max()) + 1

    @property
    def is_doubtful(self) -> bool:
        """Whether they are told apart only by columns that do not look like labels."""
        return bool(self.columns) and all(map(_is_doubtful, self.columns))

    def first_rows(self, among: Array) -> dict[str, int]:
        """Each place's label and its first row `among` those marked, in the order of the file."""
        rows = np.flatnonzero(among)
        firsts = np.sort(rows[np.unique(self.codes[rows], return_index=True)[1]])
        return {self._label(row): row for row in firsts.tolist()}

    def _label(self, row: int) -> str:
        texts = [column.label(column.cells[row]) for column in self.columns]
        return ", ".join(text or "(blank)" for text in texts)


def pair_codes(first: Array, second: Array) -> Array:
    """A number from 0 up for each distinct pair of codes, in their sorted order."""
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]


def label_columns(columns: Sequence[Column], time: Sequence[Column]) -> list[Column]:
    """The columns that could name places, the likeliest first."""
    labels = [column for column in columns if column not in time and _could_be_labels(column)]
    return sorted(labels, key=_unlikeliness)[:_MAX_LABEL_COLUMNS]


def _could_be_labels(column: Column) -> bool:
    if len(column.distinct) < 2 or not column.sample or names(column.name, Role.STAMP):
        return False
    if not column.is_numeric:
        is_time = column.label_unit and time_kind(column.name)
        return not (is_time or column.holds_dates or column.holds_month_names)
    if time_kind(column.name) or (names(column.name, Role.COUNT) and not _is_code(column)):
        return False
    return all((parse_cell(cell, POINT) or 0) % 1 == 0 for cell in column.sample)


def _is_code(column: Column) -> bool:
    """Whether its heading is one such as "District number"."""
    words = heading_words(column.name)
    return names(column.name, Role.PLACE) and words[-1] == "number"


def _is_doubtful(column: Column) -> bool:
    """Whether nothing but a complete set of series would show that the column names places."""
    if column.is_numeric:
        return not names(column.name, *_GROUP_ROLES, Role.IDENTIFIER)
    return names(column.name, Role.REFERENCE) or (
        any(map(is_number, column.sample)) and names(column.name, Role.COUNT)
    )


def _unlikeliness(column: Column) -> tuple[bool, ...]:
    return _is_doubtful(column), column.is_numeric, names(column.name, Role.IDENTIFIER)


def find_places(labels: Sequence[Column], times: Array, timed: Array) -> Places:
    """The division of the rows that gives the longest series in which no time repeats.

    `times` holds a code for each row's time, which counts only in the rows marked as `timed`.

    Columns are added one at a time, by how many rows then follow another in their series. A row id
    or a source tells rows apart too, but breaks up the series as it does so.
    """
    places = Places.by((), len(times))
    time_count = len(np.unique(times[timed]))

    def sizes(trial: Places) -> tuple[int, int]:
        """The number of distinct pairs of a place and a time, and the number of places."""
        codes = trial.codes[timed]
        return int(pair_codes(codes, times[timed]).max()) + 1, len(np.unique(codes))

    def successions(trial: Places) -> int:
        pairs, count = sizes(trial)
        return pairs - count

    def improves(trial: Places, pairs_before: int, count_before: int) -> bool:
        pairs, count = sizes(trial)
        if not _is_doubtful(trial.columns[-1]):
            return pairs > pairs_before and pairs - count >= pairs_before - count_before
        is_complete = pairs >= max(_MIN_COMPLETE_SHARE * count * time_count, 2 * count)
        return pairs > pairs_before and is_complete

    # Two districts are not one series, even if they never report at the same time.
    for role in (Role.PLACE, Role.INDICATOR):
        named = [
            column
            for column in labels
            if names(column.name, role) and not any(_unlikeliness(column))
        ]
        trials = [
            trial
            for trial in map(places.divided_by, named)
            if places.count < trial.count <= len(times) / 2
        ]
        places = max(trials, key=successions, default=places)
    for doubtful in (False, True):
        columns = [column for column in labels if _is_doubtful(column) == doubtful]
        while (before := sizes(places))[0] < np.count_nonzero(timed):
            trials = [
                trial for trial in map(places.divided_by, columns) if improves(trial, *before)
            ]
            if not trials:
                break
            places = max(trials, key=successions)
    return _without_redundant_columns(places)


def _without_redundant_columns(places: Places) -> Places:
    """The same places, without columns such as the region of a district that is named already."""
    for column in reversed(places.columns):
        others = Places.by(
            (each for each in places.columns if each is not column), len(places.codes)
        )
        if others.count == places.count:
            places = others
    return places


def row_of_place(wanted: str, first_rows: dict[str, int], columns: Sequence[Column]) -> int:
    """The first row of the `wanted` place. Raises InputError if there is none.

    A place may also be given by other labels that only it has, such as its code.
    """
    if wanted in first_rows:
        return first_rows[wanted]
    parts = set(wanted.split(", "))
    matches = []
    for row in first_rows.values():
        texts = {str(column.cells[row]) for column in columns}
        if wanted in texts or parts <= texts:
            matches.append(row)
    if len(matches) != 1:
        raise unknown_name_error(NameKind.PLACE, wanted, first_rows)
    return matches[0]
