"""A slider over real numbers, linear or logarithmic, that can carry a tick."""

import math

from PySide6.QtCore import QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QFocusEvent,
    QHideEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QSizePolicy, QSlider

from malaria_desktop.gui.plots.marks import pen
from malaria_desktop.gui.theme.appearance import Appearance

# QSlider holds an integer, so the range is divided into this many steps.
_STEPS = 1000
_ARROW_KEY_STEPS = 10
_PAGE_KEY_STEPS = 100
_SIGNIFICANT_DIGITS = 3  # Of a rounded value.
_SNAP_PIXELS = 3  # A drag this close to the tick picks the tick's exact value.
_MARGIN_PIXELS = 2  # Beside the handle at either end, so that its outline is not clipped.
# In text heights.
_HANDLE_RADIUS = 0.52
_PREFERRED_WIDTH = 8
_PREFERRED_HEIGHT = 1.6


class Slider(QSlider):
    """A horizontal slider over real numbers, linear or logarithmic, that can mark one with a tick.

    The user's moves are reported by `value_picked`. The handle is drawn at the value that was last
    given to `show_value`, so the owner calls that in reply.
    """

    value_picked = Signal(float)
    drag_started = Signal()
    """A drag lasts for as long as the mouse button is held, or a held key repeats."""
    drag_ended = Signal()
    focused_by_tab = Signal()

    def __init__(self, name: str, appearance: Appearance) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._appearance = appearance
        self._low, self._high = 0.0, 1.0
        self._logarithmic = False
        self._value = 0.0
        self.tick: float | None = None
        self.rounded = True
        """Whether values picked between the ends are rounded to a few significant digits."""
        self.setAccessibleName(name)
        self.setRange(0, _STEPS)
        self.setSingleStep(_ARROW_KEY_STEPS)
        self.setPageStep(_PAGE_KEY_STEPS)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.valueChanged.connect(self._pick_step)
        self.sliderPressed.connect(self.drag_started)
        self.sliderReleased.connect(self.drag_ended)

    def set_appearance(self, appearance: Appearance) -> None:
        self._appearance = appearance
        self.update()

    def show_value(self, value: float, low: float, high: float, logarithmic: bool = False) -> None:
        """Set the range and move the handle to `value`, without emitting a signal.

        A value beyond the ends widens the range, though never in the middle of a drag.
        """
        if not self.isSliderDown() or logarithmic != self._logarithmic:
            self._low = low if logarithmic and value <= 0 else min(low, value)
            self._high = max(high, value)
            self._logarithmic = logarithmic
        self._value = value
        self.blockSignals(True)
        self.setValue(round(_STEPS * self._fraction_of(value)))
        self.blockSignals(False)
        self.update()

    def set_tick(self, value: float | None) -> None:
        """Mark `value` with a tick. None, or a value out of range, removes the tick."""
        in_range = value is not None and self._low <= value <= self._high
        tick = value if in_range else None
        if tick != self.tick:
            self.tick = tick
            self.update()

    def position_of(self, value: float) -> QPointF:
        """Where the centre of the handle is at `value`, in the widget's coordinates."""
        x = self._radius() + _MARGIN_PIXELS + self._fraction_of(value) * self._track_length()
        return QPointF(x, self.height() / 2)

    def sizeHint(self) -> QSize:
        size = self.fontInfo().pixelSize()
        return QSize(_PREFERRED_WIDTH * size, round(_PREFERRED_HEIGHT * size))

    def minimumSizeHint(self) -> QSize:
        return QSize(self.sizeHint().width() // 2, self.sizeHint().height())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.setSliderDown(True)
            # A press on the handle itself must not nudge the value.
            if abs(event.position().x() - self.position_of(self._value).x()) > self._radius():
                self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self.isSliderDown():
            return
        x = event.position().x()
        if self.tick is not None and abs(x - self.position_of(self.tick).x()) <= _SNAP_PIXELS:
            self.value_picked.emit(self.tick)
        else:
            distance = x - self._radius() - _MARGIN_PIXELS
            self.setValue(round(_STEPS * distance / self._track_length()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.setSliderDown(False)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.isAutoRepeat():
            self.setSliderDown(True)
        super().keyPressEvent(event)

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        if not event.isAutoRepeat():
            self.setSliderDown(False)

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        if event.reason() in (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason):
            self.focused_by_tab.emit()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.setSliderDown(False)

    def hideEvent(self, event: QHideEvent) -> None:
        self.setSliderDown(False)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling a list of sliders must not change them."""
        event.ignore()

    def paintEvent(self, event: QPaintEvent) -> None:
        handle = self.position_of(self._value)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._draw_track(painter, handle)
            if self.tick is not None:
                self._draw_tick(painter, self.position_of(self.tick).x())
            self._draw_handle(painter, handle)

    def _draw_track(self, painter: QPainter, handle: QPointF) -> None:
        """Draw a thin line from end to end, and a thicker one as far as the handle."""
        theme = self._appearance.theme
        radius = self._radius()
        left = QPointF(radius + _MARGIN_PIXELS, handle.y())
        right = QPointF(self.width() - radius - _MARGIN_PIXELS, handle.y())
        painter.setPen(pen(theme.line, radius / 4))
        painter.drawLine(left, right)
        painter.setPen(pen(theme.accent, radius / 2))
        painter.drawLine(left, handle)

    def _draw_tick(self, painter: QPainter, x: float) -> None:
        width = self._radius() / 3
        bar = QRectF(x - width / 2, 1, width, self.height() - 2)
        painter.fillRect(bar, QColor(self._appearance.hue("red")))

    def _draw_handle(self, painter: QPainter, centre: QPointF) -> None:
        """Draw a disc. With the focus, it has a heavier outline and a hole."""
        theme = self._appearance.theme
        radius = self._radius()
        painter.setPen(pen(theme.ink, 2) if self.hasFocus() else pen(theme.accent, 1))
        painter.setBrush(QColor(theme.accent))
        painter.drawEllipse(centre, radius, radius)
        if self.hasFocus():
            hole_radius = radius / 2.5
            painter.setBrush(QColor(theme.paper))
            painter.setPen(Qt.PenStyle.NoPen)
            painter.drawEllipse(centre, hole_radius, hole_radius)

    def _pick_step(self, step: int) -> None:
        fraction = step / _STEPS
        if self._logarithmic:
            value = self._low * (self._high / self._low) ** fraction
        else:
            value = self._low + fraction * (self._high - self._low)
        if self.rounded and 0 < step < _STEPS:
            value = float(f"{value:.{_SIGNIFICANT_DIGITS}g}")
        # Rounding error must not make the last step miss the upper end.
        self.value_picked.emit(self._high if step == _STEPS else value)

    def _fraction_of(self, value: float) -> float:
        """How far along the track `value` lies, clipped to the range from 0 to 1."""
        low, high = self._low, self._high
        if self._logarithmic:
            return min(math.log(max(value, low) / low) / math.log(high / low), 1.0)
        return min(max((value - low) / (high - low), 0.0), 1.0)

    def _radius(self) -> float:
        return _HANDLE_RADIUS * self._appearance.size

    def _track_length(self) -> float:
        return max(self.width() - 2 * self._radius() - 2 * _MARGIN_PIXELS, 1.0)
