"""A large ring round the pointer, so that the back row can see where the lecturer points."""

from PySide6.QtCore import QEvent, QObject, QPoint, QRect, QRectF, QSize, Qt, QTimer
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.plots.marks import pen
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.colours import translucent

_RESTING_MILLISECONDS = 4000


class PointerHighlight(QWidget):
    def __init__(self, window: QWidget, store: Store) -> None:
        super().__init__(window)
        self._window, self._store = window, store
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._rest = QTimer(self, singleShot=True, interval=_RESTING_MILLISECONDS)
        self._rest.timeout.connect(self.hide)
        self.hide()

    def switch(self, on: bool) -> None:
        # The native window sees every movement, whichever widget lies under the pointer.
        if handle := self._window.windowHandle():
            (handle.installEventFilter if on else handle.removeEventFilter)(self)
        self.hide()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent):
            side = 3 * self._store.appearance.size
            self.setGeometry(
                QRect(event.position().toPoint() - QPoint(side // 2, side // 2), QSize(side, side))
            )
            if self.isHidden():
                self.show()
                self.raise_()
            self._rest.start()
        elif event.type() == QEvent.Type.Leave:
            self.hide()
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        appearance = self._store.appearance
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(pen(appearance.hue("orange"), appearance.stroke))
            painter.setBrush(QColor(translucent("#ffd400", 0.22)))
            painter.drawEllipse(
                QRectF(self.rect()).adjusted(
                    appearance.stroke, appearance.stroke, -appearance.stroke, -appearance.stroke
                )
            )
