from dataclasses import replace

import pytest

from malaria_desktop.files.lesson_reader import open_lesson
from malaria_desktop.files.lesson_writer import save_lesson
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.lesson import Lesson, Step
from malaria_desktop.model.scene import Scene
from tests.support import custom

TEXT = """
[parameters]
V = "2 * H"
H = 1000
b = "0,3"

[states]
S = "H - I"
I = { initial = 10, infected = true }
M = { initial = "spare" }

[definitions]
spare = "V - S"

[equations]
S = "-b*S*I/H"
I = "b*S*I/H - I/10"
M = "V - M"
"""


def test_a_derived_parameter_follows_and_has_no_slider():
    scenario = custom(TEXT).with_values({"H": 50})
    assert scenario.values == {"H": 50, "b": 0.3, "S": 40, "I": 10, "M": 60}
    with pytest.raises(InputError, match="V follows from a formula"):
        scenario.with_values({"V": 1})
    with pytest.raises(InputError, match="S = H - I: S must be at least 0"):
        scenario.with_values({"H": 1})


def test_a_starting_value_follows_its_formula_until_it_is_set():
    scenario = custom(TEXT).with_values({"I": 100})
    assert scenario.start == (900, 100, 1100)
    own = scenario.with_values({"S": 7}).with_values({"H": 500})
    assert own.start == (7, 100, 993)
    assert own.with_values({"S": 400}).with_values({"H": 200}).start == (100, 100, 300)
    assert replace(scenario, parameters=(300.0, 0.3)).start == (200, 100, 400)


def test_a_change_during_play_leaves_the_start_alone():
    before = custom(TEXT)
    after = before.with_values({"H": 500}).continued_from(before, 20.0)
    assert after.start == before.start
    assert replace(after, earlier=()).start[0] == 490


def test_saving_keeps_which_starting_values_follow(tmp_path):
    before = custom(TEXT).with_values({"H": 70})
    scenarios = [
        before,
        before.with_values({"M": 3}),
        before.with_values({"H": 500}).continued_from(before, 20.0),
        before.with_values({"H": 5, "S": 1}).continued_from(
            before.with_values({"H": 6, "S": 1}), 9
        ),
    ]
    scene = replace(Scene.of(before.model), pins=tuple(scenarios))
    lesson = Lesson(tuple(Step(replace(scene, scenario=each)) for each in scenarios))
    save_lesson(tmp_path / "saved.malaria", lesson)
    assert open_lesson(tmp_path / "saved.malaria") == lesson


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("H = 1000", "H = 5", "line 8: .*S must be at least 0"),
        ("H = 1000", 'H = "V / 2"', r"line \d: parameters.*depends on itself"),
        ("initial = 10", 'initial = "S / 9"', r"line \d: states.*depends on itself"),
        ('"2 * H"', '"2 * S"', "line 3: .*not a parameter"),
        ('"2 * H"', '"2 H"', "line 3: .*an operator"),
        ('"H - I"', '"h - I"', "did you mean 'H'"),
        ('M = "V - M"', "", "has none for M"),
        ('M = "V - M"', 'm = "V - M"', "line 18: .*did you mean 'M'"),
        ('"spare" }', '"spare", role = "counter" }', "line 10: .*used in a rate"),
        ("[equations]", '[[flows]]\nto = "S"\nrate = 1\n[equations]', "keep one of the two"),
    ],
)
def test_a_fault_is_named_with_its_place(old, new, message):
    with pytest.raises(InputError, match=message):
        custom(TEXT.replace(old, new))
