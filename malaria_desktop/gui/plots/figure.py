"""A figure: panels laid out in one pyqtgraph view, on screen or for export."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QHideEvent, QMouseEvent, QPainter, QPixmap, QTransform
from PySide6.QtWidgets import QApplication

from malaria_desktop.files.jobs import Job
from malaria_desktop.gui.frame import Frame
from malaria_desktop.gui.look import Look
from malaria_desktop.gui.plots.marks import Mark
from malaria_desktop.gui.plots.panel import Panel
from malaria_desktop.gui.plots.paragraphs import paragraph
from malaria_desktop.gui.plots.plot import Plot
from malaria_desktop.gui.store import Store
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.codegen import Array

PanelMaker = Callable[[str], Panel]
LEGEND = "legend"
"""The key of a panel that goes with any other into an export."""


class Excuse(Panel):
    def still_marks(self) -> list[Mark]:
        box = self.area.adjusted(2 * self.look.size, 0, -2 * self.look.size, 0)
        return [*paragraph(self.frame.excuse, box, round(1.3 * self.look.size), self.look.theme.muted, anchor=0.5)]


class Figure(pg.GraphicsView):
    """Subclasses say which panels a frame calls for, and where they go. Without a store it takes no input."""

    timed = False
    """Whether it follows the playhead."""

    def __init__(self, store: Store | None = None) -> None:
        self.frame: Frame | None = None
        self.panels: dict[str, Panel] = {}
        self._layouts: object = None
        self._backdrop: QPixmap | None = None
        super().__init__()
        self.store = store
        self.only: str | None = None
        """The one panel to show, for an export."""
        self._fixed_rect: QRectF | None = None
        self._drag: tuple[Panel, Callable[[Store, complex], None]] | None = None
        self._pressed_at: QPointF | None = None
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAcceptDrops(False)
        self.viewport().setAcceptDrops(False)

    def question(self, scene: Scene) -> Job | None:
        """The work that it needs of the worker process. An InputError says why it has nothing to show."""
        return None

    def columns(self, frame: Frame) -> Mapping[str, Array] | None:
        """Its numbers for a CSV table, unless those are the run's."""
        return None

    def wanted(self, frame: Frame) -> Mapping[str, PanelMaker]:
        raise NotImplementedError

    def prepare(self) -> None:
        """Tell the panels whatever they need to know of one another before they take a frame."""

    def arrange(self, rect: QRectF) -> None:
        """Call `place` on each panel."""
        for panel in self.panels.values():
            panel.place(rect)

    def present(self, frame: Frame) -> None:
        previous, self.frame = self.frame, frame
        if previous and _same_but_for_time(previous, frame):
            for panel in self.panels.values():
                panel.advance(frame)
            return
        self._sync_panels(frame)
        if not frame.excuse:
            self.prepare()
        for panel in self.panels.values():
            panel.take(frame)
        self._arrange()

    def copy(self, rect: QRectF, frame: Frame, only: str | None = None) -> Figure:
        """An unseen twin with the same axes, laid out in `rect` and drawn with every care."""
        twin = type(self)()
        twin.only, twin._fixed_rect = only, rect
        twin._sync_panels(frame)
        for key, panel in twin.panels.items():
            panel.exact = True
            if key in self.panels:
                panel.adopt_axes(self.panels[key])
        twin.present(replace(frame, held=True))
        return twin

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:
        """On screen the axes belong to the background, which is kept as a picture from one frame to the next."""
        ratio = self.devicePixelRatioF()
        if self._backdrop is None or self._backdrop.devicePixelRatio() != ratio:
            self._backdrop = QPixmap((self.size() + QSize(2, 2)) * ratio)
            self._backdrop.setDevicePixelRatio(ratio)
            self._backdrop.fill(QColor((self.store.look if self.store else Look()).theme.paper))
            with QPainter(self._backdrop) as backdrop:
                for plot in self._plots():
                    backdrop.setTransform(QTransform.fromTranslate(plot.x(), plot.y()))
                    plot.scales.paint(backdrop, None)
        painter.drawPixmap(0, 0, self._backdrop)

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._arrange()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        panel, pointer = self._under(event.position())
        left = event.button() == Qt.MouseButton.LeftButton
        if self.store and panel and left and (handle := panel.handle_at(pointer)):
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
            dragged.point_at(None)
            move(self.store, _local(dragged, event.position()))
            return
        super().mouseMoveEvent(event)
        if (
            self._pressed_at
            and (event.position() - self._pressed_at).manhattanLength() > QApplication.startDragDistance()
        ):
            self._pressed_at = None
        panel, pointer = self._under(event.position())
        for each in self.panels.values():
            each.point_at(pointer if each is panel and not event.buttons() else None)
        movable = self.store and panel and panel.handle_at(pointer)
        self.viewport().setCursor(Qt.CursorShape.OpenHandCursor if movable else Qt.CursorShape.ArrowCursor)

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
        # Each hidden view would otherwise keep a picture as large as the screen.
        self._backdrop = None
        # A key may change the view in the middle of a drag, whose release then never arrives.
        if self.store and self._drag:
            self._drag = None
            self.store.end_drag()

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        for panel in self.panels.values():
            panel.point_at(None)

    def _plots(self) -> list[Plot]:
        return [panel for panel in self.panels.values() if isinstance(panel, Plot) and panel.laid_out]

    def _under(self, position: QPointF) -> tuple[Panel | None, complex]:
        panel = next((panel for panel in self.panels.values() if panel.geometry().contains(position)), None)
        return panel, _local(panel, position) if panel else 0j

    def _sync_panels(self, frame: Frame) -> None:
        wanted = (
            {key: make for key, make in self.wanted(frame).items() if self.only in (None, key) or key == LEGEND}
            if not frame.excuse
            else {"excuse": Excuse}
        )
        for key in self.panels.keys() - wanted.keys():
            self.scene().removeItem(self.panels[key])
            # Its cached pictures would otherwise wait for the garbage collector.
            self.panels[key].deleteLater()
        self.panels = {key: self.panels.get(key) or self._added(make(key)) for key, make in wanted.items()}

    def _added(self, panel: Panel) -> Panel:
        self.scene().addItem(panel)
        if isinstance(panel, Plot):
            panel.box.sigRangeChangedManually.connect(self._zoomed)
            panel.scales.setVisible(self.store is None)
        return panel

    def _zoomed(self) -> None:
        for plot in self._plots():
            if self.store and plot.box is self.sender():
                self.store.show(zoom={**self.store.scene.display.zoom, **plot.zoomed()})

    def _arrange(self) -> None:
        if self.frame and self.panels:
            rect = self._fixed_rect or QRectF(self.rect())
            if self.frame.excuse or (len(self.panels) == 1 and not self.timed):
                Figure.arrange(self, rect)
            else:
                self.arrange(rect)
        layouts = self.size(), self.frame and self.frame.look, [(plot.pos(), plot.laid_out) for plot in self._plots()]
        if layouts != self._layouts:
            self._layouts = layouts
            self._backdrop = None
            self.viewport().update()


def _local(panel: Panel, position: QPointF) -> complex:
    point = position - panel.pos()
    return complex(point.x(), point.y())


def _same_but_for_time(old: Frame, new: Frame) -> bool:
    same = old.result is new.result and old.scene is new.scene and (old.time is None) == (new.time is None)
    same = same and old.answer is new.answer and old.excuse == new.excuse
    return same and (old.look, old.held, old.epoch) == (new.look, new.held, new.epoch)
