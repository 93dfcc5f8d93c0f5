"""Reading a data file into the series of one place. See the package's docstring for the steps."""

import re
from collections.abc import Sequence

import numpy as np

from malaria_desktop.files.data.cells import Grid, Row, cell_text
from malaria_desktop.files.data.columns import Column
from malaria_desktop.files.data.dates import as_date
from malaria_desktop.files.data.delimited import read_delimited
from malaria_desktop.files.data.header import MAX_HEADER_ROWS, filled_cells, find_header
from malaria_desktop.files.data.headings import (
    DATE,
    PLAIN_TIME,
    STEP,
    TIME,
    fold_text,
    is_negative_result,
    time_kind,
)
from malaria_desktop.files.data.layout import Layout, find_body
from malaria_desktop.files.data.options import ONE_CASE, Choices, ReadOptions
from malaria_desktop.files.data.places import Places
from malaria_desktop.files.data.selection import RowSelection, count_and_lines
from malaria_desktop.files.data.series import (
    Timeline,
    in_calendar_periods,
    timeline_of,
    timeline_of_cases,
)
from malaria_desktop.files.data.structure import Structure, find_structure
from malaria_desktop.files.data.table import DataTable, days_note
from malaria_desktop.files.data.times import TimeReader, names_end
from malaria_desktop.files.data.values import ValueReader, holds_values
from malaria_desktop.files.data.wide import unpivot
from malaria_desktop.files.data.workbook import is_workbook, read_workbook
from malaria_desktop.model.errors import InputError, NameKind, unknown_name_error
from malaria_desktop.model.messages import Message, PluralMessage
from malaria_desktop.model.time_unit import DAY, DAYS_PER_NUMBER
from malaria_desktop.numerics.arrays import Array

_COUNTED_SERIES = "cases"
# A first day number from this one up is not taken as a time in the run.
_MAX_ORIGIN = 10_000
# A line of a title that gives the year of the data, as in "Período: 2021". It is folded first.
_TITLE_YEAR = re.compile(r"(?:period[oe]?|year|ano|annee|jahr) ?[:= ] ?(\d{4})")
# A line is offered as the header by this many of its first characters.
_MAX_ROW_TEXT = 60


def read_table(data: bytes, options: ReadOptions) -> DataTable:
    """Read the bytes of a data file. Raises InputError for whatever is wrong or ambiguous."""
    return TableReader(data, options).read()


class TableReader:
    """One reading of a data file. `choices` is filled in as `read` goes, even if it fails."""

    def __init__(self, data: bytes, options: ReadOptions) -> None:
        self._data = data
        self._options = options
        self.choices = Choices()
        self._notes: list[Message] = []

    def read(self) -> DataTable:
        grid = self._read_grid()
        layout, title_year = self._find_layout(grid)
        values = ValueReader(layout, grid.separator, self._options)
        structure = self._find_structure(layout, values, title_year)
        rows_are_cases = self._rows_are_cases(structure)
        places = self._places(structure, rows_are_cases)
        labels = (*structure.time.columns, *places.columns, *structure.places.columns)
        columns = [each for each in layout.columns if each not in labels and holds_values(each)]
        selection = self._select_rows(RowSelection(structure, places, layout.lines), columns)

        errors: dict[str, InputError] = {}
        if rows_are_cases:
            timeline = self._timeline_of_cases(structure, selection)
            series = {_COUNTED_SERIES: timeline.row_counts.astype(float)}
        else:
            timeline = self._timeline(structure, selection)
            series = self._read_series(columns, values, selection.rows, timeline, errors)

        time = structure.time
        first = float(timeline.starts[0])
        # Only day numbers say where in a run the first row belongs.
        is_day_number = not time.dated and time_kind(structure.name) in (DAY, PLAIN_TIME, TIME)
        is_in_run = is_day_number and time.unit in ("", DAY) and 0 <= first < _MAX_ORIGIN
        return DataTable(
            start=as_date(first).isoformat() if time.dated else None,
            unit=time.unit,
            first_number=0.0 if time.dated else first / DAYS_PER_NUMBER.get(time.unit, 1.0),
            origin=first if is_in_run else 0.0,
            t=(timeline.starts - first).tolist(),
            periods=timeline.days.tolist(),
            series={name: _with_blanks(numbers) for name, numbers in series.items()},
            errors=errors,
            time=structure.name,
            place=selection.place,
            places=selection.all_places,
            left_out=[*_comment_notes(grid, self.choices.header or 0), *selection.notes],
            notes=[*self._notes, *values.notes],
        )

    def _read_grid(self) -> Grid:
        if not is_workbook(self._data):
            if self._options.sheet:
                raise unknown_name_error(NameKind.SHEET, self._options.sheet, [])
            return read_delimited(self._data)
        grid = read_workbook(self._data, self._options.sheet)
        self.choices.sheets, self.choices.sheet = grid.sheets, grid.sheet
        if len(grid.sheets) > 1 and not self._options.sheet:
            self._notes.append(Message("The longest sheet, '{name}', was read.", name=grid.sheet))
        return grid

    def _find_layout(self, grid: Grid) -> tuple[Layout, int | None]:
        """The table with a row for each time, and any year that its title gives."""
        self.choices.first_rows = {
            row.line: _row_text(row, ", ")[:_MAX_ROW_TEXT]
            for row in grid.rows[:-1][:MAX_HEADER_ROWS]
        }
        header = find_header(grid.rows, self._options.header)
        self.choices.header = grid.rows[header.index].line if header.index >= 0 else 0
        layout = find_body(grid, header)
        if header.title:
            self._notes.append(Message("The text above the header was skipped."))
        if layout.text_lines:
            note = Message(
                "Rows of text or totals were skipped: {count} (line {lines}).",
                **count_and_lines(layout.text_lines),
            )
            self._notes.append(note)
        if unpivoted := unpivot(layout.columns):
            columns, count = unpivoted
            layout = Layout(columns, np.repeat(layout.lines, count).tolist(), layout.text_lines)
            self._notes.append(Message("The columns for the periods were read as one series."))
        return layout, _title_year(header.title)

    def _find_structure(
        self, layout: Layout, values: ValueReader, title_year: int | None
    ) -> Structure:
        options = self._options
        readings = TimeReader(layout.columns, options, values.decimal_mark, title_year).readings()
        self.choices.times = list(readings)
        structure = find_structure(layout.columns, readings, options.time)
        self.choices.time = structure.name
        if structure.time.doubt:
            raise structure.time.doubt
        self._notes += structure.time.notes
        is_vague = time_kind(structure.name) in ("", STEP, DATE)
        if is_vague and not (structure.time.unit or options.time):
            self._notes.append(days_note(structure.name))
        return structure

    def _rows_are_cases(self, structure: Structure) -> bool:
        """Whether each row is one case. Raises InputError if it is a person who may not be one."""
        if self._options.rows:
            return self._options.rows == ONE_CASE
        if structure.lists_people and not structure.is_line_list and self._options.sum_by is None:
            message = Message(
                "seems to have a row for each person; "
                "say that a row is one case, or add up the rows."
            )
            raise InputError(message)
        return structure.is_line_list

    def _places(self, structure: Structure, rows_are_cases: bool) -> Places:
        """The places that the user chose, or else those that were found. Cases are all together."""
        self.choices.label_columns = [column.name for column in structure.labels]
        found = Places.by((), len(structure.timed)) if rows_are_cases else structure.places
        self.choices.place_columns = tuple(column.name for column in found.columns)
        if self._options.sum_by is None:
            if found.columns and not structure.is_regular:
                note = Message("The places have no regular series; check the time and the places.")
                self._notes.append(note)
            return found
        by_name = {column.name: column for column in structure.columns}
        for name in self._options.sum_by:
            if name not in by_name:
                raise unknown_name_error(NameKind.COLUMN, name, by_name)
        return Places.by((by_name[name] for name in self._options.sum_by), len(structure.timed))

    def _select_rows(self, selection: RowSelection, values: list[Column]) -> RowSelection:
        self.choices.places = selection.all_places
        selection.select(self._options.place, values)
        self.choices.place = selection.place
        selection.leave_out_rows_with_no_time()
        if selection.all_places and not self._options.place:
            note = PluralMessage(
                "The file holds {count} place, and this is '{place}'.",
                "The file holds {count} places, and this is '{place}'.",
                count=len(selection.all_places),
                place=selection.place,
            )
            self._notes.append(note)
        return selection

    def _timeline_of_cases(self, structure: Structure, selection: RowSelection) -> Timeline:
        time = structure.time
        if not time.dated:
            message = Message("rows are counted as cases only by date; choose a column of dates.")
            raise InputError(message)
        self._notes.append(Message("Each row was counted as one case."))
        self._notes += [
            Message(
                "Negative results were counted too; to leave them out, sum by '{name}'.",
                name=column.name,
            )
            for column in structure.labels
            if _mixes_in_negatives(column, selection.rows)
        ]
        return timeline_of_cases(
            selection.starts(), time.days[selection.rows], self._options.period
        )

    def _timeline(self, structure: Structure, selection: RowSelection) -> Timeline:
        time, period = structure.time, self._options.period
        adds_up = self._options.sum_by is not None
        if adds_up:
            selection.leave_out_totals()
        days = time.days[selection.rows]
        timeline = timeline_of(selection.starts(), days, time.dated, names_end(structure.name))
        if not adds_up:
            timeline.check_no_repeats(selection.lines)
        selection.note_covering_rows(timeline.of_row < 0)
        self._notes += timeline.notes
        return in_calendar_periods(timeline, period) if period and time.dated else timeline

    def _read_series(
        self,
        columns: list[Column],
        values: ValueReader,
        rows: Array,
        timeline: Timeline,
        errors: dict[str, InputError],
    ) -> dict[str, Array]:
        """Each column's value in each period. One that cannot be read goes into `errors`."""
        series = {}
        is_uneven = False
        for column in columns:
            try:
                series[column.name], counts = timeline.sums(values.read(column, rows))
            except InputError as error:
                errors[column.name] = error
            else:
                is_uneven |= bool(((counts > 0) & (counts < counts.max())).any())
        if not series:
            message = Message(
                "has no column of numbers beside the time; add one, or check the separators."
            )
            raise next(iter(errors.values()), InputError(message))
        if timeline.row_counts.max() > 1:
            note = Message(
                "{rows} rows were added up by period, which suits counts but not rates.",
                rows=int(timeline.row_counts.sum()),
            )
            self._notes.append(note)
        if is_uneven:
            self._notes.append(
                Message("Some sums are of fewer values than others, and may be too low.")
            )
        return series


def _mixes_in_negatives(column: Column, rows: Array) -> bool:
    """Whether these rows have a negative test result in the column, beside another value."""
    labels = [cell_text(column.distinct[code]) for code in np.unique(column.codes[rows])]
    return len(labels) > 1 and any(map(is_negative_result, labels))


def _comment_notes(grid: Grid, header_line: int) -> list[Message]:
    lines = [line for line in grid.commented_rows if line > header_line]
    if not lines:
        return []
    fields = count_and_lines(lines)
    return [Message("Rows that start with # were left out: {count} (line {lines}).", **fields)]


def _row_text(row: Row, separator: str) -> str:
    return separator.join(map(cell_text, filled_cells(row)))


def _title_year(title: Sequence[Row]) -> int | None:
    found = (_TITLE_YEAR.fullmatch(fold_text(_row_text(row, " "))) for row in title)
    years = {int(match[1]) for match in found if match}
    return years.pop() if len(years) == 1 else None


def _with_blanks(numbers: Array) -> list[float | None]:
    return [None if number != number else number for number in numbers.tolist()]
