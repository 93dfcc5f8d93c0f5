"""Equilibria as labelled horizontal lines in a time plot."""

from collections.abc import Collection, Sequence

import numpy as np
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.geometry import Viewport, resample_evenly
from malaria_desktop.gui.plots.labels import ABOVE_OR_BELOW_RIGHT, LabelPlacer
from malaria_desktop.gui.plots.marks import Curve, Mark
from malaria_desktop.gui.plots.plot_marks import Rule
from malaria_desktop.gui.plots.series import SeriesGroup
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.model.language import tr

_STABLE_DASH = (4.0, 5.0)
_UNSTABLE_DASH = (0.5, 4.0)
# Where a label may start, as shares of the plot's width, in order of preference.
_LABEL_POSITIONS = np.array([0.02, 0.2, 0.38, 0.55, 0.7])
# In text sizes: wide enough that a curve which has converged on the line is not in the way.
_LABEL_GAP = 0.36
# Labels avoid this many points along each curve.
_OBSTACLE_POINTS = 60


def level_marks(
    group: SeriesGroup,
    view: Viewport,
    label_area: QRectF,
    appearance: Appearance,
    curves: Sequence[Curve],
    with_values: Collection[str],
    placed: Sequence[Mark],
) -> list[Mark]:
    """A dashed line at each of the group's equilibrium levels that is in view and off the x axis.

    The highest stable line and the highest unstable one are labelled within `label_area`, clear
    of `curves` and of `placed` labels. For the series named in `with_values`, each stable line's
    label gives its value.
    """
    area = view.area
    marks: list[Mark] = []
    heights_by_stability: dict[bool, list[float]] = {True: [], False: []}
    valued: list[tuple[str, float, str]] = []
    for series in group.series:
        for level, stable in series.levels:
            y = view.y(level)
            if area.top() - 1 <= y < area.bottom() - appearance.line_width:
                dash = _STABLE_DASH if stable else _UNSTABLE_DASH
                name = f"level {series.name}"
                width = appearance.line_width / 2
                marks.append(Rule(y, series.colour, width, name, dash, vertical=False))
                heights_by_stability[stable].append(y)
                if stable and series.name in with_values:
                    valued.append((group.format_value(level), y, series.colour))

    obstacles = [resample_evenly(curve.points, _OBSTACLE_POINTS) for curve in curves]
    placer = LabelPlacer(label_area, appearance, obstacles)
    placer.reserve_labels(placed)
    x = area.left() + area.width() * _LABEL_POSITIONS
    gap = _LABEL_GAP * appearance.size
    for value, y, colour in valued:
        text = tr("{value} at equilibrium").format(value=value)
        sides = ABOVE_OR_BELOW_RIGHT
        marks += placer.place((text,), x + 1j * y, colour, gap, sides, leader=True, bold=True)
    if valued:
        # Those labels already say that it is an equilibrium.
        heights_by_stability[True] = []
    colour = appearance.theme.muted
    for stable, text in ((True, tr("equilibrium")), (False, tr("unstable equilibrium"))):
        if heights := heights_by_stability[stable]:
            anchors = x + 1j * min(heights)
            marks += placer.place((text,), anchors, colour, gap, ABOVE_OR_BELOW_RIGHT, leader=True)
    return marks
