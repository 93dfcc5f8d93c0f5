"""A scenario: a model with every value chosen, ready to be solved."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from malaria_desktop.model.drivers import Driver
from malaria_desktop.model.errors import InputError, NameKind, unknown_name_error
from malaria_desktop.model.expression import TIME, evaluate
from malaria_desktop.model.forcing import BASE, Forcing, Season, Segment
from malaria_desktop.model.interventions import (
    DRUG_ROUND,
    Effect,
    Measure,
    Override,
    Scaling,
    effects_of,
)
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model
from malaria_desktop.model.starting_values import apply_start_formulas
from malaria_desktop.model.time_quantities import run_length
from malaria_desktop.model.validation import (
    check_delays,
    check_drivers,
    check_effect,
    check_measure,
    check_season,
    check_values,
)

MAX_MEASURES = 40
"""The most measures and scalings, together, in a scenario."""
# A starting value within this share of its formula's value is that value.
_START_ROUNDING = 1e-12


@dataclass(frozen=True)
class Regime:
    """Parameter means and their seasons, in force until `end`."""

    parameters: tuple[float, ...]
    seasons: tuple[Season, ...]
    end: float = math.inf

    @property
    def active_seasons(self) -> tuple[Season, ...]:
        """The seasons whose amplitude is not zero."""
        return tuple(season for season in self.seasons if season.amplitude > 0)


@dataclass(frozen=True)
class Scenario:
    """A model with its parameter values, starting state, run length, seasons and interventions.

    An edit makes a new scenario. An invalid one cannot be made: the constructor raises InputError.
    """

    model: Model
    parameters: tuple[float, ...]
    """The values before any forcing, in the model's order."""
    start: tuple[float, ...]
    """The state at time 0, in the model's order."""
    until: float
    """The run length, in the model's unit of time."""
    seasons: tuple[Season, ...] = ()
    scalings: tuple[Scaling | Override, ...] = ()
    """The interventions that scale or set one parameter directly."""
    earlier: tuple[Regime, ...] = ()
    """What applied before each change made during playback, in order of time."""
    measures: tuple[Measure, ...] = ()
    fixed_starts: frozenset[str] = frozenset()
    """The states whose starting value has been set in place of its formula.

    For any other state with a formula, the constructor puts that formula's value in `start`.
    """
    drivers: tuple[Driver, ...] = ()
    """The parameters that follow a table.

    For one that takes a column as it is, the constructor puts the column's mean in `parameters`.
    """

    def __post_init__(self) -> None:
        if self.drivers:
            check_drivers(self.model, self.drivers, self.parameters)
            values = self.values | self.driven_means
            object.__setattr__(
                self, "parameters", tuple(map(values.get, self.model.parameter_index))
            )
        if self.model.start_formulas:
            parameters = self._regime_at(0.0).parameters
            start = _following_start(self.model, parameters, self.start, self.fixed_starts)
            object.__setattr__(self, "start", start)
        run_length(self.model).check(self.until)
        check_values(self.model, self.parameters, self.start)
        for season in self.seasons:
            check_season(self.model, season, self.until)
        if len(self.measures) + len(self.scalings) > MAX_MEASURES:
            message = Message(
                "there may be at most {limit} interventions; remove some.", limit=MAX_MEASURES
            )
            raise InputError(message)
        for measure in self.measures:
            check_measure(self.model, measure, self.until)
        for effect in self.effects:
            check_effect(self.model, effect)
        for effect in self.effects:
            self._check_affected_value(effect)
        if self.model.delayed:
            check_delays(self.model, self.parameters, self.start, self.varying_parameters)

    @classmethod
    def of(cls, model: Model, preset: str | None = None) -> Scenario:
        """The model's defaults, or the preset of that name."""
        parameters = tuple(parameter.default for parameter in model.parameters)
        start = tuple(state.default for state in model.states)
        scenario = cls(model, parameters, start, model.until)
        if preset is None:
            return scenario
        presets = {candidate.name: candidate for candidate in model.presets}
        if preset not in presets:
            raise unknown_name_error(NameKind.PRESET, preset, presets)
        chosen = presets[preset]
        scenario = scenario.with_values(chosen.values)
        return replace(scenario, until=chosen.until, seasons=chosen.seasons)

    @property
    def values(self) -> dict[str, float]:
        """The parameters and starting values, by name."""
        return dict(zip(self.model.quantities, self.parameters + self.start, strict=True))

    @property
    def regime(self) -> Regime:
        """The latest regime, which the controls show and R0 and the equilibria refer to."""
        return Regime(self.parameters, self.seasons)

    @property
    def shortest_period(self) -> float:
        """The shortest of the `final_periods`; infinite if there is none."""
        return min(self.final_periods, default=math.inf)

    @property
    def first_season(self) -> Season:
        """The season that the window edits and a fit estimates.

        If there is none, it is a flat one on the biting rate, or else on the first parameter.
        """
        if self.seasons:
            return self.seasons[0]
        parameter = self.model.biting or self.model.parameters[0].name
        return Season(parameter, amplitude=0.0, period=self.model.year)

    @cached_property
    def effects(self) -> tuple[Effect, ...]:
        """What the interventions do to the parameters, in the order in which it is applied.

        Values are set before they are scaled. Of two that are set at once, the later one holds.
        """
        effects = [scaling.effect for scaling in self.scalings]
        effects += [each for measure in self.measures for each in effects_of(self.model, measure)]
        return tuple(sorted(effects, key=lambda each: each.start if each.sets else math.inf))

    @property
    def forcings(self) -> tuple[Forcing, ...]:
        """The drivers, the interventions' effects, and the seasons that the controls show."""
        return (*self._unseasonal, *self.regime.active_seasons)

    @property
    def driven_means(self) -> dict[str, float]:
        """The mean of each parameter that takes a column as it is."""
        return {each.parameter: each.column.mean for each in self.drivers if not each.by_shape}

    @property
    def varying_parameters(self) -> list[str]:
        """The parameters that change in the course of the run."""
        regimes = (*self.earlier, self.regime)
        names = {forcing.parameter for forcing in self.forcings}
        names |= {season.parameter for regime in self.earlier for season in regime.active_seasons}
        return [
            name
            for name, index in self.model.parameter_index.items()
            if name in names or len({regime.parameters[index] for regime in regimes}) > 1
        ]

    @property
    def drug_rounds(self) -> list[Measure]:
        """Each round of drugs within the run, as a measure that does not repeat."""
        return [
            Measure(DRUG_ROUND, measure.coverage, time)
            for measure in self.measures
            if measure.name == DRUG_ROUND
            for time in measure.rounds_between(0.0, self.until)
        ]

    @property
    def settling_time(self) -> float:
        """The time from which all that acts on the run is constant or repeats."""
        times = [each.settling_time for each in self._timed]
        return max([*times, *(regime.end for regime in self.earlier)], default=0.0)

    @property
    def final_periods(self) -> list[float]:
        """The periods of the seasons, and of the interventions that are repeated without end."""
        periods = (each.period for each in self._timed)
        return sorted(set(filter(math.isfinite, periods)))

    @property
    def has_interventions(self) -> bool:
        """Whether there is any intervention: a scaling or a measure."""
        return bool(self.scalings or self.measures)

    @property
    def has_endless_rounds(self) -> bool:
        """Whether a measure is repeated without end."""
        return any(math.isfinite(measure.period) for measure in self.measures)

    def without_interventions(self) -> Scenario:
        return replace(self, scalings=(), measures=()) if self.has_interventions else self

    def with_seasons_only(self) -> Scenario:
        """A copy in which nothing but the seasons changes a parameter."""
        return replace(self, scalings=(), measures=(), earlier=(), drivers=())

    def at_means(self, *ignoring: str) -> Scenario:
        """A copy with constant parameters and the default run length.

        It holds only what the equilibria depend on, so that it compares equal after other edits.
        For the same reason the values named in `ignoring` are fixed at the top of their sliders,
        unless that is invalid.
        """
        constant = replace(self.with_seasons_only(), seasons=(), until=self.model.until)
        fixed = {name: self.model.quantities[name].high for name in ignoring}
        with suppress(InputError):
            return constant.with_values(fixed)
        return constant

    @cached_property
    def breakpoints(self) -> tuple[float, ...]:
        """The times inside the run at which a parameter or a state jumps, in order."""
        return self.breakpoints_between(0.0, self.until)

    def breakpoints_between(self, start: float, end: float) -> tuple[float, ...]:
        """Like `breakpoints`, strictly between two finite times, which may be after the run."""
        times = {regime.end for regime in self.earlier if start < regime.end < end}
        for each in self._timed:
            times.update(each.breakpoints(start, end))
        return tuple(sorted(times))

    def segments(self, start: float = 0.0, end: float = math.inf) -> Iterator[Segment]:
        """The time from `start` to `end`, split at every breakpoint; without an end, the run's.

        Every solver restarts at each segment. From a flat stretch, an adaptive step would
        otherwise pass over a short campaign and report success.
        """
        if math.isfinite(end):
            times = self.breakpoints_between(start, end)
        else:
            times = self.breakpoints[bisect_right(self.breakpoints, start) :]
        for time in times:
            yield self._segment(start, time)
            start = time
        yield self._segment(start, end)

    def segment_at(self, time: float) -> Segment:
        """The segment from `time` to the run's next breakpoint."""
        return next(self.segments(time))

    def mean_parameters_at(self, time: float) -> tuple[float, ...]:
        """The parameters at `time`, with the seasons at their means."""
        values = list(self._regime_at(time).parameters)
        for forcing in self._unseasonal:
            if term := forcing.term_at(time):
                index = self.model.parameter_index[term.parameter]
                scope = {BASE: values[index], TIME: time, **term.constants}
                values[index] = evaluate(term.formula, scope)
        return tuple(values)

    def with_values(
        self, changes: Mapping[str, float], earlier: tuple[Regime, ...] | None = None
    ) -> Scenario:
        """A copy with parameters and starting values changed by name.

        `earlier` is replaced in the same step if it is given, since it can decide the start.
        """
        if earlier is None:
            earlier = () if self._changes_a_delay(changes) else self.earlier
        for name in changes.keys() - self.model.quantities.keys():
            if name in self.model.definitions:
                message = Message(
                    "{name} follows from a formula; set the values in that formula instead.",
                    name=name,
                )
                raise InputError(message)
            raise unknown_name_error(NameKind.PARAMETER_OR_STATE, name, self.model.quantities)
        for name, mean in self.driven_means.items():
            if changes.get(name, mean) != mean:
                message = Message(
                    "{name} takes its values from a table; to set it, stop it following the table.",
                    name=name,
                )
                raise InputError(message)
        values = tuple((self.values | dict(changes)).values())
        count = len(self.parameters)
        parameters, start = values[:count], values[count:]
        at_start = earlier[0].parameters if earlier else parameters
        fixed = self.fixed_starts
        # A state that is set to what its formula gives goes on following that formula.
        for name in filter(changes.__contains__, self.model.start_formulas):
            following = _following_start(self.model, at_start, start, fixed - {name})
            index = self.model.state_index[name]
            follows = math.isclose(following[index], start[index], rel_tol=_START_ROUNDING)
            fixed = fixed - {name} if follows else fixed | {name}
        return replace(
            self, parameters=parameters, start=start, earlier=earlier, fixed_starts=fixed
        )

    def with_season(self, season: Season) -> Scenario:
        """A copy with `season` added, in place of any on the same parameter."""
        seasons = {other.parameter: other for other in (*self.seasons, season)}
        return replace(self, seasons=tuple(seasons.values()))

    def with_driver(self, driver: Driver) -> Scenario:
        """A copy with `driver` added, in place of any on the same parameter."""
        drivers = {other.parameter: other for other in (*self.drivers, driver)}
        return replace(self, drivers=tuple(drivers.values()))

    def continued_from(self, previous: Scenario, time: float) -> Scenario:
        """This scenario's parameters from `time` on, after what `previous` had until then.

        A delay has one length throughout, so a change of that applies to the whole run.
        """
        if previous._changes_a_delay(self.values):
            return replace(self, earlier=())
        kept = tuple(regime for regime in previous.earlier if regime.end < time)
        later = (regime for regime in previous.earlier if regime.end >= time)
        interrupted = next(later, previous.regime)
        same_parameters = interrupted.parameters == self.parameters
        same_seasons = interrupted.seasons == self.seasons
        if (same_parameters and same_seasons) or time <= 0:
            return replace(self, earlier=kept)
        return replace(self, earlier=(*kept, replace(interrupted, end=time)))

    @property
    def _unseasonal(self) -> tuple[Forcing, ...]:
        return (*self.drivers, *self.effects)

    @property
    def _timed(self) -> tuple[Forcing | Measure, ...]:
        """Everything that has breakpoints or a period. A drug round is no forcing."""
        return (*self.forcings, *self.measures)

    def _changes_a_delay(self, values: Mapping[str, float]) -> bool:
        names = self.model.delay_inputs.intersection(values)
        return any(values[name] != self.values[name] for name in names)

    def _regime_at(self, time: float) -> Regime:
        return next((regime for regime in self.earlier if time < regime.end), self.regime)

    def _segment(self, start: float, end: float) -> Segment:
        regime = self._regime_at(start)
        return Segment(start, end, regime.parameters, (*self._unseasonal, *regime.active_seasons))

    def _check_affected_value(self, effect: Effect) -> None:
        """The parameter must be within its limits when `effect` starts and when it ends."""
        parameter = self.model.quantities[effect.parameter]
        index = self.model.parameter_index[effect.parameter]
        for time in (effect.start, effect.settling_time):
            parameter.check(self.mean_parameters_at(time)[index])


def _following_start(
    model: Model, parameters: tuple[float, ...], start: tuple[float, ...], fixed: frozenset[str]
) -> tuple[float, ...]:
    """`start`, with the value of its formula for each state that has one and is not `fixed`."""
    values = dict(zip(model.quantities, parameters + start, strict=True))
    apply_start_formulas(model, values, fixed)
    return tuple(values[name] for name in model.state_index)
