"""How much infection a state holds, and how large its populations are."""

from functools import lru_cache

import numpy as np

from malaria_desktop.model.expression import Expression, Name, Number, total
from malaria_desktop.model.model import Model, Population
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.codegen import array_function
from malaria_desktop.numerics.compile.imported_infection import carrier_states
from malaria_desktop.numerics.integrate.derived import prevalence_formula


class Gauges:
    """A model's level of infection and its populations' sizes, as functions of the state.

    The level is the prevalence, or the sum of the infected states if the model has none.
    """

    def __init__(self, model: Model) -> None:
        self.is_share = prevalence_formula(model) is not None
        """Whether the level is a prevalence."""
        hosts = {state.name for host in model.hosts for state in host.states}
        self.counted = [
            index
            for index in model.infected
            if model.states[index].name in hosts or not self.is_share
        ]
        """The indices of the states that the level counts."""
        self.carriers = carrier_states(model)
        """The indices of the infected states, and of any others that pass infection on."""
        self.is_carrier = np.isin(np.arange(len(model.states)), self.carriers)
        self.dynamic = np.array([index not in model.counters for index in range(len(model.states))])
        """For each state, whether it is more than a counter."""
        self.in_host = np.array([state.name in hosts for state in model.states])
        sizes = [host.size for host in model.hosts if host.size and self.is_share]
        self._divisor = array_function(model, [total(sizes) if sizes else Number(1.0)])
        size_by_state = {
            state.name: _size_formula(model, population)
            for population in model.populations
            for state in population.states
        }
        self.sizes = array_function(
            model, [size_by_state.get(name, Name(name)) for name in model.state_index]
        )
        """sizes(t, x, p) gives, for each state, the size of its population."""

    def host_size(self, times: float | Array, states: Array, parameters: Array) -> Array:
        """The number of hosts for `states` (states, ...), or 1 if the model has no prevalence."""
        return self._divisor(times, states, parameters)[0]

    def level(self, times: float | Array, states: Array, parameters: Array) -> Array:
        """The level for `states` (states, ...). It is NaN where there are no hosts."""
        with np.errstate(all="ignore"):
            return states[self.counted].sum(axis=0) / self.host_size(times, states, parameters)


@lru_cache(maxsize=64)
def gauges_of(model: Model) -> Gauges:
    """The model's Gauges, which are compiled once and then shared."""
    return Gauges(model)


def _size_formula(model: Model, population: Population) -> Expression:
    names = [state.name for state in population.states]
    members: list[Expression] = [
        Name(name) for name in names if model.state_index[name] not in model.counters
    ]
    return population.size or total(members)
