"""The cycle that a seasonal run approaches, found by iterating the period map.

The period map takes the state at the start of one period to the state at the start of the next. A
cycle is a state that the map returns to, after one period or after several. Iterating the map
follows the run itself, so the cycle that it finds is the one that the run would reach.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from malaria_desktop.model.errors import ComputationError
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.integrate.ode import solve

# Seasons repeat together if their periods' ratios are fractions with no larger denominator.
_MAX_DENOMINATOR = 12
# The most periods to follow a run for, and the most that one cycle may last.
_MAX_PERIODS = 600
_MAX_CYCLE_PERIODS = 6
_SAMPLES_PER_PERIOD = 240

# A change in a state is measured against its scale, which is its own value. An uninfected state
# may tend to zero, so its scale is at least this share of its peak.
_UNINFECTED_SCALE_FLOOR = 1e-3
# Added to every scale, so that a state that stays at zero counts as repeating.
_TINY = 1e-300
# The run has repeated when every state is within this share of its scale of an earlier value.
_REPEAT_TOLERANCE = 1e-7
# A damped oscillation can pass close to its own past. So a cycle of several periods counts only if
# some state changes by more than this share of its scale from one period to the next.
_MIN_VARIATION = 1e-3
# If R0 <= 1, infection has ended once it is below this share of its peak and is not rising.
_EXTINCT_SHARE = 1e-6

EXTRAPOLATION_STATES = 4
"""Extrapolation needs three successive changes, and so four states."""
# It is for a slow approach, in which each change is more than this share of the one before.
_SLOW_RATIO = 0.5
# A jump spans only as many periods as the changes take to alter their direction or ratio by this.
_STEADINESS_TOLERANCE = 0.2
# A jump moves no state by more than this share of its scale.
_MAX_JUMP = 0.5
# It is worth making only if it is more than this many times the last change.
_MIN_JUMP_MULTIPLE = 2


@dataclass(frozen=True, eq=False)
class PeriodicOrbit:
    """One cycle of a run that repeats with the seasons.

    It lasts for `periods` times the common period. `times` is (samples,) and begins at 0, which
    stands for any multiple of that period. `states` is (states, samples). `infected` says whether
    the infection persists.
    """

    times: Array
    states: Array
    periods: int
    infected: bool


def common_period(scenario: Scenario) -> float | None:
    """The time after which all seasons repeat together.

    None if there are no seasons, if they take too long to coincide, or if the model's rates use t.
    """
    periods = [season.period for season in scenario.regime.active_seasons]
    if not periods or scenario.model.uses_time:
        return None
    return common_multiple(periods)


def common_multiple(periods: list[float]) -> float | None:
    """The shortest time that holds a whole number of each period, unless it is too long."""
    longest = max(periods)
    denominators = []
    for period in periods:
        ratio = Fraction(longest / period).limit_denominator(_MAX_DENOMINATOR)
        if not math.isclose(longest / period, ratio):
            return None
        denominators.append(ratio.denominator)
    return longest * math.lcm(*denominators)


def periodic_orbit(
    scenario: Scenario,
    state: Array,
    time: float,
    threshold: float,
    check_cancelled: Callable[[], None] = lambda: None,
) -> PeriodicOrbit | None:
    """Find the cycle that a run approaches.

    Parameters
    ----------
    scenario : Scenario
        The model, its values and its seasons. Interventions are left out.
    state : ndarray, shape (states,)
        The run's state at `time`.
    time : float
        In the model's unit. Only its place within the period matters.
    threshold : float
        The seasonal R0. Above 1 even a trace of infection returns, so none is rounded to zero.
    check_cancelled : callable, optional
        Called once a period. It may raise to stop the search.

    Returns
    -------
    PeriodicOrbit or None
        None if there is no common period, or if no repeating pattern is found. Also None for a
        model with delays, whose state alone does not decide its future.
    """
    period = common_period(scenario)
    if period is None or scenario.model.delayed:
        return None
    seasonal = scenario.with_seasons_only()
    try:
        return _iterate_period_map(seasonal, period, state, time, threshold, check_cancelled)
    except ComputationError:  # A population collapses beyond the end of the run.
        return None


def propagate(scenario: Scenario, state: Array, times: Array) -> Array:
    """The states (states, samples) at `times`, of a run that has `state` at times[0]."""
    # The solver's last row is cumulative infections.
    return solve(scenario, times, np.append(state, 0.0))[:-1]


def _iterate_period_map(
    scenario: Scenario,
    period: float,
    state: Array,
    time: float,
    threshold: float,
    check_cancelled: Callable[[], None],
) -> PeriodicOrbit | None:
    infected = np.array([each.infected for each in scenario.model.states])
    # The states at the starts of successive periods.
    history = [propagate(scenario, state, np.array([time % period, period]))[:, -1]]
    peak = np.maximum(state, scenario.start)
    for _ in range(_MAX_PERIODS):
        check_cancelled()
        latest = propagate(scenario, history[-1], np.array([0, period]))[:, -1]
        peak = np.maximum(peak, latest)
        fading = latest <= np.minimum(_EXTINCT_SHARE * peak, history[-1])
        if threshold <= 1 and fading[infected].all():
            latest[infected] = 0
        # Counters never repeat, and nothing depends on them.
        latest[scenario.model.counters] = history[-1][scenario.model.counters]
        history.append(latest)

        uninfected_scale = np.maximum(latest, _UNINFECTED_SCALE_FLOOR * peak)
        scale = np.where(infected, latest, uninfected_scale) + _TINY
        periods = _cycle_length(history, scale)
        if periods is not None:
            times = np.linspace(0, periods * period, _SAMPLES_PER_PERIOD * periods + 1)
            states = propagate(scenario, latest, times)
            return PeriodicOrbit(times, states, periods, bool(latest[infected].any()))
        extrapolated = extrapolate(history, scale)
        if extrapolated is not None:
            history = [extrapolated]
    return None


def _cycle_length(history: list[Array], scale: Array) -> int | None:
    """The fewest periods after which the last state repeats an earlier one, if it does."""
    latest = history[-1]
    varies = (np.abs(latest - history[-2]) > _MIN_VARIATION * scale).any()
    longest = min(_MAX_CYCLE_PERIODS, len(history) - 1) if varies else 1
    for periods in range(1, longest + 1):
        if (np.abs(latest - history[-1 - periods]) < _REPEAT_TOLERANCE * scale).all():
            return periods
    return None


def extrapolate(history: list[Array], scale: Array) -> Array | None:
    """A state further along a slow, steady approach, by Aitken's method. None for any other.

    If each change is `ratio` times the one before, those still to come add up to the last one
    times ratio / (1 - ratio). The jump only continues in the direction that the run is taking, so
    it cannot land on an unstable cycle.
    """
    if len(history) < EXTRAPOLATION_STATES:
        return None
    with np.errstate(all="ignore"):
        first, second, third = np.diff(history[-EXTRAPOLATION_STATES:], axis=0) / scale
        # Least-squares ratios of each change to the one before.
        earlier_ratio = second @ first / (first @ first)
        ratio = third @ second / (second @ second)
        bend = np.linalg.norm(third - ratio * second) / np.linalg.norm(third)
        trusted = _STEADINESS_TOLERANCE / max(bend, abs(ratio - earlier_ratio))
    if not _SLOW_RATIO < ratio < 1:
        return None
    multiple = min(trusted, ratio / (1 - ratio), _MAX_JUMP / np.abs(third).max())
    if multiple > _MIN_JUMP_MULTIPLE:
        return np.maximum(history[-1] + multiple * third * scale, 0.0)
    return None
