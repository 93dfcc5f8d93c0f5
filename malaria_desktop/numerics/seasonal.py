"""What seasons change: the cycle that a run settles on, and the threshold of Wang and Zhao (2008)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

import numpy as np
from scipy.optimize import brentq

from malaria_desktop.model.errors import ComputationError
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.codegen import Array
from malaria_desktop.numerics.integrate import solve
from malaria_desktop.numerics.system import parameters_at, system_of

_MAX_PERIODS = 600
_MAX_REPEAT = 6
_SETTLED = 1e-7
_GAUSS_NODES = 0.5 + np.array([-1, 1]) * math.sqrt(3) / 6
# The fourth-order commutator-free Magnus method of Blanes and Moan (2006). Having no commutator, it bears stiff rates.
_MAGNUS_WEIGHTS = 0.25 + np.array([[1, -1], [-1, 1]]) * math.sqrt(3) / 6


@dataclass(frozen=True, eq=False)
class Cycle:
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
    if any(not math.isclose(longest / period, ratio) for period, ratio in zip(periods, ratios, strict=True)):
        return None
    return longest * math.lcm(*(ratio.denominator for ratio in ratios))


def settled_cycle(
    scenario: Scenario, state: Array, time: float, threshold: float, tick: Callable[[], None] = lambda: None
) -> Cycle | None:
    """Where a run that has `state` at `time` ends up. None if it finds no repeating pattern.

    `threshold` is the seasonal R0. `tick` is called once a period, and may raise to cancel.
    """
    period = common_period(scenario)
    if period is None:
        return None
    try:
        return _settle(scenario.timeless(), period, state, time, threshold, tick)
    except ComputationError:  # A population collapses beyond the end of the run.
        return None


def _settle(
    periodic: Scenario, period: float, state: Array, time: float, threshold: float, tick: Callable[[], None]
) -> Cycle | None:
    infected = np.array([own.infected for own in periodic.model.states])
    history = [_carry(periodic, state, np.array([time % period, period]))[:, -1]]
    peak = np.maximum(state, periodic.start)
    for _ in range(_MAX_PERIODS):
        tick()
        now = _carry(periodic, history[-1], np.array([0, period]))[:, -1]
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
                return Cycle(times, _carry(periodic, now, times), repeat, bool(now[infected].any()))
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
        straight = np.linalg.norm(third - ratio * second) < 0.1 * (1 - ratio) * np.linalg.norm(third)
        if not (0.5 < ratio < 1 and straight and abs(ratio - earlier_ratio) < 0.1 * (1 - ratio)):
            return None
    periods = min(ratio / (1 - ratio), 0.5 / np.abs(third).max())
    return np.maximum(history[-1] + periods * third * scale, 0.0) if periods > 2 else None


def _carry(scenario: Scenario, state: Array, times: Array) -> Array:
    return solve(scenario, times, np.append(state, 0.0))[:-1]


def seasonal_r0(scenario: Scenario, healthy: Array, r0_at_mean: float) -> float:
    """R0 for the full cycle, given the disease-free state at the mean values. NaN where it is undefined."""
    period = common_period(scenario)
    if period is None or not 0 < r0_at_mean < math.inf:
        return math.nan if period is None else r0_at_mean
    model, system = scenario.model, system_of(scenario.model)
    shortest = min(season.period for season in scenario.regime.active_seasons)
    steps = int(min(128 * period / shortest, 8192))
    times = (np.arange(steps)[:, None] + _GAUSS_NODES).ravel() * period / steps
    parameters = parameters_at(model, scenario.regime, times)
    states = np.repeat(healthy[:, None], len(times), axis=1)
    turnover = np.abs(system.rates(times, states, parameters)).max() + np.abs(healthy).max() / period
    if np.abs(system.velocity(times, states, parameters)).max() > 1e-11 * turnover:
        # The season moves the uninfected populations too.
        cycle = settled_cycle(scenario, healthy, 0.0, threshold=0.0)
        if cycle is None or cycle.periods > 1:
            return math.nan
        states = _carry(scenario.timeless(), cycle.states[:, 0], np.append(0.0, times))[:, 1:]
    _, *matrices = system.linearise(states, parameters, times)
    size = len(model.infected)
    infections, transitions = (
        (period / steps * np.einsum("ij,sjab->siab", _MAGNUS_WEIGHTS, m.reshape(steps, 2, size, size))).reshape(m.shape)
        for m in matrices
    )
    if not np.isfinite(infections + transitions).all():
        return math.nan
    growth = partial(_log_growth, infections, transitions)
    centre = math.log(r0_at_mean) / model.generations
    for reach in (0.25, 2.0, 10.0):
        if growth(centre - reach) > 0 > growth(centre + reach):
            return math.exp(model.generations * brentq(growth, centre - reach, centre + reach, xtol=1e-10))
    return 0.0 if growth(centre) < 0 else math.nan


def _log_growth(infections: Array, transitions: Array, log_divisor: float) -> float:
    """The log of the spectral radius after one period of W' = (F / divisor - V) W.

    scipy.linalg.expm would overflow here: a year's growth can pass 1e308, so every product is rescaled as it is made.
    """
    exponents = infections * math.exp(-log_divisor) - transitions
    squarings = max(0, math.ceil(math.log2(8 * np.abs(exponents).sum(axis=-1).max() + 1e-300)))
    exponents /= 2**squarings
    identity = np.eye(exponents.shape[-1])
    factors = identity + exponents / 8
    for order in range(7, 0, -1):
        factors = identity + exponents @ factors / order
    log_size = 0.0
    for _ in range(squarings):
        factors, shed = _rescaled(factors @ factors)
        log_size = 2 * log_size + shed
    while len(factors) > 1:
        if len(factors) % 2:
            factors = np.concatenate([factors, identity[None]])
        factors, shed = _rescaled(factors[1::2] @ factors[::2])
        log_size += shed
    return log_size + math.log(np.abs(np.linalg.eigvals(factors[0])).max() + 1e-300)


def _rescaled(matrices: Array) -> tuple[Array, float]:
    sizes = np.abs(matrices).max(axis=(1, 2), keepdims=True) + 1e-300
    return matrices / sizes, float(np.log(sizes).sum())
