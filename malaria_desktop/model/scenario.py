"""A scenario: a model with every value chosen. An edit makes a new one, and an invalid one cannot be made."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from malaria_desktop.model.errors import InputError, unknown_name_error
from malaria_desktop.model.expression import Number, evaluate
from malaria_desktop.model.forcing import BASE, Forcing, Scaling, Season, Segment
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import Message, Rounded
from malaria_desktop.model.model import COVERAGE, Model, Quantity, State

MAX_UNTIL = 1e6
MIN_UNTIL = 1e-6
MAX_PERIODS = 5000
MAX_MEASURES = 40
DRUG_ROUND = "drug-round"


@dataclass(frozen=True)
class Measure:
    """One of the model's interventions in use, or a DRUG_ROUND, which cures the share `coverage` at `start`."""

    name: str
    coverage: float
    start: float
    end: float = math.inf


@dataclass(frozen=True)
class Regime:
    """Parameter means and their seasons, in force until `end`."""

    parameters: tuple[float, ...]
    seasons: tuple[Season, ...]
    end: float = math.inf

    @property
    def active_seasons(self) -> tuple[Season, ...]:
        return tuple(season for season in self.seasons if season.amplitude > 0)


@dataclass(frozen=True)
class Scenario:
    """`parameters` and `start` follow the model's order. `earlier` holds what applied before changes made in play."""

    model: Model
    parameters: tuple[float, ...]
    start: tuple[float, ...]
    until: float
    seasons: tuple[Season, ...] = ()
    scalings: tuple[Scaling, ...] = ()
    earlier: tuple[Regime, ...] = ()
    measures: tuple[Measure, ...] = ()

    def __post_init__(self) -> None:
        run_length(self.model).check(self.until)
        for quantity, value in zip(
            self.model.quantities.values(), self.parameters + self.start, strict=True
        ):
            quantity.check(value)
        self._check_ceilings()
        for season in self.seasons:
            self._check_season(season)
        if len(self.measures) + len(self.scalings) > MAX_MEASURES:
            raise InputError(
                Message(
                    "there may be at most {limit} interventions; remove some.", limit=MAX_MEASURES
                )
            )
        for measure in self.measures:
            self._check_measure(measure)
        for scaling in self.all_scalings:
            self._check_scaling(scaling)

    @classmethod
    def of(cls, model: Model, preset: str | None = None) -> Scenario:
        parameters = tuple(parameter.default for parameter in model.parameters)
        scenario = cls(
            model, parameters, tuple(state.default for state in model.states), model.until
        )
        if preset is None:
            return scenario
        presets = {candidate.name: candidate for candidate in model.presets}
        if preset not in presets:
            raise unknown_name_error(Message("preset"), preset, presets)
        chosen = presets[preset]
        return replace(
            scenario.with_values(chosen.values), until=chosen.until, seasons=chosen.seasons
        )

    @property
    def values(self) -> dict[str, float]:
        return dict(zip(self.model.quantities, self.parameters + self.start, strict=True))

    @property
    def regime(self) -> Regime:
        """What the controls show, and what R0 and the equilibria refer to."""
        return Regime(self.parameters, self.seasons)

    @property
    def shortest_period(self) -> float:
        """The period of the quickest forcing; infinite if none repeats."""
        return min((forcing.period for forcing in self.forcings), default=math.inf)

    @property
    def first_season(self) -> Season:
        """The season that the window edits and a fit frees: the first, or else a flat one on the biting rate."""
        return (
            self.seasons[0]
            if self.seasons
            else Season(self.model.biting or self.model.parameters[0].name, 0.0)
        )

    @cached_property
    def all_scalings(self) -> tuple[Scaling, ...]:
        """The scalings, with those that the measures amount to."""
        return self.scalings + tuple(
            Scaling(
                name, evaluate(factor, {COVERAGE: measure.coverage}), measure.start, measure.end
            )
            for measure in self.measures
            if measure.name != DRUG_ROUND
            for name, factor in self.model.interventions[measure.name].factors.items()
        )

    @property
    def forcings(self) -> tuple[Forcing, ...]:
        """The scalings, and the seasons that the controls show."""
        return (*self.all_scalings, *self.regime.active_seasons)

    @property
    def drug_rounds(self) -> list[Measure]:
        return [measure for measure in self.measures if measure.name == DRUG_ROUND]

    @property
    def controlled(self) -> bool:
        return bool(self.scalings or self.measures)

    def without_interventions(self) -> Scenario:
        return replace(self, scalings=(), measures=()) if self.controlled else self

    def with_seasons_only(self) -> Scenario:
        """With nothing but the seasons left to change a parameter."""
        return replace(self, scalings=(), measures=(), earlier=())

    def at_means(self, *ignoring: str) -> Scenario:
        """Only what the equilibria depend on, so that other edits, and those to `ignoring`, compare equal."""
        plain = replace(self.with_seasons_only(), seasons=(), until=self.model.until)
        with suppress(InputError):
            return plain.with_values({name: self.model.quantities[name].high for name in ignoring})
        return plain

    @cached_property
    def breakpoints(self) -> tuple[float, ...]:
        """The times inside the run at which a parameter or a state jumps, in order."""
        times = {regime.end for regime in self.earlier}
        times.update(measure.start for measure in self.measures)
        times.update(time for forcing in self.forcings for time in forcing.breakpoints)
        return tuple(sorted(time for time in times if 0 < time < self.until))

    def segments(self, start: float = 0.0, end: float = math.inf) -> Iterator[Segment]:
        """The time from `start` to `end`, split at every breakpoint.

        Every solver restarts at each segment. From a flat stretch, an adaptive step would
        otherwise pass over a short campaign and report success.
        """
        for time in self.breakpoints[bisect_right(self.breakpoints, start) :]:
            if time >= end:
                break
            yield self._segment(start, time)
            start = time
        yield self._segment(start, end)

    def segment_at(self, time: float) -> Segment:
        """The segment from `time` to the next breakpoint."""
        return next(self.segments(time))

    def mean_parameters_at(self, time: float) -> tuple[float, ...]:
        """The parameters at `time` with the scalings applied, and the seasons at their means."""
        values = list(self._regime_at(time).parameters)
        for scaling in self.all_scalings:
            if term := scaling.term_at(time):
                index = self.model.parameter_index[term.parameter]
                values[index] = evaluate(term.formula, {BASE: values[index], **term.constants})
        return tuple(values)

    def with_values(self, changes: Mapping[str, float]) -> Scenario:
        """Set parameters and starting values by name."""
        for name in changes.keys() - self.model.quantities.keys():
            raise unknown_name_error(Message("parameter or state"), name, self.model.quantities)
        values = tuple((self.values | dict(changes)).values())
        return replace(
            self, parameters=values[: len(self.parameters)], start=values[len(self.parameters) :]
        )

    def with_season(self, season: Season) -> Scenario:
        """Add a season, or replace the one on the same parameter."""
        seasons = {other.parameter: other for other in (*self.seasons, season)}
        return replace(self, seasons=tuple(seasons.values()))

    def continuing(self, previous: Scenario, time: float) -> Scenario:
        """This scenario's parameters from `time` on, after what `previous` had until then."""
        kept = tuple(regime for regime in previous.earlier if regime.end < time)
        interrupted = next(
            (regime for regime in previous.earlier if regime.end >= time), previous.regime
        )
        if (interrupted.parameters, interrupted.seasons) == (
            self.parameters,
            self.seasons,
        ) or time <= 0:
            return replace(self, earlier=kept)
        return replace(self, earlier=(*kept, replace(interrupted, end=time)))

    def _regime_at(self, time: float) -> Regime:
        return next((regime for regime in self.earlier if time < regime.end), self.regime)

    def _segment(self, start: float, end: float) -> Segment:
        regime = self._regime_at(start)
        return Segment(start, end, regime.parameters, (*self.all_scalings, *regime.active_seasons))

    def _check_ceilings(self) -> None:
        scope = self.model.scope(self.parameters, self.start)
        for state, value in zip(self.model.states, self.start, strict=True):
            if state.ceiling is not None and value > (ceiling := evaluate(state.ceiling, scope)):
                raise InputError(_above_ceiling(state, value, ceiling))

    def _parameter(self, name: str) -> Quantity:
        if name not in self.model.parameter_index:
            raise unknown_name_error(Message("parameter"), name, self.model.parameter_index)
        return self.model.quantities[name]

    def _check_season(self, season: Season) -> None:
        parameter = self._parameter(season.parameter)
        numbers = (season.amplitude, season.period, season.peak)
        for quantity, value in zip(season_quantities(self.model), numbers, strict=True):
            quantity.check(value)
        if parameter.positive and season.amplitude == 1:
            raise InputError(
                Message(
                    "{name} cannot reach 0, so keep its amplitude below 1.", name=parameter.name
                )
            )
        if season.amplitude > 0 and self.until > MAX_PERIODS * season.period:
            message = Message(
                "the run would span more than {limit} seasons; shorten it or lengthen the period.",
                limit=MAX_PERIODS,
            )
            raise InputError(message)

    def _check_measure(self, measure: Measure) -> None:
        if measure.name not in (known := measure_names(self.model)):
            raise unknown_name_error(Message("intervention"), measure.name, known)
        if not 0 <= measure.coverage <= 1:
            raise InputError(Message("the coverage must be from 0 to 1."))
        _check_times(measure.start, measure.end)

    def _check_scaling(self, scaling: Scaling) -> None:
        parameter = self._parameter(scaling.parameter)
        if not 0 <= scaling.factor < math.inf:
            raise InputError(
                Message("the factor on {name} must be 0 or more.", name=parameter.name)
            )
        _check_times(scaling.start, scaling.end)
        for time in (scaling.start, scaling.end):
            parameter.check(
                self.mean_parameters_at(time)[self.model.parameter_index[parameter.name]]
            )


def _above_ceiling(state: State, value: float, ceiling: float) -> Message:
    limit: Rounded | Message = Rounded(ceiling, 6)
    if not isinstance(state.ceiling, Number):
        limit = Message("{formula} = {value}", formula=state.ceiling_text, value=limit)
    return Message(
        "{name} cannot start at {value}, which is more than the whole population ({limit}).",
        name=state.name,
        value=Rounded(value, 6, distinct_from=ceiling),
        limit=limit,
    )


def _check_times(start: float, end: float) -> None:
    if not 0 <= start < end:
        raise InputError(Message("the start must be 0 or later, and come before the end."))


def measure_names(model: Model) -> dict[str, str]:
    """What can be done in this model, with its name in words."""
    names = {name: tr(intervention.label) for name, intervention in model.interventions.items()}
    return names | {DRUG_ROUND: tr("Mass drug round")} if model.cure_targets else names


def time_units(model: Model) -> str:
    return tr("days") if model.time_unit == "day" else tr(model.time_unit)


def run_length(model: Model) -> Quantity:
    return Quantity(
        name="run length",
        error_name=Message("the run length"),
        label=tr("Run length"),
        meaning=tr("How long the simulation runs."),
        unit=time_units(model),
        default=model.until,
        low=min(10.0, model.until / 10),
        high=min(MAX_UNTIL, max(36500.0, model.until)),
        minimum=MIN_UNTIL,
        maximum=MAX_UNTIL,
        positive=True,
    )


def season_quantities(model: Model) -> tuple[Quantity, Quantity, Quantity]:
    """A season's amplitude, period and peak."""
    unit = time_units(model)
    return (
        Quantity(
            name="amplitude",
            error_name=Message("the amplitude"),
            label=tr("Amplitude"),
            meaning=tr(
                "How far the value swings about its mean: 0 is no season, and 1 takes it down to nothing."
            ),
            default=0.0,
            maximum=1.0,
        ),
        Quantity(
            name="period",
            error_name=Message("the period"),
            label=tr("Period"),
            meaning=tr("The time from one peak to the next."),
            unit=unit,
            default=365.0,
            low=30.0,
            high=730.0,
            maximum=MAX_UNTIL,
            positive=True,
        ),
        Quantity(
            name="peak",
            error_name=Message("the peak"),
            label=tr("Peak day"),
            meaning=tr("When the value is highest."),
            unit=unit,
            default=0.0,
            high=365.0,
            minimum=-MAX_UNTIL,
            maximum=MAX_UNTIL,
        ),
    )
