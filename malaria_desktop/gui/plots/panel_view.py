"""Passing the pointer on to the panel under it: hovering, clicks, and drags of whatever a panel offers to drag."""

from collections.abc import Callable

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QHideEvent, QMouseEvent
from PySide6.QtWidgets import QApplication

from malaria_desktop.gui.plots.panel import Panel
from malaria_desktop.gui.state.store import Store


class PanelView(pg.GraphicsView):
    """What no panel claims goes on to pyqtgraph, which pans and zooms. Without a store nothing can be changed."""

    def __init__(self, store: Store | None) -> None:
        self.store = store
        self.panels: dict[str, Panel] = {}
        self._drag: tuple[Panel, Callable[[Store, complex], None]] | None = None
        self._pressed_at: QPointF | None = None
        super().__init__()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        panel, pointer = self._under(event.position())
        left = event.button() == Qt.MouseButton.LeftButton
        if self.store and panel and left and (handle := panel.drag_handler_at(pointer)):
            self._drag = panel, handle
            self.store.begin_drag()
        elif self._drag is None:
            self._pressed_at = event.position() if left else None
            super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """The first click has done the work."""

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.store and self._drag:
            dragged, move = self._drag
            if dragged not in self.panels.values():
                return
            dragged.set_pointer(None)
            move(self.store, _local(dragged, event.position()))
            return
        super().mouseMoveEvent(event)
        moved = (event.position() - self._pressed_at).manhattanLength() if self._pressed_at else 0
        if moved > QApplication.startDragDistance():
            self._pressed_at = None
        panel, pointer = self._under(event.position())
        for each in self.panels.values():
            each.set_pointer(pointer if each is panel and not event.buttons() else None)
        movable = self.store and panel and panel.drag_handler_at(pointer)
        self.viewport().setCursor(
            Qt.CursorShape.OpenHandCursor if movable else Qt.CursorShape.ArrowCursor
        )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self.store and self._drag:
            self._drag = None
            self.store.end_drag()
            return
        super().mouseReleaseEvent(event)
        clicked, self._pressed_at = self._pressed_at, None
        panel, pointer = self._under(event.position())
        if self.store and panel and clicked is not None:
            panel.click(self.store, pointer)

    def hideEvent(self, event: QHideEvent) -> None:
        # A key may change the view in the middle of a drag, whose release then never arrives.
        if self.store and self._drag:
            self._drag = None
            self.store.end_drag()

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        for panel in self.panels.values():
            panel.set_pointer(None)

    def _under(self, position: QPointF) -> tuple[Panel | None, complex]:
        panel = next(
            (panel for panel in self.panels.values() if panel.geometry().contains(position)), None
        )
        return panel, _local(panel, position) if panel else 0j


def _local(panel: Panel, position: QPointF) -> complex:
    point = position - panel.pos()
    return complex(point.x(), point.y())
