"""The bar that chooses the model and its preset, and holds the commonest commands."""

from collections.abc import Mapping
from itertools import groupby

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSizePolicy, QToolBar, QWidget

from malaria_desktop.files.catalogue import built_in, is_built_in, model_listing
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.widgets.basics import Button, row
from malaria_desktop.gui.widgets.combo_box import Item, RichComboBox
from malaria_desktop.gui.widgets.menus import menu_button
from malaria_desktop.model.language import tr, tr_model
from malaria_desktop.model.model import Model
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.integrate.derived import series_names

# Item data for the user's own model, and for values that match no preset. No model can have such
# an id, since a file's name cannot hold a slash.
_OWN_MODEL = "/own"
_EDITED_VALUES = "/edited"
_MAX_NAME_CHARACTERS = 60  # Of the user's own model.
_EXPORT_COMMANDS = (
    "export-picture",
    "export-table",
    "export-handout",
    "copy",
    "export-scipy",
    "export-xpp",
)


class Toolbar(QToolBar):
    """A bar with lists of models and presets, and buttons for the commonest commands."""

    def __init__(self, store: Store, commands: Mapping[str, QAction]) -> None:
        super().__init__(tr("Model"))
        self._store = store
        self._shown_state: object = None
        self.setObjectName("model")
        self.setMovable(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.models = RichComboBox(tr("Model"), self._choose_model)
        self.models.remarks.update((each.id, tr_model(each.teaches)) for each in model_listing())
        self.presets = RichComboBox(tr("Preset"), self._choose_preset)
        self._create_buttons(commands)
        left = (self.models, self.presets, self.pin, self.unpin, self.reset)
        right = (self.export, self.present)
        content = QWidget()
        content.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        content.setLayout(row(*left, None, *right))
        self.addWidget(content)
        store.scene_changed.connect(self._refresh)
        self._refresh()

    def _create_buttons(self, commands: Mapping[str, QAction]) -> None:
        def button(command: str, text: str, tip: str) -> Button:
            return Button(text, commands[command].trigger, name=tip)

        self.pin = button("pin", tr("Pin"), tr("Keep this run on screen, to compare with the next"))
        self.unpin = button("unpin", tr("Unpin"), tr("Clear the pins and the family"))
        self.reset = button("reset", tr("Reset"), tr("Reset every value to the preset"))
        exports = [commands[name] for name in _EXPORT_COMMANDS]
        self.export = menu_button(tr("Export"), lambda menu: menu.addActions(exports))
        self.present = button("present", tr("Present"), tr("Show it to the class (F5); Esc leaves"))

    def _refresh(self) -> None:
        scene = self._store.scene
        self.unpin.setVisible(bool(scene.pins or scene.family))
        model = scene.scenario.model
        edited = scene.scenario != scene.baseline
        state = (model, scene.preset, edited)
        if state == self._shown_state:
            return
        self._shown_state = state
        self._list_models(model)
        self._list_presets(model, _EDITED_VALUES if edited else scene.preset)

    def _list_models(self, current: Model) -> None:
        items: list[Item] = []
        for family, members in groupby(model_listing(), key=lambda each: each.family):
            items.append((tr_model(family), None))
            items += [(tr_model(each.name), each.id) for each in members]
        if is_built_in(current):
            self.models.set_items(items, current.id)
        else:
            items.append((tr("Your model"), None))
            items.append((current.name[:_MAX_NAME_CHARACTERS], _OWN_MODEL))
            self.models.set_items(items, _OWN_MODEL)

    def _list_presets(self, model: Model, current: str) -> None:
        items: list[Item] = [(tr_model(preset.label), preset.name) for preset in model.presets]
        if not Scene.of(model).preset:
            items.insert(0, (tr("Default values"), ""))
        # No item has the data _EDITED_VALUES, so selecting that shows the placeholder.
        self.presets.setPlaceholderText(tr("Your own values"))
        self.presets.set_items(items, current)

    def _choose_model(self, identifier: str) -> None:
        if identifier == _OWN_MODEL:
            return
        model = built_in(identifier)
        if model is not self._store.scenario.model:
            self._store.load(self._store.scene.with_model(model, series_names(model)))

    def _choose_preset(self, name: str) -> None:
        self._store.load(self._store.scene.with_preset(name))
