"""The values that a parameter takes along an axis, and scenarios as columns of such values."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from malaria_desktop.model.expression import Expression
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.starting_values import apply_start_formulas
from malaria_desktop.model.validation import CEILING_ROUNDING
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.parameters import evaluate_on_arrays

# The significant figures that a position of the mouse pointer can mean.
_POINTER_DIGITS = 3


@dataclass(frozen=True)
class ParameterAxis:
    """A linear or logarithmic range of values of one parameter or starting value.

    A position on the axis is a share of its length, from 0 at `low` to 1 at `high`.
    """

    name: str
    low: float
    high: float
    log: bool = False

    @classmethod
    def around(cls, scenario: Scenario, name: str) -> "ParameterAxis":
        """The range of the slider for `name`, stretched if need be to hold its value."""
        quantity = scenario.model.quantities[name]
        value = scenario.values[name]
        low, high = min(quantity.low, value), max(quantity.high, value)
        return cls(name, low, high, log=quantity.logarithmic and value > 0)

    def at(self, share: Any) -> Any:
        """The value at a position, or the values at an array of them."""
        if self.log:
            return self.low * (self.high / self.low) ** share
        return self.low + share * (self.high - self.low)

    def share_of(self, value: Any) -> Any:
        """The position of a value, or of an array of them. This is the inverse of `at`."""
        if self.log:
            return np.log(value / self.low) / np.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def round_and_clamp(self, value: float) -> float:
        """A value picked with the pointer, rounded to a few figures and clamped to the axis."""
        rounded = float(f"{value:.{_POINTER_DIGITS}g}")
        return min(max(rounded, self.low), self.high)


def parameter_columns(scenario: Scenario, changes: Mapping[str, Array]) -> tuple[Array, Array]:
    """Variants of `scenario`, as parameters (parameters, count) and starts (states, count).

    `changes` gives an array of shape (count,) for each name that varies, and must not be empty.
    A starting value with a formula follows the changes, as it would in the scenario.
    A parameter is NaN where it is above its ceiling, so that nothing is found there.
    """
    count = len(next(iter(changes.values())))
    rows = {name: changes.get(name, value) for name, value in scenario.values.items()}
    if scenario.model.start_formulas:
        rows = {name: np.asarray(row, float) for name, row in rows.items()}
        fixed = scenario.fixed_starts | changes.keys()
        with np.errstate(all="ignore"):
            apply_start_formulas(scenario.model, rows, fixed, evaluate_on_arrays)
    values = np.empty((len(rows), count))
    for index, row in enumerate(rows.values()):
        values[index] = row
    for index, parameter in enumerate(scenario.model.parameters):
        if parameter.ceiling:
            ceiling = _on_columns(scenario.model, parameter.ceiling, rows)
            values[index, values[index] > ceiling + CEILING_ROUNDING] = np.nan
    first_state = len(scenario.parameters)
    return values[:first_state], values[first_state:]


def _on_columns(model: Model, formula: Expression, rows: Mapping[str, Any]) -> Any:
    """The value of a formula of the parameters, of which any may be an array."""
    scope = dict(rows)
    with np.errstate(all="ignore"):
        for name in filter(model.inputs_of(formula).__contains__, model.definitions):
            scope[name] = evaluate_on_arrays(model.definitions[name], scope)
        return evaluate_on_arrays(formula, scope)
