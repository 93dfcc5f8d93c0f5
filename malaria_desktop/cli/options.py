"""The options that choose a scenario, shared by every command that takes a MODEL."""

import argparse
import math
import re
from dataclasses import dataclass, replace
from pathlib import Path

from malaria_desktop.files.catalogue import built_in, model_ids
from malaria_desktop.model.errors import InputError, error_context
from malaria_desktop.model.forcing import Scaling, Season
from malaria_desktop.model.language import tr
from malaria_desktop.model.lesson import Step
from malaria_desktop.model.messages import Message
from malaria_desktop.model.number_input import parse_number
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Scene


@dataclass(frozen=True)
class OptionSyntax:
    """The form of an option's value that has several fields, such as NAME=VALUE."""

    usage: str
    """The form as help and errors show it."""
    pattern: str
    """A regular expression with a group for each field."""

    def split(self, text: str) -> list[str]:
        """The fields of `text`, with "" for any left out. Raises InputError on a mismatch."""
        match = re.fullmatch(self.pattern, text)
        if match is None:
            raise InputError(Message("write it as {shape}.", shape=self.usage))
        return [field.strip() for field in match.groups("")]


_SET_SYNTAX = OptionSyntax("NAME=VALUE", r"([^=]+)=(.+)")
_SEASON_SYNTAX = OptionSyntax(
    "NAME=AMPLITUDE[,PERIOD[,PEAK]]", r"([^=]+)=([^,]+)(?:,([^,]+)(?:,([^,]+))?)?"
)
_SCALE_SYNTAX = OptionSyntax("NAME=FACTOR@START[:END]", r"([^=]+)=([^@]+)@([^:]+)(?::(.+))?")


def add_scenario_options(parser: argparse.ArgumentParser) -> None:
    """Add MODEL, and the options that scene_from_options reads."""
    add = parser.add_argument
    add("model", metavar="MODEL", help=tr("a model's id, a model file or a scenario file"))
    add("--lesson-step", metavar="N", type=int, default=1, help=tr("which step of a lesson to use"))
    add("--preset", metavar="NAME", help=tr("start from one of the model's presets"))
    for flag, syntax, explanation in (
        ("--set", _SET_SYNTAX, tr("set a parameter or a starting value")),
        (
            "--season",
            _SEASON_SYNTAX,
            tr("let a parameter vary with the seasons, yearly by default"),
        ),
        ("--scale", _SCALE_SYNTAX, tr("multiply a parameter during a time")),
    ):
        add(flag, metavar=syntax.usage, action="append", default=[], help=explanation)


def scene_from_options(options: argparse.Namespace) -> Scene:
    """The scene that MODEL names, with the preset and then the other options applied."""
    scene = _load_scene(options.model, options.lesson_step)
    if options.preset is not None:
        with error_context("--preset"):
            scene = scene.with_preset(options.preset)
    return replace(scene, scenario=_apply_options(scene.scenario, options))


def _apply_options(scenario: Scenario, options: argparse.Namespace) -> Scenario:
    values = {}
    for text in options.set:
        with error_context(f"--set {text}"):
            name, value = _SET_SYNTAX.split(text)
            values[name] = parse_number(value)
    # All at once, so that a population and its infected may be given in either order.
    with error_context("--set"):
        scenario = scenario.with_values(values)
    # Only `run` has --until.
    if getattr(options, "until", None) is not None:
        with error_context("--until"):
            scenario = replace(scenario, until=parse_number(options.until))
    for text in options.season:
        with error_context(f"--season {text}"):
            scenario = scenario.with_season(_parse_season(text, scenario.model.year))
    for text in options.scale:
        with error_context(f"--scale {text}"):
            scenario = replace(scenario, scalings=(*scenario.scalings, _parse_scaling(text)))
    return scenario


def _parse_season(text: str, year: float) -> Season:
    name, amplitude, period, peak = _SEASON_SYNTAX.split(text)
    return Season(
        name,
        amplitude=parse_number(amplitude),
        period=parse_number(period) if period else year,
        peak=parse_number(peak) if peak else 0.0,
    )


def _parse_scaling(text: str) -> Scaling:
    name, factor, start, end = _SCALE_SYNTAX.split(text)
    return Scaling(
        name,
        factor=parse_number(factor),
        start=parse_number(start),
        end=parse_number(end) if end else math.inf,
    )


def _load_scene(name: str, step_number: int) -> Scene:
    """The scene at a step, counted from 1, of a file. A built-in model has a single step."""
    if name not in model_ids() and _looks_like_path(name):
        # Imported here, since it loads SciPy, which the parser and the `data` command do without.
        from malaria_desktop.files.lesson_reader import open_lesson

        steps = open_lesson(Path(name)).steps
    else:
        steps = (Step(Scene.of(built_in(name))),)
    if not 1 <= step_number <= len(steps):
        raise InputError(Message("--lesson-step: should be from 1 to {count}.", count=len(steps)))
    return steps[step_number - 1].scene


def _looks_like_path(name: str) -> bool:
    """Whether `name` has an extension or a folder, or is an entry of the working directory."""
    path = Path(name)
    return bool(path.suffix) or len(path.parts) > 1 or name in map(str, Path().glob("*"))
