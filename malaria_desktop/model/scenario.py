"""A scenario: a model with every value chosen, ready to be solved."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from malaria_desktop.model.errors import InputError, unknown_name_error
from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.forcing import BASE, Forcing, Scaling, Season, Segment
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import COVERAGE, Model
from malaria_desktop.model.starting_values import apply_start_formulas
from malaria_desktop.model.time_quantities import run_length
from malaria_desktop.model.validation import (
    check_interval,
    check_scaling,
    check_season,
    check_values,
)

MAX_MEASURES = 40
"""The most measures and scalings, together, in a scenario."""
DRUG_ROUND = "drug-round"
"""The name of the built-in measure: a round of mass drug administration."""
# A starting value within this share of its formula's value is that value.
_START_ROUNDING = 1e-12


@dataclass(frozen=True)
class Measure:
    """One use of an intervention, with its coverage and timing.

    `name` is one of the model's interventions, which acts from `start` to `end`, or DRUG_ROUND,
    which cures the share `coverage` of infected hosts at `start`.
    """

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
    scalings: tuple[Scaling, ...] = ()
    earlier: tuple[Regime, ...] = ()
    """What applied before each change made during playback, in order of time."""
    measures: tuple[Measure, ...] = ()
    fixed_starts: frozenset[str] = frozenset()
    """The states whose starting value has been set in place of its formula.

    For any other state with a formula, the constructor puts that formula's value in `start`.
    """

    def __post_init__(self) -> None:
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
            _check_measure(self.model, measure)
        for scaling in self.all_scalings:
            check_scaling(self.model, scaling)
            self._check_scaled_value(scaling)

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
            raise unknown_name_error(Message("preset"), preset, presets)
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
        """The period of the quickest forcing; infinite if none repeats."""
        return min((forcing.period for forcing in self.forcings), default=math.inf)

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
    def all_scalings(self) -> tuple[Scaling, ...]:
        """The scalings, followed by those that the measures amount to."""
        scalings = list(self.scalings)
        for measure in self.measures:
            if measure.name == DRUG_ROUND:
                continue
            for name, formula in self.model.interventions[measure.name].factors.items():
                factor = evaluate(formula, {COVERAGE: measure.coverage})
                scalings.append(Scaling(name, factor, measure.start, measure.end))
        return tuple(scalings)

    @property
    def forcings(self) -> tuple[Forcing, ...]:
        """The scalings, and the seasons that the controls show."""
        return (*self.all_scalings, *self.regime.active_seasons)

    @property
    def drug_rounds(self) -> list[Measure]:
        return [measure for measure in self.measures if measure.name == DRUG_ROUND]

    @property
    def has_interventions(self) -> bool:
        """Whether there is any intervention: a scaling or a measure."""
        return bool(self.scalings or self.measures)

    def without_interventions(self) -> Scenario:
        return replace(self, scalings=(), measures=()) if self.has_interventions else self

    def with_seasons_only(self) -> Scenario:
        """A copy in which nothing but the seasons changes a parameter."""
        return replace(self, scalings=(), measures=(), earlier=())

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

    def with_values(
        self, changes: Mapping[str, float], earlier: tuple[Regime, ...] | None = None
    ) -> Scenario:
        """A copy with parameters and starting values changed by name.

        `earlier` is replaced in the same step if it is given, since it can decide the start.
        """
        earlier = self.earlier if earlier is None else earlier
        for name in changes.keys() - self.model.quantities.keys():
            if name in self.model.definitions:
                message = Message(
                    "{name} follows from a formula; set the values in that formula instead.",
                    name=name,
                )
                raise InputError(message)
            raise unknown_name_error(Message("parameter or state"), name, self.model.quantities)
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

    def continued_from(self, previous: Scenario, time: float) -> Scenario:
        """This scenario's parameters from `time` on, after what `previous` had until then."""
        kept = tuple(regime for regime in previous.earlier if regime.end < time)
        later = (regime for regime in previous.earlier if regime.end >= time)
        interrupted = next(later, previous.regime)
        same_parameters = interrupted.parameters == self.parameters
        same_seasons = interrupted.seasons == self.seasons
        if (same_parameters and same_seasons) or time <= 0:
            return replace(self, earlier=kept)
        return replace(self, earlier=(*kept, replace(interrupted, end=time)))

    def _regime_at(self, time: float) -> Regime:
        return next((regime for regime in self.earlier if time < regime.end), self.regime)

    def _segment(self, start: float, end: float) -> Segment:
        regime = self._regime_at(start)
        return Segment(start, end, regime.parameters, (*self.all_scalings, *regime.active_seasons))

    def _check_scaled_value(self, scaling: Scaling) -> None:
        """The parameter must be within its limits when `scaling` starts and when it ends."""
        parameter = self.model.quantities[scaling.parameter]
        index = self.model.parameter_index[scaling.parameter]
        for time in (scaling.start, scaling.end):
            parameter.check(self.mean_parameters_at(time)[index])


def measure_labels(model: Model) -> dict[str, str]:
    """The translated label of each measure that `model` allows, by the measure's name."""
    labels = {name: tr(intervention.label) for name, intervention in model.interventions.items()}
    if model.cure_targets:
        labels[DRUG_ROUND] = tr("Mass drug round")
    return labels


def _following_start(
    model: Model, parameters: tuple[float, ...], start: tuple[float, ...], fixed: frozenset[str]
) -> tuple[float, ...]:
    """`start`, with the value of its formula for each state that has one and is not `fixed`."""
    values = dict(zip(model.quantities, parameters + start, strict=True))
    apply_start_formulas(model, values, fixed)
    return tuple(values[name] for name in model.state_index)


def _check_measure(model: Model, measure: Measure) -> None:
    known = measure_labels(model)
    if measure.name not in known:
        raise unknown_name_error(Message("intervention"), measure.name, known)
    if not 0 <= measure.coverage <= 1:
        raise InputError(Message("the coverage must be from 0 to 1."))
    check_interval(measure.start, measure.end)
