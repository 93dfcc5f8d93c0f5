"""Callouts in a time plot: a dot on a curve, with its value written beside it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.geometry import Viewport, resample_evenly
from malaria_desktop.gui.plots.labels import LabelPlacer
from malaria_desktop.gui.plots.marks import Curve, Dot, Mark
from malaria_desktop.gui.plots.series import SeriesGroup
from malaria_desktop.gui.plots.time_axis import round_as_labelled, short_time_label
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.model.language import tr
from malaria_desktop.model.scene import (
    END,
    EQUILIBRIUM,
    MAX_CALLOUTS,
    PEAK,
    TROUGH,
    Callout,
)
from malaria_desktop.numerics.arrays import Array

# The sides of its dot that a callout may take, in order of preference.
_SIDES = np.array([1 - 1j, -1 - 1j, -1j, 1 + 1j, -1 + 1j, 1j, 1, -1])
# In text sizes: how near a click must be to a callout, or to a place for one.
_REACH = 0.8
# A dot's radius, in strokes.
_DOT_RADIUS = 1.7


class _Point(NamedTuple):
    """Where a callout stands, on the series with the number `series`."""

    callout: Callout
    series: int
    time: float
    value: float


@dataclass(frozen=True, eq=False)
class Callouts:
    """The callouts of one time plot. `values` holds those of each of the group's series."""

    frame: Frame
    group: SeriesGroup
    values: Sequence[Array]
    view: Viewport

    def marks(self, area: QRectF, curves: Sequence[Curve]) -> list[tuple[float, list[Mark]]]:
        """Each callout's time, and its marks, which are within `area` and clear of `curves`."""
        appearance = self.frame.appearance
        points = self._points(self.frame.display.callouts)
        shown = [point for point in points if self.view.contains(self._pixel(point))]
        if not shown:
            return []
        placer = LabelPlacer(area, appearance, [resample_evenly(curve.points) for curve in curves])
        radius = _DOT_RADIUS * appearance.line_width
        found: list[tuple[float, list[Mark]]] = []
        for point in shown:
            centre, colour = self._pixel(point), self.group.series[point.series].colour
            text = (self._text(point),)
            label = placer.place(text, [centre], colour, 2 * radius, _SIDES, leader=True, bold=True)
            dot = Dot(centre, radius, colour, appearance.theme.paper, name="callout")
            found.append((point.time, [dot, *label]))
        return found

    def toggled_at(self, pointer: complex) -> tuple[Callout, ...]:
        """The scene's callouts, without the one at `pointer`, or else with one on a curve there."""
        present = self.frame.display.callouts
        names = [series.name for series in self.group.series]
        end = float(self.frame.result.run.times[-1])
        time = round_as_labelled(self.frame.model, max(self.view.data(pointer)[0], 0.0), end)
        for candidates in (
            present,
            [Callout(name, place) for place in (END, PEAK, TROUGH) for name in names],
            [Callout(name, float(time)) for name in names],
        ):
            points = self._points(candidates)
            distances = [abs(self._pixel(point) - pointer) for point in points]
            if min(distances, default=math.inf) < _REACH * self.frame.appearance.size:
                callout = points[distances.index(min(distances))].callout
                if callout in present:
                    return tuple(each for each in present if each != callout)
                return (*present, callout)[-MAX_CALLOUTS:]
        return present

    def _points(self, callouts: Sequence[Callout]) -> list[_Point]:
        """Those of `callouts` that have a place on this plot's curves."""
        numbers = {series.name: number for number, series in enumerate(self.group.series)}
        points = []
        for callout in callouts:
            number = numbers.get(callout.series)
            if number is not None and (place := self._place(callout.at, self.values[number])):
                points.append(_Point(callout, number, *place))
        return [point for point in points if math.isfinite(point.value)]

    def _place(self, at: str | float, values: Array) -> tuple[float, float] | None:
        """A callout's time and value, if it has any. Peaks and troughs are of the part in view."""
        times = self.frame.result.run.times
        if at == END:
            at = float(times[-1])
        if not isinstance(at, str):
            return (at, float(np.interp(at, times, values))) if 0 <= at <= times[-1] else None
        low, high = self.view.x_span
        (shown,) = np.nonzero((low <= times) & (times <= high) & np.isfinite(values))
        if at == EQUILIBRIUM or not len(shown):
            return None
        extreme = np.argmax if at == PEAK else np.argmin
        return _turning_point(times, values, int(shown[extreme(values[shown])]))

    def _pixel(self, point: _Point) -> complex:
        return complex(self.view.points(point.time, point.value))

    def _text(self, point: _Point) -> str:
        value = self.group.format_value(point.value)
        if point.callout.at == END:
            return value
        moment = short_time_label(self.frame.scene, point.time)
        return tr("{value}, {moment}").format(value=value, moment=moment)


def _turning_point(times: Array, values: Array, index: int) -> tuple[float, float]:
    """The time and value of the peak or trough at sample `index`, refined by a parabola."""
    time, value = float(times[index]), float(values[index])
    if not 0 < index < len(times) - 1:
        return time, value
    before, after = np.diff(times[index - 1 : index + 2]).tolist()
    rise, fall = np.diff(values[index - 1 : index + 2]).tolist()
    # No parabola fits a jump, beside which samples are uneven, or a trough of many decades.
    is_smooth = math.isclose(before, after, rel_tol=1e-6) and abs(rise - fall) < abs(value)
    if not (is_smooth and rise * fall < 0):
        return time, value
    shift = (rise + fall) / (2 * (rise - fall))
    return time + shift * after, value + shift * (rise + fall) / 4
