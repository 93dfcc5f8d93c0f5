"""Reading a .malaria file (docs/files.md): a scenario, or a lesson of several."""

import math
import os
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from malaria_desktop.files.catalogue import built_in, built_in_lessons
from malaria_desktop.files.data.stored import with_inferred_unit
from malaria_desktop.files.model_file import MAX_CHARACTERS, parse_model, read_season
from malaria_desktop.files.text import read_text
from malaria_desktop.files.toml.source_lines import with_line
from malaria_desktop.files.toml.table import Table
from malaria_desktop.model.drivers import MAX_DRIVER_ROWS, Column, Driver
from malaria_desktop.model.errors import InputError, NameKind, error_context, unknown_name_error
from malaria_desktop.model.forcing import Season
from malaria_desktop.model.interventions import Measure, Override, Scaling
from malaria_desktop.model.lesson import MAX_CHOICES, MAX_STEPS, Glide, Lesson, Step
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model
from malaria_desktop.model.observations import Observations
from malaria_desktop.model.scenario import MAX_MEASURES, Regime, Scenario
from malaria_desktop.model.scene import (
    CALLOUT_PLACES,
    MAX_CALLOUTS,
    MAX_PINS,
    MAX_TALK_SLIDERS,
    MAX_TRAJECTORIES,
    Callout,
    Display,
    Family,
    Scene,
)
from malaria_desktop.model.time_quantities import MIN_UNTIL
from malaria_desktop.model.time_unit import DAYS_IN
from malaria_desktop.numerics.integrate.derived import (
    derived_series,
    effective_r_series,
    series_names,
)

FORMAT = 2
SUFFIX = ".malaria"
# The fields of Display that are true or false.
DISPLAY_FLAGS = (
    "shares", "log", "years", "calendar", "totals", "levels", "with_portrait", "nullclines",
    "arrows", "negative",
)  # fmt: skip

_SCENARIO_KEYS = ("until", "set", "seasons", "scale", "interventions", "earlier", "drivers")
_STEP_KEYS = (
    "caption", "question", "glide", "time", "play", "model", "preset", "view", "talk", "display",
    "settings", "pins", "family", "ranges", "data", "choices", "answer", "notes", "headline",
    "previous", *_SCENARIO_KEYS,
)  # fmt: skip
_DATA_KEYS = (
    "label", "series", "per_period", "reporting", "offset", "start", "times", "periods", "values",
    "time_unit",
)  # fmt: skip
# A starting value that is positive, yet fits in a population of any likely size.
_TINY_START = 1e-9


def open_lesson(path: Path) -> Lesson:
    """The lesson in a file. A model file gives one step, with the model's defaults."""
    lesson, _ = open_file(path)
    return lesson


def named_lesson(name: str) -> Lesson:
    """The lesson in the file `name`, or else the built-in one with that id, such as "2-seasons"."""
    # Unlike Path.is_file, os.path.isfile never raises.
    if Path(name).suffix or os.path.isfile(name):  # noqa: PTH113
        return open_lesson(Path(name))
    paths = {path.stem: path for path in built_in_lessons()}
    if name not in paths:
        raise unknown_name_error(NameKind.LESSON, name, paths)
    return open_lesson(paths[name])


def open_file(path: Path) -> tuple[Lesson, bool]:
    """Like `open_lesson`, but also return whether it is a model file, as judged by its content."""
    with error_context(path.name):
        text = read_text(path)
        # A model that is past its limit is refused below, before the time is spent to parse it.
        if "steps" in text or len(text) <= MAX_CHARACTERS:
            try:
                file = Table.parse(text)
                if "steps" in file or (path.suffix.lower() == SUFFIX and "states" not in file):
                    return read_lesson(file), False
            except InputError as error:
                raise with_line(text, error) from None
        scene = Scene.of(parse_model(text, path.stem))
        return Lesson((Step(scene),)), True


def is_toml_file(path: Path) -> bool:
    """Whether it is TOML with something in it, whatever its name: Notepad may have added .txt."""
    try:
        return len(Table.parse(read_text(path))) > 0
    except InputError:
        return False


def read_lesson(file: Table) -> Lesson:
    """The lesson in the top-level table of a file. Raises InputError for any mistake."""
    file.check_format(FORMAT)
    file.check_keys(
        "format", "title", "aim", "minutes", "prerequisites", "step_count", "steps", "models"
    )
    models = _embedded_models(file.table("models"))
    steps = file.tables("steps", MAX_STEPS)
    if not steps:
        message = Message("is missing, so the file is empty or damaged; open another copy.")
        raise file.error("steps", message)
    if len(steps) < file.number("step_count", 0):
        message = Message(
            "promises more steps than there are: the file is cut short. "
            "To open what is left, delete this line."
        )
        raise file.error("step_count", message)
    return Lesson(
        tuple(_step(table, models) for table in steps),
        file.text("title", ""),
        file.text("aim", ""),
        file.number("minutes", 0),
        file.text("prerequisites", ""),
    )


def _embedded_models(section: Table) -> dict[str, Model]:
    """The models whose text is in the file, by key. A key is the model's id, or "id/number"."""
    models = {}
    for key in section:
        identifier, _, _ = key.partition("/")
        with section.at(key):
            models[key] = parse_model(section.text(key), identifier)
    return models


def _step(table: Table, models: dict[str, Model]) -> Step:
    table.check_keys(*_STEP_KEYS)
    name = table.text("model")
    with table.at("model"):
        model = models.get(name) or built_in(name)
    glide = _glide(table.table("glide")) if "glide" in table else None
    scene = _scene(table, model)
    time = table.number("time") if "time" in table else None
    caption = table.text("caption", "")
    question = table.text("question", "")
    play = table.flag("play")
    choices, right = _choices(table)
    notes = table.text("notes", "")
    headline = table.flag("headline", True)
    previous = table.flag("previous", True)
    with error_context(table.place):
        return Step(
            scene, caption, question, glide, time, play, choices, right, notes, headline, previous
        )


def _choices(table: Table) -> tuple[tuple[str, ...], int]:
    """A step's answers, and the index of the right one. The file counts them from 1."""
    listed = table.array("choices", limit=MAX_CHOICES)
    if not (listed or "answer" in table):
        return (), 0
    number = table.number("answer")
    if number not in range(1, len(listed) + 1):
        message = Message("should be the number of one of the choices, counted from 1.")
        raise table.error("answer", message)
    return tuple(map(listed.text, listed)), int(number) - 1


def _glide(table: Table) -> Glide:
    table.check_keys("parameter", "from", "seconds")
    return Glide(
        parameter=table.text("parameter"),
        start=table.number("from"),
        seconds=table.number("seconds", Glide.seconds),
    )


def _scene(table: Table, model: Model) -> Scene:
    preset_names = ["", *(preset.name for preset in model.presets)]
    preset = table.choice("preset", NameKind.PRESET, preset_names, Scene.of(model).preset)
    scenario = _scenario(table, Scenario.of(model, preset or None))
    pins = table.tables("pins", MAX_PINS)
    for pin in pins:
        pin.check_keys(*_SCENARIO_KEYS)
    family = _family(table.table("family"), model) if "family" in table else None
    settings = table.table("settings")
    ranges = table.table("ranges")
    talk = table.array("talk", limit=MAX_TALK_SLIDERS)
    ranges.check_keys(*model.parameter_index)
    return Scene(
        scenario,
        _display(table.table("display"), model),
        preset,
        view=table.text("view", Scene.view),
        settings={key: settings.text_or_number(key) for key in settings},
        talk=tuple(map(talk.text, talk)) if "talk" in table else None,
        pins=tuple(_scenario(pin, scenario) for pin in pins),
        family=family,
        ranges={name: ranges.span(name) for name in ranges},
        data=_observations(table.table("data"), model) if "data" in table else None,
    )


def _family(table: Table, model: Model) -> Family:
    table.check_keys("parameter", "values")
    family = Family(table.text("parameter"), table.numbers("values"))
    with error_context(table.place):
        family.check(model)
    return family


def _scenario(table: Table, base: Scenario) -> Scenario:
    """The scenario in `table`. Any values, run length or seasons it leaves out come from `base`."""
    values = table.table("set").named_numbers()
    until = table.number("until", base.until)
    seasons = _seasons(table, base.model) if "seasons" in table else base.seasons
    scalings = tuple(map(_scaling, table.tables("scale", MAX_MEASURES)))
    measures = tuple(map(_measure, table.tables("interventions", MAX_MEASURES)))
    drivers = tuple(map(_driver, table.tables("drivers", len(base.parameters))))
    earlier = tuple(_regime(entry, base.model) for entry in table.tables("earlier"))
    if not _is_increasing(regime.end for regime in earlier):
        raise table.error("earlier", Message("should be in order of time."))
    with error_context(table.place):
        unforced = replace(base.with_seasons_only(), seasons=()).with_values(values, earlier)
        forced = replace(unforced, until=until, seasons=seasons, drivers=drivers)
        return replace(forced, scalings=scalings, measures=measures)


def _seasons(table: Table, model: Model) -> tuple[Season, ...]:
    entries = table.tables("seasons", limit=len(model.parameters))
    return tuple(read_season(entry, model.biting, model.year) for entry in entries)


def _scaling(table: Table) -> Scaling | Override:
    kind, key = (Override, "value") if "value" in table else (Scaling, "factor")
    table.check_keys("parameter", key, "start", "end")
    return kind(
        table.text("parameter"),
        table.number(key),
        table.number("start"),
        table.number("end", math.inf),
    )


def _measure(table: Table) -> Measure:
    optional = ("end", "half_life", "every")
    table.check_keys("name", "coverage", "start", *optional)
    return Measure(
        table.text("name"),
        table.number("coverage"),
        table.number("start"),
        *(table.number(key, math.inf) for key in optional),
    )


def _driver(table: Table) -> Driver:
    table.check_keys("parameter", "by_shape", "lag", "offset", "label", "start", "times", "values")
    times = table.numbers("times", limit=MAX_DRIVER_ROWS)
    if not times or times[0] < 0 or not _is_increasing(times):
        raise table.error("times", Message("should rise from 0 or later."))
    parameter = table.text("parameter")
    values = table.numbers("values", len(times))
    column = Column(table.text("label", parameter), times, values, table.text("start", ""))
    return Driver(
        parameter, column, table.flag("by_shape"), table.number("lag", 0), table.number("offset", 0)
    )


def _regime(table: Table, model: Model) -> Regime:
    """The parameters and seasons of an earlier part of the run, checked by making a scenario."""
    table.check_keys("end", "set", "seasons")
    values = table.table("set").named_numbers()
    seasons = _seasons(table, model)
    end = table.number("end")
    with error_context(table.place):
        # The default starting values could exceed a population whose size `values` has reduced.
        tiny_start = {state.name: min(state.default, _TINY_START) for state in model.states}
        scenario = Scenario.of(model).with_values(tiny_start | values)
        checked = replace(scenario, until=MIN_UNTIL, seasons=seasons)
    return Regime(checked.parameters, seasons, end)


def _display(table: Table, model: Model) -> Display:
    table.check_keys(
        *DISPLAY_FLAGS, "portrait", "hidden", "derived", "trajectories", "zoom", "callouts"
    )
    default = Display.of(model)
    states = model.state_index
    zoom = table.table("zoom")
    starts = table.tables("trajectories", MAX_TRAJECTORIES)
    for start in starts:
        start.check_keys(*states)
    x_state, y_state = default.portrait
    if "portrait" in table:
        x_state, y_state = table.names("portrait", NameKind.STATE, states, length=2)
    plotted = (*derived_series(model), *effective_r_series(model))
    derived_names = ["", *(series.name for series in plotted)]
    return Display(
        portrait=(x_state, y_state),
        hidden=frozenset(table.names("hidden", NameKind.STATE, states)),
        derived=table.choice("derived", NameKind.SERIES, derived_names, default.derived),
        trajectories=tuple(start.named_numbers() for start in starts),
        zoom={key: zoom.span(key) for key in zoom},
        callouts=tuple(_callout(each, model) for each in table.tables("callouts", MAX_CALLOUTS)),
        **{key: table.flag(key, getattr(default, key)) for key in DISPLAY_FLAGS},
    )


def _callout(table: Table, model: Model) -> Callout:
    table.check_keys("series", "at")
    known = (
        *series_names(model),
        *(series.name for series in effective_r_series(model)),
        *model.parameter_index,
    )
    series = table.choice("series", NameKind.SERIES, known)
    if table.as_written("at")[:1].isalpha():
        return Callout(series, table.choice("at", NameKind.PLACE, CALLOUT_PLACES))
    return Callout(series, table.number("at"))


def _observations(table: Table, model: Model) -> Observations:
    table.check_keys(*_DATA_KEYS)
    times = table.numbers("times")
    periods = table.numbers("periods", len(times))
    if not times or times[0] < 0 or not _is_increasing(times) or min(periods) <= 0:
        message = Message("should rise from 0 or later, each with a period of more than 0.")
        raise table.error("times", message)
    reporting = table.number("reporting", 1)
    offset = table.number("offset", 0)
    if reporting <= 0 or offset < 0:
        raise table.error("reporting", Message("should be more than 0, and the offset 0 or more."))
    data = Observations(
        times=times,
        periods=periods,
        reporting=reporting,
        offset=offset,
        series=table.choice("series", NameKind.SERIES, series_names(model)),
        values=table.numbers("values", len(times)),
        per_period=table.flag("per_period"),
        label=table.text("label", ""),
        start=table.text("start", ""),
        time_unit=table.choice("time_unit", NameKind.TIME_UNIT, ["", *DAYS_IN], ""),
    )
    return data if "time_unit" in table else with_inferred_unit(data, model)


def _is_increasing(numbers: Iterable[float]) -> bool:
    return all(first < second for first, second in pairwise(numbers))
