"""What a model conserves, and which sets of states can be present at an equilibrium.

Both depend only on which parameters are 0, 1 or equal to one another. So they are found once for each such pattern,
at stand-in values near 1, where a rank is plain to see however stiff the real rates are.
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

MAX_FACES = 256
_RANK_TOLERANCE = 1e-9


@dataclass(frozen=True)
class InvariantFace:
    """A set of states that may be positive while all others stay at zero.

    Equations are numbered: one balance for each state, then each conservation law, then one for each state that
    holds it where it is. `rows` picks as many independent ones as there are states; `checked` marks the balances
    and laws that a solution must satisfy. A state that is present and `held` runs along a line of equilibria.
    """

    present: Array
    held: Array
    rows: Array
    checked: Array
    infected: bool


@dataclass(frozen=True, eq=False)
class Structure:
    """`laws @ x` is constant along every run. Each law is 1 at its own pivot and 0 at the others'."""

    model: Model
    conservation_laws: Array
    pivots: list[int]
    faces: tuple[InvariantFace, ...]

    def reduce(self, jacobian: Array) -> Array:
        """The Jacobian for movements that keep the conserved totals, which drops one zero eigenvalue a law."""
        if not self.pivots:
            return jacobian
        free = [index for index in range(jacobian.shape[-1]) if index not in self.pivots]
        rows = jacobian[..., free, :]
        return rows[..., free] - rows[..., self.pivots] @ self.conservation_laws[:, free]


def pattern_of(parameters: Sequence[float]) -> tuple[int, ...]:
    """0 and 1 for those values; for any other a signed number that equal values share."""
    groups = {0.0: 0, 1.0: 1}
    return tuple(
        groups.setdefault(abs(value), len(groups)) * (-1 if value < 0 else 1)
        for value in parameters
    )


def group_by_structure(model: Model, parameters: Array) -> list[tuple[Structure, Array]]:
    """The columns of `parameters`, grouped by the structure that they share."""
    groups = defaultdict(list)
    for column, values in enumerate(parameters.T.tolist()):
        groups[pattern_of(values)].append(column)
    return [
        (structure_of(model, pattern), np.array(columns)) for pattern, columns in groups.items()
    ]


@lru_cache(maxsize=512)
def structure_of(model: Model, pattern: tuple[int, ...]) -> Structure:
    random = np.random.default_rng(0)
    stand_ins = np.concatenate(([0.0, 1.0], random.uniform(0.2, 0.9, len(pattern))))
    parameters = np.array([np.sign(group) * stand_ins[abs(group)] for group in pattern])
    points = random.uniform(0.2, 0.9, (len(model.states), 4 * len(model.states) + 8))
    # Wide samples reach the far side of any min or max.
    points = np.hstack([points, 10 ** random.uniform(-3, 3, points.shape)])
    conservation_laws, pivots = _conservation_laws(model, parameters, points)
    faces = (
        _face(model, parameters, points, conservation_laws, present)
        for present in _closed_sets(model, parameters, points)
    )
    return Structure(model, conservation_laws, pivots, tuple(face for face in faces if face))


def _conservation_laws(model: Model, parameters: Array, points: Array) -> tuple[Array, list[int]]:
    system = system_of(model)
    rates = system.rates(0.0, points, parameters)
    rates = rates[:, np.isfinite(rates).all(axis=0)]
    velocities = system.stoichiometry @ (
        rates / np.maximum(np.abs(rates).max(axis=0, initial=0), 1)
    )
    directions, sizes, _ = np.linalg.svd(velocities)
    basis = directions[:, np.count_nonzero(sizes > _RANK_TOLERANCE) :].T
    # Uninfected states make the pivots, so that the infected ones stay in the reduced Jacobian.
    pivots = _independent(
        basis.T, sorted(range(len(points)), key=lambda index: model.states[index].infected)
    )
    return np.linalg.solve(basis[:, pivots], basis).round(9) + 0.0, pivots


def _closed_sets(model: Model, parameters: Array, points: Array) -> Iterator[Array]:
    """The sets of states that feed no state outside themselves."""
    system = system_of(model)

    def closure(present: Array) -> Array:
        while True:
            gains = gains_and_losses(model)(0.0, points[:, :4] * present[:, None], parameters)[
                : len(present)
            ]
            moving = system.derivatives(0.0, points[:, :4] * present[:, None], parameters) != 0
            fed = ((gains > 0) & moving).any(axis=1) & ~present
            if not fed.any():
                return present
            present = present | fed

    each = np.eye(len(points), dtype=bool)
    uninfected = np.array([not state.infected for state in model.states])
    # The sets that matter most come first, in case a large model reaches the limit.
    found = {
        tuple(closure(seed)): None
        for seed in (uninfected, np.ones_like(uninfected), np.zeros_like(uninfected))
    }
    queue = list(found)
    for known in queue:
        yield np.array(known)
        for index in np.flatnonzero(~np.array(known)):
            if (
                len(found) < MAX_FACES
                and (larger := tuple(closure(each[index] | known))) not in found
            ):
                found[larger] = None
                queue.append(larger)


def _face(
    model: Model, parameters: Array, points: Array, conservation_laws: Array, present: Array
) -> InvariantFace | None:
    size = len(present)
    points = points * present[:, None]
    balance = gains_and_losses(model)(0.0, points, parameters)
    gains, losses = (balance > 0).any(axis=1).reshape(2, size)
    if (present & (gains != losses)).any() or not np.isfinite(balance).all(axis=0).any():
        return None
    jacobian = np.nan_to_num(system_of(model).jacobian(points[:, 0], parameters))
    equations = np.vstack(
        [jacobian * present[:, None] * present, conservation_laws * present, np.eye(size)]
    )
    holds = size + len(conservation_laws)
    infected = np.array([state.infected for state in model.states])
    # A law replaces the balance of the first uninfected state that it binds, which is usually the susceptible one.
    states = sorted(np.flatnonzero(present), key=lambda index: (not infected[index], -index))
    preferred = [
        *(holds + np.flatnonzero(~present)),
        *range(size, holds),
        *states,
        *(holds + k for k in states),
    ]
    rows = np.array(_independent(equations, preferred))
    if len(rows) < size:
        return None
    has_infection = bool((present & infected).any())
    # Where nobody ever recovers, the infected are themselves conserved. R0 still refers to a state without them.
    binding = has_infection | (conservation_laws[:, ~infected] != 0).any(axis=1)
    held = np.isin(holds + np.arange(size), rows) & present
    return InvariantFace(present, held, rows, np.concatenate([present, binding]), has_infection)


def _independent(vectors: Array, order: Sequence[Any]) -> list[int]:
    """The rows of `vectors`, taken in `order`, that are not combinations of those before them."""
    chosen: list[int] = []
    basis = np.empty((0, vectors.shape[1]))
    for index in order:
        rest = vectors[index] - basis.T @ (basis @ vectors[index])
        rest -= basis.T @ (basis @ rest)
        if (length := np.linalg.norm(rest)) > _RANK_TOLERANCE * (
            1 + np.linalg.norm(vectors[index])
        ):
            chosen.append(int(index))
            basis = np.vstack([basis, rest / length])
    return chosen
