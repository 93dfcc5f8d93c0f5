"""What a plot is drawn with. Marks are in pixels and use no cosmetic pen, so an export scales them all alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, Protocol

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from malaria_desktop.gui.plots.geometry import dashes, segments_of, visible
from malaria_desktop.gui.theme.rich_text import RichText, draw_text, text_width
from malaria_desktop.numerics.arrays import Array


class Mark(Protocol):
    clipped: ClassVar[bool]
    """Whether it ends at the edge of the plot's data area."""

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        """`exact` asks for the best drawing rather than the fastest."""


@lru_cache(maxsize=512)
def pen(colour: str, width: float, cap: Qt.PenCapStyle = Qt.PenCapStyle.RoundCap) -> QPen:
    return QPen(QColor(colour), width, Qt.PenStyle.SolidLine, cap, Qt.PenJoinStyle.RoundJoin)


def qpoint(point: complex) -> QPointF:
    return QPointF(point.real, point.imag)


@dataclass(frozen=True, eq=False)
class Segments:
    """Separate straight segments, of shape (count, 2)."""

    clipped: ClassVar[bool] = True
    segments: Array
    colour: str
    width: float
    name: str = ""

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        _draw_segments(painter, visible(self.segments, area), self.colour, self.width, exact)


@dataclass(frozen=True, eq=False)
class Curve:
    """`dash` gives the lengths of a dash and a gap, in line widths."""

    clipped: ClassVar[bool] = True
    points: Array
    colour: str
    width: float
    name: str = ""
    dash: tuple[float, float] | None = None

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        whole = segments_of(self.points)
        segments = visible(whole, area)
        if self.dash:
            segments = dashes(segments, self.dash[0] * self.width, self.dash[1] * self.width)
        if exact and segments is whole and len(segments) < 2000:
            painter.setPen(pen(self.colour, self.width))
            painter.drawPolyline(pg.functions.arrayToQPolygonF(self.points.real, self.points.imag))
        else:
            _draw_segments(painter, segments, self.colour, self.width, exact)


def _draw_segments(
    painter: QPainter, segments: Array, colour: str, width: float, exact: bool
) -> None:
    if not len(segments):
        return
    # Qt fills square-ended segments directly, while a wide path or a round end goes through its slow stroker.
    painter.setPen(
        pen(colour, width, Qt.PenCapStyle.RoundCap if exact else Qt.PenCapStyle.SquareCap)
    )
    lines = pg.Qt.internals.PrimitiveArray(pg.QtCore.QLineF, 4)
    lines.resize(len(segments))
    lines.ndarray()[:] = np.ascontiguousarray(segments, dtype=complex).view(float)
    painter.drawLines(*lines.drawargs())


@dataclass(frozen=True, eq=False)
class Polygon:
    """A filled polygon. A colour may be translucent, written #aarrggbb."""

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
    """Many small discs."""

    clipped: ClassVar[bool] = True
    centres: Array
    colour: str
    radius: float
    name: str = ""

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        # One to a pixel is all that can be seen.
        _, kept = np.unique(np.round(self.centres), return_index=True)
        centres = self.centres[kept]
        radius = self.radius * (0.7 if len(centres) > 150 else 1.0)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(self.colour))
        for centre in centres[
            (area.left() - radius <= centres.real) & (centres.real <= area.right() + radius)
        ]:
            painter.drawEllipse(qpoint(centre), radius, radius)


@dataclass(frozen=True, eq=False)
class Bitmap:
    """A bitmap, stretched smoothly over `rect`, beneath all other marks."""

    clipped: ClassVar[bool] = False
    image: QImage
    rect: QRectF

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        # The outermost pixels are samples on the very edge, so only their inner halves show.
        painter.drawImage(
            self.rect, self.image, QRectF(self.image.rect()).adjusted(0.5, 0.5, -0.5, -0.5)
        )


@dataclass(frozen=True)
class Band:
    """The plot's full height between two positions."""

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
    """`format_rich` is the share of the disc that takes `colour`: 1, 0.5 or 0. The rest takes `paper`."""

    clipped: ClassVar[bool] = False
    centre: complex
    radius: float
    colour: str
    paper: str
    format_rich: float = 1.0
    square: bool = False
    name: str = ""

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        box = QRectF(
            self.centre.real - self.radius,
            self.centre.imag - self.radius,
            2 * self.radius,
            2 * self.radius,
        )
        draw = painter.drawRect if self.square else painter.drawEllipse
        rim = self.radius / 3
        painter.setPen(Qt.PenStyle.NoPen)
        for colour, grown in ((self.paper, rim / 2), (self.colour, 0.0), (self.paper, -rim))[
            : 2 + (self.format_rich < 1)
        ]:
            painter.setBrush(QColor(colour))
            draw(box.adjusted(-grown, -grown, grown, grown))
        if 0 < self.format_rich < 1:
            painter.setBrush(QColor(self.colour))
            painter.drawPie(box, 90 * 16, 180 * 16)


@dataclass(frozen=True)
class Label:
    """`at` is on the text's middle line, `anchor` of the way along it. `upright` text reads from bottom to top."""

    clipped: ClassVar[bool] = False
    text: RichText
    at: complex
    colour: str
    size: int
    bold: bool = False
    anchor: float = 0.0
    backing: str = ""
    upright: bool = False

    @property
    def rect(self) -> QRectF:
        width, height = text_width(self.text, self.size, self.bold), 1.15 * self.size
        if self.upright:
            return QRectF(
                self.at.real - height / 2, self.at.imag - (1 - self.anchor) * width, height, width
            )
        return QRectF(self.at.real - self.anchor * width, self.at.imag - height / 2, width, height)

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        rect = self.rect
        if self.backing:
            painter.fillRect(
                rect.adjusted(-self.size / 6, 0, self.size / 6, 0), QColor(self.backing)
            )
        painter.setPen(pen(self.colour, 1))
        if self.upright:
            painter.save()
            painter.translate(self.at.real, rect.bottom())
            painter.rotate(-90)
            draw_text(painter, 0, 0.3 * self.size, self.text, self.size, self.bold, exact)
            painter.restore()
        else:
            draw_text(
                painter,
                rect.left(),
                self.at.imag + 0.3 * self.size,
                self.text,
                self.size,
                self.bold,
                exact,
            )


@dataclass(frozen=True)
class Box:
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
class LeaderLine:
    """A thin line outside the data area, such as from a curve's end to its label."""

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
    unit = direction / abs(direction)
    return Polygon(tip + length * unit * np.array([0, -1 + 0.45j, -0.78, -1 - 0.45j]), colour, name)


def paint_marks(
    painter: QPainter, marks: Sequence[Mark], area: QRectF, exact: bool, bleed: float = 0.0
) -> None:
    """`bleed` lets a curve that runs along the edge of `area` keep its full width."""
    painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
    for mark in marks:
        if isinstance(mark, Bitmap):
            mark.paint(painter, area, exact)
    painter.save()
    painter.setClipRect(
        area.adjusted(-bleed, -bleed, bleed, bleed).toAlignedRect(), Qt.ClipOperation.IntersectClip
    )
    for mark in marks:
        if mark.clipped:
            mark.paint(painter, area, exact)
    painter.restore()
    for mark in marks:
        if not mark.clipped and not isinstance(mark, Bitmap):
            mark.paint(painter, area, exact)
