"""Stochastic runs in whole numbers, by tau-leaping.

Each flow of the model is an event that moves one individual, and happens at random at the flow's
rate. Gillespie's exact algorithm simulates every event, which is too slow for large populations.
Tau-leaping holds the rates constant over a short time tau, and draws how often each event happens
in it from a Poisson distribution.

A leap is a poor approximation for a small state, so flows that change one are called critical, and
happen one event at a time as in the exact algorithm. That keeps the chance of extinction right.

The method is that of Cao, Gillespie and Petzold (2006), "Efficient step size selection for the
tau-leaping simulation method", J. Chem. Phys. 124, 044109, with a simpler rule for tau.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from malaria_desktop.model.errors import ComputationError
from malaria_desktop.model.expression import Number
from malaria_desktop.model.messages import Message
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.codegen import array_function
from malaria_desktop.numerics.compile.parameters import parameters_along
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.integrate.drug_rounds import apply_cure

# A flow is critical if it changes a state that is closer than this to zero or to its ceiling.
_CRITICAL_COUNT = 20
# Limits on one leap, as shares of a state's distance from zero or its ceiling. The drift is the
# expected net change. The turnover is the mean of the expected arrivals and departures; it limits
# the leap near an equilibrium, where there is no drift.
_MAX_DRIFT = 0.03
_MAX_TURNOVER = 0.1
# The largest starting value, and the count at which a run is taken to grow without bound. Floats
# hold whole numbers exactly up to about 9e15.
_MAX_START_COUNT = 1e12
_MAX_COUNT = 1e3 * _MAX_START_COUNT
# A batch that needs more steps than this is given up as too slow.
_MAX_STEPS = 200_000
_STEPS_PER_REPORT = 100


def stochastic_obstacle(scenario: Scenario) -> Message | None:
    """Why the scenario cannot be run stochastically, or None if it can."""
    in_shares = any(population.in_shares for population in scenario.model.populations)
    if in_shares or 0 < max(scenario.start) < 1:
        return Message("Chance needs a model that counts individuals, and this one is in shares.")
    if max(scenario.start) > _MAX_START_COUNT:
        return Message("Chance needs populations of at most 1e12. Lower the starting values.")
    return None


def stochastic_runs(
    scenario: Scenario,
    times: Array,
    count: int,
    random: np.random.Generator,
    report: Callable[[float], None],
) -> Array:
    """Simulate `count` independent runs by tau-leaping.

    The runs advance together, one step of each per iteration, but each keeps its own time.

    Parameters
    ----------
    scenario : Scenario
        One with no `stochastic_obstacle`. Its starting values are rounded to whole numbers.
    times : ndarray, shape (samples,)
        Increasing output times from 0, which must include the scenario's breakpoints. Between two
        of them, the parameters are held at their values at the midpoint.
    count : int
        The number of runs.
    random : Generator
        The source of all random draws.
    report : callable
        Receives the fraction done, and may raise to cancel.

    Returns
    -------
    ndarray, shape (states, runs, samples)
        The states. A sample at the time of a drug round shows the state before the round.

    Raises
    ------
    ComputationError
        If a run grows without bound or needs too many steps.
    """
    model = scenario.model
    system = system_of(model)
    midpoints = (times[:-1] + times[1:]) / 2
    parameters = parameters_along(scenario, midpoints)
    ceilings = array_function(model, [state.ceiling or Number(np.inf) for state in model.states])
    values = np.empty((len(model.states), count, len(times)))
    values[:, :, 0] = np.round(scenario.start)[:, None]
    # For each unfinished run: its number, the index of its latest sample, and its time.
    runs = np.arange(count)
    sample = np.zeros(count, int)
    now = np.zeros(count)
    at_sample = np.ones(count, bool)
    states = _apply_drug_rounds(scenario, values[:, :, 0].copy(), now, at_sample, random)
    with np.errstate(all="ignore"):
        for step in range(_MAX_STEPS):
            rates = _checked_rates(system.rates(now, states, parameters[:, sample]), states)
            margins = np.minimum(states, ceilings(now, states, parameters[:, sample]) - states)
            time_left = times[sample + 1] - now
            duration, events = _step(
                system.stoichiometry, states, margins, rates, time_left, random
            )
            states = np.maximum(states + system.stoichiometry @ events, 0)
            at_sample = duration >= time_left
            sample += at_sample
            now = np.where(at_sample, times[sample], now + duration)
            values[:, runs[at_sample], sample[at_sample]] = states[:, at_sample]
            states = _apply_drug_rounds(scenario, states, now, at_sample, random)
            unfinished = sample < len(midpoints)
            if not unfinished.all():
                runs, sample, now = runs[unfinished], sample[unfinished], now[unfinished]
                states = states[:, unfinished]
                if not len(runs):
                    return values
            if step % _STEPS_PER_REPORT == 0:
                report(sample.min() / len(midpoints))
    raise ComputationError(
        Message("the random runs have too many events; shorten the run or use milder rates.")
    )


def _checked_rates(rates: Array, states: Array) -> Array:
    """`rates` with zero for NaN. Raises ComputationError if a run grows without bound."""
    too_large = states.max() > _MAX_COUNT
    if np.isfinite(rates).all() and not too_large:
        return rates
    if too_large or np.isinf(rates).any():
        raise ComputationError(Message("a random run grows without bound; shorten the run."))
    # NaN is zero over zero: a population has died out, and nothing more happens in it.
    return np.nan_to_num(rates)


def _step(
    stoichiometry: Array,
    states: Array,
    margins: Array,
    rates: Array,
    time_left: Array,
    random: np.random.Generator,
) -> tuple[Array, Array]:
    """Draw one step of each run: a leap, cut short by the first critical event if there is one.

    Parameters
    ----------
    stoichiometry : ndarray, shape (states, flows)
        The change in each state that one event of each flow makes.
    states, margins : ndarray, shape (states, runs)
        The counts, and their distances from zero or the ceiling, whichever is nearer.
    rates : ndarray, shape (flows, runs)
        Events per unit of time. A flow with a negative rate runs backwards.
    time_left : ndarray, shape (runs,)
        The time to the next sample, which no step may pass.

    Returns
    -------
    duration : ndarray, shape (runs,)
        The length of the step.
    events : ndarray, shape (flows, runs)
        How often each flow happens in it; negative for one that runs backwards.
    """
    runs = len(time_left)
    direction = np.sign(rates)
    # A product of boolean matrices tells whether any of a flow's states meets a condition.
    empty = states <= 0
    can_run_forwards = ~((stoichiometry < 0).T @ empty)
    can_run_backwards = ~((stoichiometry > 0).T @ empty)
    rates = np.abs(rates) * np.where(direction > 0, can_run_forwards, can_run_backwards)
    critical = (stoichiometry != 0).T @ (margins < _CRITICAL_COUNT)

    leap_rates = rates * ~critical
    tau = np.minimum(time_left, _longest_leap(stoichiometry, margins, leap_rates, direction))

    # As in Gillespie's algorithm, the wait for a critical event is exponential at the total rate,
    # and the event is chosen in proportion to its own rate.
    cumulative_rates = (rates * critical).cumsum(axis=0)
    total_rate = cumulative_rates[-1]
    wait = random.standard_exponential(runs) / total_rate
    duration = np.fmin(tau, wait)
    events = random.poisson(leap_rates * duration)
    chosen = (cumulative_rates > random.random(runs) * total_rate).argmax(axis=0)
    events[chosen, np.arange(runs)] += wait <= tau
    return duration, events * direction


def _longest_leap(stoichiometry: Array, margins: Array, rates: Array, direction: Array) -> Array:
    """For each run, the longest tau within _MAX_DRIFT and _MAX_TURNOVER; it may be infinite."""
    drift = np.abs(stoichiometry @ (direction * rates))
    in_and_out = np.abs(stoichiometry) @ rates
    time_per_individual = np.minimum(_MAX_DRIFT / drift, 2 * _MAX_TURNOVER / in_and_out)
    return (np.maximum(margins, _CRITICAL_COUNT) * time_per_individual).min(axis=0)


def _apply_drug_rounds(
    scenario: Scenario, states: Array, now: Array, at_sample: Array, random: np.random.Generator
) -> Array:
    """`states` after any round that a run has just reached. The number cured is binomial."""

    def treated(probability: Array, infected: Array) -> Array:
        return np.asarray(random.binomial(infected.astype(np.int64), probability))

    for drug_round in scenario.drug_rounds:
        due = at_sample & (now == drug_round.start)
        if due.any():
            probability = np.where(due, drug_round.coverage, 0.0)
            states = apply_cure(scenario.model, states, partial(treated, probability))
    return states
