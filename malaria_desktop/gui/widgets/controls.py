"""One number that the user can set, and how it reads from and writes to a scenario."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from malaria_desktop.gui.symbols import Rich, state_words, symbol_of, title_of
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model, Quantity, Season, State
from malaria_desktop.model.scenario import Scenario, run_length, season_quantities

# Keys that no parameter can have, since they are not names.
RUN_LENGTH = "run length"
SEASON_KEYS = {"season amplitude": "amplitude", "season period": "period", "season peak": "peak"}


@dataclass(frozen=True)
class Control:
    key: str
    title: Rich
    quantity: Quantity
    read: Callable[[Scenario], float]
    write: Callable[[Scenario, float], Scenario]


def controls_of(model: Model) -> dict[str, Control]:
    controls = [_value_control(model, quantity) for quantity in model.quantities.values()]
    length = run_length(model)
    controls.append(Control(RUN_LENGTH, (length.label,), length, lambda s: s.until, lambda s, v: replace(s, until=v)))
    if model.parameters:
        controls += map(_season_control, SEASON_KEYS, season_quantities(model))
    return {control.key: control for control in controls}


def season_of(scenario: Scenario) -> Season:
    """The season that the window edits: the first, or else a flat one on the biting rate."""
    model = scenario.model
    return scenario.seasons[0] if scenario.seasons else Season(model.biting or model.parameters[0].name, 0.0)


def with_first_season(scenario: Scenario, season: Season) -> Scenario:
    others = (other for other in scenario.seasons[1:] if other.parameter != season.parameter)
    edited = replace(scenario, seasons=(season, *others))
    plain = replace(scenario, seasons=())
    return plain if edited.seasons == (season_of(plain),) else edited


def _value_control(model: Model, quantity: Quantity) -> Control:
    name, title = quantity.name, title_of(quantity)
    if isinstance(quantity, State) and quantity.label:
        title = (f"{state_words(model, quantity)}  ", *symbol_of(quantity))
    return Control(name, title, quantity, lambda s: s.values[name], lambda s, value: s.with_values({name: value}))


def _season_control(key: str, quantity: Quantity) -> Control:
    field = SEASON_KEYS[key]

    def write(scenario: Scenario, value: float) -> Scenario:
        return with_first_season(scenario, replace(season_of(scenario), **{field: value}))  # type: ignore[arg-type]

    return Control(key, (tr(quantity.label),), quantity, lambda s: getattr(season_of(s), field), write)
