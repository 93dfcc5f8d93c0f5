"""Following an endemic equilibrium as one parameter changes, by pseudo-arclength continuation.

The equilibria form curves, called branches. Stepping the parameter would fail at a fold, where a
branch turns back, so the method steps along the curve itself (Keller, 1977). Each step predicts a
point along the tangent, and corrects it by Newton's method within the plane at right angles to the
tangent. That plane cuts the branch even at a fold. See Allgower and Georg (1990), Numerical
Continuation Methods.

A point has the shape (states + 1,): the logarithms of the states, then the parameter's position on
its axis, from 0 to _AXIS_LENGTH. Several points are columns. In these coordinates a branch that
meets the disease-free state runs off to minus infinity, so there is no branch point to step across
by mistake. Every length and tolerance below is in these coordinates.
"""

import numpy as np

from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.newton import linearise, solve_stacked
from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis, parameter_columns
from malaria_desktop.numerics.equilibria.structure import structure_of

# The whole axis counts for as much arc length as this many e-folds of a state.
_AXIS_LENGTH = 14.0
# The very end of an axis may be a rate of zero, with no meaningful equilibrium. A branch stops this
# share of the axis short of either end.
_END_MARGIN = 1e-7
_MIN_POSITION = _AXIS_LENGTH * _END_MARGIN
_MAX_POSITION = _AXIS_LENGTH * (1 - _END_MARGIN)
# A branch has arrived there if the gap, times the tangent's component along the axis, is no more.
_END_TOLERANCE = 1e-9

# The arc length of a step. It halves after a failure, and the branch ends if it falls to _MIN_STEP.
_MAX_STEP = 1.6
_FIRST_STEP = _MAX_STEP / 4
_MIN_STEP = 1e-5
# The limit on the points in each direction from the origin.
_MAX_POINTS = 400
# A step may have jumped to another branch, and fails, if the correction reaches this share of its
# length, or the tangent turns by an angle whose cosine is no more than this (26 degrees).
_MAX_CORRECTION = 0.3
_MIN_COSINE = 0.9
# The step doubles if the cosine is above this (10 degrees).
_STRAIGHT_COSINE = 0.985
# A branch is a closed loop if, with more than this many points, it comes within this share of a
# step of its origin.
_LOOP_POINTS = 5
_LOOP_DISTANCE = 0.6
# A branch ends where the infection, or a whole population, has shrunk to this share of its size at
# the origin.
_VANISHED_SHARE = 1e-6
# Each step is afterwards divided into this many, for a smooth curve.
_SUBDIVISIONS = 8

# Newton's method has converged when no coordinate changes by more than the tolerance. It is loose
# while stepping, since those points mainly guide the subdivision.
_NEWTON_TOLERANCE = 1e-7
_STEPPING_TOLERANCE = 1e-4
_MAX_NEWTON_ITERATIONS = 8
# The step of the forward difference for the derivative along the axis.
_DIFFERENCE_STEP = 1e-8

# A fold is located on a grid of this many points. Each round narrows the grid to two of its cells.
_FOLD_GRID_POINTS = 33
_FOLD_ROUNDS = 3


class BranchContinuation:
    """A tracer of branches of equilibria along one parameter's axis.

    It follows those on which the same states are positive as in `seed`, of shape (states,), which
    is an equilibrium where the parameter has `value`.
    """

    def __init__(self, scenario: Scenario, axis: ParameterAxis, seed: Array, value: float) -> None:
        self._scenario = scenario
        self._axis = axis
        self._present = seed > 0
        parameters, _ = parameter_columns(scenario, {axis.name: np.array([value])})
        self.structure = structure_of(scenario.model, parameters[:, 0].tolist())
        faces = (face for face in self.structure.faces if (face.present == self._present).all())
        self._face = next(faces, None)

    def follows(self, state: Array) -> bool:
        """Whether the same states are positive in `state` as on this tracer's branches."""
        return bool(((state > 0) == self._present).all())

    def point(self, state: Array, value: float) -> Array:
        """The point for a state and the parameter's value. An absent state has the coordinate 0."""
        log_state = np.log(np.where(self._present, state, 1.0))
        return np.append(log_state, _AXIS_LENGTH * self._axis.share_of(value))

    def states(self, points: Array) -> Array:
        """The states at `points`, of shape (states, count)."""
        return np.exp(points[:-1]) * self._present[:, None]

    def values(self, points: Array) -> Array:
        """The varied parameter at `points`, of shape (count,)."""
        return self._axis.at(points[-1] / _AXIS_LENGTH)

    def parameters(self, points: Array) -> Array:
        """All parameters at `points`, of shape (parameters, count)."""
        return parameter_columns(self._scenario, {self._axis.name: self.values(points)})[0]

    def trace(self, origin: Array) -> Array:
        """The points (states + 1, count) of the branch through `origin`, in order along it.

        If the branch cannot be followed, `origin` is the only one.
        """
        if self._face is None:
            return origin[:, None]
        forward, closed = self._follow(origin, 1.0)
        backward = [origin] if closed else self._follow(origin, -1.0)[0]
        coarse = np.array([*backward[:0:-1], *forward]).T
        steps = coarse.shape[1] - 1
        if steps == 0:
            return coarse
        shares = np.tile(np.arange(_SUBDIVISIONS) / _SUBDIVISIONS, steps)
        ends = np.repeat(coarse, _SUBDIVISIONS, axis=1)
        fine = self.interpolate(ends[:, :-_SUBDIVISIONS], ends[:, _SUBDIVISIONS:], shares)
        converged = np.isfinite(fine).all(axis=0)
        return np.hstack([fine[:, converged], coarse[:, -1:]])

    def interpolate(self, first: Array, second: Array, shares: Array) -> Array:
        """The points of the branch at `shares` of the way from `first` to `second`, or NaN.

        Each is corrected from the chord, at right angles to it. `shares` is (count,). `first` and
        `second` are (states + 1, count), or have one column.
        """
        chords = second - first
        guesses = first + shares * chords
        return self._correct(guesses, np.broadcast_to(chords, guesses.shape))[0]

    def locate_fold(self, before: Array, after: Array, direction: float) -> Array:
        """The point between two others at which the parameter turns back; NaN on failure.

        `direction` is 1 if the parameter has a maximum there, and -1 for a minimum.
        """
        shares = np.linspace(0, 1, _FOLD_GRID_POINTS)
        for _ in range(_FOLD_ROUNDS):
            points = self.interpolate(before[:, None], after[:, None], shares)
            furthest = np.nan_to_num(direction * points[-1], nan=-np.inf).argmax()
            # It needs a neighbour on each side.
            best = int(np.clip(furthest, 1, _FOLD_GRID_POINTS - 2))
            before, after = points[:, best - 1], points[:, best + 1]
        return points[:, best]

    def _follow(self, origin: Array, direction: float) -> tuple[list[Array], bool]:
        """The points from `origin` on, and whether they form a closed loop.

        `direction` is 1 to set out towards the upper end of the axis, and -1 for the lower.
        """
        along_axis = np.eye(len(origin))[:, -1:]
        tangent = direction * self._correct(origin[:, None], along_axis)[1]
        path = [origin]
        step = _FIRST_STEP
        while len(path) < _MAX_POINTS and step > _MIN_STEP:
            current = path[-1][:, None]
            guess = current + step * tangent
            normal = tangent
            position = min(max(guess[-1, 0], _MIN_POSITION), _MAX_POSITION)
            at_end = position != guess[-1, 0]
            if at_end:
                # Shorten the step to land on the end, and hold the parameter there.
                gap = position - current[-1, 0]
                if gap * tangent[-1, 0] <= _END_TOLERANCE:
                    break
                guess = current + tangent * gap / tangent[-1, 0]
                normal = along_axis * np.sign(tangent[-1])
            point, new_tangent = self._correct(guess, normal, _STEPPING_TOLERANCE)
            cosine = (new_tangent.T @ tangent).item()
            correction = np.linalg.norm(point - guess)
            # Written so that NaN fails too.
            if not (correction < _MAX_CORRECTION * step and cosine > _MIN_COSINE):
                step /= 2
                continue
            path.append(point[:, 0])
            if at_end or self.has_vanished(point, origin):
                break
            near_origin = np.linalg.norm(path[-1] - origin) < _LOOP_DISTANCE * step
            if near_origin and len(path) > _LOOP_POINTS:
                return [*path, origin], True
            tangent = new_tangent
            if cosine > _STRAIGHT_COSINE:
                step = min(_MAX_STEP, 2 * step)
        return path, False

    def has_vanished(self, point: Array, origin: Array) -> bool:
        """Whether the infection or a population is all but gone at `point`, a single column."""
        state = self.states(point)[:, 0]
        at_origin = self.states(origin[:, None])[:, 0]
        model = self._scenario.model
        populations = [
            [model.state_index[member.name] for member in population.states]
            for population in model.populations
        ]
        return any(
            state[group].sum() < _VANISHED_SHARE * at_origin[group].sum()
            for group in (model.infected, *populations)
        )

    def _correct(
        self, guesses: Array, normals: Array, tolerance: float = _NEWTON_TOLERANCE
    ) -> tuple[Array, Array]:
        """Move each guess onto the branch by Newton's method, within a plane through the guess.

        The equilibrium equations are one fewer than a point's coordinates. The last equation,
        normal . step = 0, makes the system square.

        Parameters
        ----------
        guesses, normals : ndarray, shape (states + 1, count)
            The starting points, and the normals of their planes.

        Returns
        -------
        points : ndarray, shape (states + 1, count)
            NaN in any column that has not converged.
        tangents : ndarray, shape (states + 1, count)
            The branch's unit tangents, each on the side to which its normal points.
        """
        size, count = guesses.shape
        points = guesses.copy()
        matrices = np.empty((count, size, size))
        matrices[:, -1] = normals.T
        right_sides = np.zeros((count, size))
        with np.errstate(all="ignore"):
            for _ in range(_MAX_NEWTON_ITERATIONS):
                residuals, by_states, by_position = self._linearise(points)
                matrices[:, :-1, :-1] = by_states
                matrices[:, :-1, -1] = by_position
                right_sides[:, :-1] = -residuals
                # solve_stacked overwrites singular systems, so it is given copies.
                step = solve_stacked(matrices.copy(), right_sides.copy()).T
                points += step
                if not (np.abs(step) > tolerance).any():
                    break
            # A tangent leaves the equilibrium equations unchanged, and has normal . tangent = 1.
            tangents = solve_stacked(matrices, np.tile(np.eye(size)[-1], (count, 1))).T
            converged = (np.abs(step) <= tolerance).all(axis=0)
            return np.where(converged, points, np.nan), tangents / np.linalg.norm(tangents, axis=0)

    def _linearise(self, points: Array) -> tuple[Array, Array, Array]:
        """The residuals (count, states) of the equilibrium equations, and their derivatives.

        Those by the logarithms of the states are (count, states, states), and those by the position
        on the axis are (count, states).
        """
        assert self._face is not None
        size, count = points.shape
        both = np.hstack([points, points + _DIFFERENCE_STEP * np.eye(size)[:, -1:]])
        parameters, starts = parameter_columns(self._scenario, {self._axis.name: self.values(both)})
        residuals, jacobians = linearise(self.structure, self.states(both), parameters, starts)
        here, shifted = residuals[:, self._face.rows].reshape(2, count, size - 1)
        return here, jacobians[:count, self._face.rows], (shifted - here) / _DIFFERENCE_STEP
