"""The bar that chooses the model and its preset, and holds the commonest commands."""

from collections.abc import Mapping
from itertools import groupby

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QSizePolicy, QToolBar, QWidget

from malaria_desktop.files.catalogue import built_in, is_built_in, model_listing
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.widgets.basics import Button, row
from malaria_desktop.gui.widgets.combo_box import RichComboBox
from malaria_desktop.gui.widgets.menus import menu_button
from malaria_desktop.model.language import tr
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.integrate.derived import series_names

# Not ids, since a file's name cannot hold a slash.
_OWN, _EDITED = "/own", "/edited"


class Toolbar(QToolBar):
    def __init__(self, store: Store, commands: Mapping[str, QAction]) -> None:
        super().__init__(tr("Model"))
        self._store = store
        self._state: object = None
        self.setObjectName("model")
        self.setMovable(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.models = RichComboBox(tr("Model"), self._choose_model)
        self.presets = RichComboBox(tr("Preset"), self._choose_preset)
        content = QWidget()
        content.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.pin = Button(
            tr("Pin"),
            commands["pin"].trigger,
            name=tr("Keep this run on screen, to compare with the next"),
        )
        self.unpin = Button(
            tr("Unpin"), commands["unpin"].trigger, name=tr("Clear the pins and the family")
        )
        self.reset = Button(
            tr("Reset"), commands["reset"].trigger, name=tr("Reset every value to the preset")
        )
        exports = [
            commands[name]
            for name in ("export-picture", "export-table", "copy", "export-scipy", "export-xpp")
        ]
        self.export = menu_button(tr("Export"), lambda menu: menu.addActions(exports))
        self.present = Button(
            tr("Present"), commands["present"].trigger, name=tr("Go full screen (F5); Esc leaves")
        )
        content.setLayout(
            row(
                self.models,
                self.presets,
                self.pin,
                self.unpin,
                self.reset,
                None,
                self.export,
                self.present,
            )
        )
        self.addWidget(content)
        store.scene_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        scene = self._store.scene
        self.unpin.setVisible(bool(scene.pins or scene.family))
        model, edited = scene.scenario.model, scene.scenario != scene.baseline
        if (model, scene.preset, edited) == self._state:
            return
        self._state = (model, scene.preset, edited)
        items: list[tuple[str, str | None]] = []
        for family, members in groupby(model_listing(), key=lambda each: each.family):
            items += [(tr(family), None), *((tr(each.name), each.id) for each in members)]
        known = is_built_in(model)
        if not known:
            items += [(tr("Your model"), None), (model.name[:60], _OWN)]
        self.models.set_items(items, model.id if known else _OWN)
        presets: list[tuple[str, str | None]] = [
            (tr(preset.label), preset.name) for preset in model.presets
        ]
        if not Scene.of(model).preset:
            presets.insert(0, (tr("Default values"), ""))
        self.presets.setPlaceholderText(tr("Your own values"))
        self.presets.set_items(presets, _EDITED if edited else scene.preset)

    def _choose_model(self, identifier: str) -> None:
        if identifier != _OWN and built_in(identifier) is not self._store.scenario.model:
            self._store.load(
                self._store.scene.with_model(model := built_in(identifier), series_names(model))
            )

    def _choose_preset(self, name: str) -> None:
        self._store.load(self._store.scene.with_preset(name))
