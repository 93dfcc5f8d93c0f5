"""The past of a run with delays, and the values that the delays take from it."""

import math
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
from scipy.integrate import LSODA

from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.codegen import ArrayFunction, array_function
from malaria_desktop.numerics.compile.parameters import parameters_along, parameters_at


@dataclass(eq=False)
class History:
    """The solver's steps so far: the time at which each `ends`, and its polynomial.

    That is LSODA's Nordsieck array of `coefficients`, (states + 1, order + 1), in the powers of
    (t - end) / scale. Calling SciPy's own interpolants would take a quarter of a run's time.
    """

    scenario: Scenario
    ends: list[float] = field(default_factory=list)
    scales: list[float] = field(default_factory=list)
    coefficients: list[Array] = field(default_factory=list)

    def append(self, solver: LSODA) -> None:
        """Add the step that `solver` has just taken."""
        interpolant = solver.dense_output()
        # Another thread may be reading, and takes the number of steps from the last of these.
        self.ends.append(solver.t)
        self.scales.append(float(interpolant.h))
        self.coefficients.append(interpolant.yh)

    def value_in(self, step: int, time: float) -> Array:
        """The solver's vector by the polynomial of one step, which may be continued beyond it."""
        coefficients = self.coefficients[step]
        x = (time - self.ends[step]) / self.scales[step]
        powers = [1.0]
        for _ in range(coefficients.shape[1] - 1):
            powers.append(powers[-1] * x)
        return coefficients.dot(powers)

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
        count = len(self.coefficients)
        if not count:
            return np.repeat(np.append(self.scenario.start, 0.0)[:, None], len(times), axis=1)
        ends = np.array(self.ends[:count])
        steps = np.minimum(np.searchsorted(ends, times), count - 1)
        used, rows = np.unique(steps, return_inverse=True)
        arrays = [self.coefficients[step] for step in used.tolist()]
        padded = np.zeros((max(each.shape[1] for each in arrays), len(arrays[0]), len(used)))
        for row, each in enumerate(arrays):
            padded[: each.shape[1], :, row] = each.T
        x = (times - ends[steps]) / np.array(self.scales[:count])[steps]
        values = np.zeros((len(arrays[0]), len(times)))
        for coefficients in padded[::-1]:
            values = values * x + coefficients[:, rows]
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
