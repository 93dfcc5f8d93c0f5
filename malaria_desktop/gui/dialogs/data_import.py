"""The dialog that imports a table of observations."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from malaria_desktop.files.data.driving import blank_warnings
from malaria_desktop.files.data.observed import observations_of
from malaria_desktop.files.data.reader import TableReader
from malaria_desktop.files.data.table import DataTable
from malaria_desktop.gui.dialogs.data_options import LIST_LETTERS, OptionLists
from malaria_desktop.gui.dialogs.data_preview import DataPreview
from malaria_desktop.gui.dialogs.driver_choice import DriverChoice
from malaria_desktop.gui.dialogs.fit import with_data
from malaria_desktop.gui.plots.series import series_titles
from malaria_desktop.gui.state.file_task import FileTask, ReportProgress
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.widgets.basics import plain_label, row
from malaria_desktop.gui.widgets.combo_box import RichComboBox
from malaria_desktop.gui.widgets.forms import FormDialog
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import join_sentences
from malaria_desktop.model.observations import unit_warnings
from malaria_desktop.model.scene import Scene, with_aligned_drivers
from malaria_desktop.model.time_quantities import MAX_UNTIL
from malaria_desktop.model.time_wording import rows_summary
from malaria_desktop.numerics.fitting.prediction import is_rate

_MAX_NOTES_CHARACTERS = 600
# The dialog blocks for up to this long on a table, so that a small one appears at once.
_BLOCKING_SECONDS = 0.3
# What each value in a column is: a count over its row's period, or a level at its row's time.
_PER_PERIOD = "period"
_AT_MOMENT = "moment"


def _try_read(reader: TableReader, _report: ReportProgress) -> DataTable | InputError:
    try:
        return reader.read()
    except InputError as error:
        return error


class DataDialog(FormDialog):
    """A dialog that previews a table, and asks which column to draw over which series.

    A parameter can also be made to follow a column. That column itself is then not drawn as data.

    The table is read again whenever the user changes how to read it.
    """

    def __init__(self, parent: QWidget, store: Store, name: str, data: bytes) -> None:
        super().__init__(parent, name, tr("Draw it"), self._apply)
        self._store = store
        self._data = data
        self._model = store.scenario.model
        self._table: DataTable | None = None
        self._task: FileTask[DataTable | InputError] | None = None
        self.lists = OptionLists(self._start_reading)
        self._create_series_lists()
        self.preview = DataPreview(store.appearance.size)
        self.left_out = plain_label(wrap=True, problem=True)
        self.notes = plain_label(wrap=True, muted=True)
        for widget in (self.preview, self.left_out, self.notes):
            self.form.addRow(widget)
        self.left_out.hide()
        self.lists.add_to(self.form)
        self.form.addRow(tr("Column"), self.column)
        self.form.addRow(tr("Draw over"), row(self.series, self.values))
        self.driver_choice = DriverChoice(self._model)
        self.driver_choice.add_to(self.form)

    def ask(self) -> None:
        """Open the dialog, and start to read the table."""
        super().ask()
        self._start_reading()
        self.confirm.setFocus()

    def _create_series_lists(self) -> None:
        """Create the drop-down lists that match a column to one of the model's series."""
        self.column = RichComboBox(tr("Column"), self._choose_column, letters=LIST_LETTERS)
        self.series = RichComboBox(
            tr("The series to draw it over"), self._suggest_value_kind, letters=LIST_LETTERS
        )
        self.series.set_items((text, key) for key, text in series_titles(self._model).items())
        self.values = RichComboBox(tr("What each value is"), letters=LIST_LETTERS)
        value_kinds = [
            (tr("Cases in each period"), _PER_PERIOD),
            (tr("The value at that moment"), _AT_MOMENT),
        ]
        self.values.set_items(value_kinds)

    def _start_reading(self) -> None:
        """Read the table on another thread, since a large one takes seconds."""
        self._table = None
        self.confirm.setEnabled(False)
        self.notes.setText(tr("Reading the table…"))
        reader = TableReader(self._data, self.lists.options)
        task = FileTask(self, partial(_try_read, reader))
        self._task = task
        task.finished.connect(partial(self._finish_reading, task, reader))
        if task.wait(_BLOCKING_SECONDS):
            self._finish_reading(task, reader)

    def _finish_reading(self, task: FileTask[DataTable | InputError], reader: TableReader) -> None:
        task.deleteLater()
        # The task may have been handled already, or replaced by one with other options.
        if task is not self._task:
            return
        self._task = None
        outcome = task.result()
        self.lists.show_choices(reader.choices)
        self.left_out.setVisible(isinstance(outcome, DataTable) and bool(outcome.left_out))
        if isinstance(outcome, DataTable):
            self._show_table(outcome)
        else:
            self.preview.setColumnCount(0)
            self.notes.clear()
            self.show_error(tr("The table cannot be read: {reason}").format(reason=outcome))
        # Qt does not enlarge a window for a label that has gained lines.
        self.resize(self.width(), max(self.height(), self.form.totalHeightForWidth(self.width())))

    def _show_table(self, table: DataTable) -> None:
        self._table = table
        names = [*table.series, *table.errors]
        column = self.column.currentData()
        if column not in names:
            column = table.likeliest_series
            self._suggest_series(column)
        self.column.set_items(((name, name) for name in names), column)
        model = self._model
        length = table.times_for(model)[-1]
        summary = rows_summary(table.unit_for(model), len(table.t), length)
        messages = [*unit_warnings(table.unit, model), *table.notes_for(model)]
        self.notes.setText(" ".join([summary, *map(str, messages)])[:_MAX_NOTES_CHARACTERS])
        self.left_out.setText(join_sentences(table.left_out))
        self._show_column(column)
        self.driver_choice.show_table(table)

    def _choose_column(self, column: str) -> None:
        self._suggest_series(column)
        self._show_column(column)

    def _show_column(self, column: str) -> None:
        """Put the column first in the preview, or say why it cannot be used."""
        if self._table is None:
            return
        self.preview.show_table(self._table, self._model, column)
        error = self._table.errors.get(column)
        self.confirm.setEnabled(error is None)
        if error:
            self.show_error(tr("This column cannot be read: {reason}").format(reason=error))
        else:
            self.error_label.hide()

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
        """Put the chosen column and any driver in the scene, with a run that covers them."""
        scene, table = self._store.scene, self._table
        if table is None or scene.scenario.model is not self._model:
            return
        warnings = list(table.left_out)
        driver = self.driver_choice.driver()
        if driver:
            warnings += blank_warnings(table, driver.column.label)
            until = max(min(driver.end, MAX_UNTIL), scene.scenario.until)
            scenario = replace(scene.scenario.with_driver(driver), until=until)
            scene = replace(scene, scenario=scenario)
        column = self.column.currentData()
        if driver and (column == driver.column.label or column in table.weather):
            scenario = with_aligned_drivers(scenario, scene.data) if scene.data else scenario
            scene = replace(scene, scenario=scenario, view="dynamics")
        else:
            scene = self._with_observations(scene, table)
        self._store.load(scene)
        if warnings:
            self._store.warning_posted.emit(join_sentences(warnings))

    def _with_observations(self, scene: Scene, table: DataTable) -> Scene:
        """The scene with the chosen column as its data, and with their series shown."""
        series = self.series.currentData()
        per_period = self.values.currentData() == _PER_PERIOD
        data = observations_of(table, self.column.currentData(), self._model, series, per_period)
        derived = scene.display.derived if series in self._model.state_index else series
        display = replace(scene.display, derived=derived, hidden=scene.display.hidden - {series})
        scenario = replace(scene.scenario, until=max(data.end, scene.scenario.until))
        # Only these two views draw data.
        view = scene.view if scene.view == "dynamics" else "data"
        return with_data(replace(scene, scenario=scenario, display=display, view=view), data)
