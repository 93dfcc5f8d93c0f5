"""The row of widgets that edits one number of the scenario."""

import math

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QEnterEvent, QKeyEvent, QShowEvent
from PySide6.QtWidgets import QLabel, QVBoxLayout, QWidget

from malaria_desktop.gui.state.control import Control
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.rich_text import as_html, as_plain, text_width, tooltip
from malaria_desktop.gui.widgets.basics import (
    Button,
    NumberField,
    plain_label,
    row,
    set_style_property,
)
from malaria_desktop.gui.widgets.slider import Slider
from malaria_desktop.gui.widgets.steady_label import SteadyLabel
from malaria_desktop.model.duration_input import parse_value
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.inference.rates import rate_units
from malaria_desktop.model.language import tr, tr_model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.wording.durations import unit_and_duration

# Pixels between the widgets on the slider's line.
_SPACING = 3
_ONE_LINE_SPACING = 6
# In text sizes: what a row on one line needs for its field, its gaps and a slider of useful length.
_ONE_LINE_CONTROLS_WIDTH = 13.5
# Room is kept for the durations at this many values along a slider, which on a linear scale from 0
# start at this share of its upper end.
_DURATION_SAMPLES = 24
_SMALLEST_SHARE = 1e-3


def one_line_width(control: Control, size: int) -> float:
    """About the least width, in pixels, at which the control's row is usable on one line."""
    texts = text_width(control.title, size) + text_width((tr_model(control.quantity.unit),), size)
    return texts + _ONE_LINE_CONTROLS_WIDTH * size


class ControlRow(QWidget):
    """The widgets that edit one Control: a title and unit, a slider, a field and a reset button.

    The title and unit are above the rest, unless `one_line`. An invalid value is explained below.
    The field of a rate also takes a duration, which follows the unit if `with_duration`.
    A row belongs to the model that was shown when it was made, and does not follow another.
    """

    def __init__(
        self, store: Store, control: Control, one_line: bool = False, *, with_duration: bool = False
    ) -> None:
        super().__init__()
        self._store = store
        self._model = store.scenario.model
        self._shown_state: object = None
        self.control = control
        self._rate_unit = rate_units(self._model).get(control.key)
        self.duration = self._duration_label() if with_duration and self._rate_unit else None
        """The label of a rate's unit and duration, if the row has one."""
        name = as_plain(control.title)
        self.slider = Slider(name, store.appearance)
        self.field = NumberField(tr("{name}, as a number").format(name=name))
        self.reset = Button("", self._reset, "reset", tr("Reset {name}").format(name=name))
        self.reset.setFlat(True)
        self.error_label = plain_label(wrap=True, problem=True)
        self.error_label.hide()
        self._lay_out(one_line)
        meaning = tr_model(control.quantity.meaning)
        self.setToolTip(tooltip(meaning))
        self.setStatusTip(meaning)
        self.slider.setAccessibleDescription(meaning)
        self._connect_signals()
        self._refresh()
        self._refresh_tick()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """In the field, Esc discards what was typed."""
        is_escape = isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape
        if not is_escape or event.type() == QEvent.Type.KeyRelease:
            return False
        if event.type() == QEvent.Type.KeyPress:
            self._show_error("")
            self._refresh(force=True)
            self.slider.setFocus()
        # Accepting the ShortcutOverride event too keeps Esc from the window's own shortcut.
        event.accept()
        return True

    def enterEvent(self, event: QEnterEvent) -> None:
        self._store.set_hovered_parameter(self.control.key)

    def leaveEvent(self, event: QEvent) -> None:
        if self._store.hovered_parameter == self.control.key:
            self._store.set_hovered_parameter("")

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()
        self._refresh_tick()

    def _duration_label(self) -> SteadyLabel:
        """A label that is wide enough for any place of the slider, so that a drag moves nothing."""
        quantity = self.control.quantity
        high = quantity.high
        ratio = quantity.low / high if quantity.low > 0 else _SMALLEST_SHARE
        values = (high * ratio ** (i / _DURATION_SAMPLES) for i in range(_DURATION_SAMPLES + 1))
        label = SteadyLabel(unit_and_duration(self._model, quantity.name, each) for each in values)
        label.setToolTip(
            tooltip(
                tr(
                    "In brackets is one over the rate: the mean time that one individual waits "
                    "for this to happen. The field also takes a duration, such as 20 days."
                )
            )
        )
        return label

    def _lay_out(self, one_line: bool) -> None:
        title_html = as_html(self.control.title)
        title = QLabel(title_html, textFormat=Qt.TextFormat.RichText, wordWrap=not one_line)
        unit = self.duration or plain_label(tr_model(self.control.quantity.unit), muted=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 1 if one_line else 2, 0, 1 if one_line else 2)
        layout.setSpacing(0)
        if one_line:
            slider_line = row(title, self.slider, self.field, unit, self.reset, stretch=self.slider)
        else:
            layout.addLayout(row(title, unit, stretch=title))
            slider_line = row(self.slider, self.field, self.reset)
        layout.addLayout(slider_line)
        slider_line.setSpacing(_ONE_LINE_SPACING if one_line else _SPACING)
        layout.addWidget(self.error_label)

    def _connect_signals(self) -> None:
        store = self._store
        key = self.control.key
        self.slider.value_picked.connect(self._apply)
        self.slider.drag_started.connect(store.begin_drag)
        self.slider.drag_ended.connect(store.end_drag)
        self.slider.focused_by_tab.connect(lambda: store.set_hovered_parameter(key))
        self.field.editingFinished.connect(self._apply_typed_value)
        self.field.returnPressed.connect(self._leave_field)
        self.field.installEventFilter(self)
        store.scene_changed.connect(self._refresh_if_visible)
        store.thresholds_changed.connect(self._refresh_tick)
        store.drag_ended.connect(self._refresh_if_visible)
        store.appearance_changed.connect(self._refresh_appearance)

    def _refresh_appearance(self) -> None:
        self.slider.set_appearance(self._store.appearance)

    def _refresh_if_visible(self) -> None:
        if self.isVisible():
            self._refresh()

    def _refresh(self, force: bool = False) -> None:
        """Show the scene's value, unless it is already shown: the user may be typing."""
        scene = self._store.scene
        if scene.scenario.model is not self._model:
            return
        quantity = self.control.quantity
        value = self.control.read(scene.scenario)
        high = self._upper_end(scene.scenario)
        reset_value = self.control.reset_value(scene)
        state = (value, high, reset_value, scene.preset, self._store.axes_version)
        if state != self._shown_state or force:
            self._shown_state = state
            self.slider.show_value(value, quantity.low, high, quantity.logarithmic)
            self.field.show_value(value)
            if self.duration:
                self.duration.set_text(unit_and_duration(self._model, quantity.name, value))
            self.reset.setEnabled(value != reset_value)
            if not force:
                self._show_error("")

    def _upper_end(self, scenario: Scenario) -> float:
        """The slider's upper end: the control's own if that is usable, or else the quantity's."""
        quantity = self.control.quantity
        high = self.control.upper_end(scenario) if self.control.upper_end else quantity.high
        return high if quantity.low < high < math.inf else quantity.high

    def _refresh_tick(self) -> None:
        """Mark the value at which R0 is 1."""
        result = self._store.result
        if self._store.prediction.hides_headline:
            self.slider.set_tick(None)
        elif result and result.thresholds is not None and result.scenario.model is self._model:
            threshold = result.thresholds.get(self.control.key)
            # R0 at the mean values is not a threshold, so a tick would mislead.
            self.slider.set_tick(None if result.analysis.is_at_means else threshold)

    def _apply(self, value: float) -> None:
        try:
            scenario = self.control.write(self._store.scenario, value)
        except InputError as error:
            self._show_error(error.as_sentence())
        else:
            self._show_error("")
            # The field must show even an unchanged value, since other text may have been typed.
            self._shown_state = None
            self._store.set_scenario(scenario)
            self._refresh()

    def _apply_typed_value(self) -> None:
        # The field shows four digits. Tabbing through it must not round the value to them.
        if self.field.isModified():
            try:
                self._apply(parse_value(self.field.text(), self._rate_unit))
            except InputError as error:
                self._show_error(error.as_sentence())

    def _leave_field(self) -> None:
        self._apply_typed_value()
        if self.error_label.isHidden():
            self.slider.setFocus()

    def _reset(self) -> None:
        self._apply(self.control.reset_value(self._store.scene))

    def _show_error(self, text: str) -> None:
        """Show `text` below the slider, or hide the error if it is empty."""
        if text == self.error_label.text():
            return
        self.error_label.setText(text)
        self.error_label.setVisible(bool(text))
        set_style_property(self.field, "problem", bool(text))
