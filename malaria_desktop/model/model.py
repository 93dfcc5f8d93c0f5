"""A model: states joined by flows, with everything needed to show it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.expression import TIME, Apply, Expression, evaluate, names_in, total
from malaria_desktop.model.forcing import Season
from malaria_desktop.model.messages import Message, Rounded

COVERAGE = "coverage"


@dataclass(frozen=True, kw_only=True)
class Quantity:
    """A number that the user may set. `low` and `high` are its slider's ends, and not limits."""

    name: str
    default: float
    label: str = ""
    symbol: str = ""
    unit: str = ""
    meaning: str = ""
    low: float = 0.0
    high: float = 1.0
    minimum: float = 0.0
    maximum: float = math.inf
    positive: bool = False
    error_name: Message | None = None
    """What errors call a quantity that has no name in the model file, such as the run length."""

    @property
    def logarithmic(self) -> bool:
        return self.low > 0 and self.high >= 100 * self.low

    def check(self, value: float) -> None:
        """Raise InputError unless `value` is within this quantity's limits."""
        name = self.error_name or self.name
        limit = self.maximum if value > self.maximum else self.minimum
        shown = Rounded(value, 6, distinct_from=limit)
        if not math.isfinite(value):
            problem = Message(
                "{name} must be a finite number, not {value}.", name=name, value=shown
            )
        elif self.positive and value <= 0:
            problem = Message("{name} must be more than 0, not {value}.", name=name, value=shown)
        elif value < self.minimum:
            problem = Message(
                "{name} must be at least {limit}, not {value}.", name=name, limit=limit, value=shown
            )
        elif value > self.maximum:
            problem = Message(
                "{name} must be at most {limit}, not {value}.", name=name, limit=limit, value=shown
            )
        else:
            return
        raise InputError(problem)


@dataclass(frozen=True, kw_only=True)
class State(Quantity):
    """A compartment; `default` is its starting value. It is meaningful only up to `ceiling`."""

    population: str = ""
    infected: bool = False
    role: str = ""
    ceiling: Expression | None = None
    ceiling_text: str = ""


@dataclass(frozen=True)
class Population:
    """States that count the same individuals. `size` is None where the model does not tell it."""

    name: str
    members: str
    states: tuple[State, ...]
    size: Expression | None
    in_shares: bool
    host: bool


@dataclass(frozen=True)
class Flow:
    source: str | None
    target: str | None
    rate: Expression
    infection: bool


@dataclass(frozen=True)
class Output:
    """A further quantity worth showing, such as the inoculation rate."""

    name: str
    formula: Expression
    label: str
    unit: str = ""


@dataclass(frozen=True)
class Intervention:
    """Multiplies parameters by `factors`, which are formulas in COVERAGE. `effect` states what that assumes."""

    name: str
    label: str
    effect: str
    factors: Mapping[str, Expression]


@dataclass(frozen=True)
class Preset:
    name: str
    label: str
    values: Mapping[str, float]
    until: float
    seasons: tuple[Season, ...]


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    """Compared by identity, so that what is derived from it can be cached cheaply."""

    id: str
    text: str
    """The file that the model was read from."""
    reader: Callable[[str, str], Model]
    name: str
    family: str
    order: float
    disease: str
    source: str
    notes: str
    time_unit: str
    until: float
    biting: str | None
    generations: int
    r0_alias: str
    portrait: tuple[str, str]
    parameters: tuple[Quantity, ...]
    states: tuple[State, ...]
    populations: tuple[Population, ...]
    definitions: Mapping[str, Expression]
    """Each uses only those before it."""
    flows: tuple[Flow, ...]
    outputs: tuple[Output, ...]
    presets: tuple[Preset, ...]
    interventions: Mapping[str, Intervention]
    formulas: Mapping[str, Expression]
    """As the source writes them, by left side: x', x° (disease-free), x*, R0 or a definition. Only shown."""

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        return {quantity.name: quantity for quantity in (*self.parameters, *self.states)}

    @cached_property
    def state_index(self) -> dict[str, int]:
        return {state.name: index for index, state in enumerate(self.states)}

    @cached_property
    def parameter_index(self) -> dict[str, int]:
        return {parameter.name: index for index, parameter in enumerate(self.parameters)}

    @cached_property
    def infected(self) -> list[int]:
        return [index for index, state in enumerate(self.states) if state.infected]

    @cached_property
    def hosts(self) -> tuple[Population, ...]:
        return tuple(population for population in self.populations if population.host)

    @cached_property
    def uses_time(self) -> bool:
        return any(TIME in self.inputs_of(flow.rate) for flow in self.flows)

    @cached_property
    def derivatives(self) -> tuple[Expression, ...]:
        return tuple(self._net_inflow(state.name) for state in self.states)

    @cached_property
    def incidence(self) -> Expression:
        """New infections of hosts per unit of time."""
        hosts = {state.name for population in self.hosts for state in population.states}
        return total([flow.rate for flow in self.flows if flow.infection and flow.target in hosts])

    @cached_property
    def cure_targets(self) -> dict[str, str | None]:
        """For each infected state of a host, the susceptible one that a cure leads to, if that is a state at all."""
        cures: dict[str, str | None] = {}
        for host in self.hosts:
            healthy = {state.name for state in host.states if not state.infected}
            sources = [
                flow.source for flow in self.flows if flow.infection and flow.source in healthy
            ]
            cures |= {
                state.name: sources[0] if sources else None
                for state in host.states
                if state.infected
            }
        return cures

    def inputs_of(self, expression: Expression) -> set[str]:
        """Every name that `expression` depends on, directly or through definitions."""
        names = names_in(expression)
        for name in reversed(list(self.definitions)):
            if name in names:
                names |= names_in(self.definitions[name])
        return names

    def is_constant(self, expression: Expression) -> bool:
        """Whether the parameters alone decide `expression`."""
        return self.inputs_of(expression).isdisjoint({TIME, *self.state_index})

    def scope(
        self, parameters: tuple[float, ...], state: tuple[float, ...], time: float = 0.0
    ) -> dict[str, float]:
        """The value of every name at one point."""
        values = dict(zip(self.quantities, (*parameters, *state), strict=True)) | {TIME: time}
        for name, formula in self.definitions.items():
            values[name] = evaluate(formula, values)
        return values

    def __reduce__(self) -> str | tuple[Any, ...]:
        """A model crosses to the worker process and back as its text, and so keeps its identity on either side."""
        return self.reader, (self.text, self.id)

    def _net_inflow(self, name: str) -> Expression:
        gains = total([flow.rate for flow in self.flows if flow.target == name])
        losses = [flow.rate for flow in self.flows if flow.source == name]
        return Apply("-", (gains, total(losses))) if losses else gains
