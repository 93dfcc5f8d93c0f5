"""Mouse handling for a figure: hovers, clicks and drags become calls to its panels."""

from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QHideEvent, QInputDevice, QMouseEvent
from PySide6.QtWidgets import QGraphicsScene

from malaria_desktop.gui.plots.base_plot import BasePlot
from malaria_desktop.gui.plots.panel import BasePanel
from malaria_desktop.gui.plots.plot_marks import DragHandler
from malaria_desktop.gui.plots.sketch import Pen
from malaria_desktop.gui.state.store import Store

# By default pyqtgraph drops a move that comes within 10 ms of the last, even if no other follows.
pg.setConfigOption("mouseRateLimit", 0)


class PanelView(pg.GraphicsView):
    """A graphics view that passes pyqtgraph's clicks and drags to its panels, with the store.

    Without a store they change nothing. While the answer is hidden, the left button is the pen's.
    Qt makes mouse events of a finger's and a stylus's, so those draw too.
    """

    def __init__(self, store: Store | None) -> None:
        self.store = store
        self.panels: dict[str, BasePanel] = {}
        self._drag_handler: DragHandler | None = None
        self._pen: Pen | None = None
        self._pressed_in_question = False
        super().__init__()
        self.setAntialiasing(True)
        scene: Any = self.scene()
        # Nearly every item changes at every frame, so an index of them would only cost time.
        scene.setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        scene.sigMouseClicked.connect(self._on_clicked)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if not self._press_in_question(event):
            super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if not self._press_in_question(event):
            super().mouseDoubleClickEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        is_hidden = self.store is not None and self.store.answer_hidden
        # A key may have revealed the answer, or removed the plot, in the course of the stroke.
        if self._pen and is_hidden and self._pen.plot in self.panels.values():
            self._pen.move_to(_to_panel(self._pen.plot, event.position()))
        if is_hidden or self._pressed_in_question:
            return
        super().mouseMoveEvent(event)
        for panel in self.panels.values():
            is_hovered = panel.geometry().contains(event.position()) and not event.buttons()
            panel.set_pointer(_to_panel(panel, event.position()) if is_hovered else None)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._pressed_in_question and event.button() == Qt.MouseButton.LeftButton:
            self._release_in_question(event)
            return
        super().mouseReleaseEvent(event)
        # Here, and not at the item's last event, since the item may have gone in the meantime.
        if event.button() == Qt.MouseButton.LeftButton:
            self._end_drag()

    def hideEvent(self, event: QHideEvent) -> None:
        # A key may change the view in the middle of a drag, whose release then never arrives.
        self._pen, self._pressed_in_question = None, False
        self._end_drag()
        scene: Any = self.scene()
        scene.dragItem, scene.dragButtons, scene.clickEvents = None, [], []

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        for panel in self.panels.values():
            panel.set_pointer(None)

    def _press_in_question(self, event: QMouseEvent) -> bool:
        """If the answer is hidden, put the pen down on any plot there. Return whether it is."""
        if not (self.store and self.store.answer_hidden):
            return False
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed_in_question = True
            for panel in self.panels.values():
                panel.set_pointer(None)
                if isinstance(panel, BasePlot) and panel.geometry().contains(event.position()):
                    self._pen = Pen(self.store, panel, _to_panel(panel, event.position()))
        return self._pressed_in_question

    def _release_in_question(self, event: QMouseEvent) -> None:
        """End the stroke. A mouse click answers a lesson's question, unless there is a sketch."""
        self._pen, self._pressed_in_question = None, False
        kinds = QInputDevice.DeviceType
        if self.store and event.deviceType() not in (kinds.TouchScreen, kinds.Stylus):
            prediction = self.store.prediction
            if prediction.is_asking and not prediction.sketch:
                self.store.answer_requested.emit()

    def _on_dragged(self, panel: BasePanel, handler: DragHandler, event: Any) -> None:
        if self.store and event.isStart():
            # The first handler serves the whole drag, since it knows the scene from before it.
            self._drag_handler = handler
            self.store.begin_drag()
        if self.store and self._drag_handler and panel in self.panels.values():
            grabbed_at = _to_panel(panel, event.buttonDownScenePos())
            self._drag_handler(self.store, grabbed_at, _to_panel(panel, event.scenePos()))

    def _end_drag(self) -> None:
        if self.store and self._drag_handler:
            self._drag_handler = None
            self.store.end_drag()

    def _on_clicked(self, event: Any) -> None:
        # The first click of a double click has already acted.
        if event.button() != Qt.MouseButton.LeftButton or event.double() or event.isAccepted():
            return
        for panel in list(self.panels.values()):
            if self.store and panel.geometry().contains(event.scenePos()):
                panel.click(self.store, _to_panel(panel, event.scenePos()))
                return


def _to_panel(panel: BasePanel, position: QPointF) -> complex:
    return complex(position.x() - panel.x(), position.y() - panel.y())
