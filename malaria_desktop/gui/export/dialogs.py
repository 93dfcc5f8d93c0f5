"""The small dialogs that ask how to export."""

from collections.abc import Callable

from PySide6.QtCore import QLocale, QSize
from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.export.pictures import checked_size
from malaria_desktop.gui.plots.figure import LEGEND, Figure
from malaria_desktop.gui.theme.rich_text import format_rich
from malaria_desktop.gui.theme.symbols import R0
from malaria_desktop.gui.widgets.basics import NumberField, plain_label, row
from malaria_desktop.gui.widgets.combo_box import RichComboBox
from malaria_desktop.gui.widgets.forms import FormDialog
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_input import parse_number
from malaria_desktop.model.scenario import Scenario, time_units
from malaria_desktop.numerics.sampling import table_times


class TableDialog(FormDialog):
    """Calls `chosen(step, decimal_comma)`. Without a scenario the table has no time step to choose."""

    def __init__(
        self, parent: QWidget, scenario: Scenario | None, chosen: Callable[[float, bool], None]
    ) -> None:
        super().__init__(parent, tr("Export a table"), tr("Export…"), self._read)
        self._scenario, self._chosen = scenario, chosen
        self.dialect = RichComboBox(tr("Separators"), letters=40)
        items = [
            (tr("Commas, decimal points:  1.5,2.25"), "point"),
            (tr("Semicolons, decimal commas:  1,5;2,25"), "comma"),
        ]
        self.dialect.set_items(items, "comma" if QLocale().decimalPoint() == "," else "point")
        self.form.addRow(tr("Separators"), self.dialect)
        self.step = NumberField(tr("Time between rows"))
        if scenario:
            unit = time_units(scenario.model)
            self.step.show_value(table_times(scenario.until)[1])
            self.form.addRow(tr("Time between rows"), row(self.step, plain_label(unit), None))
            note = tr(
                "Times are in {unit} and states in the model's own units, whatever the plots show."
            )
            self.form.addRow(plain_label(note.format(unit=unit), wrap=True, muted=True))

    def _read(self) -> None:
        step = 0.0
        if self._scenario:
            table_times(self._scenario.until, step := parse_number(self.step.text()))
        self._chosen(step, self.dialect.currentData() == "comma")


class PictureDialog(FormDialog):
    """Calls `chosen(format, size, panel key or None)`."""

    def __init__(
        self,
        parent: QWidget,
        figure: Figure,
        size: QSize,
        chosen: Callable[[str, QSize, str | None], None],
    ) -> None:
        super().__init__(parent, tr("Export a picture"), tr("Export…"), self._read)
        self._chosen = chosen
        self.kind = RichComboBox(tr("Format"), self._suit_size, letters=24)
        kinds = [(tr("PNG picture"), "png"), (tr("SVG drawing"), "svg"), (tr("PDF drawing"), "pdf")]
        self.kind.set_items([*kinds, (tr("GIF animation"), "gif")] if figure.animated else kinds)
        self.form.addRow(tr("Format"), self.kind)
        self.part = RichComboBox(tr("Plots"), letters=24)
        panels = [(panel.name, key) for key, panel in figure.panels.items() if key != LEGEND]
        self.part.set_items([(format_rich(tr("All plots, with {R0}"), R0=R0), ""), *panels])
        self.across, self.down = (
            NumberField(tr("Width in pixels")),
            NumberField(tr("Height in pixels")),
        )
        self.across.show_value(size.width())
        self.down.show_value(size.height())
        self.form.addRow(tr("Plots"), self.part)
        self.form.addRow(
            tr("Size"),
            row(self.across, plain_label("×"), self.down, plain_label(tr("pixels")), None),
        )

    def _read(self) -> None:
        width, height = (round(parse_number(field.text())) for field in (self.across, self.down))
        self._chosen(
            self.kind.currentData(), checked_size(width, height), self.part.currentData() or None
        )

    def _suit_size(self, kind: str) -> None:
        if kind == "gif" and not (self.across.isModified() or self.down.isModified()):
            self.across.show_value(960)
            self.down.show_value(540)
