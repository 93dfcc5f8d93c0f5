"""The limit of a run whose rates repeat, from its state at the start of each period."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.integrate import simpson

from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.periodic_orbit import extrapolate
from malaria_desktop.numerics.outcome.final_forcing import FinalForcing
from malaria_desktop.numerics.outcome.gauges import refine_maximum
from malaria_desktop.numerics.outcome.result import NEGLIGIBLE_SHARE, Cycle, Limit
from malaria_desktop.numerics.outcome.trajectory import Stretch, Trajectory

_MAX_CYCLE_PERIODS = 12
# A state repeats if it is within this share of its scale. That is its own value, but for an
# uninfected state, which may tend to zero, at least a share of its population.
_REPEAT_TOLERANCE = 2e-6
_SCALE_FLOOR = 1e-3
# A damped oscillation can pass close to its own past. So a cycle of several periods counts only if
# no shorter one comes within this.
_MIN_VARIATION = 1e-3
# The seasons have no effect if the logarithm of the level varies by less than this.
_FLAT_AMPLITUDE = 1e-5
# A trough that may end is followed for this many periods before any are skipped, since skipping
# changes the time of the return.
_TROUGH_PERIODS = 150

# When the work runs out, the later half of the periods is judged, if it has at least this many.
_MIN_JUDGED_PERIODS = 20
# The infection lasts if the highest level in the last part is at least this share of that in the
# part before. It is less for an irregular run, whose peaks differ by chance.
_LASTING_SHARE = 0.98
_IRREGULAR_LASTING_SHARE = 0.5
# A run is irregular if it never comes this close to repeating, and is coming no closer.
_IRREGULAR_DISTANCE = 0.05
_CLOSER_SHARE = 0.7


@dataclass(frozen=True, eq=False)
class _Period:
    """One period of a run. The arrays, of shape (states,), are at its end."""

    states: Array
    log_states: Array
    sizes: Array
    scales: Array
    """What a change in each state is measured against."""
    is_trace: Array
    """Whether a state is infected and has been negligible throughout."""
    log_low: float
    log_high: float
    mean: float


def periodic_rates_limit(
    trajectory: Trajectory, forcing: FinalForcing, may_return: bool
) -> Limit | None:
    """Follow the run to its limit. None if that is not clear when the work runs out.

    `may_return` is False if a trace of infection is known not to grow in the end.
    """
    length = forcing.period or math.inf
    number = math.ceil(trajectory.time / length)
    trajectory.advance_to(number * length)
    periods: list[_Period] = []
    # The periods since the last skip.
    recent: list[_Period] = []
    largest_sizes = np.zeros(len(trajectory.point.values))
    while not trajectory.exhausted:
        number += 1
        stretches = trajectory.advance_to(number * length)
        largest_sizes = np.maximum(largest_sizes, stretches[-1].sizes[:, -1])
        periods.append(_summarise(trajectory, stretches, largest_sizes))
        recent.append(periods[-1])
        if count := _cycle_length(trajectory, recent):
            return _repeating_limit(trajectory, recent[-count:])
        is_trough = periods[-1].log_high < math.log(NEGLIGIBLE_SHARE)
        must_wait = is_trough and may_return and len(periods) < _TROUGH_PERIODS
        if forcing.exact and not must_wait and _skip_ahead(trajectory, recent):
            recent = []
    return _unrepeated_limit(trajectory, periods, forcing.exact, may_return)


def _summarise(trajectory: Trajectory, stretches: list[Stretch], largest_sizes: Array) -> _Period:
    last = stretches[-1]
    gauges = trajectory.gauges
    infected = np.array([state.infected for state in trajectory.scenario.model.states])
    sizes = last.sizes[:, -1]
    reference = np.where(gauges.in_host & gauges.is_share, sizes, largest_sizes)
    highest = np.max([each.states.max(axis=1) for each in stretches], axis=0)
    is_trace = infected & (highest <= NEGLIGIBLE_SHARE * reference)
    states = last.states[:, -1]
    scales = np.where(infected, states, np.maximum(states, _SCALE_FLOOR * reference))
    area = sum(simpson(np.exp(each.log_level), x=each.times) for each in stretches)
    return _Period(
        states,
        last.log_states[:, -1],
        np.where(sizes > 0, sizes, 1.0),
        np.where(scales > 0, scales, 1.0),
        is_trace,
        log_low=-max(_highest(each.times, -each.log_level) for each in stretches),
        log_high=max(_highest(each.times, each.log_level) for each in stretches),
        mean=float(area / (last.times[-1] - stretches[0].times[0])),
    )


def _highest(times: Array, values: Array) -> float:
    return refine_maximum(times, values, int(values.argmax()))[1]


def _distance(trajectory: Trajectory, periods: list[_Period], count: int) -> float:
    """How far the last period is from repeating the one `count` before it.

    A population that changes by a steady factor repeats if its shares do. A trace of infection
    repeats unless it grows.
    """
    last, earlier = periods[-1], periods[-1 - count]
    with np.errstate(invalid="ignore"):
        trace_growth = np.nan_to_num(last.log_states - earlier.log_states)
    dynamic = trajectory.gauges.dynamic

    def distance(growth: float | Array) -> float:
        changes = np.abs(last.states - growth * earlier.states) / last.scales
        return float(np.where(last.is_trace, trace_growth - np.log(growth), changes)[dynamic].max())

    if len(periods) <= 2 * count:
        return distance(1.0)
    growth = last.sizes / earlier.sizes
    unsteadiness = np.abs(np.log(growth * periods[-1 - 2 * count].sizes / earlier.sizes)).max()
    # While the population changes, so may the rate at which a trace of infection falls.
    with np.errstate(invalid="ignore"):
        earlier_growth = np.nan_to_num(earlier.log_states - periods[-1 - 2 * count].log_states)
    quickening = (trace_growth - earlier_growth)[last.is_trace].max(initial=0)
    return min(distance(1.0), max(distance(growth), unsteadiness, quickening))


def _cycle_length(trajectory: Trajectory, periods: list[_Period]) -> int | None:
    """The fewest periods after which the run repeats, if it does."""
    for count in range(1, min(_MAX_CYCLE_PERIODS + 1, len(periods))):
        distance = _distance(trajectory, periods, count)
        if distance < _MIN_VARIATION:
            return count if distance < _REPEAT_TOLERANCE else None
    return None


def _repeating_limit(trajectory: Trajectory, cycle: list[_Period]) -> Limit:
    log_low = min(period.log_low for period in cycle)
    log_high = max(period.log_high for period in cycle)
    # A trace counts as repeating while it falls.
    is_trace = cycle[-1].is_trace[trajectory.gauges.counted].all()
    if is_trace or log_high < math.log(NEGLIGIBLE_SHARE):
        return Limit(0.0)
    mean = float(np.mean([period.mean for period in cycle]))
    if log_high - log_low < _FLAT_AMPLITUDE:
        return Limit(mean)
    oscillation = Cycle(math.exp(log_low), math.exp(log_high), forced=True, periods=len(cycle))
    return Limit(mean, oscillation, trajectory.point.true_values(trajectory.scenario.model))


def _skip_ahead(trajectory: Trajectory, periods: list[_Period]) -> bool:
    """Move the run further along a slow and steady approach, if it is on one."""
    last = periods[-1]
    moved = trajectory.gauges.dynamic & ~last.is_trace
    point = trajectory.point
    # With a depth, the infected values are not the true ones.
    if point.depth and not last.is_trace[trajectory.scenario.model.infected].all():
        return False
    ahead = extrapolate([period.states[moved] for period in periods[-4:]], last.scales[moved])
    if ahead is None:
        return False
    values = point.values.copy()
    values[moved] = ahead
    trajectory.point = replace(point, values=values)
    return True


def _unrepeated_limit(
    trajectory: Trajectory, periods: list[_Period], exact: bool, may_return: bool
) -> Limit | None:
    """What can still be said of a run that has not repeated when the work runs out."""
    judged = periods[len(periods) // 2 :]
    if len(judged) < _MIN_JUDGED_PERIODS:
        return None
    half = len(judged) // 2
    before, after = (max(each.log_high for each in part) for part in (judged[:half], judged[half:]))
    if max(before, after) < math.log(NEGLIGIBLE_SHARE):
        return None if exact or after > before else _ending(judged)
    earlier, later = (
        min(_distance(trajectory, part, count) for count in range(1, _MAX_CYCLE_PERIODS + 1))
        for part in (periods[: -len(judged)], periods)
    )
    highs = np.array([period.log_high for period in judged])
    turns = int(np.count_nonzero(np.diff(np.sign(np.diff(highs)))))
    is_erratic = turns > len(judged) / _MAX_CYCLE_PERIODS
    irregular = is_erratic and later > _IRREGULAR_DISTANCE and later > _CLOSER_SHARE * earlier
    share = _IRREGULAR_LASTING_SHARE if irregular else _LASTING_SHARE
    if after < before + math.log(share) or min(before, after) < math.log(NEGLIGIBLE_SHARE):
        return None
    # Below the threshold, a slow fall may be the beginning of the end.
    if after < before and not (may_return or is_erratic):
        return None
    low = math.exp(min(period.log_low for period in judged))
    mean = float(np.mean([period.mean for period in judged]))
    return Limit(mean, Cycle(low, math.exp(max(before, after)), forced=True, irregular=irregular))


def _ending(periods: list[_Period]) -> Limit | None:
    """The end of the infection, if a trace of it falls no slower in later periods than earlier."""
    first, middle, last = (periods[index].log_high for index in (0, len(periods) // 2, -1))
    falls_steadily = last - middle < _CLOSER_SHARE * (middle - first) < 0
    return Limit(0.0) if falls_steadily else None
