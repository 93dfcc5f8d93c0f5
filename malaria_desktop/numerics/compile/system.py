"""A model as arrays: flow rates, their derivatives, and the matrices that sum them into states."""

from functools import lru_cache
from typing import Any

import numpy as np

from malaria_desktop.model.model import Model
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.codegen import array_function
from malaria_desktop.numerics.compile.imported_infection import carrier_states
from malaria_desktop.numerics.compile.limits import may_be_singular

COMPLEX_STEP = 1e-40
"""The step h of complex-step differentiation (Squire and Trapp, 1998).

Since f(x + ih) = f(x) + ih f'(x) + O(h^2), the derivative is Im f(x + ih) / h. Nothing is
subtracted, so a tiny h gives it to rounding error.
"""

# At x = 0, a power x^p has the slope 0 or infinity, but a step h gives about h^(p - 1). Smaller
# steps, in a geometric sequence with the first, show which it is.
_SMALLER_STEPS = (1e-60, 1e-80)
# Slopes that agree to within this share are the same but for rounding.
_SLOPE_TOLERANCE = 1e-12
# An extrapolated slope below this share of the first estimate is zero.
_VANISHING_SLOPE = 1e-6
# It stands for an infinite slope in matrix products, where 0 times infinity must be 0.
_HUGE = 1e200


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
        rates = [flow.rate for flow in model.flows]
        self.rates = array_function(model, rates)
        self._may_be_singular = may_be_singular(model, rates, model.definitions)
        self.derivatives = array_function(model, model.derivatives)
        self.stoichiometry = np.zeros((len(model.states), len(model.flows)))
        # The entries of the stoichiometry at which a new infection enters a state.
        infections = np.zeros_like(self.stoichiometry)
        for column, flow in enumerate(model.flows):
            if flow.source:
                self.stoichiometry[model.state_index[flow.source], column] = -1
            if flow.target:
                self.stoichiometry[model.state_index[flow.target], column] = 1
                infections[model.state_index[flow.target], column] = flow.infection
        self._carriers = carrier_states(model)
        self._infections = infections[self._carriers]
        self._transitions = (infections - self.stoichiometry)[self._carriers]

    def jacobian(self, x: Array, p: Array, t: Any = 0.0) -> Array:
        """The first result of `linearise`, of shape (..., states, states)."""
        with np.errstate(all="ignore"):
            return self._with_infinities(self.stoichiometry @ self._slopes(x, p, t))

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

        The infected states here are those of carrier_states. An entry may be infinite, as for a
        power below 1 of a state that is zero.
        """
        with np.errstate(all="ignore"):
            slopes = self._slopes(x, p, t)
            infections, transitions = self.generation_matrices(slopes[..., self._carriers])
            return (
                self._with_infinities(self.stoichiometry @ slopes),
                self._with_infinities(infections),
                self._with_infinities(transitions),
            )

    def generation_matrices(self, per_case: Array) -> tuple[Array, Array]:
        """F and V, from each flow's rate per case, of shape (..., flows, infected)."""
        return self._infections @ per_case, self._transitions @ per_case

    def _slopes(self, x: Array, p: Array, t: Any) -> Array:
        """The derivative of each flow by each state, (..., flows, states). It may be _HUGE."""
        slopes = self._slopes_by_step(x, p, t, COMPLEX_STEP)
        if self._may_be_singular and not x.all():
            smaller = (self._slopes_by_step(x, p, t, step) for step in _SMALLER_STEPS)
            return _extrapolated(slopes, *smaller)
        return slopes

    def _slopes_by_step(self, x: Array, p: Array, t: Any, step: float) -> Array:
        size = len(x)
        batch_axes = [1] * (x.ndim - 1)
        steps = 1j * step * np.eye(size).reshape(size, size, *batch_axes)
        values = self.rates(t, x[:, None] + steps, p)
        slopes = values.imag / step
        # A real NaN has an imaginary part of zero, which is no slope.
        slopes[~np.isfinite(values.real)] = np.nan
        return slopes.transpose(*range(2, slopes.ndim), 0, 1)

    def _with_infinities(self, matrix: Array) -> Array:
        if self._may_be_singular:
            matrix[np.abs(matrix) >= _HUGE / 2] *= np.inf
        return matrix


def _extrapolated(first: Array, second: Array, third: Array) -> Array:
    """The limit of slopes from three ever smaller steps, by Aitken's method. It may be _HUGE."""
    change = third - second
    ratio = change / (second - first)
    limit = third + change * ratio / (1 - ratio)
    limit[np.abs(limit) < _VANISHING_SLOPE * np.abs(first)] = 0
    # A logarithm grows by equal amounts, and so has a ratio of 1.
    limit = np.where(np.abs(ratio) > 1 - _VANISHING_SLOPE, np.sign(change) * _HUGE, limit)
    return np.where(np.abs(change) <= _SLOPE_TOLERANCE * np.abs(third), third, limit)


@lru_cache(maxsize=64)
def system_of(model: Model) -> System:
    """The model's System, which is compiled once and then shared."""
    return System(model)
