"""A control's row: its name and unit above a slider, a number field and a reset button."""

import math

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QEnterEvent, QKeyEvent, QShowEvent
from PySide6.QtWidgets import QLabel, QVBoxLayout, QWidget

from malaria_desktop.gui.panels.controls import Control
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.rich_text import as_html, as_plain, tooltip
from malaria_desktop.gui.widgets.basics import Button, NumberField, plain_label, row, set_flag
from malaria_desktop.gui.widgets.slider import Slider
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_input import parse_number


class ControlRow(QWidget):
    def __init__(self, store: Store, control: Control, one_line: bool = False) -> None:
        super().__init__()
        self._store, self.control, self._model = store, control, store.scenario.model
        self._shown: object = None
        quantity, name = control.quantity, as_plain(control.title)
        title = QLabel(
            as_html(control.title), textFormat=Qt.TextFormat.RichText, wordWrap=not one_line
        )
        self.slider = Slider(store, name)
        self.field = NumberField(tr("{name}, as a number").format(name=name))
        self.reset = Button("", self._reset, "reset", tr("Reset {name}").format(name=name))
        self.reset.setFlat(True)
        self.problem = plain_label(wrap=True, problem=True)
        self.problem.hide()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 2, 0, 2)
        layout.setSpacing(0)
        unit = plain_label(tr(quantity.unit), muted=True)
        if one_line:
            layout.addLayout(
                controls := row(
                    title, self.slider, self.field, unit, self.reset, stretch=self.slider
                )
            )
        else:
            layout.addLayout(row(title, unit, stretch=title))
            layout.addLayout(controls := row(self.slider, self.field, self.reset))
        controls.setSpacing(12 if one_line else 3)
        layout.addWidget(self.problem)
        self.setToolTip(tooltip(tr(quantity.meaning)))
        self.setStatusTip(tr(quantity.meaning))
        self.slider.setAccessibleDescription(tr(quantity.meaning))
        self.slider.picked.connect(self._apply)
        self.field.editingFinished.connect(self._typed)
        self.field.returnPressed.connect(self._leave_field)
        self.field.installEventFilter(self)
        self.slider.focused.connect(lambda: store.set_hovered_parameter(control.key))
        store.scene_changed.connect(self._scene_changed)
        store.result_changed.connect(self._refresh_tick)
        store.drag_ended.connect(self._scene_changed)
        self._refresh()
        self._refresh_tick()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """In the field, Esc takes back what was typed."""
        if (
            isinstance(event, QKeyEvent)
            and event.key() == Qt.Key.Key_Escape
            and event.type() != QEvent.Type.KeyRelease
        ):
            if event.type() == QEvent.Type.KeyPress:
                self._show_problem("")
                self._refresh(force=True)
                self.slider.setFocus()
            event.accept()
            return True
        return False

    def enterEvent(self, event: QEnterEvent) -> None:
        self._store.set_hovered_parameter(self.control.key)

    def leaveEvent(self, event: QEvent) -> None:
        if self._store.hovered_parameter == self.control.key:
            self._store.set_hovered_parameter("")

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()
        self._refresh_tick()

    def _scene_changed(self) -> None:
        if self.isVisible():
            self._refresh()

    def _refresh(self, force: bool = False) -> None:
        scene, quantity = self._store.scene, self.control.quantity
        if scene.scenario.model is not self._model:
            return
        value = self.control.read(scene.scenario)
        high = self.control.top(scene.scenario) if self.control.top else quantity.high
        high = high if quantity.low < high < math.inf else quantity.high
        shown = (value, high, scene.preset, self._store.axes_version)
        if shown != self._shown or force:
            self._shown = shown
            self.slider.show_value(value, quantity.low, high, quantity.logarithmic)
            self.field.show_value(value)
            self.reset.setEnabled(value != self.control.read(scene.baseline))
            if not force:
                self._show_problem("")

    def _refresh_tick(self) -> None:
        result = self._store.result
        if self._store.answer_hidden:
            self.slider.set_tick(None)
        elif result and result.thresholds is not None and result.scenario.model is self._model:
            # Under seasons R0 at the mean is no threshold, so a tick there would mislead.
            self.slider.set_tick(
                result.thresholds.get(self.control.key) if not result.analysis.seasonal else None
            )

    def _apply(self, value: float) -> None:
        try:
            scenario = self.control.write(self._store.scenario, value)
        except InputError as error:
            self._show_problem(str(error))
        else:
            self._show_problem("")
            # The field must show the value even if that has not changed, since other text may have been typed.
            self._shown = None
            self._store.set_scenario(scenario)
            self._refresh()

    def _typed(self) -> None:
        # The field shows four digits; merely passing through it must not round the value to them.
        if self.field.isModified():
            try:
                self._apply(parse_number(self.field.text()))
            except InputError as error:
                self._show_problem(str(error))

    def _leave_field(self) -> None:
        self._typed()
        if self.problem.isHidden():
            self.slider.setFocus()

    def _reset(self) -> None:
        self._apply(self.control.read(self._store.scene.baseline))

    def _show_problem(self, text: str) -> None:
        if text != self.problem.text():
            # A message may start with a name, whose case matters.
            self.problem.setText(
                text[:1].upper() + text[1:] if text.startswith(tr("the ")) else text
            )
            self.problem.setVisible(bool(text))
            set_flag(self.field, "problem", bool(text))
