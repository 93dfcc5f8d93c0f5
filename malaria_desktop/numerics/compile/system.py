"""A model as arrays: flow rates, their derivatives, and the matrices that sum them into states."""

from functools import lru_cache
from typing import Any

import numpy as np

from malaria_desktop.model.model import Model
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.codegen import array_function

# f(x + ih) = f(x) + ih f'(x) + O(h^2) subtracts nothing, so a tiny h gives the derivative to rounding error.
COMPLEX_STEP = 1e-40


class System:
    """Points have shape (states, ...) and parameters (parameters, ...); matrices come back as (..., rows, columns)."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.rates = array_function(model, [flow.rate for flow in model.flows])
        self.stoichiometry = np.zeros((len(model.states), len(model.flows)))
        self._infections = np.zeros_like(self.stoichiometry)
        for column, flow in enumerate(model.flows):
            if flow.source:
                self.stoichiometry[model.state_index[flow.source], column] = -1
            if flow.target:
                self.stoichiometry[model.state_index[flow.target], column] = 1
                self._infections[model.state_index[flow.target], column] = flow.infection
        self.derivatives = array_function(model, model.derivatives)

    def jacobian(self, x: Array, p: Array, t: Any = 0.0) -> Array:
        return self.linearise(x, p, t)[0]

    def linearise(self, x: Array, p: Array, t: Any = 0.0) -> tuple[Array, Array, Array]:
        """The Jacobian, and the F and V of van den Driessche and Watmough (2002) on the infected states."""
        size = len(x)
        steps = 1j * COMPLEX_STEP * np.eye(size).reshape(size, size, *[1] * (x.ndim - 1))
        slopes = np.moveaxis(
            self.rates(t, x[:, None] + steps, p).imag / COMPLEX_STEP, (0, 1), (-2, -1)
        )
        infected = self.model.infected
        by_infected = slopes[..., infected]
        with np.errstate(all="ignore"):
            transitions = (self._infections - self.stoichiometry)[infected] @ by_infected
            return (
                self.stoichiometry @ slopes,
                self._infections[infected] @ by_infected,
                transitions,
            )


@lru_cache(maxsize=64)
def system_of(model: Model) -> System:
    return System(model)
