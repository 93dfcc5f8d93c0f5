"""Importing a table of observations from a file or from pasted text."""

import datetime
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QAbstractItemView, QTableWidget, QTableWidgetItem, QWidget

from malaria_desktop.files.data.dates import DAY_FIRST, MONTH_FIRST
from malaria_desktop.files.data.numbers import COMMA, POINT
from malaria_desktop.files.data.table import DataTable, ReadOptions, read_table, time_choices
from malaria_desktop.files.text import MAX_BYTES, read_bytes
from malaria_desktop.gui.dialogs.fit import with_data
from malaria_desktop.gui.plots.series import series_titles
from malaria_desktop.gui.state.file_task import FileTask, ReportProgress
from malaria_desktop.gui.state.messages import not_opened
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.widgets.basics import plain_label, row
from malaria_desktop.gui.widgets.combo_box import RichComboBox
from malaria_desktop.gui.widgets.forms import FormDialog
from malaria_desktop.model.errors import InputError, error_context
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.observations import unit_warnings
from malaria_desktop.model.time_unit import counted_unit
from malaria_desktop.model.time_wording import column_heading, rows_summary
from malaria_desktop.numerics.fitting.prediction import is_rate

_PREVIEW_ROWS = 60
_PREVIEW_DIGITS = 8
# A time that has been converted to another unit seldom has an end to its decimals.
_CONVERTED_TIME_DIGITS = 4
# The preview's smallest size, in text heights.
_PREVIEW_WIDTH = 36
_PREVIEW_HEIGHT = 12
_MAX_NOTES_CHARACTERS = 400
_LIST_LETTERS = 14  # The width to which a drop-down list may shrink.
# The dialog blocks for up to this long on a table, so that a small one appears at once.
_BLOCKING_SECONDS = 0.3
# What each value in a column is: a count over its row's period, or a level at its row's time.
_PER_PERIOD = "period"
_AT_MOMENT = "moment"


def open_data(parent: QWidget, store: Store, path: Path) -> None:
    """Open a DataDialog on a file, or post a warning if the file cannot be opened."""
    with store.report_errors(not_opened()), error_context(path.name):
        DataDialog(parent, store, path.name, read_bytes(path)).ask()


def paste_data(parent: QWidget, store: Store, text: str) -> None:
    """Open a DataDialog on pasted text, or post a warning if that is blank or too long."""
    if not text.strip() or len(text) > MAX_BYTES:
        store.warning_posted.emit(
            tr("There is no table to paste. Copy up to 10 MB of cells, with their headings, first.")
        )
    else:
        DataDialog(parent, store, tr("Pasted table"), text.encode("utf-8", "replace")).ask()


@dataclass(frozen=True)
class _ReadFailure:
    """The reason why a table could not be read, and the time columns that the user could try."""

    reason: InputError
    time_choices: list[str]


def _try_read_table(
    data: bytes, options: ReadOptions, _report: ReportProgress
) -> DataTable | _ReadFailure:
    try:
        return read_table(data, options)
    except InputError as error:
        return _ReadFailure(error, time_choices(data))


class DataDialog(FormDialog):
    """A dialog that previews a table, and asks which column to draw over which series.

    The table is read again whenever the user changes how to read it.
    """

    def __init__(self, parent: QWidget, store: Store, name: str, data: bytes) -> None:
        super().__init__(parent, name, tr("Draw it"), self._apply)
        self._store = store
        self._data = data
        self._model = store.scenario.model
        self._options = ReadOptions()
        self._table: DataTable | None = None
        self._task: FileTask[DataTable | _ReadFailure] | None = None
        self._create_option_lists()
        self._create_series_lists()
        self.preview = _preview_table(store.appearance.size)
        self.notes = plain_label(wrap=True, muted=True)
        self.form.addRow(self.preview)
        self.form.addRow(self.notes)
        self.form.addRow(tr("Time"), self.time)
        self.form.addRow(tr("Place"), self.place)
        self.form.addRow(tr("Column"), self.column)
        self.form.addRow(tr("Draw over"), row(self.series, self.values))
        self.form.addRow(tr("Reading"), row(self.decimal, self.dates))

    def ask(self) -> None:
        """Open the dialog, and start to read the table."""
        super().ask()
        self._start_reading()
        self.confirm.setFocus()

    def _create_option_lists(self) -> None:
        """Create a drop-down list for each field of ReadOptions."""

        def option_list(field: str, name: str) -> RichComboBox:
            return RichComboBox(name, partial(self._set_option, field), letters=_LIST_LETTERS)

        self.time = option_list("time", tr("Time column"))
        self.place = option_list("place", tr("Place"))
        self.decimal = option_list("decimal", tr("Decimal mark"))
        self.dates = option_list("dates", tr("Order of dates"))
        decimal_marks = [
            (tr("Decimal mark: detect"), ""),
            (tr("Decimal point"), POINT),
            (tr("Decimal comma"), COMMA),
        ]
        self.decimal.set_items(decimal_marks)
        date_orders = [
            (tr("Dates: detect"), ""),
            (tr("Day first"), DAY_FIRST),
            (tr("Month first"), MONTH_FIRST),
        ]
        self.dates.set_items(date_orders)

    def _create_series_lists(self) -> None:
        """Create the drop-down lists that match a column to one of the model's series."""
        self.column = RichComboBox(tr("Column"), self._suggest_series, letters=_LIST_LETTERS)
        self.series = RichComboBox(
            tr("The series to draw it over"), self._suggest_value_kind, letters=_LIST_LETTERS
        )
        self.series.set_items((text, key) for key, text in series_titles(self._model).items())
        self.values = RichComboBox(tr("What each value is"), letters=_LIST_LETTERS)
        value_kinds = [
            (tr("Cases in each period"), _PER_PERIOD),
            (tr("The value at that moment"), _AT_MOMENT),
        ]
        self.values.set_items(value_kinds)

    def _set_option(self, field: str, value: str) -> None:
        self._options = replace(self._options, **{field: value})
        if field == "time":
            self._options = replace(self._options, place="")
        self._start_reading()

    def _start_reading(self) -> None:
        """Read the table on another thread, since a large one takes seconds."""
        self._table = None
        self.confirm.setEnabled(False)
        self.notes.setText(tr("Reading the table…"))
        task = FileTask(self, partial(_try_read_table, self._data, self._options))
        self._task = task
        task.finished.connect(partial(self._finish_reading, task))
        if task.wait(_BLOCKING_SECONDS):
            self._finish_reading(task)

    def _finish_reading(self, task: FileTask[DataTable | _ReadFailure]) -> None:
        task.deleteLater()
        # The task may have been handled already, or replaced by one with other options.
        if task is not self._task:
            return
        self._task = None
        outcome = task.result()
        if isinstance(outcome, DataTable):
            self._table = outcome
            self.error_label.hide()
            self._show_table(outcome)
            self.confirm.setEnabled(True)
        else:
            self._show_failure(outcome)
        self.form.setRowVisible(self.place, self.place.count() > 0)

    def _show_failure(self, failure: _ReadFailure) -> None:
        self.preview.setRowCount(0)
        self.notes.clear()
        self.show_error(tr("The table cannot be read: {reason}").format(reason=failure.reason))
        self.time.set_items(((name, name) for name in failure.time_choices), self._options.time)

    def _show_table(self, table: DataTable) -> None:
        self.time.set_items(((name, name) for name in table.time_choices), table.time)
        self.place.set_items(((name, name) for name in table.places), table.place)
        column = self.column.currentData()
        if column not in table.series:
            column = table.likeliest_series
            self._suggest_series(column)
        self.column.set_items(((name, name) for name in table.series), column)
        self._fill_preview(table)
        model = self._model
        length = format_number(table.times_for(model)[-1])
        summary = rows_summary(_shown_unit(table, model), len(table.t), length)
        messages = [*unit_warnings(table.unit, model), *table.notes_for(model)]
        notes = " ".join([summary, *map(str, messages)])
        self.notes.setText(notes[:_MAX_NOTES_CHARACTERS])

    def _fill_preview(self, table: DataTable) -> None:
        columns = _preview_columns(table, self._model)
        self.preview.setRowCount(min(len(table.t), _PREVIEW_ROWS))
        self.preview.setColumnCount(len(columns))
        self.preview.setHorizontalHeaderLabels([heading for heading, _ in columns])
        for column_index, (_, cells) in enumerate(columns):
            for row_index, text in enumerate(cells):
                self.preview.setItem(row_index, column_index, QTableWidgetItem(text))
        self.preview.resizeColumnsToContents()

    def _suggest_series(self, column: str) -> None:
        """Select the series that has the column's name, or else the first rate or first series."""
        titles = series_titles(self._model)
        rates = [name for name in titles if is_rate(self._model, name)]
        series = column if column in titles else next(iter(rates or titles))
        self.series.setCurrentIndex(self.series.findData(series))
        self._suggest_value_kind(series, column)

    def _suggest_value_kind(self, series: str, column: str = "") -> None:
        """Take values as counts per period if the series is a rate, and as levels otherwise."""
        can_be_summed = is_rate(self._model, series)
        self.values.setEnabled(can_be_summed)
        # A column with the series' own name is taken for our export, which holds the rate itself.
        is_export = series == (column or self.column.currentData())
        kind = _PER_PERIOD if can_be_summed and not is_export else _AT_MOMENT
        self.values.setCurrentIndex(self.values.findData(kind))

    def _apply(self) -> None:
        """Put the chosen column in the scene, with its series shown and a run that covers it."""
        scene = self._store.scene
        if self._table is None or scene.scenario.model is not self._model:
            return
        series = self.series.currentData()
        per_period = self.values.currentData() == _PER_PERIOD
        data = self._table.observations(self.column.currentData(), self._model, series, per_period)
        derived = scene.display.derived if series in self._model.state_index else series
        display = replace(scene.display, derived=derived, hidden=scene.display.hidden - {series})
        scenario = replace(scene.scenario, until=max(data.end, scene.scenario.until))
        # Only these two views draw data.
        view = scene.view if scene.view == "dynamics" else "data"
        self._store.load(
            with_data(replace(scene, scenario=scenario, display=display, view=view), data)
        )


def _preview_table(text_height: int) -> QTableWidget:
    preview = QTableWidget()
    preview.setAccessibleName(tr("The table as it was read"))
    preview.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    preview.setTabKeyNavigation(False)
    preview.verticalHeader().hide()
    preview.setMinimumSize(_PREVIEW_WIDTH * text_height, _PREVIEW_HEIGHT * text_height)
    return preview


def _shown_unit(table: DataTable, model: Model) -> str:
    """The unit in which the table's times count for the model."""
    return counted_unit(model.time_unit) if table.unit else model.time_unit


def _preview_columns(table: DataTable, model: Model) -> list[tuple[str, list[str]]]:
    """The heading and first cells of each column: the date if known, the time, and the series."""
    days = table.t[:_PREVIEW_ROWS]
    columns = []
    if table.start:
        first_date = datetime.date.fromisoformat(table.start)
        columns.append((tr("Date"), [str(first_date + datetime.timedelta(day)) for day in days]))
    times = table.times_for(model)[:_PREVIEW_ROWS]
    digits = _PREVIEW_DIGITS if times == days else _CONVERTED_TIME_DIGITS
    heading = column_heading(_shown_unit(table, model))
    columns.append((heading, [format_number(time, digits) for time in times]))
    for name, values in table.series.items():
        columns.append((name, [_cell_text(value) for value in values[:_PREVIEW_ROWS]]))
    return columns


def _cell_text(value: float | None) -> str:
    return tr("blank") if value is None else format_number(value, _PREVIEW_DIGITS)
