"""One step of many random runs: a leap, cut short by the first critical event if there is one.

A plain leap holds the rates at their first values, like Euler's method. Its bias is a fixed share
of a state, while the spread of the runs shrinks with the population, so in a large one the bias is
the larger. Here the events are drawn in two halves, and the second corrects for the change during
the first. That makes the mean and the variance right to second order, as in the trapezoidal leap of
Hu, Li and Min (2011), J. Chem. Phys. 135, 024113. In a large population a Runge-Kutta correction
makes the mean right to fourth order.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from malaria_desktop.model.errors import ComputationError
from malaria_desktop.model.messages import Message
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.integrate.jump_process import JumpProcess
from malaria_desktop.numerics.integrate.timeline import Intervals

# A flow is critical if it changes a state that is closer than this to zero or to its ceiling.
_CRITICAL_COUNT = 10
# Limits on one leap, as shares of a state's distance from zero or its ceiling. The drift is the
# expected net change. The turnover is the mean of the expected arrivals and departures; it limits
# the leap near an equilibrium, where there is no drift.
_MAX_DRIFT = 0.1
_MAX_TURNOVER = 0.2
# Up to this count a leap of second order is enough, since the spread is large.
_SMALL_COUNT = 3000
# Above this count the limit on the drift falls with the count's eighth root. The bias, which is of
# fourth order, then shrinks as fast as the spread.
_LARGE_COUNT = 1e7
# The share by which the drift may change in a leap. This finds fast rates that the limits above do
# not, such as a steep feedback. A drift within this share of the noise is no measure of it.
_MAX_DRIFT_CHANGE = 0.2
_NOISE_SHARE = 0.3
# A leap is at most this many times the one before, since at rest no drift shows a steep feedback.
_MAX_GROWTH = 2.0
# A leap is halved at most so often to stop short of a switch on a state, and not once its drift is
# within this share of the square root of the count, which is about the spread.
_MAX_HALVINGS = 24
_SWITCH_OVERSHOOT = 0.1
# The count at which a run is taken to grow without bound. Floats hold whole numbers up to 9e15.
_MAX_COUNT = 1e15


@dataclass(frozen=True, eq=False)
class Runs:
    """Where some runs are: their `counts` (states, runs), their times and their intervals."""

    process: JumpProcess
    counts: Array
    now: Array
    intervals: Intervals

    def rates(self, delay: Array | float, counts: Array) -> Array:
        """The rates (events, runs) after `delay`, if the runs then have `counts`."""
        time, parameters = self.intervals.at(self.now + delay)
        return self.process.rates(time, counts, parameters)

    def __getitem__(self, runs: Array) -> Runs:
        return Runs(self.process, self.counts[:, runs], self.now[runs], self.intervals[runs])


@dataclass(frozen=True, eq=False)
class Step:
    """One step of each run. The runs are on the last axis."""

    duration: Array
    events: Array
    """How often each event happens, of shape (events, runs); negative if it runs backwards."""
    next_limit: Array
    """The longest that the next step may be."""


def draw_step(runs: Runs, time_left: Array, limit: Array, random: np.random.Generator) -> Step:
    """Draw one step of each run, which lasts at most `time_left` and the last step's `limit`."""
    changes, counts = runs.process.changes, runs.counts
    time, parameters = runs.intervals.at(runs.now)
    margins = runs.process.margins(time, counts, parameters)
    critical = _any_state(changes != 0, margins < _CRITICAL_COUNT)
    margins = np.maximum(margins, _CRITICAL_COUNT)
    leaping = ~critical

    first = _checked(runs.rates(0.0, counts), counts)
    drift = changes @ (first * leaping)
    longest = _longest_leap(changes, margins, drift, np.abs(first) * leaping)
    trial = np.minimum(np.minimum(time_left, limit), longest)
    last = _checked(runs.rates(trial, counts + trial * drift), counts)
    tau = _shortened(changes, margins, trial, first * leaping, last * leaping)
    if runs.process.has_switches:
        tau = _short_of_switches(runs, margins, drift, tau)

    wait, event, direction = _critical_event(runs, first * critical, last * critical, trial, random)
    duration = np.fmin(tau, wait)
    events = np.zeros_like(first)
    moving = np.flatnonzero((leaping & ((first != 0) | (last != 0))).any(axis=0))
    if len(moving) == len(duration):
        events = _leap(runs, first, leaping, duration, random)
    elif len(moving):
        events[:, moving] = _leap(
            runs[moving], first[:, moving], leaping[:, moving], duration[moving], random
        )
    events[event, np.arange(len(event))] += direction * (wait <= tau)
    return Step(duration, events, np.maximum(_MAX_GROWTH * tau, limit * (tau == time_left)))


def _any_state(involved: Array, condition: Array) -> Array:
    """Whether any state that is `involved` (states, events) meets `condition` (states, runs)."""
    # NumPy multiplies matrices of floats much faster than those of booleans.
    return np.asarray(involved.T.astype(np.float32) @ condition.astype(np.float32) > 0)


def _checked(rates: Array, counts: Array) -> Array:
    """`rates`, unless a run grows without bound."""
    if counts.max() > _MAX_COUNT or np.isinf(rates).any():
        raise ComputationError(Message("a random run grows without bound; shorten the run."))
    return rates


def _longest_leap(changes: Array, margins: Array, drift: Array, speeds: Array) -> Array:
    """For each run, the longest tau within _MAX_DRIFT and _MAX_TURNOVER; it may be infinite."""
    max_drift = _MAX_DRIFT
    if (largest := margins.max(initial=0.0, where=np.isfinite(margins))) > _LARGE_COUNT:
        max_drift *= (_LARGE_COUNT / largest) ** (1 / 8)
    in_and_out = np.abs(changes) @ speeds
    time_per_individual = np.minimum(max_drift / np.abs(drift), 2 * _MAX_TURNOVER / in_and_out)
    return np.asarray((margins * time_per_individual).min(axis=0))


def _shortened(changes: Array, margins: Array, trial: Array, first: Array, last: Array) -> Array:
    """The `trial` leap, shortened where its `first` and `last` rates differ much."""
    speeds = np.maximum(np.abs(first), np.abs(last))
    drift, change = changes @ first, changes @ (last - first)
    noise = _NOISE_SHARE**2 * (np.abs(changes) @ speeds) / trial
    # Each state is measured against its own spread, which is about the root of its count.
    squared_change = (change**2 / margins).sum(axis=0)
    squared_drift = ((drift**2 + noise) / margins).sum(axis=0)
    share = _MAX_DRIFT_CHANGE * np.sqrt(squared_drift / squared_change)
    return np.asarray(trial * np.fmin(share, 1.0))


def _short_of_switches(runs: Runs, margins: Array, drift: Array, tau: Array) -> Array:
    """`tau`, halved until no condition on a state changes in it, or too little happens to tell."""
    shortest = _SWITCH_OVERSHOOT * np.sqrt(np.minimum(margins, runs.counts + 1)) / np.abs(drift)
    shortest = shortest.min(axis=0)
    time, parameters = runs.intervals.at(runs.now)
    for _ in range(_MAX_HALVINGS):
        times = time, runs.intervals.at(runs.now + tau)[0]
        counts = runs.counts, runs.counts + tau * drift
        too_long = runs.process.may_switch(times, counts, parameters) & (tau > shortest)
        if not too_long.any():
            break
        tau = np.where(too_long, tau / 2, tau)
    return tau


def _critical_event(
    runs: Runs, first: Array, last: Array, trial: Array, random: np.random.Generator
) -> tuple[Array, Array, Array]:
    """The wait for each run's next critical event, its index, and 1 or -1 for its direction.

    This is a step of Gillespie's algorithm, with rates that go in a straight line from `first` to
    `last` in the time `trial`. The wait is infinite or NaN if no event is due.
    """
    changes = runs.process.changes
    empty = runs.counts <= 0
    # An event cannot take from an empty state.
    highest = np.where(_any_state(changes < 0, empty), 0.0, np.inf)
    lowest = np.where(_any_state(changes > 0, empty), 0.0, -np.inf)
    first, last = (np.minimum(np.maximum(rates, lowest), highest) for rates in (first, last))
    total = np.abs(first).sum(axis=0)
    slope = (np.abs(last).sum(axis=0) - total) / trial
    # The wait solves total * wait + slope * wait^2 / 2 = hazard.
    hazard = random.standard_exponential(len(trial))
    wait = 2 * hazard / (total + np.sqrt(total**2 + 2 * slope * hazard))
    rates = first + (last - first) * np.fmin(wait / trial, 1.0)
    cumulative = np.abs(rates).cumsum(axis=0)
    event = (cumulative > random.random(len(trial)) * cumulative[-1]).argmax(axis=0)
    return wait, event, np.sign(rates[event, np.arange(len(event))])


def _leap(
    runs: Runs, rates: Array, leaping: Array, tau: Array, random: np.random.Generator
) -> Array:
    """How often each `leaping` event happens in `tau`, given the `rates` at its start."""

    def expected(share: float, events: Array) -> Array:
        """The events in a whole leap, at the rates after `share` of it and after `events`."""
        counts = runs.counts + runs.process.changes @ events
        return np.asarray(runs.rates(share * tau, counts) * weights)

    weights = leaping * tau
    k1 = rates * weights
    first_half = np.sign(k1) * random.poisson(np.abs(k1) / 2)
    mean = expected(0.5, first_half)
    if runs.counts.max() > _SMALL_COUNT:
        k2 = expected(0.5, k1 / 2)
        k3 = expected(0.5, k2 / 2)
        k4 = expected(1.0, k3)
        # This is the classical Runge-Kutta step less the midpoint rule's.
        mean += (k1 - 4 * k2 + 2 * k3 + k4) / 6
    direction = np.sign(_checked(mean, runs.counts))
    second_half = direction * random.poisson(np.fmax(direction * (mean - k1 / 2), 0.0))
    return np.asarray(first_half + second_half)
