"""The numbers that the user can set, described apart from the widgets that edit them."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from malaria_desktop.gui.theme.rich_text import RichText, as_plain, format_rich
from malaria_desktop.gui.theme.symbols import level_title, plain_name, start_title, title_of
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.forcing import Scaling, Season
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model, Quantity, State
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.scenario import DRUG_ROUND, Measure, Scenario, measure_labels
from malaria_desktop.model.scene import Scene
from malaria_desktop.model.time_quantities import run_length, season_quantities, time_units

# Control keys that no parameter can have, since they hold a space.
RUN_LENGTH = "run length"
SEASON_KEYS = {"season amplitude": "amplitude", "season period": "period", "season peak": "peak"}
"""The field of Season that each of the season's controls edits, by control key."""

INTERVENTION_GROUPS = ("measures", "scalings")
"""The fields of Scenario that hold interventions."""

# The strength of a new measure, and of a new scaling.
DEFAULT_COVERAGE = 0.8
DEFAULT_FACTOR = 0.5
_FACTOR_UPPER_END = 2.0  # Of the slider.


@dataclass(frozen=True)
class Control:
    """One number that the user can set, and the functions that read and write it in a scenario."""

    key: str
    """Identifies the control, in Scene.talk among other places."""
    title: RichText
    quantity: Quantity
    """Gives the unit, the meaning and the slider's range."""
    read: Callable[[Scenario], float]
    write: Callable[[Scenario, float], Scenario]
    """Returns a copy with the new value, or raises InputError."""
    upper_end: Callable[[Scenario], float] | None = None
    """Gives the slider's upper end, where that depends on other values."""

    def value_text(self, scenario: Scenario) -> RichText:
        """Its title, its value and its unit."""
        unit = tr(self.quantity.unit)
        return format_rich(
            tr("{name} = {value} {unit}"),
            name=self.title,
            value=format_number(self.read(scenario)),
            # Straight after a number, "1/day" would read as more of its digits.
            unit=unit[1:] if unit.startswith("1/") else unit,
        )

    def reset_value(self, scene: Scene) -> float:
        """The preset's value or, for a starting value that follows a formula, the formula's now."""
        scenario = scene.scenario
        baseline = scene.baseline
        if self.key in scenario.model.start_formulas and self.key not in baseline.fixed_starts:
            # The formula's value may be out of range; a reset then tries the preset's.
            with suppress(InputError):
                fixed = scenario.fixed_starts - {self.key}
                return self.read(replace(scenario, fixed_starts=fixed))
        return self.read(baseline)


def controls_of(model: Model) -> dict[str, Control]:
    """The controls for a model's parameters, starting values, run length and season, by key."""
    controls = [_value_control(model, quantity) for quantity in model.quantities.values()]
    controls.append(_run_length_control(model))
    if model.parameters:
        controls += map(_season_control, SEASON_KEYS, season_quantities(model))
    return {control.key: control for control in controls}


def intervention_controls(scenario: Scenario, group: str, index: int) -> list[Control]:
    """The controls for an intervention's strength, its start and, unless it is instant, its end.

    The intervention is at `index` in the scenario's `group`, which is one of INTERVENTION_GROUPS.
    """
    intervention = getattr(scenario, group)[index]
    unit = time_units(scenario.model)
    instant = group == "measures" and intervention.name == DRUG_ROUND
    strength = _coverage_quantity() if group == "measures" else _factor_quantity()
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
        label=tr("End"),
        default=min(intervention.end, scenario.until),
        unit=unit,
    )
    quantities = [strength, start] if instant else [strength, start, end]
    return [_intervention_control(group, index, quantity) for quantity in quantities]


def intervention_title(model: Model, intervention: Measure | Scaling) -> str:
    if isinstance(intervention, Measure):
        return measure_labels(model)[intervention.name]
    return tr("{name}, scaled").format(name=plain_name(model.quantities[intervention.parameter]))


def presentation_controls(scenario: Scenario) -> dict[str, Control]:
    """Every control that can be shown in a talk, each titled so that it can stand alone."""
    model = scenario.model
    controls = controls_of(model)
    for key in controls.keys() & SEASON_KEYS:
        season_title = tr("Season: {name}").format(name=as_plain(controls[key].title).lower())
        controls[key] = replace(controls[key], title=(season_title,))
    for name in model.state_index:
        controls[name] = replace(controls[name], title=start_title(model, name))
    for group in INTERVENTION_GROUPS:
        for index, intervention in enumerate(getattr(scenario, group)):
            strength = intervention_controls(scenario, group, index)[0]
            title = format_rich(
                tr("{action}: {part}"),
                action=intervention_title(model, intervention),
                part=strength.quantity.label.lower(),
            )
            controls[strength.key] = replace(strength, title=title)
    return controls


def presentation_keys(scene: Scene) -> tuple[str, ...]:
    """The keys of the controls that are shown in a talk.

    Until the lecturer chooses, they are the first season's parameter (by default the biting rate),
    the season's amplitude if there is a season, and the coverage of the first measure if any.
    """
    scenario = scene.scenario
    if scene.talk is not None:
        return scene.talk
    keys = [scenario.first_season.parameter] if scenario.parameters else [RUN_LENGTH]
    if scenario.seasons:
        keys.append("season amplitude")
    if scenario.measures:
        keys.append("measures 1 coverage")
    return tuple(keys)


def presentation_values(scene: Scene) -> list[RichText]:
    """The value of each control that is shown in a talk, as text."""
    controls = presentation_controls(scene.scenario)
    keys = (key for key in presentation_keys(scene) if key in controls)
    return [controls[key].value_text(scene.scenario) for key in keys]


def with_first_season(scenario: Scenario, season: Season) -> Scenario:
    """A copy in which `season` replaces the first season, and any other on the same parameter.

    If that leaves only the default flat season, the copy has no seasons at all.
    """
    others = (other for other in scenario.seasons[1:] if other.parameter != season.parameter)
    edited = replace(scenario, seasons=(season, *others))
    without_seasons = replace(scenario, seasons=())
    return without_seasons if edited.seasons == (without_seasons.first_season,) else edited


def _value_control(model: Model, quantity: Quantity) -> Control:
    """The control for a parameter, or for a state's starting value."""
    name = quantity.name
    control = Control(
        name,
        level_title(model, name) if isinstance(quantity, State) else title_of(quantity),
        quantity,
        read=lambda scenario: scenario.values[name],
        write=lambda scenario, value: scenario.with_values({name: value}),
    )
    ceiling = quantity.ceiling if isinstance(quantity, State) else None
    if not ceiling:
        return control

    def upper_end(scenario: Scenario) -> float:
        return evaluate(ceiling, model.scope(scenario.parameters, scenario.start))

    return replace(control, upper_end=upper_end)


def _run_length_control(model: Model) -> Control:
    quantity = run_length(model)
    return Control(
        RUN_LENGTH,
        (quantity.label,),
        quantity,
        read=lambda scenario: scenario.until,
        write=lambda scenario, value: replace(scenario, until=value),
    )


def _season_control(key: str, quantity: Quantity) -> Control:
    field = SEASON_KEYS[key]

    def read(scenario: Scenario) -> float:
        return getattr(scenario.first_season, field)

    def write(scenario: Scenario, value: float) -> Scenario:
        change: dict[str, Any] = {field: value}
        return with_first_season(scenario, replace(scenario.first_season, **change))

    return Control(key, (tr(quantity.label),), quantity, read, write)


def _intervention_control(group: str, index: int, quantity: Quantity) -> Control:
    """The control for the field of an intervention that has the same name as `quantity`."""
    field = quantity.name

    def read(scenario: Scenario) -> float:
        interventions = getattr(scenario, group)
        # A row may be refreshed after its intervention has been removed.
        exists = index < len(interventions)
        value = getattr(interventions[index], field) if exists else quantity.default
        return scenario.until if math.isinf(value) else value

    def write(scenario: Scenario, value: float) -> Scenario:
        interventions = list(getattr(scenario, group))
        interventions[index] = replace(interventions[index], **{field: value})
        change: dict[str, Any] = {group: tuple(interventions)}
        return replace(scenario, **change)

    key = f"{group} {index + 1} {field}"
    # Only the start and the end have a unit. Their sliders span the run.
    upper_end = (lambda scenario: scenario.until) if quantity.unit else None
    return Control(key, (quantity.label,), quantity, read, write, upper_end)


def _coverage_quantity() -> Quantity:
    return Quantity(
        name="coverage",
        error_name=Message("the coverage"),
        label=tr("Coverage"),
        default=DEFAULT_COVERAGE,
        maximum=1.0,
        meaning=tr("The share that it reaches."),
    )


def _factor_quantity() -> Quantity:
    return Quantity(
        name="factor",
        error_name=Message("the factor"),
        label=tr("Factor"),
        default=DEFAULT_FACTOR,
        high=_FACTOR_UPPER_END,
        meaning=tr("What the value is multiplied by."),
    )
