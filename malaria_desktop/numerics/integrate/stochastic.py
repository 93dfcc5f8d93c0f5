"""Stochastic runs in whole numbers, by tau-leaping.

Each flow of the model is an event that moves one individual, and happens at random at the flow's
rate. Gillespie's exact algorithm simulates every event, which is too slow for large populations.
Tau-leaping draws how often each event happens in a short time tau from a Poisson distribution.

A leap is a poor approximation for a small state, so flows that change one are called critical, and
happen one event at a time as in the exact algorithm. That keeps the chance of extinction right.

The method is that of Cao, Gillespie and Petzold (2006), "Efficient step size selection for the
tau-leaping simulation method", J. Chem. Phys. 124, 044109, with a simpler rule for tau and a
more accurate leap (see leaps.py).
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from malaria_desktop.model.errors import ComputationError
from malaria_desktop.model.messages import Message
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.integrate.drug_rounds import apply_cure
from malaria_desktop.numerics.integrate.individuals import DEFAULT_SIZE, individuals_of
from malaria_desktop.numerics.integrate.jump_process import JumpProcess
from malaria_desktop.numerics.integrate.leaps import Runs, draw_step
from malaria_desktop.numerics.integrate.timeline import Timeline

# The largest starting value, which leaves room to grow in a float's whole numbers.
_MAX_START_COUNT = 1e12
# A batch that needs more steps than this is given up as too slow.
_MAX_STEPS = 200_000
_STEPS_PER_REPORT = 100
# The first step, as a share of the time to the first stop.
_FIRST_STEP = 1e-3


def stochastic_obstacle(scenario: Scenario, size: int = DEFAULT_SIZE) -> Message | None:
    """Why the scenario cannot be run stochastically, or None if it can."""
    if scenario.model.delayed:
        return Message("Random runs cannot follow a delay. Ranges of parameters can.")
    if individuals_of(scenario, size).start.max() > _MAX_START_COUNT:
        return Message("Chance needs populations of at most 1e12. Lower the starting values.")
    return None


def stochastic_runs(
    scenario: Scenario,
    times: Array,
    count: int,
    random: np.random.Generator,
    report: Callable[[float], None],
    size: int = DEFAULT_SIZE,
) -> Array:
    """Simulate `count` independent runs by tau-leaping.

    The runs advance together, one step of each per iteration, but each keeps its own time.

    Parameters
    ----------
    scenario : Scenario
        One with no `stochastic_obstacle`. Its starting values are rounded to whole individuals.
    times : ndarray, shape (samples,)
        Increasing output times from 0.
    count : int
        The number of runs.
    random : Generator
        The source of all random draws.
    report : callable
        Receives the fraction done, and may raise to cancel.
    size : int, optional
        The number of individuals in a population that the model gives in shares.

    Returns
    -------
    ndarray, shape (states, runs, samples)
        The states, in the model's own units. A sample at the time of a drug round shows the state
        before the round.

    Raises
    ------
    ComputationError
        If a run grows without bound or needs too many steps.
    """
    individuals = individuals_of(scenario, size)
    process = JumpProcess(scenario, individuals.scales)
    timeline = Timeline(scenario, times)
    edges = timeline.edges
    # For each edge, the next sample. Each edge writes to it, and the sample's own does so last.
    sample_of = np.searchsorted(times, edges)
    values = np.empty((len(individuals.start), count, len(times)))
    values[:, :, 0] = individuals.start[:, None]
    # For each unfinished run: its number, its latest edge, its time and the limit on its step.
    runs = np.arange(count)
    edge = np.zeros(count, int)
    now = np.zeros(count)
    limit = np.full(count, _FIRST_STEP * edges[1])
    at_edge = np.ones(count, bool)
    states = _apply_drug_rounds(scenario, values[:, :, 0].copy(), now, at_edge, random)
    with np.errstate(all="ignore"):
        for number in range(_MAX_STEPS + len(edges)):
            time_left = edges[edge + 1] - now
            current = Runs(process, states, now, timeline.intervals(edge))
            step = draw_step(current, time_left, limit, random)
            states = process.after(states, step.events)
            now, limit = now + step.duration, step.next_limit
            at_edge = (step.duration >= time_left) | (now >= edges[edge + 1])
            edge += at_edge
            now = np.where(at_edge, edges[edge], now)
            values[:, runs[at_edge], sample_of[edge[at_edge]]] = states[:, at_edge]
            states = _apply_drug_rounds(scenario, states, now, at_edge, random)
            unfinished = edge < len(edges) - 1
            if not unfinished.all():
                runs, edge, now = runs[unfinished], edge[unfinished], now[unfinished]
                states, limit = states[:, unfinished], limit[unfinished]
                if not len(runs):
                    values /= individuals.scales[:, None, None]
                    return values
            if number % _STEPS_PER_REPORT == 0:
                report(edge.min() / len(edges))
    raise ComputationError(
        Message("the random runs have too many events; shorten the run or use milder rates.")
    )


def _apply_drug_rounds(
    scenario: Scenario, states: Array, now: Array, at_edge: Array, random: np.random.Generator
) -> Array:
    """`states` after any round that a run has just reached. The number cured is binomial."""

    def treated(probability: Array, infected: Array) -> Array:
        return np.asarray(random.binomial(infected.astype(np.int64), probability))

    for drug_round in scenario.drug_rounds:
        due = at_edge & (now == drug_round.start)
        if due.any():
            probability = np.where(due, drug_round.coverage, 0.0)
            states = apply_cure(scenario.model, states, partial(treated, probability))
    return states
