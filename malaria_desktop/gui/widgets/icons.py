"""Small icons, drawn here so that they take the theme's colour and need no font."""

from functools import lru_cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap

from malaria_desktop.gui.plots.marks import pen

_GRID = 16  # Icons are designed on a square of this side.
_STROKE_WIDTH = 1.7  # In grid units.
_PIXMAP_PIXELS = 96  # Qt scales the pixmap down to the size of the icon.
_DISABLED_OPACITY = 0.18
_QT_UNITS_PER_DEGREE = 16

# The filled polygons of each icon. "reset" and "close" also have strokes, which draw_icon adds.
_SHAPES: dict[str, list[list[tuple[float, float]]]] = {
    "play": [[(4, 2), (14, 8), (4, 14)]],
    "pause": [[(3, 2), (6.5, 2), (6.5, 14), (3, 14)], [(9.5, 2), (13, 2), (13, 14), (9.5, 14)]],
    "forward": [[(3, 3), (11, 8), (3, 13)], [(11, 3), (13, 3), (13, 13), (11, 13)]],
    "back": [[(13, 3), (5, 8), (13, 13)], [(5, 3), (3, 3), (3, 13), (5, 13)]],
    "down": [[(3.5, 5.5), (12.5, 5.5), (8, 11.5)]],
    "up": [[(3.5, 10.5), (12.5, 10.5), (8, 4.5)]],
    "right": [[(5.5, 3.5), (11.5, 8), (5.5, 12.5)]],
    "left": [[(10.5, 3.5), (4.5, 8), (10.5, 12.5)]],
    "reset": [[(1.2, 2.2), (1.6, 7.6), (6.8, 6.4)]],
    "tick": [[(2.5, 8.6), (4.3, 6.8), (6.6, 9.1), (11.7, 3.6), (13.5, 5.4), (6.6, 12.7)]],
    "pen": [
        [(1.5, 14.5), (2.4, 10.6), (9.6, 3.4), (12.6, 6.4), (5.4, 13.6)],
        [(10.5, 2.5), (12, 1), (15, 4), (13.5, 5.5)],
    ],
    "close": [],
}


def draw_icon(painter: QPainter, name: str, box: QRectF, colour: str) -> None:
    """Paint the icon called `name`, scaled to fill `box`."""
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.translate(box.topLeft())
    painter.scale(box.width() / _GRID, box.height() / _GRID)
    painter.setPen(pen(colour, _STROKE_WIDTH))
    if name == "reset":
        start_angle = -150 * _QT_UNITS_PER_DEGREE
        span_angle = 300 * _QT_UNITS_PER_DEGREE
        painter.drawArc(QRectF(3, 3, 10.5, 10.5), start_angle, span_angle)
    elif name == "close":
        painter.drawLine(4, 4, 12, 12)
        painter.drawLine(4, 12, 12, 4)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    for polygon in _SHAPES[name]:
        painter.drawPolygon([QPointF(x, y) for x, y in polygon])
    painter.restore()


@lru_cache(maxsize=64)
def icon(name: str, colour: str) -> QIcon:
    """The icon called `name`, with a faded version for disabled buttons."""
    result = QIcon()
    for mode, opacity in ((QIcon.Mode.Normal, 1.0), (QIcon.Mode.Disabled, _DISABLED_OPACITY)):
        pixmap = QPixmap(_PIXMAP_PIXELS, _PIXMAP_PIXELS)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            painter.setOpacity(opacity)
            draw_icon(painter, name, QRectF(pixmap.rect()), colour)
        result.addPixmap(pixmap, mode)
    return result
