"""The base class of figures: panels laid out in one view, on screen or for export."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from PySide6.QtCore import QRectF, Qt

from malaria_desktop.gui.plots.marks import Mark
from malaria_desktop.gui.plots.panel import BasePanel, Panel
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

PanelFactory = Callable[[str], BasePanel]
"""Makes a panel, given its key. A subclass of Panel or Plot is one."""

LEGEND = "legend"
"""The key of the legend, which is included when any single panel is exported."""
PLACEHOLDER = "placeholder"
"""The key of the only panel of a figure that has nothing to show."""


class Placeholder(Panel):
    """A panel that says why the figure has nothing to show."""

    handles_questions = True

    def static_marks(self) -> list[Mark]:
        size = self.appearance.size
        box = self.area.adjusted(2 * size, 0, -2 * size, 0)
        colour = self.appearance.theme.muted
        return [*paragraph(self.frame.placeholder, box, round(1.3 * size), colour, anchor=0.5)]


class Figure(PanelView):
    """A widget that draws a Frame as one or more panels. Each view has its own subclass.

    A subclass must override `panel_factories`, and `arrange` if it can have several panels. It may
    override `job`, `prepare`, `csv_columns` and the two flags. For each frame, `present` calls:

    1. `panel_factories`, and adds or removes panels to match;
    2. `prepare`;
    3. each panel's `set_frame`;
    4. `arrange`, which calls each panel's `place`.

    All four are skipped when only the playhead or the sketch has changed. While the frame has a
    placeholder text, that is shown instead, and `panel_factories`, `prepare` and `arrange` are not
    called.

    A figure that is made for an export has no store, so these hooks must read only the frame.
    """

    animated = False
    """Whether the figure follows the playhead."""
    waits_for_job = True
    """Whether it needs its job's answer. If not, it is drawn at once, and a drag starts no job."""

    def __init__(self, store: Store | None = None) -> None:
        # This comes first because pyqtgraph's constructor calls resizeEvent.
        self.frame: Frame | None = None
        super().__init__(store)
        self.only: str | None = None
        """The key of the one panel to show, in an export of a single panel."""
        self._export_rect: QRectF | None = None
        self._set_paper(store.appearance if store else Appearance())
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAcceptDrops(False)
        self.viewport().setAcceptDrops(False)

    @property
    def has_axes(self) -> bool:
        """Whether any of its panels is a plot, on which the pen can draw."""
        return any(isinstance(panel, Plot) for panel in self.panels.values())

    def job(self, scene: Scene) -> Job[object] | None:
        """Override to ask the worker process for a computation. None means that the run is enough.

        It is called at every change of the scene, so it must be quick. Panels read the result with
        `frame.answer_as`. Raise InputError if the figure does not apply to `scene`: the error's
        message is then shown as the placeholder.
        """
        return None

    def panel_factories(self, frame: Frame) -> Mapping[str, PanelFactory]:
        """Override to say which panels `frame` needs, as a factory for each panel's key.

        A panel is made once, and kept for as long as its key is returned.
        """
        raise NotImplementedError

    def prepare(self) -> None:
        """Override to configure `self.panels` before they receive `self.frame`.

        This is the place for what depends on the other panels, such as which is lowest in a stack.
        """

    def arrange(self, rect: QRectF) -> None:
        """Override to divide `rect` among `self.panels`, by calling `place` on each.

        It is also called after a resize. It is not called for a lone panel, which gets all of
        `rect`. An export of a single panel has only that panel and any legend.
        """
        raise NotImplementedError

    def csv_columns(self, frame: Frame) -> Mapping[str, Array] | None:
        """Override to give the figure's CSV table, by column name. None exports the run instead."""
        return None

    def current_answer(self, kind: type[_Answer]) -> _Answer | None:
        """The displayed answer to `job`, which must be a `kind`, or None while there is none."""
        return self.frame.answer_as(kind) if self.frame and self.frame.answer else None

    def present(self, frame: Frame) -> None:
        """Show `frame`."""
        previous = self.frame
        self.frame = frame
        if previous and _differs_only_in_time(previous, frame):
            for panel in self.panels.values():
                panel.set_playhead_frame(frame)
                panel.update_items()
            return
        # Everything will be repainted, which spares Qt from tracking each item's change.
        self.scene().update()
        self._set_paper(frame.appearance)
        self._sync_panels(frame)
        if not previous or previous.prediction.hidden != frame.prediction.hidden:
            shapes = Qt.CursorShape
            cursor = shapes.CrossCursor if frame.prediction.hidden else shapes.ArrowCursor
            self.viewport().setCursor(cursor)
        if not frame.placeholder:
            self.prepare()
        for panel in self.panels.values():
            panel.set_frame(frame)
        self._lay_out()

    def copy(self, rect: QRectF, frame: Frame, only: str | None = None) -> Figure:
        """An off-screen copy for export: with the same axes, laid out in `rect`, in best quality.

        `only` is the key of the one panel to keep, beside the legend.
        """
        copy = type(self)()
        copy.only = only
        copy._export_rect = rect
        copy._sync_panels(frame)
        for key, panel in copy.panels.items():
            panel.exact = True
            if key in self.panels:
                panel.adopt_axes(self.panels[key])
        # Axes hold still during a drag, so this keeps those just adopted.
        copy.present(replace(frame, dragging=True))
        return copy

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._lay_out()

    def _sync_panels(self, frame: Frame) -> None:
        """Add and remove panels until they are those that `frame` needs."""
        factories: Mapping[str, PanelFactory] = {PLACEHOLDER: Placeholder}
        if not frame.placeholder:
            factories = {
                key: factory
                for key, factory in self.panel_factories(frame).items()
                if self.only in (None, key) or key == LEGEND
            }
        for key in self.panels.keys() - factories.keys():
            self.scene().removeItem(self.panels[key])
            # Its cached pixmaps would otherwise wait for the garbage collector.
            self.panels[key].deleteLater()
        self.panels = {
            key: self.panels.get(key) or self._add_panel(factory(key))
            for key, factory in factories.items()
        }

    def _add_panel(self, panel: BasePanel) -> BasePanel:
        self.scene().addItem(panel)
        if isinstance(panel, Plot):
            panel.sigRangeChangedManually.connect(self._store_zoom)
            panel.dragged.connect(self._on_dragged)
        return panel

    def _store_zoom(self) -> None:
        plot = self.sender()
        if self.store and isinstance(plot, Plot):
            self.store.update_display(zoom={**self.store.scene.display.zoom, **plot.zoomed_spans()})

    def _lay_out(self) -> None:
        if not (self.frame and self.panels):
            return
        rect = self._export_rect or QRectF(self.rect())
        if len(self.panels) > 1:
            self.arrange(rect)
        else:
            next(iter(self.panels.values())).place(rect)
        for panel in self.panels.values():
            panel.update_items()

    def _set_paper(self, appearance: Appearance) -> None:
        if self.backgroundBrush().color().name() != appearance.theme.paper:
            self.setBackground(appearance.theme.paper)


def _differs_only_in_time(old: Frame, new: Frame) -> bool:
    """Whether the static marks of `old` still hold for `new`."""
    return (
        old.result is new.result
        and old.scene is new.scene
        and (old.time is None) == (new.time is None)
        and (old.horizon is None) == (new.horizon is None)
        and old.prediction.revealed == new.prediction.revealed
        and old.answer is new.answer
        and old.previous_answer is new.previous_answer
        and old.placeholder == new.placeholder
        and old.appearance == new.appearance
        and old.dragging == new.dragging
        and old.axes_version == new.axes_version
    )
