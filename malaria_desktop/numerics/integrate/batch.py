"""Many runs of one scenario with different parameters, integrated as a single system.

The states of all runs are stacked in one long vector, so that each evaluation of the equations is
a few NumPy operations however many runs there are. The solver is SciPy's DOP853, an explicit
Runge-Kutta method of order 8, which needs no Jacobian of that large system. All runs take the same
steps. Explicit methods crawl on stiff equations, so a batch that takes too many steps is given up,
and its runs are made one by one with LSODA (see ode.py).

Where the formulas switch or pulse with t, each run has its own times at which to stop. The batch
then goes in stages: in each, every run passes from one of its own stops to the next, on a clock
that goes from 0 to 1. Runs that switch on a state, or have delays, are made one by one.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.integrate import DOP853

from malaria_desktop.model.forcing import Segment
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.parameters import apply_terms
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.integrate.drug_rounds import after_drug_rounds
from malaria_desktop.numerics.integrate.ode import solve
from malaria_desktop.numerics.progress import ProgressCallback, ignore_progress
from malaria_desktop.numerics.switching.features import features_in
from malaria_desktop.numerics.switching.schedule import (
    Schedule,
    batch_schedules,
    inside,
)

# The relative error per step that is allowed in each run. DOP853 limits the root mean square of all
# errors, in which one bad run could hide, so it is given this divided by sqrt(runs).
_RELATIVE_TOLERANCE = 1e-9
# In effect none, so that a tiny number of infections is as accurate as a large one.
_ABSOLUTE_TOLERANCE = 1e-100
# In units of time. SciPy's own guess would be tiny for a state at zero with the tolerance above.
_FIRST_STEP = 1e-3
# A batch that needs more steps than this base, plus so many for each output time and each stage,
# counts as stiff.
_BASE_STEPS = 400
_STEPS_PER_SAMPLE = 6
_STEPS_PER_STAGE = 20
# A state may fall below zero by this share of its largest value, as the solver's error. Beyond
# that, the single-run solver takes over, and reports the cause if the model is at fault.
_NEGATIVE_TOLERANCE = 1e-12


def solve_batch(
    scenario: Scenario,
    parameters: Array,
    times: Array,
    report: ProgressCallback[None] = ignore_progress,
) -> Array:
    """Integrate the scenario once for each column of `parameters`.

    Parameters
    ----------
    scenario : Scenario
        The starting values, seasons and interventions that all runs share, except that a starting
        value with a formula follows each run's parameters. Changes made in playback are ignored.
    parameters : ndarray, shape (parameters, runs)
        Each run's values, before seasons and interventions are applied.
    times : ndarray, shape (samples,)
        Increasing output times, in the model's unit, starting at 0.
    report : ProgressCallback, optional
        Receives the fraction done.

    Returns
    -------
    ndarray, shape (states, runs, samples)
        The states. Unlike in `solve`, there is no row of cumulative infections.

    References
    ----------
    Hairer, Nørsett and Wanner (1993), Solving Ordinary Differential Equations I, for DOP853.
    """
    scenario = replace(scenario, earlier=())
    with np.errstate(all="ignore"):
        states = (
            None if scenario.model.delayed else _solve_stacked(scenario, parameters, times, report)
        )
    if states is not None:
        return states
    runs = []
    for column in parameters.T.tolist():
        runs.append(solve(replace(scenario, parameters=tuple(column)), times)[:-1])
        report(len(runs) / parameters.shape[1], None)
    return np.stack(runs, axis=1)


def _solve_stacked(
    scenario: Scenario, parameters: Array, times: Array, report: ProgressCallback[None]
) -> Array | None:
    """The states (states, runs, samples) from DOP853, or None if runs must be made one by one."""
    model = scenario.model
    states = _starts(scenario, parameters)
    batch = _Batch(model, parameters, times, states, report)
    for segment in scenario.segments(0.0, float(times[-1])):
        features = features_in(model, segment)
        if features.in_states:
            return None
        states = after_drug_rounds(scenario, states, segment.start)
        schedules = batch_schedules(model, segment, parameters)
        if features.time_switches or any(len(schedule.stops) for schedule in schedules):
            reached = batch.integrate_in_stages(segment, states, schedules)
        else:
            reached = batch.integrate(segment, states)
        if reached is None:
            return None
        states = reached
    values = batch.values
    # Written so that NaN fails too.
    if not (values >= -_NEGATIVE_TOLERANCE * values.max(axis=0)).all():
        return None
    return np.moveaxis(np.maximum(values, 0.0, out=values), 0, -1)


def _starts(scenario: Scenario, parameters: Array) -> Array:
    """The starting values, of shape (states, runs)."""
    if not scenario.model.start_formulas:
        return np.repeat(np.array(scenario.start)[:, None], parameters.shape[1], axis=1)
    columns = parameters.T.tolist()
    return np.array([replace(scenario, parameters=tuple(each)).start for each in columns]).T


class _Batch:
    """The runs in progress. `values` has the shape (samples, states, runs).

    Its methods take the states at a segment's start, and return those at its end, or None if the
    solver fails or takes too many steps.
    """

    def __init__(
        self,
        model: Model,
        parameters: Array,
        times: Array,
        start: Array,
        report: ProgressCallback[None],
    ) -> None:
        self._model = model
        self._parameters = parameters
        self._times = times
        self._report = report
        self._rtol = _RELATIVE_TOLERANCE / np.sqrt(parameters.shape[1])
        self._steps_left = _BASE_STEPS + _STEPS_PER_SAMPLE * len(times)
        self.values = np.empty((len(times), *start.shape))
        self.values[0] = start

    def integrate(self, segment: Segment, states: Array) -> Array | None:
        """Integrate a segment in which no formula switches or pulses."""
        solver = DOP853(
            lambda time, stacked: self._derivatives(segment, time, stacked).ravel(),
            segment.start,
            states.ravel(),
            segment.end,
            max_step=segment.max_step,
            rtol=self._rtol,
            atol=_ABSOLUTE_TOLERANCE,
            first_step=min(_FIRST_STEP, segment.end - segment.start),
        )
        self._finish(solver, segment.start, segment.end, lambda times: times)
        return solver.y.reshape(states.shape) if solver.status == "finished" else None

    def integrate_in_stages(
        self, segment: Segment, states: Array, schedules: list[Schedule]
    ) -> Array | None:
        """Integrate a segment in which each run has its own schedule."""
        times = self._times
        # Runs that share their times can be sampled between stops. Others stop at each sample.
        in_unison = all(schedule is schedules[0] for schedule in schedules)
        edges = _stage_edges(segment, schedules, times[:0] if in_unison else times)
        self._steps_left += _STEPS_PER_STAGE * len(edges)
        for start, end in pairwise(edges):
            lengths = end - start
            derivatives = partial(self._stage_derivatives, segment, start, end, inside(start, end))
            # A state that is about to be filled needs no finer tolerance than its gain deserves.
            gains = np.maximum(derivatives(0.5, states), derivatives(1.0, states))
            solver = DOP853(
                derivatives,
                0.0,
                states.ravel(),
                1.0,
                max_step=segment.max_step / lengths.max(),
                rtol=self._rtol,
                atol=np.fmax(self._rtol * gains, _ABSOLUTE_TOLERANCE),
                first_step=1.0,
            )
            if in_unison:
                self._finish(solver, start[0], end[0], partial(_clock, start[0], end[0]))
            while self._step(solver):
                pass
            if solver.status != "finished":
                return None
            states = solver.y.reshape(states.shape)
            sample = np.searchsorted(times, end)
            runs = np.flatnonzero(times[sample] == end)
            self.values[sample[runs], :, runs] = states[:, runs].T
            self._report(sample.min() / len(times), None)
        return states

    def _finish(
        self, solver: DOP853, start: float, end: float, clock: Callable[[Array], Array]
    ) -> None:
        """Step from `start` to `end`, taking samples. `clock` gives the solver's own time."""
        first, last = np.searchsorted(self._times, (start, end), side="right")
        clocks = clock(self._times[first:last])
        done = 0
        while self._step(solver):
            reached = int(np.searchsorted(clocks, solver.t, side="right"))
            if reached > done:
                samples = solver.dense_output()(clocks[done:reached]).T
                shape = (-1, *self.values.shape[1:])
                self.values[first + done : first + reached] = samples.reshape(shape)
                done = reached
                self._report((first + done) / len(self._times), None)

    def _step(self, solver: DOP853) -> bool:
        """Take a step, unless the solver has ended or the batch has used up its steps."""
        if solver.status != "running" or self._steps_left <= 1:
            return False
        self._steps_left -= 1
        solver.step()
        return bool(solver.status != "failed")

    def _derivatives(self, segment: Segment, time: float | Array, stacked: Array) -> Array:
        """The right-hand side (states, runs), for `stacked` of shape (states * runs,)."""
        states = stacked.reshape(len(self._model.states), -1)
        forced = apply_terms(self._model, segment, self._parameters, time)
        return system_of(self._model).derivatives(time, states, forced)

    def _stage_derivatives(
        self,
        segment: Segment,
        start: Array,
        end: Array,
        limits: tuple[Array, Array],
        clock: float,
        stacked: Array,
    ) -> Array:
        """The right-hand side (states * runs,) on a stage's clock, with times within `limits`."""
        lengths = end - start
        time = np.clip(start + clock * lengths, *limits)
        return np.asarray(lengths * self._derivatives(segment, time, stacked)).ravel()


def _clock(start: float, end: float, times: Array) -> Array:
    return (times - start) / (end - start)


def _stage_edges(segment: Segment, schedules: list[Schedule], times: Array) -> Array:
    """The times (stages + 1, runs) at which each run stops. One that has finished stays put."""
    within = times[(times > segment.start) & (times < segment.end)]
    shared = np.concatenate(([segment.start], within, [segment.end]))
    own = [np.union1d(shared, np.append(each.switches, each.stops)) for each in schedules]
    edges = np.full((max(map(len, own)), len(own)), segment.end)
    for run, stops in enumerate(own):
        edges[: len(stops), run] = stops
    return edges
