"""The small dialogs that ask how to export."""

from collections.abc import Callable

from PySide6.QtCore import QLocale, QSize, Qt
from PySide6.QtWidgets import QDialog, QFormLayout, QWidget

from malaria_desktop.gui.export.pictures import checked_size
from malaria_desktop.gui.plots.figure import Figure
from malaria_desktop.gui.widgets.basics import Button, Choice, plain_label, row
from malaria_desktop.gui.widgets.control_row import NumberField
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.numbers import read_number
from malaria_desktop.model.scenario import Scenario, time_units
from malaria_desktop.numerics.run import table_times


class FormDialog(QDialog):
    """A form that stays open, and says why, for as long as `answer` raises InputError."""

    def __init__(self, parent: QWidget, title: str, verb: str, answer: Callable[[], object]) -> None:
        super().__init__(parent)
        self._answer = answer
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.form = QFormLayout(self)
        self.problem = plain_label(wrap=True, problem=True)
        self.confirm = Button(verb, self._confirm)
        self.confirm.setProperty("primary", True)

    def ask(self) -> None:
        self.form.addRow(self.problem)
        self.problem.hide()
        self.form.addRow(row(None, Button(tr("Cancel"), self.reject), self.confirm))
        self.confirm.setDefault(True)
        self.open()
        self.confirm.setFocus()

    def _confirm(self) -> None:
        try:
            self._answer()
        except InputError as error:
            self.problem.setText(tr("That will not work: {reason}").format(reason=error))
            self.problem.show()
            self.adjustSize()
        else:
            self.accept()


class TableDialog(FormDialog):
    """Calls `chosen(step, decimal_comma)`. Without a scenario the table has no time step to choose."""

    def __init__(self, parent: QWidget, scenario: Scenario | None, chosen: Callable[[float, bool], None]) -> None:
        super().__init__(parent, tr("Export a table"), tr("Export…"), self._read)
        self._scenario, self._chosen = scenario, chosen
        self.dialect = Choice(tr("Separators"), letters=40)
        items = [
            (tr("Commas, decimal points:  1.5,2.25"), "point"),
            (tr("Semicolons, decimal commas:  1,5;2,25"), "comma"),
        ]
        self.dialect.offer(items, "comma" if QLocale().decimalPoint() == "," else "point")
        self.form.addRow(tr("Separators"), self.dialect)
        self.step = NumberField(tr("Time between rows"))
        if scenario:
            unit = time_units(scenario.model)
            self.step.show_value(table_times(scenario.until)[1])
            self.form.addRow(tr("Time between rows"), row(self.step, plain_label(unit), None))
            note = tr("Times are in {unit} and states in the model's own units, whatever the plots show.")
            self.form.addRow(plain_label(note.format(unit=unit), wrap=True, muted=True))

    def _read(self) -> None:
        step = 0.0
        if self._scenario:
            table_times(self._scenario.until, step := read_number(self.step.text()))
        self._chosen(step, self.dialect.currentData() == "comma")


class PictureDialog(FormDialog):
    """Calls `chosen(size, panel key or None)`."""

    def __init__(
        self, parent: QWidget, figure: Figure, size: QSize, chosen: Callable[[QSize, str | None], None]
    ) -> None:
        super().__init__(parent, tr("Export a picture"), tr("Export…"), self._read)
        self._chosen = chosen
        self.part = Choice(tr("Plots"), letters=24)
        panels = [(panel.name, key) for key, panel in figure.panels.items()]
        self.part.offer([(tr("All plots, with R0"), ""), *panels])
        self.across, self.down = NumberField(tr("Width in pixels")), NumberField(tr("Height in pixels"))
        self.across.show_value(size.width())
        self.down.show_value(size.height())
        self.form.addRow(tr("Plots"), self.part)
        self.form.addRow(tr("Size"), row(self.across, plain_label("×"), self.down, plain_label(tr("pixels")), None))

    def _read(self) -> None:
        width, height = (round(read_number(field.text())) for field in (self.across, self.down))
        self._chosen(checked_size(width, height), self.part.currentData() or None)
