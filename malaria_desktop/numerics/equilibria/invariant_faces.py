"""A model's structure: what it conserves, and which states can be positive at an equilibrium.

Newton's method needs both. A conservation law, such as S + I + R = N, makes one equation redundant
and must replace it. And a state that is zero has no logarithm, so the states that are zero must be
chosen beforehand. Each possible choice is an invariant face of the region where no state is
negative: a run that starts on it stays on it. "Nobody is infected" is the usual example.

Barring coincidences, both depend only on which parameters are 0, 1 or equal to one another. So
they are found once for each such pattern, at stand-in values of order 1, where the rank of a matrix
is clear however stiff the real rates are.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from malaria_desktop.model.model import Model
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.equilibria.gain_loss import gains_and_losses

# A model with n states could have 2^n faces.
_MAX_FACES = 256
# Among numbers of order 1, a singular value or a remainder below this is rounding error.
_RANK_TOLERANCE = 1e-9
# Rounding a law's coefficients to this many decimals makes whole numbers exact.
_LAW_DECIMALS = 9

# Stand-in values are random within this range, in which both x and 1 - x are well above zero.
_STAND_IN_RANGE = (0.2, 0.9)
# Further sample states lie between these powers of ten, to reach the far side of any min or max.
_WIDE_EXPONENTS = (-3, 3)
# A rank needs at least as many samples as states. Each of the two ranges gets several times that.
_SAMPLES_PER_STATE = 4
_EXTRA_SAMPLES = 8
# Whether a flow is zero shows in a few samples.
_CLOSURE_SAMPLES = 4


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


@dataclass(frozen=True, eq=False)
class Structure:
    """A model's conservation laws and invariant faces, for one pattern of parameters.

    Attributes
    ----------
    conservation_laws : ndarray, shape (laws, states)
        `conservation_laws @ x` gives the totals that are constant along every run.
    pivots : list of int
        For each law, the state that it decides, given the remaining, free states. Each law's
        coefficient is 1 at its own pivot and 0 at the others'.
    faces : tuple of InvariantFace
        The faces that could hold an equilibrium.
    """

    model: Model
    conservation_laws: Array
    pivots: list[int]
    faces: tuple[InvariantFace, ...]

    def reduce(self, jacobian: Array) -> Array:
        """Turn a Jacobian (..., states, states) into that of the free states alone.

        The pivots move so as to keep the totals. This drops one zero eigenvalue for each law.
        """
        if not self.pivots:
            return jacobian
        free = [index for index in range(jacobian.shape[-1]) if index not in self.pivots]
        rows = jacobian[..., free, :]
        return rows[..., free] - rows[..., self.pivots] @ self.conservation_laws[:, free]


def pattern_of(parameters: Sequence[float]) -> tuple[int, ...]:
    """A label for each parameter that tells only whether it is 0, 1 or equal to another.

    0 and 1 are their own labels, and other magnitudes are numbered from 2. A label has its value's
    sign, so (0.3, 0, 5, -0.3) gives (2, 0, 3, -2).
    """
    labels = {0.0: 0, 1.0: 1}
    return tuple(
        labels.setdefault(abs(value), len(labels)) * (-1 if value < 0 else 1)
        for value in parameters
    )


def group_by_structure(model: Model, parameters: Array) -> list[tuple[Structure, Array]]:
    """Each structure among `parameters` (parameters, count), with the indices of its columns."""
    groups = defaultdict(list)
    for column, values in enumerate(parameters.T.tolist()):
        groups[pattern_of(values)].append(column)
    return [
        (structure_of(model, pattern), np.array(columns)) for pattern, columns in groups.items()
    ]


@lru_cache(maxsize=512)
def structure_of(model: Model, pattern: tuple[int, ...]) -> Structure:
    """The structure for a `pattern` from pattern_of, found by evaluating rates at random states."""
    random = np.random.default_rng(0)
    stand_ins = np.concatenate(([0.0, 1.0], random.uniform(*_STAND_IN_RANGE, len(pattern))))
    parameters = np.array([np.sign(label) * stand_ins[abs(label)] for label in pattern])

    size = len(model.states)
    shape = (size, _SAMPLES_PER_STATE * size + _EXTRA_SAMPLES)
    narrow = random.uniform(*_STAND_IN_RANGE, shape)
    wide = 10 ** random.uniform(*_WIDE_EXPONENTS, shape)
    samples = np.hstack([narrow, wide])

    laws, pivots = _conservation_laws(model, parameters, samples)
    faces = (
        _face(model, parameters, samples, laws, present)
        for present in _closed_sets(model, parameters, samples)
    )
    return Structure(model, laws, pivots, tuple(face for face in faces if face))


def _conservation_laws(model: Model, parameters: Array, samples: Array) -> tuple[Array, list[int]]:
    """The laws and pivots of Structure.

    A law is a direction perpendicular to dx/dt at every sample. The singular value decomposition
    gives a basis of those directions.
    """
    system = system_of(model)
    rates = system.rates(0.0, samples, parameters)
    rates = rates[:, np.isfinite(rates).all(axis=0)]
    # Large rates are scaled down to 1, so that one tolerance suits every sample.
    scales = np.maximum(np.abs(rates).max(axis=0, initial=0), 1)
    derivatives = system.stoichiometry @ (rates / scales)
    directions, singular_values, _ = np.linalg.svd(derivatives)
    rank = np.count_nonzero(singular_values > _RANK_TOLERANCE)
    basis = directions[:, rank:].T
    # Uninfected states make the pivots, so that the infected ones stay in the reduced Jacobian.
    uninfected_first = sorted(range(len(samples)), key=lambda index: model.states[index].infected)
    pivots = _independent_rows(basis.T, uninfected_first)
    laws = np.linalg.solve(basis[:, pivots], basis).round(_LAW_DECIMALS)
    return laws + 0.0, pivots  # The addition turns -0 into 0.


def _closed_sets(model: Model, parameters: Array, samples: Array) -> Iterator[Array]:
    """The sets of states that feed no state outside themselves, as masks of shape (states,).

    The search is breadth-first: it adds one state to a closed set, and takes the closure.
    """
    system = system_of(model)
    size = len(samples)

    def closure(present: Array) -> tuple[bool, ...]:
        """`present`, with every state that it feeds, directly or through others."""
        while True:
            points = samples[:, :_CLOSURE_SAMPLES] * present[:, None]
            gains = gains_and_losses(model)(0.0, points, parameters)[:size]
            moving = system.derivatives(0.0, points, parameters) != 0
            fed = ((gains > 0) & moving).any(axis=1) & ~present
            if not fed.any():
                return tuple(present)
            present = present | fed

    single_states = np.eye(size, dtype=bool)
    uninfected = np.array([not state.infected for state in model.states])
    # The sets that matter most come first, in case a large model reaches the limit.
    first_sets = (uninfected, np.ones_like(uninfected), np.zeros_like(uninfected))
    queue = list(dict.fromkeys(map(closure, first_sets)))
    seen = set(queue)
    for closed in queue:
        yield np.array(closed)
        for index in np.flatnonzero(~np.array(closed)):
            if len(seen) >= _MAX_FACES:
                break
            larger = closure(single_states[index] | closed)
            if larger not in seen:
                seen.add(larger)
                queue.append(larger)


def _face(
    model: Model, parameters: Array, samples: Array, laws: Array, present: Array
) -> InvariantFace | None:
    """The face of the closed set `present`, or None if it cannot hold an equilibrium."""
    size = len(present)
    points = samples * present[:, None]
    sides = gains_and_losses(model)(0.0, points, parameters)
    has_gain, has_loss = (sides > 0).any(axis=1).reshape(2, size)
    cannot_balance = (present & (has_gain != has_loss)).any()
    is_defined = np.isfinite(sides).all(axis=0).any()
    if cannot_balance or not is_defined:
        return None

    # The gradient of every equation, in the order of InvariantFace's numbering.
    jacobian = np.nan_to_num(system_of(model).jacobian(points[:, 0], parameters))
    gradients = np.vstack([jacobian * present[:, None] * present, laws * present, np.eye(size)])
    first_hold = size + len(laws)
    infected = np.array([state.infected for state in model.states])
    rows = np.array(_independent_rows(gradients, _equation_order(present, infected, first_hold)))
    if len(rows) < size:
        return None

    has_infection = bool((present & infected).any())
    # Where nobody ever recovers, the infected are themselves conserved. R0 still refers to a state
    # without them, so such a law does not apply to a disease-free face.
    law_applies = has_infection | (laws[:, ~infected] != 0).any(axis=1)
    checked = np.concatenate([present, law_applies])
    held = np.isin(first_hold + np.arange(size), rows) & present
    return InvariantFace(present, held, rows, checked, has_infection)


def _equation_order(present: Array, infected: Array, first_hold: int) -> list[Any]:
    """The numbers of a face's equations, with the preferred ones first."""
    absent_holds = first_hold + np.flatnonzero(~present)
    laws = range(len(present), first_hold)
    # A law replaces the last of its states' balances in this order. That is the balance of the
    # model's first uninfected state in the law, which is usually the susceptible one.
    balances = sorted(np.flatnonzero(present), key=lambda index: (not infected[index], -index))
    present_holds = [first_hold + index for index in balances]
    return [*absent_holds, *laws, *balances, *present_holds]


def _independent_rows(vectors: Array, order: Sequence[Any]) -> list[int]:
    """The indices in `order` whose rows of `vectors` are not combinations of those before them.

    The method is Gram-Schmidt orthogonalisation.
    """
    chosen: list[int] = []
    basis = np.empty((0, vectors.shape[1]))
    for index in order:
        vector = vectors[index]
        remainder = vector - basis.T @ (basis @ vector)
        # A second pass removes the rounding error of the first.
        remainder -= basis.T @ (basis @ remainder)
        length = np.linalg.norm(remainder)
        if length > _RANK_TOLERANCE * (1 + np.linalg.norm(vector)):
            chosen.append(int(index))
            basis = np.vstack([basis, remainder / length])
    return chosen
