"""Mouse handling for a figure: hovers, clicks and drags go to the panel under the pointer."""

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QHideEvent, QMouseEvent
from PySide6.QtWidgets import QApplication

from malaria_desktop.gui.plots.panel import DragHandler, Panel
from malaria_desktop.gui.state.store import Store


class PanelView(pg.GraphicsView):
    """A graphics view that passes mouse events to its panels.

    Events that no panel claims go on to pyqtgraph, which pans and zooms. Without a store, clicks
    and drags change nothing.
    """

    def __init__(self, store: Store | None) -> None:
        self.store = store
        self.panels: dict[str, Panel] = {}
        self._drag: tuple[Panel, DragHandler] | None = None
        # Where the left button went down, for as long as its release would count as a click.
        self._pressed_at: QPointF | None = None
        super().__init__()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        panel, pointer = self._panel_at(event.position())
        is_left = event.button() == Qt.MouseButton.LeftButton
        if self.store and panel and is_left and (handler := panel.drag_handler_at(pointer)):
            self._drag = panel, handler
            self.store.begin_drag()
        elif self._drag is None:
            self._pressed_at = event.position() if is_left else None
            super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Ignore the second click, since the first has already acted."""

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.store and self._drag:
            dragged, handler = self._drag
            if dragged not in self.panels.values():
                return
            dragged.set_pointer(None)
            handler(self.store, _to_panel(dragged, event.position()))
            return
        super().mouseMoveEvent(event)
        moved = (event.position() - self._pressed_at).manhattanLength() if self._pressed_at else 0
        if moved > QApplication.startDragDistance():
            self._pressed_at = None
        hovered, pointer = self._panel_at(event.position())
        for panel in self.panels.values():
            panel.set_pointer(pointer if panel is hovered and not event.buttons() else None)
        can_drag = self.store and hovered and hovered.drag_handler_at(pointer)
        cursor = Qt.CursorShape.OpenHandCursor if can_drag else Qt.CursorShape.ArrowCursor
        self.viewport().setCursor(cursor)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self.store and self._drag:
            self._drag = None
            self.store.end_drag()
            return
        super().mouseReleaseEvent(event)
        is_click = self._pressed_at is not None
        self._pressed_at = None
        panel, pointer = self._panel_at(event.position())
        if self.store and panel and is_click:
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

    def _panel_at(self, position: QPointF) -> tuple[Panel | None, complex]:
        """The panel under `position`, if any, and the position in that panel's coordinates."""
        for panel in self.panels.values():
            if panel.geometry().contains(position):
                return panel, _to_panel(panel, position)
        return None, 0j


def _to_panel(panel: Panel, position: QPointF) -> complex:
    point = position - panel.pos()
    return complex(point.x(), point.y())
