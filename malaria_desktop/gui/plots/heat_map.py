"""A heat map and its colour bar, as a pyqtgraph ImageItem and ColorBarItem."""

from dataclasses import replace
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from malaria_desktop.gui.plots.axis import AxisItem
from malaria_desktop.gui.plots.marks import Label, Mark, pen
from malaria_desktop.gui.plots.plot import Plot
from malaria_desktop.gui.plots.plot_layer import Z_STEP
from malaria_desktop.gui.plots.ticks import Ticks
from malaria_desktop.gui.theme.colours import blend
from malaria_desktop.numerics.arrays import Array

# The deepest colour has this share of the full hue, so that the lines over it keep their contrast.
_MAX_TINT = 0.72
# In text sizes: the colour bar's width, and its distance from the map.
_BAR_WIDTH = 0.9
# Above the first of the plot's static marks, which shows wherever the image has no value.
_IMAGE_Z = 1.5 * Z_STEP


class _SmoothImageItem(pg.ImageItem):
    """An ImageItem that is interpolated between its samples."""

    def paint(self, painter: QPainter, *options: Any) -> None:
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        super().paint(painter, *options)


class HeatMap:
    """An image that fills the data area of `plot`, with a colour bar in its right margin."""

    def __init__(self, plot: Plot) -> None:
        self._plot = plot
        self.image = _SmoothImageItem()
        self.image.setZValue(_IMAGE_Z)
        plot.addItem(self.image, ignoreBounds=True)
        self.bar = pg.ColorBarItem(values=(0, 1), interactive=False, colorMapMenu=False)
        self.bar.setParentItem(plot)
        self._axis = self.bar.axis = AxisItem("right")
        self.bar.setAxisItems({"right": self._axis})
        self._axis.unlinkFromView()
        for side in ("left", "top", "bottom"):
            self.bar.hideAxis(side)
        self.bar.layout.setContentsMargins(0, 0, 0, 0)
        self.bar.setImageItem(self.image)

    @property
    def number_marks(self) -> list[Mark]:
        """The colour bar's numbers, in the plot's coordinates."""
        offset = complex(self.bar.x(), self.bar.y())
        labels = (mark for mark in self._axis.marks if isinstance(mark, Label))
        return [replace(label, at=label.at + offset) for label in labels]

    def set_visible(self, visible: bool) -> None:
        self.image.setVisible(visible)
        self.bar.setVisible(visible)

    def show_values(self, values: Array, low: float, ticks: Ticks) -> None:
        """Show `values`, of shape (x, y), from the deepest blue at -1 to the deepest red at 1.

        The bar runs from `low`, which is -1 or 0, and has `ticks`. NaN is transparent.
        """
        plot = self._plot
        theme = plot.appearance.theme
        blue, red = (blend(theme.paper, theme.hues[hue], _MAX_TINT) for hue in ("blue", "red"))
        colours = [blue, theme.paper, red] if low else [theme.paper, red]
        self.image.setImage(values, autoLevels=False, levels=(low, 1))
        # The outermost samples are on the very edge, so only their inner halves show.
        (left, right), (bottom, top) = plot.viewport.view_spans
        rect = QRectF(left, bottom, right - left, top - bottom)
        dx, dy = rect.width() / (values.shape[0] - 1) / 2, rect.height() / (values.shape[1] - 1) / 2
        self.image.setRect(rect.adjusted(-dx, -dy, dx, dy))
        self.bar.setColorMap(pg.ColorMap(None, colours))
        self.bar.setLevels((low, 1))
        self._place_bar()
        self._axis.configure(ticks, plot.appearance, plot.exact, title=[])

    def _place_bar(self) -> None:
        area = self._plot.area
        width = round(_BAR_WIDTH * self._plot.appearance.size)
        left = area.right() + width
        room = max(self._plot.rect().right() - left, width)
        self.bar.layout.setColumnFixedWidth(1, width)
        self._axis.setWidth(room - width)
        self.bar.setGeometry(QRectF(left, area.top(), room, area.height()))
        self.bar.layout.activate()
        box = self.bar.getViewBox()
        box.updateMatrix()
        box.setBorder(pen(self._plot.appearance.theme.line, 1))
