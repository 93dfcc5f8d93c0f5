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

FORMAT = 1
MAX_CHARACTERS = 1_000_000
MAX_STATES = 50
MAX_ENTRIES = 500
ROLES = ("susceptible", "exposed", "infectious", "recovered", "total")
_DESCRIPTION_KEYS = ("label", "symbol", "unit", "meaning", "range")


# Never forgetting keeps a model's identity, by which it is compared, the same for as long as the program runs.
@cache
def parse_model(text: str, identifier: str) -> Model:
    if len(text) > MAX_CHARACTERS:
        raise InputError(Message("is larger than 1 MB, the limit for a model; shorten it."))
    try:
        return _model(Table.parse(text), text, identifier)
    except InputError as error:
        raise with_line(text, error) from None


def _model(file: Table, text: str, identifier: str) -> Model:
    file.check_format(FORMAT)
    file.allow(
        *(
            "format",
            "name",
            "family",
            "order",
            "disease",
            "source",
            "notes",
            "until",
            "time_unit",
            "biting",
        ),
        *(
            "generations",
            "r0_alias",
            "portrait",
            "parameters",
            "states",
            "populations",
            "definitions",
            "flows",
        ),
        *("outputs", "presets", "interventions", "formulas"),
    )
    names = _declared_names(file)
    parameters = tuple(
        _parameter(name, file.table("parameters")) for name in file.table("parameters")
    )
    states = tuple(_state(name, file.table("states"), names) for name in file.table("states"))
    until = file.number("until", 365.0)
    biting = file.choice("biting", Message("parameter"), file.table("parameters"), "") or None
    generations = file.number("generations", 1)
    if generations not in range(1, 11):
        raise file.error("generations", Message("should be a whole number from 1 to 10."))
    model = Model(
        id=identifier,
        text=text,
        reader=parse_model,
        name=file.text("name", identifier),
        family=file.text("family", ""),
        order=file.number("order", math.inf),
        disease=file.text("disease", ""),
        source=file.text("source", ""),
        notes=file.text("notes", "").strip(),
        time_unit=file.text("time_unit", "day"),
        until=until,
        biting=biting,
        generations=int(generations),
        r0_alias=file.text("r0_alias", ""),
        portrait=_portrait(file, states),
        parameters=parameters,
        states=states,
        populations=_populations(file.table("populations"), states, names),
        definitions=_definitions(file.table("definitions"), names),
        flows=tuple(_flow(table, states, names) for table in file.tables("flows", MAX_ENTRIES)),
        outputs=tuple(
            _output(name, file.table("outputs"), names) for name in file.table("outputs")
        ),
        presets=tuple(
            _preset(name, file.table("presets"), until, biting) for name in file.table("presets")
        ),
        interventions={name: _intervention(name, file) for name in file.table("interventions")},
        formulas=_formulas(file, names),
    )
    if not model.flows:
        raise file.error("flows", Message("is missing; add at least one [[flows]] table."))
    for section, quantities in (("parameters", parameters), ("states", states)):
        for quantity in quantities:
            with file.table(section).at(quantity.name):
                quantity.check(quantity.default)
    Scenario.of(model)
    for preset in model.presets:
        with file.table("presets").at(preset.name):
            Scenario.of(model, preset.name)
    return model


def read_season(table: Table, default_parameter: str | None = None) -> Season:
    table.allow("parameter", "amplitude", "period", "peak")
    parameter = table.text("parameter", default_parameter)
    return Season(
        parameter,
        table.number("amplitude"),
        table.number("period", 365.0),
        table.number("peak", 0.0),
    )


def _declared_names(file: Table) -> set[str]:
    """The names that formulas may use."""
    if not 0 < len(file.table("states")) <= MAX_STATES:
        raise file.error(
            "states", Message("should list from 1 to {limit} states.", limit=MAX_STATES)
        )
    names = {TIME}
    for section in (
        "parameters",
        "states",
        "definitions",
        "outputs",
        "presets",
        "interventions",
        "formulas",
    ):
        if len(file.table(section)) > MAX_ENTRIES:
            raise file.error(
                section, Message("has more than {limit} entries; remove some.", limit=MAX_ENTRIES)
            )
    for section in ("parameters", "states", "definitions", "outputs"):
        table = file.table(section)
        for name in table:
            if not expression.NAME.fullmatch(name):
                raise table.error(
                    name,
                    Message("is not a name; use letters, digits and _, starting with a letter."),
                )
            if name in names or name in expression.RESERVED:
                raise table.error(name, Message("is already taken; choose another name."))
            names.add(name)
    return names.difference(file.table("outputs"))


def _description(
    name: str, table: Table, default: float, usual_range: tuple[float, float]
) -> dict[str, Any]:
    low, high = table.span("range") if "range" in table else usual_range
    texts = {key: table.text(key, "") for key in ("label", "symbol", "unit", "meaning")}
    return {"name": name, "default": default, "low": low, "high": high, **texts}


def _parameter(name: str, section: Table) -> Quantity:
    table = section.table(name, shorthand_for="value")
    table.allow("value", "min", "max", "positive", *_DESCRIPTION_KEYS)
    value = table.number("value")
    maximum = table.number("max", math.inf)
    reach = 4 * abs(value) or 1.0
    description = _description(
        name, table, value, (-reach if value < 0 else 0.0, min(reach, maximum))
    )
    minimum = table.number("min", -math.inf if min(value, description["low"]) < 0 else 0.0)
    return Quantity(
        **description, minimum=minimum, maximum=maximum, positive=table.flag("positive")
    )


def _state(name: str, section: Table, names: Collection[str]) -> State:
    table = section.table(name, shorthand_for="initial")
    table.allow("initial", "population", "infected", "role", "max", "positive", *_DESCRIPTION_KEYS)
    initial = table.number("initial")
    largest = max(
        section.table(other, shorthand_for="initial").number("initial") for other in section
    )
    return State(
        **_description(name, table, initial, (0.0, 2 * largest if largest > 1 else 1.0)),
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
    used = list(dict.fromkeys(state.population for state in states))
    section.allow(*used)
    hosts = [name for name in used if section.table(name).flag("host")] or used[:1]
    populations = []
    for name in used:
        table = section.table(name)
        table.allow("size", "shares", "host", "members")
        members = tuple(state for state in states if state.population == name)
        size: Expression | None = None
        if "size" in table:
            size = table.formula("size", names)
        elif table.flag("shares"):
            size = Number(1.0)
        elif not all(state.infected for state in members):
            size = expression.total([Name(state.name) for state in members])
        noun = table.text("members", name.lower())
        populations.append(
            Population(name, noun, members, size, table.flag("shares"), name in hosts)
        )
    return tuple(populations)


def _definitions(section: Table, names: Collection[str]) -> dict[str, Expression]:
    formulas = {name: section.formula(name, names) for name in section}
    needs = {
        name: sorted(expression.names_in(formula) & formulas.keys())
        for name, formula in formulas.items()
    }
    try:
        return {name: formulas[name] for name in TopologicalSorter(needs).static_order()}
    except CycleError as error:
        circle = error.args[1]
        message = Message(
            "depends on itself ({circle}); break the circle.", circle=" → ".join(circle)
        )
        raise section.error(circle[0], message) from None


def _flow(table: Table, states: tuple[State, ...], names: Collection[str]) -> Flow:
    table.allow("from", "to", "rate", "infection")
    known = {state.name: state for state in states}
    source, target = (
        table.choice(key, Message("state"), known, "") or None for key in ("from", "to")
    )
    with error_context(table.place):
        if source == target:
            raise InputError(Message("a flow needs 'from', 'to' or both, and they must differ."))
        infection = table.flag("infection")
        if infection and (target is None or not known[target].infected):
            raise InputError(
                Message("an infection must lead 'to' a state that has infected = true.")
            )
    return Flow(source, target, table.formula("rate", names), infection)


def _output(name: str, section: Table, names: Collection[str]) -> Output:
    table = section.table(name, shorthand_for="formula")
    table.allow("formula", "label", "unit")
    return Output(
        name, table.formula("formula", names), table.text("label", name), table.text("unit", "")
    )


def _intervention(name: str, file: Table) -> Intervention:
    if name == DRUG_ROUND:
        raise file.table("interventions").error(
            name, Message("is already taken; choose another name.")
        )
    table = file.table("interventions").table(name)
    table.allow("label", "effect", "scale")
    factors = table.table("scale")
    factors.allow(*file.table("parameters"))
    if not len(factors):
        raise table.error(
            "scale", Message('is missing; add it as a table such as { a = "1 - coverage" }.')
        )
    formulas = {key: factors.formula(key, [COVERAGE]) for key in factors}
    return Intervention(name, table.text("label", name), table.text("effect", ""), formulas)


def _formulas(file: Table, names: Collection[str]) -> dict[str, Expression]:
    section, states = file.table("formulas"), list(file.table("states"))
    section.allow(
        "R0", *file.table("definitions"), *(name + mark for name in states for mark in "'*°")
    )
    return {key: section.formula(key, {*names, *({"R0"} & set(section))}) for key in section}


def _portrait(file: Table, states: tuple[State, ...]) -> tuple[str, str]:
    names = [state.name for state in states]
    if "portrait" not in file:
        return names[0], names[min(1, len(names) - 1)]
    across, up = file.names("portrait", Message("state"), names, 2)
    return across, up


def _preset(name: str, section: Table, until: float, biting: str | None) -> Preset:
    table = section.table(name)
    table.allow("label", "set", "until", "seasons")
    return Preset(
        name,
        table.text("label", name),
        table.table("set").named_numbers(),
        table.number("until", until),
        tuple(read_season(season, biting) for season in table.tables("seasons", MAX_ENTRIES)),
    )
