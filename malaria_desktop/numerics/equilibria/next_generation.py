"""The disease-free states, and R0 from the next-generation matrix.

Near a disease-free state, the infected states follow dx/dt = (F - V) x, where F holds new
infections and V every other movement. The next-generation matrix F V^-1 counts the infections that
one case causes, and its spectral radius is the growth factor per generation (van den Driessche and
Watmough, 2002). R0 is that factor to the power `model.generations`, so that it can cover a whole
cycle, such as from human to mosquito to human.

A model may have several disease-free states, for example with and without mosquitoes. R0 refers to
the one that an outbreak would meet; see _priority.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.imported_infection import carrier_states, without_imports
from malaria_desktop.numerics.compile.per_case_rates import per_case_rates
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.equilibria.initial_guesses import positive_guess
from malaria_desktop.numerics.equilibria.invariant_faces import (
    InvariantFace,
    Structure,
    group_by_structure,
    pattern_of,
    structure_of,
)
from malaria_desktop.numerics.equilibria.newton import newton_solve
from malaria_desktop.numerics.equilibria.stability import UNSTABLE, eigenvalues_of, stability_of

AT_THRESHOLD = 1e-10
"""R0 counts as 1 within this, which is well above rounding error and well below any slider step."""

# Rounding can give a singular V a positive determinant, so the determinant must exceed this share
# of the product of the diagonal.
_SINGULAR_DETERMINANT = 1e-13
# A singular V is given a leak out of every state. Its rate is this share of the largest rate in V,
# or of the floor if that is larger.
_RELATIVE_LEAK = 1e-13
_RATE_FLOOR = 1e-3
# The radius is infinite if a leak that is _LEAK_RATIO times slower raises it by _DIVERGENCE_RATIO.
_LEAK_RATIO = 100
_DIVERGENCE_RATIO = 1.1

# This exceeds arctan(R0), which is at most pi / 2, so stability counts for more than any R0.
_STABILITY_PRIORITY = 2


@dataclass(frozen=True)
class DiseaseFree:
    """A scenario's disease-free states, and R0.

    `states` is (states, found), may hold repeats, and begins with the one that R0 refers to. `r0`
    is NaN where it is undefined.
    """

    states: Array
    r0: float


def disease_free(scenario: Scenario, scales: tuple[float, ...] = (1.0,)) -> DiseaseFree:
    """Find the disease-free states and R0, with the seasons at their means.

    Each of `scales` is a multiple of the starting state to search from.
    """
    structure = structure_of(scenario.model, pattern_of(scenario.parameters))
    parameters = np.array(scenario.parameters)[:, None]
    start = np.array(scenario.start)[:, None]
    candidates = _candidates(structure, parameters, start, scales)
    states, r0, priority = (array[..., 0] for array in candidates)
    best_first = np.argsort(-priority, kind="stable")
    found = [index for index in best_first if np.isfinite(states[:, index]).all()]
    return DiseaseFree(states[:, found], float(r0[found[0]]) if found else np.nan)


def batch_r0(model: Model, parameters: Array, starts: Array) -> Array:
    """R0 for each column of `parameters` (parameters, count) and `starts` (states, count)."""
    return batch_disease_free(model, parameters, starts)[1]


def batch_disease_free(model: Model, parameters: Array, starts: Array) -> tuple[Array, Array]:
    """Find the disease-free state and R0 for many sets of values at once.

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
    """
    best_states = np.full(starts.shape, np.nan)
    best_r0 = np.full(starts.shape[1], np.nan)
    for structure, columns in group_by_structure(model, parameters):
        states, r0, priority = _candidates(structure, parameters[:, columns], starts[:, columns])
        if len(r0):
            best = priority.argmax(axis=0), np.arange(len(columns))
            best_states[:, columns] = states[:, *best]
            best_r0[columns] = r0[best]
    return best_states, best_r0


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
    size = len(carrier_states(local))
    per_case = per_case_rates(local)(times, states, parameters)
    per_case = np.moveaxis(per_case.reshape(len(local.flows), size, states.shape[1]), -1, 0)
    with np.errstate(all="ignore"):
        return spectral_radius(*system_of(local).generation_matrices(per_case)) ** model.generations


def spectral_radius(infections: Array, transitions: Array) -> Array:
    """The largest modulus among the eigenvalues of F V^-1, of shape (count,).

    `infections` is F and `transitions` is V, both (count, infected, infected). The radius is
    infinite where some infectious state is never left, and NaN where F or V is undefined or empty.
    """
    size = transitions.shape[-1]
    radius = np.full(len(transitions), np.nan)
    if not size:
        return radius

    def radius_of(chosen: Array, leak: float = 0.0) -> Array:
        # V^-1 F has the same eigenvalues as F V^-1.
        generation = np.linalg.solve(transitions[chosen] + leak * np.eye(size), infections[chosen])
        return np.abs(np.linalg.eigvals(np.nan_to_num(generation))).max(axis=-1)

    finite = np.isfinite(infections + transitions).all(axis=(1, 2))
    # V^-1 gives the time spent in each infected state, but only if every one of them drains.
    diagonal = np.abs(np.diagonal(transitions, axis1=1, axis2=2)).prod(axis=1)
    drains = (np.linalg.det(transitions) > _SINGULAR_DETERMINANT * diagonal) & (diagonal > 0)
    regular = finite & drains
    radius[regular] = radius_of(regular)

    # A state that is never left may infect nobody, and then the radius has a finite limit as a
    # leak goes to zero. Two small leaks show whether it does.
    singular = finite & ~regular
    if singular.any():
        leak = _RELATIVE_LEAK * max(np.abs(transitions[singular]).max(), _RATE_FLOOR)
        with_fast_leak = radius_of(singular, _LEAK_RATIO * leak)
        with_slow_leak = radius_of(singular, leak)
        diverges = with_slow_leak > _DIVERGENCE_RATIO * with_fast_leak
        radius[singular] = np.where(diverges, np.inf, with_slow_leak)
    return radius


def _candidates(
    structure: Structure, parameters: Array, starts: Array, scales: tuple[float, ...] = (1.0,)
) -> tuple[Array, Array, Array]:
    """Disease-free states (states, tries, count), with their R0 and priority, both (tries, count).

    Each column has a try for each disease-free face and each of `scales`. A try that finds nothing
    gives NaN, and a priority of minus infinity.
    """
    model = structure.model
    size, count = starts.shape
    faces = [face for face in structure.faces if not face.infected]
    if model.uses_time or not faces:
        return np.empty((size, 0, count)), np.empty((0, count)), np.empty((0, count))

    guesses, face_of_try = _guesses(faces, starts, scales)
    tries = len(face_of_try)
    totals = structure.conservation_laws @ starts
    if count > 1:  # A single column broadcasts.
        parameters = np.tile(parameters, tries)
        totals = np.tile(totals, tries)
    face_indices = np.repeat(face_of_try, count)
    states = newton_solve(structure, faces, face_indices, guesses, parameters, totals)

    found = np.isfinite(states).all(axis=0)
    if count > 1:
        parameters = parameters[:, found]
    jacobians, infections, transitions = system_of(model).linearise(states[:, found], parameters)
    r0 = np.full(tries * count, np.nan)
    with np.errstate(all="ignore"):
        r0[found] = spectral_radius(infections, transitions) ** model.generations
    priority = np.full(tries * count, -np.inf)
    priority[found] = _priority(model, r0[found], jacobians)
    return states.reshape(size, tries, count), r0.reshape(-1, count), priority.reshape(-1, count)


def _guesses(
    faces: Sequence[InvariantFace], starts: Array, scales: tuple[float, ...]
) -> tuple[Array, list[int]]:
    """Starting points (states, tries * count), and the index of each try's face."""
    guess = positive_guess(starts)
    guesses = []
    face_of_try = []
    for index, face in enumerate(faces):
        # The face on which every state is zero is a single point, and needs only one try.
        for scale in scales if face.present.any() else (1.0,):
            guesses.append(face.project(scale * guess, starts))
            face_of_try.append(index)
    return np.hstack(guesses), face_of_try


def _priority(model: Model, r0: Array, jacobians: Array) -> Array:
    """A score that is highest for the disease-free state that an outbreak would meet.

    An outbreak meets the populations as they would settle without it, so an unstable state comes
    last. It also meets them with everybody susceptible, so among the others the highest R0 wins.
    """
    stable = _is_stable_without_disease(model, jacobians)
    return np.arctan(np.nan_to_num(r0)) + _STABILITY_PRIORITY * stable


def _is_stable_without_disease(model: Model, jacobians: Array) -> Array:
    """Whether no disturbance of the uninfected states grows. A lone candidate is not tested."""
    uninfected = [index for index, state in enumerate(model.states) if not state.infected]
    if len(jacobians) <= 1 or not uninfected:
        return np.ones(len(jacobians))
    eigenvalues = eigenvalues_of(jacobians[:, uninfected][:, :, uninfected])
    return np.asarray(stability_of(eigenvalues) != UNSTABLE)
