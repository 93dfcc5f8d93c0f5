"""The interventions of a scenario, and their effects on its parameters."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from malaria_desktop.model.expression import Apply, Expression, Name, evaluate, substitute
from malaria_desktop.model.forcing import BASE, Term
from malaria_desktop.model.language import tr, tr_model
from malaria_desktop.model.model import COVERAGE, Model
from malaria_desktop.model.parser import parse

DRUG_ROUND = "drug-round"
"""The name of the built-in measure: a round of mass drug administration."""

# After this many half-lives, a millionth of the coverage is left.
_HALF_LIVES_TO_SETTLE = 20
_WANING = parse(f"{COVERAGE} * 0.5 ^ ((t - renewed) / half_life)")


@dataclass(frozen=True)
class Measure:
    """One use of an intervention, with its coverage and timing.

    `name` is one of the model's interventions, which acts from `start` to `end`, or DRUG_ROUND,
    which cures the share `coverage` of infected hosts at the start of each round. Coverage halves
    in `half_life`. Rounds restore it, and begin at `start` + k `every` for as long as that is
    before `end`.
    """

    name: str
    coverage: float
    start: float
    end: float = math.inf
    half_life: float = math.inf
    every: float = math.inf

    @property
    def wanes(self) -> bool:
        return math.isfinite(self.half_life)

    @property
    def repeats(self) -> bool:
        """Whether it has further rounds that change anything."""
        has_second_round = self.start + self.every < self.end
        return has_second_round and (self.wanes or self.name == DRUG_ROUND)

    @property
    def period(self) -> float:
        """The time from one round to the next if they never end, and otherwise infinity."""
        return self.every if self.repeats and math.isinf(self.end) else math.inf

    @property
    def settling_time(self) -> float:
        """As in Forcing."""
        if math.isfinite(self.end) and (self.repeats or self.name != DRUG_ROUND):
            return self.end
        if self.wanes and not self.repeats:
            return self.start + _HALF_LIVES_TO_SETTLE * self.half_life
        return self.start

    def rounds_between(self, start: float, end: float) -> list[float]:
        """The times from `start` to before `end`, which is finite, at which a round begins."""
        end = min(end, self.end)
        times = [self.start]
        if self.repeats:
            first = max(math.floor((start - self.start) / self.every), 0)
            last = math.ceil((end - self.start) / self.every)
            times = [self.start + number * self.every for number in range(first, last + 1)]
        return [time for time in times if start <= time < end]

    def latest_round(self, time: float) -> float:
        """When the round that is in force at `time` began."""
        if not self.repeats:
            return self.start
        rounds = self.rounds_between(time - 2 * self.every, math.nextafter(time, math.inf))
        return max(rounds, default=self.start)

    def breakpoints(self, start: float, end: float) -> Sequence[float]:
        """As in Forcing."""
        ending = () if self.name == DRUG_ROUND else (self.end,)
        return [time for time in (*self.rounds_between(start, end), *ending) if start < time < end]

    def coverage_at(self, time: float) -> float:
        """The coverage at `time`, which is 0 before the start and from the end on."""
        if not self.start <= time < self.end:
            return 0.0
        return float(self.coverage * 0.5 ** ((time - self.latest_round(time)) / self.half_life))


@dataclass(frozen=True)
class Effect:
    """A Forcing by which an intervention multiplies a parameter, or `sets` it.

    `formula` gives the factor or the value from the COVERAGE of `measure`.
    """

    parameter: str
    formula: Expression
    sets: bool
    measure: Measure

    @property
    def start(self) -> float:
        return self.measure.start

    @property
    def end(self) -> float:
        return self.measure.end

    @property
    def settling_time(self) -> float:
        return self.measure.settling_time

    @property
    def period(self) -> float:
        return self.measure.period

    @property
    def max_step(self) -> float:
        return math.inf

    def breakpoints(self, start: float, end: float) -> Sequence[float]:
        return self.measure.breakpoints(start, end)

    def term_at(self, time: float) -> Term | None:
        measure = self.measure
        if not measure.start <= time < measure.end:
            return None
        constants = {COVERAGE: measure.coverage}
        if measure.wanes:
            constants |= {"renewed": measure.latest_round(time), "half_life": measure.half_life}
        return Term(self.parameter, self._term_formula, constants)

    def value_at(self, coverage: float) -> float:
        """The factor or the value at a given coverage."""
        return evaluate(self.formula, {COVERAGE: coverage})

    @cached_property
    def _term_formula(self) -> Expression:
        value = substitute(self.formula, {COVERAGE: _WANING} if self.measure.wanes else {})
        return value if self.sets else Apply("*", (Name(BASE), value))


@dataclass(frozen=True)
class Scaling:
    """An intervention that multiplies a parameter by `factor` while start <= t < end."""

    parameter: str
    factor: float
    start: float
    end: float = math.inf

    @property
    def effect(self) -> Effect:
        return _constant_effect(self.parameter, self.factor, self.start, self.end, sets=False)


@dataclass(frozen=True)
class Override:
    """An intervention that sets a parameter to `value` while start <= t < end."""

    parameter: str
    value: float
    start: float
    end: float = math.inf

    @property
    def effect(self) -> Effect:
        return _constant_effect(self.parameter, self.value, self.start, self.end, sets=True)


def _constant_effect(parameter: str, number: float, start: float, end: float, sets: bool) -> Effect:
    """An Effect whose factor or value is `number`.

    The number stands in as a measure's coverage, and so becomes a constant of the Term. In the
    formula itself, it would have the model compiled again at every frame of a drag.
    """
    return Effect(parameter, Name(COVERAGE), sets, Measure("", number, start, end))


def effects_of(model: Model, measure: Measure) -> list[Effect]:
    """What a measure does to the model's parameters."""
    if measure.name == DRUG_ROUND:
        return []
    intervention = model.interventions[measure.name]
    return [
        Effect(name, formula, sets, measure)
        for sets, formulas in ((True, intervention.values), (False, intervention.factors))
        for name, formula in formulas.items()
    ]


def measure_labels(model: Model) -> dict[str, str]:
    """The translated label of each measure that `model` allows, by the measure's name."""
    labels = {
        name: tr_model(intervention.label) for name, intervention in model.interventions.items()
    }
    if model.cure_targets:
        labels[DRUG_ROUND] = tr("Mass drug round")
    return labels
