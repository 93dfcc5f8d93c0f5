"""Reproduction numbers from the next-generation matrix.

Near a disease-free state, the infected states follow dx/dt = (F - V) x, where F holds new
infections and V every other movement. The next-generation matrix F V^-1 counts the infections that
one case causes, and its spectral radius is the growth factor per generation (van den Driessche and
Watmough, 2002). R0 is that factor to the power `model.generations`, so that it can cover a whole
cycle, such as from human to mosquito to human.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.imported_infection import (
    carrier_states,
    import_flows,
    without_imports,
)
from malaria_desktop.numerics.compile.per_case_rates import per_case_rates
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.equilibria.conservation import share_and_count_states
from malaria_desktop.numerics.equilibria.disease_free_search import find_candidates
from malaria_desktop.numerics.equilibria.growth import Growth, growth_at, with_compositions
from malaria_desktop.numerics.equilibria.spectral_radius import r0_from, spectral_radius
from malaria_desktop.numerics.equilibria.structure import structure_of

AT_THRESHOLD = 1e-10
"""R0 counts as 1 within this, which is well above rounding error and well below any slider step."""

# Two tries that have found the same state give the same R0 to within this share.
_SAME_R0_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class DiseaseFree:
    """A scenario's disease-free states, and R0. Both leave imported infection out.

    Attributes
    ----------
    states : ndarray, shape (states, found)
        They begin with the one that R0 refers to, and may repeat. Counters are zero.
    r0 : float
        NaN where it is undefined.
    is_equilibrium : ndarray of bool, shape (found,)
        Whether the scenario would stay at each state. It would not if infection is imported, or if
        a population grows or shrinks. If the first is false, so are all.
    growth : Growth or None
        Given if a population grows or shrinks without end. The first state then has the
        composition that it tends to, at its starting size.
    """

    states: Array
    r0: float
    is_equilibrium: Array
    growth: Growth | None = None


def disease_free(scenario: Scenario, scales: tuple[float, ...] = (1.0,)) -> DiseaseFree:
    """Find the disease-free states and R0, with the seasons at their means.

    Each of `scales` is a multiple of the starting state to search from.
    """
    local = without_imports(scenario.model)
    parameters = np.array(scenario.parameters)[:, None]
    start = np.array(scenario.start)[:, None]
    candidates = find_candidates(local, parameters, start, scales)
    best, (held,) = with_compositions(local, candidates.best(), parameters, start)
    states = candidates.ranked()
    growth = None
    if held:
        states = np.hstack([best.states, states])
        growth = growth_at(local, held, best.states[:, 0], parameters[:, 0])
    is_equilibrium = _has_no_imports(scenario.model, states, parameters)
    # Any others would be empty populations, and would pass for the state that R0 refers to.
    is_equilibrium &= growth is None and is_equilibrium[:1].all()
    return DiseaseFree(states, float(best.r0[0]), is_equilibrium, growth)


def unchanged_disease_free(
    scenario: Scenario, earlier: Scenario, known: DiseaseFree
) -> DiseaseFree | None:
    """`known`, which was found for `earlier`, with the R0 of `scenario`, if it still holds.

    It holds if the two differ only in parameters that do nothing without infection, such as the
    biting rate. The first state must also keep the highest R0, or another could take its place.
    """
    model = scenario.model
    if earlier.model is not model or earlier.start != scenario.start:
        return None
    states = known.states
    if not (states.size and known.is_equilibrium.all()):
        return None
    structure = structure_of(model, scenario.parameters)
    if structure.fixed_laws is None or structure is not structure_of(model, earlier.parameters):
        return None
    parameters = np.array(scenario.parameters)
    samples = np.hstack([states[:, :1], share_and_count_states(len(states))])
    samples[model.infected] = 0
    rates = system_of(model).rates
    if not np.array_equal(
        rates(0.0, samples, parameters), rates(0.0, samples, np.array(earlier.parameters))
    ):
        return None
    local = without_imports(model)
    _, infections, transitions = system_of(local).linearise(states, parameters)
    r0 = r0_from(infections, transitions, local)
    is_highest = np.isfinite(r0[0]) and not (r0 > r0[0] * (1 + _SAME_R0_TOLERANCE)).any()
    return replace(known, r0=float(r0[0])) if is_highest else None


def batch_r0(model: Model, parameters: Array, starts: Array) -> Array:
    """R0 for each column of `parameters` (parameters, count) and `starts` (states, count)."""
    return reference_states(model, parameters, starts)[1]


def batch_disease_free(model: Model, parameters: Array, starts: Array) -> tuple[Array, Array]:
    """Like reference_states, but the states are NaN wherever they are no equilibrium."""
    states, r0, is_equilibrium = reference_states(model, parameters, starts)
    return np.where(is_equilibrium, states, np.nan), r0


def reference_states(model: Model, parameters: Array, starts: Array) -> tuple[Array, Array, Array]:
    """Find R0, and the disease-free state that it refers to, for many sets of values at once.

    Parameters
    ----------
    model : Model
        The model that all columns share.
    parameters : ndarray, shape (parameters, count)
        The parameter values.
    starts : ndarray, shape (states, count)
        The starting values, which set the conserved totals and the first guess.

    Returns
    -------
    states : ndarray, shape (states, count)
        The disease-free state that R0 refers to, or NaN if none is found.
    r0 : ndarray, shape (count,)
        R0, or NaN where it is undefined.
    is_equilibrium : ndarray of bool, shape (count,)
        As in DiseaseFree.
    """
    local = without_imports(model)
    best = find_candidates(local, parameters, starts).best()
    best, held = with_compositions(local, best, parameters, starts)
    is_steady = np.isfinite(best.states[0]) & ~held.astype(bool)
    return best.states, best.r0, is_steady & _has_no_imports(model, best.states, parameters)


def effective_r(model: Model, states: Array, parameters: Array, times: Any = 0.0) -> Array:
    """Compute the effective reproduction number at each of `states`.

    It is the number of cases that one case would cause if everything stayed as it is then: above
    all, the share who are susceptible. It equals R0 at the disease-free state, and 1 at an endemic
    equilibrium without imports. Like R0, it covers a full cycle and leaves imported infection out.

    Parameters
    ----------
    model : Model
        The model.
    states : ndarray, shape (states, samples)
        The states, such as those of a run.
    parameters : ndarray, shape (parameters, samples), (parameters, 1) or (parameters,)
        The parameter values at each sample.
    times : float or ndarray of shape (samples,), optional
        The time of each sample, for a model whose rates use t.

    Returns
    -------
    ndarray, shape (samples,)
        NaN where it is undefined.
    """
    local = without_imports(model)
    system = system_of(local)
    size = len(carrier_states(local))
    per_case = per_case_rates(local)(times, states, parameters)
    per_case = np.moveaxis(per_case.reshape(len(local.flows), size, states.shape[1]), -1, 0)
    with np.errstate(all="ignore"):
        radius = spectral_radius(*system.generation_matrices(per_case))
        # With no infection, a rate per case is a slope, which may be zero or infinite.
        unknown = np.isnan(radius) & ~states[carrier_states(local)].any(axis=0)
        if size and unknown.any():
            slopes = system.linearise(states, parameters, times)[1:]
            radius[unknown] = spectral_radius(*slopes)[unknown]
        return radius**model.generations


def _has_no_imports(model: Model, states: Array, parameters: Array) -> Array:
    """Whether no infection ever arrives at each of the disease-free `states` (states, count)."""
    imports = import_flows(model)
    if model.uses_time or not imports:
        return np.full(states.shape[1], not model.uses_time)
    rates = system_of(model).rates(0.0, states, parameters)
    return np.asarray((rates[[flow in imports for flow in model.flows]] == 0).all(axis=0))
