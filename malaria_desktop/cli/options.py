"""The options that choose a scenario, shared by every command that takes a MODEL."""

import argparse
import math
from dataclasses import replace
from pathlib import Path

from malaria_desktop.cli.option_syntax import DRIVE_SYNTAX, SCALE_SYNTAX, SEASON_SYNTAX, SET_SYNTAX
from malaria_desktop.files.catalogue import built_in, model_ids
from malaria_desktop.model.errors import InputError, error_context
from malaria_desktop.model.forcing import Season
from malaria_desktop.model.interventions import Override, Scaling
from malaria_desktop.model.language import tr
from malaria_desktop.model.lesson import Step
from malaria_desktop.model.messages import Message
from malaria_desktop.model.number_input import parse_number
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Scene


def add_scenario_options(parser: argparse.ArgumentParser) -> None:
    """Add MODEL, and the options that scene_from_options reads."""
    add = parser.add_argument
    add("model", metavar="MODEL", help=tr("a model's id, a model file or a scenario file"))
    add("--lesson-step", metavar="N", type=int, default=1, help=tr("which step of a lesson to use"))
    add("--preset", metavar="NAME", help=tr("start from one of the model's presets"))
    for flag, syntax, explanation in (
        ("--set", SET_SYNTAX, tr("set a starting value, or a parameter, also during a time")),
        (
            "--season",
            SEASON_SYNTAX,
            tr("let a parameter vary with the seasons, yearly by default"),
        ),
        ("--scale", SCALE_SYNTAX, tr("multiply a parameter during a time")),
        ("--drive", DRIVE_SYNTAX, tr("give a parameter the values of a column of --data")),
        ("--drive-shape", DRIVE_SYNTAX, tr("let a parameter follow a column's shape instead")),
    ):
        add(flag, metavar=syntax.usage, action="append", default=[], help=explanation)


def scene_from_options(options: argparse.Namespace) -> Scene:
    """The scene that MODEL names, with the preset and then the other options applied."""
    scene = _load_scene(options.model, options.lesson_step)
    if options.preset is not None:
        with error_context("--preset"):
            scene = scene.with_preset(options.preset)
    scenario = _apply_options(scene.scenario, options)
    if options.drive or options.drive_shape:
        if not options.data:
            raise InputError(Message("add --data FILE, the table with the column to follow."))
        # Imported here, so that the reader of tables does not slow every command's start.
        from malaria_desktop.cli.drivers import with_drivers

        scenario = with_drivers(scenario, options)
    elif options.data and options.command != "fit":
        raise InputError(Message("--data: add --drive or --drive-shape, to say what follows it."))
    return replace(scene, scenario=scenario)


def _apply_options(scenario: Scenario, options: argparse.Namespace) -> Scenario:
    values = {}
    overrides = {}
    for text in options.set:
        with error_context(f"--set {text}"):
            name, value, start, end = SET_SYNTAX.split(text)
            if start:
                overrides[text] = Override(name, parse_number(value), *_parse_interval(start, end))
            else:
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
    for text, override in overrides.items():
        with error_context(f"--set {text}"):
            scenario = replace(scenario, scalings=(*scenario.scalings, override))
    return scenario


def _parse_season(text: str, year: float) -> Season:
    name, amplitude, period, peak = SEASON_SYNTAX.split(text)
    return Season(
        name,
        amplitude=parse_number(amplitude),
        period=parse_number(period) if period else year,
        peak=parse_number(peak) if peak else 0.0,
    )


def _parse_scaling(text: str) -> Scaling:
    name, factor, start, end = SCALE_SYNTAX.split(text)
    return Scaling(name, parse_number(factor), *_parse_interval(start, end))


def _parse_interval(start: str, end: str) -> tuple[float, float]:
    return parse_number(start), parse_number(end) if end else math.inf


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
