"""The symbols and titles of a model's quantities, as they appear on screen."""

import re
from functools import lru_cache

from malaria_desktop.gui.theme.rich_text import (
    RichText,
    Subscript,
    as_plain,
    format_rich,
    join_rich,
)
from malaria_desktop.model.language import tr, tr_model
from malaria_desktop.model.model import Model, Population, Quantity, State
from malaria_desktop.model.names import GREEK, split_name
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.scene import Scene

R0: RichText = ("R", Subscript("0"))


@lru_cache(maxsize=1024)
def typeset(name: str) -> RichText:
    """A name as a symbol: p_b gets a subscript, and Lambda becomes Λ."""
    base, subscript = split_name(name)
    base = GREEK.get(base, base)
    return (base, Subscript(subscript)) if subscript else (base,)


def symbol_of(quantity: Quantity) -> RichText:
    """The quantity's own symbol, or else its name, typeset."""
    return typeset(quantity.symbol or quantity.name)


def with_state_symbols(model: Model, text: str) -> RichText:
    """`text`, with the name of each state that has no label replaced by its symbol."""
    symbols = {state.name: symbol_of(state) for state in model.states if not state.label}
    return join_rich([symbols.get(part, part) for part in re.split(r"(\W+)", text)], "")


def title_of(quantity: Quantity) -> RichText:
    """The label in words, followed by the symbol."""
    return join_rich([tr_model(quantity.label), symbol_of(quantity)], "  ")


def plain_name(quantity: Quantity) -> str:
    """The label, or else the symbol, as a plain string: a menu cannot show a subscript."""
    return tr_model(quantity.label) or as_plain(symbol_of(quantity))


def state_label(model: Model, state: State) -> str:
    """A state in words, such as "Infected people". Empty if the state has no label."""
    members = next(each.members for each in model.populations if state in each.states)
    if not (state.label and members):
        return tr_model(state.label)
    # An adjective may agree with its noun, so the built-in models' pairs are translated whole.
    whole = state.phrase(members)
    if (translated := tr_model(whole)) != whole:
        return translated
    return tr("{label} {members}").format(label=tr_model(state.label), members=tr_model(members))


def rest_label(population: Population) -> str:
    """What to call the members of a population who are in none of its states."""
    return tr_model(population.rest) or tr("The rest")


def level_title(model: Model, name: str) -> RichText:
    """The label and symbol of the state `name`, or "Prevalence" if there is no such state."""
    if name not in model.state_index:
        return (tr("Prevalence"),)
    state = model.states[model.state_index[name]]
    return join_rich([state_label(model, state), symbol_of(state)], "  ")


def start_title(model: Model, name: str) -> RichText:
    """The title of a state's starting value."""
    return format_rich(tr("{state} at the start"), state=level_title(model, name))


def level_axis_title(model: Model, name: str) -> RichText:
    """Like level_title, with the unit."""
    unit = (
        tr_model(model.quantities[name].unit) if name in model.state_index else tr("share infected")
    )
    return with_unit(level_title(model, name), unit)


def with_value(symbol: RichText, value: float) -> RichText:
    """The text "symbol = value"."""
    return (*symbol, f" = {format_number(value)}")


def with_unit(title: RichText, unit: str) -> RichText:
    """The text "title (unit)", or only the title if the unit is empty or is a word of it."""
    if not unit or re.search(rf"(?<!\w){re.escape(unit)}(?!\w)", as_plain(title), re.IGNORECASE):
        return title
    return (*title, f" ({unit})")


def parameter_options(scene: Scene) -> dict[str, RichText]:
    """The title of every parameter by its name, with the biting rate first."""
    model = scene.scenario.model
    ordered = sorted(model.parameters, key=lambda parameter: parameter.name != model.biting)
    return {parameter.name: title_of(parameter) for parameter in ordered}
