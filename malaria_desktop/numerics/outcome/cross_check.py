"""Checks of R0, the equilibria and the outcome against one another.

Each is computed in its own way. Where two disagree the search is repeated, and if they still
disagree there is a warning, since either may be the wrong one.
"""

from dataclasses import dataclass, replace

import numpy as np

from malaria_desktop.model.messages import Message, Rounded
from malaria_desktop.numerics.analysis import Analysis
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.imported_infection import has_imports
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.equilibria.search import DISEASE_FREE, Equilibrium, equilibrium_near
from malaria_desktop.numerics.equilibria.stability import MARGINAL, STABLE, UNSTABLE
from malaria_desktop.numerics.integrate.stages import stage_warnings
from malaria_desktop.numerics.outcome.gauges import gauges_of
from malaria_desktop.numerics.outcome.result import ENDEMIC, Outcome
from malaria_desktop.numerics.run import Run

# Closer to 1 than this, rounding may decide the sign of an eigenvalue.
_NEAR_THRESHOLD = 1e-6
# A growth rate counts as zero below this share of the fastest rate among the infected states.
_ZERO_GROWTH = 1e-12
# Two states are the same if each entry is within this share of itself, plus this of its population.
_SAME_STATE = 1e-3
_SAME_STATE_FLOOR = 1e-8


@dataclass(frozen=True)
class CheckedAnalysis:
    """An analysis with any equilibrium that only the run found, and what is still in doubt."""

    analysis: Analysis
    warnings: tuple[Message, ...]


def cross_check(analysis: Analysis, outcome: Outcome) -> CheckedAnalysis:
    """Check R0 against the eigenvalues, and the equilibria against where the run goes."""
    scenario = analysis.scenario
    mismatches = stage_warnings(scenario)
    warnings = _r0_warnings(analysis) + mismatches
    # Anything that varies in time may change the equilibria, or the totals that decide them.
    is_comparable = not (scenario.forcings or scenario.earlier or scenario.model.uses_time)
    if is_comparable and not mismatches and outcome.kind == ENDEMIC and outcome.state is not None:
        if not _matching(analysis, outcome.state):
            analysis = _search_again(analysis, outcome.state)
        warnings += _equilibrium_warnings(analysis, outcome.state)
    return CheckedAnalysis(analysis, warnings)


def lost_infection_warnings(run: Run, outcome: Outcome) -> tuple[Message, ...]:
    """A warning if `run` has rounded to zero an infection that, by the outcome, returns."""
    model = run.scenario.model
    infected = np.flatnonzero(run.states[gauges_of(model).carriers].any(axis=0))
    is_lost = len(infected) > 0 and infected[-1] < len(run.times) - 1
    if not (outcome.persists and is_lost) or has_imports(run.scenario):
        return ()
    message = Message(
        "From t = {time} the infection is too rare for the curves to follow, and they show none. "
        "By the equations it returns.",
        time=Rounded(float(run.times[infected[-1]]), 3),
    )
    return (message,)


def _r0_warnings(analysis: Analysis) -> tuple[Message, ...]:
    scenario = analysis.scenario
    free = next((point for point in analysis.equilibria if point.kind == DISEASE_FREE), None)
    if free is None or not abs(analysis.r0 - 1) > _NEAR_THRESHOLD:
        return ()
    infected = gauges_of(scenario.model).carriers
    state, parameters = np.array(free.state), np.array(scenario.parameters)
    block = system_of(scenario.model).jacobian(state, parameters)[infected][:, infected]
    # Among the infected states alone, since a population may grow whatever R0 is.
    growth = 0.0
    if np.isfinite(block).all():
        values = np.linalg.eigvals(block)
        growth = values.real.max() / (np.abs(values).max() or 1.0)
    r0 = Rounded(analysis.r0, 3, distinct_from=1.0)
    if analysis.r0 > 1 and (free.stability == STABLE or growth < -_ZERO_GROWTH):
        problem = Message("R0 is {r0}, yet the eigenvalues say that a few cases die out.", r0=r0)
    elif analysis.r0 < 1 and growth > _ZERO_GROWTH:
        problem = Message("R0 is {r0}, yet the eigenvalues say that a few cases spread.", r0=r0)
    else:
        return ()
    advice = Message("Do not rely on R0: check which flows are marked as new infections.")
    return problem, advice


def _matching(analysis: Analysis, state: Array) -> Equilibrium | None:
    """The equilibrium at `state` (states,), if the analysis has one."""
    return next(
        (point for point in analysis.equilibria if _is_at(analysis, point.state, state)), None
    )


def _is_at(analysis: Analysis, values: tuple[float, ...], state: Array) -> bool:
    gauges = gauges_of(analysis.scenario.model)
    sizes = gauges.sizes(0.0, state, np.array(analysis.scenario.parameters))
    # A population that has died out is measured against the hosts.
    floors = _SAME_STATE_FLOOR * np.maximum(sizes, min(sizes[gauges.in_host], default=1.0))
    return bool((np.abs(values - state) <= _SAME_STATE * state + floors)[gauges.dynamic].all())


def _search_again(analysis: Analysis, state: Array) -> Analysis:
    """The analysis with the equilibrium that Newton's method finds from `state`, if it does."""
    found = equilibrium_near(analysis.scenario, state)
    if found is None or not _is_at(analysis, found.state, state):
        return analysis
    free = [point for point in analysis.equilibria if point.kind == DISEASE_FREE]
    infected = analysis.scenario.model.infected

    def infected_share(point: Equilibrium) -> float:
        return sum(point.state[index] for index in infected) / float(np.nansum(point.state))

    endemic = sorted([*analysis.endemic, found], key=infected_share)
    return replace(analysis, equilibria=(*free, *endemic))


def _equilibrium_warnings(analysis: Analysis, state: Array) -> tuple[Message, ...]:
    reached = _matching(analysis, state)
    if reached is None:
        # A marginal equilibrium may stand for a whole line of them.
        if any(point.stability == MARGINAL for point in analysis.endemic):
            return ()
        message = Message(
            "The run settles at a state that the search for equilibria did not find, "
            "so the list of equilibria may be incomplete."
        )
        return (message,)
    # A run can stay on an unstable equilibrium if it starts there, or lacks what would upset it.
    sizes = gauges_of(analysis.scenario.model).sizes(
        0.0, state, np.array(analysis.scenario.parameters)
    )
    has_everything = (state > _SAME_STATE_FLOOR * sizes).all()
    starts_there = _is_at(analysis, analysis.scenario.start, state)
    if reached.stability == UNSTABLE and has_everything and not starts_there:
        message = Message(
            "The run settles at an equilibrium whose eigenvalues say that it is unstable, "
            "so one of the two is wrong."
        )
        return (message,)
    return ()
