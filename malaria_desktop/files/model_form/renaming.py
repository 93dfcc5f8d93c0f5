"""Noticing that a name has been replaced throughout, and passing what it had to the new one."""

import tomllib
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from malaria_desktop.files.model_form.statements import Kind, Statement
from malaria_desktop.files.model_form.toml_text import Data, with_data
from malaria_desktop.model.expression import NAME, TIME, names_in

# The sections whose keys are names of the model, or such a name and a suffix.
_SECTIONS = ("parameters", "states", "definitions", "equations", "formulas")
# Inside an entry: the keys whose values are names or formulas, and those whose own keys are names.
_FORMULA_KEYS = ("value", "initial", "max", "size", "formula", "from", "to", "rate", "parameter")
_KEYED_BY_NAME = ("set", "scale")


def find_renames(before: Sequence[Statement], after: Sequence[Statement]) -> dict[str, str]:
    """The new name for each one that has gone, where just one stands in its place in a formula."""
    gone = _names(before) - _names(after)
    new = _names(after) - _names(before)
    old_places = {name: _places(name, before, gone) for name in sorted(gone)}
    new_places = {name: _places(name, after, new) for name in sorted(new)}
    pairs = [
        (old, name)
        for old in old_places
        for name in new_places
        if old_places[old] & new_places[name]
        # A name that no line gives is a parameter.
        if _kind(old, before) is (_kind(name, after) or Kind.PARAMETER)
    ]
    paired = [name for pair in pairs for name in pair]
    return {old: name for old, name in pairs if paired.count(old) == paired.count(name) == 1}


def renamed(text: str, renames: Mapping[str, str]) -> str:
    """A model file's text with some of its names replaced, except in its prose."""

    def formula(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        return NAME.sub(lambda match: renames.get(match[0], match[0]), value)

    def entry(value: Any) -> Any:
        if isinstance(value, list):
            return [entry(item) for item in value]
        if not isinstance(value, dict):
            return formula(value)
        table = dict(value)
        for key in table.keys() & {*_FORMULA_KEYS, "seasons"}:
            table[key] = entry(table[key])
        for key in table.keys() & _KEYED_BY_NAME:
            table[key] = {formula(name): item for name, item in table[key].items()}
        return table

    data: Data = tomllib.loads(text)
    for section in data.keys() & {*_SECTIONS, "populations", "outputs", "presets", "interventions"}:
        rename_key = formula if section in _SECTIONS else str
        data[section] = {rename_key(key): entry(value) for key, value in data[section].items()}
    for key in data.keys() & {"biting", "rain", "portrait", "flows"}:
        data[key] = entry(data[key])
    quantities = data.get("parameters", {}) | data["states"]
    for name in renames.values():
        # The old symbol would hide the new name.
        if isinstance(quantities.get(name), dict):
            quantities[name].pop("symbol", None)
    return with_data(text, data, ordered=_SECTIONS)


def _names(statements: Sequence[Statement]) -> set[str]:
    used = (name for each in statements for name in (each.name, *names_in(each.formula)))
    return set(used) - {TIME}


def _kind(name: str, statements: Sequence[Statement]) -> Kind | None:
    return next((each.kind for each in statements if each.name == name), None)


def _places(name: str, statements: Sequence[Statement], changed: Collection[str]) -> set[str]:
    """The equations and definitions that hold `name`, with it and the `changed` names blanked."""
    blanks = dict.fromkeys(changed, "?") | {name: "@"}
    lines = (
        NAME.sub(lambda match: blanks.get(match[0], match[0]), f"{each.name}={each.text}")
        for each in statements
        if each.kind in (Kind.EQUATION, Kind.DEFINITION)
    )
    return {"".join(line.split()) for line in lines if "@" in line}
