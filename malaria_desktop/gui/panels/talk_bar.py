"""The few sliders that are shown while presenting, and the dialog that chooses them."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QVBoxLayout, QWidget

from malaria_desktop.gui.panels.control_row import ControlRow
from malaria_desktop.gui.panels.controls import presentation_controls, presentation_keys
from malaria_desktop.gui.panels.interventions import control_structure
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.widgets.basics import RichCheckBox
from malaria_desktop.gui.widgets.forms import FormDialog, scrolled
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import Message
from malaria_desktop.model.scene import MAX_TALK


class TalkBar(QWidget):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._shape: object = None
        self.rows: dict[str, ControlRow] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(10, 0, 6, 2)
        self._grid.setVerticalSpacing(0)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Maximum)
        store.scene_changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        scene = self._store.scene
        if (
            not self.isVisible()
            or (shape := (control_structure(scene.scenario), presentation_keys(scene)))
            == self._shape
        ):
            return
        self._shape = shape
        for old in self.rows.values():
            self._grid.removeWidget(old)
            old.hide()
            old.deleteLater()
        controls = presentation_controls(scene.scenario)
        keys = [key for key in presentation_keys(scene) if key in controls]
        self.rows = {
            key: ControlRow(self._store, controls[key], one_line=len(keys) == 1) for key in keys
        }
        across = len(self.rows) if len(self.rows) < MAX_TALK else 2
        self._grid.setHorizontalSpacing(self._store.appearance.size)
        for column in range(MAX_TALK):
            self._grid.setColumnStretch(column, int(column < across))
        for number, control in enumerate(self.rows.values()):
            control.reset.hide()
            self._grid.addWidget(
                control, number // across, number % across, Qt.AlignmentFlag.AlignBottom
            )
            control.show()


def ask_talk_sliders(parent: QWidget, store: Store) -> None:
    def chosen() -> None:
        keys = tuple(key for key, box in boxes.items() if box.isChecked())
        if len(keys) > MAX_TALK:
            raise InputError(
                Message(
                    "choose at most {limit}, so that the plots keep their room.", limit=MAX_TALK
                )
            )
        store.update_scene(talk=keys)

    dialog, body = (
        FormDialog(parent, tr("Sliders for the talk"), tr("Use these"), chosen),
        QWidget(),
    )
    shown = presentation_keys(store.scene)
    boxes = {
        key: RichCheckBox(control.title, key in shown)
        for key, control in presentation_controls(store.scenario).items()
    }
    column = QVBoxLayout(body)
    for box in boxes.values():
        column.addWidget(box)
    dialog.form.addRow(scrolled(body, dialog))
    dialog.ask()
