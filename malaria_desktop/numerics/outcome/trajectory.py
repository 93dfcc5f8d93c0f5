"""A run that is continued one stretch at a time, with a bound on the work."""

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from malaria_desktop.model.errors import ComputationError
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.parameters import segment_parameters
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.integrate.derived import within_ceilings
from malaria_desktop.numerics.integrate.drug_rounds import after_drug_rounds
from malaria_desktop.numerics.integrate.ode import solve
from malaria_desktop.numerics.outcome.final_forcing import FinalForcing
from malaria_desktop.numerics.outcome.gauges import gauges_of
from malaria_desktop.numerics.outcome.log_solver import LogSolver, Point
from malaria_desktop.numerics.outcome.maxima import local_maxima, refine_maximum
from malaria_desktop.numerics.outcome.result import lowest_after_fall

# The solver's steps in all, which take a few seconds, and in one stretch.
_MAX_STEPS = 50_000
_STRETCH_STEPS = 2500
# Breakpoints after the run's end are listed for at most this many periods ahead.
_LISTED_PERIODS = 1000
# Every so many steps, a check for cancellation and for a change in the number of hosts.
_CHECK_STEPS = 50
# The tolerances follow the populations, so a stretch ends once the hosts change by this factor.
_RESCALING_FACTOR = 100
# A state may be below zero or above its ceiling by this share as numerical error.
_VALIDITY_TOLERANCE = 1e-5
# A state beyond this is growing without limit.
_UNBOUNDED = 1e100
# A sampled maximum is refined if its logarithm is within this of the highest so far.
_NEAR_PEAK = 0.02
# A later peak counts only if its logarithm is higher by more than the solver's error.
_HIGHER_PEAK = 1e-6

# Rates that use t need the ordinary solver, which finds their switches. A stretch then has this
# many samples, and is counted as this many steps.
_ORDINARY_SAMPLES = 500
_ORDINARY_STEPS = 200
# That solver cannot go much deeper, so a lower infection is raised to this share of the hosts.
_ORDINARY_TRACE = 1e-100


class CannotContinueError(Exception):
    """The error raised where a run can be followed no further, or leaves its valid region."""


@dataclass(frozen=True, eq=False)
class Stretch:
    """A part of a run. `states` and their populations' `sizes` are (states, samples).

    `log_states` and `log_level` are logarithms that stay exact where the values underflow.
    """

    times: Array
    states: Array
    sizes: Array
    log_states: Array
    log_level: Array


class Trajectory:
    """A scenario's run from time 0, with a record of its highest and lowest level of infection."""

    can_skip = True
    """Whether its state alone decides its future, as `skip_to` needs."""

    def __init__(
        self, scenario: Scenario, forcing: FinalForcing | None, check_cancelled: Callable[[], None]
    ) -> None:
        self.scenario = scenario
        self.gauges = gauges_of(scenario.model)
        self.point = Point(0.0, np.array(scenario.start))
        self.steps = 0
        self.log_peak = -math.inf
        self.peak_time = 0.0
        self.log_trough = math.inf
        """The lowest level that follows a fall."""
        self.log_last_shown = math.nan
        """The level at the scenario's own end, if that was reached before the limit was found."""
        self.ever_infected = np.array(scenario.start) > 0
        """For each infected state, whether it has been positive."""
        self._check_cancelled = check_cancelled
        self._has_skipped = False
        self._period = scenario.shortest_period
        self._stops = sorted({*scenario.breakpoints, scenario.until})
        is_constant = forcing is not None and forcing.period is None
        self._constant_from = forcing.start if forcing and is_constant else math.inf
        self._largest_sizes = np.zeros(len(scenario.start))
        self._first_hosts = self._hosts()

    @property
    def time(self) -> float:
        return self.point.time

    @property
    def exhausted(self) -> bool:
        """Whether the allowance of work has been spent."""
        return self.steps >= _MAX_STEPS

    @property
    def host_growth(self) -> float:
        """The number of hosts, as a multiple of the first."""
        return self._hosts() / self._first_hosts

    def skip_to(self, values: Array) -> None:
        """Put the run in a state that it would reach later. Its times are then too early."""
        self.point = replace(self.point, values=values)
        self._has_skipped = True

    def advance_to(self, end: float) -> list[Stretch]:
        """Continue the run up to `end`."""
        stretches = []
        while self.time < end:
            if self.steps >= 2 * _MAX_STEPS:
                raise CannotContinueError
            stretches.append(self.advance(end))
        return stretches

    def advance(self, end: float) -> Stretch:
        """Continue the run by one stretch, which may stop short of `end`."""
        self._check_cancelled()
        if not (self._first_hosts > 0 and self.point.values.max() < _UNBOUNDED):
            raise CannotContinueError
        end = self._next_stop(end)
        is_smooth = not self._needs_ordinary_solver
        times, values, depths = self._samples(end)
        stretch = self._stretch(times, values, depths)
        self.point = Point(float(times[-1]), np.maximum(values[:, -1], 0.0), float(depths[-1]))
        self._record(stretch, is_smooth)
        return stretch

    @property
    def _needs_ordinary_solver(self) -> bool:
        """Whether the formulas still change with t, so that a LogSolver could miss a switch."""
        return self.scenario.model.uses_time and self.time < self._constant_from

    def _samples(self, end: float) -> tuple[Array, Array, Array]:
        """The times, values and depths of the next stretch."""
        if not self._needs_ordinary_solver:
            return self._log_samples(end)
        times, values = self._ordinary_samples(min(end, self._constant_from))
        return times, values, np.zeros(len(times))

    def _next_stop(self, end: float) -> float:
        """The next breakpoint or the run's end, or `end` if that comes first."""
        if self.time >= self._stops[-1]:
            # Rounds may go on for ever, so they are listed a few at a time.
            horizon = min(end, self.time + _LISTED_PERIODS * self._period)
            self._stops = [*self.scenario.breakpoints_between(self.time, horizon), horizon]
        return min(end, self._stops[bisect_right(self._stops, self.time)])

    def _hosts(self) -> float:
        states = self.point.true_values(self.scenario.model)
        return float(self.gauges.host_size(self.time, states, self._parameters(self.time)))

    def _scales(self) -> Array:
        """For each state, its population's size. One that is no host counts at its largest."""
        parameters = self._parameters(self.time)
        sizes = np.nan_to_num(self.gauges.sizes(self.time, self.point.values, parameters))
        self._largest_sizes = np.maximum(self._largest_sizes, sizes)
        follows = self.gauges.in_host & self.gauges.is_share
        sizes = np.where(follows, sizes, self._largest_sizes)
        return np.where(sizes > 0, sizes, sizes.max() or 1.0)

    def _log_samples(self, end: float) -> tuple[Array, Array, Array]:
        """The times, values and depths at the steps of a LogSolver."""
        model = self.scenario.model
        segment = self.scenario.segment_at(self.time)
        values = after_drug_rounds(self.scenario, self.point.values, self.time)
        solver = LogSolver(model, segment, replace(self.point, values=values), self._scales())
        times: list[float] = []
        vectors = []
        for time, vector in solver.steps(end):
            if times and time <= times[-1]:
                break
            times.append(time)
            vectors.append(vector)
            if len(times) % _CHECK_STEPS == 0:
                self._check_cancelled()
                latest = solver.states(vector[:, None])
                if len(times) >= _STRETCH_STEPS or self._is_rescaled(np.array([time]), *latest)[0]:
                    break
        self.steps += len(times) + _CHECK_STEPS
        if len(times) < 2:
            raise CannotContinueError
        samples = np.array(times)
        values, depths = solver.states(np.array(vectors).T)
        must_restart = self._fills_absent_state(solver.absent, samples, values)
        # The sample at which the hosts have changed may itself be a long step too far.
        must_restart[:-1] |= self._is_rescaled(samples, values, depths)[1:]
        count = max(int(must_restart.argmax()) + 1, 2) if must_restart.any() else len(times)
        return samples[:count], values[:, :count], depths[:count]

    def _is_rescaled(self, times: Array, values: Array, depths: Array) -> Array:
        """For each sample, whether the number of hosts is far from that at the present point."""
        hosts = self.gauges.host_size(times, self._states(values, depths), self._parameters(times))
        ratios = hosts / self._hosts()
        return (ratios < 1 / _RESCALING_FACTOR) | (ratios > _RESCALING_FACTOR)

    def _fills_absent_state(self, absent: Array, times: Array, values: Array) -> Array:
        """For each sample, whether a state that the solver left out should begin to fill.

        That happens where a rate switches on at some level of another state.
        """
        absent = absent & self.gauges.dynamic
        if not absent.any():
            return np.zeros(len(times), bool)
        rates = system_of(self.scenario.model).derivatives(times, values, self._parameters(times))
        return np.asarray((rates[absent] > 0).any(axis=0))

    def _parameters(self, times: float | Array) -> Array:
        """The parameters at `times` within the present segment."""
        return segment_parameters(self.scenario.model, self.scenario.segment_at(self.time), times)

    def _states(self, values: Array, depths: Array) -> Array:
        states = values.copy()
        states[self.gauges.carriers] *= np.exp(-depths)
        return states

    def _ordinary_samples(self, end: float) -> tuple[Array, Array]:
        """The times and values from the ordinary solver, with more samples around a new peak."""
        model = self.scenario.model
        end = min(end, self.time + max(min(self.scenario.until, model.until) / 4, self.time / 8))
        start = self.point.true_values(model)
        amount = start[self.gauges.carriers].sum()
        trace = _ORDINARY_TRACE * self._scales().max()
        if 0 < amount < trace:
            start[self.gauges.carriers] *= trace / amount
        times = np.linspace(self.time, end, _ORDINARY_SAMPLES + 1)
        values = self._solve(times, start)
        parameters = self._parameters(times)
        levels = np.nan_to_num(self.gauges.level(times, values, parameters))
        top = int(levels.argmax())
        if levels[top] > math.exp(self.log_peak - _NEAR_PEAK) and 0 < top < _ORDINARY_SAMPLES:
            close = np.linspace(times[top - 1], times[top + 1], _ORDINARY_SAMPLES + 1)
            closer = self._solve(close, values[:, top - 1])
            times = np.concatenate([times[: top - 1], close, times[top + 2 :]])
            values = np.hstack([values[:, : top - 1], closer, values[:, top + 2 :]])
        return times, values

    def _solve(self, times: Array, start: Array) -> Array:
        self.steps += _ORDINARY_STEPS
        try:
            # The solver's last row is cumulative infections.
            return solve(self.scenario, times, np.append(start, 0.0))[:-1]
        except ComputationError as error:
            raise CannotContinueError from error

    def _stretch(self, times: Array, values: Array, depths: Array) -> Stretch:
        model = self.scenario.model
        parameters = self._parameters(times)
        states = self._states(values, depths)
        sizes = self.gauges.sizes(times, states, parameters)
        slack = _VALIDITY_TOLERANCE * self._scales()[:, None]
        hosts = self.gauges.host_size(times, np.maximum(states, 0.0), parameters)
        is_valid = (states >= -slack).all() and (hosts > 0).all()
        if not is_valid or not within_ceilings(model, states, parameters, slack).all():
            raise CannotContinueError
        values = np.maximum(values, 0.0)
        with np.errstate(divide="ignore"):
            log_states = np.log(values)
            log_level = np.log(values[self.gauges.counted].sum(axis=0) / hosts) - depths
        log_states[self.gauges.carriers] -= depths
        return Stretch(times, np.maximum(states, 0.0), sizes, log_states, log_level)

    def _record(self, stretch: Stretch, is_smooth: bool) -> None:
        levels = stretch.log_level
        self.ever_infected |= np.isfinite(stretch.log_states).any(axis=1)
        if self.time == self.scenario.until and not self._has_skipped:
            self.log_last_shown = float(levels[-1])
        self.log_trough = min(self.log_trough, lowest_after_fall(levels, self.log_peak))
        maxima = local_maxima(levels)
        near_top = maxima[levels[maxima] > max(self.log_peak, levels.max()) - _NEAR_PEAK]
        for index in (0, *near_top.tolist(), len(levels) - 1):
            time, level = float(stretch.times[index]), float(levels[index])
            if is_smooth:
                time, level = refine_maximum(stretch.times, levels, index)
            if level > self.log_peak + _HIGHER_PEAK:
                self.peak_time = time
            self.log_peak = max(self.log_peak, level)
