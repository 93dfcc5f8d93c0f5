"""The disease-free states, and R0 from the next-generation matrix at the one that an outbreak would meet."""

from dataclasses import dataclass

import numpy as np

from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.equilibria.invariant_faces import (
    Structure,
    group_by_structure,
    pattern_of,
    structure_of,
)
from malaria_desktop.numerics.equilibria.newton import newton_solve
from malaria_desktop.numerics.equilibria.stability import UNSTABLE, eigenvalues_of, stability_of

# R0 counts as exactly 1 within this, which is well above rounding error and well below any slider step.
AT_THRESHOLD = 1e-10


@dataclass(frozen=True)
class DiseaseFree:
    """`states` is (states, found), with the one that R0 refers to first. `r0` is NaN where it is undefined."""

    states: Array
    r0: float


def disease_free(scenario: Scenario, sizes: tuple[float, ...] = (1.0,)) -> DiseaseFree:
    """Each of `sizes` is a multiple of the starting state to search from."""
    structure = structure_of(scenario.model, pattern_of(scenario.parameters))
    parameters, start = np.array(scenario.parameters)[:, None], np.array(scenario.start)[:, None]
    states, r0, rank = (array[..., 0] for array in _candidates(structure, parameters, start, sizes))
    order = [
        index for index in np.argsort(-rank, kind="stable") if np.isfinite(states[:, index]).all()
    ]
    return DiseaseFree(states[:, order], float(r0[order[0]]) if order else np.nan)


def batch_r0(model: Model, parameters: Array, starts: Array) -> Array:
    """R0 for each column of `parameters` (parameters, count) and `starts` (states, count)."""
    return batch_disease_free(model, parameters, starts)[1]


def batch_disease_free(model: Model, parameters: Array, starts: Array) -> tuple[Array, Array]:
    """For each column, the state that R0 refers to, and R0."""
    healthy, result = np.full(starts.shape, np.nan), np.full(starts.shape[1], np.nan)
    for structure, columns in group_by_structure(model, parameters):
        states, r0, rank = _candidates(
            structure, parameters[:, columns], starts[:, columns], (1.0,)
        )
        if len(r0):
            best = rank.argmax(axis=0), np.arange(len(columns))
            healthy[:, columns], result[columns] = states[:, *best], r0[best]
    return healthy, result


def spectral_radius(infections: Array, transitions: Array) -> Array:
    """Of F V^-1, for stacks of matrices. Infinite where some infectious state is never left."""
    size = transitions.shape[-1]
    radius = np.full(len(transitions), np.nan)
    if not size:
        return radius

    def of(where: Array, leak: float = 0.0) -> Array:
        generation = np.linalg.solve(transitions[where] + leak * np.eye(size), infections[where])
        return np.abs(np.linalg.eigvals(np.nan_to_num(generation))).max(axis=-1)

    finite = np.isfinite(infections + transitions).all(axis=(1, 2))
    # V has an inverse that counts time spent infected only if it drains; by rounding, a singular V may seem to.
    diagonal = np.abs(np.diagonal(transitions, axis1=1, axis2=2)).prod(axis=1)
    regular = finite & (np.linalg.det(transitions) > 1e-13 * diagonal) & (diagonal > 0)
    radius[regular] = of(regular)
    if (stuck := finite & ~regular).any():
        leak = 1e-13 * max(np.abs(transitions[stuck]).max(), 1e-3)
        leaky, tighter = of(stuck, 100 * leak), of(stuck, leak)
        radius[stuck] = np.where(tighter > 1.1 * leaky, np.inf, tighter)
    return radius


def positive_guess(start: Array) -> Array:
    """`start`, with each zero replaced by something of the same order as the rest."""
    largest = start.max(axis=0)
    return np.where(start > 0, start, 0.1 * np.where(largest > 0, largest, 1.0))


def _candidates(
    structure: Structure, p: Array, start: Array, sizes: tuple[float, ...]
) -> tuple[Array, Array, Array]:
    """States (states, candidates, count), with the R0 of each and its rank as the state that R0 refers to."""
    model, (size, count) = structure.model, start.shape
    faces = [] if model.uses_time else [face for face in structure.faces if not face.infected]
    if not faces:
        return np.empty((size, 0, count)), np.empty((0, count)), np.empty((0, count))
    tries = [
        (number, scale)
        for number, face in enumerate(faces)
        for scale in (sizes if face.present.any() else (1,))
    ]
    guess = positive_guess(start)
    states = np.hstack(
        [
            np.where(faces[k].held[:, None], start, scale * guess * faces[k].present[:, None])
            for k, scale in tries
        ]
    )
    totals = structure.conservation_laws @ start
    if count > 1:
        p, totals = np.tile(p, len(tries)), np.tile(totals, len(tries))
    states = newton_solve(
        structure, faces, np.repeat([number for number, _ in tries], count), states, p, totals
    )
    found = np.isfinite(states).all(axis=0)
    jacobian, infections, transitions = system_of(model).linearise(
        states[:, found], p[:, found] if count > 1 else p
    )
    r0, rank = np.full(len(found), np.nan), np.full(len(found), -np.inf)
    with np.errstate(all="ignore"):
        r0[found] = spectral_radius(infections, transitions) ** model.generations
    # An outbreak meets the populations as they would settle without it, and with everybody susceptible.
    rank[found] = np.arctan(np.nan_to_num(r0[found])) + 2 * _settles_without_disease(
        model, jacobian
    )
    return states.reshape(size, len(tries), count), r0.reshape(-1, count), rank.reshape(-1, count)


def _settles_without_disease(model: Model, jacobian: Array) -> Array:
    healthy = [index for index, state in enumerate(model.states) if not state.infected]
    if len(jacobian) <= 1 or not healthy:
        return np.ones(len(jacobian))
    return np.asarray(stability_of(eigenvalues_of(jacobian[:, healthy][:, :, healthy])) != UNSTABLE)
