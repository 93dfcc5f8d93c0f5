"""Marks: the immutable shapes and texts that panels are drawn with.

Marks are in pixels and use no cosmetic pen, so an export scales them all alike. A colour is written
#rrggbb, or #aarrggbb if it is translucent. A mark's `name` is not drawn; tests find marks by it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, Protocol

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from malaria_desktop.gui.plots.geometry import clip_segments, cut_into_dashes, segments_of
from malaria_desktop.gui.theme.rich_text import RichText, draw_text, text_width
from malaria_desktop.numerics.arrays import Array

Dash = tuple[float, float]
"""The lengths of a dash and of a gap, in line widths."""

# A curve with this many segments is drawn as separate ones even in an export, for speed.
_MAX_POLYLINE_SEGMENTS = 2000
# More discs than this are drawn smaller, by this factor.
_CROWDED_COUNT = 150
_CROWDED_SCALE = 0.7
# In text sizes: the height of a label, and how far its baseline is below its middle.
_LABEL_HEIGHT = 1.15
_BASELINE_OFFSET = 0.3
# Qt measures angles in sixteenths of a degree.
_DEGREE = 16
# The corners of an arrowhead of length 1 that points right, with its tip at 0.
_ARROWHEAD = np.array([0, -1 + 0.45j, -0.78, -1 - 0.45j])


class Mark(Protocol):
    """Anything that a panel can draw."""

    clipped: ClassVar[bool]
    """Whether it ends at the edge of the plot's data area."""

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        """Draw it. `area` is the data area, and `exact` asks for quality rather than speed."""


@lru_cache(maxsize=512)
def pen(colour: str, width: float, cap: Qt.PenCapStyle = Qt.PenCapStyle.RoundCap) -> QPen:
    """A solid pen with round joins. It is cached, so it must not be modified."""
    return QPen(QColor(colour), width, Qt.PenStyle.SolidLine, cap, Qt.PenJoinStyle.RoundJoin)


def qpoint(point: complex) -> QPointF:
    return QPointF(point.real, point.imag)


@dataclass(frozen=True, eq=False)
class Segments:
    """Separate straight segments, given as complex ends of shape (count, 2)."""

    clipped: ClassVar[bool] = True
    segments: Array
    colour: str
    width: float
    name: str = ""

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        _draw_segments(painter, clip_segments(self.segments, area), self.colour, self.width, exact)


@dataclass(frozen=True, eq=False)
class Curve:
    """A solid or dashed line through `points`."""

    clipped: ClassVar[bool] = True
    points: Array
    colour: str
    width: float
    name: str = ""
    dash: Dash | None = None

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        uncut = segments_of(self.points)
        segments = clip_segments(uncut, area)
        if self.dash:
            dash, gap = self.dash
            segments = cut_into_dashes(segments, dash * self.width, gap * self.width)
        if exact and segments is uncut and len(segments) < _MAX_POLYLINE_SEGMENTS:
            painter.setPen(pen(self.colour, self.width))
            painter.drawPolyline(pg.functions.arrayToQPolygonF(self.points.real, self.points.imag))
        else:
            _draw_segments(painter, segments, self.colour, self.width, exact)


def _draw_segments(
    painter: QPainter, segments: Array, colour: str, width: float, exact: bool
) -> None:
    if not len(segments):
        return
    # Qt fills square-ended segments directly, while a wide path or a round end goes through its
    # slow stroker.
    cap = Qt.PenCapStyle.RoundCap if exact else Qt.PenCapStyle.SquareCap
    painter.setPen(pen(colour, width, cap))
    lines = pg.Qt.internals.PrimitiveArray(pg.QtCore.QLineF, 4)
    lines.resize(len(segments))
    lines.ndarray()[:] = np.ascontiguousarray(segments, dtype=complex).view(float)
    painter.drawLines(*lines.drawargs())


@dataclass(frozen=True, eq=False)
class Polygon:
    """A filled polygon with no outline."""

    clipped: ClassVar[bool] = True
    corners: Array
    colour: str
    name: str = ""

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(self.colour))
        painter.drawPolygon(pg.functions.arrayToQPolygonF(self.corners.real, self.corners.imag))


@dataclass(frozen=True, eq=False)
class Points:
    """Many small discs, as in a scatter plot."""

    clipped: ClassVar[bool] = True
    centres: Array
    colour: str
    radius: float
    name: str = ""

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        # One disc to a pixel is all that can be seen.
        _, kept = np.unique(np.round(self.centres), return_index=True)
        centres = self.centres[kept]
        radius = self.radius * (_CROWDED_SCALE if len(centres) > _CROWDED_COUNT else 1.0)
        in_view = (area.left() - radius <= centres.real) & (centres.real <= area.right() + radius)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(self.colour))
        for centre in centres[in_view]:
            painter.drawEllipse(qpoint(centre), radius, radius)


@dataclass(frozen=True, eq=False)
class Bitmap:
    """An image, stretched smoothly over `rect`, beneath all other marks of its layer."""

    clipped: ClassVar[bool] = False
    image: QImage
    rect: QRectF

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        # The outermost pixels are samples on the very edge, so only their inner halves show.
        source = QRectF(self.image.rect()).adjusted(0.5, 0.5, -0.5, -0.5)
        painter.drawImage(self.rect, self.image, source)


@dataclass(frozen=True)
class Band:
    """A filled strip of the data area's full height, between two horizontal positions."""

    clipped: ClassVar[bool] = True
    left: float
    right: float
    colour: str
    name: str = ""
    bleed: float = 0.0
    """How far it reaches past the data area, to cover a curve that runs along the edge."""

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        left, right = max(self.left, area.left()), min(self.right, area.right() + self.bleed)
        if left < right:
            band = QRectF(left, area.top(), right - left, area.height())
            painter.fillRect(band.adjusted(0, -self.bleed, 0, self.bleed), QColor(self.colour))


@dataclass(frozen=True)
class Dot:
    """A round or square marker, filled, half filled or hollow, with a thin halo of `paper`."""

    clipped: ClassVar[bool] = False
    centre: complex
    radius: float
    colour: str
    paper: str
    filled: float = 1.0
    """The share of the inside that takes `colour`: 1, 0.5 or 0. The rest takes `paper`."""
    square: bool = False
    name: str = ""

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        radius = self.radius
        box = QRectF(self.centre.real - radius, self.centre.imag - radius, 2 * radius, 2 * radius)
        rim = radius / 3
        # Each shape's colour, and how far it reaches past the radius: the halo, the body, the hole.
        shapes = [(self.paper, rim / 2), (self.colour, 0.0)]
        if self.filled < 1:
            shapes.append((self.paper, -rim))
        draw = painter.drawRect if self.square else painter.drawEllipse
        painter.setPen(Qt.PenStyle.NoPen)
        for colour, outset in shapes:
            painter.setBrush(QColor(colour))
            draw(box.adjusted(-outset, -outset, outset, outset))
        if 0 < self.filled < 1:
            painter.setBrush(QColor(self.colour))
            painter.drawPie(box, 90 * _DEGREE, 180 * _DEGREE)


@dataclass(frozen=True)
class Label:
    """One line of text."""

    clipped: ClassVar[bool] = False
    text: RichText
    at: complex
    """A point on the line that runs through the middle of the letters."""
    colour: str
    size: int
    bold: bool = False
    anchor: float = 0.0
    """How far along the text `at` lies: 0 at its start, 0.5 in its middle, 1 at its end."""
    backing: str = ""
    """The colour of a box behind the text, if it has one."""
    vertical: bool = False
    """Whether the text reads from bottom to top."""

    @property
    def rect(self) -> QRectF:
        """The box that the text occupies."""
        x, y = self.at.real, self.at.imag
        length = text_width(self.text, self.size, self.bold)
        height = _LABEL_HEIGHT * self.size
        if self.vertical:
            return QRectF(x - height / 2, y - (1 - self.anchor) * length, height, length)
        return QRectF(x - self.anchor * length, y - height / 2, length, height)

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        rect = self.rect
        if self.backing:
            padding = self.size / 6
            painter.fillRect(rect.adjusted(-padding, 0, padding, 0), QColor(self.backing))
        painter.setPen(pen(self.colour, 1))
        to_baseline = _BASELINE_OFFSET * self.size
        if self.vertical:
            painter.save()
            painter.translate(self.at.real, rect.bottom())
            painter.rotate(-90)
            draw_text(painter, 0, to_baseline, self.text, self.size, self.bold, exact)
            painter.restore()
        else:
            baseline = self.at.imag + to_baseline
            draw_text(painter, rect.left(), baseline, self.text, self.size, self.bold, exact)


@dataclass(frozen=True)
class Box:
    """A rectangle, with corners rounded to `radius`. An empty `fill` or `outline` is not drawn."""

    clipped: ClassVar[bool] = False
    rect: QRectF
    fill: str
    outline: str = ""
    width: float = 1.0
    radius: float = 0.0
    name: str = ""

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        painter.setPen(pen(self.outline, self.width) if self.outline else QPen(Qt.PenStyle.NoPen))
        painter.setBrush(QColor(self.fill or "transparent"))
        painter.drawRoundedRect(self.rect, self.radius, self.radius)


@dataclass(frozen=True)
class StraightLine:
    """A straight line that may leave the data area, such as a tick or a label's leader line."""

    clipped: ClassVar[bool] = False
    start: complex
    end: complex
    colour: str
    width: float

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        painter.setPen(pen(self.colour, self.width, Qt.PenCapStyle.SquareCap))
        painter.drawLine(qpoint(self.start), qpoint(self.end))


def arrowhead(
    tip: complex, direction: complex, length: float, colour: str, name: str = ""
) -> Polygon:
    """A filled arrowhead that points along `direction`, which must not be zero."""
    unit = direction / abs(direction)
    return Polygon(tip + length * unit * _ARROWHEAD, colour, name)


def paint_marks(
    painter: QPainter, marks: Sequence[Mark], area: QRectF, exact: bool, bleed: float = 0.0
) -> None:
    """Paint the bitmaps, then the marks that are clipped to `area`, then the rest.

    `bleed` widens the clip, so that a curve along the edge of `area` keeps its full width.
    """
    painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
    for mark in marks:
        if isinstance(mark, Bitmap):
            mark.paint(painter, area, exact)
    painter.save()
    clip = area.adjusted(-bleed, -bleed, bleed, bleed).toAlignedRect()
    painter.setClipRect(clip, Qt.ClipOperation.IntersectClip)
    for mark in marks:
        if mark.clipped:
            mark.paint(painter, area, exact)
    painter.restore()
    for mark in marks:
        if not mark.clipped and not isinstance(mark, Bitmap):
            mark.paint(painter, area, exact)
