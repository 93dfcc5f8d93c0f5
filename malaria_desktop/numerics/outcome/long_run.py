"""The outcome of a scenario, from following its run for as long as it takes."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.analysis import Analysis
from malaria_desktop.numerics.equilibria.search import Equilibrium, steady_states
from malaria_desktop.numerics.outcome.causes import with_cause
from malaria_desktop.numerics.outcome.constant_rates import constant_rates_limit
from malaria_desktop.numerics.outcome.delayed_trajectory import DelayedTrajectory
from malaria_desktop.numerics.outcome.final_forcing import (
    FinalForcing,
    ends_as_analysed,
    final_forcing,
)
from malaria_desktop.numerics.outcome.periodic_rates import periodic_rates_limit
from malaria_desktop.numerics.outcome.result import (
    CYCLE,
    DEEP_TROUGH,
    ENDEMIC,
    NONE,
    UNKNOWN,
    Cause,
    Limit,
    Outcome,
    ending_kind,
)
from malaria_desktop.numerics.outcome.trajectory import CannotContinueError, Trajectory

# The hosts die out if fewer than this share of the first number are left.
_COLLAPSED_SHARE = 1e-9


def long_run_outcome(
    analysis: Analysis, check_cancelled: Callable[[], None] = lambda: None
) -> Outcome:
    """Find what the analysed scenario does in the long run.

    Most take some milliseconds, and none more than a few seconds: the kind is then UNKNOWN.
    `check_cancelled` is called often, and may raise to stop the work.
    """
    scenario = analysis.scenario
    if not scenario.model.infected:
        return Outcome(NONE)
    forcing = final_forcing(scenario)
    trajectory_class = DelayedTrajectory if scenario.model.delayed else Trajectory
    trajectory = trajectory_class(scenario, forcing, check_cancelled)
    limit = None
    with suppress(CannotContinueError):
        trajectory.advance_to(forcing.start if forcing else scenario.until)
        if forcing:
            limit = _limit(trajectory, forcing, analysis)
    if isinstance(trajectory, DelayedTrajectory) and forcing and trajectory.could_return(forcing):
        limit = None
    outcome = _outcome(trajectory, limit)
    return with_cause(outcome, analysis, trajectory.ever_infected)


def _limit(trajectory: Trajectory, forcing: FinalForcing, analysis: Analysis) -> Limit | None:
    scenario = trajectory.scenario
    is_analysed = ends_as_analysed(scenario)
    if forcing.period:
        return periodic_rates_limit(trajectory, forcing, analysis if is_analysed else None)

    at_threshold = analysis.threshold == 1 and is_analysed

    @cache
    def equilibria() -> tuple[Equilibrium, ...]:
        if is_analysed:
            return analysis.equilibria
        with suppress(InputError):  # A population may be scaled to less than those infected.
            return steady_states(_final_scenario(scenario, forcing)).equilibria
        return ()

    return constant_rates_limit(trajectory, equilibria, at_threshold)


def _final_scenario(scenario: Scenario, forcing: FinalForcing) -> Scenario:
    parameters = scenario.mean_parameters_at(forcing.start)
    return replace(scenario.with_seasons_only(), parameters=parameters)


def _outcome(trajectory: Trajectory, limit: Limit | None) -> Outcome:
    scenario = trajectory.scenario
    gauges = trajectory.gauges

    def share(level: float) -> float | None:
        return level if gauges.is_share and math.isfinite(level) else None

    peak = math.exp(trajectory.log_peak) if trajectory.time else math.nan
    outcome = Outcome(
        UNKNOWN,
        peak=share(peak),
        peak_time=trajectory.peak_time,
        last_shown=share(math.exp(trajectory.log_last_shown)),
    )
    if limit is None:
        return outcome
    if not trajectory.ever_infected[scenario.model.infected].any():
        return replace(outcome, kind=NONE)
    collapses = trajectory.host_growth < _COLLAPSED_SHARE
    outcome = replace(outcome, state=limit.state, collapses=collapses)
    if not limit.level:
        parameters = np.array(scenario.segment_at(0.0).parameters)
        first = float(gauges.level(0.0, np.array(scenario.start), parameters))
        kind = ending_kind(first, peak, gauges.is_share)
        cause = Cause.DILUTED if _is_diluted(trajectory) else None
        return replace(outcome, kind=kind, prevalence=0.0, cause=cause)
    lowest = limit.cycle.low if limit.cycle else limit.level
    if limit.level > peak:  # It is approached from below.
        outcome = replace(outcome, peak=share(limit.level), peak_time=math.inf)
    return replace(
        outcome,
        kind=CYCLE if limit.cycle else ENDEMIC,
        prevalence=share(limit.level),
        cycle=limit.cycle,
        deep_trough=math.exp(trajectory.log_trough) < DEEP_TROUGH * lowest,
    )


def _is_diluted(trajectory: Trajectory) -> bool:
    """Whether the number infected has grown, although their share has fallen to nothing."""
    counted = trajectory.gauges.counted
    number = trajectory.point.true_values(trajectory.scenario.model)[counted].sum()
    first = np.array(trajectory.scenario.start)[counted].sum()
    return bool(0 < first <= number and trajectory.host_growth > 1)
