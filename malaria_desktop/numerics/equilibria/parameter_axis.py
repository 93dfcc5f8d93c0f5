"""The values that a parameter takes along an axis, and scenarios as columns of such values."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array


@dataclass(frozen=True)
class ParameterAxis:
    """The values that a parameter or a starting value takes along an axis."""

    name: str
    low: float
    high: float
    log: bool = False

    @classmethod
    def around(cls, scenario: Scenario, name: str) -> "ParameterAxis":
        """Its slider's range, stretched if need be to hold its value."""
        quantity, value = scenario.model.quantities[name], scenario.values[name]
        return cls(
            name,
            min(quantity.low, value),
            max(quantity.high, value),
            quantity.logarithmic and value > 0,
        )

    def at(self, share: Any) -> Any:
        return (
            self.low * (self.high / self.low) ** share
            if self.log
            else self.low + share * (self.high - self.low)
        )

    def nearest_round(self, value: float) -> float:
        """`value` brought onto the scale, with no more digits than a pointer can mean."""
        return min(max(float(f"{value:.3g}"), self.low), self.high)

    def share_of(self, value: Any) -> Any:
        if self.log:
            return np.log(value / self.low) / np.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


def parameter_columns(scenario: Scenario, changes: Mapping[str, Array]) -> tuple[Array, Array]:
    """Parameters and starting values, with a column for each entry of the arrays in `changes`."""
    count = len(next(iter(changes.values())))
    values = np.array(
        [changes.get(name, np.full(count, value)) for name, value in scenario.values.items()], float
    )
    return values[: len(scenario.parameters)], values[len(scenario.parameters) :]
