"""What things are called on screen: p_b with a subscript, Lambda as Λ, and their names in words."""

from functools import lru_cache

from malaria_desktop.gui.rich_text import Rich, Sub, as_plain
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model, Quantity, State
from malaria_desktop.model.names import GREEK, split_name

R0: Rich = ("R", Sub("0"))


@lru_cache(maxsize=1024)
def typeset(name: str) -> Rich:
    base, subscript = split_name(name)
    return (GREEK.get(base, base), Sub(subscript)) if subscript else (GREEK.get(base, base),)


def symbol_of(quantity: Quantity) -> Rich:
    return typeset(quantity.symbol or quantity.name)


def title_of(quantity: Quantity) -> Rich:
    """The label in words, followed by the symbol."""
    return (f"{tr(quantity.label)}  ", *symbol_of(quantity)) if quantity.label else symbol_of(quantity)


def state_words(model: Model, state: State) -> str:
    """Such as "Infected people"."""
    members = next(population.members for population in model.populations if state in population.states)
    return tr("{label} {members}").format(label=tr(state.label), members=tr(members)).strip() if state.label else ""


def level_title(model: Model, name: str) -> Rich:
    """Of a state, or else of the prevalence."""
    if name not in model.state_index:
        return (tr("Prevalence"),)
    words = state_words(model, state := model.states[model.state_index[name]])
    return (f"{words}  " * bool(words), *symbol_of(state))


def with_unit(title: Rich, quantity: Quantity) -> Rich:
    unit = tr(quantity.unit)
    return (*title, f" ({unit})") if unit and unit.lower() not in as_plain(title).lower() else title
