"""Writing a .malaria file.

Every value is written out, so that the file outlives any change to a model's defaults.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import Array, Item

from malaria_desktop.files.catalogue import is_built_in, model_ids
from malaria_desktop.files.lesson_reader import DISPLAY_FLAGS, FORMAT, read_lesson
from malaria_desktop.files.text import MAX_BYTES, write_bytes
from malaria_desktop.files.toml.table import Table
from malaria_desktop.model.drivers import Driver
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.lesson import Glide, Lesson, Step
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Regime, Scenario
from malaria_desktop.model.scene import Display

# A table, or a list of tables, is spread over several lines if one would be this long.
_MAX_LINE_LENGTH = 100
# A series of more numbers than this is written without tomlkit, which would take seconds.
_LONG_SERIES = 100
# Whole numbers below this are written without a point. Larger ones are shorter with an exponent.
_MAX_WHOLE = 1e16


def save_lesson(path: Path, lesson: Lesson) -> None:
    """Write the lesson. Raises InputError, and keeps any old file, if it would not open again."""
    text = lesson_text(lesson)
    data = text.encode("utf-8", "replace")
    if len(data) > MAX_BYTES:
        message = Message(
            "the file would be too large to open again; split the lesson, or leave out its data."
        )
        raise InputError(message)
    # A good file is never replaced by one that would not open.
    read_lesson(Table.parse(text))
    write_bytes(path, data)


def lesson_text(lesson: Lesson) -> str:
    """The lesson as TOML, with the text of every model that is not built in.

    The order lets the reader notice a file that is cut short. The models come first, so such a file
    has fewer steps than `step_count`, or its last step lacks `model`, which is required and last.
    """
    keys = _model_keys(lesson)
    head = {
        "format": FORMAT,
        "title": lesson.title or None,
        "aim": lesson.aim or None,
        "minutes": lesson.minutes or None,
        "prerequisites": lesson.prerequisites or None,
        "step_count": len(lesson.steps),
    }
    parts = ["# Open this file with Malaria Desktop.\n", _format_entries(head)]
    embedded = {key: _model_text(model) for model, key in keys.items() if not is_built_in(model)}
    if embedded:
        parts.append("\n" + tomlkit.dumps({"models": embedded}))
    for step in lesson.steps:
        entries = {**_step_entries(step), "model": keys[step.scene.scenario.model]}
        parts.append("\n[[steps]]\n" + _format_entries(entries))
    return "".join(parts)


def _model_keys(lesson: Lesson) -> dict[Model, str]:
    """The key by which steps refer to each model: its id, or "id/number" if another has that id."""
    keys: dict[Model, str] = {}
    for model in dict.fromkeys(step.scene.scenario.model for step in lesson.steps):
        hides_built_in = model.id in model_ids() and not is_built_in(model)
        if hides_built_in or model.id in keys.values():
            keys[model] = f"{model.id}/{len(keys) + 1}"
        else:
            keys[model] = model.id
    return keys


def _model_text(model: Model) -> Item | str:
    """The model's text, as a multi-line literal string if one can hold it, which stays readable."""
    text = model.text
    printable = text.replace("\n", "").isprintable()
    if printable and "'''" not in text and not text.endswith("'"):
        return tomlkit.string(text, literal=True, multiline=True)
    return text


def _step_entries(step: Step) -> dict[str, Any]:
    """The step's keys and values, in the order of the file. A key with None is left out later."""
    scene = step.scene
    return {
        "caption": step.caption or None,
        "question": step.question or None,
        "choices": step.choices or None,
        "answer": step.right_choice + 1 if step.choices else None,
        "notes": step.notes or None,
        "headline": None if step.headline else False,
        "previous": None if step.previous else False,
        "glide": _glide_entries(step.glide) if step.glide else None,
        "time": step.time,
        "play": step.play or None,
        "preset": scene.preset,
        "view": scene.view,
        **_scenario_entries(scene.scenario),
        "talk": scene.talk,
        "display": _display_entries(scene.display),
        "settings": scene.settings or None,
        "pins": [_scenario_entries(pin) for pin in scene.pins] or None,
        "family": asdict(scene.family) if scene.family else None,
        "ranges": scene.ranges or None,
        "data": asdict(scene.data) if scene.data else None,
    }


def _glide_entries(glide: Glide) -> dict[str, Any]:
    return {"parameter": glide.parameter, "from": glide.start, "seconds": glide.seconds}


def _display_entries(display: Display) -> dict[str, Any]:
    keys = (*DISPLAY_FLAGS, "portrait", "derived", "trajectories", "zoom")
    entries = {key: getattr(display, key) for key in keys}
    entries["hidden"] = sorted(display.hidden)
    entries["callouts"] = [asdict(callout) for callout in display.callouts] or None
    return entries


def _scenario_entries(scenario: Scenario) -> dict[str, Any]:
    return {
        "until": scenario.until,
        "set": scenario.values,
        "seasons": [asdict(season) for season in scenario.seasons],
        "scale": [asdict(scaling) for scaling in scenario.scalings] or None,
        "interventions": [asdict(measure) for measure in scenario.measures] or None,
        "earlier": [_regime_entries(regime, scenario.model) for regime in scenario.earlier] or None,
        "drivers": [_driver_entries(driver) for driver in scenario.drivers] or None,
    }


def _driver_entries(driver: Driver) -> dict[str, Any]:
    keys = ("parameter", "by_shape", "lag", "offset")
    return {**{key: getattr(driver, key) for key in keys}, **asdict(driver.column)}


def _regime_entries(regime: Regime, model: Model) -> dict[str, Any]:
    return {
        "end": regime.end,
        "set": dict(zip(model.parameter_index, regime.parameters, strict=True)),
        "seasons": [asdict(season) for season in regime.seasons],
    }


def _format_entries(entries: Mapping[str, Any], prefix: tuple[str, ...] = ()) -> str:
    """The entries as TOML, with no table headers, so that they stay in the order given."""
    written = _without_unset(entries)
    return "".join(_format_entry((*prefix, key), value) for key, value in written.items())


def _format_entry(path: tuple[str, ...], value: Any) -> str:
    """One line if it fits. Otherwise a table becomes dotted keys, and listed tables a line each."""
    key = tomlkit.key(path)
    if _holds_long_series(value):
        if isinstance(value, Mapping):
            return _format_entries(value, path)
        return f"{key.as_string()} = {_inline_text(value)}\n"
    item = _toml_item(value)
    if len(f"{key.as_string()} = {item.as_string()}") >= _MAX_LINE_LENGTH:
        if isinstance(value, Mapping):
            return _format_entries(value, path)
        if isinstance(item, Array) and isinstance(value[0], Mapping):
            item.multiline(True)
    return tomlkit.document().add(key, item).as_string()


def _holds_long_series(value: Any) -> bool:
    if isinstance(value, Mapping | list):
        return any(map(_holds_long_series, value.values() if isinstance(value, Mapping) else value))
    return (
        isinstance(value, tuple)
        and len(value) > _LONG_SERIES
        and all(isinstance(each, int | float) for each in value)
    )


def _inline_text(value: Any) -> str:
    """`value` as TOML on one line, with any long series in it written quickly."""
    if not _holds_long_series(value):
        return _toml_item(value).as_string()
    if isinstance(value, Mapping):
        entries = _without_unset(value).items()
        pairs = (f"{tomlkit.key(key).as_string()} = {_inline_text(each)}" for key, each in entries)
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline_text, value))}]"
    # A JSON array of finite numbers is also TOML.
    return json.dumps(value)


def _without_unset(entries: Mapping[str, Any]) -> dict[str, Any]:
    """The entries without None and infinity, which a file expresses by leaving the key out."""
    return {key: value for key, value in entries.items() if value is not None and value != math.inf}


def _toml_item(value: Any) -> Item:
    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update({key: _toml_item(each) for key, each in _without_unset(value).items()})
        return table
    if isinstance(value, list | tuple):
        array = tomlkit.array()
        array.extend(map(_toml_item, value))
        return array
    if isinstance(value, str):
        # tomlkit writes the escape character in a form that only TOML 1.1 knows.
        return tomlkit.string(value.replace("\x1b", " "))
    if isinstance(value, bool):
        return tomlkit.item(value)
    number = float(value)
    is_whole = number.is_integer() and abs(number) < _MAX_WHOLE
    return tomlkit.item(int(number) if is_whole else number)
