"""The limit of a run whose rates have stopped changing: a level, or a cycle of its own."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_simpson

from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.parameters import parameters_at
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.equilibria.search import Equilibrium
from malaria_desktop.numerics.equilibria.stability import STABLE, eigenvalues_at
from malaria_desktop.numerics.equilibria.structure import structure_of
from malaria_desktop.numerics.outcome.maxima import local_maxima, refine_maximum
from malaria_desktop.numerics.outcome.result import NEGLIGIBLE_SHARE, Cycle, Limit
from malaria_desktop.numerics.outcome.trajectory import Stretch, Trajectory

SCALING_GROWTH = 1e12
"""Hosts that have grown or shrunk by this factor will not settle, and only their shares can."""

# A run is followed for at least this many run lengths, so that slow processes show. The horizon
# then grows by the factor, up to the last. A run that is at rest takes few steps for all that.
_FIRST_HORIZON = 1e4
_HORIZON_FACTOR = 100
_LAST_HORIZON = 1e16
# A state is at rest if it changes by less than this share of itself, plus this of its population.
_REST_TOLERANCE = 1e-6
_REST_POPULATION_TOLERANCE = 1e-11
# The same for the logarithm of the level, however low that is.
_LEVEL_TOLERANCE = 1e-5
# At R0 = 1 the infection is ending once it is below this level, and its logarithm falls by this
# much while the time doubles.
_SLOW_FADING_LEVEL = 1e-4
_SLOW_FADING_FALL = 0.3
# An eigenvalue is positive if its real part exceeds this share of the largest modulus.
_UNSTABLE_SHARE = 1e-7

# An oscillation's amplitude is the logarithm of its highest level over its lowest. It is measured
# over at least this many troughs, and below the least amplitude it is the solver's error.
_MIN_TROUGHS = 3
_MIN_AMPLITUDE = 1e-7
# A cycle repeats if its extremes change by less than this share of its amplitude in a stretch.
_REPEAT_TOLERANCE = 1e-4
_MIN_CYCLE_AMPLITUDE = 1e-4
# Troughs within this share of the amplitude are the same phase of a cycle with several peaks.
_SAME_TROUGH = 1e-3
# An oscillation is damped if it is this small, and shrinks at least this share as fast as the
# eigenvalues of the equilibrium inside it predict. On the way to a cycle it shrinks ever slower.
_DAMPED_AMPLITUDE = 2.0
_DAMPING_SHARE = 0.7
# With no equilibrium to compare, it must be this small, about a mean that changes this little.
_FADED_AMPLITUDE = 1e-3
_MEAN_TOLERANCE = 1e-4
# When the work runs out, this many stretches are judged. The oscillation lasts if its amplitude
# is heading for more than this share of its present value.
_JUDGED_STRETCHES = 8
_LASTING_SHARE = 0.7


@dataclass(frozen=True)
class _Oscillation:
    """The whole cycles of one stretch, from `time`. `lows` and `highs` are by state."""

    time: float
    log_low: float
    log_high: float
    mean: float
    lows: Array
    highs: Array

    @property
    def amplitude(self) -> float:
        return self.log_high - self.log_low


def constant_rates_limit(
    trajectory: Trajectory, equilibria: Callable[[], Sequence[Equilibrium]], at_threshold: bool
) -> Limit | None:
    """Follow the run to its limit. None if that is not clear when the work runs out.

    `equilibria` gives those of the final rates. They only shorten the wait for a damped spiral.
    `at_threshold` says that their R0 is exactly 1.
    """
    began = trajectory.time
    length = max(began, trajectory.scenario.model.until)
    horizon = _FIRST_HORIZON * length
    oscillations: list[_Oscillation] = []
    while not trajectory.exhausted and horizon <= _LAST_HORIZON * length:
        stretch = trajectory.advance(horizon)
        is_scaling = not 1 / SCALING_GROWTH < trajectory.host_growth < SCALING_GROWTH
        if (is_scaling or trajectory.time >= horizon) and _at_rest(trajectory, stretch, is_scaling):
            return _resting_limit(trajectory, stretch, is_scaling)
        if trajectory.time >= horizon:
            if at_threshold and _fades_slowly(stretch):
                return Limit(0.0)
            horizon *= _HORIZON_FACTOR
        if oscillation := _oscillation(stretch):
            oscillations.append(oscillation)
            if limit := _oscillating_limit(trajectory, oscillations, equilibria):
                return limit
        else:
            oscillations = []
    return _lasting_oscillation(oscillations)


def _at_rest(trajectory: Trajectory, stretch: Stretch, as_shares: bool) -> bool:
    """Whether nothing changes in the later half of `stretch`, and no trace of infection grows."""
    middle = (stretch.times[0] + stretch.times[-1]) / 2
    first = int(np.searchsorted(stretch.times, middle, side="right")) - 1
    dynamic = trajectory.gauges.dynamic
    sizes = np.abs(stretch.sizes[dynamic])
    states = stretch.states[dynamic, first:]
    if as_shares:
        states = states / np.where(sizes > 0, sizes, 1.0)[:, first:]
    scales = 1.0 if as_shares else sizes.max(axis=1)
    allowed = _REST_TOLERANCE * states[:, -1] + _REST_POPULATION_TOLERANCE * scales
    before, last = stretch.log_level[[first, -1]]
    rises = last > before + _LEVEL_TOLERANCE
    still_falls = math.log(NEGLIGIBLE_SHARE) <= last < before - _LEVEL_TOLERANCE
    return bool((np.ptp(states, axis=1) <= allowed).all()) and not (rises or still_falls)


def _fades_slowly(stretch: Stretch) -> bool:
    """Whether the level is low, and falls about as 1 / t does. That would outlast any horizon."""
    times, levels = stretch.times, stretch.log_level
    fall = np.interp(times[-1] / 2, times, levels) - levels[-1]
    return bool(levels[-1] < math.log(_SLOW_FADING_LEVEL) and fall > _SLOW_FADING_FALL)


def _resting_limit(trajectory: Trajectory, stretch: Stretch, is_scaling: bool) -> Limit | None:
    level = math.exp(stretch.log_level[-1])
    state = None if is_scaling else stretch.states[:, -1]
    if level < NEGLIGIBLE_SHARE:
        return Limit(0.0, state=state)
    # The solver's long steps can hold a run on an equilibrium that it should spiral away from.
    if state is not None and _spirals_away(trajectory, state):
        return None
    return Limit(level, state=state)


def _spirals_away(trajectory: Trajectory, state: Array) -> bool:
    scenario = trajectory.scenario
    parameters = parameters_at(scenario, trajectory.time)
    if scenario.model.delayed:
        structure = structure_of(scenario.model, parameters.tolist())
        [values] = eigenvalues_at(structure, state[:, None], parameters[:, None])
        values = values[np.isfinite(values)]
    else:
        jacobian = system_of(scenario.model).jacobian(state, parameters, trajectory.time)
        present = state > 0
        values = np.linalg.eigvals(np.nan_to_num(jacobian[present][:, present]))
    least = _UNSTABLE_SHARE * np.abs(values).max(initial=0)
    return bool(((values.real > least) & (np.abs(values.imag) > least)).any())


def _oscillation(stretch: Stretch) -> _Oscillation | None:
    """The oscillation between the first and the last trough of `stretch`, if it has one."""
    times, levels = stretch.times, stretch.log_level
    troughs = local_maxima(-levels)
    if len(troughs) < _MIN_TROUGHS or not np.isfinite(levels).all():
        return None
    inside = slice(troughs[0], troughs[-1])
    peaks = local_maxima(levels)
    peaks = peaks[(peaks > troughs[0]) & (peaks < troughs[-1])]
    log_high = max((refine_maximum(times, levels, index)[1] for index in peaks), default=-math.inf)
    ends, depths = np.array([refine_maximum(times, -levels, index) for index in troughs]).T
    amplitude = log_high + depths.max()
    if not amplitude > _MIN_AMPLITUDE:
        return None
    deepest = ends[depths > depths.max() - _SAME_TROUGH * amplitude]
    first, last = (deepest if len(deepest) > 1 else ends)[[0, -1]]
    # Without its mean, the integral is nearly flat at a trough and can be interpolated there.
    base = math.exp(-depths.max())
    integral = cumulative_simpson(np.exp(levels) - base, x=times, initial=0)
    area = np.interp(last, times, integral) - np.interp(first, times, integral)
    states = stretch.states[:, inside]
    mean = base + float(area / (last - first))
    return _Oscillation(
        float(ends[0]), -float(depths.max()), log_high, mean, states.min(axis=1), states.max(axis=1)
    )


def _oscillating_limit(
    trajectory: Trajectory,
    oscillations: list[_Oscillation],
    equilibria: Callable[[], Sequence[Equilibrium]],
) -> Limit | None:
    """The cycle that the last two oscillations repeat, or the level that they are damped to."""
    if len(oscillations) < 2:
        return None
    before, last = oscillations[-2:]
    change = abs(last.log_high - before.log_high) + abs(last.log_low - before.log_low)
    if last.amplitude > _MIN_CYCLE_AMPLITUDE and change < _REPEAT_TOLERANCE * last.amplitude:
        return _cycle([last])
    if last.log_high < math.log(NEGLIGIBLE_SHARE) or last.amplitude > _DAMPED_AMPLITUDE:
        return None
    damping = math.log(before.amplitude / last.amplitude) / (last.time - before.time)
    if damping <= 0:
        return None
    scenario = trajectory.scenario
    for point in equilibria():
        state = np.array(point.state)
        slack = _FADED_AMPLITUDE * state + NEGLIGIBLE_SHARE * last.highs.max()
        is_inside = (last.lows - slack <= state) & (state <= last.highs + slack)
        decays = [-value.real for value in point.eigenvalues if value.imag]
        if point.stability != STABLE or not is_inside[trajectory.gauges.dynamic].all():
            continue
        if decays and damping > _DAMPING_SHARE * min(decays):
            parameters = parameters_at(scenario, trajectory.time)
            level = trajectory.gauges.level(trajectory.time, state, parameters)
            return Limit(float(level), state=state)
    has_faded = last.amplitude < _FADED_AMPLITUDE
    if has_faded and abs(last.mean - before.mean) < _MEAN_TOLERANCE * last.mean:
        return Limit(last.mean)
    return None


def _lasting_oscillation(oscillations: list[_Oscillation]) -> Limit | None:
    """A cycle, if an oscillation that has not repeated exactly is clearly not dying down."""
    judged = oscillations[-_JUDGED_STRETCHES:]
    if len(judged) < _JUDGED_STRETCHES:
        return None
    amplitudes = np.array([each.amplitude for each in judged])
    highs = np.array([each.log_high for each in judged])
    if amplitudes.min() < _FADED_AMPLITUDE or highs.min() < math.log(NEGLIGIBLE_SHARE):
        return None
    for values in (amplitudes, np.exp(highs)):
        falls = -np.diff(values)
        if (falls > 0).all():
            # Falls that shrink by a steady ratio have a finite sum.
            ratio = (falls[-1] / falls[0]) ** (1 / (len(falls) - 1))
            if ratio >= 1 or falls[-1] * ratio / (1 - ratio) > (1 - _LASTING_SHARE) * values[-1]:
                return None
    is_converging = abs(np.sign(np.diff(amplitudes)).sum()) == len(judged) - 1
    return _cycle(judged[-1:] if is_converging else judged)


def _cycle(oscillations: list[_Oscillation]) -> Limit:
    low = math.exp(min(each.log_low for each in oscillations))
    high = math.exp(max(each.log_high for each in oscillations))
    mean = float(np.mean([each.mean for each in oscillations]))
    return Limit(mean, Cycle(low, high, forced=False))
