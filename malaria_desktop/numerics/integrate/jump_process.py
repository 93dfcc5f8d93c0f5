"""A model's flows as random events that move whole individuals."""

import numpy as np

from malaria_desktop.model.expression import TIME, Apply, Expression, Name, Number, total
from malaria_desktop.model.model import TOTAL, Model, Population
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.codegen import array_function
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.integrate.individuals import members_of
from malaria_desktop.numerics.switching.features import features_in, selector
from malaria_desktop.numerics.switching.intervals import Enclosure, Interval, exactly

# A total is the sum of the other states if it, and its rate of change, agree to this share.
_SUM_TOLERANCE = 1e-9
_SUM_PROBES = 8


class JumpProcess:
    """The events of a scenario, where one unit of each state is `scales` individuals.

    Everywhere, `counts` has the shape (states, runs) and `parameters` broadcasts to
    (parameters, runs).

    Attributes
    ----------
    changes : ndarray, shape (states, events)
        What one event adds to each state. There is an event for each flow, except that a counter
        or a total changes together with what it counts.
    """

    def __init__(self, scenario: Scenario, scales: Array) -> None:
        model = scenario.model
        changes = _with_tallies(scenario, system_of(model).stoichiometry)
        kept = np.flatnonzero(changes.any(axis=0))
        flows = [model.flows[index] for index in kept]
        ends = [model.state_index[flow.source or flow.target or ""] for flow in flows]
        self.changes = changes[:, kept] * scales[:, None] / scales[ends]
        self._model = model
        switches = features_in(model, scenario.segment_at(0.0)).state_switches
        self._selectors = [selector(switch) for switch in switches]
        self._scales = scales[:, None]
        self._flow_scales = scales[ends, None]
        self._is_scaled = bool((scales != 1).any())
        self._rates = array_function(model, [flow.rate for flow in flows])
        self._room = array_function(model, _room_formulas(model))
        self._only_grow = [index for index in model.counters if (changes[index] >= 0).all()]
        self._totals = [pair for each in model.populations if (pair := _total_of(model, each))]

    @property
    def has_switches(self) -> bool:
        """Whether any rate switches on a state."""
        return bool(self._selectors)

    def may_switch(self, times: Interval, counts: tuple[Array, Array], parameters: Array) -> Array:
        """For each run, whether a rate may switch between two times and two sets of counts."""
        low, high = np.sort(counts, axis=0) / self._scales
        variables = dict(zip(self._model.parameter_index, map(exactly, parameters), strict=True))
        variables |= zip(self._model.state_index, zip(low, high, strict=True), strict=True)
        enclosure = Enclosure(variables | {TIME: times}, self._model.definitions)
        return np.asarray(np.any([np.less(*enclosure.of(each)) for each in self._selectors], 0))

    def rates(self, time: Array, counts: Array, parameters: Array) -> Array:
        """Events per unit of time, of shape (events, runs). A negative one runs backwards."""
        if self._is_scaled:
            rates = self._rates(time, counts / self._scales, parameters) * self._flow_scales
        else:
            rates = self._rates(time, counts, parameters)
        # NaN is zero over zero: a population has died out, and nothing more happens in it.
        rates[np.isnan(rates)] = 0.0
        return rates

    def margins(self, time: Array, counts: Array, parameters: Array) -> Array:
        """How far each count is from zero or from its ceiling, whichever is nearer."""
        room = self._room(time, counts / self._scales, parameters) * self._scales
        margins = np.fmin(counts, room)
        # Nothing depends on a counter, so it does not matter if it is small.
        margins[self._only_grow] = np.inf
        return np.asarray(margins)

    def after(self, counts: Array, events: Array) -> Array:
        """The counts after each event has happened `events` times, of shape (events, runs)."""
        counts = np.maximum(counts + self.changes @ events, 0)
        for whole, members in self._totals:
            counts[whole] = np.maximum(counts[whole], counts[members].sum(axis=0))
        return counts


def _total_of(model: Model, population: Population) -> tuple[int, list[int]] | None:
    """The index of the population's one total state, if it has one, and those of its members."""
    totals = [model.state_index[state.name] for state in population.states if state.role == TOTAL]
    members = [model.state_index[state.name] for state in members_of(population)]
    return (totals[0], members) if len(totals) == 1 and members else None


def _with_tallies(scenario: Scenario, stoichiometry: Array) -> Array:
    """`stoichiometry`, with counters and totals changed by the events that they count.

    With events of their own they would have the right mean, but not agree with the run.
    """
    model = scenario.model
    changes = stoichiometry.copy()
    for population in model.populations:
        pair = _total_of(model, population)
        if pair and _is_sum(scenario, *pair):
            changes[pair[0]] = changes[pair[1]].sum(axis=0)
    tallies = {state.name for state in model.states if state.role == TOTAL}
    tallies |= {model.states[index].name for index in model.counters}
    is_tally = [{flow.source, flow.target} <= {None, *tallies} for flow in model.flows]
    rates = [_sorted_factors(model, flow.rate) for flow in model.flows]
    for column in np.flatnonzero(is_tally):
        same = (other for other, rate in enumerate(rates) if rate == rates[column])
        counted = next((other for other in same if not is_tally[other]), None)
        if counted is not None:
            changes[:, counted] += changes[:, column]
            changes[:, column] = 0
    return changes


def _sorted_factors(model: Model, rate: Expression) -> list[str]:
    """A form of `rate` that is the same for any order of its factors."""
    if isinstance(rate, Name) and rate.name in model.definitions:
        return _sorted_factors(model, model.definitions[rate.name])
    if not (isinstance(rate, Apply) and rate.function in ("*", "/")):
        return [repr(rate)]
    first, second = (_sorted_factors(model, argument) for argument in rate.arguments)
    return sorted(first + (second if rate.function == "*" else [f"1/{each}" for each in second]))


def _is_sum(scenario: Scenario, whole: int, members: list[int]) -> bool:
    """Whether the state `whole` starts as the sum of `members`, and its equation keeps it so."""
    start = np.array(scenario.start)
    if not np.isclose(start[whole], start[members].sum(), rtol=_SUM_TOLERANCE, atol=0):
        return False
    states = start[whole] * np.random.default_rng(0).random((len(start), _SUM_PROBES))
    states[whole] = states[members].sum(axis=0)
    times = np.linspace(0, scenario.until, _SUM_PROBES)
    slopes = system_of(scenario.model).derivatives(times, states, np.array(scenario.parameters))
    error = np.abs(slopes[whole] - slopes[members].sum(axis=0))
    return bool((error <= _SUM_TOLERANCE * np.abs(slopes).max()).all())


def _room_formulas(model: Model) -> list[Expression]:
    """For each state, how much more it can hold.

    That is up to its ceiling, or else the susceptibles of a population that has no state for them.
    """
    room: dict[str, Expression] = {}
    for population in model.populations:
        members = members_of(population)
        if population.size and all(state.infected for state in members):
            others = Apply("-", (population.size, total([Name(each.name) for each in members])))
            room |= dict.fromkeys((state.name for state in members), Apply("abs", (others,)))
    for state in model.states:
        if state.ceiling:
            room[state.name] = Apply("-", (state.ceiling, Name(state.name)))
    return [room.get(name, Number(np.inf)) for name in model.state_index]
