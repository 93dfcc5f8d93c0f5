"""Reading a model file (docs/model-files.md). Nothing in it is ever executed."""

import math
from collections.abc import Collection
from functools import cache
from graphlib import CycleError, TopologicalSorter
from typing import Any

from malaria_desktop.files.toml.source_lines import with_line
from malaria_desktop.files.toml.table import Table
from malaria_desktop.model import expression
from malaria_desktop.model.errors import InputError, error_context
from malaria_desktop.model.expression import TIME, Expression, Name, Number
from malaria_desktop.model.forcing import Season
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import (
    COVERAGE,
    Flow,
    Intervention,
    Model,
    Output,
    Population,
    Preset,
    Quantity,
    State,
)
from malaria_desktop.model.scenario import DRUG_ROUND, Scenario
from malaria_desktop.model.time_unit import DAY, standard_unit, year_in

FORMAT = 1
MAX_CHARACTERS = 1_000_000
MAX_STATES = 50
# The most entries in any other section, such as parameters or flows.
MAX_ENTRIES = 500
ROLES = ("susceptible", "exposed", "infectious", "recovered", "total")

_MAX_GENERATIONS = 10
_DEFAULT_UNTIL = 365.0
# Without a `range`, a parameter's slider reaches this many times its value, and a state's slider
# this many times the largest starting value.
_PARAMETER_RANGE_FACTOR = 4
_STATE_RANGE_FACTOR = 2

_TOP_LEVEL_KEYS = (
    "format", "name", "family", "order", "disease", "source", "notes", "until", "time_unit",
    "biting", "generations", "r0_alias", "portrait", "parameters", "states", "populations",
    "definitions", "flows", "outputs", "presets", "interventions", "formulas",
)  # fmt: skip
# The sections whose keys share one namespace, and those that may hold at most MAX_ENTRIES.
_NAMING_SECTIONS = ("parameters", "states", "definitions", "outputs")
_LIMITED_SECTIONS = (*_NAMING_SECTIONS, "presets", "interventions", "formulas")
# The keys that parameters and states have in common.
_TEXT_KEYS = ("label", "symbol", "unit", "meaning")
_DESCRIPTION_KEYS = (*_TEXT_KEYS, "range")
# After a state's name in [formulas]: its derivative, its endemic level, its disease-free level.
_FORMULA_SUFFIXES = ("'", "*", "°")


# Models are compared by identity, so the cache has no limit: the same text must give the same
# object for as long as the program runs.
@cache
def parse_model(text: str, identifier: str) -> Model:
    """The model that a TOML text describes, with `identifier` as its id.

    Raises InputError for a mistake, with its key and line where those are known.
    """
    if len(text) > MAX_CHARACTERS:
        raise InputError(Message("is larger than 1 MB, the limit for a model; shorten it."))
    try:
        file = Table.parse(text)
        file.check_format(FORMAT)
        file.check_keys(*_TOP_LEVEL_KEYS)
        _check_section_sizes(file)
        model = _read_model(file, text, identifier)
        _check_model(model, file)
    except InputError as error:
        raise with_line(text, error) from None
    return model


def read_season(table: Table, default_parameter: str | None, year: float) -> Season:
    """A season of a model file or a lesson. Without a default, it must name its parameter."""
    table.check_keys("parameter", "amplitude", "period", "peak")
    return Season(
        parameter=table.text("parameter", default_parameter),
        amplitude=table.number("amplitude"),
        period=table.number("period", year),
        peak=table.number("peak", 0.0),
    )


def _read_model(file: Table, text: str, identifier: str) -> Model:
    names = _declared_names(file)
    parameter_section = file.table("parameters")
    state_section = file.table("states")
    output_section = file.table("outputs")
    preset_section = file.table("presets")
    parameters = tuple(_parameter(name, parameter_section) for name in parameter_section)
    states = tuple(_state(name, state_section, names) for name in state_section)
    until = file.number("until", _DEFAULT_UNTIL)
    unit_word = file.text("time_unit", DAY)
    time_unit = standard_unit(unit_word) or unit_word
    year = year_in(time_unit)
    biting = file.choice("biting", Message("parameter"), parameter_section, "") or None
    generations = _generations(file)
    return Model(
        id=identifier,
        text=text,
        reader=parse_model,
        name=file.text("name", identifier),
        family=file.text("family", ""),
        order=file.number("order", math.inf),
        disease=file.text("disease", ""),
        source=file.text("source", ""),
        notes=file.text("notes", "").strip(),
        time_unit=time_unit,
        until=until,
        biting=biting,
        generations=generations,
        r0_alias=file.text("r0_alias", ""),
        portrait=_portrait(file, states),
        parameters=parameters,
        states=states,
        populations=_populations(file.table("populations"), states, names),
        definitions=_definitions(file.table("definitions"), names),
        flows=tuple(_flow(table, states, names) for table in file.tables("flows", MAX_ENTRIES)),
        outputs=tuple(_output(name, output_section, names) for name in output_section),
        presets=tuple(
            _preset(name, preset_section, until, biting, year) for name in preset_section
        ),
        interventions={name: _intervention(name, file) for name in file.table("interventions")},
        formulas=_formulas(file, names),
    )


def _check_section_sizes(file: Table) -> None:
    if not 0 < len(file.table("states")) <= MAX_STATES:
        message = Message("should list from 1 to {limit} states.", limit=MAX_STATES)
        raise file.error("states", message)
    for section in _LIMITED_SECTIONS:
        if len(file.table(section)) > MAX_ENTRIES:
            message = Message("has more than {limit} entries; remove some.", limit=MAX_ENTRIES)
            raise file.error(section, message)


def _check_model(model: Model, file: Table) -> None:
    """Check that there are flows, and that the defaults and every preset give a valid scenario."""
    if not model.flows:
        raise file.error("flows", Message("is missing; add at least one [[flows]] table."))
    for section, quantities in (("parameters", model.parameters), ("states", model.states)):
        for quantity in quantities:
            with file.table(section).at(quantity.name):
                quantity.check(quantity.default)
    # A scenario checks its values when it is made.
    Scenario.of(model)
    for preset in model.presets:
        with file.table("presets").at(preset.name):
            Scenario.of(model, preset.name)


def _declared_names(file: Table) -> set[str]:
    """The names that formulas may use, after checking that each declared one is legal and new."""
    names = {TIME}
    for section in _NAMING_SECTIONS:
        table = file.table(section)
        for name in table:
            if not expression.NAME.fullmatch(name):
                message = Message(
                    "is not a name; use letters, digits and _, starting with a letter."
                )
                raise table.error(name, message)
            if name in names or name in expression.RESERVED:
                raise table.error(name, Message("is already taken; choose another name."))
            names.add(name)
    return names.difference(file.table("outputs"))


def _generations(file: Table) -> int:
    generations = file.number("generations", 1)
    if generations not in range(1, _MAX_GENERATIONS + 1):
        raise file.error("generations", Message("should be a whole number from 1 to 10."))
    return int(generations)


def _quantity_fields(
    name: str, table: Table, default: float, default_range: tuple[float, float]
) -> dict[str, Any]:
    """The arguments of Quantity that a parameter and a state read in the same way."""
    low, high = table.span("range") if "range" in table else default_range
    texts = {key: table.text(key, "") for key in _TEXT_KEYS}
    return {"name": name, "default": default, "low": low, "high": high, **texts}


def _parameter(name: str, section: Table) -> Quantity:
    table = section.table(name, shorthand_for="value")
    table.check_keys("value", "min", "max", "positive", *_DESCRIPTION_KEYS)
    value = table.number("value")
    maximum = table.number("max", math.inf)
    extent = _PARAMETER_RANGE_FACTOR * abs(value) or 1.0
    default_range = (-extent if value < 0 else 0.0, min(extent, maximum))
    fields = _quantity_fields(name, table, value, default_range)
    may_be_negative = min(value, fields["low"]) < 0
    minimum = table.number("min", -math.inf if may_be_negative else 0.0)
    return Quantity(**fields, minimum=minimum, maximum=maximum, positive=table.flag("positive"))


def _state(name: str, section: Table, names: Collection[str]) -> State:
    table = section.table(name, shorthand_for="initial")
    table.check_keys(
        "initial", "population", "infected", "role", "max", "positive", *_DESCRIPTION_KEYS
    )
    initial = table.number("initial")
    all_states = (section.table(other, shorthand_for="initial") for other in section)
    largest = max(other.number("initial") for other in all_states)
    default_range = (0.0, _STATE_RANGE_FACTOR * largest if largest > 1 else 1.0)
    return State(
        **_quantity_fields(name, table, initial, default_range),
        positive=table.flag("positive"),
        population=table.text("population", ""),
        infected=table.flag("infected"),
        role=table.choice("role", Message("role"), ROLES, ""),
        ceiling=table.formula("max", names) if "max" in table else None,
        ceiling_text=table.as_written("max"),
    )


def _populations(
    section: Table, states: tuple[State, ...], names: Collection[str]
) -> tuple[Population, ...]:
    """The populations that the states name. If none is marked as a host, the first is one."""
    used = list(dict.fromkeys(state.population for state in states))
    section.check_keys(*used)
    hosts = [name for name in used if section.table(name).flag("host")] or used[:1]
    populations = []
    for name in used:
        table = section.table(name)
        table.check_keys("size", "shares", "host", "members")
        own_states = tuple(state for state in states if state.population == name)
        size = _population_size(table, own_states, names)
        members = table.text("members", name.lower())
        in_shares = table.flag("shares")
        populations.append(Population(name, members, own_states, size, in_shares, name in hosts))
    return tuple(populations)


def _population_size(
    table: Table, states: tuple[State, ...], names: Collection[str]
) -> Expression | None:
    """A formula for the size, or None if the model counts only the infected and gives no size."""
    if "size" in table:
        return table.formula("size", names)
    if table.flag("shares"):
        return Number(1.0)
    if all(state.infected for state in states):
        return None
    return expression.total([Name(state.name) for state in states])


def _definitions(section: Table, names: Collection[str]) -> dict[str, Expression]:
    """The definitions, ordered so that each comes after those that it uses."""
    formulas = {name: section.formula(name, names) for name in section}
    dependencies = {
        name: sorted(expression.names_in(formula) & formulas.keys())
        for name, formula in formulas.items()
    }
    try:
        return {name: formulas[name] for name in TopologicalSorter(dependencies).static_order()}
    except CycleError as error:
        cycle = error.args[1]
        message = Message(
            "depends on itself ({circle}); break the circle.", circle=" → ".join(cycle)
        )
        raise section.error(cycle[0], message) from None


def _flow(table: Table, states: tuple[State, ...], names: Collection[str]) -> Flow:
    table.check_keys("from", "to", "rate", "infection")
    by_name = {state.name: state for state in states}
    source = table.choice("from", Message("state"), by_name, "") or None
    target = table.choice("to", Message("state"), by_name, "") or None
    with error_context(table.place):
        if source == target:
            raise InputError(Message("a flow needs 'from', 'to' or both, and they must differ."))
        infection = table.flag("infection")
        if infection and (target is None or not by_name[target].infected):
            message = Message("an infection must lead 'to' a state that has infected = true.")
            raise InputError(message)
    return Flow(source, target, table.formula("rate", names), infection)


def _output(name: str, section: Table, names: Collection[str]) -> Output:
    table = section.table(name, shorthand_for="formula")
    table.check_keys("formula", "label", "unit")
    formula = table.formula("formula", names)
    return Output(name, formula, table.text("label", name), table.text("unit", ""))


def _intervention(name: str, file: Table) -> Intervention:
    section = file.table("interventions")
    if name == DRUG_ROUND:
        raise section.error(name, Message("is already taken; choose another name."))
    table = section.table(name)
    table.check_keys("label", "effect", "scale")
    factors = table.table("scale")
    factors.check_keys(*file.table("parameters"))
    if not factors:
        message = Message('is missing; add it as a table such as { a = "1 - coverage" }.')
        raise table.error("scale", message)
    formulas = {key: factors.formula(key, [COVERAGE]) for key in factors}
    return Intervention(name, table.text("label", name), table.text("effect", ""), formulas)


def _formulas(file: Table, names: Collection[str]) -> dict[str, Expression]:
    """The formulas that are given for display. They may use R0 if it is one of them."""
    section = file.table("formulas")
    state_keys = (name + suffix for name in file.table("states") for suffix in _FORMULA_SUFFIXES)
    section.check_keys("R0", *file.table("definitions"), *state_keys)
    known = {*names, "R0"} if "R0" in section else {*names}
    return {key: section.formula(key, known) for key in section}


def _portrait(file: Table, states: tuple[State, ...]) -> tuple[str, str]:
    """The states on the x and y axes of the phase portrait. By default they are the first two."""
    names = [state.name for state in states]
    if "portrait" not in file:
        return names[0], names[min(1, len(names) - 1)]
    x_state, y_state = file.names("portrait", Message("state"), names, length=2)
    return x_state, y_state


def _preset(name: str, section: Table, until: float, biting: str | None, year: float) -> Preset:
    table = section.table(name)
    table.check_keys("label", "set", "until", "seasons")
    return Preset(
        name,
        table.text("label", name),
        table.table("set").named_numbers(),
        table.number("until", until),
        tuple(read_season(season, biting, year) for season in table.tables("seasons", MAX_ENTRIES)),
    )
