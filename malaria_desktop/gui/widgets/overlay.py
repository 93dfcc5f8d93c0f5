"""Widgets that cover the whole of their parent."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget


class Overlay(QWidget):
    """A widget that keeps the size of its parent, above its siblings. It starts hidden."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__()
        self.hide()
        self.cover(parent)

    def cover(self, parent: QWidget) -> None:
        """Cover `parent`, in place of the last one."""
        shown = not self.isHidden()
        if old := self.parentWidget():
            old.removeEventFilter(self)
        self.setParent(parent)
        parent.installEventFilter(self)
        self.setGeometry(parent.rect())
        self.setVisible(shown)

    def set_shown(self, shown: bool) -> None:
        self.setVisible(shown)
        self.raise_()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QResizeEvent):
            self.resize(event.size())
        elif event.type() == QEvent.Type.ChildAdded:
            self.raise_()
        return False


class BlackOverlay(Overlay):
    """A black cover with no pointer, which calls `clicked` when it is clicked."""

    def __init__(self, parent: QWidget, clicked: Callable[[], None]) -> None:
        super().__init__(parent)
        self._clicked = clicked
        self.setCursor(Qt.CursorShape.BlankCursor)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), Qt.GlobalColor.black)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._clicked()
