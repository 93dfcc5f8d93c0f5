"""Reading a .malaria file (docs/files.md): a scenario, or a lesson of several."""

import math
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.files.model_file import MAX_CHARACTERS, parse_model, read_season
from malaria_desktop.files.text import read_text
from malaria_desktop.files.toml.source_lines import with_line
from malaria_desktop.files.toml.table import Table
from malaria_desktop.model.errors import InputError, error_context
from malaria_desktop.model.forcing import Scaling, Season
from malaria_desktop.model.lesson import MAX_STEPS, Glide, Lesson, Step
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model
from malaria_desktop.model.observations import Observations
from malaria_desktop.model.scenario import MAX_MEASURES, MIN_UNTIL, Measure, Regime, Scenario
from malaria_desktop.model.scene import MAX_PINS, MAX_TALK, MAX_TRAJECTORIES, Display, Family, Scene
from malaria_desktop.numerics.integrate.derived import derived_series, series_names

FORMAT = 1
SUFFIX = ".malaria"
SWITCHES = (
    "shares",
    "log",
    "years",
    "totals",
    "levels",
    "with_portrait",
    "nullclines",
    "arrows",
    "negative",
)
SCENARIO_KEYS = ("until", "set", "seasons", "scale", "interventions", "earlier")


def open_lesson(path: Path) -> Lesson:
    return open_file(path)[0]


def open_file(path: Path) -> tuple[Lesson, bool]:
    """Also whether it is a model file, which is told from a lesson by what it holds, and opens as a scenario."""
    with error_context(path.name):
        text = read_text(path)
        try:
            # A model that is past its limit is refused before the time is spent to parse it.
            file = (
                Table.parse(text)
                if "steps" in text or len(text) <= MAX_CHARACTERS
                else Table({"states": {}})
            )
            if "steps" in file or (path.suffix.lower() == SUFFIX and "states" not in file):
                return read_lesson(file), False
        except InputError as error:
            raise with_line(text, error) from None
        return Lesson((Step(Scene.of(parse_model(text, path.stem))),)), True


def is_toml_file(path: Path) -> bool:
    """Whether it is TOML with something in it. Notepad may have named it .txt."""
    try:
        return len(Table.parse(read_text(path))) > 0
    except InputError:
        return False


def read_lesson(file: Table) -> Lesson:
    file.check_format(FORMAT)
    file.allow("format", "title", "step_count", "steps", "models")
    carried, models = file.table("models"), {}
    for name in carried:
        with carried.at(name):
            models[name] = parse_model(carried.text(name), name.partition("/")[0])
    steps = file.tables("steps", MAX_STEPS)
    if not steps:
        raise file.error(
            "steps", Message("is missing, so the file is empty or damaged; open another copy.")
        )
    if len(steps) < file.number("step_count", 0):
        message = Message(
            "promises more steps than there are: the file is cut short. To open what is left, delete it."
        )
        raise file.error("step_count", message)
    return Lesson(tuple(_step(table, models) for table in steps), file.text("title", ""))


def _step(table: Table, models: dict[str, Model]) -> Step:
    table.allow(
        *(
            "caption",
            "question",
            "glide",
            "time",
            "play",
            "model",
            "preset",
            "view",
            "talk",
            "display",
            "settings",
        ),
        *("pins", "family", "ranges", "data", *SCENARIO_KEYS),
    )
    name = table.text("model")
    with table.at("model"):
        model = models.get(name) or built_in(name)
    glide = None
    if "glide" in table:
        (entry := table.table("glide")).allow("parameter", "from", "seconds")
        glide = Glide(
            entry.text("parameter"), entry.number("from"), entry.number("seconds", Glide.seconds)
        )
    scene, time = _scene(table, model), table.number("time") if "time" in table else None
    caption, question, play = (
        table.text("caption", ""),
        table.text("question", ""),
        table.flag("play"),
    )
    with error_context(table.place):
        return Step(scene, caption, question, glide, time, play)


def _scene(table: Table, model: Model) -> Scene:
    preset = table.choice(
        "preset",
        Message("preset"),
        ["", *(each.name for each in model.presets)],
        Scene.of(model).preset,
    )
    scenario = _scenario(table, Scenario.of(model, preset or None))
    pins = table.tables("pins", MAX_PINS)
    for pin in pins:
        pin.allow(*SCENARIO_KEYS)
    family = None
    if "family" in table:
        (entry := table.table("family")).allow("parameter", "values")
        family = Family(entry.text("parameter"), entry.numbers("values"))
        with error_context(entry.place):
            family.check(model)
    settings, ranges, talk = (
        table.table("settings"),
        table.table("ranges"),
        table.array("talk", limit=MAX_TALK),
    )
    ranges.allow(*model.parameter_index)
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


def _scenario(table: Table, base: Scenario) -> Scenario:
    """What `table` leaves out of the values, run length and seasons comes from `base`."""
    values, until = table.table("set").named_numbers(), table.number("until", base.until)
    seasons = _seasons(table, base.model) if "seasons" in table else base.seasons
    scalings = tuple(map(_scaling, table.tables("scale", MAX_MEASURES)))
    measures = tuple(map(_measure, table.tables("interventions", MAX_MEASURES)))
    earlier = tuple(_regime(entry, base.model) for entry in table.tables("earlier"))
    if any(first.end >= second.end for first, second in pairwise(earlier)):
        raise table.error("earlier", Message("should be in order of time."))
    with error_context(table.place):
        plain = replace(base.with_seasons_only(), seasons=()).with_values(values)
        return replace(
            plain,
            until=until,
            seasons=seasons,
            scalings=scalings,
            measures=measures,
            earlier=earlier,
        )


def _seasons(table: Table, model: Model) -> tuple[Season, ...]:
    return tuple(
        read_season(season, model.biting)
        for season in table.tables("seasons", len(model.parameters))
    )


def _scaling(table: Table) -> Scaling:
    table.allow("parameter", "factor", "start", "end")
    return Scaling(
        table.text("parameter"),
        table.number("factor"),
        table.number("start"),
        table.number("end", math.inf),
    )


def _measure(table: Table) -> Measure:
    table.allow("name", "coverage", "start", "end")
    return Measure(
        table.text("name"),
        table.number("coverage"),
        table.number("start"),
        table.number("end", math.inf),
    )


def _regime(table: Table, model: Model) -> Regime:
    table.allow("end", "set", "seasons")
    values, seasons, end = (
        table.table("set").named_numbers(),
        _seasons(table, model),
        table.number("end"),
    )
    with error_context(table.place):
        # No start can exceed a population then, whatever size that was given.
        empty = {state.name: min(state.default, 1e-9) for state in model.states}
        checked = replace(
            Scenario.of(model).with_values(empty | values), until=MIN_UNTIL, seasons=seasons
        )
    return Regime(checked.parameters, seasons, end)


def _display(table: Table, model: Model) -> Display:
    table.allow(*SWITCHES, "portrait", "hidden", "derived", "trajectories", "zoom")
    usual, zoom, states = Display.of(model), table.table("zoom"), model.state_index
    starts = table.tables("trajectories", MAX_TRAJECTORIES)
    for start in starts:
        start.allow(*states)
    across, up = (
        table.names("portrait", Message("state"), states, 2)
        if "portrait" in table
        else usual.portrait
    )
    return Display(
        portrait=(across, up),
        hidden=frozenset(table.names("hidden", Message("state"), states)),
        derived=table.choice(
            "derived", Message("series"), ["", *(each.name for each in derived_series(model))], ""
        ),
        trajectories=tuple(start.named_numbers() for start in starts),
        zoom={key: zoom.span(key) for key in zoom},
        **{key: table.flag(key, getattr(usual, key)) for key in SWITCHES},
    )


def _observations(table: Table, model: Model) -> Observations:
    table.allow(
        "label",
        "series",
        "per_period",
        "reporting",
        "offset",
        "start",
        "times",
        "periods",
        "values",
    )
    times = table.numbers("times")
    periods = table.numbers("periods", len(times))
    if (
        not times
        or times[0] < 0
        or any(first >= second for first, second in pairwise(times))
        or min(periods) <= 0
    ):
        raise table.error(
            "times", Message("should rise from 0 or later, each with a period of more than 0.")
        )
    reporting, offset = table.number("reporting", 1), table.number("offset", 0)
    if reporting <= 0 or offset < 0:
        raise table.error("reporting", Message("should be more than 0, and the offset 0 or more."))
    series = table.choice("series", Message("series"), series_names(model))
    values, per_period = table.numbers("values", len(times)), table.flag("per_period")
    label, start = table.text("label", ""), table.text("start", "")
    return Observations(label, times, periods, values, series, per_period, reporting, offset, start)
