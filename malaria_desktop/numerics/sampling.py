"""The times at which a run is sampled, for a table or for drawing."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.switching.schedule import (
    needs_schedule,
    resolving_times,
    switching_times,
)

MAX_ROWS = 1_000_001
# The default step of a table gives from 10^2 to 10^5 intervals.
_MIN_INTERVALS_EXPONENT = 2
_MAX_INTERVALS_EXPONENT = 5
# The step that an error suggests is this much too long, so that it still works once rounded.
_SUGGESTED_STEP_FACTOR = 1.001
# A multiple of the step within this relative distance of the end is the end, and no extra row.
_END_TOLERANCE = 1e-12
# A table's times keep this many digits after the first digit of the last time.
_TIME_DIGITS = 14

# The even grid for drawing is as fine as these three ask, up to _MAX_INTERVALS.
_MIN_INTERVALS = 1000
_MAX_SPACING = 2
_INTERVALS_PER_PERIOD = 60
_MAX_INTERVALS = 200_000
# States can change fast after the start or a breakpoint, so a cluster of samples follows each.
# Their delays grow geometrically from the first to the last, in spacings of the even grid.
_CLUSTER_SAMPLES = 90
_CLUSTER_FIRST_DELAY = 1e-3
_CLUSTER_LAST_DELAY = 12
# A sample at this relative distance from a switch makes a jump look vertical.
_JUST_BESIDE = 1e-9
# Each gap between a pulse's switching or stopping times is drawn in this many parts.
_PULSE_PARTS = 8
_CACHED_GRIDS = 8


def table_times(until: float, step: float | None = None) -> Array:
    """The times of a table's rows: 0, step, 2 step, ..., until.

    The default step is 1, or else the nearest power of ten that gives from 100 to 100,000 rows.
    """
    if step is None:
        step = _default_step(until)
    if not 0 < step < math.inf:
        raise InputError(Message("the step must be more than 0."))
    if until / step > MAX_ROWS - 1:
        message = Message(
            "that would be more than a million rows; use a step of at least {step}.",
            step=_SUGGESTED_STEP_FACTOR * until / (MAX_ROWS - 1),
        )
        raise InputError(message)
    times = np.arange(math.ceil(until / step * (1 - _END_TOLERANCE))) * step
    # Rounding makes the fourth row of step 0.1 read 0.3, not 0.30000000000000004.
    decimals = _TIME_DIGITS - math.floor(math.log10(until))
    return np.append(times.round(decimals), until)


def _default_step(until: float) -> float:
    magnitude = math.log10(until)
    largest_exponent = math.floor(magnitude - _MIN_INTERVALS_EXPONENT)
    smallest_exponent = math.ceil(magnitude - _MAX_INTERVALS_EXPONENT)
    return 10.0 ** min(largest_exponent, max(0, smallest_exponent))


def drawing_times(scenario: Scenario, draft: bool = False) -> Array:
    """Increasing times for smooth curves: an even grid, and clusters where states move fast.

    A `draft` has no samples at the switches that its solver does not look for.
    """
    until = scenario.until
    period = min(segment.shortest_period for segment in scenario.segments())
    wanted = max(_MIN_INTERVALS, until / _MAX_SPACING, _INTERVALS_PER_PERIOD * until / period)
    even, cluster, both = _grids(until, int(min(wanted, _MAX_INTERVALS)))
    switches = np.array(scenario.breakpoints)
    pulses = np.empty(0)
    if needs_schedule(scenario, draft):
        switches = np.array(switching_times(scenario))
        pulses = _pulse_times(scenario, switches, spacing=even[1])
    elif not scenario.breakpoints:
        return both.copy()
    # A drag during playback adds a breakpoint at every frame, so only those with room for a whole
    # cluster after them get one.
    isolated = switches[np.diff(switches, append=until) > cluster[-1]]
    later_clusters = np.add.outer(isolated, cluster).ravel()
    just_before = switches * (1 - _JUST_BESIDE)
    extra = np.concatenate([cluster, later_clusters, switches, just_before, pulses])
    return np.union1d(even, extra[extra < until])


def _pulse_times(scenario: Scenario, switches: Array, spacing: float) -> Array:
    """The further samples that the formulas' own switches and pulses need."""
    times = resolving_times(scenario, _PULSE_PARTS, spacing)
    if len(times) > _MAX_INTERVALS:
        times = resolving_times(scenario, 1, spacing)
    if not len(times):
        return times
    # At its own switching time, a condition such as t > 100 still has the value from before.
    just_after = np.setdiff1d(switches, scenario.breakpoints) * (1 + _JUST_BESIDE)
    # A formula may also switch just as the run ends.
    return np.concatenate([times, just_after, [scenario.until * (1 - _JUST_BESIDE)]])


@lru_cache(maxsize=_CACHED_GRIDS)
def _grids(until: float, intervals: int) -> tuple[Array, Array, Array]:
    """The even grid, the delays of a cluster's samples, and their union, in units of time."""
    delays = np.geomspace(_CLUSTER_FIRST_DELAY, _CLUSTER_LAST_DELAY, _CLUSTER_SAMPLES)
    even, cluster = np.linspace(0, until, intervals + 1), until / intervals * delays
    return even, cluster, np.union1d(even, cluster)
