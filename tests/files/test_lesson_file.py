import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.files.lesson_reader import open_lesson, read_lesson
from malaria_desktop.files.lesson_writer import lesson_text, save_lesson
from malaria_desktop.files.model_file import parse_model
from malaria_desktop.files.toml.table import Table
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.forcing import Season
from malaria_desktop.model.interventions import DRUG_ROUND, Measure, Scaling
from malaria_desktop.model.lesson import Glide, Lesson, Step
from malaria_desktop.model.observations import Observations
from malaria_desktop.model.scenario import Regime, Scenario
from malaria_desktop.model.scene import Callout, Display, Family, Scene
from tests.support import SIR_FILE, scenario

SAMPLE = Path(__file__).parent / "samples" / "format-1.malaria"


def whole_lesson():
    """The lesson in the sample file, with every field of format 1 away from its default."""
    base = scenario("vector-counts", p_b=1 / 3, I=7)
    case = replace(
        base,
        until=900.5,
        seasons=(Season("p_b", 0.5, 360, 10), Season("mu", 0.1)),
        scalings=(Scaling("gamma", 2, 5),),
        measures=(Measure("nets", 0.8, 100, 200), Measure(DRUG_ROUND, 0.5, 50)),
        earlier=(Regime(scenario("vector-counts").parameters, (), 30.0),),
    )
    display = Display(
        ("V", "I"),
        True,
        True,
        True,
        frozenset("V"),
        True,
        "prevalence",
        False,
        False,
        False,
        False,
        True,
        ({"I": 3.0},),
        {"time": (1.0, 9.0)},
    )
    data = Observations(
        "Año", (0, 31), (31, 28), (4, 5.5), "new_infections", True, 0.5, 10, "1994-01-01"
    )
    settings = {"map.up": "mu", "chance.seed": 4}
    scene = Scene(
        case,
        display,
        "endemic",
        "map",
        settings,
        ("mu",),
        (base,),
        Family("mu", (0.1, 0.2)),
        {"p_b": (0.1, 0.4)},
        data,
    )
    first = Step(scene, 'Say "R₀"\nand \\ go', "Why?", Glide("p_b", 0.1, 2), 12.5, True)
    return Lesson((first, Step(Scene.of(parse_model(SIR_FILE, "vector")))), "All of it")


def test_the_sample_of_format_1_opens_whole():
    assert open_lesson(SAMPLE) == whole_lesson()


def test_the_sample_of_format_2_opens_whole():
    scenes = [step.scene for step in open_lesson(SAMPLE.with_stem("format-2")).steps]
    first, second = (scene.scenario for scene in scenes)
    model = first.model
    assert scenes[0].data.time_unit == "month"
    assert (model.time_unit, model.generations, model.state("C").role) == ("week", 2, "counter")
    assert [host.name for host in model.hosts] == ["People"]
    assert first.seasons == (Season("a", 0.5, 365.25 / 7, 10),)
    assert first.with_values({"H": 300}).start == (290, 10, 0, 600, 0)
    assert second.with_values({"H": 300}).start == (77, 10, 0, 600, 0)
    # Recovery doubles from week 20 on.
    recovery = [model.scope(first.parameters, first.start, t)["recovery"] for t in (19, 20)]
    assert recovery == pytest.approx([0.35, 0.7])


def test_the_sample_of_format_2_with_rounds_and_a_driver_opens_whole(tmp_path):
    lesson = open_lesson(SAMPLE.with_stem("format-2-timing"))
    [step] = lesson.steps
    case = step.scene.scenario

    def value(name, time):
        return case.mean_parameters_at(time)[case.model.parameter_index[name]]

    assert [value("Lambda", time) for time in (45, 46)] == pytest.approx([0.125, 0.375])
    assert [value("u", time) for time in (99, 300, 400)] == pytest.approx([0, 0.4, 0.8])
    assert (value("r", 500), step.previous) == (0.02, False)
    save_lesson(tmp_path / "a.malaria", lesson)
    assert open_lesson(tmp_path / "a.malaria") == lesson


def test_the_sample_of_format_2_keeps_its_aim_answers_notes_and_callouts(tmp_path):
    lesson = open_lesson(SAMPLE.with_stem("format-2"))
    assert (lesson.aim, lesson.minutes, lesson.prerequisites) == ("To last", 12.5, "R₀")
    step = lesson.steps[0]
    assert (step.choices, step.right_choice) == (("Yes", "No", "<b>Both</b>"), 1)
    assert (step.notes, step.headline) == ("Two\nlines", False)
    assert step.scene.display.callouts == (Callout("Ih", "peak"), Callout("prevalence", 7.5))
    save_lesson(tmp_path / "a.malaria", lesson)
    assert open_lesson(tmp_path / "a.malaria") == lesson


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ('question = "Q"\nchoices = ["a", "b"]', "answer: is missing"),
        ('question = "Q"\nchoices = ["a", "b"]\nanswer = 3', "number of one of the choices"),
        ('question = "Q"\nchoices = ["a", "b"]\nanswer = 1.5', "number of one of the choices"),
        ('question = "Q"\nanswer = 1', "number of one of the choices"),
        ('question = "Q"\nchoices = ["a"]\nanswer = 1', "from 2 to 4 answers"),
        ('question = "Q"\nchoices = ["a", "b", "c", "d", "e"]\nanswer = 1', "more than 4"),
        ('question = "Q"\nchoices = ["a", " "]\nanswer = 1', "from 1 to 60 characters"),
        ('choices = ["a", "b"]\nanswer = 1', "need a question"),
        (f'notes = "{"n" * 1001}"', "1000 characters"),
        ('display.callouts = [{ series = "j", at = 1 }]', "series"),
        ('display.callouts = [{ series = "i", at = "peek" }]', "peak"),
    ],
    ids=range(11),
)
def test_a_faulty_question_or_callout_is_refused_with_its_line(tmp_path, lines, message):
    (path := tmp_path / "a.malaria").write_text(f'[[steps]]\nmodel = "vector"\n{lines}\n')
    with pytest.raises(InputError, match=f"line .*{message}"):
        open_lesson(path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_lesson_survives_saving_and_notepad(tmp_path, encoding):
    save_lesson(path := tmp_path / "a.malaria", whole_lesson())
    path.write_bytes(path.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
    assert open_lesson(path) == whole_lesson()


def test_a_file_cut_short_anywhere_is_refused():
    text = lesson_text(whole_lesson())
    for length in range(0, len(text) - 1, 7):
        with pytest.raises(InputError):
            read_lesson(Table.parse(text[:length]))


@given(
    st.text(st.characters(codec="utf-8", exclude_characters="\x1b"), max_size=30),
    st.floats(0, 1e300),
)
def test_any_words_and_numbers_survive(words, value):
    model = parse_model(SIR_FILE + "# " + "".join(filter(str.isprintable, words)), "own")
    scene = replace(
        Scene.of(model),
        scenario=Scenario.of(model).with_values({"beta": value}),
        settings={words: words},
    )
    lesson = Lesson((Step(scene, words, words),), words)
    assert read_lesson(Table.parse(lesson_text(lesson))) == lesson


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("set = { pb = 1 }", "did you mean 'p_b'"),
        ("captoin = 'x'", "line 3: steps.1.captoin"),
        ("until = -1", "more than 0"),
    ],
)
def test_a_mistake_is_located(tmp_path, line, message):
    (path := tmp_path / "a.malaria").write_text(f"[[steps]]\nmodel = 'vector'\n{line}")
    with pytest.raises(InputError, match=message):
        open_lesson(path)


def test_a_family_that_suits_only_its_own_scenario_is_saved():
    scene = replace(
        Scene.of(built_in("vector-counts")),
        scenario=scenario("vector-counts", I=1),
        family=Family("N_I", (5.0,)),
    )
    assert read_lesson(Table.parse(lesson_text(Lesson((Step(scene),))))).steps[0].scene == scene


def test_a_model_past_its_limit_is_refused_unread(tmp_path):
    (path := tmp_path / "a.toml").write_text("not TOML " * 200_000)
    with pytest.raises(InputError, match="larger than 1 MB"):
        open_lesson(path)


ODD_VALUES = [
    "-1",
    "0",
    "1e308",
    "nan",
    "inf",
    '""',
    '"x"',
    "true",
    "[]",
    "[1, 2]",
    '["I"]',
    "{}",
    "[{}]",
    "{ a = 1 }",
    "1979-05-27",
]


@pytest.mark.parametrize(
    "text", [SAMPLE.read_text("utf-8"), built_in("ross-macdonald").text], ids=["lesson", "model"]
)
def test_any_value_anywhere_opens_or_gives_a_message(tmp_path, text):
    random, opened = np.random.default_rng(0), 0
    values = list(re.finditer(r'(?<== )("[^"\n]+"|[-\w.]+|\[[^][\n]*\])', text))
    for found, odd in zip(
        random.choice(len(values), 400), random.choice(ODD_VALUES, 400), strict=True
    ):
        (path := tmp_path / "a.toml").write_text(
            text[: values[found].start()] + odd + text[values[found].end() :], "utf-8"
        )
        with suppress(InputError):
            lesson = open_lesson(path)
            assert read_lesson(Table.parse(lesson_text(lesson))) == lesson
            opened += 1
    assert 0 < opened < 400


@pytest.mark.parametrize("calendar", [False, True])
def test_the_choice_of_months_and_dates_is_saved(tmp_path, calendar):
    scene = Scene.of(built_in("vector"))
    scene = replace(scene, display=replace(scene.display, calendar=calendar))
    save_lesson(tmp_path / "a.malaria", Lesson((Step(scene),)))
    assert open_lesson(tmp_path / "a.malaria").steps[0].scene.display.calendar is calendar
