"""Every feasible equilibrium, with its eigenvalues, type and stability."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from malaria_desktop.model.expression import Number
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.codegen import ArrayFunction, array_function
from malaria_desktop.numerics.equilibria.invariant_faces import Structure, pattern_of, structure_of
from malaria_desktop.numerics.equilibria.newton import newton_solve
from malaria_desktop.numerics.equilibria.next_generation import (
    AT_THRESHOLD,
    disease_free,
    positive_guess,
)
from malaria_desktop.numerics.equilibria.stability import (
    eigenvalues_of,
    equilibrium_type,
    reduced_jacobian,
    stability_of,
)
from malaria_desktop.numerics.integrate.derived import within_ceilings

DISEASE_FREE, ENDEMIC, NEGATIVE = "disease-free", "endemic", "negative"

# Multiples of the starting state from which disease-free states are sought.
_QUICK_SIZES, _ALL_SIZES = (1.0,), (1.0, 1e-3, 1e3)
# Where the search starts: the infected share of each population, and its size against the disease-free one.
_STARTS = (
    *((share, 1.0) for share in (1e-3, 0.01, 0.03, 0.1, 0.3, 0.6, 0.95)),
    *((share, size) for size in (0.3, 0.03, 1e-3) for share in (0.1, 0.5, 0.95)),
)


@dataclass(frozen=True)
class Equilibrium:
    """`eigenvalues` run from the largest real part down, and leave out the zero that each conserved total adds."""

    kind: str
    state: tuple[float, ...]
    eigenvalues: tuple[complex, ...]
    stability: str
    type: str


@dataclass(frozen=True)
class SteadyStates:
    """What the mean parameter values imply. `r0` is NaN where it is undefined."""

    r0: float
    equilibria: tuple[Equilibrium, ...]

    @property
    def endemic(self) -> list[Equilibrium]:
        return [equilibrium for equilibrium in self.equilibria if equilibrium.kind == ENDEMIC]


def steady_states(scenario: Scenario, near: Sequence[Equilibrium] = ()) -> SteadyStates:
    """Disease-free states come first, led by the one that R0 refers to; then endemic ones, mildest first.

    `near` holds the equilibria of a scenario much like this one. The search then ends once it has found as many
    disease-free states, and a single endemic one is simply followed. That is quicker, but would not notice a new pair.
    """
    model = scenario.model
    if model.uses_time:
        return SteadyStates(np.nan, ())
    structure = structure_of(model, pattern_of(scenario.parameters))
    known = [np.array(point.state) for point in near if point.kind == ENDEMIC]
    for sizes in [_QUICK_SIZES, _ALL_SIZES] if near else [_ALL_SIZES]:
        healthy = _distinct((free := disease_free(scenario, sizes)).states)
        if len(healthy) == len(near) - len(known):
            break
    endemic = (
        _search(scenario, structure, known[0][:, None]) if len(known) == 1 and free.r0 > 1 else []
    )
    if len(endemic) != 1:
        endemic = _endemic_states(
            scenario, structure, healthy[0] if healthy else np.array(scenario.start), free.r0
        )
    at_threshold = abs(free.r0 - 1) <= AT_THRESHOLD
    if at_threshold:
        # The endemic state has merged with the disease-free one, however rounding parts them.
        endemic = [state for state in endemic if not _touches(model, state, healthy[0])]
    found = [
        classify_equilibrium(
            scenario, structure, state, DISEASE_FREE, at_threshold and state is healthy[0]
        )
        for state in healthy
    ]
    found += [classify_equilibrium(scenario, structure, state, ENDEMIC) for state in endemic]
    values = np.array(scenario.parameters)
    feasible = (
        point for point in found if point and within_ceilings(model, np.array(point.state), values)
    )
    return SteadyStates(free.r0, tuple(feasible))


def classify_equilibrium(
    scenario: Scenario, structure: Structure, state: Array, kind: str, at_threshold: bool = False
) -> Equilibrium | None:
    """None where the model has no Jacobian at `state`."""
    jacobian = reduced_jacobian(structure, state, np.array(scenario.parameters))
    if not np.isfinite(jacobian).all():
        return None
    eigenvalues = eigenvalues_of(jacobian, at_threshold)
    ordered = tuple(sorted(eigenvalues.tolist(), key=lambda value: (-value.real, -value.imag)))
    stability = str(stability_of(eigenvalues))
    return Equilibrium(kind, tuple(state.tolist()), ordered, stability, equilibrium_type(ordered))


def _endemic_states(
    scenario: Scenario, structure: Structure, healthy: Array, r0: float
) -> list[Array]:
    model = scenario.model
    parameters, start = np.array(scenario.parameters)[:, None], np.array(scenario.start)[:, None]
    reference = population_sizes(model, parameters, start, healthy[:, None])[:, 0]
    found = _search(scenario, structure, reference[:, None] * guess_factors(model))
    # By index theory there is an odd number of endemic states exactly when R0 > 1, unless a population collapses.
    # A wrong count or a depleted population calls for a wide search, along the line where a missed state would lie.
    hosts = [model.state_index[state.name] for host in model.hosts for state in host.states]
    depleted = any(state[hosts].sum() < 0.6 * healthy[hosts].sum() for state in found)
    if len(found) % 2 != (r0 > 1) or len(found) > 1 or depleted:
        steps = 1 / (1 + np.geomspace(1e-2, 1e4, 40))
        between = [healthy[:, None] + (state - healthy)[:, None] * steps for state in found]
        scattered = reference[:, None] * 10 ** np.random.default_rng(0).uniform(
            -4, 0.5, (len(healthy), 80)
        )
        found = _search(
            scenario,
            structure,
            np.hstack([*(state[:, None] for state in found), *between, scattered]),
        )
    return sorted(found, key=lambda state: (state[model.infected].sum() / state.sum(), state.sum()))


def population_sizes(model: Model, parameters: Array, starts: Array, healthy: Array) -> Array:
    """For each state and column, the disease-free size of its population, or failing that a size of the right order."""
    sizes = _size_function(model)(0.0, healthy, parameters)
    return np.where(sizes > 0, sizes, positive_guess(np.where(healthy > 0, healthy, starts)))


@lru_cache(maxsize=64)
def _size_function(model: Model) -> ArrayFunction:
    sizes = {
        state.name: population.size
        for population in model.populations
        for state in population.states
    }
    return array_function(model, [sizes[state.name] or Number(0.0) for state in model.states])


def _search(scenario: Scenario, structure: Structure, guesses: Array) -> list[Array]:
    faces = [face for face in structure.faces if face.infected]
    if not faces:
        return []
    start = np.array(scenario.start)[:, None]
    seeds = np.hstack(
        [np.where(face.held[:, None], start, guesses * face.present[:, None]) for face in faces]
    )
    which = np.repeat(np.arange(len(faces)), guesses.shape[1])
    states = newton_solve(
        structure,
        faces,
        which,
        seeds,
        np.array(scenario.parameters)[:, None],
        structure.conservation_laws @ start,
    )
    return _distinct(states[:, (states[scenario.model.infected] > 0).any(axis=0)])


@lru_cache(maxsize=64)
def guess_factors(model: Model) -> Array:
    """For each state and each of _STARTS, its guessed share of the disease-free population."""
    share, size = np.array(_STARTS).T
    susceptible = {flow.source for flow in model.flows if flow.infection}
    factors = np.empty((len(model.states), len(_STARTS)))
    for population in model.populations:
        affected = sum(state.infected for state in population.states) or 1
        for state in population.states:
            part = (
                1 - share
                if state.name in susceptible
                else 1.0
                if state.role == "total"
                else share / affected
            )
            factors[model.state_index[state.name]] = part * (size if population.host else 1.0)
    return factors


def _distinct(states: Array) -> list[Array]:
    kept: list[Array] = []
    while states.shape[1]:
        kept.append(states[:, 0])
        states = states[:, (np.abs(states - states[:, :1]) > 1e-4 * states[:, :1]).any(axis=0)]
    return kept


def _touches(model: Model, state: Array, healthy: Array) -> bool:
    return bool(state[model.infected].max() < 1e-7 * max(healthy.max(), 1.0))
