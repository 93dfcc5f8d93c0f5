"""Writing a .malaria file. Every value is written out, so that the file outlives any change to a model's defaults."""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import Array, Item

from malaria_desktop.files.catalogue import is_built_in, model_ids
from malaria_desktop.files.lesson_reader import FORMAT, SWITCHES, read_lesson
from malaria_desktop.files.text import MAX_BYTES, write_bytes
from malaria_desktop.files.toml.table import Table
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.lesson import Lesson, Step
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario

_MAX_LINE = 100
_LONG_SERIES = 100
# Whole numbers below this are written without a point. Larger ones are shorter with an exponent.
_MAX_WHOLE = 1e16


def save_lesson(path: Path, lesson: Lesson) -> None:
    text = lesson_text(lesson)
    data = text.encode("utf-8", "replace")
    if len(data) > MAX_BYTES:
        raise InputError(
            Message(
                "the file would be too large to open again; split the lesson, or leave out its data."
            )
        )
    # A good file is never replaced by one that would not open.
    read_lesson(Table.parse(text))
    write_bytes(path, data)


def lesson_text(lesson: Lesson) -> str:
    names: dict[Model, str] = {}
    for model in dict.fromkeys(step.scene.scenario.model for step in lesson.steps):
        taken = model.id in names.values() or (model.id in model_ids() and not is_built_in(model))
        names[model] = f"{model.id}/{len(names) + 1}" if taken else model.id
    parts = ["# Open this file with Malaria Desktop.\n"]
    parts.append(
        _lines({"format": FORMAT, "title": lesson.title or None, "step_count": len(lesson.steps)})
    )
    # Carried models come first: a file that is cut short then loses steps, which the count above gives away.
    if carried := {
        name: _model_text(model) for model, name in names.items() if not is_built_in(model)
    }:
        parts.append("\n" + tomlkit.dumps({"models": carried}))
    for step in lesson.steps:
        # A step ends with the one key that it cannot do without, for the same reason.
        parts += [
            "\n[[steps]]\n",
            _lines(_step(step)),
            _lines({"model": names[step.scene.scenario.model]}),
        ]
    return "".join(parts)


def _model_text(model: Model) -> Any:
    plain = (
        model.text.replace("\n", "").isprintable()
        and "'''" not in model.text
        and not model.text.endswith("'")
    )
    return tomlkit.string(model.text, literal=True, multiline=True) if plain else model.text


def _step(step: Step) -> dict[str, Any]:
    scene, glide = step.scene, step.glide
    display = {
        key: getattr(scene.display, key)
        for key in (*SWITCHES, "portrait", "derived", "trajectories", "zoom")
    }
    display["hidden"] = sorted(scene.display.hidden)
    return {
        "caption": step.caption or None,
        "question": step.question or None,
        "glide": glide
        and {"parameter": glide.parameter, "from": glide.start, "seconds": glide.seconds},
        "time": step.time,
        "play": step.play or None,
        "preset": scene.preset,
        "view": scene.view,
        **_scenario(scene.scenario),
        "talk": scene.talk,
        "display": display,
        "settings": scene.settings or None,
        "pins": [_scenario(pin) for pin in scene.pins] or None,
        "family": scene.family and asdict(scene.family),
        "ranges": scene.ranges or None,
        "data": scene.data and asdict(scene.data),
    }


def _scenario(scenario: Scenario) -> dict[str, Any]:
    names = scenario.model.parameter_index
    earlier = [
        {
            "end": old.end,
            "set": dict(zip(names, old.parameters, strict=True)),
            "seasons": [*map(asdict, old.seasons)],
        }
        for old in scenario.earlier
    ]
    return {
        "until": scenario.until,
        "set": scenario.values,
        "seasons": [*map(asdict, scenario.seasons)],
        "scale": [*map(asdict, scenario.scalings)] or None,
        "interventions": [*map(asdict, scenario.measures)] or None,
        "earlier": earlier or None,
    }


def _lines(entries: Mapping[str, Any], prefix: tuple[str, ...] = ()) -> str:
    """The entries as TOML, with no table headers, so that they stay in the order given."""
    return "".join(_entry((*prefix, name), value) for name, value in _given(entries).items())


def _entry(path: tuple[str, ...], value: Any) -> str:
    """One line if it fits. Otherwise a table becomes dotted keys, and a list of tables a line each."""
    key = tomlkit.key(path)
    if _is_long_series(value):
        # tomlkit would take seconds, and a JSON array of finite numbers is also TOML.
        return f"{key.as_string()} = {json.dumps(value)}\n"
    if isinstance(value, Mapping) and any(map(_is_long_series, value.values())):
        return _lines(value, path)
    item = _item(value)
    if len(f"{key.as_string()} = {item.as_string()}") >= _MAX_LINE:
        if isinstance(value, Mapping):
            return _lines(value, path)
        if isinstance(item, Array) and isinstance(value[0], Mapping):
            item.multiline(True)
    return tomlkit.document().add(key, item).as_string()


def _is_long_series(value: Any) -> bool:
    return (
        isinstance(value, tuple)
        and len(value) > _LONG_SERIES
        and all(isinstance(each, int | float) for each in value)
    )


def _given(entries: Mapping[str, Any]) -> dict[str, Any]:
    """Without None and infinity, which a file expresses by leaving the key out."""
    return {key: value for key, value in entries.items() if value is not None and value != math.inf}


def _item(value: Any) -> Item:
    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update({key: _item(each) for key, each in _given(value).items()})
        return table
    if isinstance(value, list | tuple):
        array = tomlkit.array()
        array.extend(map(_item, value))
        return array
    if isinstance(value, str):
        # tomlkit writes the escape character in a form that only TOML 1.1 knows.
        return tomlkit.string(value.replace("\x1b", " "))
    if isinstance(value, bool):
        return tomlkit.item(value)
    number = float(value)
    return tomlkit.item(int(number) if number.is_integer() and abs(number) < _MAX_WHOLE else number)
