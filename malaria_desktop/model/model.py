"""A model: states joined by flows, with everything needed to show it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.expression import TIME, Apply, Expression, evaluate, names_in, total
from malaria_desktop.model.forcing import Season
from malaria_desktop.model.messages import Message, Rounded
from malaria_desktop.model.time_unit import DAYS_IN, year_in

COVERAGE = "coverage"
"""The variable in an intervention's formulas: the share that it reaches, from 0 to 1."""
TOTAL = "total"
"""The role of a state that is its population's size."""
COUNTER = "counter"
"""The role of a state that only keeps a tally, such as of cases or deaths. No rate uses it."""
FORMULA_SUFFIXES = ("'", "*", "°")
"""After a state's name in `Model.formulas`: its derivative, endemic level or disease-free level."""
ERROR_DIGITS = 6
"""Significant figures of a rejected value in an error message."""

# A slider is logarithmic if its ends are at least this factor apart.
_MIN_LOGARITHMIC_RATIO = 100


@dataclass(frozen=True, kw_only=True)
class Quantity:
    """A number that the user may set, with its description and limits.

    `low` and `high` are only its slider's ends. The limits are `minimum`, `maximum` and `positive`.
    """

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
    ceiling: Expression | None = None
    """The largest value at which it is meaningful, as a formula. A parameter's uses no state."""
    ceiling_text: str = ""
    """The ceiling as the model file writes it."""
    error_name: Message | None = None
    """What errors call a quantity that has no name in the model file, such as the run length."""

    @property
    def logarithmic(self) -> bool:
        """Whether its slider has a logarithmic scale."""
        return self.low > 0 and self.high >= _MIN_LOGARITHMIC_RATIO * self.low

    @property
    def is_temperature(self) -> bool:
        """Whether its unit is degrees, such as °C."""
        return self.unit.lstrip().startswith(("°", "º", "℃", "℉"))

    def check(self, value: float) -> None:
        """Raise InputError unless `value` is within this quantity's limits."""
        name = self.error_name or self.name
        limit = self.maximum if value > self.maximum else self.minimum
        shown = Rounded(value, ERROR_DIGITS, distinct_from=limit)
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
    """A compartment of a model. `default` is its starting value."""

    population: str = ""
    infected: bool = False
    role: str = ""
    """Its epidemiological role, such as "susceptible", or else TOTAL or COUNTER."""
    initial_formula: Expression | None = None
    """The starting value, if it follows from parameters or from other starting values."""
    initial_text: str = ""
    """That formula as the model file writes it."""

    def phrase(self, members: str) -> str:
        """Its label and its population's `members`, untranslated: "Infected people"."""
        return f"{self.label} {members}"


@dataclass(frozen=True)
class Population:
    """A group of states that count the same individuals, such as people or mosquitoes."""

    name: str
    members: str
    """The plural noun for its individuals, such as "people"."""
    states: tuple[State, ...]
    size: Expression | None
    """None where the model does not determine it."""
    in_shares: bool
    """Whether its states are shares of the population, and not counts."""
    host: bool
    """Whether it is a host, for which prevalence and incidence are reported."""
    rest: str = ""
    """The label of its members who are in none of its states, such as "Healthy"."""


@dataclass(frozen=True)
class Flow:
    """A movement from one state to another, at `rate` per unit of time.

    A `source` or `target` of None is outside the model, as for births and deaths.
    """

    source: str | None
    target: str | None
    rate: Expression
    infection: bool
    """Whether it consists of new infections, from which R0 follows."""


@dataclass(frozen=True)
class Output:
    """A derived series that a model file defines, such as the inoculation rate."""

    name: str
    formula: Expression
    label: str
    unit: str = ""


@dataclass(frozen=True)
class Intervention:
    """A kind of control that a model offers, such as bed nets."""

    name: str
    label: str
    effect: str
    """What it assumes, in words."""
    factors: Mapping[str, Expression]
    """For each parameter that it multiplies, the factor as a formula in COVERAGE."""
    values: Mapping[str, Expression]
    """For each parameter that it sets, the value as a formula in COVERAGE."""


@dataclass(frozen=True)
class Preset:
    """A named example in a model file: values that replace the defaults, a run length, seasons."""

    name: str
    label: str
    values: Mapping[str, float]
    until: float
    seasons: tuple[Season, ...]


@dataclass(frozen=True)
class Delay:
    """One use of delay(formula, length, before). `name` stands for its value in other formulas.

    `formula` may use the names of earlier delays. `before` is None for its value at the start.
    """

    name: str
    formula: Expression
    length: Expression
    before: Expression | None


@dataclass(frozen=True)
class Stage:
    """A state whose members leave a fixed time after they came, as from an incubation.

    Its formulas are of the parameters alone, but for `due`.
    """

    name: str
    is_closed: Expression
    """Whether nobody leaves it early, so that it never forgets a mismatch at the start."""
    due: Expression
    """How many the delays will take out of it if nobody enters, given their values at the start."""


@dataclass(frozen=True, eq=False)
class DelayedForm:
    """The forms of a model that keep its delays. Both have the model's own states and flows."""

    written: Model
    """The model with its formulas as the file writes them, to be shown."""
    explicit: Model
    """The model with one more parameter for the value of each delay, to be solved."""
    delays: tuple[Delay, ...]
    stages: tuple[Stage, ...]
    has_r0: bool
    """False if a delay takes the infected out of a state in a way that is not a Stage."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    """A compartmental model, as read from a model file (docs/model-files.md).

    Its formulas hold no delay. If the file's do, they are those of a model with the same equilibria
    and the same R0, and `delayed` has what runs and stability need (inference/delays.py).

    Models are compared by identity, so that what is derived from one can be cached cheaply.
    """

    id: str
    text: str
    """The contents of the file that the model was read from."""
    reader: Callable[[str, str], Model]
    """The function that makes the model from `text` and `id`, for unpickling."""
    name: str
    family: str
    """The group under which the model is listed."""
    order: float
    """Its position in the list of models."""
    teaches: str
    """What it is for, in a few words."""
    disease: str
    source: str
    """Where the model was published."""
    notes: str
    time_unit: str
    """One of the units in time_unit.py, or else any word, which is only a label."""
    until: float
    """The default run length."""
    biting: str | None
    """The parameter that seasons act on by default."""
    rain: str | None
    """The parameter that follows rain by default."""
    plot: str
    """The output that has a plot of its own at first, if any."""
    cohort: bool
    """Whether it follows one birth cohort, so that its time is age."""
    generations: int
    """The infections in a full cycle of transmission: 2 for host to vector to host."""
    r0_alias: str
    """Another symbol for R0, shown beside it."""
    portrait: tuple[str, str]
    """The states on the x and y axes of the default phase portrait."""
    parameters: tuple[Quantity, ...]
    states: tuple[State, ...]
    populations: tuple[Population, ...]
    definitions: Mapping[str, Expression]
    """Named formulas, ordered so that each uses only those before it."""
    flows: tuple[Flow, ...]
    outputs: tuple[Output, ...]
    presets: tuple[Preset, ...]
    interventions: Mapping[str, Intervention]
    formulas: Mapping[str, Expression]
    """Formulas as the source writes them, which are only shown and never solved.

    The key is the left side: x', x° (disease-free), x* (endemic), R0 or a definition.
    """
    equations: Mapping[str, Expression] = field(default_factory=dict)
    """Each state's derivative as the file writes it, if the flows were derived from those."""
    start_formulas: Mapping[str, Expression] = field(default_factory=dict)
    """The starting values that are formulas, and the definitions that they use, in order of use."""
    cure_targets: Mapping[str, str | None] = field(default_factory=dict)
    """For each infected state of a host, the susceptible state that a cure leads to, if any."""
    inferred: tuple[Message, ...] = ()
    """Sentences that say what was inferred because the file leaves it out."""
    populations_inferred: bool = False
    """Whether the states were grouped into populations without the file naming any."""
    delayed: DelayedForm | None = None

    @property
    def as_written(self) -> Model:
        """The model with any delays in its formulas."""
        return self.delayed.written if self.delayed else self

    @property
    def explicit(self) -> Model:
        """The model whose parameters are followed by the value of each of any delays."""
        return self.delayed.explicit if self.delayed else self

    @property
    def delays(self) -> tuple[Delay, ...]:
        return self.delayed.delays if self.delayed else ()

    @cached_property
    def delay_inputs(self) -> frozenset[str]:
        """Every parameter that the length of a delay depends on."""
        inputs = self.inputs_of(total([delay.length for delay in self.delays]))
        return frozenset(inputs & self.parameter_index.keys())

    @property
    def parameters_that_may_vary(self) -> list[Quantity]:
        """The parameters that may change during a run, which the length of a delay may not."""
        return [each for each in self.parameters if each.name not in self.delay_inputs]

    @property
    def is_planar(self) -> bool:
        """Whether two states alone decide how it changes, so that it has a flow in the plane."""
        return len(self.states) == 2 and not self.delayed

    @property
    def has_r0(self) -> bool:
        """Whether the next-generation matrix of its flows means anything."""
        return not self.cohort and (self.delayed is None or self.delayed.has_r0)

    @property
    def days_per_unit(self) -> float | None:
        """The days in the unit of time, or None if that is only a label."""
        return DAYS_IN.get(self.time_unit)

    @property
    def year(self) -> float:
        """The length of a year in the unit of time. A label counts as days."""
        return year_in(self.time_unit)

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        """The parameters and then the states, by name."""
        return {quantity.name: quantity for quantity in (*self.parameters, *self.states)}

    @cached_property
    def state_index(self) -> dict[str, int]:
        return {state.name: index for index, state in enumerate(self.states)}

    @cached_property
    def parameter_index(self) -> dict[str, int]:
        return {parameter.name: index for index, parameter in enumerate(self.parameters)}

    @cached_property
    def infected(self) -> list[int]:
        """The indices of the infected states."""
        return [index for index, state in enumerate(self.states) if state.infected]

    @cached_property
    def infected_names(self) -> frozenset[str]:
        return frozenset(state.name for state in self.states if state.infected)

    @cached_property
    def counters(self) -> list[int]:
        """The indices of the states that only keep a tally."""
        return [index for index, state in enumerate(self.states) if state.role == COUNTER]

    @cached_property
    def hosts(self) -> tuple[Population, ...]:
        return tuple(population for population in self.populations if population.host)

    @cached_property
    def uses_time(self) -> bool:
        """Whether any rate depends explicitly on t, which makes the system non-autonomous."""
        return TIME in self.rate_inputs

    @cached_property
    def rate_inputs(self) -> frozenset[str]:
        """Every name that any flow's rate depends on."""
        return frozenset(self.inputs_of(total([flow.rate for flow in self.flows])))

    @cached_property
    def default_scope(self) -> Mapping[str, float]:
        """The result of `scope` for the default parameters and starting values."""
        parameters = tuple(parameter.default for parameter in self.parameters)
        return self.scope(parameters, tuple(state.default for state in self.states))

    @cached_property
    def derivatives(self) -> tuple[Expression, ...]:
        """Each state's rate of change: the flows into it minus the flows out of it."""
        return tuple(self._net_inflow(state.name) for state in self.states)

    @cached_property
    def incidence(self) -> Expression:
        """New infections of hosts per unit of time."""
        hosts = {state.name for population in self.hosts for state in population.states}
        return total([flow.rate for flow in self.flows if flow.infection and flow.target in hosts])

    def state(self, name: str) -> State:
        return self.states[self.state_index[name]]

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
        """The value of every parameter, state and definition, and of t, at one point."""
        values = dict(zip(self.quantities, (*parameters, *state), strict=True)) | {TIME: time}
        for name, formula in self.definitions.items():
            values[name] = evaluate(formula, values)
        return values

    def __reduce__(self) -> str | tuple[Any, ...]:
        """Pickle the model as its text.

        The reader caches its results, so a model keeps its identity on either side when it goes
        to the worker process and back.
        """
        return self.reader, (self.text, self.id)

    def _net_inflow(self, name: str) -> Expression:
        gains = total([flow.rate for flow in self.flows if flow.target == name])
        losses = [flow.rate for flow in self.flows if flow.source == name]
        return Apply("-", (gains, total(losses))) if losses else gains
