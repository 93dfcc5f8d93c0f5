"""The span of a time plot's y axis."""

import math
from collections.abc import Sequence

import numpy as np

from malaria_desktop.gui.plots.series import SeriesGroup
from malaria_desktop.gui.plots.ticks import NEGLIGIBLE, headroom, room_for_drag
from malaria_desktop.model.scene import Span
from malaria_desktop.numerics.arrays import Array

# A log axis spans at least and at most this many decades.
_MIN_LOG_DECADES = 2
_MAX_LOG_DECADES = 14
# A peak this many decades above a power of ten is rounding error, and gets no further decade.
_LOG_TOLERANCE = 1e-6
# A state that starts at zero rises through every decade at once. So the first of this many parts
# of the run does not set the bottom of a log axis.
_LOG_RUN_PARTS = 200
# An equilibrium level above this multiple of the peak would flatten the curves, and is left out.
_MAX_LEVEL_RATIO = 3


def value_span(
    group: SeriesGroup, times: Array, curves: Sequence[Array], others: Sequence[Array], log: bool
) -> Span:
    """The span that holds the group's `curves` at `times`, its nearer equilibria, and `others`."""
    finite = [values[np.isfinite(values)] for values in (*curves, *others)]
    peak = max(float(values.max(initial=0)) for values in finite)
    levels = [level for series in group.series for level, _ in series.levels]
    max_level = min(group.ceiling, _MAX_LEVEL_RATIO * peak)
    peak = max([peak, *(level for level in levels if level <= max_level)])
    if log:
        return _log_span(times, curves, peak)
    lowest = min(float(values.min(initial=0)) for values in finite)
    bottom = -headroom(-lowest) if lowest < 0 else 0.0
    return bottom, room_for_drag(peak, group.ceiling)


def _log_span(times: Array, curves: Sequence[Array], peak: float) -> Span:
    """Whole decades, from below the curves' least positive value to above `peak`."""
    top = math.ceil(math.log10(peak) - _LOG_TOLERANCE) if peak > NEGLIGIBLE else 0
    skipped = int(np.searchsorted(times, times[-1] / _LOG_RUN_PARTS))
    kept = [np.append(values[skipped:], values[0]) for values in curves]
    least = min(float(values[values > 0].min(initial=10.0**top)) for values in kept)
    bottom = min(math.floor(math.log10(least)), top - _MIN_LOG_DECADES)
    return max(bottom, top - _MAX_LOG_DECADES), top
