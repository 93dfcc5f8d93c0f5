"""A run: the states over time, and the series derived from them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from malaria_desktop.model.errors import ComputationError
from malaria_desktop.model.forcing import Term
from malaria_desktop.model.messages import Message
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.parameters import parameters_along
from malaria_desktop.numerics.integrate.derived import derived_values, validity_warnings
from malaria_desktop.numerics.integrate.ode import integrate_in_chunks
from malaria_desktop.numerics.sampling import drawing_times


@dataclass(frozen=True, eq=False)
class Run:
    """`values` is (states + 1, samples), with cumulative infections last. It may stop short of the scenario's end."""

    scenario: Scenario
    times: Array
    values: Array

    @property
    def states(self) -> Array:
        return self.values[:-1]

    @property
    def complete(self) -> bool:
        return bool(self.times[-1] >= self.scenario.until)

    @cached_property
    def parameters(self) -> Array:
        """(parameters, samples), with seasons, scalings and changes made in play applied."""
        return parameters_along(self.scenario, self.times)

    @cached_property
    def series(self) -> dict[str, Array]:
        """Every state, derived series and varying parameter by name, in the order of the CSV's columns."""
        model = self.scenario.model
        series = dict(zip(model.state_index, self.states, strict=True))
        series |= derived_values(model, self.times, self.states, self.parameters, self.values[-1])
        return series | {
            name: self.parameters[model.parameter_index[name]]
            for name in varying_parameters(self.scenario)
        }

    @cached_property
    def warnings(self) -> tuple[Message, ...]:
        """Where the run leaves the region in which its model is valid."""
        return validity_warnings(self.scenario.model, self.times, self.states, self.parameters)

    def state_at(self, time: float) -> Array:
        after = min(max(int(np.searchsorted(self.times, time)), 1), len(self.times) - 1)
        before = max(after - 1, 0)
        span = self.times[after] - self.times[before]
        weight = min(max((time - self.times[before]) / span, 0.0), 1.0) if span else 0.0
        return (1 - weight) * self.states[:, before] + weight * self.states[:, after]


class RunStopped(ComputationError):
    """The model left its valid region and could go no further. `run` is right as far as it goes."""

    def __init__(self, message: Message, run: Run) -> None:
        super().__init__(message)
        self.run = run
        # Pickling calls the constructor with these.
        self.args = (message, run)


def varying_parameters(scenario: Scenario) -> list[str]:
    """The parameters that change in the course of the run."""
    regimes = (*scenario.earlier, scenario.regime)
    names = {forcing.parameter for forcing in scenario.forcings}
    names |= {season.parameter for regime in scenario.earlier for season in regime.active_seasons}
    return [
        name
        for name, index in scenario.model.parameter_index.items()
        if name in names or len({regime.parameters[index] for regime in regimes}) > 1
    ]


def simulate(scenario: Scenario, times: Array) -> Run:
    try:
        *_, whole = iter_partial_runs(scenario, times, every=math.inf)
    except ComputationError:
        # A table's few rows can hide when and why the run failed. Close samples fail again, and tell.
        list(iter_partial_runs(scenario, drawing_times(scenario), every=math.inf))
        raise
    return whole


def simulate_while_valid(
    scenario: Scenario, times: Array, tick: Callable[[float], None] = lambda _: None
) -> Run:
    """The run, cut short if its model can go no further. `tick` is given the share done, and may raise to cancel."""
    try:
        for run in iter_partial_runs(scenario, times):
            tick(run.times[-1] / times[-1])
    except RunStopped as ended:
        return ended.run
    return run


def iter_partial_runs(
    scenario: Scenario, times: Array, previous: Run | None = None, every: float = 1
) -> Iterator[Run]:
    """Ever longer runs, one for `every` so many pieces, ending with the whole.

    Whatever `previous` shares with `scenario` is kept, so a change made in play costs only the time after it.
    """
    values = np.empty((len(scenario.start) + 1, len(times)))
    done, start = 0, None
    if previous is not None and (kept := _shared_samples(previous, scenario)):
        done, start = kept - 1, previous.values[:, kept - 1]
        times = np.concatenate([previous.times[:kept], times[times > previous.times[done]]])
        values = np.hstack([previous.values[:, :done], np.empty((len(values), len(times) - done))])
    try:
        for count, (_, piece) in enumerate(integrate_in_chunks(scenario, times[done:], start), 1):
            values[:, done : done + piece.shape[1]] = piece
            done += piece.shape[1]
            if done == len(times) or count % every == 0:
                yield Run(scenario, times[:done], values[:, :done])
    except ComputationError as error:
        partial = Run(scenario, times[:done], values[:, :done])
        if not partial.warnings:
            raise
        message = Message(
            "{warning} The run stops at t = {time}.", warning=partial.warnings, time=times[done - 1]
        )
        raise RunStopped(message, partial) from error


def _shared_samples(previous: Run, scenario: Scenario) -> int:
    old = previous.scenario
    alike = (old.model, old.start, old.measures) == (
        scenario.model,
        scenario.start,
        scenario.measures,
    )
    if not (scenario.earlier and alike):
        return 0
    moments = sorted({0.0, *old.breakpoints, *scenario.breakpoints})
    different = (time for time in moments if _in_force(old, time) != _in_force(scenario, time))
    parting = next(different, math.inf)
    return int(np.searchsorted(previous.times, min(parting, scenario.until), side="right"))


def _in_force(scenario: Scenario, time: float) -> tuple[tuple[float, ...], tuple[Term, ...]]:
    segment = scenario.segment_at(time)
    return segment.parameters, segment.terms
