"""The limit of a run whose rates repeat, from its state at the start of each period."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.integrate import simpson

from malaria_desktop.numerics.analysis import Analysis
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.periodic_orbit import EXTRAPOLATION_STATES, extrapolate
from malaria_desktop.numerics.outcome.final_forcing import FinalForcing
from malaria_desktop.numerics.outcome.maxima import local_maxima, refine_maximum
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
# The seasonal R0 is good to about this. If it is not above 1, an infection ends once it is below
# this level, and the other states change by less than this share in a period.
_THRESHOLD_TOLERANCE = 1e-7
_RARE_LEVEL = 1e-5
_NEARLY_SETTLED = 1e-4

# When the work runs out, the later half of the periods is judged, if it has at least this many.
_MIN_JUDGED_PERIODS = 20
# A run is irregular if it is this far from repeating, and has this many waves of several periods.
_IRREGULAR_DISTANCE = 0.05
_MIN_WAVES = 4
# The infection lasts if the highest level in the last part is at least this share of that in the
# part before. It is less for an irregular run, whose peaks differ by chance.
_LASTING_SHARE = 0.98
_IRREGULAR_LASTING_SHARE = 0.5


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
    trajectory: Trajectory, forcing: FinalForcing, analysis: Analysis | None
) -> Limit | None:
    """Follow the run to its limit. None if that is not clear when the work runs out.

    `analysis` is that of the final rates, if there is one. It only shortens the wait.
    """
    threshold = analysis.threshold if analysis else math.nan
    may_return = not threshold < 1 + _THRESHOLD_TOLERANCE
    invades = bool(analysis and analysis.endemic and threshold > 1)
    must_persist = False
    # The number of periods for which infection has been negligible.
    trough = 0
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
        if not may_return and _is_ending(trajectory, recent):
            return Limit(0.0)
        # Then any trace of infection grows again, so it cannot end.
        must_persist = invades and bool(trajectory.point.values[trajectory.gauges.carriers].all())
        trough = trough + 1 if periods[-1].log_high < math.log(NEGLIGIBLE_SHARE) else 0
        must_wait = trough and may_return and (must_persist or trough < _TROUGH_PERIODS)
        if (
            forcing.exact
            and trajectory.can_skip
            and not must_wait
            and _skip_ahead(trajectory, recent)
        ):
            recent = []
    return _unrepeated_limit(trajectory, periods, may_return, must_persist)


def _summarise(trajectory: Trajectory, stretches: list[Stretch], largest_sizes: Array) -> _Period:
    last = stretches[-1]
    gauges = trajectory.gauges
    infected = gauges.is_carrier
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

    A population that changes by a steady factor repeats if its shares do. An infected state that
    stays a trace throughout repeats unless it grows.
    """
    last, earlier = periods[-1], periods[-1 - count]
    with np.errstate(invalid="ignore"):
        trace_growth = np.nan_to_num(last.log_states - earlier.log_states)
    dynamic = trajectory.gauges.dynamic
    stays_trace = np.all([period.is_trace for period in periods[-1 - count :]], axis=0)

    def distance(growth: float | Array) -> float:
        changes = np.abs(last.states - growth * earlier.states) / last.scales
        log_changes = trace_growth - np.log(growth)
        log_changes = np.where(stays_trace, log_changes, np.abs(log_changes))
        return float(np.where(last.is_trace, log_changes, changes)[dynamic].max())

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


def _is_ending(trajectory: Trajectory, periods: list[_Period]) -> bool:
    """Whether infection is rare and falling, while the other states have nearly settled."""
    if len(periods) < 2 or periods[-1].log_high > math.log(_RARE_LEVEL):
        return False
    before, last = periods[-2:]
    gauges = trajectory.gauges
    changes = np.abs(last.states - before.states) / last.scales
    has_settled = (changes[gauges.dynamic & ~gauges.is_carrier] < _NEARLY_SETTLED).all()
    return bool(has_settled and (last.log_states <= before.log_states)[gauges.carriers].all())


def _repeating_limit(trajectory: Trajectory, cycle: list[_Period]) -> Limit:
    log_low = min(period.log_low for period in cycle)
    log_high = max(period.log_high for period in cycle)
    # A trace counts as repeating while it falls.
    is_trace = all(period.is_trace[trajectory.gauges.counted].all() for period in cycle)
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
    if point.depth and not last.is_trace[trajectory.gauges.carriers].all():
        return False
    history = [period.states[moved] for period in periods[-EXTRAPOLATION_STATES:]]
    ahead = extrapolate(history, last.scales[moved])
    if ahead is None:
        return False
    values = point.values.copy()
    values[moved] = ahead
    trajectory.skip_to(values)
    return True


def _unrepeated_limit(
    trajectory: Trajectory, periods: list[_Period], may_return: bool, must_persist: bool
) -> Limit | None:
    """A cycle, if a run that has not repeated when the work runs out clearly goes on."""
    judged = periods[len(periods) // 2 :]
    if len(judged) < _MIN_JUDGED_PERIODS:
        return None
    highs = np.array([period.log_high for period in judged])
    before, after = (part.max() for part in np.array_split(highs, 2))
    waves = local_maxima(np.maximum(highs, math.log(NEGLIGIBLE_SHARE)))
    counts = range(1, _MAX_CYCLE_PERIODS + 1)
    irregular = min(_distance(trajectory, periods, count) for count in counts) > _IRREGULAR_DISTANCE
    if irregular and len(waves) < _MIN_WAVES:
        return None
    if irregular:
        judged = judged[waves[0] : waves[-1]]
        share = _IRREGULAR_LASTING_SHARE
    else:
        # Below the threshold, even a slow fall may be the beginning of the end.
        share = _LASTING_SHARE if may_return else 1.0
    lasts = after >= before + math.log(share) and min(before, after) > math.log(_RARE_LEVEL)
    if not (lasts or (must_persist and irregular)):
        return None
    low = math.exp(min(period.log_low for period in judged))
    mean = float(np.mean([period.mean for period in judged]))
    return Limit(mean, Cycle(low, math.exp(highs.max()), forced=True, irregular=irregular))
