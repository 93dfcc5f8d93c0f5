"""The search for every feasible equilibrium, with its eigenvalues, type and stability.

Newton's method runs from many guesses on every invariant face. That is no proof that nothing was
missed, so the search widens wherever its result looks incomplete.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.characteristic_roots import UNRESOLVED
from malaria_desktop.numerics.equilibria.initial_guesses import (
    guess_factors,
    population_sizes,
    positive_guess,
)
from malaria_desktop.numerics.equilibria.newton import newton_solve
from malaria_desktop.numerics.equilibria.next_generation import (
    AT_THRESHOLD,
    DiseaseFree,
    disease_free,
)
from malaria_desktop.numerics.equilibria.stability import (
    eigenvalues_at,
    eigenvalues_of,
    equilibrium_type,
    reduced_jacobian,
    stability_of,
)
from malaria_desktop.numerics.equilibria.structure import Structure, structure_of
from malaria_desktop.numerics.integrate.derived import prevalence_at, within_ceilings

# The kinds of Equilibrium. Only nullclines.py looks for negative ones.
DISEASE_FREE = "disease-free"
ENDEMIC = "endemic"
NEGATIVE = "negative"

SINGULAR = "singular"
"""The type of an equilibrium at which a rate has an infinite slope. It has no eigenvalues."""

# Multiples of the starting state from which disease-free states are sought.
_QUICK_SCALES = (1.0,)
_ALL_SCALES = (1.0, 1e-3, 1e3)

# Hosts count as depleted below this share of their disease-free number.
_DEPLETED_SHARE = 0.6
# The wide search starts at these shares of the way from the disease-free state to each endemic
# one. They run from 0.99 to 1e-4, and are closest together at the two ends.
_LINE_SHARES = 1 / (1 + np.geomspace(1e-2, 1e4, 40))
# It also starts at random points, with each state between these powers of ten of its population.
_RANDOM_GUESSES = 80
_RANDOM_EXPONENTS = (-4, 0.5)

# With delays, this many characteristic roots are listed, or as many as there are states.
_LISTED_ROOTS = 4

# Two solutions are one equilibrium if every state agrees to within this share.
_DUPLICATE_TOLERANCE = 1e-4
# At R0 = 1, infected states below this share of the largest disease-free state, or of 1 if that is
# larger, are rounding error.
_MERGED_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Equilibrium:
    """A state at which nothing changes, and how the model behaves near it.

    `kind` is DISEASE_FREE, ENDEMIC or NEGATIVE. `eigenvalues` run from the largest real part down,
    and leave out the zero that each conserved total adds. See stability.py for the values of
    `stability` and `type`, besides SINGULAR. A counter has no value at an equilibrium: it is NaN in
    `state`, and adds no eigenvalue. With delays, `eigenvalues` are the rightmost few of the
    characteristic roots.
    """

    kind: str
    state: tuple[float, ...]
    eigenvalues: tuple[complex, ...]
    stability: str
    type: str


@dataclass(frozen=True)
class SteadyStates:
    """R0 and the equilibria, with the seasons at their means. `r0` is NaN where it is undefined.

    `free` holds the disease-free state that R0 refers to, even where that is no equilibrium.
    """

    r0: float
    equilibria: tuple[Equilibrium, ...]
    free: DiseaseFree = field(compare=False)

    @property
    def endemic(self) -> list[Equilibrium]:
        return [equilibrium for equilibrium in self.equilibria if equilibrium.kind == ENDEMIC]


def steady_states(
    scenario: Scenario, near: Sequence[Equilibrium] = (), free: DiseaseFree | None = None
) -> SteadyStates:
    """Find R0 and the equilibria at which no state is negative or above its ceiling.

    Parameters
    ----------
    scenario : Scenario
        The model and its values. The starting values set the conserved totals.
    near : sequence of Equilibrium, optional
        The equilibria of a scenario much like this one. The search then ends once it has found as
        many disease-free states, and a single endemic one is simply followed. That is quicker, but
        would not notice a new pair.
    free : DiseaseFree, optional
        The scenario's disease-free states, if they are already known.

    Returns
    -------
    SteadyStates
        Disease-free states come first, led by the one that R0 refers to. There are none if
        infection is imported, or if a population grows or shrinks without it.
        Endemic ones follow, with the smallest infected share first. A model whose rates use t has
        none, and has an R0 only if t is confined to imported infection.
    """
    model = scenario.model
    free = free or _disease_free(scenario, near)
    r0 = free.r0
    if model.uses_time:
        return SteadyStates(r0, (), free)
    structure = structure_of(model, scenario.parameters)
    free_states = _distinct(free.states[:, free.is_equilibrium])
    reference = free.states[:, 0] if free.states.size else np.array(scenario.start)
    can_be_free = bool(free.is_equilibrium[:1].any())
    is_imported = free.states.size > 0 and not can_be_free and free.growth is None
    must_persist = r0 > 1 or is_imported
    endemic = _follow_endemic_state(scenario, structure, near) if must_persist else []
    if len(endemic) != 1:
        endemic = _endemic_states(scenario, structure, reference, must_persist)
    if math.isnan(r0):
        # A negative rate of infection can balance a share above 1, which describes no population.
        endemic = [state for state in endemic if not prevalence_at(scenario, tuple(state)) > 1]
    at_threshold = can_be_free and abs(r0 - 1) <= AT_THRESHOLD
    if at_threshold:
        # The endemic state has merged with the disease-free one, though rounding may part them.
        endemic = [state for state in endemic if not _has_merged(model, state, reference)]

    found = [
        classify_equilibrium(scenario, structure, state, DISEASE_FREE, at_threshold and index == 0)
        for index, state in enumerate(free_states)
    ]
    found += [classify_equilibrium(scenario, structure, state, ENDEMIC) for state in endemic]
    parameters = np.array(scenario.parameters)
    feasible = (
        point
        for point in found
        if point and within_ceilings(model, np.array(point.state), parameters)
    )
    return SteadyStates(r0, tuple(feasible), free)


def equilibrium_near(scenario: Scenario, state: Array) -> Equilibrium | None:
    """The equilibrium that Newton's method reaches from `state` (states,), or None.

    Every invariant face is tried, and the result is the one nearest `state`, each state being
    measured against its population. The conserved totals are those of `state` itself. The
    equilibrium may be unstable, or far away: it is for the caller to judge.
    """
    model = scenario.model
    if model.uses_time:
        return None
    structure = structure_of(model, scenario.parameters)
    if not structure.faces:
        return None
    parameters = np.array(scenario.parameters)[:, None]
    origin = np.array(state, float)[:, None]
    origin[model.counters] = 0
    guesses = np.hstack([face.project(positive_guess(origin), origin) for face in structure.faces])
    indices = np.arange(len(structure.faces))
    found = newton_solve(structure, structure.faces, indices, guesses, parameters, origin)
    found = found[:, np.isfinite(found).all(axis=0) & within_ceilings(model, found, parameters)]
    if not found.size:
        return None
    distances = np.abs(found - origin) / population_sizes(model, parameters, origin, origin)
    nearest = found[:, distances.sum(axis=0).argmin()]
    kind = ENDEMIC if nearest[model.infected].any() else DISEASE_FREE
    return classify_equilibrium(scenario, structure, nearest, kind)


def classify_equilibrium(
    scenario: Scenario, structure: Structure, state: Array, kind: str, at_threshold: bool = False
) -> Equilibrium | None:
    """Describe the equilibrium at `state` (states,), or give None if it has no Jacobian.

    `at_threshold` says that R0 = 1 at this state, so that one eigenvalue is exactly zero.
    """
    parameters = np.array(scenario.parameters)
    jacobian = reduced_jacobian(structure, state, parameters)
    if scenario.model.delayed:
        [eigenvalues] = eigenvalues_at(structure, state[:, None], parameters[:, None], at_threshold)
    else:
        eigenvalues = eigenvalues_of(jacobian, at_threshold)
    if np.isnan(jacobian).any() or np.isnan(eigenvalues).any():
        return None
    stability = str(stability_of(eigenvalues))
    counters = scenario.model.counters
    # Being one object, math.nan lets the tuples of equal states compare equal.
    values = tuple(math.nan if k in counters else value for k, value in enumerate(state.tolist()))
    if np.isinf(jacobian).any():
        return Equilibrium(kind, values, (), stability, SINGULAR)
    ordered = tuple(sorted(eigenvalues.tolist(), key=lambda value: (-value.real, -value.imag)))
    if not scenario.model.delayed:
        return Equilibrium(kind, values, ordered, stability, equilibrium_type(ordered))
    resolved = [value for value in ordered if value != UNRESOLVED]
    count = max(_LISTED_ROOTS, len(jacobian))
    if len(resolved) > count and resolved[count].imag < 0:
        count += 1  # A conjugate pair is listed whole.
    # Some roots of any delay are complex, so only the leading one says whether a run spirals.
    shape = equilibrium_type([*resolved[:1], *(complex(value.real) for value in resolved[1:])])
    return Equilibrium(kind, values, tuple(resolved[:count]), stability, shape)


def _disease_free(scenario: Scenario, near: Sequence[Equilibrium]) -> DiseaseFree:
    """The disease-free states, from a quick search if that finds as many as `near` has."""
    if near:
        quick = disease_free(scenario, _QUICK_SCALES)
        count = len(_distinct(quick.states[:, quick.is_equilibrium]))
        if quick.states.size and count == sum(point.kind != ENDEMIC for point in near):
            return quick
    return disease_free(scenario, _ALL_SCALES)


def _follow_endemic_state(
    scenario: Scenario, structure: Structure, near: Sequence[Equilibrium]
) -> list[Array]:
    """The states that the one endemic state in `near` leads to. Empty unless it has just one."""
    known = [np.array(point.state) for point in near if point.kind == ENDEMIC]
    return _solve_from(scenario, structure, known[0][:, None]) if len(known) == 1 else []


def _endemic_states(
    scenario: Scenario, structure: Structure, free_state: Array, must_persist: bool
) -> list[Array]:
    """The endemic states, with the smallest infected share first."""
    model = scenario.model
    parameters = np.array(scenario.parameters)[:, None]
    start = np.array(scenario.start)[:, None]
    sizes = population_sizes(model, parameters, start, free_state[:, None])
    found = _solve_from(scenario, structure, sizes * guess_factors(model))
    if _may_be_incomplete(model, found, free_state, must_persist):
        found = _solve_from(scenario, structure, _wide_guesses(found, free_state, sizes))
    return sorted(found, key=lambda state: (state[model.infected].sum() / state.sum(), state.sum()))


def _may_be_incomplete(
    model: Model, found: list[Array], free_state: Array, must_persist: bool
) -> bool:
    """Whether the endemic states in `found` call for a wider search.

    By index theory their number is odd exactly when infection `must_persist`, because R0 > 1 or it
    is imported, unless a population collapses or grows without end. So the signs are a wrong count,
    depleted hosts, or more than the usual single state.
    """
    wrong_parity = len(found) % 2 != must_persist
    hosts = [model.state_index[state.name] for host in model.hosts for state in host.states]
    depleted = any(
        state[hosts].sum() < _DEPLETED_SHARE * free_state[hosts].sum() for state in found
    )
    return wrong_parity or len(found) > 1 or depleted


def _wide_guesses(found: list[Array], free_state: Array, sizes: Array) -> Array:
    """The states already found, points on the lines to them, and random points, as columns.

    A missed state is most likely to lie between the disease-free state and one that was found.
    """
    known = [state[:, None] for state in found]
    origin = free_state[:, None]
    on_lines = [origin + (state - origin) * _LINE_SHARES for state in known]
    random = np.random.default_rng(0)
    exponents = random.uniform(*_RANDOM_EXPONENTS, (len(free_state), _RANDOM_GUESSES))
    return np.hstack([*known, *on_lines, sizes * 10**exponents])


def _solve_from(scenario: Scenario, structure: Structure, guesses: Array) -> list[Array]:
    """The distinct endemic states that `guesses` (states, count) lead to, on any infected face."""
    start = np.array(scenario.start)[:, None]
    faces = structure.faces_for(start, infected=True)
    if not faces:
        return []
    parameters = np.array(scenario.parameters)[:, None]
    on_faces = np.hstack([face.project(guesses, start) for face in faces])
    face_indices = np.repeat(np.arange(len(faces)), guesses.shape[1])
    states = newton_solve(structure, faces, face_indices, on_faces, parameters, start)
    is_endemic = (states[scenario.model.infected] > 0).any(axis=0)
    return _distinct(states[:, is_endemic])


def _distinct(states: Array) -> list[Array]:
    """The columns of `states`, without those that repeat an earlier one."""
    kept: list[Array] = []
    while states.shape[1]:
        kept.append(states[:, 0])
        first = states[:, :1]
        differs = (np.abs(states - first) > _DUPLICATE_TOLERANCE * first).any(axis=0)
        states = states[:, differs]
    return kept


def _has_merged(model: Model, state: Array, free_state: Array) -> bool:
    return bool(state[model.infected].max() < _MERGED_TOLERANCE * max(free_state.max(), 1.0))
