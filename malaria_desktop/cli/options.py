"""The options that choose a scenario, shared by every command that takes a MODEL."""

import argparse
import math
import re
from dataclasses import replace
from pathlib import Path

from malaria_desktop.files.catalogue import built_in, model_ids
from malaria_desktop.files.lesson_reader import open_lesson
from malaria_desktop.model.errors import InputError, error_context
from malaria_desktop.model.forcing import Scaling, Season
from malaria_desktop.model.language import tr
from malaria_desktop.model.lesson import Step
from malaria_desktop.model.messages import Message
from malaria_desktop.model.number_input import parse_number
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Scene

_SET, _SEASON, _SCALE = "NAME=VALUE", "NAME=AMPLITUDE[,PERIOD[,PEAK]]", "NAME=FACTOR@START[:END]"


def add_scenario_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "model", metavar="MODEL", help=tr("a model's id, a model file or a scenario file")
    )
    parser.add_argument(
        "--lesson-step", metavar="N", type=int, default=1, help=tr("which step of a lesson to use")
    )
    parser.add_argument(
        "--preset", metavar="NAME", help=tr("start from one of the model's presets")
    )
    for flag, shape, explanation in (
        ("--set", _SET, tr("set a parameter or a starting value")),
        ("--season", _SEASON, tr("let a parameter vary with the seasons")),
        ("--scale", _SCALE, tr("multiply a parameter during a time")),
    ):
        parser.add_argument(flag, metavar=shape, action="append", default=[], help=explanation)


def scene_from(options: argparse.Namespace) -> Scene:
    scene = _scene(options.model, options.lesson_step)
    if options.preset is not None:
        with error_context("--preset"):
            scene = scene.with_preset(options.preset)
    return replace(scene, scenario=_changed(scene.scenario, options))


def _changed(scenario: Scenario, options: argparse.Namespace) -> Scenario:
    values = {}
    for text in options.set:
        with error_context(f"--set {text}"):
            name, value = fields_of(r"([^=]+)=(.+)", text, _SET)
            values[name] = parse_number(value)
    # All at once, so that a population and its infected may be given in either order.
    with error_context("--set"):
        scenario = scenario.with_values(values)
    if getattr(options, "until", None) is not None:
        with error_context("--until"):
            scenario = replace(scenario, until=parse_number(options.until))
    for text in options.season:
        with error_context(f"--season {text}"):
            name, *numbers = fields_of(r"([^=]+)=([^,]+)(?:,([^,]+)(?:,([^,]+))?)?", text, _SEASON)
            scenario = scenario.with_season(
                Season(name, *(parse_number(number) for number in numbers if number))
            )
    for text in options.scale:
        with error_context(f"--scale {text}"):
            name, factor, start, end = fields_of(r"([^=]+)=([^@]+)@([^:]+)(?::(.+))?", text, _SCALE)
            scaling = Scaling(
                name,
                parse_number(factor),
                parse_number(start),
                parse_number(end) if end else math.inf,
            )
            scenario = replace(scenario, scalings=(*scenario.scalings, scaling))
    return scenario


def _scene(name: str, number: int) -> Scene:
    path = Path(name)
    if name in model_ids() or not (
        path.suffix or len(path.parts) > 1 or name in map(str, Path().glob("*"))
    ):
        steps: tuple[Step, ...] = (Step(Scene.of(built_in(name))),)
    else:
        steps = open_lesson(path).steps
    if not 1 <= number <= len(steps):
        raise InputError(Message("--lesson-step: should be from 1 to {count}.", count=len(steps)))
    return steps[number - 1].scene


def fields_of(pattern: str, text: str, shape: str) -> list[str]:
    match = re.fullmatch(pattern, text)
    if match is None:
        raise InputError(Message("write it as {shape}.", shape=shape))
    return [field.strip() for field in match.groups("")]
