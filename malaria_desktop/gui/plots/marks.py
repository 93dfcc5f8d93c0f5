"""Marks: the immutable shapes and texts that panels are drawn with.

Marks are in pixels and use no cosmetic pen, so an export scales them all alike. A colour is written
#rrggbb, or #aarrggbb if it is translucent. A mark's `name` is not drawn; tests find marks by it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from malaria_desktop.gui.plots.geometry import (
    clip_segments,
    cut_into_dashes,
    lies_near,
    segments_of,
)
from malaria_desktop.gui.theme.rich_text import RichText, draw_text, text_width
from malaria_desktop.numerics.arrays import Array

Dash = tuple[float, float]
"""The lengths of a dash and of a gap, in line widths."""

# A curve with this many segments is drawn as separate ones even in an export, for speed.
_MAX_POLYLINE_SEGMENTS = 2000
# In text sizes: the height of a label, and how far its baseline is below its middle.
_LABEL_HEIGHT = 1.15
_BASELINE_OFFSET = 0.3
# Qt measures angles in sixteenths of a degree.
_DEGREE = 16
# The corners of an arrowhead of length 1 that points right, with its tip at 0.
_ARROWHEAD = np.array([0, -1 + 0.45j, -0.78, -1 - 0.45j])


class Mark:
    """Anything that a panel can show."""

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        """Draw it. `area` is the data area, and `exact` asks for quality rather than speed."""
        raise NotImplementedError


@lru_cache(maxsize=512)
def pen(colour: str, width: float, cap: Qt.PenCapStyle = Qt.PenCapStyle.RoundCap) -> QPen:
    """A solid pen with round joins. It is cached, so it must not be modified."""
    return QPen(QColor(colour), width, Qt.PenStyle.SolidLine, cap, Qt.PenJoinStyle.RoundJoin)


def qpoint(point: complex) -> QPointF:
    return QPointF(point.real, point.imag)


@dataclass(frozen=True, eq=False)
class Segments(Mark):
    """Separate straight segments, given as complex ends of shape (count, 2)."""

    segments: Array
    colour: str
    width: float
    name: str = ""

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        _draw_pieces(painter, self.pieces(area), self.colour, self.width, exact)

    def pieces(self, area: QRectF) -> Array:
        """The parts of the segments that lie in or near `area`."""
        return clip_segments(self.segments, area)


@dataclass(frozen=True, eq=False)
class Curve(Mark):
    """A solid or dashed line through `points`."""

    points: Array
    colour: str
    width: float
    name: str = ""
    dash: Dash | None = None

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        _draw_pieces(painter, self.pieces(area), self.colour, self.width, exact)

    def pieces(self, area: QRectF) -> Array:
        """What to draw: the points themselves, or segments if the line is dashed or cut off."""
        if not self.dash and lies_near(self.points, area):
            return self.points
        segments = clip_segments(segments_of(self.points), area)
        if self.dash:
            dash, gap = self.dash
            return cut_into_dashes(segments, dash * self.width, gap * self.width)
        return segments


class SmoothCurve(Curve):
    """A Curve that always has round joins and ends, which a wide or translucent one needs."""

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        super().paint(painter, area, exact=True)


def _draw_pieces(painter: QPainter, pieces: Array, colour: str, width: float, exact: bool) -> None:
    """Draw a path of shape (points,), or segments of shape (count, 2)."""
    # Qt fills square-ended segments directly, while a wide path or a round end goes through its
    # slow stroker.
    cap = Qt.PenCapStyle.RoundCap if exact else Qt.PenCapStyle.SquareCap
    painter.setPen(pen(colour, width, cap))
    if pieces.ndim == 1:
        if exact and len(pieces) < _MAX_POLYLINE_SEGMENTS:
            painter.drawPolyline(pg.functions.arrayToQPolygonF(pieces.real, pieces.imag))
            return
        pieces = segments_of(pieces)
    if len(pieces):
        painter.drawLines(_qlines(pieces))


def _qlines(segments: Array) -> list[QLineF]:
    ends = np.ascontiguousarray(segments, dtype=complex).view(float).tolist()
    return [QLineF(*line) for line in ends]


@dataclass(frozen=True, eq=False)
class Polygon(Mark):
    """A filled polygon with no outline."""

    corners: Array
    colour: str
    name: str = ""

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(self.colour))
        painter.drawPolygon(pg.functions.arrayToQPolygonF(self.corners.real, self.corners.imag))


@dataclass(frozen=True)
class Dot(Mark):
    """A round or square marker, filled, half filled or hollow, with a thin halo of `paper`."""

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
class Label(Mark):
    """One line of text."""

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
class Box(Mark):
    """A rectangle, with corners rounded to `radius`. An empty `fill` or `outline` is not drawn."""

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
class StraightLine(Mark):
    """A straight line that may leave the data area, such as a tick or a label's leader line."""

    start: complex
    end: complex
    colour: str
    width: float
    dash: Dash | None = None

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        painter.setPen(pen(self.colour, self.width, Qt.PenCapStyle.SquareCap))
        if not self.dash:
            painter.drawLine(qpoint(self.start), qpoint(self.end))
            return
        painter.translate(self.start.real, self.start.imag)
        painter.drawLines(_dashes(self.end - self.start, self.dash, self.width))
        painter.translate(-self.start.real, -self.start.imag)


@lru_cache(maxsize=32)
def _dashes(end: complex, dash: Dash, width: float) -> list[QLineF]:
    """The dashes of a line from the origin to `end`."""
    pieces = cut_into_dashes(np.array([[0, end]], complex), dash[0] * width, dash[1] * width)
    return _qlines(pieces)


def arrowhead(
    tip: complex, direction: complex, length: float, colour: str, name: str = ""
) -> Polygon:
    """A filled arrowhead that points along `direction`, which must not be zero."""
    unit = direction / abs(direction)
    return Polygon(tip + length * unit * _ARROWHEAD, colour, name)


def paint_marks(painter: QPainter, marks: Sequence[Mark], area: QRectF, exact: bool) -> None:
    painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
    if exact and painter.hasClipping():
        # QSvgGenerator misses the end of a ViewBox's clip, until it is given another.
        painter.setClipRect(painter.clipBoundingRect())
    for mark in marks:
        mark.paint(painter, area, exact)
