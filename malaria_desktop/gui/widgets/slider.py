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
from malaria_desktop.gui.state.store import Store

STEPS = 1000
_SNAP_PIXELS = 3


class Slider(QSlider):
    """While the mouse or an arrow key is held, the store is in one drag."""

    picked = Signal(float)
    focused = Signal()

    def __init__(self, store: Store, name: str) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._store = store
        self._low, self._high, self._logarithmic = 0.0, 1.0, False
        self._shown = 0.0
        self.tick: float | None = None
        self.rounded = True
        self.setAccessibleName(name)
        self.setRange(0, STEPS)
        self.setSingleStep(10)
        self.setPageStep(100)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.valueChanged.connect(self._moved)
        self.sliderPressed.connect(store.begin_drag)
        self.sliderReleased.connect(store.end_drag)

    def show_value(self, value: float, low: float, high: float, logarithmic: bool = False) -> None:
        """A value beyond the ends stretches the slider, though never in the middle of a drag."""
        if not self.isSliderDown() or logarithmic != self._logarithmic:
            self._low = low if logarithmic and value <= 0 else min(low, value)
            self._high, self._logarithmic = max(high, value), logarithmic
        self._shown = value
        self.blockSignals(True)
        self.setValue(round(STEPS * self._fraction(value)))
        self.blockSignals(False)
        self.update()

    def set_tick(self, value: float | None) -> None:
        value = value if value is not None and self._low <= value <= self._high else None
        if value != self.tick:
            self.tick = value
            self.update()

    def position_of(self, value: float) -> QPointF:
        return QPointF(
            self._radius() + 2 + self._fraction(value) * self._length(), self.height() / 2
        )

    def sizeHint(self) -> QSize:
        size = self.fontInfo().pixelSize()
        return QSize(8 * size, round(1.6 * size))

    def minimumSizeHint(self) -> QSize:
        return QSize(self.sizeHint().width() // 2, self.sizeHint().height())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.setSliderDown(True)
            # Taking hold of the handle must not nudge the value.
            if abs(event.position().x() - self.position_of(self._shown).x()) > self._radius():
                self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self.isSliderDown():
            return
        x = event.position().x()
        if self.tick is not None and abs(x - self.position_of(self.tick).x()) <= _SNAP_PIXELS:
            self.picked.emit(self.tick)
        else:
            self.setValue(round(STEPS * (x - self._radius() - 2) / self._length()))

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
            self.focused.emit()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.setSliderDown(False)

    def hideEvent(self, event: QHideEvent) -> None:
        self.setSliderDown(False)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling the list of parameters must not change them."""
        event.ignore()

    def paintEvent(self, event: QPaintEvent) -> None:
        appearance, radius = self._store.appearance, self._radius()
        theme, handle = appearance.theme, self.position_of(self._shown)
        left, right = (
            QPointF(radius + 2, handle.y()),
            QPointF(self.width() - radius - 2, handle.y()),
        )
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for end, colour, width in (
                (right, theme.line, radius / 4),
                (handle, theme.accent, radius / 2),
            ):
                painter.setPen(pen(colour, width))
                painter.drawLine(left, end)
            if self.tick is not None:
                x = self.position_of(self.tick).x()
                painter.fillRect(
                    QRectF(x - radius / 6, 1, radius / 3, self.height() - 2),
                    QColor(appearance.hue("red")),
                )
            painter.setPen(pen(theme.ink, 2) if self.hasFocus() else pen(theme.accent, 1))
            painter.setBrush(QColor(theme.accent))
            painter.drawEllipse(handle, radius, radius)
            if self.hasFocus():
                painter.setBrush(QColor(theme.paper))
                painter.setPen(Qt.PenStyle.NoPen)
                painter.drawEllipse(handle, radius / 2.5, radius / 2.5)

    def _moved(self, step: int) -> None:
        fraction = step / STEPS
        if self._logarithmic:
            value = self._low * (self._high / self._low) ** fraction
        else:
            value = self._low + fraction * (self._high - self._low)
        if self.rounded and 0 < step < STEPS:
            value = float(f"{value:.3g}")
        self.picked.emit(self._high if step == STEPS else value)

    def _fraction(self, value: float) -> float:
        if self._logarithmic:
            return min(
                math.log(max(value, self._low) / self._low) / math.log(self._high / self._low), 1.0
            )
        return min(max((value - self._low) / (self._high - self._low), 0.0), 1.0)

    def _radius(self) -> float:
        return 0.52 * self._store.appearance.size

    def _length(self) -> float:
        return max(self.width() - 2 * self._radius() - 4, 1.0)
