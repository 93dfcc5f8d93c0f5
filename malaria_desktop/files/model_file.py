"""Reading a model file (docs/model-files.md). Nothing in it is ever executed."""

import math
from collections.abc import Collection
from dataclasses import replace
from functools import cache

from malaria_desktop.files.model_quantities import read_definitions, read_parameters, read_states
from malaria_desktop.files.toml.source_lines import with_line
from malaria_desktop.files.toml.table import Table
from malaria_desktop.model import expression
from malaria_desktop.model.errors import InputError, NameKind, error_context, unknown_name_error
from malaria_desktop.model.expression import TIME, Expression
from malaria_desktop.model.forcing import Season
from malaria_desktop.model.inference.complete import PopulationKeys, Stated, complete_model
from malaria_desktop.model.interventions import DRUG_ROUND
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import (
    COVERAGE,
    FORMULA_SUFFIXES,
    Flow,
    Intervention,
    Model,
    Output,
    Preset,
    State,
)
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.time_unit import DAY, standard_unit, year_in

FORMAT = 2
MAX_CHARACTERS = 1_000_000
MAX_STATES = 50
# The most entries in any other section, such as parameters or flows.
MAX_ENTRIES = 500

_MAX_GENERATIONS = 10
_DEFAULT_UNTIL = 365.0

_TOP_LEVEL_KEYS = (
    "format", "name", "family", "order", "disease", "source", "notes", "until", "time_unit",
    "biting", "generations", "r0_alias", "portrait", "parameters", "states", "populations",
    "definitions", "flows", "equations", "outputs", "presets", "interventions", "formulas",
    "teaches", "rain", "plot", "cohort",
)  # fmt: skip
# The sections whose keys share one namespace, and those that may hold at most MAX_ENTRIES.
_NAMING_SECTIONS = ("parameters", "states", "definitions", "outputs")
_LIMITED_SECTIONS = (*_NAMING_SECTIONS, "presets", "interventions", "formulas")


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
        version = file.check_format(FORMAT)
        file.check_keys(*_TOP_LEVEL_KEYS)
        _check_section_sizes(file)
        model = _read_model(file, text, identifier, version)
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


def _read_model(file: Table, text: str, identifier: str, version: int) -> Model:
    names = _declared_names(file)
    output_section = file.table("outputs")
    preset_section = file.table("presets")
    parameters, derived = read_parameters(file.table("parameters"), names)
    definitions = read_definitions(file, derived, names)
    states, start_formulas = read_states(file, parameters, definitions, names)
    until = file.number("until", _DEFAULT_UNTIL)
    unit_word = file.text("time_unit", DAY)
    time_unit = standard_unit(unit_word) or unit_word
    year = year_in(time_unit)
    adjustable = [parameter.name for parameter in parameters]
    biting = file.choice("biting", NameKind.PARAMETER, adjustable, "") or None
    generations = _generations(file)
    draft = Model(
        id=identifier,
        text=text,
        reader=parse_model,
        name=file.text("name", identifier),
        family=file.text("family", ""),
        order=file.number("order", math.inf),
        teaches=file.text("teaches", ""),
        disease=file.text("disease", ""),
        source=file.text("source", ""),
        notes=file.text("notes", "").strip(),
        time_unit=time_unit,
        until=until,
        biting=biting,
        rain=file.choice("rain", NameKind.PARAMETER, adjustable, "") or None,
        plot=file.choice("plot", NameKind.OUTPUT, list(output_section), ""),
        cohort=file.flag("cohort"),
        generations=generations,
        r0_alias=file.text("r0_alias", ""),
        portrait=_portrait(file, states),
        parameters=parameters,
        states=states,
        populations=(),
        definitions=definitions,
        start_formulas=start_formulas,
        equations=_equations(file, names),
        flows=tuple(_flow(table, states, names) for table in file.tables("flows", MAX_ENTRIES)),
        outputs=tuple(_output(name, output_section, names) for name in output_section),
        presets=tuple(
            _preset(name, preset_section, until, biting, year) for name in preset_section
        ),
        interventions={
            name: _intervention(name, file, adjustable) for name in file.table("interventions")
        },
        formulas=_formulas(file, names),
    )
    return complete_model(draft, _stated(file, draft, names, version))


def _check_section_sizes(file: Table) -> None:
    if not 0 < len(file.table("states")) <= MAX_STATES:
        message = Message("should list from 1 to {limit} states.", limit=MAX_STATES)
        raise file.error("states", message)
    for section in _LIMITED_SECTIONS:
        if len(file.table(section)) > MAX_ENTRIES:
            message = Message("has more than {limit} entries; remove some.", limit=MAX_ENTRIES)
            raise file.error(section, message)


def _check_model(model: Model, file: Table) -> None:
    """Check the flows and counters, and that the defaults and presets give valid scenarios."""
    if not model.flows:
        raise file.error("equations", Message("are all 0; give at least one a rate of change."))
    for index in model.counters:
        counter = model.states[index]
        if counter.infected or counter.name in model.rate_inputs:
            message = Message(
                "is a counter, so it may be neither infected nor used in a rate; remove its role."
            )
            raise file.table("states").error(counter.name, message)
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


def _stated(file: Table, draft: Model, names: Collection[str], version: int) -> Stated:
    """The keys that hold against anything that would be inferred."""
    states = file.table("states")
    uninfected = [
        name
        for name in states
        if states.table(name, shorthand_for="initial").optional_flag("infected") is False
    ]
    flows = zip(draft.flows, file.tables("flows"), strict=True)
    not_infections = [flow for flow, table in flows if table.optional_flag("infection") is False]
    populations = _populations(file.table("populations"), draft.states, names)
    if version == 1 and populations and not any(keys.host for keys in populations.values()):
        # Format 1 defines the first population as the host.
        first = next(iter(populations))
        populations[first] = replace(populations[first], host=True)
    return Stated(uninfected, not_infections, populations, "generations" in file)


def _populations(
    section: Table, states: tuple[State, ...], names: Collection[str]
) -> dict[str, PopulationKeys]:
    """The keys of each population that the states name. Empty if the file names none."""
    used = list(dict.fromkeys(state.population for state in states))
    section.check_keys(*used)
    if used == [""] and not section:
        return {}
    populations = {}
    for name in used:
        table = section.table(name)
        table.check_keys("size", "shares", "host", "members", "rest")
        populations[name] = PopulationKeys(
            members=table.text("members") if "members" in table else None,
            rest=table.text("rest", ""),
            size=table.formula("size", names) if "size" in table else None,
            shares=table.optional_flag("shares"),
            host=table.optional_flag("host"),
        )
    return populations


def _equations(file: Table, names: Collection[str]) -> dict[str, Expression]:
    """Each state's derivative, if the file gives equations in place of flows."""
    section = file.table("equations")
    has_flows = bool(file.array("flows"))
    if not section:
        if has_flows:
            return {}
        message = Message("is missing; add at least one [[flows]] table, or else [equations].")
        raise file.error("flows", message)
    if has_flows:
        raise file.error(
            "equations", Message("cannot stand beside [[flows]]; keep one of the two.")
        )
    states = file.table("states")
    for name in section:
        if name not in states:
            raise section.error(name, unknown_name_error(NameKind.STATE, name, states).message)
    for name in states:
        if name not in section:
            message = Message(
                'has none for {name}; add one, or {name} = "0" if it never changes.', name=name
            )
            raise file.error("equations", message)
    return {name: section.formula(name, names, delays=True) for name in states}


def _flow(table: Table, states: tuple[State, ...], names: Collection[str]) -> Flow:
    table.check_keys("from", "to", "rate", "infection")
    by_name = {state.name: state for state in states}
    source = table.choice("from", NameKind.STATE, by_name, "") or None
    target = table.choice("to", NameKind.STATE, by_name, "") or None
    with error_context(table.place):
        if source == target:
            raise InputError(Message("a flow needs 'from', 'to' or both, and they must differ."))
        infection = table.flag("infection")
        if infection and (target is None or not by_name[target].infected):
            message = Message("an infection must lead 'to' a state that has infected = true.")
            raise InputError(message)
    return Flow(source, target, table.formula("rate", names, delays=True), infection)


def _output(name: str, section: Table, names: Collection[str]) -> Output:
    table = section.table(name, shorthand_for="formula")
    table.check_keys("formula", "label", "unit")
    formula = table.formula("formula", names, delays=True)
    return Output(name, formula, table.text("label", name), table.text("unit", ""))


def _intervention(name: str, file: Table, parameters: list[str]) -> Intervention:
    section = file.table("interventions")
    if name == DRUG_ROUND:
        raise section.error(name, Message("is already taken; choose another name."))
    table = section.table(name)
    table.check_keys("label", "effect", "scale", "set")

    def formulas(key: str) -> dict[str, Expression]:
        entries = table.table(key)
        entries.check_keys(*parameters)
        return {parameter: entries.formula(parameter, [COVERAGE]) for parameter in entries}

    factors, values = formulas("scale"), formulas("set")
    if not (factors or values):
        message = Message('is missing; add it as a table such as { a = "1 - coverage" }.')
        raise table.error("scale", message)
    return Intervention(name, table.text("label", name), table.text("effect", ""), factors, values)


def _formulas(file: Table, names: Collection[str]) -> dict[str, Expression]:
    """The formulas that are given for display. They may use R0 if it is one of them."""
    section = file.table("formulas")
    state_keys = (name + suffix for name in file.table("states") for suffix in FORMULA_SUFFIXES)
    section.check_keys("R0", *file.table("definitions"), *state_keys)
    known = {*names, "R0"} if "R0" in section else {*names}
    return {key: section.formula(key, known) for key in section}


def _portrait(file: Table, states: tuple[State, ...]) -> tuple[str, str]:
    """The states on the x and y axes of the phase portrait. By default they are the first two."""
    names = [state.name for state in states]
    if "portrait" not in file:
        return names[0], names[min(1, len(names) - 1)]
    x_state, y_state = file.names("portrait", NameKind.STATE, names, length=2)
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
