"""The part of a plot on which its pyqtgraph items depend."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Signal
from PySide6.QtGui import QPainterPath

from malaria_desktop.gui.plots.geometry import Viewport
from malaria_desktop.gui.plots.panel import BasePanel
from malaria_desktop.numerics.arrays import Array


class _ViewBox(pg.ViewBox):
    """A ViewBox that clips a little outside itself, so that a curve on its edge keeps its width."""

    def __init__(self) -> None:
        self._clip = QRectF()
        self._clip_path = QPainterPath()
        super().__init__(enableMenu=False, defaultPadding=0)
        self.setFlag(self.GraphicsItemFlag.ItemHasNoContents)
        self.disableAutoRange()

    def set_bleed(self, bleed: float) -> None:
        self.prepareGeometryChange()
        # Clipping is much faster to whole pixels.
        self._clip = QRectF(self.rect().adjusted(-bleed, -bleed, bleed, bleed).toAlignedRect())
        self._clip_path = QPainterPath()
        self._clip_path.addRect(self._clip)

    def boundingRect(self) -> QRectF:
        return self._clip

    def shape(self) -> QPainterPath:
        return self._clip_path


class BasePlot(BasePanel, pg.PlotItem):
    """A panel that is a PlotItem. Derive from Plot, which lays it out and sets these attributes."""

    dragged = Signal(object, object, object)
    """A mark is being dragged. The arguments are the plot, the mark's handler, and the event."""

    viewport: Viewport
    """The map between data and pixels. `place` sets it, so `describe_axes` cannot use it."""

    def __init__(self, key: str, axis_items: dict[str, Any]) -> None:
        super().__init__(key, viewBox=_ViewBox(), axisItems=axis_items, enableMenu=False)
        self.hideButtons()
        self.setFlag(self.GraphicsItemFlag.ItemHasNoContents)
        self.layout_key: object = None
        """All that the place and look of the axes depend on; None before the first `place`."""
        self.view_bounds = QRectF()
        """What the ViewBox shows, in its own coordinates."""

    @property
    def axes_meaning(self) -> object:
        """What the axes measure. A sketch is drawn in any plot for which this is the same.

        It must hold no translated text, since a sketch outlasts a change of language.
        """
        raise NotImplementedError

    def line_across(self, position: float, vertical: bool = True) -> Array:
        """The two ends of a line across the data area, at the pixel `position`."""
        if vertical:
            return position + 1j * np.array([self.area.top(), self.area.bottom()])
        return np.array([self.area.left(), self.area.right()]) + 1j * position
