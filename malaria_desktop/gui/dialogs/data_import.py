"""The preview of a table: how it was read, and what to draw it over."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QAbstractItemView, QTableWidget, QTableWidgetItem, QWidget

from malaria_desktop.files.data.dates import DAY_FIRST, MONTH_FIRST
from malaria_desktop.files.data.numbers import COMMA, POINT
from malaria_desktop.files.data.table import DataTable, ReadOptions, read_table, time_choices
from malaria_desktop.files.text import MAX_BYTES, read_bytes
from malaria_desktop.gui.plots.series import series_titles
from malaria_desktop.gui.state.file_task import FileTask, ReportProgress
from malaria_desktop.gui.state.messages import not_opened
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.widgets.basics import plain_label, row
from malaria_desktop.gui.widgets.combo_box import RichComboBox
from malaria_desktop.gui.widgets.forms import FormDialog
from malaria_desktop.model.errors import InputError, error_context
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_number
from malaria_desktop.numerics.fitting.prediction import is_rate

_PREVIEW_ROWS = 60
_AT_ONCE_SECONDS = 0.3


def open_data(parent: QWidget, store: Store, path: Path) -> None:
    with store.report_errors(not_opened()), error_context(path.name):
        DataDialog(parent, store, path.name, read_bytes(path)).ask()


def paste_data(parent: QWidget, store: Store, text: str) -> None:
    if not text.strip() or len(text) > MAX_BYTES:
        store.warning_posted.emit(
            tr("There is no table to paste. Copy up to 10 MB of cells, with their headings, first.")
        )
    else:
        DataDialog(parent, store, tr("Pasted table"), text.encode("utf-8", "replace")).ask()


@dataclass(frozen=True)
class _Refusal:
    reason: InputError
    time_choices: list[str]


def _read(data: bytes, options: ReadOptions, _report: ReportProgress) -> DataTable | _Refusal:
    try:
        return read_table(data, options)
    except InputError as error:
        return _Refusal(error, time_choices(data))


class DataDialog(FormDialog):
    def __init__(self, parent: QWidget, store: Store, name: str, data: bytes) -> None:
        super().__init__(parent, name, tr("Draw it"), self._use)
        self._store, self._data, self._model = store, data, store.scenario.model
        self._reading = ReadOptions()
        self._table: DataTable | None = None
        self._task: FileTask[DataTable | _Refusal] | None = None
        self.time, self.place, self.decimal, self.dates = (
            RichComboBox(text, partial(self._reread, key), letters=14)
            for key, text in (
                ("time", tr("Time column")),
                ("place", tr("Place")),
                ("decimal", tr("Decimal mark")),
                ("dates", tr("Order of dates")),
            )
        )
        self.decimal.set_items(
            [
                (tr("Decimal mark: detect"), ""),
                (tr("Decimal point"), POINT),
                (tr("Decimal comma"), COMMA),
            ]
        )
        self.dates.set_items(
            [
                (tr("Dates: detect"), ""),
                (tr("Day first"), DAY_FIRST),
                (tr("Month first"), MONTH_FIRST),
            ]
        )
        self.column = RichComboBox(tr("Column"), self._suggest, letters=14)
        self.series = RichComboBox(
            tr("The series to draw it over"), self._suggest_values, letters=14
        )
        self.series.set_items((text, key) for key, text in series_titles(self._model).items())
        self.values = RichComboBox(tr("What each value is"), letters=14)
        self.values.set_items(
            [(tr("Cases in each period"), "period"), (tr("The value at that moment"), "moment")]
        )
        self.preview, self.notes = QTableWidget(), plain_label(wrap=True, muted=True)
        self.preview.setAccessibleName(tr("The table as it was read"))
        self.preview.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.preview.setTabKeyNavigation(False)
        self.preview.verticalHeader().hide()
        self.preview.setMinimumSize(36 * store.appearance.size, 12 * store.appearance.size)
        self.form.addRow(self.preview)
        self.form.addRow(self.notes)
        for text, widget in (
            (tr("Time"), self.time),
            (tr("Place"), self.place),
            (tr("Column"), self.column),
        ):
            self.form.addRow(text, widget)
        self.form.addRow(tr("Draw over"), row(self.series, self.values))
        self.form.addRow(tr("Reading"), row(self.decimal, self.dates))

    def ask(self) -> None:
        super().ask()
        self._reread("time", "")
        self.confirm.setFocus()

    def _reread(self, key: str, value: str) -> None:
        """A small table is there at once. A large one takes seconds, during which the window goes on."""
        self._reading = replace(
            self._reading, **{key: value, **({"place": ""} if key == "time" else {})}
        )
        self._table = None
        self.confirm.setEnabled(False)
        self.notes.setText(tr("Reading the table…"))
        self._task = task = FileTask(self, partial(_read, self._data, self._reading))
        task.finished.connect(partial(self._collect, task))
        if task.wait(_AT_ONCE_SECONDS):
            self._collect(task)

    def _collect(self, task: FileTask[DataTable | _Refusal]) -> None:
        task.deleteLater()
        # It may have been collected at once, or replaced by a reading with other options.
        if task is not self._task:
            return
        self._task = None
        outcome = task.result()
        if isinstance(outcome, DataTable):
            self._table = outcome
            self.problem.hide()
            self._show(outcome)
            self.confirm.setEnabled(True)
        else:
            self.preview.setRowCount(0)
            self.notes.clear()
            self.show_error(tr("The table cannot be read: {reason}").format(reason=outcome.reason))
            self.time.set_items(((name, name) for name in outcome.time_choices), self._reading.time)
        self.form.setRowVisible(self.place, self.place.count() > 0)

    def _show(self, table: DataTable) -> None:
        self.time.set_items(((name, name) for name in table.time_choices), table.time)
        self.place.set_items(((name, name) for name in table.places), table.place)
        if (column := self.column.currentData()) not in table.series:
            self._suggest(column := table.likeliest_series)
        self.column.set_items(((name, name) for name in table.series), column)
        first = datetime.date.fromisoformat(table.start) if table.start else None
        times = table.t[:_PREVIEW_ROWS]
        columns = (
            [(tr("Date"), [str(first + datetime.timedelta(t)) for t in times])] if first else []
        )
        numbers: list[tuple[str, Sequence[float | None]]] = [
            (tr("Day"), times),
            *table.series.items(),
        ]
        for name, values in numbers:
            columns.append(
                (
                    name,
                    [
                        tr("blank") if value is None else format_number(value, 8)
                        for value in values[:_PREVIEW_ROWS]
                    ],
                )
            )
        self.preview.setRowCount(len(times))
        self.preview.setColumnCount(len(columns))
        self.preview.setHorizontalHeaderLabels([name for name, _ in columns])
        for across, (_, texts) in enumerate(columns):
            for down, text in enumerate(texts):
                self.preview.setItem(down, across, QTableWidgetItem(text))
        self.preview.resizeColumnsToContents()
        summary = tr("{count} rows over {days} days.").format(
            count=len(table.t), days=format_number(table.t[-1])
        )
        self.notes.setText(" ".join([summary, *map(str, table.notes)])[:400])

    def _suggest(self, column: str) -> None:
        titles = series_titles(self._model)
        rates = [name for name in titles if is_rate(self._model, name)]
        series = column if column in titles else next(iter(rates or titles))
        self.series.setCurrentIndex(self.series.findData(series))
        self._suggest_values(series, column)

    def _suggest_values(self, series: str, column: str = "") -> None:
        self.values.setEnabled(rate := is_rate(self._model, series))
        self.values.setCurrentIndex(
            0 if rate and series != (column or self.column.currentData()) else 1
        )

    def _use(self) -> None:
        scene, series = self._store.scene, self.series.currentData()
        if self._table is None or scene.scenario.model is not self._model:
            return
        data = self._table.observations(
            self.column.currentData(), self._model, series, self.values.currentData() == "period"
        )
        derived = scene.display.derived if series in self._model.state_index else series
        display = replace(scene.display, derived=derived, hidden=scene.display.hidden - {series})
        scenario = replace(scene.scenario, until=max(data.end, scene.scenario.until))
        # No other view draws data.
        view = scene.view if scene.view == "dynamics" else "data"
        self._store.load(replace(scene, scenario=scenario, display=display, data=data, view=view))
