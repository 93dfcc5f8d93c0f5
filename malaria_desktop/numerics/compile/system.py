"""A model as arrays: flow rates, their derivatives, and the matrices that sum them into states."""

from functools import lru_cache
from typing import Any

import numpy as np

from malaria_desktop.model.model import Model
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.codegen import array_function

COMPLEX_STEP = 1e-40
"""The step h of complex-step differentiation (Squire and Trapp, 1998).

Since f(x + ih) = f(x) + ih f'(x) + O(h^2), the derivative is Im f(x + ih) / h. Nothing is
subtracted, so a tiny h gives it to rounding error.
"""


class System:
    """A model's equations as NumPy functions, with their Jacobian.

    Everywhere, t is the time, x has shape (states, ...) and p has shape (parameters, ...).

    Attributes
    ----------
    rates : ArrayFunction
        rates(t, x, p) gives the rate of every flow, of shape (flows, ...).
    derivatives : ArrayFunction
        derivatives(t, x, p) gives dx/dt, of shape (states, ...).
    stoichiometry : ndarray, shape (states, flows)
        -1 where a flow leaves a state and 1 where it enters, so dx/dt = stoichiometry @ rates.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.rates = array_function(model, [flow.rate for flow in model.flows])
        self.derivatives = array_function(model, model.derivatives)
        self.stoichiometry = np.zeros((len(model.states), len(model.flows)))
        # The entries of the stoichiometry at which a new infection enters a state.
        self._infections = np.zeros_like(self.stoichiometry)
        for column, flow in enumerate(model.flows):
            if flow.source:
                self.stoichiometry[model.state_index[flow.source], column] = -1
            if flow.target:
                self.stoichiometry[model.state_index[flow.target], column] = 1
                self._infections[model.state_index[flow.target], column] = flow.infection

    def jacobian(self, x: Array, p: Array, t: Any = 0.0) -> Array:
        """The first result of `linearise`, of shape (..., states, states)."""
        return self.linearise(x, p, t)[0]

    def linearise(self, x: Array, p: Array, t: Any = 0.0) -> tuple[Array, Array, Array]:
        """The Jacobian, and the F and V of van den Driessche and Watmough (2002), by complex steps.

        Returns
        -------
        jacobian : ndarray, shape (..., states, states)
            Entry [i, j] is the derivative of state i's rate of change with respect to state j.
        infections : ndarray, shape (..., infected, infected)
            F, the same for the rates at which new infections enter the infected states.
        transitions : ndarray, shape (..., infected, infected)
            V, the same for the net rates at which all other flows empty them. Among the infected
            states, the Jacobian is F - V.
        """
        size = len(x)
        batch_axes = [1] * (x.ndim - 1)
        steps = 1j * COMPLEX_STEP * np.eye(size).reshape(size, size, *batch_axes)
        slopes = self.rates(t, x[:, None] + steps, p).imag / COMPLEX_STEP
        # From (flows, states, ...) to (..., flows, states), as matrix products need.
        slopes = np.moveaxis(slopes, (0, 1), (-2, -1))
        infected = self.model.infected
        by_infected = slopes[..., infected]
        with np.errstate(all="ignore"):
            jacobian = self.stoichiometry @ slopes
            infections = self._infections[infected] @ by_infected
            transitions = (self._infections - self.stoichiometry)[infected] @ by_infected
        return jacobian, infections, transitions


@lru_cache(maxsize=64)
def system_of(model: Model) -> System:
    """The model's System, which is compiled once and then shared."""
    return System(model)
