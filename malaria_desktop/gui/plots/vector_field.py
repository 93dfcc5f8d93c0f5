"""The marks of a phase plane: flow arrows, nullclines, direction arrows and equilibria."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.geometry import Viewport, arc_lengths
from malaria_desktop.gui.plots.marks import Dot, Label, Mark, Segments, arrowhead
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.model.scene import Span
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.equilibria.nullclines import nullclines
from malaria_desktop.numerics.equilibria.search import NEGATIVE, Equilibrium
from malaria_desktop.numerics.equilibria.stability import MARGINAL, STABLE

# The grid of flow arrows: its spacing in text sizes, and the limits on its columns and rows.
_ARROW_SPACING = 2.7
_MIN_GRID_LINES = 2
_MAX_GRID_LINES = 16
# Where the shaft and the two barbs start, for an arrow of length 1 with its tip at 0.
_ARROW_TAILS = np.array([-1, -0.3 + 0.18j, -0.3 - 0.18j])
# Unless negative values are shown, nullclines stop at this share of an axis below zero, which is
# enough to find one that runs along the other axis.
_NULLCLINE_OVERSHOOT = 1e-6
# Where nullclines overlap, the upper one has dashes of this share of the plot's width or height.
_OVERLAP_DASH = 3 / 64
# Arrowheads are spread over at most this many plot widths of a path.
_MAX_MARKED_WIDTHS = 2.5
# In arrowhead lengths: the shortest path that gets an arrowhead, and the path for each further one.
_MIN_MARKED_LENGTH = 3
_ARROWHEAD_SPACING = 9
# The share of an equilibrium's dot that is filled. Any other stability leaves it hollow.
_FILL_BY_STABILITY = {STABLE: 1.0, MARGINAL: 0.5}


def flow_arrows(
    frame: Frame, view: Viewport, area: QRectF, order: tuple[int, int], labels: Sequence[Label]
) -> Segments:
    """The direction field of a model with two states, whose indices on x and y are `order`.

    The arrows are of one length, on a grid that is fixed in `area`, so that zooming in refines
    them. Those that would run into `labels` are left out.
    """
    appearance = frame.appearance
    size = appearance.size
    x = _grid_lines(area.left(), area.width(), size)
    y = _grid_lines(area.top(), area.height(), size)
    centres = np.add.outer(x, 1j * y).ravel()
    # A permutation of two is its own inverse, so `order` maps axes to states and back.
    states = np.array(view.data(centres))[list(order)]
    derivatives = system_of(frame.model).derivatives(frame.time or 0.0, states, frame.parameters)
    with np.errstate(all="ignore"):
        scales = [
            view.area.width() / np.diff(view.x_span),
            -view.area.height() / np.diff(view.y_span),
        ]
        pixel_rates = derivatives[list(order)] * np.array(scales)
        velocities = pixel_rates[0] + 1j * pixel_rates[1]
        directions = velocities / np.abs(velocities)
    shown = np.isfinite(directions) & ((states >= 0).all(axis=0) | frame.display.negative)
    for label in labels:
        offsets = centres - label.at
        is_beside = np.abs(offsets.real) > (label.rect.width() + size) / 2
        shown &= is_beside | (np.abs(offsets.imag) > size)
    directions = directions[shown, None]
    tips = centres[shown, None] + 0.5 * size * directions
    tails = tips + size * directions * _ARROW_TAILS
    segments = np.stack(np.broadcast_arrays(tails, tips), axis=-1).reshape(-1, 2)
    return Segments(segments, appearance.theme.line, appearance.line_width / 3, "arrows")


def _grid_lines(start: float, length: float, size: int) -> Array:
    """The pixel positions of the arrows' columns or rows."""
    count = min(max(round(length / (_ARROW_SPACING * size)), _MIN_GRID_LINES), _MAX_GRID_LINES)
    return start + length * (np.arange(count) + 0.5) / count


def nullcline_marks(frame: Frame, view: Viewport, order: tuple[int, int]) -> list[Segments]:
    """The nullcline of each of a model's two states, whose indices on x and y are `order`."""
    x_index, y_index = order
    spans = [view.x_span, view.y_span]
    if not frame.display.negative:
        spans = [_from_zero(span) for span in spans]
    time = frame.time or 0.0
    lines = nullclines(frame.model, frame.parameters, spans[x_index], spans[y_index], time)
    lower, upper = (view.points(line[..., x_index], line[..., y_index]) for line in lines)
    width = 0.7 * frame.appearance.line_width
    upper = _dashed_over(upper, lower, width, view.area)
    return [
        Segments(
            segments,
            frame.appearance.colour_of(frame.model, state),
            width,
            f"nullcline {state.name}",
        )
        for state, segments in zip(frame.model.states, (lower, upper), strict=True)
    ]


def _from_zero(span: Span) -> Span:
    low, high = span
    return (max(low, -_NULLCLINE_OVERSHOOT * high), high) if high > 0 else span


def _dashed_over(upper: Array, lower: Array, width: float, area: QRectF) -> Array:
    """The segments of `upper`, with gaps wherever they would hide those of `lower`."""
    middles = upper.mean(axis=1)
    covers = (np.abs(middles[:, None] - lower.mean(axis=1)) < width / 2).any(axis=1)
    direction = upper[:, 1] - upper[:, 0]
    is_flat = np.abs(direction.real) / area.width() > np.abs(direction.imag) / area.height()
    along = np.where(is_flat, middles.real / area.width(), middles.imag / area.height())
    return upper[~(covers & (along // _OVERLAP_DASH % 2 == 1))]


def direction_marks(
    points: Array, view: Viewport, length: float, colour: str, max_count: int
) -> list[Mark]:
    """Arrowheads of `length` pixels, along the first stretch of a path that is in view."""
    inside = view.contains(points)
    if inside.sum() < 2:
        return []
    first_inside = inside.argmax()
    path = points[first_inside:]
    along = arc_lengths(path)
    first_outside = np.argmin(np.append(inside[first_inside:], False))
    stretch = min(along[first_outside - 1], _MAX_MARKED_WIDTHS * view.area.width())
    count = int(stretch / (_ARROWHEAD_SPACING * length))
    if stretch > _MIN_MARKED_LENGTH * length:
        count += 1
    count = min(max_count, count)
    middles = stretch * (np.arange(count) + 0.5) / max(count, 1)
    tips = np.interp(middles + length / 2, along, path)
    tails = np.interp(middles - length / 2, along, path)
    return [
        arrowhead(tip, tip - tail, length, colour, "direction")
        for tip, tail in zip(tips, tails, strict=True)
        if tip != tail
    ]


def equilibrium_dot(centre: complex, point: Equilibrium, appearance: Appearance) -> Dot:
    """An equilibrium's dot: filled if stable, half filled if marginal, or else hollow."""
    theme = appearance.theme
    fill = _FILL_BY_STABILITY.get(point.stability, 0.0)
    colour = theme.line if point.kind == NEGATIVE else theme.ink
    return Dot(centre, appearance.dot_radius, colour, theme.paper, fill, name=f"{point.kind} point")
