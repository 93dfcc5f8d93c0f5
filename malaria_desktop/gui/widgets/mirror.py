"""A live, scaled picture of a widget in another window, which passes mouse events on to it."""

import time

from PySide6.QtCore import (
    QCoreApplication,
    QEvent,
    QObject,
    QPoint,
    QPointF,
    QRectF,
    Qt,
    QTimer,
    Signal,
)
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPalette, QTransform, QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from malaria_desktop.gui.plots.marks import pen

# The pixels around the picture, in which its outline lies.
_MARGIN = 3
_REPAINT_EVENTS = (QEvent.Type.UpdateRequest, QEvent.Type.Resize, QEvent.Type.Show)
# The source comes first: a repaint waits this many times as long as the last one took, within
# these limits. The wait also gathers the several parts in which the source paints one frame.
_DELAY_FACTOR = 3
_MIN_DELAY_MILLISECONDS = 15
_MAX_DELAY_MILLISECONDS = 100


class Mirror(QWidget):
    """A widget that shows `source` scaled to fit, and passes its own mouse events on to that."""

    pointer_moved = Signal(QPointF)
    """The pointer is at this position in the source."""
    pointer_left = Signal()

    def __init__(self, source: QWidget) -> None:
        super().__init__()
        self._source = source
        # The part of the source that is under the pointer, or on which a drag began.
        self._receiver: QWidget | None = None
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self._repaint_timer = QTimer(self, singleShot=True)
        self._delay = _MIN_DELAY_MILLISECONDS
        self._repaint_timer.timeout.connect(self.update)
        source.window().installEventFilter(self)

    def from_source(self) -> QTransform:
        """The map from the source's pixels to this widget's."""
        room = self.rect().adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN)
        width, height = max(self._source.width(), 1), max(self._source.height(), 1)
        scale = min(max(room.width(), 1) / width, max(room.height(), 1) / height)
        left, top = (self.width() - scale * width) // 2, (self.height() - scale * height) // 2
        return QTransform(scale, 0, 0, scale, left, top)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Repaint soon after the source's window does."""
        if event.type() in _REPAINT_EVENTS and not self._repaint_timer.isActive():
            self._repaint_timer.start(self._delay)
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        began = time.perf_counter()
        transform = self.from_source()
        outline = transform.mapRect(QRectF(self._source.rect())).adjusted(-1, -1, 1, 1)
        with QPainter(self) as painter:
            colour = self.palette().color(QPalette.ColorGroup.Disabled, QPalette.ColorRole.Text)
            painter.setPen(pen(colour.name(), 2))
            painter.drawRect(outline)
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.setTransform(transform)
            self._source.render(painter, QPoint())
        delay = round(_DELAY_FACTOR * 1000 * (time.perf_counter() - began))
        self._delay = min(max(delay, _MIN_DELAY_MILLISECONDS), _MAX_DELAY_MILLISECONDS)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._forward(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._forward(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._forward(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._forward(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        position = self._to_source(event.position())
        if receiver := self._source.childAt(position.toPoint()):
            local = receiver.mapFrom(self._source, position)
            copy = QWheelEvent(
                local,
                receiver.mapToGlobal(local),
                event.pixelDelta(),
                event.angleDelta(),
                event.buttons(),
                event.modifiers(),
                event.phase(),
                event.inverted(),
            )
            QCoreApplication.sendEvent(receiver, copy)

    def leaveEvent(self, event: QEvent) -> None:
        self._set_receiver(None)
        self.pointer_left.emit()

    def _to_source(self, position: QPointF) -> QPointF:
        inverse, _ = self.from_source().inverted()
        return inverse.map(position)

    def _forward(self, event: QMouseEvent) -> None:
        position = self._to_source(event.position())
        # A drag stays with the widget on which it began.
        buttons_held_before = event.buttons() ^ event.button()
        if not buttons_held_before:
            self._set_receiver(self._source.childAt(position.toPoint()))
        if receiver := self._receiver:
            local = QPointF(receiver.mapFromGlobal(self._source.mapToGlobal(position)))
            copy = QMouseEvent(
                event.type(),
                local,
                receiver.mapToGlobal(local),
                event.button(),
                event.buttons(),
                event.modifiers(),
                event.pointingDevice(),
            )
            QCoreApplication.sendEvent(receiver, copy)
            self.setCursor(receiver.cursor())
            self.setToolTip(receiver.toolTip())
        self.pointer_moved.emit(position)

    def _set_receiver(self, receiver: QWidget | None) -> None:
        """Change the receiver, and send a Leave event to each widget that the pointer has left."""
        widget = self._receiver
        while (
            widget and widget is not receiver and not (receiver and widget.isAncestorOf(receiver))
        ):
            QCoreApplication.sendEvent(widget, QEvent(QEvent.Type.Leave))
            widget = widget.parentWidget() if self._source.isAncestorOf(widget) else None
        self._receiver = receiver
