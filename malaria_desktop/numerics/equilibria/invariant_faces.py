"""The invariant faces of the region where no state is negative.

A face is a set of states that may be positive while the rest are zero. It is invariant if a run
that starts on it stays on it. "Nobody is infected" is the usual example.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from malaria_desktop.model.model import Model
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.imported_infection import empty_without_infection
from malaria_desktop.numerics.equilibria.conservation import (
    BALANCE_TOLERANCE,
    dependent_states,
    sampled_sides,
)

# A model with n states could have 2^n faces.
_MAX_FACES = 256


@dataclass(frozen=True)
class InvariantFace:
    """A set of states that may be positive while all others stay at zero, with its equations.

    There are more equations than states to solve for. They are numbered in this order: a balance
    (gain = loss) for each state, each conservation law, and for each state a hold, which keeps it
    where it is.

    Attributes
    ----------
    present : ndarray of bool, shape (states,)
        The states that are positive.
    held : ndarray of bool, shape (states,)
        The present states that no balance or law decides, since the equilibria form a line along
        them. They keep their starting values.
    rows : ndarray of int, shape (states,)
        The independent equations that Newton's method solves.
    checked : ndarray of bool, shape (states + laws,)
        The balances and laws that a solution must satisfy, whether or not they are in `rows`.
    infected : bool
        Whether any infected state is present.
    """

    present: Array
    held: Array
    rows: Array
    checked: Array
    infected: bool

    def project(self, guesses: Array, starts: Array) -> Array:
        """`guesses` (states, count), with absent states at zero and held ones as in `starts`."""
        return np.where(self.held[:, None], starts, guesses * self.present[:, None])


def invariant_faces(
    model: Model, parameters: Array, laws: Array, order: list[int]
) -> tuple[InvariantFace, ...]:
    """The faces that could hold an equilibrium.

    `laws` is (laws, states). `order` lists the states that are not counters, beginning with those
    whose balances should be kept where there is a choice.
    """
    closed_sets = _closed_sets(model, parameters, order)
    faces = (_face(model, parameters, laws, order, present) for present in closed_sets)
    return tuple(face for face in faces if face)


def _closed_sets(model: Model, parameters: Array, states: list[int]) -> Iterator[Array]:
    """The sets of `states` that need feed no state outside themselves, as masks (states,).

    The search is breadth-first: it adds one state to a closed set, and takes the closure.
    """

    @cache
    def closure(members: frozenset[int]) -> frozenset[int]:
        """`members`, with every state that they always feed, directly or through others.

        A state that is fed only beyond a switch, such as I > 100, may be present or absent.
        """
        feeds = _is_fed(sampled_sides(model, parameters, as_mask(members)))
        fed = set(np.flatnonzero(feeds.all(axis=1) & feeds.any(axis=1)).tolist())
        return members if fed <= members else closure(members | fed)

    def as_mask(members: frozenset[int]) -> Array:
        return np.array([index in members for index in range(len(model.states))])

    everything = frozenset(states)
    # The sets that matter most come first, in case a large model reaches the limit.
    uninfected = everything - set(model.infected)
    never_infected = everything - {
        model.state_index[name] for name in empty_without_infection(model)
    }
    at_start = frozenset(index for index in never_infected if model.states[index].default > 0)
    first_sets = (uninfected, everything, frozenset[int](), never_infected, at_start)
    queue = list(dict.fromkeys(map(closure, first_sets)))
    seen = set(queue)
    for closed in queue:
        yield as_mask(closed)
        for index in sorted(everything - closed):
            if len(seen) >= _MAX_FACES:
                break
            larger = closure(closed | {index})
            if larger not in seen:
                seen.add(larger)
                queue.append(larger)


def _face(
    model: Model, parameters: Array, laws: Array, order: list[int], present: Array
) -> InvariantFace | None:
    """The face of the closed set `present`, or None if it cannot hold an equilibrium."""
    size = len(present)
    sides = sampled_sides(model, parameters, present)
    # Beyond a switch that feeds an absent state, a run would leave the face.
    sides = sides[:, :, ~_is_fed(sides)[~present].any(axis=0)]
    has_gain, has_loss = np.asarray((sides > 0).any(axis=2))
    if not sides.size or (present & (has_gain != has_loss)).any():
        return None

    members = [index for index in order if present[index]]
    dependent = dependent_states(sides, members)
    balances = [index for index in members if index not in dependent]
    # Each dependent balance gives way to a law, or failing that to a hold.
    replacements = _independent_rows(np.vstack([laws[:, dependent], np.eye(len(dependent))]))
    used_laws = [size + row for row in replacements if row < len(laws)]
    held = np.zeros(size, bool)
    held[[dependent[row - len(laws)] for row in replacements if row >= len(laws)]] = True
    holds = size + len(laws) + np.flatnonzero(held | ~present)
    rows = np.array([*holds, *used_laws, *balances])

    infected = np.array([state.infected for state in model.states])
    has_infection = bool((present & infected).any())
    # Where nobody ever recovers, the infected are themselves conserved. R0 still refers to a state
    # without them, so such a law does not apply to a disease-free face.
    law_applies = has_infection | (laws[:, ~infected] != 0).any(axis=1)
    checked = np.concatenate([np.ones(size, bool), law_applies])
    return InvariantFace(present, held, rows, checked, has_infection)


def _is_fed(sides: Array) -> Array:
    """Whether each state has a gain that no loss cancels, at each sample of `sides`."""
    gains, losses = sides
    return np.asarray((gains > 0) & (np.abs(gains - losses) > BALANCE_TOLERANCE * gains))


def _independent_rows(vectors: Array) -> list[int]:
    """The indices of the rows of `vectors` that are not combinations of those before them."""
    chosen: list[int] = []
    for index in range(len(vectors)):
        if len(chosen) == vectors.shape[1]:
            break
        if np.linalg.matrix_rank(vectors[[*chosen, index]]) > len(chosen):
            chosen.append(index)
    return chosen
