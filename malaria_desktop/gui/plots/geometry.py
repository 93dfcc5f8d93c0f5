"""Curves in pixels. A point is the complex number x + iy, which keeps the arithmetic short and fast."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import QRectF

from malaria_desktop.model.scene import Span
from malaria_desktop.numerics.arrays import Array

# A chord over an arc of length L that turns by A strays at most L A / 4 from it: here under half a pixel.
_CHORD_LENGTH, _CHORD_TURN = 24.0, 0.055
_FAR = 1e7


@dataclass(frozen=True)
class Viewport:
    """Maps data into `area`. On a log axis the span holds powers of ten."""

    area: QRectF
    x_span: Span
    y_span: Span
    x_log: bool = False
    y_log: bool = False

    def x(self, values: Any) -> Any:
        return self.area.left() + self.area.width() * _fraction(values, self.x_span, self.x_log)

    def y(self, values: Any) -> Any:
        return self.area.bottom() - self.area.height() * _fraction(values, self.y_span, self.y_log)

    def points(self, x: Any, y: Any) -> Any:
        return self.x(x) + 1j * self.y(y)

    def data(self, point: Any) -> tuple[Any, Any]:
        x = self.x_span[0] + (point.real - self.area.left()) / self.area.width() * (
            self.x_span[1] - self.x_span[0]
        )
        y = self.y_span[0] + (self.area.bottom() - point.imag) / self.area.height() * (
            self.y_span[1] - self.y_span[0]
        )
        return 10**x if self.x_log else x, 10**y if self.y_log else y

    def holds(self, point: Any, margin: float = 1.0) -> Any:
        centre = self.area.center()
        across = abs(point.real - centre.x()) <= self.area.width() / 2 + margin
        return across & (abs(point.imag - centre.y()) <= self.area.height() / 2 + margin)

    def curve(self, x: Array, y: Array) -> Array:
        """As few points as draw the curve to within half a pixel."""
        points = self.points(x, y)
        finite = np.isfinite(points)
        return simplify(points if finite.all() else points[finite])

    def series(self, times: Array, values: Array) -> Array:
        """Like `curve`, for sorted `times`: what is out of view is dropped, and a crowd keeps only its outline."""
        first, last = np.searchsorted(times, self.x_span)
        times, values = (array[max(first - 1, 0) : last + 1] for array in (times, values))
        if len(times) > 8 * self.area.width():
            starts = np.flatnonzero(np.diff(np.floor(4 * self.x(times)), prepend=-np.inf))
            ends = np.append(starts[1:], len(times)) - 1
            low, high = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
            rising = values[ends] >= values[starts]
            times = np.column_stack([times[starts], times[ends]]).ravel()
            values = np.column_stack(
                [np.where(rising, low, high), np.where(rising, high, low)]
            ).ravel()
        return self.curve(times, values)


def _fraction(values: Any, span: Span, log: bool) -> Any:
    if log:
        # Zero has no logarithm; its curve simply leaves through the bottom of the plot.
        values = np.log10(np.maximum(values, 1e-300))
    fraction = (values - span[0]) / (span[1] - span[0])
    # NumPy takes many times longer over a single number.
    return (
        min(max(fraction, -_FAR), _FAR)
        if isinstance(fraction, float)
        else np.minimum(np.maximum(fraction, -_FAR), _FAR)
    )


def simplify(points: Array) -> Array:
    if len(points) < 3:
        return points
    steps = points[1:] - points[:-1]
    lengths = np.abs(steps)
    if lengths.min() < 0.01:
        # Where a run has come to rest, rounding noise would count as turning.
        cells = np.rint((32 * points).view(float)).view(complex)
        moved = np.concatenate(([True], cells[1:-1] != cells[:-2], [True]))
        points = points[moved]
        steps = points[1:] - points[:-1]
        lengths = np.abs(steps)
    bends = steps[1:] * steps[:-1].conj()
    # The tangent of a small turn is all but the turn itself, and far quicker to find. It errs on the safe side.
    turns = np.abs(bends.imag) / np.maximum(bends.real, np.abs(bends.imag) + 1e-300) + (
        bends.real < 0
    )
    marks = np.zeros(len(points) - 1)
    marks[1:] = np.floor(turns.cumsum() / _CHORD_TURN) + np.floor(
        lengths[:-1].cumsum() / _CHORD_LENGTH
    )
    keep = np.ones(len(points), bool)
    keep[1:-1] = (marks[1:] != marks[:-1]) | (lengths[1:] > _CHORD_LENGTH / 4)
    points = points[keep]
    # Along a level stretch, the ends of segments would overlap and show as beads.
    rows = np.rint(8 * points.imag)
    flat = (rows[1:] == rows[:-1]) & (points.real[1:] > points.real[:-1])
    return (
        points[np.concatenate(([True], ~(flat[1:] & flat[:-1]), [True]))]
        if len(points) > 2
        else points
    )


def distances(points: Array) -> Array:
    return np.concatenate(([0.0], np.abs(points[1:] - points[:-1]).cumsum()))


def resample_evenly(points: Array, count: int = 90) -> Array:
    """Points at equal distances along a path, whose own may be far apart where it runs straight."""
    along = distances(points)
    return (
        np.interp(np.arange(count) * (along[-1] / (count - 1)), along, points)
        if len(points)
        else points
    )


def segments_of(points: Array) -> Array:
    return np.array([points[:-1], points[1:]]).T


def visible(segments: Array, area: QRectF) -> Array:
    """The parts of `segments`, of shape (count, 2), that lie in or near `area` (Liang and Barsky's clipping)."""
    left, top, right, bottom = (
        area.left() - 20,
        area.top() - 20,
        area.right() + 20,
        area.bottom() + 20,
    )
    x, y = segments.real, segments.imag
    if not segments.size or (
        x.min() >= left and x.max() <= right and y.min() >= top and y.max() <= bottom
    ):
        return segments
    start, step = segments[:, 0], segments[:, 1] - segments[:, 0]
    enter, leave = np.zeros(len(segments)), np.ones(len(segments))
    for origin, speed, low, high in (
        (start.real, step.real, left, right),
        (start.imag, step.imag, top, bottom),
    ):
        crossings = np.array([low - origin, high - origin]) / np.where(
            np.abs(speed) < 1e-12, 1e-12, speed
        )
        enter, leave = (
            np.maximum(enter, crossings.min(axis=0)),
            np.minimum(leave, crossings.max(axis=0)),
        )
    return np.column_stack([start + enter * step, start + leave * step])[enter < leave]


def dashes(segments: Array, dash: float, gap: float) -> Array:
    """Cut segments that follow one another into dashes. Qt's dashed pens are many times slower."""
    if not len(segments):
        return segments
    steps = segments[:, 1] - segments[:, 0]
    if len(segments) == 1 and (length := abs(steps[0])):
        along = np.minimum(np.add.outer(np.arange(0, length, dash + gap), (0, dash)), length)
        return segments[0, 0] + along * (steps[0] / length)
    ends = np.abs(steps).cumsum()
    cuts = np.union1d(np.add.outer(np.arange(0, ends[-1], dash + gap), [0, dash]), ends)
    cuts = cuts[cuts <= ends[-1]]
    middles = (cuts[:-1] + cuts[1:]) / 2
    inked = middles % (dash + gap) < dash
    owner = np.searchsorted(ends, middles[inked])
    back = ends[owner, None] - segments_of(cuts)[inked]
    return segments[owner, 1:] - back * np.exp(1j * np.angle(steps[owner]))[:, None]
