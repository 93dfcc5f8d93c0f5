"""The pyqtgraph items that show a plot's marks.

Each is a stock item with a `show_mark` method. Beyond that they differ from stock in three ways:

- A drag goes to the mark's handler, and the item moves only when the scene has changed.
- Lines are drawn in pixels: a cosmetic pen neither grows with an export nor survives in SVG.
- An item takes its bounds from the view, instead of working them out from its data at each frame.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath
from shiboken6 import isValid

from malaria_desktop.gui.plots.base_plot import BasePlot
from malaria_desktop.gui.plots.marks import (
    Curve,
    Mark,
    Polygon,
    Segments,
    SmoothCurve,
    StraightLine,
    paint_marks,
    pen,
    qpoint,
)
from malaria_desktop.gui.plots.plot_marks import Band, Points, Rule, Target
from malaria_desktop.gui.theme.colours import translucent

# In text sizes: how far from a line, and from a target, the pointer can grab it.
_LINE_REACH = 0.45
_TARGET_REACH = 0.9
# What the pointer would grab is shown by a halo of this opacity.
_HALO_OPACITY = 0.2
# A band's edge is grabbed before any band, however they are stacked.
_EDGE_Z = 1000
# More discs than this are drawn smaller, by this factor.
_CROWDED_COUNT = 150
_CROWDED_SCALE = 0.7


class MarkItem:
    """A mixin for a pyqtgraph item that shows one mark of `plot`."""

    plot: BasePlot
    mark: Any = None

    def show_mark(self, mark: Any) -> None:
        """Override to make the item show `mark`, which is already `self.mark`."""
        raise NotImplementedError

    def mouseDragEvent(self, event: Any) -> None:
        handler = getattr(self.mark, "drag", None)
        # The plot may have been removed in the course of the drag.
        if handler and event.button() == Qt.MouseButton.LeftButton and isValid(self.plot):
            event.accept()
            self.plot.dragged.emit(self.plot, handler, event)

    def _paint_in_pixels(self: Any, painter: QPainter, *marks: Mark) -> None:
        """Let `marks` paint themselves, in the plot's pixels."""
        outside, _ = self.sceneTransform().inverted()
        painter.setTransform(self.plot.sceneTransform() * outside * painter.transform())
        for mark in marks:
            mark.paint(painter, self.plot.area, self.plot.exact)


class CurveItem(MarkItem, pg.PlotCurveItem):
    """The item of a Curve, of Segments or of a Polygon.

    Its own coordinates are the plot's pixels, and its transform maps them to the view. Qt draws
    wide lines almost four times faster when x and y have the same scale.
    """

    def __init__(self, plot: BasePlot) -> None:
        self.plot = plot
        self._bounds = QRectF()
        super().__init__(antialias=True, skipFiniteCheck=True)
        self.setSegmentedLineMode("on")
        self._style: object = None
        self._layout_key: object = None

    def show_mark(self, mark: Curve | Segments | Polygon) -> None:
        if self._layout_key is not self.plot.layout_key:
            self._layout_key = self.plot.layout_key
            self._follow_viewport()
        if isinstance(mark, Polygon):
            self._set_style(mark.colour, None)
            pieces = mark.corners
        else:
            self._set_style(mark.colour, mark.width)
            pieces = mark.pieces(self.plot.area)
        points = pieces.ravel()
        self.setData(points.real, points.imag, connect="pairs" if pieces.ndim > 1 else "all")

    def _follow_viewport(self) -> None:
        transform = self.plot.viewport.transform_to_view()
        self.setTransform(transform)
        self.prepareGeometryChange()
        box = self.plot.getViewBox()
        self._bounds = box.mapRectToParent(box.boundingRect())

    def _set_style(self, colour: str, width: float | None) -> None:
        """Draw a line of `width`, or without one fill the inside."""
        if (colour, width) != self._style:
            self._style = colour, width
            self.setPen(None if width is None else pen(colour, width, Qt.PenCapStyle.SquareCap))
            self.setBrush(QColor(colour) if width is None else None)
            self.setFillLevel("enclosed" if width is None else None)

    def boundingRect(self) -> QRectF:
        return self._bounds

    def paint(self, painter: QPainter, option: Any, widget: Any = None) -> None:
        if self.plot.exact or isinstance(self.mark, SmoothCurve):
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint_in_pixels(painter, self.mark)
        else:
            super().paint(painter, option, widget)


class PointsItem(MarkItem, pg.ScatterPlotItem):
    """The item of Points."""

    def __init__(self, plot: BasePlot) -> None:
        self.plot = plot
        super().__init__(pen=None, antialias=True)

    def show_mark(self, mark: Points) -> None:
        viewport = self.plot.viewport
        # One disc to a pixel is all that can be seen.
        _, kept = np.unique(np.round(mark.centres), return_index=True)
        centres = mark.centres[kept]
        radius = mark.radius * (_CROWDED_SCALE if len(centres) > _CROWDED_COUNT else 1.0)
        centres = centres[viewport.contains(centres, radius)]
        self.setData(*viewport.to_view(centres), size=2 * radius, brush=QColor(mark.colour))

    def boundingRect(self) -> QRectF:
        return self.plot.view_bounds

    def paint(self, painter: QPainter, option: Any, widget: Any = None) -> None:
        if self.plot.exact:
            scale = painter.transform().m11() / self.sceneTransform().m11()
            self.setExportMode(True, {"resolutionScale": scale})
        super().paint(painter, option, widget)


class RuleItem(MarkItem, pg.InfiniteLine):
    """The item of a Rule."""

    def __init__(self, plot: BasePlot) -> None:
        self.plot = plot
        self._extent = QRectF()
        self._reach = 0.0
        super().__init__()
        # The view has no use for the notice of each move, as it does not fit itself to its items.
        self.setFlag(self.GraphicsItemFlag.ItemSendsGeometryChanges, False)
        self._style: object = None

    def show_mark(self, mark: Rule) -> None:
        plot = self.plot
        self._reach = _LINE_REACH * plot.appearance.size if mark.drag else 0.0
        style = (mark.width, mark.vertical, self._reach, plot.layout_key)
        if style != self._style:
            self._style = style
            self.setAngle(90 if mark.vertical else 0)
            self.setMovable(bool(mark.drag))
            _set_cursor(self, Qt.CursorShape.SizeHorCursor if mark.drag else None)
            self._set_extent(mark.vertical, max(self._reach, mark.width / 2) + 1)
        x, y = plot.viewport.to_view(mark.position * (1 + 1j))
        self.setValue(x if mark.vertical else y)
        self.update()

    def _set_extent(self, vertical: bool, half_width: float) -> None:
        """Set the bounds. The item's own x runs along the line, and its y across it."""
        view = self.plot.view_bounds
        to_view = self.plot.viewport.transform_to_view()
        start, length = (view.top(), view.height()) if vertical else (view.left(), view.width())
        half = half_width * abs(to_view.m11() if vertical else to_view.m22())
        self.prepareGeometryChange()
        self._extent = QRectF(start, -half, length, 2 * half)

    def boundingRect(self) -> QRectF:
        return self._extent

    def paint(self, painter: QPainter, *options: Any) -> None:
        mark = self.mark
        start, end = self.plot.line_across(mark.position, mark.vertical).tolist()
        lines = [StraightLine(start, end, mark.colour, mark.width, mark.dash)]
        if self.mouseHovering:
            halo = translucent(mark.colour, _HALO_OPACITY)
            lines.insert(0, StraightLine(start, end, halo, 2 * self._reach))
        self._paint_in_pixels(painter, *lines)


class BandItem(MarkItem, pg.LinearRegionItem):
    """The item of a Band. Its own two lines give way to RuleItems, which export properly."""

    def __init__(self, plot: BasePlot) -> None:
        self.plot = plot
        self._bounds = QRectF()
        self._corners = np.zeros(4, complex)
        super().__init__(movable=False)
        for line in self.lines:
            line.hide()
        self.edges = [RuleItem(plot), RuleItem(plot)]
        for edge in self.edges:
            edge.setParentItem(self)
            edge.setZValue(_EDGE_Z)

    def show_mark(self, mark: Band) -> None:
        viewport = self.plot.viewport
        area = viewport.area.adjusted(0, -mark.bleed, mark.bleed, mark.bleed)
        left, right = (min(max(x, area.left()), area.right()) for x in (mark.left, mark.right))
        top, bottom = 1j * area.top(), 1j * area.bottom()
        self._corners = np.array([left + top, right + top, right + bottom, left + bottom])
        x, y = viewport.to_view(self._corners)
        self.prepareGeometryChange()
        self._bounds = QRectF(QPointF(x[0], y[2]), QPointF(x[2], y[0]))
        self.setRegion((x[0], x[2]))
        self.setBrush(QColor(mark.colour))
        self.setHoverBrush(QColor(mark.colour))
        if bool(mark.drag) != self.movable:
            self.setMovable(bool(mark.drag))
            _set_cursor(self, Qt.CursorShape.OpenHandCursor if mark.drag else None)
        for index, edge in enumerate(self.edges):
            edge.setVisible(index < len(mark.edges))
            if index < len(mark.edges):
                edge.mark = mark.edges[index]
                edge.show_mark(edge.mark)

    def boundingRect(self) -> QRectF:
        return self._bounds

    def paint(self, painter: QPainter, *options: Any) -> None:
        if self.plot.exact:
            self._paint_in_pixels(painter, Polygon(self._corners, self.mark.colour))
        else:
            super().paint(painter, *options)


class TargetItem(MarkItem, pg.TargetItem):
    """The item of a Target. It is a child of the plot, so that the axes do not cut it in half."""

    def __init__(self, plot: BasePlot) -> None:
        self.plot = plot
        self._reach = QPainterPath()
        super().__init__()
        self.setCursor(Qt.CursorShape.OpenHandCursor)

    def show_mark(self, mark: Target) -> None:
        radius = max(_TARGET_REACH * self.plot.appearance.size, 1.5 * mark.radius)
        self.prepareGeometryChange()
        self._reach = QPainterPath()
        self._reach.addEllipse(QPointF(), radius, radius)
        self.setPos(qpoint(mark.centre))

    def shape(self) -> QPainterPath:
        return self._reach

    def paint(self, painter: QPainter, *options: Any) -> None:
        if self.mouseHovering:
            painter.fillPath(self._reach, QColor(translucent(self.mark.colour, _HALO_OPACITY)))
        painter.translate(-self.pos())
        paint_marks(painter, [self.mark], self.plot.area, self.plot.exact)

    def mouseClickEvent(self, event: Any) -> None:
        """Take the click, which would otherwise act on the plot beneath."""
        event.accept()


def _set_cursor(item: Any, cursor: Qt.CursorShape | None) -> None:
    if cursor is None:
        item.unsetCursor()
    else:
        item.setCursor(cursor)


ITEM_TYPES: dict[type[Mark], Any] = {
    Curve: CurveItem,
    SmoothCurve: CurveItem,
    Segments: CurveItem,
    Polygon: CurveItem,
    Points: PointsItem,
    Rule: RuleItem,
    Band: BandItem,
    Target: TargetItem,
}
"""The item for each kind of mark. Any other kind paints itself, above the items."""
