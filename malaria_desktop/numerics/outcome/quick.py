"""The outcome of an ordinary scenario, in well under the time of its run.

It is given only where it is plain. Everything else is left to long_run.py.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.integrate import odeint

from malaria_desktop.numerics.analysis import Analysis
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.codegen import UndefinedRateError, right_hand_side
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.equilibria.stability import STABLE
from malaria_desktop.numerics.integrate.derived import within_ceilings
from malaria_desktop.numerics.integrate.stages import closed_stages
from malaria_desktop.numerics.outcome.causes import with_cause
from malaria_desktop.numerics.outcome.final_forcing import has_lasting_control
from malaria_desktop.numerics.outcome.gauges import gauges_of
from malaria_desktop.numerics.outcome.maxima import refine_maximum
from malaria_desktop.numerics.outcome.result import (
    CYCLE,
    DEEP_TROUGH,
    ENDEMIC,
    FADES,
    NONE,
    Cycle,
    Outcome,
    ending_kind,
    lowest_after_fall,
)
from malaria_desktop.numerics.run import Run

# The run's samples show its peak if prevalence never rises by more than this share of it at once.
_RESOLVED_RISE = 0.25
# A run within this share of a stable equilibrium in every state has arrived there.
_ARRIVED = 2e-3

# Otherwise it is continued roughly, to these multiples of the model's run length after its end.
_LATER_TIMES = np.geomspace(0.02, 1e6, 27)
_RELATIVE_TOLERANCE = 1e-4
_POPULATION_TOLERANCE = 1e-10
# An oscillation needs more steps than this from one sample to the next, and so is given up early.
_MAX_STEPS_PER_SAMPLE = 100
# Below this share of its population, a state of that rough run is as good as zero.
_NOISE_SHARE = 1e-7
# At R0 = 1 the fall is so slow that prevalence need only reach this.
_THRESHOLD_SHARE = 1e-4
# An eigenvalue is positive if its real part exceeds this share of the largest modulus.
_UNSTABLE_SHARE = 1e-9
# Its few samples may miss a peak, so it must stay below this multiple of the final level.
_MAX_OVERSHOOT = 1.5
# If the infection ends, a later wave must stay below this share of the peak.
_SMALL_WAVE = 0.25

# Under seasons, an infection with R0 < 1 is ending once a whole period stays below this share.
_SEASONAL_ENDING_SHARE = 0.01
# The seasons matter if prevalence varies by more than this share in a period.
_SEASONAL_VARIATION = 1e-3
# A spiral is soon damped if it shrinks by more than this many factors of e in a period.
_STRONG_DAMPING = 2


def quick_outcome(run: Run, analysis: Analysis) -> Outcome | None:
    """The outcome of a complete run, or None unless it is plain.

    It has the same kind as the long run gives, but its numbers are good to about three figures.
    Under seasons, those of a cycle are of the last period shown.
    """
    scenario = run.scenario
    model = scenario.model
    if not model.infected:
        return Outcome(NONE)
    gauges = gauges_of(model)
    changes_later = scenario.has_endless_rounds or scenario.settling_time >= scenario.until
    wanes = any(measure.wanes and math.isinf(measure.end) for measure in scenario.measures)
    if model.uses_time or changes_later or wanes or scenario.drivers:
        return None
    if not gauges.is_share or not run.complete or run.warnings:
        return None
    levels = gauges.level(run.times, run.states, run.parameters)
    if not np.isfinite(levels).all() or np.diff(levels).max() > _RESOLVED_RISE * levels.max():
        return None
    peak_time, peak = refine_maximum(run.times, levels, int(levels.argmax()))
    shown = Outcome(FADES, 0.0, peak, peak_time, last_shown=float(levels[-1]))
    if scenario.regime.active_seasons:
        outcome = _with_seasons(run, analysis, levels, shown)
    else:
        outcome = _without_seasons(run, analysis, levels, shown)
    return outcome and with_cause(outcome, analysis, run.states.max(axis=1) > 0)


def _without_seasons(run: Run, analysis: Analysis, levels: Array, shown: Outcome) -> Outcome | None:
    model = run.scenario.model
    gauges = gauges_of(model)
    parameters = run.parameters[:, -1:]
    arrival = _arrival(run, analysis)
    if model.delayed and arrival is None and not _settles_despite_delays(run, analysis):
        return None
    later = _rough_continuation(run) if arrival is None else arrival
    if later is None:
        return None
    if not run.states[model.infected].any():
        return None if later[gauges.carriers].any() else replace(shown, kind=NONE, prevalence=None)
    later_levels = gauges.level(0.0, later, parameters)
    final, highest, peak = float(later_levels[-1]), float(later_levels.max()), float(levels.max())
    at_threshold = analysis.threshold == 1 and not run.scenario.effects
    if final < (_THRESHOLD_SHARE if at_threshold and not analysis.endemic else _NOISE_SHARE):
        # Any later wave is small, and what is lost in the noise could not have grown.
        waves = later_levels[1:][np.diff(np.maximum(later_levels, _NOISE_SHARE)) > 0]
        unseen = later[:, later_levels < _NOISE_SHARE]
        if (waves > _SMALL_WAVE * peak).any():
            return None
        if not _has_one_attractor(run, analysis) and _could_grow(run, unseen, gauges.carriers):
            return None
        return replace(shown, kind=ending_kind(float(levels[0]), shown.peak or peak, True))
    with np.errstate(divide="ignore"):
        lowest = min(math.exp(lowest_after_fall(np.log(levels))), later_levels.min())
    is_clear = later_levels.min() > max(DEEP_TROUGH * final, _NOISE_SHARE)
    if not is_clear or highest > max(peak, _MAX_OVERSHOOT * final):
        return None
    if highest > peak:
        shown = replace(shown, peak=highest, peak_time=math.inf)
    deep_trough = bool(lowest < DEEP_TROUGH * final)
    return replace(shown, kind=ENDEMIC, prevalence=final, deep_trough=deep_trough)


def _ends_at_own_values(run: Run) -> bool:
    """Whether the run's last parameters are the scenario's own, which the equilibria refer to."""
    return bool((run.parameters[:, -1] == run.scenario.parameters).all())


def _settles_despite_delays(run: Run, analysis: Analysis) -> bool:
    """Whether the delays only change the pace: one equilibrium is stable, and is no spiral."""
    stable = [point.type for point in analysis.equilibria if point.stability == STABLE]
    return _ends_at_own_values(run) and stable == ["node"] and not closed_stages(run.scenario)


def _has_one_attractor(run: Run, analysis: Analysis) -> bool:
    """Whether the final rates have a single equilibrium, which is stable."""
    return _ends_at_own_values(run) and [point.stability for point in analysis.equilibria] == [
        STABLE
    ]


def _arrival(run: Run, analysis: Analysis) -> Array | None:
    """The stable equilibrium (states, 1) that the run has reached, if it has."""
    if not _ends_at_own_values(run):
        return None
    gauges = gauges_of(run.scenario.model)
    last = run.states[:, -1]
    # Infection that is this rare ends, if there is no endemic state for it to reach.
    sizes = gauges.sizes(0.0, last, run.parameters[:, -1])
    rare = 0.0 if analysis.endemic else _ARRIVED * sizes
    for point in analysis.equilibria:
        state = np.array(point.state)
        is_close = np.abs(last - state) <= np.maximum(_ARRIVED * state, rare)
        if point.stability == STABLE and is_close[gauges.dynamic].all():
            return state[:, None]
    return None


def _rough_continuation(run: Run) -> Array | None:
    """The states (states, samples) from the run's end on, if they come to rest at a stable one."""
    scenario = run.scenario
    model = scenario.model
    gauges = gauges_of(model)
    parameters = run.parameters[:, -1:]
    sizes = gauges.sizes(0.0, run.states[:, -1:], parameters)[:, 0]
    sizes = np.where(sizes > 0, sizes, 1.0)
    # Counters and cumulative infections need no accuracy.
    tolerances = np.append(np.where(gauges.dynamic, _POPULATION_TOLERANCE * sizes, 1e100), 1e100)
    try:
        values, report = odeint(
            right_hand_side(model, scenario.segment_at(scenario.until)),
            run.values[:, -1],
            np.append(0.0, _LATER_TIMES * model.until),
            rtol=_RELATIVE_TOLERANCE,
            atol=tolerances,
            mxstep=_MAX_STEPS_PER_SAMPLE,
            full_output=True,
        )
    except UndefinedRateError:
        return None
    if report["message"] != "Integration successful." or not np.isfinite(values).all():
        return None
    states = values.T[:-1]
    noise = _NOISE_SHARE * sizes
    is_still = np.abs(states[:, -1] - states[:, -2]) <= _ARRIVED * states[:, -1] + 10 * noise
    has_hosts = gauges.host_size(0.0, states, parameters) > _ARRIVED * sizes[gauges.in_host].min()
    is_valid = (states >= -noise[:, None]).all() and has_hosts.all()
    if not (is_valid and is_still[gauges.dynamic].all()):
        return None
    states = np.maximum(states, 0.0)
    if not within_ceilings(model, states, parameters, slack=noise[:, None]).all():
        return None
    is_infected = (states[:, -1] > noise)[gauges.carriers].any()
    if is_infected and _could_grow(run, states[:, -1:], np.flatnonzero(gauges.dynamic).tolist()):
        return None
    return states


def _could_grow(run: Run, states: Array, indices: list[int]) -> bool:
    """Whether a small change in those `indices` grows at any of `states` (states, samples)."""
    if not states.size:
        return False
    jacobians = system_of(run.scenario.model).jacobian(states, run.parameters[:, -1:])
    blocks = jacobians[:, indices][:, :, indices]
    if not np.isfinite(blocks).all():
        return True
    values = np.linalg.eigvals(blocks)
    return bool((values.real.max(axis=1) > _UNSTABLE_SHARE * np.abs(values).max(axis=1)).any())


def _with_seasons(run: Run, analysis: Analysis, levels: Array, shown: Outcome) -> Outcome | None:
    """The outcome where the seasonal R0, the equilibria at the means and the run all agree."""
    scenario = run.scenario
    period = max(season.period for season in scenario.regime.active_seasons)
    is_controlled = has_lasting_control(scenario)
    if is_controlled or scenario.until < period:
        return None
    in_last = run.times >= scenario.until - period
    low, high = float(levels[in_last].min()), float(levels[in_last].max())
    if analysis.threshold > 1:
        is_plain = [point.stability for point in analysis.endemic] == [STABLE]
        if is_plain and any(value.imag for value in analysis.endemic[0].eigenvalues):
            # Seasons can drive a spiral into cycles of several years, unless it is soon damped.
            spirals = [value.real for value in analysis.endemic[0].eigenvalues if value.imag]
            is_plain = -max(spirals) * period > _STRONG_DAMPING
        is_present = run.states[scenario.model.infected, -1].all()
        if not (is_plain and is_present and high - low > _SEASONAL_VARIATION * high):
            return None
        mean = float(np.trapezoid(levels[in_last], run.times[in_last]) / period)
        return replace(shown, kind=CYCLE, prevalence=mean, cycle=Cycle(low, high, forced=True))
    is_ending = 0 < high < min(_SEASONAL_ENDING_SHARE, levels[~in_last].max(initial=0))
    if analysis.threshold < 1 and is_ending and not analysis.endemic:
        return replace(shown, kind=ending_kind(float(levels[0]), shown.peak or 0.0, True))
    return None
