"""The commands that put other runs beside the present one: pinning, and a family of runs."""

import re
from collections.abc import Iterable

from PySide6.QtWidgets import QLineEdit, QWidget

from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.symbols import parameter_options, typeset
from malaria_desktop.gui.widgets.basics import plain_label
from malaria_desktop.gui.widgets.combo_box import RichComboBox
from malaria_desktop.gui.widgets.forms import FormDialog
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.number_input import parse_field
from malaria_desktop.model.scene import MAX_PINS, Family

# The values that are suggested for a family, as multiples of the present value.
_SUGGESTED_FACTORS = (0.5, 0.75, 1.5)
_SUGGESTED_DIGITS = 3
# A comma separates values only before a space, since it may also be a decimal mark.
_SEPARATOR = re.compile(r",?\s+|;")


def pin(store: Store) -> None:
    """Keep the present run on screen. Beyond MAX_PINS, the oldest pin is dropped."""
    if store.scenario not in store.scene.pins:
        pins = (*store.scene.pins, store.scenario)
        store.update_scene(pins=pins[-MAX_PINS:])
    store.status_posted.emit(tr("Pinned. Change a value to compare."))


class FamilyDialog(FormDialog):
    """A dialog that asks for a family of runs: a parameter, and a value of it for each run."""

    def __init__(self, parent: QWidget, store: Store) -> None:
        super().__init__(parent, tr("A family of runs"), tr("Show", "button"), self._apply)
        self._store = store
        family = store.scene.family
        titles = parameter_options(store.scene)
        if not titles:
            # With no parameter to vary, a starting value can be varied instead.
            titles = {name: typeset(name) for name in store.scenario.model.state_index}
        items = [(title, name) for name, title in titles.items()]
        self.parameter = RichComboBox(tr("The parameter"), self._suggest_values, letters=24)
        self.parameter.set_items(items, family.parameter if family else None)
        self.values = QLineEdit()
        self.values.setAccessibleName(tr("Its values"))
        self._suggest_values(self.parameter.currentData())
        if family:
            self.values.setText("; ".join(map(format_number, family.values)))
        self.form.addRow(tr("Parameter"), self.parameter)
        self.form.addRow(tr("Values"), self.values)
        self.form.addRow(plain_label(tr("Part them with spaces or semicolons."), muted=True))

    def _suggest_values(self, name: str) -> None:
        scenario = self._store.scenario
        present = scenario.values.get(name, 0.0)
        quantity = scenario.model.quantities.get(name)
        maximum = quantity.maximum if quantity else 0.0
        values = _distinct(min(present * factor, maximum) for factor in _SUGGESTED_FACTORS)
        self.values.setText("; ".join(format_number(value, _SUGGESTED_DIGITS) for value in values))

    def _apply(self) -> None:
        texts = [text for text in _SEPARATOR.split(self.values.text()) if text]
        values = _distinct(map(parse_field, texts))
        family = Family(self.parameter.currentData() or "", values)
        family.check(self._store.scenario.model)
        self._store.update_scene(family=family)


def _distinct(values: Iterable[float]) -> tuple[float, ...]:
    """The values in their order, without repeats."""
    return tuple(dict.fromkeys(values))
