"""Populations that grow or shrink without end, and so have no disease-free equilibrium.

Their composition still settles. It is the equilibrium of a copy of the model in which every state
is diluted at its population's growth rate, which keeps the size constant. R0 is taken at that
composition and the starting size, from the model's own flows (Busenberg and van den Driessche,
1990). It tells whether the number of cases grows. Their share grows only if they outgrow the
population, which is a different threshold.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from malaria_desktop.model.expression import Apply, Name, total
from malaria_desktop.model.model import Flow, Model, Population
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.equilibria.disease_free_search import Candidates, find_candidates
from malaria_desktop.numerics.equilibria.initial_guesses import cured
from malaria_desktop.numerics.equilibria.spectral_radius import r0_from

# A quantity does not depend on the size if doubling that changes it by less than this share.
_SCALE_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Growth:
    """How the populations of a scenario with no disease-free equilibrium grow without infection.

    Attributes
    ----------
    populations : tuple of int
        The indices in `model.populations` of those that grow or shrink.
    rates : tuple of float
        The growth rate of each at the start, per unit of time. It is negative if it shrinks.
    share_r0 : float
        The counterpart of R0 that is above 1 exactly when the infected share grows.
    depends_on_size : bool
        Whether R0 changes as they do, so that it holds only at the starting sizes.
    """

    populations: tuple[int, ...]
    rates: tuple[float, ...]
    share_r0: float
    depends_on_size: bool


def with_compositions(
    model: Model, best: Candidates, parameters: Array, starts: Array
) -> tuple[Candidates, Array]:
    """Put compositions in place of those of the `best` candidates that no outbreak would meet.

    Those are the columns with no stable disease-free state, or with one in which a population has
    died out although its births, too, are in proportion to its size.
    The second result gives each column's Growth.populations, or None where `best` is kept.
    """
    held = np.full(len(best.r0), None)
    if not (model.infected and model.has_r0) or model.uses_time:
        return best, held
    has_answer = best.stable & ~np.isnan(best.r0)
    pending = ~has_answer | _has_shrunk_away(model, best.states, parameters, starts)
    if not pending.any():
        return best, held
    states, r0, stable = best.states.copy(), best.r0.copy(), best.stable.copy()
    for populations in _population_choices(model):
        columns = np.flatnonzero(pending)
        if not len(columns):
            break
        own = parameters[:, columns]
        found = find_candidates(
            at_constant_size(model, populations), own, starts[:, columns]
        ).best()
        own_r0 = _r0_at(model, found.states, own)
        doubled = _doubled(model, populations, found.states)
        is_exponential = _grows_exponentially(model, populations, found.states, own).all(axis=0)
        # Under any other kind of growth, R0 must be the same at every size to mean anything.
        is_meaningful = is_exponential | _agree(own_r0, _r0_at(model, doubled, own))
        is_meaningful &= ~_has_shrunk_away(model, found.states, own, starts[:, columns])
        accepted = found.stable & ~np.isnan(own_r0) & is_meaningful
        columns = columns[accepted]
        pending[columns] = False
        if model.delayed:  # The past was of another size, which these formulas leave out.
            states[:, columns] = r0[columns] = np.nan
            continue
        states[:, columns] = found.states[:, accepted]
        r0[columns] = own_r0[accepted]
        stable[columns] = True
        for column in columns:
            held[column] = populations
    return Candidates(states, r0, stable), held


def growth_at(
    model: Model, populations: tuple[int, ...], state: Array, parameters: Array
) -> Growth:
    """Describe the growth at a composition, `state`, that with_compositions has found."""
    states = state[:, None]
    rates = _growth_rates(model, populations, states, parameters)[1][:, 0]
    share_r0 = _r0_at(at_constant_size(model, populations), states, parameters)[0]
    both_sizes = np.hstack([states, _doubled(model, populations, states)])
    r0, doubled_r0 = _r0_at(model, both_sizes, parameters)
    return Growth(populations, tuple(rates.tolist()), float(share_r0), not _agree(r0, doubled_r0))


@lru_cache(maxsize=64)
def at_constant_size(model: Model, populations: tuple[int, ...]) -> Model:
    """The model in which these populations, given by their indices, keep their starting sizes."""
    definitions = dict(model.definitions)
    flows = list(model.flows)
    for number in populations:
        population = model.populations[number]
        counted = _counted_states(model, population)
        crossing = [f for f in model.flows if (f.source in counted) != (f.target in counted)]
        gain = total([flow.rate for flow in crossing if flow.target in counted])
        loss = total([flow.rate for flow in crossing if flow.source in counted])
        size = total([Name(name) for name in counted])
        rate_name = f"#growth {number}"
        definitions[rate_name] = Apply("/", (Apply("-", (gain, loss)), size))
        for state in population.states:
            dilution = Apply("*", (Name(rate_name), Name(state.name)))
            flows.append(Flow(state.name, None, dilution, infection=False))
    return replace(model, definitions=definitions, flows=tuple(flows))


@lru_cache(maxsize=64)
def _population_choices(model: Model) -> list[tuple[int, ...]]:
    """The sets of populations to try holding: each alone, then all the hosts, then all."""
    free = [k for k, each in enumerate(model.populations) if _counted_states(model, each)]
    hosts = [number for number in free if model.populations[number].host]
    choices = [*((number,) for number in free), tuple(hosts), tuple(free)]
    return [choice for choice in dict.fromkeys(choices) if choice]


def _counted_states(model: Model, population: Population) -> list[str]:
    """The states that add up to the population's size. There are none if that is a constant."""
    inputs = model.inputs_of(population.size) if population.size else set()
    return [state.name for state in population.states if state.name in inputs]


@lru_cache(maxsize=64)
def _size_weights(model: Model) -> Array:
    """A matrix (populations, states) that gives the sizes, or 0 for a size that is a constant."""
    counted = [_counted_states(model, population) for population in model.populations]
    return np.array([[name in names for name in model.state_index] for names in counted], float)


def _has_shrunk_away(model: Model, states: Array, parameters: Array, starts: Array) -> Array:
    """Whether, in each column, a population with births is empty after an exponential decline.

    One with no births at all, or one that is limited by crowding, is simply absent.
    """
    weights = _size_weights(model)
    is_empty = (weights @ states == 0) & (weights @ starts > 0)
    numbers = tuple(np.flatnonzero(is_empty.any(axis=1)).tolist())
    if not numbers:
        return np.zeros(states.shape[1], bool)
    uninfected = cured(model, starts)
    births, _ = _growth_rates(model, numbers, uninfected, parameters)
    declines = _grows_exponentially(model, numbers, uninfected, parameters) & (births > 0)
    return np.asarray((is_empty[list(numbers)] & declines).any(axis=0))


def _grows_exponentially(
    model: Model, populations: tuple[int, ...], states: Array, parameters: Array
) -> Array:
    """Whether the growth rate per head is the same at twice the size: (populations, count)."""
    doubled = _doubled(model, populations, states)
    _, rates = _growth_rates(model, populations, states, parameters)
    return _agree(rates, _growth_rates(model, populations, doubled, parameters)[1])


def _growth_rates(
    model: Model, populations: tuple[int, ...], states: Array, parameters: Array
) -> tuple[Array, Array]:
    """The birth rate and the net growth rate per head, both of shape (populations, count)."""
    system = system_of(model)
    weights = _size_weights(model)[list(populations)]
    effects = weights @ system.stoichiometry
    with np.errstate(all="ignore"):
        terms = effects[:, :, None] * system.rates(0.0, states, parameters)
        terms /= (weights @ states)[:, None]
    return np.maximum(terms, 0).sum(axis=1), terms.sum(axis=1)


def _doubled(model: Model, populations: tuple[int, ...], states: Array) -> Array:
    names = {model.populations[number].name for number in populations}
    factors = [2.0 if state.population in names else 1.0 for state in model.states]
    return states * np.array(factors)[:, None]


def _r0_at(model: Model, states: Array, parameters: Array) -> Array:
    _, infections, transitions = system_of(model).linearise(states, parameters)
    return r0_from(infections, transitions, model)


def _agree(first: Array, second: Array) -> Array:
    return np.isclose(first, second, rtol=_SCALE_TOLERANCE, atol=0)
