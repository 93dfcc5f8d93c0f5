"""The axes of a plot: what each shows, and the pyqtgraph item that draws it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QImage, QPainter

from malaria_desktop.gui.plots.marks import Label, Mark, StraightLine, paint_marks
from malaria_desktop.gui.plots.ticks import Ticks, linear_ticks, log_ticks
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.gui.theme.rich_text import RichText
from malaria_desktop.gui.theme.symbols import title_of, with_unit
from malaria_desktop.model.language import tr_model
from malaria_desktop.model.model import Model
from malaria_desktop.model.number_format import format_percent
from malaria_desktop.model.scene import Span
from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis

# In text sizes.
_TICK_LENGTH = 1 / 3
_LINE_WIDTH = 1 / 12
_NUMBER_GAP = 0.2
# How far the first and last numbers of a vertical axis may reach past its ends.
_OVERHANG = 0.8
# A tick at an end of the axis moves inwards by this share of the span, or rounding could drop it.
_END_MARGIN = 1e-9


@dataclass(frozen=True)
class Axis:
    """The range, title and tick style of one axis of a plot."""

    span: Span
    """The lowest and highest value. On a log axis, their logarithms to base 10."""
    title: RichText = ()
    log: bool = False
    zoom: str = ""
    """The axis's key in Display.zoom. Without one, the user cannot pan or zoom it."""
    ticker: Callable[[Span, float], Ticks] = linear_ticks
    """Gives a linear axis's ticks, from a span and a count. Equal ones must compare equal."""
    numbered: bool = True
    """Whether the ticks have labels."""
    percent: bool = False
    """Whether ticks are labelled as percentages, with 1 as 100%."""
    foot: float = 0.0
    """Pixels to leave below a y axis's span, for labels."""
    short_title: RichText = ()
    """What stands for the title if that does not fit."""
    unit: str = ""
    """What stands for an x axis's title in a compact plot, in the row of the numbers."""
    headroom: float = 0.0
    """The share of a y axis's span, at the top, that the curves leave free."""
    quantity: str = ""
    """The name of what it measures, in a plot where the user chooses that."""

    def ticks(self, span: Span, max_count: float) -> Ticks:
        """At most about `max_count` labelled ticks for the part `span` of this axis."""
        ticks = (log_ticks if self.log else self.ticker)(span, max_count)
        if self.percent:
            return [(value, format_percent(value)) for value, _ in ticks]
        return ticks


def parameter_axis(model: Model, swept: ParameterAxis) -> Axis:
    """An axis over the range of a swept parameter, titled with its name and unit."""
    quantity = model.quantities[swept.name]
    span = (math.log10(swept.low), math.log10(swept.high)) if swept.log else (swept.low, swept.high)
    title = with_unit(title_of(quantity), tr_model(quantity.unit))
    return Axis(span, title, log=swept.log, quantity=swept.name)


def number_offset(size: int) -> float:
    """The pixels from a bottom axis's line to the middle of its numbers."""
    return round(_TICK_LENGTH * size) + round(_NUMBER_GAP * size) + size / 2


class AxisItem(pg.AxisItem):
    """An axis that pyqtgraph lays out, drawn as marks.

    The stock item records a QPicture, whose text changes size with the resolution of an export. Its
    title is HTML, in which a user's text would be markup.
    """

    def __init__(self, orientation: str) -> None:
        self._bounds = QRectF()
        super().__init__(orientation)
        self.enableAutoSIPrefix(False)
        self.setStyle(autoExpandTextSpace=False, maxTextLevel=0)
        self._appearance = Appearance()
        self._title: list[Label] = []
        self._exact = False

    def configure(
        self,
        ticks: Ticks,
        appearance: Appearance,
        exact: bool,
        title: list[Label],
        numbered: bool = True,
    ) -> None:
        """Set what is drawn, once the axis has its place and range.

        A tick with no text is a minor one. `title` is in the coordinates of the axis's parent, past
        whose sides no number may reach.
        """
        self._appearance, self._exact, self._title = appearance, exact, title
        size = appearance.size
        self.setCacheMode(self.CacheMode.NoCache if exact else self.CacheMode.DeviceCoordinateCache)
        self.setStyle(
            tickFont=appearance.font(),
            tickLength=round(_TICK_LENGTH * size),
            tickTextOffset=round(_NUMBER_GAP * size),
            showValues=numbered,
        )
        low, high = self.range
        margin = _END_MARGIN * (high - low)
        inside = [(min(max(value, low + margin), high - margin), text) for value, text in ticks]
        self.setTicks([[tick for tick in inside if bool(tick[1]) == major] for major in (1, 0)])
        bounds = self.geometry().adjusted(-3, -_OVERHANG * size, 3, _OVERHANG * size)
        if self.orientation == "bottom":
            bounds = QRectF(0, self.y() - 3, self.parentWidget().rect().width(), self.height() + 3)
        for label in title:
            bounds |= label.rect
        self.prepareGeometryChange()
        self._bounds = bounds.translated(-self.pos())

    @property
    def marks(self) -> list[Mark]:
        """The line, the ticks, the numbers and the title, in the parent's coordinates."""
        # pyqtgraph measures the numbers with a painter.
        scratch = QImage(1, 1, QImage.Format.Format_RGB32)
        with QPainter(scratch) as painter:
            specs = self.generateDrawSpecs(painter)
        if specs is None:
            return []
        line, ticks, numbers = specs
        size, theme = self._appearance.size, self._appearance.theme
        marks: list[Mark] = [
            StraightLine(self._pixel(start), self._pixel(end), theme.line, _LINE_WIDTH * size)
            for _, start, end in (line, *ticks)
        ]
        for rect, _, text in numbers:
            marks.append(Label((text,), self._pixel(rect.center()), theme.muted, size, anchor=0.5))
        return [*marks, *self._title]

    def boundingRect(self) -> QRectF:
        return self._bounds

    def paint(self, painter: QPainter, option: Any, widget: Any = None) -> None:
        painter.translate(-self.pos())
        paint_marks(painter, self.marks, self.geometry(), self._exact)

    def _pixel(self, point: QPointF) -> complex:
        return complex(point.x() + self.x(), point.y() + self.y())
