"""A run: the states over time, and the series derived from them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from malaria_desktop.model.errors import ComputationError
from malaria_desktop.model.forcing import Term
from malaria_desktop.model.messages import Message
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.parameters import parameters_along, parameters_at
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.equilibria.next_generation import effective_r
from malaria_desktop.numerics.integrate.delays import integrate_with_delays
from malaria_desktop.numerics.integrate.derived import (
    derived_series,
    derived_values,
    validity_warnings,
)
from malaria_desktop.numerics.integrate.history import History
from malaria_desktop.numerics.integrate.ode import integrate_in_chunks
from malaria_desktop.numerics.integrate.tolerances import DRAFT_TOLERANCE
from malaria_desktop.numerics.sampling import drawing_times

# The effective reproduction number is found for this many samples at a time, to bound the memory.
_BLOCK_SAMPLES = 4096


@dataclass(frozen=True, eq=False)
class Run:
    """The solution of a scenario's equations at a series of times.

    `times` is (samples,), and may stop short of the scenario's end. `values` is
    (states + 1, samples), with cumulative infections last.
    """

    scenario: Scenario
    times: Array
    values: Array
    effective_r_parts: list[Array] = field(default_factory=list, repr=False)
    """What is known of `effective_r`. The ever longer parts of one run share this list."""
    draft: bool = False
    """Whether it was solved with DRAFT_TOLERANCE."""
    history: History | None = field(default=None, repr=False)
    """The solver's own steps, if the model has delays."""

    @property
    def states(self) -> Array:
        """The states, of shape (states, samples)."""
        return self.values[:-1]

    @property
    def complete(self) -> bool:
        """Whether the run reaches the scenario's end."""
        return bool(self.times[-1] >= self.scenario.until)

    @cached_property
    def parameters(self) -> Array:
        """The parameters, of shape (parameters, samples).

        Seasons, scalings and changes made during playback are applied.
        """
        return parameters_along(self.scenario, self.times)

    @cached_property
    def inputs(self) -> Array:
        """The parameters of the model's explicit form: `parameters`, then each delay's value."""
        if self.history is None:
            return self.parameters
        return np.vstack([self.parameters, self.history.delayed_values(self.times)])

    @cached_property
    def series(self) -> dict[str, Array]:
        """Every state, derived series and varying parameter by name, in the CSV's column order."""
        model = self.scenario.model
        series = dict(zip(model.state_index, self.states, strict=True))
        # The delays' values take some milliseconds to find, and most series do not use them.
        if derived_series(model) == derived_series(model.explicit):
            form, inputs = model, self.parameters
        else:
            form, inputs = model.explicit, self.inputs
        series |= derived_values(form, self.times, self.states, inputs, self.values[-1])
        return series | {
            name: self.parameters[model.parameter_index[name]]
            for name in self.scenario.varying_parameters
        }

    @cached_property
    def effective_r(self) -> Array:
        """The effective reproduction number. It is not in `series`, as it takes longer to find."""
        parts = self.effective_r_parts
        for first in range(sum(map(len, parts)), len(self.times), _BLOCK_SAMPLES):
            block = slice(first, first + _BLOCK_SAMPLES)
            arrays = (self.states[:, block], self.parameters[:, block], self.times[block])
            parts.append(effective_r(self.scenario.model, *arrays))
        return np.concatenate(parts)[: len(self.times)]

    @cached_property
    def warnings(self) -> tuple[Message, ...]:
        """Where the run leaves the region in which its model is valid."""
        return validity_warnings(self.scenario.model, self.times, self.states, self.parameters)

    def flow_rates(self, samples: slice = slice(None)) -> Array:
        """The rate of each flow, of shape (flows, samples)."""
        rates = system_of(self.scenario.model.explicit).rates
        return rates(self.times[samples], self.states[:, samples], self.inputs[:, samples])

    def scope_at(self, time: float) -> dict[str, float]:
        """The value at `time` of every name in the formulas of the model's explicit form."""
        inputs = parameters_at(self.scenario, time)
        if self.history:
            inputs = np.append(inputs, self.history.delayed_values(np.array([time])))
        state = tuple(self.state_at(time).tolist())
        return self.scenario.model.explicit.scope(tuple(inputs.tolist()), state, time)

    def state_at(self, time: float) -> Array:
        """The states at `time`, of shape (states,): linear between samples, constant outside."""
        after = min(max(int(np.searchsorted(self.times, time)), 1), len(self.times) - 1)
        before = max(after - 1, 0)
        span = self.times[after] - self.times[before]
        weight = min(max((time - self.times[before]) / span, 0.0), 1.0) if span else 0.0
        return (1 - weight) * self.states[:, before] + weight * self.states[:, after]


class RunStopped(ComputationError):
    """An error for a run that left its model's valid region and could go no further.

    `run` is right as far as it goes.
    """

    def __init__(self, message: Message, run: Run) -> None:
        super().__init__(message)
        self.run = run
        # Pickling calls the constructor with these.
        self.args = (message, run)


def simulate(scenario: Scenario, times: Array) -> Run:
    """Run the scenario, with a sample at each of `times`, which increase from 0.

    Raises ComputationError if the run cannot be completed. That is a RunStopped, with the part that
    was computed, if the model had left its valid region.
    """
    try:
        *_, whole = iter_partial_runs(scenario, times, every=math.inf)
    except ComputationError:
        # A table's few rows can hide when and why the run failed. With close samples it fails
        # again, and raises a more exact error.
        list(iter_partial_runs(scenario, drawing_times(scenario), every=math.inf))
        raise
    return whole


def simulate_while_valid(
    scenario: Scenario, times: Array, report: Callable[[float], None] = lambda _: None
) -> Run:
    """Like `simulate`, but return the partial run instead of raising RunStopped.

    `report` receives the fraction done, and may raise to cancel.
    """
    try:
        for run in iter_partial_runs(scenario, times):
            report(run.times[-1] / times[-1])
    except RunStopped as stopped:
        return stopped.run
    return run


def iter_partial_runs(
    scenario: Scenario,
    times: Array,
    previous: Run | None = None,
    every: float = 1,
    draft: bool = False,
) -> Iterator[Run]:
    """Yield ever longer runs as the integration proceeds, ending with the whole.

    Parameters
    ----------
    scenario : Scenario
        What to run.
    times : ndarray, shape (samples,)
        Increasing output times, from 0.
    previous : Run, optional
        A run from before a change made during playback. Its samples up to the change are kept, in
        place of those of `times`, so that only the time after the change is integrated.
    every : float, optional
        The number of the solver's chunks from one run to the next. Infinity yields only the whole.
    draft : bool, optional
        Whether to solve with DRAFT_TOLERANCE. Only a draft reuses the samples of another.

    Raises
    ------
    RunStopped
        If the solver fails after the model has left its valid region.
    ComputationError
        If it fails otherwise.
    """
    rows = len(scenario.start) + 1
    values = np.empty((rows, len(times)))
    done = 0
    start = None
    effective_r_parts: list[Array] = []
    if (
        previous
        and (draft or not previous.draft)
        and (kept := _reusable_samples(previous, scenario))
    ):
        # The integration restarts at the last kept sample, and yields that one again.
        done = kept - 1
        start = previous.values[:, done]
        times = np.concatenate([previous.times[:kept], times[times > previous.times[done]]])
        values = np.hstack([previous.values[:, :done], np.empty((rows, len(times) - done))])
    history, chunks = _chunks(scenario, times[done:], start, DRAFT_TOLERANCE if draft else None)
    try:
        for count, (_, chunk) in enumerate(chunks, 1):
            values[:, done : done + chunk.shape[1]] = chunk
            done += chunk.shape[1]
            if done == len(times) or count % every == 0:
                yield Run(
                    scenario, times[:done], values[:, :done], effective_r_parts, draft, history
                )
    except ComputationError as error:
        partial = Run(scenario, times[:done], values[:, :done], history=history)
        if not partial.warnings:
            raise
        message = Message(
            "{warning} The run stops at t = {time}.", warning=partial.warnings, time=times[done - 1]
        )
        raise RunStopped(message, partial) from error


def run_once(scenario: Scenario, times: Array, tolerance: float | None = None) -> Run:
    """Like `simulate`, with a `tolerance` as in `solve`, and no search for a failure's cause."""
    history, chunks = _chunks(scenario, times, None, tolerance)
    return Run(scenario, times, np.hstack([values for _, values in chunks]), history=history)


def _chunks(
    scenario: Scenario, times: Array, start: Array | None, tolerance: float | None
) -> tuple[History | None, Iterator[tuple[Array, Array]]]:
    """The result of integrate_in_chunks, after the History that it fills if there are delays."""
    if not scenario.model.delayed:
        return None, integrate_in_chunks(scenario, times, start, tolerance)
    history = History(scenario)
    return history, integrate_with_delays(history, times, tolerance)


def _reusable_samples(previous: Run, scenario: Scenario) -> int:
    """How many samples at the beginning of `previous` are also right for `scenario`."""
    old = previous.scenario
    same_setup = (
        old.model == scenario.model
        and old.start == scenario.start
        and old.measures == scenario.measures
    )
    if scenario.model.delayed or not (scenario.earlier and same_setup):
        return 0
    breakpoints = sorted({0.0, *old.breakpoints, *scenario.breakpoints})
    different = (time for time in breakpoints if _in_force(old, time) != _in_force(scenario, time))
    first_difference = next(different, math.inf)
    return int(np.searchsorted(previous.times, min(first_difference, scenario.until), side="right"))


def _in_force(scenario: Scenario, time: float) -> tuple[tuple[float, ...], tuple[Term, ...]]:
    """The parameters and forcing terms that apply from `time` to the next breakpoint."""
    segment = scenario.segment_at(time)
    return segment.parameters, segment.terms
