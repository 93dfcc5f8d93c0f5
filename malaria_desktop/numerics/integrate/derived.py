"""Series that follow from the states: prevalence, new infections, totals and a model's outputs."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from malaria_desktop.model.expression import Apply, Expression, Name, evaluate, total
from malaria_desktop.model.messages import Message, ModelText, Rounded
from malaria_desktop.model.model import Model, Population
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.codegen import ArrayFunction, array_function

# The kinds of derived series.
PREVALENCE = "prevalence"
NEW_INFECTIONS = "new_infections"
CUMULATIVE = "cumulative_infections"
TOTAL = "total"
OUTPUT = "output"
EFFECTIVE_R = "effective_r"

SHARE_UNIT = "share"
"""The unit by which a model file marks an output that runs from 0 to 1."""

# A host population has collapsed once it is below both this share of its first size and one member.
_COLLAPSED_SHARE = 1e-4
# The share by which a state may pass its ceiling as numerical error: at equilibrium, and in a run.
_EQUILIBRIUM_CEILING_TOLERANCE = 1e-9
_RUN_CEILING_TOLERANCE = 1e-7
# An absolute allowance as well, for a ceiling that has shrunk to zero.
_NEGLIGIBLE_EXCESS = 1e-200
_CACHED_MODELS = 64


@dataclass(frozen=True)
class DerivedSeries:
    """A quantity that is computed from the states, such as the prevalence.

    `name` heads its CSV column. `formula` is None for cumulative infections, which the solver
    integrates. Only a TOTAL has a `population`, unless it is the total of several.
    """

    kind: str
    name: str
    formula: Expression | None
    population: Population | None = None


@lru_cache(maxsize=_CACHED_MODELS)
def derived_series(model: Model) -> tuple[DerivedSeries, ...]:
    """The built-in series that apply to the model, followed by its own outputs.

    A built-in name gains underscores until it differs from every name that the model declares.
    """
    taken = {*model.quantities, *(output.name for output in model.outputs)}
    series = []

    def add(
        kind: str, name: str, formula: Expression | None, population: Population | None = None
    ) -> None:
        name = _unused_name(name, taken)
        taken.add(name)
        series.append(DerivedSeries(kind, name, formula, population))

    if (prevalence := prevalence_formula(model)) is not None:
        add(PREVALENCE, PREVALENCE, prevalence)
    if any(flow.infection for flow in model.flows):
        add(NEW_INFECTIONS, NEW_INFECTIONS, model.incidence)
        add(CUMULATIVE, CUMULATIVE, None)
    for population in model.populations:
        if population.size is not None:
            name = "_".join([TOTAL, *population.name.lower().split()])
            add(TOTAL, name, population.size, population)
    sizes = [population.size for population in model.populations if population.size]
    if model.populations_inferred and len(model.populations) > 1 and sizes:
        # Tables and saved scenes name the total of a model whose file gives no populations.
        add(TOTAL, TOTAL, total(sizes))
    outputs = [DerivedSeries(OUTPUT, output.name, output.formula) for output in model.outputs]
    return (*series, *outputs)


def effective_r_series(model: Model) -> tuple[DerivedSeries, ...]:
    """The effective reproduction number as a series, or nothing if the model has no infections.

    It is not among `derived_series`, since it has no formula: see Run.effective_r.
    """
    if not (model.has_r0 and model.infected and any(flow.infection for flow in model.flows)):
        return ()
    return (DerivedSeries(EFFECTIVE_R, unused_series_name(model, EFFECTIVE_R), None),)


def unused_series_name(model: Model, name: str) -> str:
    """`name`, with underscores added until no parameter, state or derived series has it."""
    return _unused_name(name, {*model.quantities, *series_names(model)})


def series_names(model: Model) -> list[str]:
    """The names of the states, then those of the derived series."""
    return [*model.state_index, *(series.name for series in derived_series(model))]


def is_share(model: Model, name: str) -> bool:
    """Whether a derived series is the prevalence, or an output whose unit says it is a share."""
    outputs = (output.name for output in model.outputs if output.unit == SHARE_UNIT)
    return name in _prevalence_names(model) or name in outputs


def prevalence_formula(model: Model) -> Expression | None:
    """The share of hosts in any infected state; None without such a state or a host's size."""
    infected: list[Expression] = [
        Name(state.name) for host in model.hosts for state in host.states if state.infected
    ]
    sizes = [host.size for host in model.hosts if host.size is not None]
    if not infected or len(sizes) != len(model.hosts):
        return None
    return Apply("/", (total(infected), total(sizes)))


def prevalence_at(scenario: Scenario, state: tuple[float, ...]) -> float:
    """The prevalence in one state, or NaN if the model has none."""
    formula = prevalence_formula(scenario.model)
    if formula is None:
        return np.nan
    return evaluate(formula, scenario.model.scope(scenario.parameters, state))


def equilibrium_outputs(
    model: Model, states: Array, parameters: Array, times: Any = 0.0
) -> dict[str, Array]:
    """The quantities that describe an equilibrium, by name: any prevalence, then each state.

    `states` is (states, ...). `times` and the rows of `parameters` must broadcast to its rows.
    """
    # Cumulative infections are not among the outputs, so any array can stand in for them.
    values = derived_values(model, times, states, parameters, cumulative=states[0])
    prevalence = {name: values[name] for name in _prevalence_names(model)}
    return prevalence | dict(zip(model.state_index, states, strict=True))


def equilibrium_output_names(model: Model) -> list[str]:
    """The keys of `equilibrium_outputs`: any prevalence, the infected states, then the others.

    The first is thus the best measure of how much disease there is.
    """
    infected_first = sorted(
        model.state_index, key=lambda name: model.state_index[name] not in model.infected
    )
    return _prevalence_names(model) + infected_first


def within_ceilings(
    model: Model, states: Array, parameters: Array, slack: Array | None = None
) -> Array:
    """For each column of `states`, of shape (states, count), whether none is above its ceiling.

    `slack`, of shape (states, 1), is a further amount by which each may be above it.
    """
    capped = [index for index, state in enumerate(model.states) if state.ceiling]
    ceilings = _limit_function(model)(0.0, states, parameters)[: len(capped)]
    if slack is not None:
        ceilings = ceilings + slack[capped]
    over = states[capped] > (1 + _EQUILIBRIUM_CEILING_TOLERANCE) * ceilings
    return np.asarray(~over.any(axis=0))


def derived_values(
    model: Model, times: Any, states: Array, parameters: Array, cumulative: Array
) -> dict[str, Array]:
    """Every derived series by name, for `states` of shape (states, ...).

    `times` and the rows of `parameters` must broadcast to the shape of a row of `states`.
    `cumulative` is passed through as the cumulative infections.
    """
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
        allowed = ceiling * (1 + _RUN_CEILING_TOLERANCE) + _NEGLIGIBLE_EXCESS
        over = states[model.state_index[state.name]] > allowed
        if over.any():
            time = float(times[over.argmax()])
            message = Message(
                "From t = {time}, {name} is more than {limit}: "
                "the model has left its valid region.",
                time=Rounded(time, 3),
                name=state.name,
                limit=state.ceiling_text,
            )
            found.append((time, message))
    for host, size in zip(sized_hosts, limits[len(capped) :], strict=True):
        collapsed = size < min(_COLLAPSED_SHARE * size[0], 1.0)
        if collapsed.any():
            time = float(times[collapsed.argmax()])
            message = Message(
                "By t = {time} hardly any {members} are left: the population is dying out.",
                time=Rounded(time, 3),
                members=ModelText(host.members),
            )
            found.append((time, message))
    return tuple(message for _, message in sorted(found, key=lambda pair: pair[0]))


def _unused_name(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "_"
    return name


def _prevalence_names(model: Model) -> list[str]:
    """The name of the prevalence series in a list, which is empty if the model has none."""
    return [series.name for series in derived_series(model) if series.kind == PREVALENCE]


@lru_cache(maxsize=_CACHED_MODELS)
def _derived_function(model: Model) -> ArrayFunction:
    """A compiled function with a row for each derived series that has a formula."""
    formulas = [series.formula for series in derived_series(model) if series.formula]
    return array_function(model, formulas)


@lru_cache(maxsize=_CACHED_MODELS)
def _limit_function(model: Model) -> ArrayFunction:
    """A compiled function with a row for each ceiling, then for each host population's size."""
    ceilings = [state.ceiling for state in model.states if state.ceiling]
    return array_function(model, ceilings + [host.size for host in model.hosts if host.size])
