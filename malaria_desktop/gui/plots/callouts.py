"""Callouts in a time plot: a dot on a curve, with its value written beside it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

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
# In text sizes: how near a click must be to a curve, and to a callout or a place that it snaps to.
_CURVE_REACH = 0.6
_SNAP_REACH = 1.0
# A dot's radius, in strokes.
_DOT_RADIUS = 1.7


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
        shown = [
            (callout, index, time)
            for callout, index, time in self._located(self.frame.display.callouts)
            if self.view.contains(self._pixel(index, time))
        ]
        if not shown:
            return []
        placer = LabelPlacer(area, appearance, [resample_evenly(curve.points) for curve in curves])
        radius = _DOT_RADIUS * appearance.line_width
        found: list[tuple[float, list[Mark]]] = []
        for callout, index, time in shown:
            centre, colour = self._pixel(index, time), self.group.series[index].colour
            text = (self._text(callout, index, time),)
            label = placer.place(text, [centre], colour, 2 * radius, _SIDES, leader=True, bold=True)
            dot = Dot(centre, radius, colour, appearance.theme.paper, name="callout")
            found.append((time, [dot, *label]))
        return found

    def toggled_at(self, pointer: complex) -> tuple[Callout, ...]:
        """The scene's callouts, without the one at `pointer`, or else with one on a curve there."""
        size = self.frame.appearance.size
        present = self.frame.display.callouts
        names = [series.name for series in self.group.series]
        places = [Callout(name, place) for place in (END, PEAK, TROUGH) for name in names]
        for callout, index, time in self._located([*present, *places]):
            if abs(self._pixel(index, time) - pointer) < _SNAP_REACH * size:
                if callout in present:
                    return tuple(each for each in present if each != callout)
                return (*present, callout)[-MAX_CALLOUTS:]
        time = float(self.view.data(pointer)[0])
        end = float(self.frame.result.run.times[-1])
        if not 0 <= time <= end:
            return present
        time = round_as_labelled(self.frame.model, time, end)
        distances = [
            abs(self._pixel(index, time).imag - pointer.imag) for index in range(len(names))
        ]
        if not min(distances) < _CURVE_REACH * size:
            return present
        return (*present, Callout(names[int(np.argmin(distances))], time))[-MAX_CALLOUTS:]

    def _located(self, callouts: Sequence[Callout]) -> list[tuple[Callout, int, float]]:
        """Those that are on this plot's curves, each with the index of its series and its time."""
        indices = {series.name: index for index, series in enumerate(self.group.series)}
        located = []
        for callout in callouts:
            index = indices.get(callout.series)
            if index is not None and (time := self._time(callout, self.values[index])) is not None:
                located.append((callout, index, time))
        return located

    def _time(self, callout: Callout, values: Array) -> float | None:
        """A callout's time, if it has one in the run. Peaks and troughs are of the part in view."""
        times = self.frame.result.run.times
        if not isinstance(callout.at, str):
            return callout.at if 0 <= callout.at <= times[-1] else None
        low, high = self.view.x_span
        (shown,) = np.nonzero((low <= times) & (times <= high) & np.isfinite(values))
        if callout.at == EQUILIBRIUM or not len(shown):
            return None
        if callout.at == END:
            return float(times[-1])
        extreme = np.argmax if callout.at == PEAK else np.argmin
        return _turning_time(times, values, int(shown[extreme(values[shown])]))

    def _value(self, index: int, time: float) -> float:
        return float(np.interp(time, self.frame.result.run.times, self.values[index]))

    def _pixel(self, index: int, time: float) -> complex:
        return complex(self.view.points(time, self._value(index, time)))

    def _text(self, callout: Callout, index: int, time: float) -> str:
        value = self.group.format_value(self._value(index, time))
        if callout.at == END:
            return value
        moment = short_time_label(self.frame.scene, time)
        return tr("{value}, {moment}").format(value=value, moment=moment)


def _turning_time(times: Array, values: Array, index: int) -> float:
    """The time of the peak or trough at sample `index`, refined by a parabola if it is smooth."""
    if 0 < index < len(times) - 1:
        before, after = np.diff(times[index - 1 : index + 2])
        rise, fall = np.diff(values[index - 1 : index + 2])
        # Samples are uneven beside a jump, which no parabola fits.
        if math.isclose(before, after, rel_tol=1e-6) and rise * fall < 0:
            return float(times[index] + after * (rise + fall) / (2 * (rise - fall)))
    return float(times[index])
