"""The past of a run with delays, and the values that the delays take from it."""

import math
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
from scipy.integrate import DenseOutput

from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.codegen import ArrayFunction, array_function
from malaria_desktop.numerics.compile.parameters import parameters_along, parameters_at


@dataclass(eq=False)
class History:
    """The solver's steps so far: the time at which each `ends`, and its interpolant."""

    scenario: Scenario
    ends: list[float] = field(default_factory=list)
    interpolants: list[DenseOutput] = field(default_factory=list)

    @cached_property
    def lengths(self) -> list[float]:
        """The length of each delay."""
        scenario = self.scenario
        scope = scenario.model.scope(scenario.parameters, scenario.start)
        return [evaluate(delay.length, scope) for delay in scenario.model.delays]

    @cached_property
    def before(self) -> list[float]:
        """Each delayed formula's value before the start."""
        model = self.scenario.model
        parameters = parameters_at(self.scenario, 0.0)
        inputs = np.append(parameters, np.zeros(len(model.delays)))
        # Each may use those before it.
        for row, function in enumerate(_formulas(model, before=True), len(parameters)):
            [inputs[row]] = function(0.0, np.array(self.scenario.start), inputs)
        return list(inputs[len(parameters) :].tolist())

    def values_at(self, times: Array) -> Array:
        """The solver's vector, (states + 1, samples), at increasing `times` from 0 on."""
        values = np.empty((len(self.scenario.start) + 1, len(times)))
        values[:] = np.append(self.scenario.start, 0.0)[:, None]
        count = len(self.interpolants)
        steps = np.minimum(np.searchsorted(self.ends[:count], times), count - 1)
        firsts = np.flatnonzero(np.diff(steps, prepend=-1)).tolist()
        for first, last in zip(firsts, [*firsts[1:], len(times)], strict=False):
            values[:, first:last] = self.interpolants[steps[first]](times[first:last])
        return values

    def delayed_values(self, times: Array, count: float = math.inf) -> Array:
        """The value of each delay, (delays, samples), at increasing `times`.

        Only the first `count` are found, and the others are 0.
        """
        model = self.scenario.model
        values = np.zeros((len(model.delays), len(times)))
        for row, function in enumerate(_formulas(model)):
            if row >= count:
                break
            earlier = times - self.lengths[row]
            known = earlier[earlier >= 0]
            values[row] = self.before[row]
            if len(known):
                inner = self.delayed_values(known, row if inner_delays(model)[row] else 0)
                inputs = np.vstack([parameters_along(self.scenario, known), inner])
                states = np.maximum(self.values_at(known)[:-1], 0.0)
                [values[row, -len(known) :]] = function(known, states, inputs)
        return values


@lru_cache(maxsize=64)
def inner_delays(model: Model) -> list[list[int]]:
    """For each delay, the indices of those that its formula uses."""
    inputs = [model.explicit.inputs_of(delay.formula) for delay in model.delays]
    return [[k for k, delay in enumerate(model.delays) if delay.name in own] for own in inputs]


@lru_cache(maxsize=64)
def _formulas(model: Model, before: bool = False) -> list[ArrayFunction]:
    """A function of the explicit model for each delayed formula, or for its value `before`."""
    formulas = ((delay.before if before else None) or delay.formula for delay in model.delays)
    return [array_function(model.explicit, [formula]) for formula in formulas]
