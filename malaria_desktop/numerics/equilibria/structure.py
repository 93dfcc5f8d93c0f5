"""A model's structure: what it conserves, and which states can be positive at an equilibrium.

Newton's method needs both. A conservation law, such as S + I + R = N, makes one equation redundant
and must replace it. And a state that is zero has no logarithm, so the states that are zero must be
chosen beforehand.

Both are found at the scenario's own values, and are then shared by all values with the same
signature. States that only count are no part of either.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from malaria_desktop.model.model import Model
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.conservation import (
    dependent_states,
    plain_laws,
    sampled_sides,
    weighted_laws,
)
from malaria_desktop.numerics.equilibria.invariant_faces import InvariantFace, invariant_faces
from malaria_desktop.numerics.equilibria.signature import signatures


@dataclass(frozen=True, eq=False)
class Structure:
    """A model's conservation laws and invariant faces, for one signature of its parameters.

    Attributes
    ----------
    fixed_laws : ndarray, shape (laws, states), or None
        The conservation laws, unless their weights depend on the parameters. See `laws_at`.
    pivots : list of int
        For each law, the state that it decides, given the free states. Each law's weight is 1 at
        its own pivot and 0 at the others'.
    faces : tuple of InvariantFace
        The faces that could hold an equilibrium. There are none where a rate is undefined.
    """

    model: Model
    fixed_laws: Array | None
    pivots: list[int]
    faces: tuple[InvariantFace, ...]

    @cached_property
    def free(self) -> list[int]:
        """The states that are neither pivots nor counters."""
        excluded = {*self.pivots, *self.model.counters}
        return [index for index in range(len(self.model.states)) if index not in excluded]

    def laws_at(self, parameters: Array) -> Array:
        """The laws for `parameters` (parameters, ...), as an array (..., laws, states).

        `laws @ x` gives the totals that are constant along every run. If the laws are the same for
        all values, the leading axes are left out.
        """
        if self.fixed_laws is not None:
            return self.fixed_laws
        columns = parameters if parameters.ndim > 1 else parameters[:, None]
        laws = weighted_laws(self.model, columns, self.pivots)
        return laws if parameters.ndim > 1 else laws[0]

    def faces_for(self, starts: Array, infected: bool) -> list[InvariantFace]:
        """The faces with or without infection, less those that none of `starts` could end on.

        A run cannot end on a face that lacks every state of a conserved total above zero. `starts`
        is (states, count).
        """
        faces = [face for face in self.faces if face.infected == infected]
        if self.fixed_laws is None or not self.pivots:
            return faces
        has_members = (self.fixed_laws @ starts > 0).all(axis=1)
        is_counted = self.fixed_laws > 0

        def is_possible(face: InvariantFace) -> bool:
            applies = face.checked[len(starts) :] & has_members
            return bool(is_counted[applies][:, face.present].any(axis=1).all())

        return list(filter(is_possible, faces))

    def reduce(self, jacobian: Array, parameters: Array) -> Array:
        """Turn a Jacobian (..., states, states) into that of the free states alone.

        The pivots move so as to keep the totals. This drops one zero eigenvalue for each law, and
        one for each counter.
        """
        if len(self.free) == jacobian.shape[-1]:
            return jacobian
        rows = jacobian[..., self.free, :]
        with np.errstate(all="ignore"):
            through_pivots = rows[..., self.pivots] @ self.laws_at(parameters)[..., self.free]
            return rows[..., self.free] - through_pivots


@dataclass(frozen=True)
class _Example:
    """Parameter values, which equal any others with the same signature."""

    signature: bytes
    parameters: Array = field(compare=False)


def structure_of(model: Model, parameters: Sequence[float]) -> Structure:
    """The model's structure at these values of its parameters."""
    return _structure_at(model, tuple(parameters))


def group_by_structure(model: Model, parameters: Array) -> list[tuple[Structure, Array]]:
    """Each structure among `parameters` (parameters, count), with the indices of its columns."""
    if parameters.shape[1] == 1:
        return [(structure_of(model, parameters[:, 0].tolist()), np.zeros(1, int))]
    rows = signatures(model, parameters)
    groups = []
    pending = np.arange(len(rows))
    while len(pending):
        first = pending[0]
        same = (rows[pending] == rows[first]).all(axis=1)
        example = _Example(rows[first].tobytes(), parameters[:, first].copy())
        groups.append((_find_structure(model, example), pending[same]))
        pending = pending[~same]
    return groups


@lru_cache(maxsize=16)
def _structure_at(model: Model, parameters: tuple[float, ...]) -> Structure:
    values = np.array(parameters, float)
    return _find_structure(model, _Example(signatures(model, values[:, None]).tobytes(), values))


@lru_cache(maxsize=512)
def _find_structure(model: Model, example: _Example) -> Structure:
    parameters = example.parameters
    size = len(model.states)
    sides = sampled_sides(model, parameters, np.ones(size, bool))
    if not sides.size:
        return Structure(model, np.empty((0, size)), [], ())
    # A law's pivot is the last of its states in this order, and so its first uninfected state,
    # which is usually the susceptible one. The infected ones stay in the reduced Jacobian.
    order = sorted(
        (index for index in range(size) if index not in model.counters),
        key=lambda index: (not model.states[index].infected, -index),
    )
    pivots = dependent_states(sides, order)[::-1]
    fixed_laws = plain_laws(model, parameters, sides, pivots) if pivots else np.empty((0, size))
    laws = fixed_laws
    if laws is None:
        laws = weighted_laws(model, parameters[:, None], pivots)[0]
    return Structure(model, fixed_laws, pivots, invariant_faces(model, parameters, laws, order))
