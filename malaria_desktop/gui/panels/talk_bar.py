"""The few sliders that are shown while presenting, and the dialog that chooses them."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QSizePolicy, QVBoxLayout, QWidget

from malaria_desktop.gui.panels.control_row import ControlRow, one_line_width
from malaria_desktop.gui.state.controls import (
    control_structure,
    presentation_controls,
    presentation_keys,
)
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.widgets.basics import Button, RichCheckBox
from malaria_desktop.gui.widgets.forms import FormDialog, scroll_area
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import Message
from malaria_desktop.model.scene import MAX_TALK_SLIDERS

# Fewer than MAX_TALK_SLIDERS share one line. A full bar wraps into this many columns.
_COLUMNS_WHEN_FULL = 2


class TalkBar(QWidget):
    """A bar of a few sliders, which takes the place of the parameter dock while presenting."""

    def __init__(
        self, store: Store, toggle_playback: Callable[[], None], toggle_pen: Callable[[], None]
    ) -> None:
        super().__init__()
        self._store = store
        self._structure: object = None
        self.rows: dict[str, ControlRow] = {}
        """By control key."""
        self.play = Button("", toggle_playback, "play", tr("Play or pause (Space)"))
        """It starts play. The play bar then appears in its place."""
        self.pen = Button("", toggle_pen, "pen", tr("Sketch a prediction, or show the answer (P)"))
        self._grid = QGridLayout()
        self._grid.setVerticalSpacing(0)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 6, 0)
        for button in (self.play, self.pen):
            button.setFlat(True)
            layout.addWidget(button, 0, Qt.AlignmentFlag.AlignBottom)
        layout.addLayout(self._grid, 1)
        # With no sliders, this keeps the buttons together.
        layout.addStretch(0)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Maximum)
        store.scene_changed.connect(self._refresh)
        store.appearance_changed.connect(self._refresh)

    def set_play_bar_shown(self, shown: bool) -> None:
        """Give way to the play bar. With no sliders, the pen alone would not be worth a row."""
        self.play.setHidden(shown)
        self.pen.setHidden(shown and not self.rows)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        scene = self._store.scene
        size = self._store.appearance.size
        structure = (
            control_structure(scene.scenario),
            presentation_keys(scene),
            size,
            self.width(),
        )
        if structure != self._structure:
            self._structure = structure
            self._replace_rows()
            self._lay_out_rows()
            self.set_play_bar_shown(self.play.isHidden())

    def _replace_rows(self) -> None:
        for row in self.rows.values():
            self._grid.removeWidget(row)
            row.hide()
            row.deleteLater()
        controls = presentation_controls(self._store.scenario)
        keys = [key for key in presentation_keys(self._store.scene) if key in controls]
        widths = [one_line_width(controls[key], self._store.appearance.size) for key in keys]
        room = self.width() - self.play.width() - self.pen.width()
        fits = len(keys) < MAX_TALK_SLIDERS and sum(widths) <= room
        one_line = fits or len(keys) == 1
        self.rows = {key: ControlRow(self._store, controls[key], one_line) for key in keys}

    def _lay_out_rows(self) -> None:
        column_count = len(self.rows) if len(self.rows) < MAX_TALK_SLIDERS else _COLUMNS_WHEN_FULL
        self._grid.setHorizontalSpacing(self._store.appearance.size)
        for column in range(MAX_TALK_SLIDERS):
            self._grid.setColumnStretch(column, 0)
        for index, row in enumerate(self.rows.values()):
            line, column = divmod(index, column_count)
            # A row with more text gets more width, so that the sliders are about equally long.
            width = one_line_width(row.control, self._store.appearance.size)
            self._grid.setColumnStretch(column, round(width))
            row.reset.hide()
            self._grid.addWidget(row, line, column, Qt.AlignmentFlag.AlignBottom)
            row.show()


def ask_talk_sliders(parent: QWidget, store: Store) -> None:
    """Open a dialog in which the user ticks the sliders that the talk bar shows."""

    def apply() -> None:
        keys = tuple(key for key, check_box in check_boxes.items() if check_box.isChecked())
        if len(keys) > MAX_TALK_SLIDERS:
            reason = Message(
                "choose at most {limit}, so that the plots keep their room.", limit=MAX_TALK_SLIDERS
            )
            raise InputError(reason)
        store.update_scene(talk=keys)

    dialog = FormDialog(parent, tr("Sliders for the talk"), tr("Use these"), apply)
    shown_keys = presentation_keys(store.scene)
    check_boxes = {
        key: RichCheckBox(control.title, key in shown_keys)
        for key, control in presentation_controls(store.scenario).items()
    }
    body = QWidget()
    column = QVBoxLayout(body)
    for check_box in check_boxes.values():
        column.addWidget(check_box)
    dialog.form.addRow(scroll_area(body, dialog))
    dialog.ask()
