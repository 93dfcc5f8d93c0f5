"""The controls of a scenario's values and seasons, and the choice of those for a talk."""

import math
from dataclasses import replace
from typing import Any

from malaria_desktop.gui.state.control import Control
from malaria_desktop.gui.state.intervention_controls import (
    INTERVENTION_GROUPS,
    intervention_controls,
    intervention_title,
)
from malaria_desktop.gui.theme.rich_text import RichText, as_plain, format_rich
from malaria_desktop.gui.theme.symbols import level_title, start_title, title_of
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.forcing import Season
from malaria_desktop.model.language import tr, uncapitalised
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model, Quantity, State
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Scene
from malaria_desktop.model.time_quantities import (
    lag_quantity,
    run_length,
    season_quantities,
)

# Control keys that no parameter can have, since they hold a space.
RUN_LENGTH = "run length"
SEASON_KEYS = {"season amplitude": "amplitude", "season period": "period", "season peak": "peak"}
"""The field of Season that each of the season's controls edits, by control key."""


_SWING_UPPER_END = 15.0
_SWING_DECIMALS = 10


def controls_of(model: Model) -> dict[str, Control]:
    """The controls for a model's parameters, starting values and run length, by key."""
    controls = [_value_control(model, quantity) for quantity in model.quantities.values()]
    controls.append(_run_length_control(model))
    return {control.key: control for control in controls}


def season_controls(scenario: Scenario) -> list[Control]:
    """The controls for the first season, or none if the model has no parameters."""
    model = scenario.model
    if not model.parameters:
        return []
    amplitude, *others = map(_season_control, SEASON_KEYS, season_quantities(model))
    parameter = model.quantities[scenario.first_season.parameter]
    return [
        _swing_control(amplitude, parameter) if parameter.is_temperature else amplitude,
        *others,
    ]


def lag_control(scenario: Scenario, index: int) -> Control:
    """The control for the lag of the driver at `index`."""
    name = scenario.drivers[index].parameter
    quantity = lag_quantity(scenario.model)

    def read(scenario: Scenario) -> float:
        return next((each.lag for each in scenario.drivers if each.parameter == name), 0.0)

    def write(scenario: Scenario, value: float) -> Scenario:
        return scenario.with_driver(replace(scenario.drivers[index], lag=value))

    return Control(f"drivers {index + 1} lag", (quantity.label,), quantity, read, write)


def control_structure(scenario: Scenario) -> object:
    """A value that changes whenever the scenario needs a different set of controls."""
    model = scenario.model
    return (
        model,
        [(each.name, each.wanes, math.isfinite(each.every)) for each in scenario.measures],
        [(each.parameter, type(each)) for each in scenario.scalings],
        [(each.parameter, each.column.label, each.by_shape) for each in scenario.drivers],
        model.parameters and model.quantities[scenario.first_season.parameter].is_temperature,
    )


def presentation_controls(scenario: Scenario) -> dict[str, Control]:
    """Every control that can be shown in a talk, each titled so that it can stand alone."""
    model = scenario.model
    controls = controls_of(model)
    for control in season_controls(scenario):
        season_title = tr("Season: {name}").format(name=uncapitalised(as_plain(control.title)))
        controls[control.key] = replace(control, title=(season_title,))
    for index, driver in enumerate(scenario.drivers):
        lag = lag_control(scenario, index)
        lag_title = tr("Lag behind {column}").format(column=driver.column.label)
        controls[lag.key] = replace(lag, title=(lag_title,))
    for name in model.state_index:
        controls[name] = replace(controls[name], title=start_title(model, name))
    for group in INTERVENTION_GROUPS:
        for index, intervention in enumerate(getattr(scenario, group)):
            for control in intervention_controls(scenario, group, index):
                if control.quantity.name not in ("start", "end"):
                    title = format_rich(
                        tr("{action}: {part}"),
                        action=intervention_title(model, intervention),
                        part=uncapitalised(control.quantity.label),
                    )
                    controls[control.key] = replace(control, title=title)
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
    if scenario.drivers:
        keys = [each.parameter for each in scenario.drivers[:1] if each.by_shape]
        keys.append("drivers 1 lag")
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
        write=lambda scenario, value: _with_value(scenario, name, value),
    )
    ceiling = quantity.ceiling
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

    return Control(key, (quantity.label,), quantity, read, write)


def _swing_control(control: Control, parameter: Quantity) -> Control:
    """The season's amplitude, as the degrees by which a temperature swings to either side."""

    def mean(scenario: Scenario) -> float:
        return abs(scenario.values[parameter.name])

    def write(scenario: Scenario, value: float) -> Scenario:
        if value > mean(scenario):
            message = Message("the swing must be at most the mean, {mean}.", mean=mean(scenario))
            raise InputError(message)
        return control.write(scenario, value and value / mean(scenario))

    quantity = Quantity(
        name="swing",
        error_name=Message("the swing"),
        label=tr("Swing"),
        meaning=tr("How many degrees the temperature goes above and below its mean."),
        unit=parameter.unit,
        default=0.0,
        high=_SWING_UPPER_END,
    )
    return Control(
        control.key,
        (quantity.label,),
        quantity,
        # Rounded, so that a typed swing reads back as it was typed.
        read=lambda scenario: round(control.read(scenario) * mean(scenario), _SWING_DECIMALS),
        write=write,
    )


def _with_value(scenario: Scenario, name: str, value: float) -> Scenario:
    """A copy with one value changed. A temperature's season keeps its swing in degrees."""
    changed = scenario.with_values({name: value})
    if not (value and scenario.model.quantities[name].is_temperature):
        return changed
    ratio = abs(scenario.values[name] / value)
    seasons = (
        replace(each, amplitude=min(ratio * each.amplitude, 1.0))
        if each.parameter == name
        else each
        for each in scenario.seasons
    )
    return replace(changed, seasons=tuple(seasons))
