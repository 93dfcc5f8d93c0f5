"""The dialogs that ask for the options of an export."""

from collections.abc import Callable

from PySide6.QtCore import QLocale, QSize
from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.export.pictures import checked_size
from malaria_desktop.gui.plots.figure import LEGEND, PLACEHOLDER, Figure
from malaria_desktop.gui.theme.rich_text import format_rich
from malaria_desktop.gui.theme.symbols import R0
from malaria_desktop.gui.widgets.basics import NumberField, plain_label, row
from malaria_desktop.gui.widgets.combo_box import RichComboBox
from malaria_desktop.gui.widgets.forms import FormDialog
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_input import parse_field
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.time_quantities import time_units
from malaria_desktop.model.time_wording import table_note
from malaria_desktop.numerics.sampling import table_times

# The combo boxes may be squeezed to this many characters.
_DIALECT_LETTERS = 40
_PICTURE_OPTION_LETTERS = 24
# The suggested size of an animation in pixels, which is smaller than that of a still picture.
_GIF_WIDTH, _GIF_HEIGHT = 960, 540


class TableDialog(FormDialog):
    """A dialog that asks for a CSV table's separators and time step.

    When confirmed, it calls `on_accept(step, decimal_comma)`. Without a scenario the table has no
    time step to choose, and `step` is 0.
    """

    def __init__(
        self, parent: QWidget, scenario: Scenario | None, on_accept: Callable[[float, bool], None]
    ) -> None:
        super().__init__(parent, tr("Export a table"), tr("Export…"), self._read)
        self._scenario = scenario
        self._on_accept = on_accept
        self.dialect = RichComboBox(tr("Separators"), letters=_DIALECT_LETTERS)
        dialects = [
            (tr("Commas, decimal points:  1.5,2.25"), "point"),
            (tr("Semicolons, decimal commas:  1,5;2,25"), "comma"),
        ]
        self.dialect.set_items(dialects, "comma" if QLocale().decimalPoint() == "," else "point")
        self.form.addRow(tr("Separators"), self.dialect)
        self.step = NumberField(tr("Time between rows"))
        if scenario:
            unit = time_units(scenario.model)
            default_step = table_times(scenario.until)[1]
            self.step.show_value(default_step)
            self.form.addRow(tr("Time between rows"), row(self.step, plain_label(unit), None))
            note = table_note(scenario.model.time_unit)
            self.form.addRow(plain_label(note, wrap=True, muted=True))

    def _read(self) -> None:
        step = 0.0
        if self._scenario:
            step = parse_field(self.step.text())
            table_times(self._scenario.until, step)  # Raises InputError for an unusable step.
        self._on_accept(step, self.dialect.currentData() == "comma")


class PictureDialog(FormDialog):
    """A dialog that asks for a picture's format, plots and size.

    When confirmed, it calls `on_accept(suffix, size, panel_key)`. The key is None for all plots.
    """

    def __init__(
        self,
        parent: QWidget,
        figure: Figure,
        size: QSize,
        on_accept: Callable[[str, QSize, str | None], None],
    ) -> None:
        super().__init__(parent, tr("Export a picture"), tr("Export…"), self._read)
        self._on_accept = on_accept

        self.kind = RichComboBox(tr("Format"), self._suggest_size, letters=_PICTURE_OPTION_LETTERS)
        kinds = [(tr("PNG picture"), "png"), (tr("SVG drawing"), "svg"), (tr("PDF drawing"), "pdf")]
        if figure.animated:
            kinds.append((tr("GIF animation"), "gif"))
        self.kind.set_items(kinds)
        self.form.addRow(tr("Format"), self.kind)

        self.part = RichComboBox(tr("Plots"), letters=_PICTURE_OPTION_LETTERS)
        keys = (key for key in figure.panels if key not in (LEGEND, PLACEHOLDER))
        panels = [(figure.panels[key].name, key) for key in keys]
        self.part.set_items([(format_rich(tr("All plots, with {R0}"), R0=R0), ""), *panels])
        self.form.addRow(tr("Plots"), self.part)

        self.width_field = NumberField(tr("Width in pixels"))
        self.height_field = NumberField(tr("Height in pixels"))
        self.width_field.show_value(size.width())
        self.height_field.show_value(size.height())
        size_row = row(
            self.width_field, plain_label("×"), self.height_field, plain_label(tr("pixels")), None
        )
        self.form.addRow(tr("Size"), size_row)

    def _read(self) -> None:
        width = round(parse_field(self.width_field.text()))
        height = round(parse_field(self.height_field.text()))
        panel_key = self.part.currentData() or None
        self._on_accept(self.kind.currentData(), checked_size(width, height), panel_key)

    def _suggest_size(self, kind: str) -> None:
        """Switch to the size for an animation, unless the user has typed a size."""
        if kind == "gif" and not (self.width_field.isModified() or self.height_field.isModified()):
            self.width_field.show_value(_GIF_WIDTH)
            self.height_field.show_value(_GIF_HEIGHT)
