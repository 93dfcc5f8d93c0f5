"""Keeping the rest of a model file true when its names and default values change."""

from collections.abc import Collection, Iterator
from typing import Any

from malaria_desktop.files.model_form.toml_text import Data
from malaria_desktop.model.expression import NAME
from malaria_desktop.model.language import tr_model
from malaria_desktop.model.messages import Message, ModelText
from malaria_desktop.model.model import FORMULA_SUFFIXES, Model


def drop_references(data: Data, original: Model, parameters: Collection[str]) -> list[Message]:
    """Remove from `data` whatever needs a name of `original` that has gone, and say what.

    `parameters` are the names that still have a value of their own.
    """
    states = data["states"]
    names = {*states, *data.get("parameters", ()), *data.get("definitions", ())}
    gone = {*original.quantities, *original.as_written.definitions} - names
    not_parameters = {name for name in original.parameter_index if name not in parameters}
    not_states = {name for name in original.state_index if name not in states}
    unsettable = {name for name in original.quantities if name not in (*parameters, *states)}
    dropped = [
        *_drop_from_presets(data, unsettable, not_parameters),
        *_drop_interventions(data, not_parameters),
        *_drop_outputs(data, gone),
        *_drop_formulas(data, gone, not_states),
        *_drop_limits(data, gone),
    ]
    if data.get("biting") in not_parameters:
        name = data.pop("biting")
        dropped.append(Message("Seasons no longer act on {name} by default.", name=name))
    if data.get("rain") in not_parameters:
        del data["rain"]
    if data.get("plot") not in data.get("outputs", ()):
        data.pop("plot", None)
    if not_states.intersection(data.get("portrait", ())):
        del data["portrait"]
        dropped.append(Message("The phase portrait now shows the first two states."))
    return dropped


def keep_presets(data: Data, old_values: dict[str, Any], old_until: float | None) -> None:
    """Write the old defaults into each preset that relied on them, so that it stays as it was."""
    for preset in data.get("presets", {}).values():
        if old_values:
            preset["set"] = old_values | preset.get("set", {})
        if old_until is not None:
            preset.setdefault("until", old_until)


def _drop_from_presets(
    data: Data, unsettable: set[str], not_parameters: set[str]
) -> Iterator[Message]:
    affected: dict[str, dict[str, None]] = {}
    for key, preset in data.get("presets", {}).items():
        lost = [name for name in preset.get("set", ()) if name in unsettable]
        for name in lost:
            del preset["set"][name]
        for season in list(preset.get("seasons", ())):
            name = season.get("parameter", data.get("biting"))
            if name in not_parameters:
                preset["seasons"].remove(season)
                lost.append(name)
        for name in lost:
            affected.setdefault(name, {})[preset.get("label", key)] = None
    for name, labels in affected.items():
        yield Message(
            "These presets no longer change {name}: {presets}.",
            name=name,
            presets=", ".join(map(tr_model, labels)),
        )


def _drop_interventions(data: Data, not_parameters: set[str]) -> Iterator[Message]:
    # With only some of its effects, an intervention would not do what its text says.
    for key, intervention in list(data.get("interventions", {}).items()):
        if lost := not_parameters.intersection(
            [*intervention.get("scale", ()), *intervention.get("set", ())]
        ):
            del data["interventions"][key]
            yield Message(
                "The intervention “{label}” is dropped, since it acts on {name}.",
                label=ModelText(intervention.get("label", key)),
                name=min(lost),
            )


def _drop_outputs(data: Data, gone: set[str]) -> Iterator[Message]:
    for key, output in list(data.get("outputs", {}).items()):
        table = output if isinstance(output, dict) else {"formula": output}
        if lost := _used(table["formula"], gone):
            del data["outputs"][key]
            yield Message(
                "The series “{label}” is dropped, since it uses {name}.",
                label=ModelText(table.get("label", key)),
                name=lost,
            )


def _drop_formulas(data: Data, gone: set[str], not_states: set[str]) -> Iterator[Message]:
    formulas = data.get("formulas", {})
    if _used(formulas.get("R0", ""), gone):
        gone = gone | {"R0"}

    def is_lost(key: str) -> bool:
        if key[-1] in FORMULA_SUFFIXES:
            return key[:-1] in not_states
        return key != "R0" and key not in data.get("definitions", ())

    lost = [key for key, formula in formulas.items() if is_lost(key) or _used(formula, gone)]
    for key in lost:
        del formulas[key]
    if lost:
        yield Message("The file's own formulas for {names} are dropped.", names=", ".join(lost))


def _drop_limits(data: Data, gone: set[str]) -> Iterator[Message]:
    """Drop the states' ceilings, the populations' sizes, and the populations with no state."""
    tables = {name: state for name, state in data["states"].items() if isinstance(state, dict)}
    for name, state in tables.items():
        if lost := _used(state.get("max", ""), gone):
            del state["max"]
            yield Message("{state} is no longer limited by {name}.", state=name, name=lost)
    inhabited = {state.get("population", "") for state in tables.values()} | {""}
    for name, population in list(data.get("populations", {}).items()):
        if name not in inhabited:
            del data["populations"][name]
            yield Message("The population “{name}” is dropped, since it has no state.", name=name)
        elif lost := _used(population.get("size", ""), gone):
            del population["size"]
            yield Message(
                "The size of “{population}” no longer follows {name}.", population=name, name=lost
            )


def _used(formula: object, names: set[str]) -> str:
    """The first of `names` in a formula, or "" if it has none."""
    return next((name for name in NAME.findall(str(formula)) if name in names), "")
