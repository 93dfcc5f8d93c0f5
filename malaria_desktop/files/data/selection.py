"""Choosing the rows of one place, and accounting for those that are left out."""

from collections.abc import Sequence

import numpy as np

from malaria_desktop.files.data.cells import cell_text
from malaria_desktop.files.data.columns import Column
from malaria_desktop.files.data.headings import is_summary, is_unknown
from malaria_desktop.files.data.numbers import is_blank
from malaria_desktop.files.data.places import Places, row_of_place
from malaria_desktop.files.data.spacing import unwrapped
from malaria_desktop.files.data.structure import Structure
from malaria_desktop.model.errors import InputError, LineNumber
from malaria_desktop.model.messages import Argument, Message
from malaria_desktop.model.number_input import quoted_input
from malaria_desktop.model.time_unit import MONTH, WEEK
from malaria_desktop.numerics.arrays import Array

# A note lists at most this many lines.
_MAX_LISTED_LINES = 5


def count_and_lines(lines: Sequence[int]) -> dict[str, Argument]:
    """The arguments of a note on rows that were left out: their number, and their first lines."""
    distinct = list(map(str, dict.fromkeys(lines)))
    listed = (
        distinct if len(distinct) <= _MAX_LISTED_LINES else [*distinct[:_MAX_LISTED_LINES], "…"]
    )
    return {"count": len(lines), "lines": ", ".join(listed)}


class RowSelection:
    """The `rows` that are in use, as indices in the file's order, with `notes` on any left out."""

    def __init__(self, structure: Structure, places: Places, lines: list[int]) -> None:
        self._structure = structure
        self._places = places
        self._all_lines = np.array(lines)
        self._first_rows = places.first_rows(structure.timed)
        self.all_places = list(self._first_rows) if places.columns else []
        self.place = ""
        self.rows = np.arange(len(lines))
        self.notes: list[Message] = []

    @property
    def lines(self) -> list[int]:
        """The line of each of the rows."""
        return list(self._all_lines[self.rows].tolist())

    def select(self, wanted: str, values: list[Column]) -> None:
        """Keep the `wanted` place, or else the first with any `values`, and rows of no place."""
        if not self._first_rows:
            return
        codes, timed = self._places.codes, self._structure.timed
        if wanted:
            row = row_of_place(wanted, self._first_rows, self._structure.columns)
        else:
            has_value = np.zeros(len(codes), bool)
            for column in values:
                has_value |= ~np.array(list(map(is_blank, column.distinct)))[column.codes]
            with_values = set(codes[has_value & timed].tolist())
            row = min(self._first_rows.values(), key=lambda each: codes[each] not in with_values)
        self.place = next(label for label, first in self._first_rows.items() if first == row)
        self.rows = np.flatnonzero((codes == codes[row]) | ~np.isin(codes, codes[timed]))

    def leave_out_rows_with_no_time(self) -> None:
        """Drop totals and rows whose time is not known. Raises InputError for a mistyped time."""
        untimed = ~self._structure.timed[self.rows]
        columns = self._structure.time.columns
        for row in self.rows[untimed].tolist():
            texts = [cell_text(column.cells[row]) for column in columns]
            is_meant = any(is_blank(text) or is_summary(text) or is_unknown(text) for text in texts)
            if untimed.all() or not is_meant:
                message = Message(
                    "'{text}' in '{column}' is not a time; mend it, or choose another time column.",
                    text=quoted_input(" ".join(texts)),
                    column=self._structure.name,
                )
                raise InputError(message, LineNumber(int(self._all_lines[row])))
        if untimed.any():
            fields = self._leave_out(untimed)
            self.notes.append(
                Message("Rows with no time were left out: {count} (line {lines}).", **fields)
            )

    def leave_out_totals(self) -> None:
        """Before rows are added up, drop any "Total" that has other rows at its time."""
        starts = self._structure.time.starts
        totals = np.zeros(len(self.rows), bool)
        for column in self._structure.labels:
            if column not in self._places.columns:
                labels = [is_summary(cell_text(cell)) for cell in column.distinct]
                is_total = np.array(labels)[column.codes[self.rows]]
                has_parts = np.isin(starts[self.rows], starts[self.rows[~is_total]])
                totals |= is_total & has_parts
        if totals.any():
            fields = self._leave_out(totals)
            self.notes.append(
                Message("Totals were left out of the sums: {count} (line {lines}).", **fields)
            )

    def note_covering_rows(self, covering: Array) -> None:
        """Note the rows whose periods hold those of others, as a year does its months."""
        if covering.any():
            note = Message(
                "Rows whose periods hold those of other rows were left out: "
                "{count} (line {lines}).",
                **count_and_lines(self._all_lines[self.rows[covering]].tolist()),
            )
            self.notes.append(note)

    def starts(self) -> Array:
        """The rows' times. Weeks and months with no year go on into the next where they restart."""
        time = self._structure.time
        starts = time.starts[self.rows]
        if not time.dated and (time.unit in (WEEK, MONTH) or time.columns[0].holds_month_names):
            codes = self._structure.places.codes[self.rows]
            order = np.argsort(codes, kind="stable")
            for part in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1):
                starts[part] = unwrapped(starts[part], time.unit)
        return starts

    def _leave_out(self, marked: Array) -> dict[str, Argument]:
        """Drop the marked rows, and return their `count_and_lines`."""
        lines = self._all_lines[self.rows[marked]].tolist()
        self.rows = self.rows[~marked]
        return count_and_lines(lines)
