"""Random runs in whole numbers, in which each flow is an event that happens at its rate.

The method is that of Cao, Gillespie and Petzold (2006). An event that touches a small group happens one at a time,
exactly as in Gillespie's algorithm, so chance extinction is right. Events among large groups are counted in leaps.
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

_SMALL = 20
# In one leap a large group may drift by _DRIFT of its size, and turn over by _TURNOVER of it.
_DRIFT, _TURNOVER = 0.03, 0.1
_MAX_STEPS = 200_000
MAX_COUNT = 1e12


def stochastic_obstacle(scenario: Scenario) -> Message | None:
    """Why the scenario has no random runs, or None if it has."""
    if (
        any(population.in_shares for population in scenario.model.populations)
        or 0 < max(scenario.start) < 1
    ):
        return Message("Chance needs a model that counts individuals, and this one is in shares.")
    if max(scenario.start) > MAX_COUNT:
        return Message("Chance needs populations of at most 1e12. Lower the starting values.")
    return None


def stochastic_runs(
    scenario: Scenario,
    times: Array,
    count: int,
    random: np.random.Generator,
    tick: Callable[[float], None],
) -> Array:
    """The states (states, runs, samples). `times` must hold every switch; rates are constant between two of them."""
    model, system = scenario.model, system_of(scenario.model)
    middles = (times[:-1] + times[1:]) / 2
    parameters = parameters_along(scenario, middles)
    ceilings = array_function(model, [state.ceiling or Number(np.inf) for state in model.states])
    values = np.empty((len(model.states), count, len(times)))
    values[:, :, 0] = np.round(scenario.start)[:, None]
    runs, cell, now = np.arange(count), np.zeros(count, int), np.zeros(count)
    states = _treated(scenario, values[:, :, 0].copy(), now, np.ones(count, bool), random)
    with np.errstate(all="ignore"):
        for step in range(_MAX_STEPS):
            rates = system.rates(now, states, parameters[:, cell])
            if not np.isfinite(rates).all() or states.max() > 1e3 * MAX_COUNT:
                rates = _defined(rates, states)
            room = np.minimum(states, ceilings(now, states, parameters[:, cell]) - states)
            left = times[cell + 1] - now
            taken, events = _leap(system.stoichiometry, states, room, rates, left, random)
            states = np.maximum(states + system.stoichiometry @ events, 0)
            arrived = taken >= left
            cell += arrived
            now = np.where(arrived, times[cell], now + taken)
            values[:, runs[arrived], cell[arrived]] = states[:, arrived]
            states = _treated(scenario, states, now, arrived, random)
            if not (going := cell < len(middles)).all():
                runs, cell, now, states = runs[going], cell[going], now[going], states[:, going]
                if not len(runs):
                    return values
            if step % 100 == 0:
                tick(cell.min() / len(middles))
    raise ComputationError(
        Message("the random runs have too many events; shorten the run or use milder rates.")
    )


def _defined(rates: Array, states: Array) -> Array:
    if states.max() > 1e3 * MAX_COUNT or np.isinf(rates).any():
        raise ComputationError(Message("a random run grows without bound; shorten the run."))
    # Zero over zero: a population has died out, and nothing more happens in it.
    return np.nan_to_num(rates)


def _leap(
    changes: Array,
    states: Array,
    room: Array,
    rates: Array,
    longest: Array,
    random: np.random.Generator,
) -> tuple[Array, Array]:
    """How long each run's step takes, and how often each event happens in it. A negative rate runs backwards."""
    empty = states <= 0
    sense = np.sign(rates)
    rates = np.abs(rates) * np.where(
        sense > 0, ~((changes < 0).T @ empty), ~((changes > 0).T @ empty)
    )
    single = (changes != 0).T @ (room < _SMALL)
    bulk, rare = rates * ~single, (rates * single).cumsum(axis=0)
    drift, turnover = np.abs(changes @ (sense * bulk)), np.abs(changes) @ bulk
    limits = np.maximum(room, _SMALL) * np.minimum(_DRIFT / drift, 2 * _TURNOVER / turnover)
    leap = np.minimum(longest, limits.min(axis=0))
    wait = random.standard_exponential(len(longest)) / rare[-1]
    taken = np.fmin(leap, wait)
    events = random.poisson(bulk * taken)
    chosen = (rare > random.random(len(longest)) * rare[-1]).argmax(axis=0)
    events[chosen, np.arange(len(longest))] += wait <= leap
    return taken, events * sense


def _treated(
    scenario: Scenario, states: Array, now: Array, arrived: Array, random: np.random.Generator
) -> Array:
    def reached(chance: Array, group: Array) -> Array:
        return np.asarray(random.binomial(group.astype(np.int64), chance))

    for drug_round in scenario.drug_rounds:
        if (due := arrived & (now == drug_round.start)).any():
            states = apply_cure(scenario.model, states, partial(reached, drug_round.coverage * due))
    return states
