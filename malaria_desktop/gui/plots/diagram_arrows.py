"""What each arrow of the compartment diagram stands for: its flows, its label and its causes."""

from dataclasses import dataclass
from functools import lru_cache

from malaria_desktop.gui.theme.rich_text import RichText, format_rich, join_rich
from malaria_desktop.gui.theme.symbols import symbol_of, typeset
from malaria_desktop.model.expression import (
    Apply,
    Expression,
    Name,
    delay_calls,
    evaluate,
    names_in,
    total,
)
from malaria_desktop.model.language import Language, current_language, tr
from malaria_desktop.model.model import Flow, Model, State
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.subscripts import with_implied_subscript

# An arrow's label names at most this many parameters.
_MAX_LABEL_SYMBOLS = 2
# A state causes an infection flow if this much of it raises the rate.
_TRIAL_INFECTED = 1e-3


@dataclass(frozen=True)
class Arrow:
    """All the flows that have the same two ends, which would otherwise hide each other."""

    indices: tuple[int, ...]
    """Their positions among the model's flows."""
    flow: Flow
    """Their sum."""
    label: RichText
    carriers: tuple[State, ...]
    """The infected states of other populations that cause it by themselves."""


def arrows_of(model: Model) -> tuple[Arrow, ...]:
    return _cached_arrows(model, current_language())


@lru_cache(maxsize=16)
def _cached_arrows(model: Model, _language: Language) -> tuple[Arrow, ...]:
    """The arrows. The language is in the cache's key because their labels depend on it."""
    model = model.as_written
    by_ends: dict[tuple[str | None, str | None], list[int]] = {}
    for index, flow in enumerate(model.flows):
        by_ends.setdefault((flow.source, flow.target), []).append(index)
    arrows = []
    for (source, target), indices in by_ends.items():
        flows = [model.flows[index] for index in indices]
        rate = total([flow.rate for flow in flows])
        merged = Flow(source, target, rate, any(flow.infection for flow in flows))
        carriers = _carriers(model, merged) if merged.infection else ()
        arrows.append(Arrow(tuple(indices), merged, _label(model, rate), carriers))
    return tuple(arrows)


def diagram_symbol(model: Model, name: str) -> RichText:
    """The symbol of a parameter, a state or a definition, as the equations set it."""
    if name in model.quantities:
        return symbol_of(model.quantities[name])
    return typeset(with_implied_subscript(name, {*model.quantities, *model.definitions}))


def _carriers(model: Model, flow: Flow) -> tuple[State, ...]:
    parameters = Scenario.of(model).parameters
    healthy = tuple(0.0 if state.infected else state.default or 1.0 for state in model.states)
    population = model.states[model.state_index[flow.target or ""]].population
    healthy_rate = evaluate(flow.rate, model.scope(parameters, healthy))

    def causes(index: int) -> bool:
        seeded = (*healthy[:index], _TRIAL_INFECTED, *healthy[index + 1 :])
        seeded_rate = evaluate(flow.rate, model.scope(parameters, seeded))
        return seeded_rate > healthy_rate

    others = (index for index in model.infected if model.states[index].population != population)
    return tuple(model.states[index] for index in others if causes(index))


def _label(model: Model, rate: Expression) -> RichText:
    """The symbols of the first few parameters and definitions in a rate, or its delay."""
    calls = delay_calls(rate)
    if calls and isinstance(length := calls[0].arguments[1], Name):
        return format_rich(tr("after {time}"), time=diagram_symbol(model, length.name))
    names = _rate_inputs(model, rate)
    shown = names[:_MAX_LABEL_SYMBOLS]
    symbols = [diagram_symbol(model, name) for name in shown]
    joined = join_rich(symbols, " + ") if _are_added(rate, set(shown)) else join_rich(symbols)
    return join_rich([joined, "…" if names != shown else ""])


def _rate_inputs(model: Model, rate: Expression) -> list[str]:
    """The parameters and definitions that a rate names, with the biting rate first.

    Definitions that depend on no parameter, such as a sum of states, are left out. So are divisors
    and the inputs of conditions, unless there is nothing else.
    """
    candidates = [
        name
        for name in (*model.parameter_index, *model.definitions)
        if name in model.parameter_index
        or not model.inputs_of(model.definitions[name]).isdisjoint(model.parameter_index)
    ]
    inputs = list(filter(_multipliers(rate).__contains__, candidates))
    inputs = inputs or list(filter(names_in(rate).__contains__, candidates))
    return sorted(inputs, key=lambda name: name != model.biting)


def _multipliers(rate: Expression) -> set[str]:
    """The names in `rate`, other than those in a divisor or a condition."""
    if not isinstance(rate, Apply):
        return names_in(rate)
    arguments = {"/": rate.arguments[:1], "if": rate.arguments[1:]}.get(rate.function)
    return set().union(*map(_multipliers, arguments or rate.arguments))


def _are_added(rate: Expression, names: set[str]) -> bool:
    """Whether the smallest part of `rate` that holds all of `names` is a sum."""
    if not isinstance(rate, Apply):
        return False
    for argument in rate.arguments:
        if names <= names_in(argument):
            return _are_added(argument, names)
    return rate.function == "+"
