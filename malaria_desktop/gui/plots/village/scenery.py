"""The sky, the ground and the huts behind the icons. They carry no meaning."""

import numpy as np
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.marks import Box, Mark, Polygon
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.gui.theme.colours import blend

SKYLINE_HEIGHT = 1.5
"""In text sizes."""

_SKY_TINT = 0.09
_GROUND_TINT = 0.11
_SKYLINE_TINT = 0.3
# Outlines, in heights of the skyline from the middle of their base.
_HUT = np.array([
    -0.5, -0.5 - 0.42j, -0.72 - 0.38j, -1j, 0.72 - 0.38j, 0.5 - 0.42j, 0.5,
    0.13, 0.13 - 0.33j, -0.13 - 0.33j, -0.13,
])  # fmt: skip
_TREE = np.array([
    -0.06, -0.05 - 0.35j, -0.3 - 0.64j, -0.8 - 0.66j, -0.66 - 0.84j, -0.3 - 0.97j, 0.25 - 1j,
    0.64 - 0.87j, 0.82 - 0.66j, 0.3 - 0.64j, 0.06 - 0.35j, 0.07,
])  # fmt: skip
# Each outline's place along the skyline, as a share of its width, and its relative size.
_SKYLINE = (
    (_TREE, 0.05, 1.0), (_HUT, 0.12, 0.9), (_HUT, 0.18, 0.7), (_HUT, 0.35, 0.8), (_TREE, 0.42, 0.8),
    (_HUT, 0.56, 1.0), (_HUT, 0.63, 0.7), (_TREE, 0.77, 1.0), (_HUT, 0.85, 0.8), (_HUT, 0.93, 0.9),
)  # fmt: skip


def scenery_marks(area: QRectF, skyline: float, appearance: Appearance) -> list[Mark]:
    """The sky above the height `skyline`, the ground below it, and huts and trees along it."""
    paper, size = appearance.theme.paper, appearance.size
    sky = blend(paper, appearance.hue("sky"), _SKY_TINT)
    ground = blend(paper, appearance.hue("orange"), _GROUND_TINT)
    outline = blend(paper, appearance.hue("orange"), _SKYLINE_TINT)
    below = QRectF(area)
    below.setTop(min(skyline, area.bottom()))
    radius = size / 2
    marks: list[Mark] = [
        Box(area, sky, radius=radius),
        Box(below, ground, radius=radius),
        # It squares the ground's upper corners.
        Box(QRectF(below.left(), below.top(), below.width(), min(radius, below.height())), ground),
    ]
    for corners, share, scale in _SKYLINE:
        base = complex(area.left() + share * area.width(), below.top())
        marks.append(Polygon(base + corners * scale * SKYLINE_HEIGHT * size, outline))
    return marks
