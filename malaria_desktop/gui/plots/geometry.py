"""Curves in pixels: mapping data onto the screen, and thinning, clipping and dashing the result.

A point is the complex number x + iy, which keeps the arithmetic short and fast. A path is a complex
array of shape (points,), and separate segments are one of shape (count, 2).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QTransform

from malaria_desktop.model.scene import Span
from malaria_desktop.numerics.arrays import Array

# One chord replaces an arc of L pixels that turns by A radians, while L / _CHORD_LENGTH +
# A / _CHORD_TURN is at most 1. It strays at most L A / 4 from the arc: here under half a pixel.
_CHORD_LENGTH = 96.0
_CHORD_TURN = 0.055
# A step of more pixels than this starts a chord, or it could make one too long.
_LONG_STEP = 12.0
# Positions are clamped to this many spans from the axis's start, so that infinity can be drawn.
_MAX_SPANS = 1e7
# The shortest and longest axes whose values the ViewBox gets as they are.
_MIN_UNSCALED_SPAN = 1e-3
_MAX_UNSCALED_SPAN = 1e5
# It stands in for zero in a logarithm or a divisor.
_TINY = 1e-300
# A series with more points per pixel than this is reduced to its extremes in narrow bins.
_MAX_POINTS_PER_PIXEL = 8
_BINS_PER_PIXEL = 4
# Neighbours in the same cell of a grid this fine are merged.
_MERGE_CELLS_PER_PIXEL = 32
# A segment is level if its ends round to the same row, with this many rows to a pixel.
_LEVEL_ROWS_PER_PIXEL = 8
# Segments are clipped this many pixels outside the area, which keeps their cut ends out of sight.
_CLIP_MARGIN = 20
# A segment's extent along an axis is taken as at least this, to avoid dividing by zero.
_MIN_EXTENT = 1e-12


@dataclass(frozen=True)
class Viewport:
    """The map between data and the pixels of `area`.

    On a log axis the span holds logarithms to base 10, but values are passed as they are.
    Coordinates may be single numbers or arrays.
    """

    area: QRectF
    x_span: Span
    y_span: Span
    x_log: bool = False
    y_log: bool = False
    scales: tuple[float, float] = (1.0, 1.0)
    """What a unit of the ViewBox's coordinates stands for along x and y: see `view_scale`."""

    @property
    def view_spans(self) -> tuple[Span, Span]:
        """The two spans in the ViewBox's coordinates."""
        (left, right), (bottom, top), (x_scale, y_scale) = self.x_span, self.y_span, self.scales
        return (left / x_scale, right / x_scale), (bottom / y_scale, top / y_scale)

    def to_view(self, point: Any) -> tuple[Any, Any]:
        """A pixel's (x, y) in the ViewBox's coordinates."""
        area = self.area
        (left, right), (bottom, top) = self.view_spans
        x = left + (point.real - area.left()) * ((right - left) / area.width())
        y = bottom + (area.bottom() - point.imag) * ((top - bottom) / area.height())
        return x, y

    def transform_to_view(self) -> QTransform:
        """The same map as `to_view`, for Qt."""
        (left, right), (bottom, top) = self.view_spans
        x_scale, y_scale = (right - left) / self.area.width(), (bottom - top) / self.area.height()
        return QTransform(x_scale, 0, 0, y_scale, *self.to_view(0j))

    def x(self, values: Any) -> Any:
        """The horizontal pixel positions of `values`."""
        return self.area.left() + self.area.width() * _fraction(values, self.x_span, self.x_log)

    def y(self, values: Any) -> Any:
        """The vertical pixel positions of `values`."""
        return self.area.bottom() - self.area.height() * _fraction(values, self.y_span, self.y_log)

    def points(self, x: Any, y: Any) -> Any:
        """The pixels, as complex numbers, of the data points (x, y)."""
        return self.x(x) + 1j * self.y(y)

    def data(self, point: Any) -> tuple[Any, Any]:
        """The data (x, y) at a pixel: the inverse of `points`."""
        x, y = self.to_view(point)
        x, y = x * self.scales[0], y * self.scales[1]
        return 10**x if self.x_log else x, 10**y if self.y_log else y

    def contains(self, point: Any, margin: float = 1.0) -> Any:
        """Whether a pixel is inside the area, or within `margin` pixels of it."""
        centre = self.area.center()
        within_x = abs(point.real - centre.x()) <= self.area.width() / 2 + margin
        within_y = abs(point.imag - centre.y()) <= self.area.height() / 2 + margin
        return within_x & within_y

    def curve(self, x: Array, y: Array) -> Array:
        """The path through the data, thinned to within half a pixel. NaNs are skipped."""
        points = self.points(x, y)
        finite = np.isfinite(points)
        return simplify(points if finite.all() else points[finite])

    def series(self, times: Array, values: Array) -> Array:
        """Like `curve`, but faster for increasing `times`.

        Times out of view are dropped, and very dense points are reduced to their envelope.
        """
        return self.several_series(times, [values])[0]

    def several_series(self, times: Array, rows: Sequence[Array]) -> list[Array]:
        """`series` for each of `rows`, which is faster than one at a time."""
        first, last = times.searchsorted(self.x_span)
        in_view = slice(max(first - 1, 0), last + 1)
        times, rows = times[in_view], [values[in_view] for values in rows]
        if len(times) > _MAX_POINTS_PER_PIXEL * self.area.width():
            return [self.curve(*self._envelope(times, values)) for values in rows]
        x, y = self.x(times), self.y(np.array(rows))
        if len(times) < 3 or np.isnan(y).any():
            return [self.curve(times, values) for values in rows]
        return [
            _merge_level_segments(x[kept] + 1j * heights[kept])
            for heights, kept in zip(y, _chord_ends(x, y), strict=True)
        ]

    def _envelope(self, times: Array, values: Array) -> tuple[Array, Array]:
        """Two points for each bin of time: its lowest and highest value, in the bin's direction."""
        bins = np.floor(_BINS_PER_PIXEL * self.x(times))
        starts = np.flatnonzero(np.diff(bins, prepend=-np.inf))
        ends = np.append(starts[1:], len(times)) - 1
        low, high = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
        rising = values[ends] >= values[starts]
        time_pairs = np.column_stack([times[starts], times[ends]])
        value_pairs = np.column_stack([np.where(rising, low, high), np.where(rising, high, low)])
        return time_pairs.ravel(), value_pairs.ravel()


def view_scale(span: Span) -> float:
    """The power of ten by which values on an axis are divided for the ViewBox. It is usually 1.

    Qt takes numbers below 1e-12 in a transform for zero, which would lose an extreme axis.
    """
    length = span[1] - span[0]
    is_ordinary = _MIN_UNSCALED_SPAN <= length <= _MAX_UNSCALED_SPAN
    return 1.0 if is_ordinary else 10.0 ** math.floor(math.log10(length))


def _fraction(values: Any, span: Span, log: bool) -> Any:
    """How far along `span` the values lie: 0 at its start, and 1 at its end."""
    if log:
        # Zero has no logarithm; its curve simply leaves through the bottom of the plot.
        values = np.log10(np.maximum(values, _TINY))
    fraction = (values - span[0]) / (span[1] - span[0])
    if isinstance(fraction, float):
        # NumPy takes many times longer over a single number.
        return min(max(fraction, -_MAX_SPANS), _MAX_SPANS)
    return np.minimum(np.maximum(fraction, -_MAX_SPANS), _MAX_SPANS)


def clamp_to(area: QRectF, point: complex) -> complex:
    """The point of `area` that is nearest to `point`."""
    x = min(max(point.real, area.left()), area.right())
    y = min(max(point.imag, area.top()), area.bottom())
    return complex(x, y)


def simplify(points: Array) -> Array:
    """Thin a path, keeping its ends, so that it moves by less than half a pixel."""
    if len(points) < 3:
        return points
    # Where a run has come to rest, rounding noise would count as turning.
    cells = np.rint((_MERGE_CELLS_PER_PIXEL * points).view(float)).view(complex)
    points = points[np.concatenate(([True], cells[1:-1] != cells[:-2], [True]))]
    return _merge_level_segments(points[_chord_ends(points.real, points.imag)])


def _chord_ends(x: Array, y: Array) -> Array:
    """Which points to keep of the paths that run along the last axis, as a mask shaped like `y`."""
    across, up = x[1:] - x[:-1], y[..., 1:] - y[..., :-1]
    lengths = np.sqrt(across * across + up * up) + _TINY
    cosines, sines = across / lengths, up / lengths
    # The distance between two unit vectors is nearly their angle, and is far quicker to find.
    turns = np.sqrt(
        (cosines[..., 1:] - cosines[..., :-1]) ** 2 + (sines[..., 1:] - sines[..., :-1]) ** 2
    )
    # Steps with the same number are replaced by one chord.
    chord_numbers = np.zeros(lengths.shape)
    shares = turns * (1 / _CHORD_TURN) + lengths[..., :-1] * (1 / _CHORD_LENGTH)
    chord_numbers[..., 1:] = np.floor(shares.cumsum(-1))
    is_long = lengths[..., 1:] > _LONG_STEP
    kept = np.ones(y.shape, bool)
    kept[..., 1:-1] = (chord_numbers[..., 1:] != chord_numbers[..., :-1]) | is_long
    return kept


def _merge_level_segments(points: Array) -> Array:
    """Make each level stretch one segment. The ends of several would overlap and show as beads."""
    if len(points) <= 2:
        return points
    rows = np.rint(_LEVEL_ROWS_PER_PIXEL * points.imag)
    level = (rows[1:] == rows[:-1]) & (points.real[1:] > points.real[:-1])
    return points[np.concatenate(([True], ~(level[1:] & level[:-1]), [True]))]


def arc_lengths(points: Array) -> Array:
    """The distance along a path from its start to each of its points."""
    return np.concatenate(([0.0], np.abs(points[1:] - points[:-1]).cumsum()))


def resample_evenly(points: Array, count: int = 90) -> Array:
    """`count` points at equal distances along a path, whose own are sparse on straights."""
    if not len(points):
        return points
    along = arc_lengths(points)
    return np.interp(np.arange(count) * (along[-1] / (count - 1)), along, points)


def left_of(points: Array, x: float) -> Array:
    """A path that runs from left to right, as far as the pixel `x`."""
    if not len(points) or x >= points[-1].real:
        return points
    if x <= points[0].real:
        return points[:0]
    count = int(np.searchsorted(points.real, x, side="right"))
    near = points[count - 1 : count + 1]
    return np.append(points[:count], np.interp(x, near.real, near))


def segments_of(points: Array) -> Array:
    """Each pair of neighbours in `points`, of shape (count, 2)."""
    return np.array([points[:-1], points[1:]]).T


def lies_near(points: Array, area: QRectF) -> bool:
    """Whether all the points are in `area`, or too near it to need clipping."""
    centre = area.center()
    offsets = points - complex(centre.x(), centre.y())
    near_x = np.abs(offsets.real).max(initial=0) <= area.width() / 2 + _CLIP_MARGIN
    return bool(near_x and np.abs(offsets.imag).max(initial=0) <= area.height() / 2 + _CLIP_MARGIN)


def clip_segments(segments: Array, area: QRectF) -> Array:
    """The parts of `segments` that lie in or near `area`, by the Liang-Barsky algorithm.

    The ViewBox clips too, but only after a far-flung line has been cut into dashes or exported.
    """
    if lies_near(segments, area):
        return segments
    left, right = area.left() - _CLIP_MARGIN, area.right() + _CLIP_MARGIN
    top, bottom = area.top() - _CLIP_MARGIN, area.bottom() + _CLIP_MARGIN
    start = segments[:, 0]
    step = segments[:, 1] - start
    # The fractions of each segment's length at which it enters and leaves the area.
    enter, leave = np.zeros(len(segments)), np.ones(len(segments))
    for origin, extent, low, high in (
        (start.real, step.real, left, right),
        (start.imag, step.imag, top, bottom),
    ):
        divisor = np.where(np.abs(extent) < _MIN_EXTENT, _MIN_EXTENT, extent)
        crossings = np.array([low - origin, high - origin]) / divisor
        enter = np.maximum(enter, crossings.min(axis=0))
        leave = np.minimum(leave, crossings.max(axis=0))
    return np.column_stack([start + enter * step, start + leave * step])[enter < leave]


def cut_into_dashes(segments: Array, dash: float, gap: float) -> Array:
    """Cut consecutive segments into dashes, since a dashed pen would restart at each segment.

    `dash` and `gap` are in pixels. The pattern runs on from one segment into the next.
    """
    if not len(segments):
        return segments
    period = dash + gap
    steps = segments[:, 1] - segments[:, 0]
    # Cut the whole length wherever a dash or a segment ends, and keep the pieces inside dashes.
    ends = np.abs(steps).cumsum()
    cuts = np.union1d(np.add.outer(np.arange(0, ends[-1], period), [0, dash]), ends)
    cuts = cuts[cuts <= ends[-1]]
    middles = (cuts[:-1] + cuts[1:]) / 2
    in_dash = middles % period < dash
    # Each piece is measured back from the end of the segment that it lies on.
    which = np.searchsorted(ends, middles[in_dash])
    before_end = ends[which, None] - segments_of(cuts)[in_dash]
    directions = np.exp(1j * np.angle(steps[which]))
    return segments[which, 1:] - before_end * directions[:, None]
