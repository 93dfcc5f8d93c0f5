"""One number that the user can set, and how it reads from and writes to a scenario."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from malaria_desktop.gui.theme.rich_text import RichText, as_plain, format_rich
from malaria_desktop.gui.theme.symbols import level_title, plain_name, start_title, title_of
from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.forcing import Scaling, Season
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model, Quantity, State
from malaria_desktop.model.scenario import (
    DRUG_ROUND,
    Measure,
    Scenario,
    measure_names,
    run_length,
    season_quantities,
    time_units,
)
from malaria_desktop.model.scene import Scene

# Keys that no parameter can have, since they are not names.
RUN_LENGTH = "run length"
SEASON_KEYS = {"season amplitude": "amplitude", "season period": "period", "season peak": "peak"}


@dataclass(frozen=True)
class Control:
    """`top` gives the slider's upper end, where that depends on other values."""

    key: str
    title: RichText
    quantity: Quantity
    read: Callable[[Scenario], float]
    write: Callable[[Scenario, float], Scenario]
    top: Callable[[Scenario], float] | None = None


def controls_of(model: Model) -> dict[str, Control]:
    controls = [_value_control(model, quantity) for quantity in model.quantities.values()]
    length = run_length(model)
    controls.append(
        Control(
            RUN_LENGTH, (length.label,), length, lambda s: s.until, lambda s, v: replace(s, until=v)
        )
    )
    if model.parameters:
        controls += map(_season_control, SEASON_KEYS, season_quantities(model))
    return {control.key: control for control in controls}


def intervention_controls(scenario: Scenario, group: str, index: int) -> list[Control]:
    """For one entry of the scenario's `group`, which is "measures" or "scalings"."""
    item, unit = getattr(scenario, group)[index], time_units(scenario.model)
    instant = group == "measures" and item.name == DRUG_ROUND
    strength = Quantity(
        name="coverage",
        error_name=Message("the coverage"),
        label=tr("Coverage"),
        default=0.8,
        maximum=1.0,
        meaning=tr("The share that it reaches."),
    )
    if group == "scalings":
        strength = Quantity(
            name="factor",
            error_name=Message("the factor"),
            label=tr("Factor"),
            default=0.5,
            high=2.0,
            meaning=tr("What the value is multiplied by."),
        )
    quantities = {
        "coverage" if group == "measures" else "factor": strength,
        "start": Quantity(
            name="start",
            error_name=Message("the start"),
            label=tr("When") if instant else tr("Start"),
            default=item.start,
            unit=unit,
        ),
        "end": Quantity(
            name="end",
            error_name=Message("the end"),
            label=tr("End"),
            default=min(item.end, scenario.until),
            unit=unit,
        ),
    }
    return [
        _action_control(group, index, part, quantity)
        for part, quantity in list(quantities.items())[: 3 - instant]
    ]


def intervention_title(model: Model, item: Measure | Scaling) -> str:
    if isinstance(item, Measure):
        return measure_names(model)[item.name]
    return tr("{name}, scaled").format(name=plain_name(model.quantities[item.parameter]))


def presentation_controls(scenario: Scenario) -> dict[str, Control]:
    """Every control that can be shown in a talk, each titled so that it can stand alone."""
    controls = controls_of(scenario.model)
    for key in controls.keys() & SEASON_KEYS:
        controls[key] = replace(
            controls[key],
            title=(tr("Season: {name}").format(name=as_plain(controls[key].title).lower()),),
        )
    for name in scenario.model.state_index:
        controls[name] = replace(controls[name], title=start_title(scenario.model, name))
    for group in ("measures", "scalings"):
        for index, item in enumerate(getattr(scenario, group)):
            first = intervention_controls(scenario, group, index)[0]
            title = format_rich(
                tr("{action}: {part}"),
                action=intervention_title(scenario.model, item),
                part=first.quantity.label.lower(),
            )
            controls[first.key] = replace(first, title=title)
    return controls


def presentation_keys(scene: Scene) -> tuple[str, ...]:
    """Until the lecturer chooses: the biting rate, the season if there is one, and the first intervention."""
    scenario = scene.scenario
    if scene.talk is not None:
        return scene.talk
    keys = [scenario.first_season.parameter] if scenario.parameters else [RUN_LENGTH]
    if scenario.seasons:
        keys.append("season amplitude")
    if scenario.measures:
        keys.append("measures 1 coverage")
    return tuple(keys)


def with_first_season(scenario: Scenario, season: Season) -> Scenario:
    others = (other for other in scenario.seasons[1:] if other.parameter != season.parameter)
    edited = replace(scenario, seasons=(season, *others))
    plain = replace(scenario, seasons=())
    return plain if edited.seasons == (plain.first_season,) else edited


def _value_control(model: Model, quantity: Quantity) -> Control:
    name = quantity.name
    title = level_title(model, name) if isinstance(quantity, State) else title_of(quantity)
    ceiling = quantity.ceiling if isinstance(quantity, State) else None
    top = (lambda s: evaluate(ceiling, model.scope(s.parameters, s.start))) if ceiling else None
    return Control(
        name, title, quantity, lambda s: s.values[name], lambda s, v: s.with_values({name: v}), top
    )


def _action_control(group: str, index: int, part: str, quantity: Quantity) -> Control:
    def read(scenario: Scenario) -> float:
        items = getattr(scenario, group)
        value = getattr(items[index], part) if index < len(items) else quantity.default
        return scenario.until if math.isinf(value) else value

    def write(scenario: Scenario, value: float) -> Scenario:
        items = list(getattr(scenario, group))
        items[index] = replace(items[index], **{part: value})
        return replace(scenario, **{group: tuple(items)})  # type: ignore[arg-type]

    top = (lambda s: s.until) if quantity.unit else None
    return Control(f"{group} {index + 1} {part}", (quantity.label,), quantity, read, write, top)


def _season_control(key: str, quantity: Quantity) -> Control:
    field = SEASON_KEYS[key]

    def write(scenario: Scenario, value: float) -> Scenario:
        return with_first_season(scenario, replace(scenario.first_season, **{field: value}))  # type: ignore[arg-type]

    return Control(
        key, (tr(quantity.label),), quantity, lambda s: getattr(s.first_season, field), write
    )
