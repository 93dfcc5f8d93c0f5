"""What things are called on screen: p_b with a subscript, Lambda as Λ, and their names in words."""

from functools import lru_cache

from malaria_desktop.gui.theme.rich_text import (
    RichText,
    Subscript,
    as_plain,
    format_rich,
    join_rich,
)
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model, Quantity, State
from malaria_desktop.model.names import GREEK, split_name
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.scene import Scene

R0: RichText = ("R", Subscript("0"))


@lru_cache(maxsize=1024)
def typeset(name: str) -> RichText:
    base, subscript = split_name(name)
    return (GREEK.get(base, base), Subscript(subscript)) if subscript else (GREEK.get(base, base),)


def symbol_of(quantity: Quantity) -> RichText:
    return typeset(quantity.symbol or quantity.name)


def title_of(quantity: Quantity) -> RichText:
    """The label in words, followed by the symbol."""
    return join_rich([tr(quantity.label), symbol_of(quantity)], "  ")


def plain_name(quantity: Quantity) -> str:
    """For a menu, which cannot set a subscript."""
    return tr(quantity.label) or as_plain(symbol_of(quantity))


def state_label(model: Model, state: State) -> str:
    """Such as "Infected people"."""
    members = next(
        population.members for population in model.populations if state in population.states
    )
    return (
        tr("{label} {members}").format(label=tr(state.label), members=tr(members)).strip()
        if state.label
        else ""
    )


def level_title(model: Model, name: str) -> RichText:
    """Of a state, or else of the prevalence."""
    if name not in model.state_index:
        return (tr("Prevalence"),)
    state = model.states[model.state_index[name]]
    return join_rich([state_label(model, state), symbol_of(state)], "  ")


def start_title(model: Model, name: str) -> RichText:
    return format_rich(tr("{state} at the start"), state=level_title(model, name))


def level_axis_title(model: Model, name: str) -> RichText:
    unit = tr(model.quantities[name].unit) if name in model.state_index else tr("share infected")
    return with_unit(level_title(model, name), unit)


def with_value(symbol: RichText, value: float) -> RichText:
    return (*symbol, f" = {format_number(value)}")


def with_unit(title: RichText, unit: str) -> RichText:
    return (*title, f" ({unit})") if unit and unit.lower() not in as_plain(title).lower() else title


def parameter_options(scene: Scene) -> dict[str, RichText]:
    """Every parameter, with the biting rate first."""
    model = scene.scenario.model
    ordered = sorted(model.parameters, key=lambda parameter: parameter.name != model.biting)
    return {parameter.name: title_of(parameter) for parameter in ordered}
