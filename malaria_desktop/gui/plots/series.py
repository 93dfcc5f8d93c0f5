"""Which curves each time plot shows, in which units and colours."""

import math
import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.rich_text import RichText
from malaria_desktop.gui.theme.symbols import level_title, symbol_of, title_of
from malaria_desktop.model.expression import Number, evaluate
from malaria_desktop.model.inference.roles import apparent_roles
from malaria_desktop.model.language import tr, tr_model
from malaria_desktop.model.model import COUNTER, TOTAL, Model, Population, Quantity, State
from malaria_desktop.model.number_format import format_number, format_percent, join_list
from malaria_desktop.model.observations import Observations
from malaria_desktop.model.time_unit import DAYS_IN, conversion_factor
from malaria_desktop.model.time_wording import count_rate_unit, reported_rate_unit, share_rate_unit
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.search import Equilibrium
from malaria_desktop.numerics.equilibria.stability import UNSTABLE
from malaria_desktop.numerics.fitting.prediction import for_model
from malaria_desktop.numerics.integrate import derived
from malaria_desktop.numerics.integrate.derived import DerivedSeries, derived_series, is_share
from malaria_desktop.numerics.run import Run
from malaria_desktop.wording.comparison_runs import driver_phrase

NOMINAL_SIZE = 1000
"""A model in shares has no head count, so its counts are shown per this many."""

# The name of the line at 1 beside a reproduction number. No name in a model file has a space.
_THRESHOLD = "at threshold"
_MAX_PARAMETER_PLOTS = 2
CALLOUT_DIGITS = 2
"""The significant figures of a value written on a plot. Whole numbers are written in full."""
# The heights of these plots, relative to that of a population's.
_DERIVED_WEIGHT = 0.8
_PARAMETER_WEIGHT = 0.5
# A population's size counts as constant if it varies by less than this share in so many samples.
_CONSTANT_TOTAL = 1e-4
_TOTAL_SAMPLES = 16
# Data whose mean period is within this share of a day, a week, a month or a year are counted in
# that unit. It takes in January and February together, but not four weeks.
_PERIOD_TOLERANCE = 0.04


@dataclass(frozen=True)
class Series:
    """One curve of a time plot."""

    name: str
    label: str
    """Its translated name in words, or "" if the plot's heading names it."""
    symbol: RichText
    colour: str
    values: Callable[[Run], Array]
    """Gives its values at a run's times, in the units shown."""
    levels: tuple[tuple[float, bool], ...] = ()
    """Its value at each equilibrium to be marked, and whether that is stable or marginal."""
    infectious: bool = False


@dataclass(frozen=True)
class SeriesGroup:
    """The series that share one time plot, with its heading and unit."""

    heading: RichText
    unit: str
    series: tuple[Series, ...]
    ceiling: float = math.inf
    """The natural upper limit of the values, such as the size of a constant population."""
    weight: float = 1.0
    """The plot's height, relative to the others in its stack."""
    data_factor: float | None = None
    """What the model's values are multiplied by, if the plot is in the units of the data."""
    is_parameter: bool = False
    """Whether it is an input. That has no log scale and no family, and a question shows it."""
    remark: str = ""
    """What follows the heading, if that is more than the unit."""
    as_shares: bool = False
    """Whether the values have been divided by the size of their population."""

    @property
    def main_series(self) -> Series:
        """The series that says most about the disease: the first infectious one, or the first."""
        return next((series for series in self.series if series.infectious), self.series[0])

    @property
    def is_share(self) -> bool:
        return self.ceiling == 1

    def format_value(self, value: float) -> str:
        """One of its values, short enough to quote. A share is written as a percentage."""
        if self.is_share and value >= 0:
            return format_percent(value)
        return format_number(value, CALLOUT_DIGITS)


GroupFactory = Callable[[Frame], SeriesGroup]


def groups_for(frame: Frame) -> dict[str, GroupFactory]:
    """A factory for each time plot's series, by the plot's key, from top to bottom."""
    model, display = frame.model, frame.display
    factories: dict[str, GroupFactory] = {}
    for population in model.populations:
        if _shown_members(frame, population):
            key = f"population {population.name}"
            factories[key] = partial(_population_group, population=population)
    # A tally grows without end, and would flatten the curves of its population.
    if _shown_counters(frame):
        factories["counters"] = _counter_group
    for series in plottable_derived(model):
        if series.name == display.derived:
            factories[f"derived {series.name}"] = partial(_derived_group, series=series)
    # An intervention's effect on a parameter is shown by its band, and needs no plot.
    for name in frame.scenario.without_interventions().varying_parameters[:_MAX_PARAMETER_PLOTS]:
        factories[f"parameter {name}"] = partial(_parameter_group, parameter=model.quantities[name])
    return factories


@lru_cache(maxsize=32)
def plottable_derived(model: Model) -> tuple[DerivedSeries, ...]:
    """The derived series that can have a plot of their own.

    That leaves out totals, which are drawn with their population, and constants, which are written
    beside R0.
    """
    varying = (
        series
        for series in derived_series(model)
        if series.kind != derived.TOTAL
        and not (series.formula and model.is_constant(series.formula))
    )
    return (*varying, *derived.effective_r_series(model))


def derived_title(model: Model, series: DerivedSeries) -> tuple[str, str]:
    """A derived series' name in words and its unit, both translated."""
    host = model.hosts[0]
    members = tr_model(host.members) if len(model.hosts) == 1 else tr("people")
    counted = tr("per person") if host.in_shares else members
    unit = model.time_unit
    per_time = share_rate_unit(unit) if host.in_shares else count_rate_unit(unit, members)
    share_infected = tr("share of {members} infected").format(members=members)
    titles = {
        derived.PREVALENCE: (tr("Prevalence"), share_infected),
        derived.NEW_INFECTIONS: (tr("New infections"), per_time),
        derived.CUMULATIVE: (tr("Cumulative infections"), counted),
        derived.EFFECTIVE_R: (tr("Effective reproduction number"), tr("cases per case")),
    }
    outputs = {
        output.name: (tr_model(output.label), tr_model(output.unit)) for output in model.outputs
    }
    return titles.get(series.kind) or outputs[series.name]


def series_titles(model: Model) -> dict[str, RichText]:
    """The title, by name, of every series that can have data drawn over it."""
    titles: dict[str, RichText] = {
        series.name: (derived_title(model, series)[0],)
        for series in plottable_derived(model)
        if series.kind != derived.EFFECTIVE_R
    }
    return titles | {name: level_title(model, name) for name in model.state_index}


class _PopulationUnits:
    """The conversion of one population's values to the units shown: counts, or shares."""

    def __init__(self, frame: Frame, population: Population) -> None:
        self._model = frame.model
        self._scenario = frame.scenario
        self._population = population
        totals = (
            each.name for each in derived_series(frame.model) if each.population is population
        )
        self.total_name = next(totals, None)
        """The name of the derived series that holds the population's size, if there is one."""
        self.as_shares = frame.display.shares and self.total_name is not None
        self._factor = NOMINAL_SIZE if population.in_shares and not self.as_shares else 1

    def values(self, name: str, run: Run) -> Array:
        """The values in `run` of a state or of the total."""
        index = self._model.state_index
        values = run.states[index[name]] if name in index else run.series[name]
        if self.as_shares and self.total_name and self._population.size != Number(1.0):
            total = run.series[self.total_name]
            return values / np.where(total > 0, total, np.inf)
        return values * self._factor if self._factor > 1 else values

    def divisor_at(self, state: tuple[float, ...]) -> float:
        """What to divide the population's values by, when the model is in `state`."""
        if self.as_shares:
            return self._size_at(state) or math.inf
        return 1 / self._factor

    def unit(self) -> str:
        if not self._population.size:
            return ""
        if self.as_shares:
            return tr("share of the population")
        if self._population.in_shares:
            return tr("per {count}").format(count=NOMINAL_SIZE)
        # Beside people in shares, a number of mosquitoes is for each person.
        if all(host.in_shares for host in self._model.hosts):
            return tr_model(self._population.states[0].unit) or tr("number")
        return tr("number")

    def ceiling(self, run: Run) -> float:
        """The most that a value can be, which is infinite if the population's size varies."""
        if self.as_shares:
            return 1.0
        size = self._population.size
        if size is not None and self._model.is_constant(size):
            return self._factor * self._size_at(self._scenario.start)
        index = self._model.state_index
        rows = [index[state.name] for state in self._population.states if state.role != COUNTER]
        totals = run.states[rows, :: 1 + len(run.times) // _TOTAL_SAMPLES].sum(axis=0)
        is_constant = totals.max() - totals.min() < _CONSTANT_TOTAL * totals[0]
        return self._factor * float(totals[0]) if is_constant else math.inf

    def _size_at(self, state: tuple[float, ...]) -> float:
        if not self._population.size:
            return math.inf
        return evaluate(self._population.size, self._model.scope(self._scenario.parameters, state))


def _population_group(frame: Frame, population: Population) -> SeriesGroup:
    model, display = frame.model, frame.display
    units = _PopulationUnits(frame, population)
    roles = apparent_roles(model)
    equilibria = [(point, units.divisor_at(point.state)) for point in _marked_equilibria(frame)]
    series = [
        Series(
            state.name,
            tr_model(state.label),
            symbol_of(state),
            frame.appearance.colour_of(model, state),
            partial(units.values, state.name),
            levels=tuple(
                (point.state[model.state_index[state.name]] / divisor, point.stability != UNSTABLE)
                for point, divisor in equilibria
            ),
            infectious=roles[state.name] == "infectious",
        )
        for state in _shown_members(frame, population)
    ]
    total = units.total_name
    if display.totals and total and not any(state.role == TOTAL for state in population.states):
        colour = frame.appearance.theme.muted
        series.append(Series(total, tr("All"), (), colour, partial(units.values, total)))
    heading = (tr_model(population.name) or tr("States"),)
    ceiling = units.ceiling(frame.result.run)
    return SeriesGroup(heading, units.unit(), tuple(series), ceiling, as_shares=units.as_shares)


def _shown_members(frame: Frame, population: Population) -> list[State]:
    members = (state for state in population.states if state.role != COUNTER)
    return [state for state in members if state.name not in frame.display.hidden]


def _shown_counters(frame: Frame) -> list[State]:
    counters = (frame.model.states[index] for index in frame.model.counters)
    return [state for state in counters if state.name not in frame.display.hidden]


def _counter_group(frame: Frame) -> SeriesGroup:
    series = (
        Series(
            state.name,
            tr_model(state.label),
            symbol_of(state),
            frame.appearance.colour_of(frame.model, state),
            partial(_state_values, frame.model.state_index[state.name]),
        )
        for state in _shown_counters(frame)
    )
    return SeriesGroup((tr("Tallies"),), tr("so far"), tuple(series), weight=_DERIVED_WEIGHT)


def _state_values(index: int, run: Run) -> Array:
    return run.states[index]


def _marked_equilibria(frame: Frame) -> Sequence[Equilibrium]:
    """The equilibria whose levels are drawn: the endemic ones, or else the first."""
    analysis = frame.result.analysis
    # Beside the dashes of comparison runs, those of the levels would only confuse.
    if not frame.display.levels or frame.model.cohort:
        return ()
    if analysis.is_at_means or frame.result.comparisons:
        return ()
    return analysis.endemic or analysis.equilibria[:1]


def _derived_group(frame: Frame, series: DerivedSeries) -> SeriesGroup:
    title, unit = derived_title(frame.model, series)
    colour = frame.appearance.theme.ink
    if series.kind == derived.EFFECTIVE_R:
        curve = Series(series.name, "", (), colour, _finite_effective_r, infectious=True)
        # The colour of the threshold's tick on a slider.
        red = frame.appearance.hue("red")
        one = Series(_THRESHOLD, tr("Threshold"), (), red, lambda run: np.ones(len(run.times)))
        return SeriesGroup((title,), unit, (one, curve), weight=_DERIVED_WEIGHT)
    data = frame.scene.data
    if data and data.series == series.name and series.kind == derived.NEW_INFECTIONS:
        factor, unit = _reported_units(data, frame.model)
        curve = Series(series.name, "", (), colour, lambda run: factor * run.series[series.name])
        return SeriesGroup((title,), unit, (curve,), weight=_DERIVED_WEIGHT, data_factor=factor)
    curve = Series(series.name, "", (), colour, lambda run: run.series[series.name])
    ceiling = 1.0 if is_share(frame.model, series.name) else math.inf
    return SeriesGroup((title,), unit, (curve,), ceiling, weight=_DERIVED_WEIGHT)


def _reported_units(data: Observations, model: Model) -> tuple[float, str]:
    """The factor that turns the model's new infections into the data's numbers, and their unit."""
    data = for_model(data, model)
    if not data.per_period:
        return data.reporting, reported_rate_unit(model.time_unit)
    period = statistics.fmean(data.periods)
    if data.time_unit:
        for unit in DAYS_IN:
            length = conversion_factor(unit, data.time_unit)
            if math.isclose(period, length, rel_tol=_PERIOD_TOLERANCE):
                return data.reporting * length, reported_rate_unit(unit)
    return data.reporting * period, tr("reported in each period")


def _finite_effective_r(run: Run) -> Array:
    return np.where(np.isfinite(run.effective_r), run.effective_r, np.nan)


def _parameter_group(frame: Frame, parameter: Quantity) -> SeriesGroup:
    index = frame.model.parameter_index[parameter.name]
    colour = frame.appearance.hue("sky")
    symbol = symbol_of(parameter)
    curve = Series(parameter.name, "", symbol, colour, lambda run: run.parameters[index])
    drivers = (each for each in frame.scenario.drivers if each.parameter == parameter.name)
    remarks = [tr_model(parameter.unit), *(driver_phrase(frame.model, each) for each in drivers)]
    return SeriesGroup(
        title_of(parameter),
        tr_model(parameter.unit),
        (curve,),
        weight=_PARAMETER_WEIGHT,
        is_parameter=True,
        remark=join_list(filter(None, remarks)),
    )
