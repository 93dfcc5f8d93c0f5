"""When a scenario's rates stop changing, or begin to repeat."""

import math
from dataclasses import dataclass

import numpy as np

from malaria_desktop.model.expression import TIME, Apply, Expression, Number, evaluate, nodes_in
from malaria_desktop.model.interventions import Effect
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.equilibria.periodic_orbit import common_multiple

# Rates that use t are sampled evenly over a few run lengths, then ever more sparsely over many.
_EVEN_LENGTHS = 4
_SPARSE_LENGTHS = 1000
_SAMPLES = 4000
# An irrational stretch of those times keeps them off a switch, where rounding decides the side.
_OFF_GRID = 1 + math.pi * 1e-7
# Rates are the same if they differ by less than this share of their largest value.
_SAME_RATE = 1e-7
# The rates must have stopped changing by this share of the sampled time.
_LATEST_SHARE = 0.25
# Every state is raised by this share of the largest, so that no rate is zero for want of one.
_PROBE_SHARE = 1e-3


@dataclass(frozen=True)
class FinalForcing:
    """From `start` on, the rates are constant if `period` is None, and otherwise repeat with it.

    Seasons with no common period are not `exact`, and `period` is then the longest.
    """

    start: float
    period: float | None = None
    exact: bool = True


def has_lasting_control(scenario: Scenario) -> bool:
    """Whether an intervention acts for good, or is repeated without end."""

    def outlasts_coverage(effect: Effect) -> bool:
        unaffected = scenario.values[effect.parameter] if effect.sets else 1.0
        return not (effect.measure.wanes and effect.value_at(0.0) == unaffected)

    return scenario.has_endless_rounds or any(
        math.isinf(effect.end) and outlasts_coverage(effect) for effect in scenario.effects
    )


def ends_as_analysed(scenario: Scenario) -> bool:
    """Whether the run's final rates are those that its R0 and equilibria refer to."""
    return not (scenario.drivers or has_lasting_control(scenario))


def final_forcing(scenario: Scenario) -> FinalForcing | None:
    """How the rates behave in the end. None if they neither stop changing nor repeat."""
    start = scenario.settling_time
    periods = scenario.final_periods
    if scenario.model.uses_time:
        written = _written_forcing(scenario, start)
        if written is None:
            return None
        start = max(start, written.start)
        periods += [written.period] if written.period else []
    if not periods:
        return FinalForcing(start)
    common = common_multiple(periods)
    return FinalForcing(start, common or max(periods), exact=common is not None)


def _written_forcing(scenario: Scenario, last_breakpoint: float) -> FinalForcing | None:
    """The same for the t in the model's own formulas, from samples of the rates in one state."""
    model = scenario.model
    parameters = scenario.mean_parameters_at(last_breakpoint)
    state = np.array(scenario.start) + _PROBE_SHARE * (max(scenario.start) or 1.0)
    formulas = [*model.definitions.values(), *(flow.rate for flow in model.flows)]
    nodes = [node for formula in formulas for node in nodes_in(formula)]
    length = max(scenario.until, model.until)
    # A brief pulse is at a time that the file names, or that it adds up from two numbers.
    scope = model.scope(parameters, tuple(state))
    numbers = {node.value for node in nodes if isinstance(node, Number)} | set(scope.values())
    named = np.array([0.0, *(number for number in numbers if 0 < number < math.inf)])
    named = np.add.outer(named, named).ravel()
    times = _OFF_GRID * np.unique(
        np.concatenate(
            [
                np.linspace(0, _EVEN_LENGTHS * length, _SAMPLES),
                np.geomspace(_EVEN_LENGTHS * length, _SPARSE_LENGTHS * length, _SAMPLES),
                named[named < _SPARSE_LENGTHS * length],
            ]
        )
    )

    def rates_at(when: Array) -> Array:
        states = np.repeat(state[:, None], len(when), axis=1)
        return system_of(model).rates(when, states, np.array(parameters)[:, None])

    rates = rates_at(times)
    if not np.isfinite(rates).all():
        return None
    tolerance = _SAME_RATE * np.abs(rates).max(axis=1, keepdims=True)
    for period in _candidate_periods(scenario, nodes, parameters, tuple(state)):
        later = rates_at(times + period) if period else rates[:, -1:]
        changing = np.flatnonzero(~(np.abs(later - rates) <= tolerance).all(axis=0))
        if not len(changing):
            return FinalForcing(0.0, period)
        if times[changing[-1]] < _LATEST_SHARE * times[-1]:
            return FinalForcing(float(times[changing[-1] + 1]), period)
    return None


def _candidate_periods(
    scenario: Scenario,
    nodes: list[Expression],
    parameters: tuple[float, ...],
    state: tuple[float, ...],
) -> list[float | None]:
    """The periods that the formulas' sin, cos, mod and floor suggest, then None for constancy."""
    model = scenario.model
    before, after = (model.scope(parameters, state, time) for time in (0.0, 1.0))
    periods = set[float]()
    for node in nodes:
        if not isinstance(node, Apply) or TIME not in model.inputs_of(node):
            continue
        if node.function == "mod":
            repeat = evaluate(node.arguments[1], before)
        else:
            repeat = {"sin": math.tau, "cos": math.tau, "floor": 1.0}.get(node.function, 0.0)
        slope = evaluate(node.arguments[0], after) - evaluate(node.arguments[0], before)
        if slope and 0 < abs(repeat / slope) < math.inf:
            periods.add(abs(repeat / slope))
    common = common_multiple(list(periods)) if periods else None
    return [*sorted(periods), *([common] if common else []), None]
