"""Why a scenario's outcome is not the one that its R0 suggests."""

from dataclasses import replace

import numpy as np

from malaria_desktop.model.model import Population
from malaria_desktop.numerics.analysis import Analysis
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.imported_infection import has_imports
from malaria_desktop.numerics.compile.parameters import parameters_at
from malaria_desktop.numerics.equilibria.next_generation import effective_r
from malaria_desktop.numerics.equilibria.search import DISEASE_FREE
from malaria_desktop.numerics.equilibria.stability import STABLE
from malaria_desktop.numerics.outcome.final_forcing import has_lasting_control
from malaria_desktop.numerics.outcome.gauges import gauges_of
from malaria_desktop.numerics.outcome.result import FADES, OUTBREAK, Cause, Outcome

# A population starts far from its disease-free size if they differ by this factor.
_FAR_FACTOR = 1.5
# The effective reproduction number is above 1 if it exceeds this, which allows for rounding.
_ABOVE_ONE = 1 + 1e-6


def with_cause(outcome: Outcome, analysis: Analysis, ever_infected: Array) -> Outcome:
    """The outcome with its cause, if it seems to contradict R0 and the cause is known.

    `ever_infected` says for each infected state whether it is positive at some time.
    """
    cause, population = outcome.cause, None
    if analysis.scenario.drivers:  # R0 is then no threshold, and suggests nothing.
        return outcome
    if outcome.persists and analysis.threshold <= 1:
        cause = _why_it_persists(analysis)
    elif outcome.ends and not cause and analysis.threshold > 1:
        cause, population = _why_it_ends(outcome, analysis, ever_infected)
    elif outcome.ends and not cause and analysis.threshold <= 1:
        cause, population = _why_it_spreads(outcome, analysis)
    return replace(outcome, cause=cause, cause_members=population.members if population else "")


def _why_it_persists(analysis: Analysis) -> Cause | None:
    scenario = analysis.scenario
    if has_lasting_control(scenario):
        return None
    if has_imports(scenario):
        return Cause.IMPORTED
    resists = analysis.seasonal or any(
        point.kind == DISEASE_FREE and point.stability == STABLE for point in analysis.equilibria
    )
    return Cause.BISTABLE if resists else None


def _why_it_ends(
    outcome: Outcome, analysis: Analysis, ever_infected: Array
) -> tuple[Cause | None, Population | None]:
    scenario = analysis.scenario
    model = scenario.model
    for population, ratio in _size_ratios(analysis):
        has_infection = any(state.infected for state in population.states)
        indices = [model.state_index[state.name] for state in population.states]
        if not population.host and has_infection and not ratio and not ever_infected[indices].any():
            return Cause.NO_VECTORS, population
    if outcome.kind != FADES or scenario.has_interventions or scenario.earlier:
        return None, None
    start = np.array(scenario.start)
    parameters = np.array(scenario.parameters)
    if effective_r(model, start[:, None], parameters)[0] <= 1:
        return Cause.FEW_SUSCEPTIBLE, None
    if not ever_infected[model.infected].all():
        return Cause.ABSENT_STRAIN, None
    return None, None


def _why_it_spreads(outcome: Outcome, analysis: Analysis) -> tuple[Cause | None, Population | None]:
    scenario = analysis.scenario
    model = scenario.model
    start = np.array(scenario.start)
    # At the means, so that a high season at the start is not taken for a favourable state.
    parameters = np.array(scenario.parameters)
    # Nothing needs explaining if prevalence never rises.
    if scenario.earlier or not outcome.peak_time:
        return None, None
    if effective_r(model, start[:, None], parameters)[0] > _ABOVE_ONE:
        population, ratio = max(_size_ratios(analysis), key=lambda pair: pair[1], default=(None, 0))
        if ratio > _FAR_FACTOR:
            return Cause.LARGE_POPULATION, population
        return Cause.FAVOURABLE_START, None
    if outcome.kind == OUTBREAK and not scenario.forcings:
        for population in model.populations:
            infected = [model.state_index[each.name] for each in population.states if each.infected]
            if not population.host and start[infected].any():
                return Cause.INFECTED_VECTORS, population
    return None, None


def _size_ratios(analysis: Analysis) -> list[tuple[Population, float]]:
    """Each population with its size at the start, as a multiple of its disease-free size."""
    scenario = analysis.scenario
    model = scenario.model
    free = [point.state for point in analysis.equilibria if point.kind == DISEASE_FREE]
    if not free:
        return []
    states = np.array([scenario.start, free[0]]).T
    sizes = gauges_of(model).sizes(0.0, states, parameters_at(scenario, 0.0)[:, None])
    ratios = []
    for population in model.populations:
        first, settled = sizes[model.state_index[population.states[0].name]]
        if settled > 0:
            ratios.append((population, float(first / settled)))
    return ratios
