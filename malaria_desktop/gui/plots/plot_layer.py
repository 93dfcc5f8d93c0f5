"""A layer of a plot, which keeps a pyqtgraph item for each of its marks that has one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QGraphicsItem

from malaria_desktop.gui.plots.base_plot import BasePlot
from malaria_desktop.gui.plots.items import ITEM_TYPES, CurveItem, PointsItem, TargetItem
from malaria_desktop.gui.plots.marks import Mark, paint_marks
from malaria_desktop.gui.plots.panel import Layer

Z_STEP = 1e-4
"""The step in z value from one item of a layer to the next. The static ones start at one step."""

_NO_CONTENTS = QGraphicsItem.GraphicsItemFlag.ItemHasNoContents


class PlotLayer(Layer):
    """A Layer whose items are reused from frame to frame. It paints only the marks with no item."""

    def __init__(self, plot: BasePlot, make_marks: Callable[[], list[Mark]], z_value: int) -> None:
        super().__init__(plot, make_marks, z_value)
        self._plot = plot
        self._pools: dict[type, list[Any]] = defaultdict(list)
        self._shown_items: list[Any] = []
        self._own_marks: list[Mark] = []
        self._is_stale = True
        self._layout_key: object = None
        self._cache: _ItemCache | None = None

    def invalidate(self) -> None:
        super().invalidate()
        self._is_stale = True

    def update_items(self) -> None:
        """Show the marks in the items, if they have been discarded since the last time."""
        if not self._is_stale:
            return
        self._is_stale = False
        moved = self._layout_key != self._plot.layout_key
        self._layout_key = self._plot.layout_key
        spare = {kind: pool[::-1] for kind, pool in self._pools.items()}
        self._own_marks = [mark for mark in self.marks if type(mark) not in ITEM_TYPES]
        self._shown_items = []
        for mark in self.marks:
            if kind := ITEM_TYPES.get(type(mark)):
                item = spare[kind].pop() if spare.get(kind) else self._add_item(kind)
                self._show(item, mark, moved)
        for items in spare.values():
            for item in items:
                if item.mark is not None:
                    item.mark = None
                    item.hide()
        self.setVisible(bool(self._own_marks))

    def set_cached(self, cached: bool) -> None:
        if cached == (self._cache is not None and self._cache.isVisible()):
            return
        self._cache = self._cache or _ItemCache(self._plot, self.zValue())
        self._cache.take_over(self._shown_items if cached else [])

    def paint(self, painter: QPainter, option: Any, widget: Any = None) -> None:
        paint_marks(painter, self._own_marks, self._plot.area, self._plot.exact)

    def _add_item(self, kind: Any) -> Any:
        item = kind(self._plot)
        if kind is TargetItem:
            item.setParentItem(self._plot)
        else:
            self._plot.addItem(item, ignoreBounds=True)
        self._pools[kind].append(item)
        return item

    def _show(self, item: Any, mark: Mark, moved: bool) -> None:
        previous = item.mark
        item.mark = mark
        if moved or mark != previous:
            item.show_mark(mark)
        if previous is None:
            item.show()
        # Between this layer and the one below it, in case the item is the layer's sibling.
        z_value = self.zValue() - 1 + Z_STEP * (len(self._shown_items) + 1)
        if z_value != item.zValue():
            item.setZValue(z_value)
        self._shown_items.append(item)


class _ItemCache(QGraphicsItem):
    """One pixmap of a layer's curves and points, so that a long run plays as fast as a short one.

    Qt's own cache would keep a pixmap for each item.
    """

    def __init__(self, plot: BasePlot, z_value: float) -> None:
        super().__init__()
        self._plot = plot
        self._items: list[Any] = []
        self._bounds = QRectF()
        self.setParentItem(plot.getViewBox().innerSceneItem())
        self.setZValue(z_value)

    def take_over(self, items: list[Any]) -> None:
        """Paint the curves and points among `items`. Those taken before paint themselves again."""
        for item in self._items:
            item.setFlag(_NO_CONTENTS, False)
        self._items = [item for item in items if isinstance(item, CurveItem | PointsItem)]
        for item in self._items:
            item.setFlag(_NO_CONTENTS)
        self.prepareGeometryChange()
        self._bounds = self._plot.view_bounds
        modes = QGraphicsItem.CacheMode
        self.setCacheMode(modes.DeviceCoordinateCache if items else modes.NoCache)
        self.setVisible(bool(items))

    def boundingRect(self) -> QRectF:
        return self._bounds

    def paint(self, painter: QPainter, option: Any, widget: Any = None) -> None:
        for item in self._items:
            painter.save()
            painter.setTransform(item.transform(), combine=True)
            item.paint(painter, option, self._plot.getViewWidget())
            painter.restore()
