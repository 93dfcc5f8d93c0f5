"""Which curves each time plot shows, in which units and colours."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.rich_text import RichText
from malaria_desktop.gui.theme.symbols import level_title, symbol_of, title_of
from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model, Population, Quantity
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.stability import STABLE
from malaria_desktop.numerics.integrate import derived
from malaria_desktop.numerics.integrate.derived import DerivedSeries, derived_series
from malaria_desktop.numerics.run import Run, varying_parameters

# A model in shares has no head count, so its counts are per this many.
NOMINAL_SIZE = 1000
_MAX_PARAMETER_PLOTS = 2


@dataclass(frozen=True)
class Series:
    """`levels` are its values at the equilibria, each with whether that one is stable."""

    name: str
    words: str
    symbol: RichText
    colour: str
    values: Callable[[Run], Array]
    levels: tuple[tuple[float, bool], ...] = ()
    infectious: bool = False


@dataclass(frozen=True)
class Group:
    """The series of one plot. `weight` is its share of the height."""

    heading: RichText
    unit: str
    series: tuple[Series, ...]
    ceiling: float = math.inf
    weight: float = 1.0
    may_log: bool = True

    @property
    def lead(self) -> Series:
        """The one that tells most about the disease."""
        return next((series for series in self.series if series.infectious), self.series[0])


GroupFactory = Callable[[Frame], Group]


def groups_for(frame: Frame) -> dict[str, GroupFactory]:
    """By plot key, from top to bottom."""
    model, display = frame.model, frame.display
    makers: dict[str, GroupFactory] = {}
    for population in model.populations:
        if any(state.name not in display.hidden for state in population.states):
            makers[f"population {population.name}"] = partial(
                _population_group, population=population
            )
    for series in plottable_derived(model):
        if series.name == display.derived:
            makers[f"derived {series.name}"] = partial(_derived_group, series=series)
    # What an intervention does to a parameter is told by its band.
    for name in varying_parameters(frame.scenario.without_interventions())[:_MAX_PARAMETER_PLOTS]:
        makers[f"parameter {name}"] = partial(_parameter_group, parameter=model.quantities[name])
    return makers


@lru_cache(maxsize=32)
def plottable_derived(model: Model) -> tuple[DerivedSeries, ...]:
    """Totals are drawn with their population, and constants beside R0."""
    return tuple(
        series
        for series in derived_series(model)
        if series.kind != derived.TOTAL
        and not (series.formula and model.is_constant(series.formula))
    )


def derived_title(model: Model, series: DerivedSeries) -> tuple[str, str]:
    """Its name in words, and its unit."""
    host = model.hosts[0]
    members = tr(host.members) if len(model.hosts) == 1 else tr("people")
    counted = tr("per person") if host.in_shares else members
    per_time = tr("{amount} per {time_unit}").format(amount=counted, time_unit=tr(model.time_unit))
    titles = {
        derived.PREVALENCE: (
            tr("Prevalence"),
            tr("share of {members} infected").format(members=members),
        ),
        derived.NEW: (tr("New infections"), per_time),
        derived.CUMULATIVE: (tr("Cumulative infections"), counted),
    }
    outputs = {output.name: (tr(output.label), tr(output.unit)) for output in model.outputs}
    return titles.get(series.kind) or outputs[series.name]


def series_titles(model: Model) -> dict[str, RichText]:
    """Every series that can be drawn, and so can have data drawn over it."""
    titles: dict[str, RichText] = {
        series.name: (derived_title(model, series)[0],) for series in plottable_derived(model)
    }
    return titles | {name: level_title(model, name) for name in model.state_index}


def _population_group(frame: Frame, population: Population) -> Group:
    model, display, scenario = frame.model, frame.display, frame.scenario
    total = next(
        (series.name for series in derived_series(model) if series.population is population), None
    )
    shares = display.shares and total is not None
    factor = NOMINAL_SIZE if population.in_shares and not shares else 1

    def values_of(name: str) -> Callable[[Run], Array]:
        def values(run: Run) -> Array:
            own = (
                run.states[model.state_index[name]]
                if name in model.state_index
                else run.series[name]
            )
            if shares and total and not population.in_shares:
                return own / np.where(run.series[total] > 0, run.series[total], np.inf)
            return own * factor if factor > 1 else own

        return values

    def size_at(state: tuple[float, ...]) -> float:
        return (
            evaluate(population.size, model.scope(scenario.parameters, state))
            if population.size
            else math.inf
        )

    analysis = frame.result.analysis
    # Beside the dashes of other runs, those of the levels would only confuse.
    wanted = display.levels and not analysis.seasonal and not frame.result.comparisons
    marked = (analysis.endemic or analysis.equilibria[:1]) if wanted else []
    divisors = [(size_at(point.state) or math.inf) if shares else 1 / factor for point in marked]
    series = [
        Series(
            state.name,
            tr(state.label),
            symbol_of(state),
            frame.appearance.colour_of(model, state),
            values_of(state.name),
            tuple(
                (point.state[model.state_index[state.name]] / divisor, point.stability == STABLE)
                for point, divisor in zip(marked, divisors, strict=True)
            ),
            state.role == "infectious" or (state.infected and not state.role),
        )
        for state in population.states
        if state.name not in display.hidden
    ]
    if display.totals and total and not any(state.role == "total" for state in population.states):
        series.append(Series(total, tr("All"), (), frame.appearance.theme.muted, values_of(total)))
    if shares:
        unit, ceiling = tr("share of the population"), 1.0
    else:
        unit = (
            tr("per {count}").format(count=NOMINAL_SIZE) if population.in_shares else tr("number")
        )
        fixed = population.size is not None and model.is_constant(population.size)
        ceiling = factor * size_at(scenario.start) if fixed else math.inf
    return Group(
        (tr(population.name) or tr("States"),),
        unit if population.size else "",
        tuple(series),
        ceiling,
    )


def _derived_group(frame: Frame, series: DerivedSeries) -> Group:
    words, unit = derived_title(frame.model, series)
    only = Series(
        series.name, "", (), frame.appearance.theme.ink, lambda run: run.series[series.name]
    )
    return Group(
        (words,), unit, (only,), 1.0 if series.kind == derived.PREVALENCE else math.inf, weight=0.8
    )


def _parameter_group(frame: Frame, parameter: Quantity) -> Group:
    index = frame.model.parameter_index[parameter.name]
    only = Series(
        parameter.name,
        "",
        symbol_of(parameter),
        frame.appearance.hue("sky"),
        lambda run: run.parameters[index],
    )
    return Group(title_of(parameter), tr(parameter.unit), (only,), weight=0.5, may_log=False)
