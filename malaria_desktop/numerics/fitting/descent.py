"""The descent to a local minimum of a sum of squares, within bounds.

It begins with SciPy's `least_squares`, a Gauss-Newton method with a trust region. That leaves out
the curvature of the residuals, so it crawls where they are large, as when a model misses real data.
Once its steps gain little, SLSQP takes over. Its quasi-Newton updates start from the Gauss-Newton
curvature and learn the rest. See Fletcher and Xu (1987), IMA J. Numer. Anal. 7, 371-389.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import LinearConstraint, OptimizeResult, least_squares, minimize

from malaria_desktop.numerics.arrays import Array

# SciPy's first trust radius is the length of the starting point. So x is shifted until the start
# has this length, which in the search coordinates lets the first step go almost anywhere.
_FIRST_RADIUS = 15.0
# A descent has converged if the gradient is smaller than this. SciPy's default tolerance on the
# length of a step applies too.
_GRADIENT_TOLERANCE = 1e-12
# The limit for each of the two methods.
_MAX_STEPS = 120
# A step is slow if it lowers the cost by less than this share.
_SLOW_GAIN = 0.05
# This is added to the curvature, relative to the cost, so that a flat direction has a finite step.
_MIN_CURVATURE = 1e-3
# Points that agree to this many decimals differ only by the rounding of a shift.
_SAME_POINT_DECIMALS = 13
# The status of `least_squares` when its callback has stopped it.
_STOPPED = -2


@dataclass(frozen=True)
class Precision:
    """The settings of a descent."""

    difference_step: float
    cost_tolerance: float
    """It has converged once a step lowers the cost by less than this share."""
    slow_steps: int
    """SLSQP takes over after this many slow steps in a row."""


@dataclass(frozen=True, eq=False)
class Minimum:
    """Where a descent ended. `cost` is half the sum of the squared residuals."""

    x: Array
    cost: float
    converged: bool


class Descent:
    """A minimiser of the squares of `residuals(x)`, for x between `low` and `high`."""

    def __init__(
        self, residuals: Callable[[Array], Array], low: Array, high: Array, precision: Precision
    ) -> None:
        self._low, self._high = low, high
        self._precision = precision
        # The minimisers ask for the value and the slopes at one point in separate calls, and the
        # second begins where the first ended.
        self._recent_residuals = lru_cache(len(low) + 2)(
            lambda x: residuals(self._clip(np.array(x)))
        )

    def run(self, start: Array, is_explored: Callable[[Array], bool]) -> Minimum:
        """Descend from `start`, to a minimum or to an x that `is_explored` already."""
        shift = _FIRST_RADIUS / math.sqrt(len(start)) - start
        costs = [self._cost(start)]

        def stop_if_slow(intermediate_result: OptimizeResult) -> None:
            costs.append(intermediate_result.cost)
            count = self._precision.slow_steps
            recent = np.array(costs[-count - 1 :])
            is_slow = len(costs) > count and (recent[1:] > (1 - _SLOW_GAIN) * recent[:-1]).all()
            if is_slow or is_explored(intermediate_result.x - shift):
                raise StopIteration

        solution = least_squares(
            lambda shifted: self._residuals(shifted - shift),
            start + shift,
            lambda shifted: self._jacobian(shifted - shift),
            bounds=(self._low + shift, self._high + shift),
            ftol=self._precision.cost_tolerance,
            gtol=_GRADIENT_TOLERANCE,
            max_nfev=_MAX_STEPS,
            callback=stop_if_slow,
        )
        found = Minimum(self._clip(solution.x - shift), solution.cost, solution.status > 0)
        if solution.status == _STOPPED and not is_explored(found.x):
            return self._quasi_newton(found, solution.jac, is_explored)
        return found

    def _quasi_newton(
        self, start: Minimum, jacobian: Array, is_explored: Callable[[Array], bool]
    ) -> Minimum:
        """Go on with SLSQP, in coordinates z that make the Gauss-Newton curvature 1."""
        identity = np.eye(len(start.x))
        rows = [jacobian / math.sqrt(start.cost), math.sqrt(_MIN_CURVATURE) * identity]
        to_x = solve_triangular(np.linalg.qr(np.vstack(rows), mode="r"), identity)
        bounded = np.isfinite(self._low)
        limits = (self._low - start.x)[bounded], (self._high - start.x)[bounded]

        def x_at(z: Array) -> Array:
            return self._clip(start.x + to_x @ z)

        def gradient(z: Array) -> Array:
            x = x_at(z)
            return np.asarray(self._residuals(x) @ self._jacobian(x) @ to_x / start.cost)

        def stop_if_explored(intermediate_result: OptimizeResult) -> None:
            if is_explored(x_at(intermediate_result.x)):
                raise StopIteration

        solution = minimize(
            lambda z: self._cost(x_at(z)) / start.cost,
            np.zeros(len(start.x)),
            method="SLSQP",
            jac=gradient,
            constraints=[LinearConstraint(to_x[bounded], *limits)] if bounded.any() else [],
            callback=stop_if_explored,
            options={"ftol": self._precision.cost_tolerance, "maxiter": _MAX_STEPS},
        )
        # SLSQP also stops where it can find no lower point within the ODE solver's error.
        if not solution.fun <= 1:
            return replace(start, converged=True)
        return Minimum(x_at(solution.x), solution.fun * start.cost, solution.nit < _MAX_STEPS)

    def _residuals(self, x: Array) -> Array:
        return self._recent_residuals(tuple(x.round(_SAME_POINT_DECIMALS).tolist()))

    def _cost(self, x: Array) -> float:
        return float(np.square(self._residuals(x)).sum() / 2)

    def _jacobian(self, x: Array) -> Array:
        """The slopes (residuals, coordinates), by differences towards the further bound."""
        here = self._residuals(x)
        room = np.where(self._high - x >= x - self._low, self._high - x, self._low - x)
        steps = np.clip(room, -self._precision.difference_step, self._precision.difference_step)
        there = np.column_stack([self._residuals(x + step) for step in np.diag(steps)])
        return np.asarray((there - here[:, None]) / steps)

    def _clip(self, x: Array) -> Array:
        return np.clip(x, self._low, self._high)
