"""Reading a model file's parameters, definitions and states, which may refer to one another."""

import math
from collections.abc import Collection, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

from malaria_desktop.files.toml.table import Table
from malaria_desktop.model.errors import NameKind
from malaria_desktop.model.expression import TIME, Expression, evaluate, names_in
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import COUNTER, TOTAL, Quantity, State
from malaria_desktop.model.subscripts import with_implied_subscript

ROLES = ("susceptible", "exposed", "infectious", "recovered", TOTAL, COUNTER)

# Without a `range`, a parameter's slider reaches this many times its value, and a state's slider
# this many times the largest starting value.
_PARAMETER_RANGE_FACTOR = 4
_STATE_RANGE_FACTOR = 2
# The keys that parameters and states have in common.
_TEXT_KEYS = ("label", "symbol", "unit", "meaning")
_DESCRIPTION_KEYS = (*_TEXT_KEYS, "range")


def read_parameters(
    section: Table, names: Collection[str]
) -> tuple[tuple[Quantity, ...], dict[str, Expression]]:
    """The parameters that have a value of their own, and the formulas of the derived ones."""
    parameters = []
    derived = {}
    for name in section:
        table = section.table(name, shorthand_for="value")
        table.check_keys("value", "min", "max", "positive", *_DESCRIPTION_KEYS)
        if not table.has_variables("value", names):
            parameters.append(_parameter(name, table, names, set(section)))
            continue
        derived[name] = table.formula("value", names)
        if others := sorted(names_in(derived[name]) - set(section)):
            message = Message(
                "uses {name}, which is not a parameter; move it to [definitions].", name=others[0]
            )
            raise section.error(name, message)
    return tuple(parameters), derived


def read_definitions(
    file: Table, derived: Mapping[str, Expression], names: Collection[str]
) -> dict[str, Expression]:
    """The derived parameters and the definitions, each after those that it uses."""
    section = file.table("definitions")
    definitions = {name: section.formula(name, names, delays=True) for name in section}
    return _in_order_of_use(file, {**derived, **definitions})


def read_states(
    file: Table,
    parameters: tuple[Quantity, ...],
    definitions: Mapping[str, Expression],
    names: Collection[str],
) -> tuple[tuple[State, ...], dict[str, Expression]]:
    """The states, and the model's `start_formulas`."""
    section = file.table("states")
    tables = {name: section.table(name, shorthand_for="initial") for name in section}
    values = {parameter.name: parameter.default for parameter in parameters} | {TIME: 0.0}
    formulas = {}
    for name, table in tables.items():
        table.check_keys(
            "initial", "population", "infected", "role", "max", "positive", *_DESCRIPTION_KEYS
        )
        if table.has_variables("initial", names):
            formulas[name] = table.formula("initial", names)
        else:
            values[name] = table.number("initial")
    needed = dict(formulas)
    used = set[str]().union(*map(names_in, formulas.values()))
    for name in reversed(list(definitions)):
        if name in used:
            needed[name] = definitions[name]
            used |= names_in(definitions[name])
    ordered = _in_order_of_use(file, needed)
    for name, formula in ordered.items():
        values[name] = evaluate(formula, values)
    largest = max(values[name] for name in tables)
    default_range = (0.0, _STATE_RANGE_FACTOR * largest if largest > 1 else 1.0)
    states = (
        State(
            **_quantity_fields(name, table, names, values[name], default_range),
            positive=table.flag("positive"),
            population=table.text("population", ""),
            infected=table.flag("infected"),
            role=table.choice("role", NameKind.ROLE, ROLES, ""),
            ceiling=table.formula("max", names) if "max" in table else None,
            ceiling_text=table.as_written("max"),
            initial_formula=formulas.get(name),
            initial_text=table.as_written("initial") if name in formulas else "",
        )
        for name, table in tables.items()
    )
    return tuple(states), ordered


def _in_order_of_use(file: Table, formulas: Mapping[str, Expression]) -> dict[str, Expression]:
    """`formulas`, ordered so that each comes after those that it uses."""
    uses = {name: sorted(names_in(formula) & formulas.keys()) for name, formula in formulas.items()}
    try:
        return {name: formulas[name] for name in TopologicalSorter(uses).static_order()}
    except CycleError as error:
        cycle = error.args[1]
        message = Message(
            "depends on itself ({circle}); break the circle.", circle=" → ".join(cycle)
        )
        sections = map(file.table, ("parameters", "states", "definitions"))
        section = next(each for each in sections if cycle[0] in each)
        raise section.error(cycle[0], message) from None


def _quantity_fields(
    name: str,
    table: Table,
    names: Collection[str],
    default: float,
    default_range: tuple[float, float],
) -> dict[str, Any]:
    """The arguments of Quantity that a parameter and a state read in the same way."""
    low, high = table.span("range") if "range" in table else default_range
    texts = {key: table.text(key, "") for key in _TEXT_KEYS}
    if not texts["symbol"] and (implied := with_implied_subscript(name, names)) != name:
        texts["symbol"] = implied
    return {"name": name, "default": default, "low": low, "high": high, **texts}


def _parameter(name: str, table: Table, names: Collection[str], parameters: set[str]) -> Quantity:
    value = table.number("value")
    ceiling = table.formula("max", parameters) if table.has_variables("max", names) else None
    maximum = math.inf if ceiling else table.number("max", math.inf)
    extent = _PARAMETER_RANGE_FACTOR * abs(value) or 1.0
    default_range = (-extent if value < 0 else 0.0, min(extent, maximum))
    fields = _quantity_fields(name, table, names, value, default_range)
    may_be_negative = min(value, fields["low"]) < 0
    minimum = table.number("min", -math.inf if may_be_negative else 0.0)
    return Quantity(
        **fields,
        minimum=minimum,
        maximum=maximum,
        positive=table.flag("positive"),
        ceiling=ceiling,
        ceiling_text=table.as_written("max") if ceiling else "",
    )
