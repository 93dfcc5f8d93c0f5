"""A figure: panels laid out in one pyqtgraph view, on screen or for export."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from PySide6.QtCore import QRect, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QHideEvent, QPainter, QPixmap, QTransform

from malaria_desktop.gui.plots.marks import Mark
from malaria_desktop.gui.plots.panel import Panel
from malaria_desktop.gui.plots.panel_view import PanelView
from malaria_desktop.gui.plots.paragraphs import paragraph
from malaria_desktop.gui.plots.plot import Plot
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.jobs.protocol import Job
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.arrays import Array

_Answer = TypeVar("_Answer")
PanelFactory = Callable[[str], Panel]
LEGEND = "legend"
"""The key of a panel that goes with any other into an export."""


class Placeholder(Panel):
    def static_marks(self) -> list[Mark]:
        box = self.area.adjusted(2 * self.appearance.size, 0, -2 * self.appearance.size, 0)
        return [
            *paragraph(
                self.frame.placeholder,
                box,
                round(1.3 * self.appearance.size),
                self.appearance.theme.muted,
                anchor=0.5,
            )
        ]


class Figure(PanelView):
    """Subclasses say which panels a frame calls for, and where they go."""

    animated = False
    """Whether it follows the playhead."""

    def __init__(self, store: Store | None = None) -> None:
        self.frame: Frame | None = None
        self._layouts: object = None
        self._backdrop: QPixmap | None = None
        super().__init__(store)
        self.only: str | None = None
        """The one panel to show, for an export."""
        self._fixed_rect: QRectF | None = None
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAcceptDrops(False)
        self.viewport().setAcceptDrops(False)

    def job(self, scene: Scene) -> Job[object] | None:
        """The work that it needs of the worker process. An InputError says why it has nothing to show."""
        return None

    def answer_if(self, kind: type[_Answer]) -> _Answer | None:
        """The answer that is on show, or None while there is none."""
        return self.frame.answer_as(kind) if self.frame and self.frame.answer else None

    def columns(self, frame: Frame) -> Mapping[str, Array] | None:
        """Its numbers for a CSV table, unless those are the run's."""
        return None

    def panel_factories(self, frame: Frame) -> Mapping[str, PanelFactory]:
        raise NotImplementedError

    def prepare(self) -> None:
        """Tell the panels whatever they need to know of one another before they take a frame."""

    def arrange(self, rect: QRectF) -> None:
        """Call `place` on each panel. A figure with only one need not: that gets all the room."""
        raise NotImplementedError

    def present(self, frame: Frame) -> None:
        previous, self.frame = self.frame, frame
        if previous and _same_but_for_time(previous, frame):
            for panel in self.panels.values():
                panel.set_playhead_frame(frame)
            return
        self._sync_panels(frame)
        if not frame.placeholder:
            self.prepare()
        for panel in self.panels.values():
            panel.set_frame(frame)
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
        twin.present(replace(frame, dragging=True))
        return twin

    def drawBackground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        """On screen the axes belong to the background, which is kept as a picture from one frame to the next."""
        ratio = self.devicePixelRatioF()
        if self._backdrop is None or self._backdrop.devicePixelRatio() != ratio:
            self._backdrop = QPixmap((self.size() + QSize(2, 2)) * ratio)
            self._backdrop.setDevicePixelRatio(ratio)
            self._backdrop.fill(
                QColor((self.store.appearance if self.store else Appearance()).theme.paper)
            )
            with QPainter(self._backdrop) as backdrop:
                for plot in self._plots():
                    backdrop.setTransform(QTransform.fromTranslate(plot.x(), plot.y()))
                    plot.scales.paint(backdrop, None)
        painter.drawPixmap(0, 0, self._backdrop)

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._arrange()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        # Each hidden view would otherwise keep a picture as large as the screen.
        self._backdrop = None

    def _plots(self) -> list[Plot]:
        return [
            panel for panel in self.panels.values() if isinstance(panel, Plot) and panel.laid_out
        ]

    def _sync_panels(self, frame: Frame) -> None:
        wanted: Mapping[str, PanelFactory] = {"placeholder": Placeholder}
        if not frame.placeholder:
            wanted = {
                key: make
                for key, make in self.panel_factories(frame).items()
                if self.only in (None, key) or key == LEGEND
            }
        for key in self.panels.keys() - wanted.keys():
            self.scene().removeItem(self.panels[key])
            # Its cached pictures would otherwise wait for the garbage collector.
            self.panels[key].deleteLater()
        self.panels = {
            key: self.panels.get(key) or self._added(make(key)) for key, make in wanted.items()
        }

    def _added(self, panel: Panel) -> Panel:
        self.scene().addItem(panel)
        if isinstance(panel, Plot):
            panel.box.sigRangeChangedManually.connect(self._zoomed)
            panel.scales.setVisible(self.store is None)
        return panel

    def _zoomed(self) -> None:
        for plot in self._plots():
            if self.store and plot.box is self.sender():
                self.store.update_display(zoom={**self.store.scene.display.zoom, **plot.zoomed()})

    def _arrange(self) -> None:
        if self.frame and self.panels:
            rect = self._fixed_rect or QRectF(self.rect())
            if len(self.panels) > 1:
                self.arrange(rect)
            else:
                next(iter(self.panels.values())).place(rect)
        layouts = (
            self.size(),
            self.frame and self.frame.appearance,
            [(plot.pos(), plot.laid_out) for plot in self._plots()],
        )
        if layouts != self._layouts:
            self._layouts = layouts
            self._backdrop = None
            self.viewport().update()


def _same_but_for_time(old: Frame, new: Frame) -> bool:
    same = (
        old.result is new.result
        and old.scene is new.scene
        and (old.time is None) == (new.time is None)
    )
    same = same and old.answer is new.answer and old.placeholder == new.placeholder
    return same and (old.appearance, old.dragging, old.axes_version) == (
        new.appearance,
        new.dragging,
        new.axes_version,
    )
