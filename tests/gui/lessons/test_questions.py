"""Questions over the picture, their answers, and the pen."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPoint, QSize
from PySide6.QtTest import QTest

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.files.example import example_scene
from malaria_desktop.gui.plots.marks import Curve, Dot
from malaria_desktop.gui.views.registry import view_titles
from malaria_desktop.model.interventions import Measure
from malaria_desktop.model.lesson import Lesson, Step
from malaria_desktop.model.scene import Scene
from tests.gui.window_driver import LEFT

PEOPLE, MOSQUITOES = "population Humans", "population Mosquitoes"
VECTOR = Scene.of(built_in("vector"))


def with_values(scene, **values):
    return replace(scene, scenario=scene.scenario.with_values(values))


def ask(driver, before=VECTOR, after=None, **options):
    """Give a lesson of two steps, as far as the question of the second."""
    after = after or with_values(VECTOR, p_b=0.4)
    driver.window.player.begin(Lesson((Step(before, "A"), Step(after, "B", "Why?", **options))))
    driver.keys("PgDown")
    driver.wait_until_idle(fully=True)


def curves(driver, panel, name):
    return [mark for mark in driver.marks(panel, name) if isinstance(mark, Curve)]


def drawn_until(driver):
    found = curves(driver, PEOPLE, "i")
    return driver.figure.panels[PEOPLE].viewport.data(found[0].points[-1])[0] if found else 0


def test_a_question_keeps_the_axes_the_start_and_the_curves_before_and_hides_the_rest(driver):
    ask(driver)
    plot = driver.figure.panels[PEOPLE]
    viewport = plot.viewport
    assert driver.data(PEOPLE, "previous")[1][-1] == pytest.approx(1 / 3, abs=0.002)
    [start] = driver.marks(PEOPLE, "i")
    assert isinstance(start, Dot)
    assert viewport.data(start.centre) == pytest.approx((0, 0.01))
    assert not driver.marks(PEOPLE, "level i")
    assert not driver.marks("portrait", "run")
    assert driver.marks("portrait", "nullcline i")
    assert driver.window.headline.text == driver.window.headline.accessibleDescription() == "Why?"
    driver.move(driver.figure.viewport(), driver.point(PEOPLE, 300, 0.2))
    assert not plot.hover.marks
    driver.keys("PgDown")
    assert driver.data(PEOPLE, "i")[1][-1] == pytest.approx(1 / 2, abs=0.002)
    assert not driver.marks(PEOPLE, "previous")
    assert plot.viewport == viewport


def test_a_curve_that_the_step_before_did_not_draw_is_not_given_away(driver):
    ask(driver, replace(VECTOR, display=replace(VECTOR.display, hidden=frozenset("v"))), VECTOR)
    assert (len(curves(driver, PEOPLE, "previous")), curves(driver, MOSQUITOES, "previous")) == (
        1,
        [],
    )
    ask(driver, replace(VECTOR, view="equations"), VECTOR)
    assert not any(curves(driver, panel, "previous") for panel in driver.figure.panels)
    assert not driver.marks("portrait", "nullcline i")


@pytest.mark.parametrize("view", view_titles())
def test_no_view_draws_anything_of_the_answer(driver, view):
    """Two runs with different answers must give the same question, on the same axes."""
    scene = example_scene() if view == "data" else VECTOR
    scene = replace(scene, view=view, settings={"chance.runs": "200", "equations.part": "diagram"})
    first = Scene.of(built_in("bailey"))
    shown = []
    for rate in (0.45, 0.55):
        ask(driver, first, with_values(scene, p_V=rate))
        # The Jacobian is what a question on stability refers to.
        panels = [panel for key, panel in driver.figure.panels.items() if key != "matrix"]
        marks = [
            mark
            for each in panels
            for mark in (*each.background.marks, *each.static.marks, *each.playhead.marks)
        ]
        texts = [mark.text for mark in marks if hasattr(mark, "text")]
        texts += [(each.heading, each.remark) for each in panels if hasattr(each, "remark")]
        shown.append((texts, [type(mark) for mark in marks]))
        assert view == "equations" or not any(isinstance(mark, Curve) for mark in marks)
    assert shown[0] == shown[1]


def test_a_question_keeps_the_diagram_that_the_step_before_showed(driver):
    diagram = replace(VECTOR, view="threshold")
    driver.store.load(diagram)
    driver.wait_until_idle()
    ask(driver, diagram, with_values(diagram, p_b=0.1))
    assert driver.data("diagram", "endemic stable")[0][0] == pytest.approx(0.2, abs=0.005)
    assert not any(isinstance(mark, Dot) for mark in driver.figure.panels["diagram"].marks)


def test_the_next_click_ticks_the_right_answer(driver):
    ask(driver, choices=("Up", "<b>Down</b>", "Level"), right_choice=1)
    headline = driver.window.headline

    def named(name):
        return [mark for mark in headline.marks if getattr(mark, "name", "") == name]

    assert headline.text == "Why? A Up B <b>Down</b> C Level"
    assert (named("right"), len({box.fill for box in named("choice")})) == ([], 1)
    QTest.mouseClick(driver.figure.viewport(), LEFT, pos=driver.point(PEOPLE, 99, 0.2).toPoint())
    [tick] = named("right")
    assert named("choice")[1].rect.contains(tick.points[0].real, tick.points[0].imag)
    assert "= 4" in headline.text


def test_a_step_that_plays_draws_nothing_ahead_of_the_playhead(driver):
    ask(driver, play=True)
    driver.keys("PgDown")
    assert driver.store.playback.playing
    driver.keys("Space")
    driver.store.playback.seek(50)
    assert drawn_until(driver) == pytest.approx(50)
    assert not driver.marks(PEOPLE, "level i")
    so_far = driver.figure.frame.result.run.state_at(50)[0]
    assert driver.data("portrait", "run")[0].max() == pytest.approx(so_far)


def test_going_back_from_a_question_never_shows_its_answer(driver):
    ask(driver)
    for key in ("PgUp", "PgDown", "Ctrl+Z"):
        driver.keys(key)
        frame = driver.figure.frame
        assert frame.prediction.hidden or frame.scenario == VECTOR.scenario
        driver.wait_until_idle()


def test_the_true_curve_draws_itself_over_a_sketch_which_one_key_clears(driver):
    driver.keys("P")
    assert (drawn_until(driver), curves(driver, PEOPLE, "previous")) == (0, [])
    driver.type("p_b", 0.4)
    assert driver.data(PEOPLE, "previous")[1][-1] == pytest.approx(1 / 3, abs=0.002)
    driver.sketch(PEOPLE, (20, 0.1), (300, 0.3))
    assert not driver.marks(MOSQUITOES, "sketch")
    reached = []
    driver.store.prediction_changed.connect(lambda: reached.append(drawn_until(driver)))
    driver.keys("P")
    driver.until(lambda: not driver.window.player.reveal_animator.active)
    assert reached == sorted(reached)
    assert (reached[0], reached[-1]) == pytest.approx((0, 365), abs=5)
    marks = driver.figure.panels[PEOPLE].marks
    assert marks.index(*driver.marks(PEOPLE, "sketch")) < marks.index(*curves(driver, PEOPLE, "i"))
    driver.resize(1300, 900)
    times, shares = driver.data(PEOPLE, "sketch")
    assert (times[0], times[-1]) == pytest.approx((20, 300), abs=2)
    assert (shares[0], shares[-1]) == pytest.approx((0.1, 0.3), abs=0.005)
    driver.keys("E")
    assert not driver.marks(PEOPLE, "sketch")


def test_a_finger_sketches_and_a_tap_does_not_give_the_answer(driver):
    ask(driver)
    window, viewport = driver.window, driver.figure.viewport()
    device = QTest.createTouchDevice()

    def touch(kind, time, share):
        at = viewport.mapTo(window, driver.point(PEOPLE, time, share).toPoint())
        sequence = QTest.touchEvent(window.windowHandle(), device, False)
        getattr(sequence, kind)(0, at, window.windowHandle()).commit()

    touch("press", 50, 0.1)
    touch("release", 50, 0.1)
    assert driver.store.answer_hidden
    for kind, time, share in (("press", 90, 0.1), ("move", 150, 0.3), ("release", 150, 0.3)):
        touch(kind, time, share)
    assert driver.data(PEOPLE, "sketch")[0][[0, -1]] == pytest.approx([90, 150], abs=2)


def test_a_sketch_keeps_to_its_own_axes_and_goes_with_the_step(driver):
    ask(driver)
    driver.sketch(PEOPLE, (20, 0.1), (300, 0.3))
    QTest.mouseClick(driver.figure.viewport(), LEFT, pos=QPoint(200, 100))
    assert driver.store.answer_hidden
    driver.choose(driver.window.view.units, "counts")
    assert not driver.marks(PEOPLE, "sketch")
    driver.choose(driver.window.view.units, "shares")
    assert driver.marks(PEOPLE, "sketch")
    driver.keys("PgUp")
    driver.wait_until_idle()
    assert not driver.marks(PEOPLE, "sketch")


@pytest.mark.parametrize("kind", ["png", "gif"])
def test_exports_include_the_sketch(driver, tmp_path, kind):
    driver.keys("P")
    driver.sketch(PEOPLE, (20, 0.4), (300, 0.45))

    def grey_pixels():
        driver.window.exporter.write_picture(
            path := tmp_path / f"a.{kind}", kind, QSize(400, 300), PEOPLE
        )
        driver.wait_until_idle()
        with Image.open(path) as image:
            pixels = np.asarray(image.convert("RGB"), int)
        return (np.abs(pixels - (0x7D, 0x87, 0x94)).sum(axis=2) < 20).sum()

    with_sketch = grey_pixels()
    driver.keys("E")
    assert with_sketch - grey_pixels() > 600


def test_play_answers_a_question_with_the_values_of_its_step(driver):
    ask(driver, choices=("Up", "Down"))
    driver.type("p_b", 0.1)
    driver.keys("Space")
    assert (driver.values["p_b"], driver.store.playback.playing) == (0.4, True)
    assert not driver.store.answer_hidden


def test_redo_returns_to_a_question_that_was_still_open(driver):
    ask(driver)
    driver.keys("Ctrl+Z")
    assert (driver.window.player.index, driver.store.answer_hidden) == (0, False)
    driver.command("redo")
    driver.wait_until_idle(fully=True)
    assert driver.window.headline.text == "Why?"
    assert curves(driver, PEOPLE, "previous")


def test_the_pen_keeps_the_pause_and_the_hidden_headline_of_a_step(driver):
    driver.window.player.begin(Lesson((Step(VECTOR, "A", time=30.0, headline=False),)))
    driver.wait_until_idle()
    driver.keys("P")
    assert "Sketch" in driver.window.headline.text
    driver.keys("P")
    driver.wait_until_idle()
    assert drawn_until(driver) == pytest.approx(30, abs=1)
    assert not driver.window.headline.text


def test_another_model_has_its_headline_though_the_step_hid_its_own(driver):
    driver.window.player.begin(Lesson((Step(VECTOR, "A", headline=False),)))
    driver.store.load(Scene.of(built_in("bailey")))
    driver.wait_until_idle()
    assert driver.window.headline.text


def test_previous_curves_say_which_interventions_they_had(driver):
    before, after = (
        replace(VECTOR, scenario=replace(VECTOR.scenario, measures=(Measure("nets", share, 100),)))
        for share in (0.3, 0.8)
    )
    ask(driver, before, after)
    assert "previous step: bed nets 30%" in driver.texts(PEOPLE)
