"""A Trajectory for a model with delays, which needs its past and so cannot use logarithms."""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice

import numpy as np

from malaria_desktop.model.errors import ComputationError
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.imported_infection import has_imports
from malaria_desktop.numerics.compile.parameters import parameters_at
from malaria_desktop.numerics.equilibria.next_generation import effective_r
from malaria_desktop.numerics.integrate.delays import DelaySolver
from malaria_desktop.numerics.integrate.history import History
from malaria_desktop.numerics.integrate.stages import closed_stages
from malaria_desktop.numerics.outcome.final_forcing import FinalForcing
from malaria_desktop.numerics.outcome.log_solver import Point
from malaria_desktop.numerics.outcome.trajectory import CannotContinueError, Trajectory

_STRETCH_STEPS = 1500
_CHECK_STEPS = 50
# The infection is negligible below this share of its peak. A stage that nobody leaves early
# keeps the solver's error for good, so the share is then the second.
_NEGLIGIBLE_SHARE = 1e-60
_NEGLIGIBLE_SHARE_WITH_CLOSED_STAGE = 1e-7
# Two states are the same within this share of the largest.
_SAME_STATE = 1e-6
# A fall over this many periods is no season's trough. Rates are tried at so many times in one.
_PERIODS = 3
_PHASES = 50


class DelayedTrajectory(Trajectory):
    """A run with delays. Once its infection is negligible, it goes on with none."""

    can_skip = False

    def __init__(
        self, scenario: Scenario, forcing: FinalForcing | None, check_cancelled: Callable[[], None]
    ) -> None:
        super().__init__(scenario, forcing, check_cancelled)
        self.negligible_at: Point | None = None
        """Where the infection became negligible, if it did."""
        self._solver = DelaySolver(History(scenario))
        self._peak = 0.0
        # The last time at which the infection was not negligible.
        self._last_appreciable = 0.0
        self._negligible_share = 0.0
        if not has_imports(scenario):
            has_closed = closed_stages(scenario)
            self._negligible_share = (
                _NEGLIGIBLE_SHARE_WITH_CLOSED_STAGE if has_closed else _NEGLIGIBLE_SHARE
            )

    def could_return(self, forcing: FinalForcing) -> bool:
        """Whether an infection that became negligible could be growing, unseen, in the end."""
        if self.negligible_at is None:
            return False
        state, period = self.point.values, forcing.period or 0.0
        others = self.gauges.dynamic & ~self.gauges.is_carrier
        is_unchanged = np.allclose(
            self.negligible_at.values[others], state[others], _SAME_STATE, _SAME_STATE * state.max()
        )
        # It then became negligible by falling from period to period, and would go on doing so.
        if period and is_unchanged and self.negligible_at.time > forcing.start + _PERIODS * period:
            return False
        times = self.time + period * np.linspace(0, 1, _PHASES)
        parameters = np.array([parameters_at(self.scenario, time) for time in times]).T
        states = np.repeat(state[:, None], len(times), axis=1)
        return not (effective_r(self.scenario.model, states, parameters, times) < 1).all()

    @property
    def _needs_ordinary_solver(self) -> bool:
        return False

    def _samples(self, end: float) -> tuple[Array, Array, Array]:
        solver, carriers = self._solver, self.gauges.carriers
        if self.negligible_at:
            values = self.point.values.copy()
            values[carriers] = 0
            self.point = replace(self.point, values=values)
            return self._log_samples(end)
        times, vectors = [solver.time], [solver.y]
        memory = sum(solver.history.lengths)
        try:
            for _ in islice(solver.steps(end), _STRETCH_STEPS):
                times.append(solver.time)
                vectors.append(solver.y)
                if len(times) % _CHECK_STEPS == 0:
                    self._check_cancelled()
                amount = solver.y[carriers].sum()
                self._peak = max(self._peak, amount)
                if amount >= self._negligible_share * self._peak:
                    self._last_appreciable = solver.time
                elif self._negligible_share and solver.time > self._last_appreciable + memory:
                    self.negligible_at = Point(solver.time, solver.y[:-1])
                    break
            times[-1] = solver.time
            samples = np.array(times)
            values = solver.checked(samples, np.array(vectors).T)[:-1]
        except ComputationError as error:
            raise CannotContinueError from error
        self.steps += len(times) + _CHECK_STEPS
        return samples, values, np.zeros(len(times))
