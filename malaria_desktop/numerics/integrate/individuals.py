"""A scenario in whole individuals: how many each state holds, for a model in shares too."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from malaria_desktop.model.expression import Apply, Expression, Name, evaluate
from malaria_desktop.model.model import COUNTER, TOTAL, Model, Population, State
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array

SIZES = tuple(10**exponent for exponent in range(2, 9))
"""The population sizes on offer for a model in shares."""
DEFAULT_SIZE = 1000

# Hosts that add up to less than this, and are not whole numbers, are shares and not counts.
_FEWEST_COUNTED_HOSTS = 5
# Beside hosts in shares, a population below this is a density for each host, and not a count.
_HIGHEST_DENSITY = 200


@dataclass(frozen=True, eq=False)
class Individuals:
    """The start of random runs. Both arrays have the shape (states,)."""

    scales: Array
    """The individuals in one unit of each state: 1 for a count, and more for a share."""
    start: Array
    """The starting values as whole numbers of individuals."""
    sizes: tuple[tuple[str, int], ...]
    """For each population that was given a size: its plural noun, and its number at the start."""
    raised: tuple[str, ...]
    """The infected states that would have rounded to nobody, and start with one instead."""


def needs_size(scenario: Scenario) -> bool:
    """Whether any state is a share, so that random runs need a population size."""
    populations = scenario.model.populations
    return any(each.in_shares for each in populations) or _hosts_are_shares(scenario)


def default_size(scenario: Scenario) -> int:
    """DEFAULT_SIZE, or else the first larger size at which each infected share is someone."""
    shares = [scenario.start[index] for index in scenario.model.infected]
    least = min(filter(None, shares), default=1.0)
    enough = (size for size in SIZES if size >= DEFAULT_SIZE and round(least * size) >= 1)
    return next(enough, SIZES[-1])


def individuals_of(scenario: Scenario, size: int = DEFAULT_SIZE) -> Individuals:
    """The scenario in individuals, where a population in shares has `size` of them.

    Vectors in shares are more or fewer if the model has a parameter for their number per host.
    """
    model = scenario.model
    scales = np.full(len(model.states), float(size) if _hosts_are_shares(scenario) else 1.0)
    sizes = []
    for population in model.populations:
        scale = _scale(scenario, population, size)
        scales[_indices(model, population.states)] = scale
        if scale != 1:
            sizes.append((population.members, round(scale * _starting_size(scenario, population))))
    exact = scales * scenario.start
    start = exact.round()
    raised = [index for index in model.infected if exact[index] > 0 and start[index] == 0]
    start[raised] = 1
    for population in model.populations:
        # The largest uninfected state makes up for the rounding, so that the total stays.
        members = _indices(model, members_of(population))
        if uninfected := [index for index in members if index not in model.infected]:
            largest = max(uninfected, key=exact.__getitem__)
            excess = start[members].sum() - round(exact[members].sum())
            start[largest] = max(start[largest] - excess, 0)
    names = tuple(model.states[index].name for index in raised)
    return Individuals(scales, start, tuple(sizes), names)


def members_of(population: Population) -> tuple[State, ...]:
    """The states that hold the population's individuals, which leaves out totals and counters."""
    return tuple(state for state in population.states if state.role not in (COUNTER, TOTAL))


def _indices(model: Model, states: tuple[State, ...]) -> list[int]:
    return [model.state_index[state.name] for state in states]


def _hosts_are_shares(scenario: Scenario) -> bool:
    model = scenario.model
    if any(host.in_shares for host in model.hosts):
        return True
    hosts = model.hosts or model.populations
    starts = [scenario.values[state.name] for host in hosts for state in members_of(host)]
    total = sum(_starting_size(scenario, host) for host in hosts)
    return total < _FEWEST_COUNTED_HOSTS and any(start % 1 for start in starts)


def _starting_size(scenario: Scenario, population: Population) -> float:
    """In the units of its states. If the model does not give it, it is what the states hold."""
    scope = scenario.model.scope(scenario.parameters, scenario.start)
    size = evaluate(population.size, scope) if population.size else math.nan
    held = sum(scope[state.name] for state in members_of(population))
    return size if math.isfinite(size) else held


def _scale(scenario: Scenario, population: Population, size: int) -> int:
    """The individuals in one unit of the population's states."""
    hosts_are_shares = _hosts_are_shares(scenario)
    if population.in_shares:
        per_host = _vectors_per_host(scenario) if hosts_are_shares and not population.host else 1
        return max(2, round(size * per_host))
    is_density = hosts_are_shares and _starting_size(scenario, population) < _HIGHEST_DENSITY
    return size if is_density else 1


def _vectors_per_host(scenario: Scenario) -> float:
    """The m of a force of infection m a b, or 1 if no parameter is clearly that.

    Of the factors of host infection, the biting rate a is one that vector infection shares. Of the
    two others, b is a probability. So m is the one that is above 1, or else that may be.
    """
    model = scenario.model
    hosts = {state.name for host in model.hosts for state in host.states}
    factors = Counter[str]()
    elsewhere = set[str]()
    for flow in model.flows:
        if flow.infection and flow.target in hosts:
            factors |= Counter(_factors(model, flow.rate))
        else:
            elsewhere |= model.inputs_of(flow.rate)
    parameters = [each for each in model.parameters if factors[each.name] == 1]
    own = [each for each in parameters if each.name not in elsewhere]
    ratios = [each for each in own if each.default > 1]
    ratios = ratios or [each for each in own if each.maximum > 1]
    if len(ratios) == 1 and len(ratios) < len(own) < len(parameters):
        return scenario.values[ratios[0].name]
    return 1.0


def _factors(model: Model, formula: Expression) -> Iterator[str]:
    """The names that multiply the whole of `formula`."""
    if isinstance(formula, Name):
        if formula.name in model.definitions:
            yield from _factors(model, model.definitions[formula.name])
        else:
            yield formula.name
    elif isinstance(formula, Apply) and formula.function in ("*", "/"):
        for argument in formula.arguments[: 2 if formula.function == "*" else 1]:
            yield from _factors(model, argument)
