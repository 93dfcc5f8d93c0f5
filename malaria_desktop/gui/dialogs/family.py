"""The commands that put other runs beside the present one."""

import re

from PySide6.QtWidgets import QLineEdit, QWidget

from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.symbols import parameter_options, typeset
from malaria_desktop.gui.widgets.basics import plain_label
from malaria_desktop.gui.widgets.combo_box import RichComboBox
from malaria_desktop.gui.widgets.forms import FormDialog
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.number_input import parse_number
from malaria_desktop.model.scene import MAX_PINS, Family


def pin(store: Store) -> None:
    """The oldest pin makes way when there is no room for more."""
    if store.scenario not in store.scene.pins:
        store.update_scene(pins=(*store.scene.pins, store.scenario)[-MAX_PINS:])
    store.status_posted.emit(tr("Pinned. Change a value to compare."))


class FamilyDialog(FormDialog):
    def __init__(self, parent: QWidget, store: Store) -> None:
        super().__init__(parent, tr("A family of runs"), tr("Show"), self._read)
        self._store, family = store, store.scene.family
        options = parameter_options(store.scene) or {
            name: typeset(name) for name in store.scenario.model.state_index
        }
        self.parameter = RichComboBox(tr("The parameter"), self._suggest, letters=24)
        self.parameter.set_items(
            ((text, name) for name, text in options.items()), family.parameter if family else None
        )
        self.values = QLineEdit()
        self.values.setAccessibleName(tr("Its values"))
        self._suggest(self.parameter.currentData())
        if family:
            self.values.setText("; ".join(map(format_number, family.values)))
        self.form.addRow(tr("Parameter"), self.parameter)
        self.form.addRow(tr("Values"), self.values)
        self.form.addRow(plain_label(tr("Part them with spaces or semicolons."), muted=True))

    def _suggest(self, name: str) -> None:
        value, quantity = (
            self._store.scenario.values.get(name, 0.0),
            self._store.scenario.model.quantities.get(name),
        )
        values = dict.fromkeys(
            min(value * factor, quantity.maximum if quantity else 0.0)
            for factor in (0.5, 0.75, 1.5)
        )
        self.values.setText("; ".join(format_number(each, 3) for each in values))

    def _read(self) -> None:
        texts = [text for text in re.split(r",?\s+|;", self.values.text()) if text]
        family = Family(
            self.parameter.currentData() or "", tuple(dict.fromkeys(map(parse_number, texts)))
        )
        family.check(self._store.scenario.model)
        self._store.update_scene(family=family)
