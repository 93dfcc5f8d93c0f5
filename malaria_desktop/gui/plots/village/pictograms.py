"""Pictograms of people and mosquitoes, whose filling and badge tell their state without colour."""

import math
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache, lru_cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPixmap, QPolygonF, QTransform

from malaria_desktop.gui.plots.marks import Mark, pen
from malaria_desktop.gui.theme.appearance import font_of
from malaria_desktop.gui.theme.colours import blend
from malaria_desktop.numerics.arrays import Array

TICK = "tick"
"""The badge of the immune. Any other badge is its own text."""

# Shapes are drawn in a square of this side round the origin, and all lengths here are in its units.
_SIDE = 100
# How far a shape may reach from the origin, as a share of that side.
_REACH = 0.68
_OUTLINE_WIDTH = 4.5
_LEG_WIDTH = 3.0
_BADGE_RADIUS = 21
_BADGE_TEXT_SIZE = 36
# How much of its colour a hollow body has, and a wing.
_HOLLOW_TINT = 0.1
_WING_TINT = 0.22


class Shape(Enum):
    PERSON = auto()
    RESTING_MOSQUITO = auto()
    MOSQUITO_WINGS_UP = auto()
    MOSQUITO_WINGS_DOWN = auto()


@dataclass(frozen=True)
class Pictogram:
    """One kind of individual, as it is drawn."""

    shape: Shape
    colour: str
    paper: str
    filled: float
    """The share of the body that takes `colour`: 0, 0.5 or 1."""
    badge: str = ""
    mirrored: bool = False


@dataclass(frozen=True, eq=False)
class Icons(Mark):
    """A pictogram, `height` pixels high, at each of `centres`."""

    pictogram: Pictogram
    centres: Array
    height: int
    name: str = ""

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        if exact:
            for centre in self.centres.tolist():
                _draw(painter, self.pictogram, centre, self.height)
            return
        sprite = _sprite(self.pictogram, self.height, painter.device().devicePixelRatioF())
        half = math.ceil(_REACH * self.height)
        corners = self.centres.round() - half * (1 + 1j)
        for x, y in zip(
            *(part.astype(int).tolist() for part in (corners.real, corners.imag)), strict=True
        ):
            painter.drawPixmap(x, y, sprite)


def release_sprites() -> None:
    """Free the cached pixmaps, which take several megabytes at a projector's size."""
    _sprite.cache_clear()


@lru_cache(maxsize=512)
def _sprite(pictogram: Pictogram, height: int, pixel_ratio: float) -> QPixmap:
    """The pictogram as a square pixmap, which is many times quicker to draw than its paths."""
    half = math.ceil(_REACH * height)
    side = math.ceil(2 * half * pixel_ratio)
    sprite = QPixmap(side, side)
    sprite.setDevicePixelRatio(pixel_ratio)
    sprite.fill(Qt.GlobalColor.transparent)
    with QPainter(sprite) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        _draw(painter, pictogram, half * (1 + 1j), height)
    return sprite


def _draw(painter: QPainter, pictogram: Pictogram, centre: complex, height: int) -> None:
    colour, shape = pictogram.colour, pictogram.shape
    scale = height / _SIDE
    painter.save()
    painter.translate(centre.real, centre.imag)
    painter.scale(scale, scale)
    painter.save()
    if pictogram.mirrored:
        painter.scale(-1, 1)
    if shape is not Shape.PERSON:
        painter.setPen(pen(colour, _LEG_WIDTH))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawPath(_legs(is_resting=shape is Shape.RESTING_MOSQUITO))
        painter.setBrush(QColor(blend(pictogram.paper, colour, _WING_TINT * pictogram.filled)))
        painter.drawPath(_wings(shape))
    body, half_body = _person() if shape is Shape.PERSON else _mosquito(pictogram.filled > 0)
    is_solid = pictogram.filled == 1
    painter.setPen(pen(colour, _OUTLINE_WIDTH))
    painter.setBrush(QColor(colour if is_solid else blend(pictogram.paper, colour, _HOLLOW_TINT)))
    painter.drawPath(body)
    if 0 < pictogram.filled < 1:
        painter.fillPath(half_body, QColor(colour))
    painter.restore()
    if pictogram.badge:
        _draw_badge(painter, pictogram)
    painter.restore()


def _draw_badge(painter: QPainter, pictogram: Pictogram) -> None:
    """A disc over the body with a tick or a text, in the reverse of the body's colours."""
    colour, paper = pictogram.colour, pictogram.paper
    disc, ink = (paper, colour) if pictogram.filled == 1 else (colour, paper)
    painter.translate(0, 6)
    painter.setPen(pen(colour, _LEG_WIDTH))
    painter.setBrush(QColor(disc))
    painter.drawEllipse(QPointF(), _BADGE_RADIUS, _BADGE_RADIUS)
    if pictogram.badge == TICK:
        painter.setPen(pen(ink, 1.6 * _OUTLINE_WIDTH))
        painter.drawPolyline([QPointF(-11, 1), QPointF(-3, 10), QPointF(11, -9)])
    else:
        painter.fillPath(_centred_text(pictogram.badge), QColor(ink))


@cache
def _centred_text(text: str) -> QPainterPath:
    path = QPainterPath()
    path.addText(0, 0, font_of(_BADGE_TEXT_SIZE, bold=True), text)
    return path.translated(-path.boundingRect().center())


def _rounded(x: float, y: float, width: float, height: float, radius: float) -> QPainterPath:
    path = QPainterPath()
    path.addRoundedRect(x, y, width, height, radius, radius)
    return path


def _ellipse(x: float, y: float, length: float, width: float, degrees: float = 0) -> QPainterPath:
    """An ellipse that starts at (x, y), and points `degrees` clockwise from the right."""
    path = QPainterPath()
    path.addEllipse(0, -width / 2, length, width)
    return QTransform().translate(x, y).rotate(degrees).map(path)


@cache
def _person() -> tuple[QPainterPath, QPainterPath]:
    """A person's outline, and the part of it that a half filling covers."""
    body = QPainterPath(QPointF(-11, -18))
    body.quadTo(-25, -18, -26, -4)
    body.lineTo(-27, 13)
    body.quadTo(-27, 19, -21, 19)
    body.lineTo(-17, 19)
    body.lineTo(-16, 43)
    body.quadTo(-16, 48, -10, 48)
    body.quadTo(-3, 48, -3, 43)
    body.lineTo(0, 24)
    body.connectPath(QTransform().scale(-1, 1).map(body).toReversed())
    body.closeSubpath()
    lower = body.intersected(_rounded(-50, 3, 100, 50, 0))
    body.addEllipse(QPointF(0, -36), 12.5, 12.5)
    return body, lower


@cache
def _mosquito(is_fed: bool) -> tuple[QPainterPath, QPainterPath]:
    """Like `_person`, for a mosquito that faces left. One that has fed has a swollen abdomen."""
    abdomen = _ellipse(-5, -3, 60, 25 if is_fed else 12, degrees=10)
    body = abdomen.united(_ellipse(-20, -5, 19, 17)).united(_ellipse(-30, 0, 11, 11))
    return body, abdomen.intersected(_rounded(16, -50, 50, 100, 0))


@cache
def _wings(shape: Shape) -> QPainterPath:
    degrees = {Shape.MOSQUITO_WINGS_UP: (-76, -46), Shape.MOSQUITO_WINGS_DOWN: (-50, -25)}
    path = QPainterPath()
    path.setFillRule(Qt.FillRule.WindingFill)
    for angle in degrees.get(shape, (-14,)):
        path.addPath(_ellipse(-9, -11, 47, 11, angle))
    return path


@cache
def _legs(is_resting: bool) -> QPainterPath:
    """The proboscis and three legs, which stand or else trail."""
    standing = [(-14, 2, -28, 20, -34, 46), (-10, 3, -5, 22, -9, 46), (-6, 2, 16, 22, 28, 46)]
    trailing = [(-14, 2, -22, 22, -15, 44), (-10, 3, -5, 24, 9, 44), (-6, 2, 13, 25, 38, 39)]
    path = QPainterPath()
    for line in [(-28, 3, -60, 24), *(standing if is_resting else trailing)]:
        path.addPolygon(QPolygonF([QPointF(*line[k : k + 2]) for k in range(0, len(line), 2)]))
    return path
