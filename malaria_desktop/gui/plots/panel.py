"""A part of a figure, as layers of marks."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QGraphicsItem

from malaria_desktop.gui.plots.marks import Label, Mark, paint_marks
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.gui.theme.rich_text import RichText, elided


class Layer(QGraphicsItem):
    """Marks that are made when they are next painted, so that changes between two frames cost nothing."""

    def __init__(self, panel: Panel, make: Callable[[], list[Mark]], depth: int) -> None:
        super().__init__(panel)
        self._panel, self._make = panel, make
        self._marks: list[Mark] | None = None
        self._bounds = QRectF()
        self.setZValue(depth)
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)

    @property
    def marks(self) -> list[Mark]:
        if self._marks is None:
            # If making them fails, the error is reported once and not again at every repaint.
            self._marks = []
            self._marks = self._make()
        return self._marks

    def invalidate(self) -> None:
        self._marks = None
        self.update()

    def resize(self, bounds: QRectF) -> None:
        self.prepareGeometryChange()
        self._bounds = bounds
        self.update()

    def boundingRect(self) -> QRectF:
        return self._bounds

    def paint(self, painter: QPainter, option: Any, widget: Any = None) -> None:
        panel = self._panel
        if self.marks:
            paint_marks(painter, self.marks, panel.area, panel.exact, panel.appearance.stroke / 2)


class Panel(pg.GraphicsWidget):
    """A part of a figure. Its `static_marks` lie between `background_marks` and `playhead_marks`, which follow the playhead."""

    frame: Frame

    def __init__(self, key: str) -> None:
        super().__init__()
        self.key = key
        self.exact = False
        self.area = QRectF()
        self.pointer: complex | None = None
        self.background = Layer(self, self.background_marks, 0)
        self.static = Layer(self, self.static_marks, 1)
        self.playhead = Layer(self, self.playhead_marks, 2)
        self.hover = Layer(
            self, lambda: [] if self.pointer is None else self.hover_marks(self.pointer), 3
        )
        self._layers = (self.background, self.static, self.playhead, self.hover)

    @property
    def appearance(self) -> Appearance:
        return self.frame.appearance

    @property
    def name(self) -> str:
        """What to call this panel in a list."""
        return self.key

    @property
    def marks(self) -> list[Mark]:
        return [mark for layer in self._layers for mark in layer.marks]

    def set_frame(self, frame: Frame) -> None:
        """Adopt a new frame. `place` follows."""
        self.frame = frame

    def place(self, rect: QRectF) -> None:
        if rect != self.geometry():
            self.setGeometry(rect)
            for layer in self._layers:
                layer.resize(self.rect())
        self.area = self.rect()
        # A cached picture pays for itself only while the playhead moves over it.
        self.static.setCacheMode(QGraphicsItem.CacheMode.NoCache)
        for layer in self._layers:
            layer.invalidate()

    def set_playhead_frame(self, frame: Frame) -> None:
        """Adopt a frame that differs from the last only in its time."""
        self.frame = frame
        if not self.exact and self.static.cacheMode() == QGraphicsItem.CacheMode.NoCache:
            self.static.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        for layer in (self.background, self.playhead, self.hover):
            layer.invalidate()

    def set_pointer(self, pointer: complex | None) -> None:
        if pointer != self.pointer:
            self.pointer = pointer
            self.hover.invalidate()

    def background_marks(self) -> list[Mark]:
        return []

    def static_marks(self) -> list[Mark]:
        return []

    def playhead_marks(self) -> list[Mark]:
        return []

    def hover_marks(self, pointer: complex) -> list[Mark]:
        return []

    def drag_handler_at(self, pointer: complex) -> Callable[[Store, complex], None] | None:
        """What a drag from `pointer` does as it moves, if there is something there to drag."""
        return None

    def heading_mark(self, text: RichText) -> Label:
        size, large = self.appearance.size, round(1.1 * self.appearance.size)
        shown = elided(text, large, self.rect().width() - 0.4 * size, bold=True)
        return Label(
            shown, complex(0.4 * size, 0.8 * size), self.appearance.theme.ink, large, bold=True
        )

    def click(self, store: Store, pointer: complex) -> None:
        """A press and release in one place."""

    def adopt_axes(self, other: Panel) -> None:
        """Take over the axes of the same panel in another figure."""
