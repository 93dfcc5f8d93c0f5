"""Series that follow from the states: prevalence, new infections, totals, and a model's own outputs."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from malaria_desktop.model.expression import Apply, Expression, Name, evaluate, total
from malaria_desktop.model.messages import Message, Rounded
from malaria_desktop.model.model import Model, Population
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.codegen import ArrayFunction, array_function

PREVALENCE, NEW, CUMULATIVE, TOTAL, OUTPUT = (
    "prevalence",
    "new_infections",
    "cumulative_infections",
    "total",
    "output",
)
_COLLAPSED = 1e-4


@dataclass(frozen=True)
class DerivedSeries:
    """`name` heads the CSV column. `formula` is None for cumulative infections, which the solver integrates."""

    kind: str
    name: str
    formula: Expression | None
    population: Population | None = None


@lru_cache(maxsize=64)
def derived_series(model: Model) -> tuple[DerivedSeries, ...]:
    taken = {*model.quantities, *(output.name for output in model.outputs)}
    series = []

    def add(
        kind: str, name: str, formula: Expression | None, population: Population | None = None
    ) -> None:
        while name in taken:
            name += "_"
        taken.add(name)
        series.append(DerivedSeries(kind, name, formula, population))

    if (share := prevalence_formula(model)) is not None:
        add(PREVALENCE, PREVALENCE, share)
    if any(flow.infection for flow in model.flows):
        add(NEW, NEW, model.incidence)
        add(CUMULATIVE, CUMULATIVE, None)
    for population in model.populations:
        if population.size is not None:
            add(
                TOTAL,
                "_".join([TOTAL, *population.name.lower().split()]),
                population.size,
                population,
            )
    return (
        *series,
        *(DerivedSeries(OUTPUT, output.name, output.formula) for output in model.outputs),
    )


def series_names(model: Model) -> list[str]:
    return [*model.state_index, *(series.name for series in derived_series(model))]


def prevalence_formula(model: Model) -> Expression | None:
    """The share of hosts in any infected state."""
    infected: list[Expression] = [
        Name(s.name) for host in model.hosts for s in host.states if s.infected
    ]
    sizes = [host.size for host in model.hosts if host.size is not None]
    return (
        Apply("/", (total(infected), total(sizes)))
        if infected and len(sizes) == len(model.hosts)
        else None
    )


def prevalence_at(scenario: Scenario, state: tuple[float, ...]) -> float:
    formula = prevalence_formula(scenario.model)
    return (
        evaluate(formula, scenario.model.scope(scenario.parameters, state)) if formula else np.nan
    )


def equilibrium_outputs(model: Model, states: Array, parameters: Array) -> dict[str, Array]:
    """What can be asked of states that are at rest: the prevalence first, then each state."""
    values = derived_values(model, 0.0, states, parameters, states[0])
    shares = {
        series.name: values[series.name]
        for series in derived_series(model)
        if series.kind == PREVALENCE
    }
    return shares | dict(zip(model.state_index, states, strict=True))


def equilibrium_output_names(model: Model) -> list[str]:
    """The keys of levels_of, with the one that best tells how much disease there is first."""
    shares = [series.name for series in derived_series(model) if series.kind == PREVALENCE]
    return shares + sorted(
        model.state_index, key=lambda name: model.state_index[name] not in model.infected
    )


def within_ceilings(model: Model, states: Array, parameters: Array) -> Array:
    capped = [index for index, state in enumerate(model.states) if state.ceiling]
    ceilings = _limit_function(model)(0.0, states, parameters)[: len(capped)]
    return np.asarray(~(states[capped] > (1 + 1e-9) * ceilings).any(axis=0))


def derived_values(
    model: Model, times: Any, states: Array, parameters: Array, cumulative: Array
) -> dict[str, Array]:
    computed = iter(_derived_function(model)(times, states, parameters))
    return {
        series.name: next(computed) if series.formula else cumulative
        for series in derived_series(model)
    }


def validity_warnings(
    model: Model, times: Array, states: Array, parameters: Array
) -> tuple[Message, ...]:
    """Warnings, in order of time, that a state passes its ceiling or a host population collapses.

    `states` is (states, samples) and `parameters` is (parameters, samples).
    """
    capped = [state for state in model.states if state.ceiling]
    sized_hosts = [host for host in model.hosts if host.size]
    limits = _limit_function(model)(times, states, parameters)
    found: list[tuple[float, Message]] = []
    for state, ceiling in zip(capped, limits[: len(capped)], strict=True):
        over = states[model.state_index[state.name]] > ceiling * (1 + 1e-7) + 1e-200
        if over.any():
            time = float(times[over.argmax()])
            message = Message(
                "From t = {time}, {name} is more than {limit}: the model has left its valid region.",
                time=Rounded(time, 3),
                name=state.name,
                limit=state.ceiling_text,
            )
            found.append((time, message))
    for host, size in zip(sized_hosts, limits[len(capped) :], strict=True):
        collapsed = size < min(_COLLAPSED * size[0], 1.0)
        if collapsed.any():
            time = float(times[collapsed.argmax()])
            message = Message(
                "By t = {time} hardly any {members} are left: the population is dying out.",
                time=Rounded(time, 3),
                members=Message(host.members),
            )
            found.append((time, message))
    return tuple(message for _, message in sorted(found, key=lambda pair: pair[0]))


@lru_cache(maxsize=64)
def _derived_function(model: Model) -> ArrayFunction:
    return array_function(
        model, [series.formula for series in derived_series(model) if series.formula]
    )


@lru_cache(maxsize=64)
def _limit_function(model: Model) -> ArrayFunction:
    ceilings = [state.ceiling for state in model.states if state.ceiling]
    return array_function(model, ceilings + [host.size for host in model.hosts if host.size])
