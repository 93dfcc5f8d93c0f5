"""Starting points for Newton's method.

A guess at an endemic state is population_sizes times a column of guess_factors.
"""

from functools import lru_cache

import numpy as np

from malaria_desktop.model.expression import Number
from malaria_desktop.model.model import TOTAL, Model
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.codegen import ArrayFunction, array_function

ENDEMIC_GUESSES = (
    *((prevalence, 1.0) for prevalence in (1e-3, 0.01, 0.03, 0.1, 0.3, 0.6, 0.95)),
    *((prevalence, size) for size in (0.3, 0.03, 1e-3) for prevalence in (0.1, 0.5, 0.95)),
)
"""Pairs of the infected share of each population, and the hosts' size against the disease-free one.

The smaller sizes are for a disease that kills enough hosts to deplete them.
"""

# A state that starts at zero is guessed to be this share of the largest.
_EMPTY_STATE_SHARE = 0.1


def positive_guess(states: Array) -> Array:
    """`states` (states, count), with each zero replaced by a value of the order of the rest."""
    largest = states.max(axis=0)
    replacement = _EMPTY_STATE_SHARE * np.where(largest > 0, largest, 1.0)
    return np.where(states > 0, states, replacement)


def cured(model: Model, states: Array) -> Array:
    """`states` (states, count), with each infected state moved to the susceptibles that it left."""
    moved = states.copy()
    for name, target in _susceptible_of(model).items():
        moved[model.state_index[target]] += states[model.state_index[name]]
    moved[model.infected] = 0
    return moved


@lru_cache(maxsize=64)
def _susceptible_of(model: Model) -> dict[str, str]:
    """For each infected state that has one, the uninfected state that its members come from."""
    infected = model.infected_names
    origins = {name: target for name, target in model.cure_targets.items() if target}
    for _ in infected:
        for flow in model.flows:
            source = origins.get(flow.source or "", flow.source)
            if flow.target in infected and source and source not in infected:
                origins.setdefault(flow.target, source)
    return origins


def population_sizes(model: Model, parameters: Array, starts: Array, disease_free: Array) -> Array:
    """The disease-free size of the population that each state belongs to.

    Where that is zero or unknown, a positive value of the right order takes its place. `starts`,
    `disease_free` and the result are (states, count), and `parameters` is (parameters, count).
    """
    disease_free = np.where(np.isnan(disease_free), starts, disease_free)
    sizes = _size_function(model)(0.0, disease_free, parameters)
    fallback = positive_guess(np.where(disease_free > 0, disease_free, starts))
    return np.where(sizes > 0, sizes, fallback)


@lru_cache(maxsize=64)
def _size_function(model: Model) -> ArrayFunction:
    sizes = {
        state.name: population.size
        for population in model.populations
        for state in population.states
    }
    return array_function(model, [sizes[state.name] or Number(0.0) for state in model.states])


@lru_cache(maxsize=64)
def guess_factors(model: Model) -> Array:
    """Each state as a share of its disease-free population, of shape (states, ENDEMIC_GUESSES)."""
    prevalence, host_size = np.array(ENDEMIC_GUESSES).T
    susceptible = {flow.source for flow in model.flows if flow.infection}
    factors = np.empty((len(model.states), len(ENDEMIC_GUESSES)))
    for population in model.populations:
        infected_count = sum(state.infected for state in population.states) or 1
        size = host_size if population.host else 1.0
        for state in population.states:
            if state.name in susceptible:
                share = 1 - prevalence
            elif state.role == TOTAL:
                share = 1.0
            else:
                share = prevalence / infected_count
            factors[model.state_index[state.name]] = share * size
    return factors
