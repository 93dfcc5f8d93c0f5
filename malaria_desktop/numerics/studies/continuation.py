"""Following an endemic equilibrium as one parameter changes, round folds, by pseudo-arclength continuation.

A point is the logarithms of the states, then the parameter's place on its scale. In those coordinates a branch that
meets the disease-free state runs off to minus infinity, so there is no branch point to step across by mistake.
"""

import math

import numpy as np

from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.invariant_faces import pattern_of, structure_of
from malaria_desktop.numerics.equilibria.newton import linearise, solve_stacked
from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis, parameter_columns

# The whole scale counts for as much arc as this many e-folds of a state.
_WIDTH = 14.0
_LONGEST, _SHORTEST = 1.6, 1e-5
_MAX_STEPS = 400
_BETWEEN = 8
# A branch ends where the infection, or a whole population, has shrunk to this share.
_GONE = 1e-6
# The very end of a scale may be a rate of zero, where there is no equilibrium to speak of.
_EDGE = 1e-7


class BranchContinuation:
    """Follows branches on which the same states are present as in `seed`."""

    def __init__(self, scenario: Scenario, scale: ParameterAxis, seed: Array) -> None:
        self._scenario, self._scale, self._present = scenario, scale, seed > 0
        generic = self.parameters(np.array([[_WIDTH / math.e]]))[:, 0]
        self.structure = structure_of(scenario.model, pattern_of(generic.tolist()))
        self._face = next(
            (face for face in self.structure.faces if (face.present == self._present).all()), None
        )
        self._totals = self.structure.conservation_laws @ np.array(scenario.start)[:, None]

    def point(self, state: Array, value: float) -> Array:
        return np.append(
            np.log(np.where(self._present, state, 1.0)), _WIDTH * self._scale.share_of(value)
        )

    def states(self, points: Array) -> Array:
        return np.exp(points[:-1]) * self._present[:, None]

    def values(self, points: Array) -> Array:
        return self._scale.at(points[-1] / _WIDTH)

    def parameters(self, points: Array) -> Array:
        return parameter_columns(self._scenario, {self._scale.name: self.values(points)})[0]

    def trace(self, origin: Array) -> Array:
        """The points (states + 1, count) of the branch through `origin`, in order along it."""
        if self._face is None:
            return origin[:, None]
        forward, closed = self._walk(origin, 1.0)
        backward = [origin] if closed else self._walk(origin, -1.0)[0]
        coarse = np.array([*backward[:0:-1], *forward]).T
        if coarse.shape[1] == 1:
            return coarse
        shares = np.tile(np.arange(_BETWEEN) / _BETWEEN, coarse.shape[1] - 1)
        ends = np.repeat(coarse, _BETWEEN, axis=1)
        fine = self.between(ends[:, :-_BETWEEN], ends[:, _BETWEEN:], shares)
        return np.hstack([fine[:, np.isfinite(fine).all(axis=0)], coarse[:, -1:]])

    def between(self, first: Array, second: Array, shares: Array) -> Array:
        """The points of the branch that lie across from the given shares of the way from `first` to `second`."""
        guesses = first + shares * (second - first)
        return self._correct(guesses, np.broadcast_to(second - first, guesses.shape))[0]

    def fold(self, before: Array, after: Array, sense: float) -> Array:
        """Where the parameter turns back between two points. `sense` is 1 for a greatest value and -1 for a least."""
        for _ in range(3):
            points = self.between(before[:, None], after[:, None], np.linspace(0, 1, 33))
            best = int(np.clip(np.nan_to_num(sense * points[-1], nan=-np.inf).argmax(), 1, 31))
            before, after = points[:, best - 1], points[:, best + 1]
        return points[:, best]

    def _walk(self, origin: Array, sense: float) -> tuple[list[Array], bool]:
        """The points from `origin` on in one direction, and whether they came back to it."""
        along = np.eye(len(origin))[:, -1:]
        tangent = sense * self._correct(origin[:, None], along)[1]
        path, step = [origin], _LONGEST / 4
        while len(path) < _MAX_STEPS and step > _SHORTEST:
            guess = path[-1][:, None] + step * tangent
            edge = min(max(guess[-1, 0], _WIDTH * _EDGE), _WIDTH * (1 - _EDGE))
            if last := edge != guess[-1, 0]:
                if (edge - path[-1][-1]) * tangent[-1, 0] <= 1e-9:
                    break
                guess = path[-1][:, None] + tangent * (edge - path[-1][-1]) / tangent[-1, 0]
            point, turned = self._correct(
                guess, along * np.sign(tangent[-1]) if last else tangent, 1e-4
            )
            straightness = (turned.T @ tangent).item()
            if not (np.linalg.norm(point - guess) < 0.3 * step and straightness > 0.9):
                step /= 2
                continue
            path.append(point[:, 0])
            if last or self._has_vanished(point, origin):
                break
            if len(path) > 5 and np.linalg.norm(path[-1] - origin) < 0.6 * step:
                return [*path, origin], True
            tangent, step = turned, min(_LONGEST, step * (2.0 if straightness > 0.985 else 1.0))
        return path, False

    def _has_vanished(self, point: Array, origin: Array) -> bool:
        now, before = self.states(point)[:, 0], self.states(origin[:, None])[:, 0]
        model = self._scenario.model
        groups = [
            model.infected,
            *([model.state_index[s.name] for s in each.states] for each in model.populations),
        ]
        return any(now[group].sum() < _GONE * before[group].sum() for group in groups)

    def _correct(
        self, guesses: Array, normals: Array, tolerance: float = 1e-7
    ) -> tuple[Array, Array]:
        """Newton's method within the planes through `guesses`. Gives the points, or NaN, and their unit tangents."""
        assert self._face is not None
        size, count = guesses.shape
        points, nudge = guesses.copy(), 1e-8 * np.eye(size)[:, -1:]
        matrices, sides = np.empty((count, size, size)), np.zeros((count, size))
        matrices[:, -1] = normals.T
        with np.errstate(all="ignore"):
            for _ in range(8):
                both = np.hstack([points, points + nudge])
                residuals, slopes = linearise(
                    self.structure, self.states(both), self.parameters(both), self._totals
                )
                here, beside = residuals[:, self._face.rows].reshape(2, count, size - 1)
                matrices[:, :-1, :-1], matrices[:, :-1, -1] = (
                    slopes[:count, self._face.rows],
                    (beside - here) / 1e-8,
                )
                sides[:, :-1] = -here
                step = solve_stacked(matrices.copy(), sides.copy()).T
                points += step
                if not (np.abs(step) > tolerance).any():
                    break
            tangents = solve_stacked(matrices, np.tile(np.eye(size)[-1], (count, 1))).T
            found = (np.abs(step) <= tolerance).all(axis=0)
            return np.where(found, points, np.nan), tangents / np.linalg.norm(tangents, axis=0)
