"""Writing a .malaria file. Every value is written out, so that the file outlives any change to a model's defaults."""

import math
import re
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import tomlkit

from malaria_desktop.files.catalogue import is_built_in, model_ids
from malaria_desktop.files.lesson_reader import FORMAT, SWITCHES, read_lesson
from malaria_desktop.files.text import MAX_BYTES, write_bytes
from malaria_desktop.files.toml.table import Table
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.lesson import Lesson, Step
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario

_LINE = 100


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


def _lines(entries: Mapping[str, Any], prefix: str = "") -> str:
    """A key a line. A table that is too long for one becomes dotted keys."""
    lines = []
    for key, value in _given(entries).items():
        name = prefix + _key(key)
        line = f"{name} = {_value(value)}\n"
        if len(line) > _LINE and isinstance(value, Mapping):
            line = _lines(value, name + ".")
        elif (
            len(line) > _LINE and isinstance(value, list | tuple) and isinstance(value[0], Mapping)
        ):
            line = f"{name} = [\n" + "".join(f"  {_value(item)},\n" for item in value) + "]\n"
        lines.append(line)
    return "".join(lines)


def _given(entries: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in entries.items() if value is not None and value != math.inf}


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _value(name)


def _value(value: Any) -> str:
    """tomlkit's containers take seconds over a long series, so it is asked only for text."""
    if isinstance(value, Mapping):
        pairs = ", ".join(f"{_key(key)} = {_value(item)}" for key, item in _given(value).items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, str):
        # tomlkit writes the escape character in a form that only TOML 1.1 knows.
        return tomlkit.string(value.replace("\x1b", " ")).as_string()
    return str(value).lower() if isinstance(value, bool) else repr(float(value)).removesuffix(".0")
