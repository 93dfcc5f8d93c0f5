"""The search for disease-free equilibria, and the choice of the one that R0 refers to.

A model may have several, for example with and without mosquitoes. R0 refers to the one that an
outbreak would meet. It meets the populations as they would settle without it, so an unstable state
comes last. It also meets them with everybody susceptible, so among the others the highest R0 wins.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from malaria_desktop.model.model import Model
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.equilibria.initial_guesses import cured, positive_guess
from malaria_desktop.numerics.equilibria.invariant_faces import InvariantFace
from malaria_desktop.numerics.equilibria.newton import newton_solve
from malaria_desktop.numerics.equilibria.spectral_radius import r0_from
from malaria_desktop.numerics.equilibria.stability import ROUNDING_ERROR
from malaria_desktop.numerics.equilibria.structure import Structure, group_by_structure

# This exceeds arctan(R0), which is at most pi / 2, so stability counts for more than any R0.
_STABILITY_PRIORITY = 2


@dataclass(frozen=True, eq=False)
class Candidates:
    """Disease-free states (states, ..., count), with NaN for each try that found none.

    `r0` and `stable` have the shape (..., count). A state is `stable` if no disturbance of the
    uninfected states grows.
    """

    states: Array
    r0: Array
    stable: Array

    @classmethod
    def none(cls, size: int, *shape: int) -> "Candidates":
        """Candidates of `size` states that are all yet to be found."""
        return cls(np.full((size, *shape), np.nan), np.full(shape, np.nan), np.zeros(shape, bool))

    def best(self) -> "Candidates":
        """For each column, the try that R0 refers to."""
        chosen = self._priority().argmax(axis=0), np.arange(self.r0.shape[1])
        return Candidates(self.states[:, *chosen], self.r0[chosen], self.stable[chosen])

    def ranked(self) -> Array:
        """The states (states, found) of the first column, from the best down."""
        priority = self._priority()[:, 0]
        order = np.argsort(-priority, kind="stable")
        return self.states[:, order[np.isfinite(priority[order])], 0]

    def _priority(self) -> Array:
        score = np.arctan(np.fmax(self.r0, 0)) + _STABILITY_PRIORITY * self.stable
        return np.where(np.isnan(self.states[0]), -np.inf, score)


def find_candidates(
    model: Model, parameters: Array, starts: Array, scales: tuple[float, ...] = (1.0,)
) -> Candidates:
    """Search for the disease-free equilibria of each column of `parameters` and `starts`.

    Each column has a try for each disease-free face, and for each of `scales`, which are multiples
    of the starting state. The result has the shapes (states, tries, count) and (tries, count).
    """
    groups = [] if model.uses_time else group_by_structure(model, parameters)
    found = [
        (_search(structure, parameters[:, columns], starts[:, columns], scales), columns)
        for structure, columns in groups
    ]
    if len(found) == 1:
        return found[0][0]
    most_tries = max((len(each.r0) for each, _ in found), default=1)
    merged = Candidates.none(len(starts), most_tries, starts.shape[1])
    for each, columns in found:
        tries = len(each.r0)
        merged.states[:, :tries, columns] = each.states
        merged.r0[:tries, columns] = each.r0
        merged.stable[:tries, columns] = each.stable
    return merged


def _search(
    structure: Structure, parameters: Array, starts: Array, scales: tuple[float, ...]
) -> Candidates:
    """find_candidates, for columns that share a structure."""
    model = structure.model
    size, count = starts.shape
    faces = structure.faces_for(starts, infected=False)
    if not faces:
        return Candidates.none(size, 1, count)

    guesses, face_of_try = _guesses(model, faces, starts, scales)
    tries = len(face_of_try)
    if count > 1:  # A single column broadcasts.
        parameters = np.tile(parameters, tries)
        starts = np.tile(starts, tries)
    face_indices = np.repeat(face_of_try, count)
    states = newton_solve(structure, faces, face_indices, guesses, parameters, starts)

    found = np.isfinite(states[0])
    parameters = parameters[:, found] if count > 1 else parameters[:, 0]
    jacobians, infections, transitions = system_of(model).linearise(states[:, found], parameters)
    r0 = np.full(tries * count, np.nan)
    r0[found] = r0_from(infections, transitions, model)
    stable = np.zeros(tries * count, bool)
    stable[found] = _is_stable_without_disease(structure, jacobians, parameters)
    shape = (tries, count)
    return Candidates(states.reshape(size, *shape), r0.reshape(shape), stable.reshape(shape))


def _guesses(
    model: Model, faces: Sequence[InvariantFace], starts: Array, scales: tuple[float, ...]
) -> tuple[Array, list[int]]:
    """Starting points (states, tries * count), and the index of each try's face."""
    guess = positive_guess(starts)
    # A population that could rest at any size is given its starting size, infected included.
    kept = cured(model, starts) if any(face.held.any() for face in faces) else starts
    guesses = []
    face_of_try = []
    for index, face in enumerate(faces):
        # The face on which every state is zero is a single point, and needs only one try.
        for scale in scales if face.present.any() else (1.0,):
            guesses.append(face.project(scale * guess, kept))
            face_of_try.append(index)
    return np.hstack(guesses), face_of_try


def _is_stable_without_disease(structure: Structure, jacobians: Array, parameters: Array) -> Array:
    """Whether no disturbance of the uninfected states grows, for each of `jacobians`."""
    states = structure.model.states
    uninfected = [row for row, index in enumerate(structure.free) if not states[index].infected]
    if not uninfected:
        return np.ones(len(jacobians), bool)
    finite = np.where(np.isfinite(jacobians), jacobians, 0.0)
    block = structure.reduce(finite, parameters)[:, uninfected][:, :, uninfected]
    # Where births balance deaths the block may be all rounding error, so it is no scale for that.
    rounding = ROUNDING_ERROR * np.abs(np.diagonal(finite, axis1=1, axis2=2)).max(axis=1)
    return np.asarray(np.linalg.eigvals(block).real.max(axis=1) <= rounding)
