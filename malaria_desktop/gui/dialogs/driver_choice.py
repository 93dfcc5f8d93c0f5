"""The row of the import dialog that lets a parameter follow a column."""

from PySide6.QtWidgets import QCheckBox, QFormLayout

from malaria_desktop.files.data.driving import column_of
from malaria_desktop.files.data.headings import Role
from malaria_desktop.files.data.table import DataTable
from malaria_desktop.gui.dialogs.data_options import LIST_LETTERS
from malaria_desktop.gui.theme.symbols import title_of
from malaria_desktop.gui.widgets.basics import row
from malaria_desktop.gui.widgets.combo_box import RichComboBox
from malaria_desktop.gui.widgets.sentences import sentence_widgets
from malaria_desktop.model.drivers import Driver
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model

_BY_SHAPE = "shape"
_AS_IT_IS = "values"


class DriverChoice:
    """A check box, and the lists that choose a column, a parameter and how it follows."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._parameters = model.parameters_that_may_vary
        self._table: DataTable | None = None
        self.check_box = QCheckBox(tr("Let a parameter follow a column"))
        self.column = RichComboBox(tr("The column to follow"), self._suggest, LIST_LETTERS)
        self.parameter = RichComboBox(tr("The parameter that follows"), letters=LIST_LETTERS)
        self.parameter.set_items((title_of(each), each.name) for each in self._parameters)
        self.manner = RichComboBox(tr("How it follows"), letters=LIST_LETTERS)
        self.manner.set_items([(tr("By its shape"), _BY_SHAPE), (tr("As it is"), _AS_IT_IS)])
        sentence = sentence_widgets(
            tr("{name} follows {column}"), name=self.parameter, column=self.column
        )
        self._widgets = (*sentence, self.manner)
        self.check_box.toggled.connect(self._refresh)

    def add_to(self, form: QFormLayout) -> None:
        form.addRow(self.check_box)
        form.addRow(row(*self._widgets, None))
        self._refresh()

    def show_table(self, table: DataTable) -> None:
        """List the table's columns, and offer its rain or temperature if it has any."""
        self._table = table
        column = self.column.currentData()
        is_new = column not in table.series
        if is_new:
            wanted = Role.TEMPERATURE if self._temperature else Role.RAIN
            weather = sorted(table.weather, key=lambda name: table.weather[name] is not wanted)
            column = next(iter([*weather, *table.series]), None)
        self.column.set_items(((name, name) for name in table.series), column)
        if is_new and column:
            self._suggest(column)
            # A table of nothing but weather has no other use.
            only_weather = table.weather.keys() == {*table.series, *table.errors}
            self.check_box.setChecked(only_weather and bool(self._parameters))
        if table.weather:
            self.check_box.setText(tr("This table has weather: let a parameter follow it"))
        self._refresh()

    def driver(self) -> Driver | None:
        """The chosen driver, if the box is ticked. Raises InputError for an unusable column."""
        if not (self._table and self.check_box.isChecked() and self.column.count()):
            return None
        column = column_of(self._table, self.column.currentData(), self._model)
        return Driver(self.parameter.currentData(), column, self.manner.currentData() == _BY_SHAPE)

    @property
    def _temperature(self) -> str | None:
        """The first parameter that is a temperature."""
        return next((each.name for each in self._parameters if each.is_temperature), None)

    def _suggest(self, column: str) -> None:
        """Give a temperature to a parameter in degrees, and any other column by its shape."""
        is_temperature = self._table and self._table.weather.get(column) is Role.TEMPERATURE
        as_it_is = self._temperature if is_temperature else None
        name = as_it_is or self._model.rain or self._model.biting
        self.parameter.setCurrentIndex(max(self.parameter.findData(name), 0))
        self.manner.setCurrentIndex(self.manner.findData(_AS_IT_IS if as_it_is else _BY_SHAPE))

    def _refresh(self) -> None:
        is_possible = bool(self._parameters and self.column.count())
        is_offered = self.check_box.isChecked() or bool(self._table and self._table.weather)
        self.check_box.setVisible(is_possible)
        for widget in self._widgets:
            widget.setVisible(is_possible and is_offered)
            widget.setEnabled(self.check_box.isChecked())
