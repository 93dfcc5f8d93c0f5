"""The controls of a scenario's interventions."""

import math
from dataclasses import replace
from typing import Any

from malaria_desktop.gui.state.control import Control
from malaria_desktop.gui.theme.symbols import plain_name
from malaria_desktop.model.interventions import (
    DRUG_ROUND,
    Measure,
    Override,
    Scaling,
    measure_labels,
)
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model, Quantity
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.time_quantities import time_units

INTERVENTION_GROUPS = ("measures", "scalings")
"""The fields of Scenario that hold interventions."""

# The strength of a new measure, and of a new scaling.
DEFAULT_COVERAGE = 0.8
DEFAULT_FACTOR = 0.5
_FACTOR_UPPER_END = 2.0  # Of the slider.
# The ends of the sliders for a half-life and for the time between rounds, in years.
_SHORTEST_YEARS = 0.05
_LONGEST_YEARS = 10.0


def intervention_controls(scenario: Scenario, group: str, index: int) -> list[Control]:
    """The controls for an intervention's strength, and then for those of its times that apply.

    The intervention is at `index` in the scenario's `group`, which is one of INTERVENTION_GROUPS.
    """
    intervention = getattr(scenario, group)[index]
    model = scenario.model
    unit = time_units(model)
    is_measure = isinstance(intervention, Measure)
    repeats = is_measure and math.isfinite(intervention.every)
    instant = is_measure and intervention.name == DRUG_ROUND and not repeats
    start = Quantity(
        name="start",
        error_name=Message("the start"),
        label=tr("When") if instant else tr("Start"),
        default=intervention.start,
        unit=unit,
    )
    end = Quantity(
        name="end",
        error_name=Message("the end"),
        label=tr("End", "intervention"),
        default=min(intervention.end, scenario.until),
        unit=unit,
    )
    quantities = [_strength_quantity(model, intervention), start, *([] if instant else [end])]
    duration = Quantity(
        name="",
        default=0.0,
        unit=unit,
        low=_SHORTEST_YEARS * model.year,
        high=_LONGEST_YEARS * model.year,
    )
    if is_measure and intervention.wanes:
        meaning = tr("The time in which the coverage falls to a half.")
        label, default = tr("Half-life"), intervention.half_life
        quantities.append(
            replace(duration, name="half_life", label=label, meaning=meaning, default=default)
        )
    if repeats:
        meaning = tr("The time from one round to the next. Each restores the coverage.")
        label, default = tr("Time between rounds"), intervention.every
        quantities.append(
            replace(duration, name="every", label=label, meaning=meaning, default=default)
        )
    return [_control(group, index, quantity) for quantity in quantities]


def intervention_title(model: Model, intervention: Measure | Scaling | Override) -> str:
    if isinstance(intervention, Measure):
        return measure_labels(model)[intervention.name]
    template = tr("{name}, scaled") if isinstance(intervention, Scaling) else tr("{name}, set")
    return template.format(name=plain_name(model.quantities[intervention.parameter]))


def with_intervention_changed(
    scenario: Scenario, group: str, index: int, **fields: float
) -> Scenario:
    """A copy in which some fields of one intervention have new values."""
    interventions = list(getattr(scenario, group))
    interventions[index] = replace(interventions[index], **fields)
    change: dict[str, Any] = {group: tuple(interventions)}
    return replace(scenario, **change)


def _control(group: str, index: int, quantity: Quantity) -> Control:
    """The control for the field of an intervention that has the same name as `quantity`."""
    field = quantity.name

    def read(scenario: Scenario) -> float:
        interventions = getattr(scenario, group)
        # A row may be refreshed after its intervention has been removed or replaced.
        intervention = interventions[index] if index < len(interventions) else None
        value = getattr(intervention, field, quantity.default)
        return scenario.until if math.isinf(value) else value

    def write(scenario: Scenario, value: float) -> Scenario:
        return with_intervention_changed(scenario, group, index, **{field: value})

    upper_end = (lambda scenario: scenario.until) if field in ("start", "end") else None
    key = f"{group} {index + 1} {field}"
    return Control(key, (quantity.label,), quantity, read, write, upper_end)


def _strength_quantity(model: Model, intervention: Measure | Scaling | Override) -> Quantity:
    if isinstance(intervention, Override):
        parameter = model.quantities[intervention.parameter]
        meaning = tr("The value that it has meanwhile.")
        return replace(parameter, name="value", label=tr("Value"), meaning=meaning)
    if isinstance(intervention, Scaling):
        return Quantity(
            name="factor",
            error_name=Message("the factor"),
            label=tr("Factor"),
            default=DEFAULT_FACTOR,
            high=_FACTOR_UPPER_END,
            meaning=tr("What the value is multiplied by."),
        )
    return Quantity(
        name="coverage",
        error_name=Message("the coverage"),
        label=tr("Coverage"),
        default=DEFAULT_COVERAGE,
        maximum=1.0,
        meaning=tr("The share that it reaches."),
    )
