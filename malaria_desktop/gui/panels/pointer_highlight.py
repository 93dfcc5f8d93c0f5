"""A large ring round the pointer, so that the back row can see where the lecturer points."""

from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, QRect, QRectF, QSize, Qt, QTimer
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.plots.marks import pen
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.colours import translucent

_IDLE_MILLISECONDS = 4000  # The ring disappears once the pointer has been still for this long.
_DIAMETER = 3  # In text heights.
_FILL_COLOUR = "#ffd400"
_FILL_OPACITY = 0.22


class PointerHighlight(QWidget):
    """A translucent ring that follows the pointer, and lets clicks through.

    Its parent is a window, or a widget that fills one.
    """

    def __init__(self, parent: QWidget, store: Store) -> None:
        super().__init__(parent)
        self._store = store
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._idle_timer = QTimer(self, singleShot=True, interval=_IDLE_MILLISECONDS)
        self._idle_timer.timeout.connect(self.hide)
        self.hide()

    def set_active(self, on: bool) -> None:
        """Start or stop following the pointer. The ring is hidden until the next mouse event."""
        # The native window sees every movement, whichever widget lies under the pointer.
        if native_window := self.window().windowHandle():
            if on:
                native_window.installEventFilter(self)
            else:
                native_window.removeEventFilter(self)
        self.hide()

    def point_at(self, position: QPointF) -> None:
        """Show the ring for a while, round `position` in the parent."""
        side = _DIAMETER * self._store.picture_appearance.size
        top_left = position.toPoint() - QPoint(side // 2, side // 2)
        self.setGeometry(QRect(top_left, QSize(side, side)))
        if self.isHidden():
            self.show()
            self.raise_()
        self._idle_timer.start()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent):
            self.point_at(event.position())
        elif event.type() == QEvent.Type.Leave:
            self.hide()
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        appearance = self._store.picture_appearance
        stroke = appearance.line_width
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(pen(appearance.hue("orange"), stroke))
            painter.setBrush(QColor(translucent(_FILL_COLOUR, _FILL_OPACITY)))
            painter.drawEllipse(QRectF(self.rect()).adjusted(stroke, stroke, -stroke, -stroke))
