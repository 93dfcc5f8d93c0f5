"""The cycle that a seasonal run settles on."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from malaria_desktop.model.errors import ComputationError
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.integrate.ode import solve

_MAX_PERIODS = 600
_MAX_REPEAT = 6
_SETTLED = 1e-7


@dataclass(frozen=True, eq=False)
class PeriodicOrbit:
    """`states` is (states, samples) over `periods` whole seasons, starting at a multiple of the period."""

    times: Array
    states: Array
    periods: int
    infected: bool


def common_period(scenario: Scenario) -> float | None:
    """The time after which all seasons repeat together; None without seasons, or if they take too long to."""
    periods = [season.period for season in scenario.regime.active_seasons]
    if not periods or scenario.model.uses_time:
        return None
    longest = max(periods)
    ratios = [Fraction(longest / period).limit_denominator(12) for period in periods]
    if any(
        not math.isclose(longest / period, ratio)
        for period, ratio in zip(periods, ratios, strict=True)
    ):
        return None
    return longest * math.lcm(*(ratio.denominator for ratio in ratios))


def periodic_orbit(
    scenario: Scenario,
    state: Array,
    time: float,
    threshold: float,
    tick: Callable[[], None] = lambda: None,
) -> PeriodicOrbit | None:
    """Where a run that has `state` at `time` ends up. None if it finds no repeating pattern.

    `threshold` is the seasonal R0. `tick` is called once a period, and may raise to cancel.
    """
    period = common_period(scenario)
    if period is None:
        return None
    try:
        return _iterate_period_map(
            scenario.with_seasons_only(), period, state, time, threshold, tick
        )
    except ComputationError:  # A population collapses beyond the end of the run.
        return None


def _iterate_period_map(
    periodic: Scenario,
    period: float,
    state: Array,
    time: float,
    threshold: float,
    tick: Callable[[], None],
) -> PeriodicOrbit | None:
    infected = np.array([own.infected for own in periodic.model.states])
    history = [propagate(periodic, state, np.array([time % period, period]))[:, -1]]
    peak = np.maximum(state, periodic.start)
    for _ in range(_MAX_PERIODS):
        tick()
        now = propagate(periodic, history[-1], np.array([0, period]))[:, -1]
        peak = np.maximum(peak, now)
        # Above the threshold even a trace of infection returns, so only below it may a trace be called gone.
        if threshold <= 1 and (now <= np.minimum(1e-6 * peak, history[-1]))[infected].all():
            now[infected] = 0
        history.append(now)
        scale = np.where(infected, now, np.maximum(now, 1e-3 * peak)) + 1e-300
        for repeat in range(1, min(_MAX_REPEAT, len(history) - 1) + 1):
            # An oscillation that is still closing in can pass by its own past, so a longer repeat must be distinct.
            distinct = repeat == 1 or (np.abs(now - history[-2]) > 1e-3 * scale).any()
            if distinct and (np.abs(now - history[-1 - repeat]) < _SETTLED * scale).all():
                times = np.linspace(0, repeat * period, 240 * repeat + 1)
                return PeriodicOrbit(
                    times, propagate(periodic, now, times), repeat, bool(now[infected].any())
                )
        if (leap := _leap(history, scale)) is not None:
            history = [leap]
    return None


def _leap(history: list[Array], scale: Array) -> Array | None:
    """Skip ahead along a slow, steady approach, by Aitken's method.

    It only moves on in the direction that the run is taking, so it cannot land on an unstable cycle.
    """
    if len(history) < 4:
        return None
    with np.errstate(all="ignore"):
        first, second, third = np.diff(history[-4:], axis=0) / scale
        ratio, earlier_ratio = third @ second / (second @ second), second @ first / (first @ first)
        straight = np.linalg.norm(third - ratio * second) < 0.1 * (1 - ratio) * np.linalg.norm(
            third
        )
        if not (0.5 < ratio < 1 and straight and abs(ratio - earlier_ratio) < 0.1 * (1 - ratio)):
            return None
    periods = min(ratio / (1 - ratio), 0.5 / np.abs(third).max())
    return np.maximum(history[-1] + periods * third * scale, 0.0) if periods > 2 else None


def propagate(scenario: Scenario, state: Array, times: Array) -> Array:
    return solve(scenario, times, np.append(state, 0.0))[:-1]
