from pathlib import Path

import pytest
from pyqtgraph import PlotCurveItem

RELEASED_LESSONS = Path(__file__).parents[2] / "files" / "samples" / "released-lessons"


@pytest.mark.usefixtures("lesson")
def test_a_question_hides_the_result_until_the_next_click(driver):
    window = driver.window
    driver.keys("F5", "Right")
    driver.wait_until_idle(fully=True)
    assert window.headline.text == "Why?"
    assert "Because" not in window.caption.label.text
    assert window.talk_bar.rows["p_b"].slider.tick is None
    driver.keys("PgDown")
    driver.wait_until_idle()
    assert window.caption.label.text == "Because."
    assert "0.25" in window.headline.text
    driver.keys("Left")
    assert (window.caption.label.text, driver.values["p_b"]) == ("First", 0.3)


@pytest.mark.usefixtures("lesson")
def test_a_glide_passes_through_its_values_and_is_one_step_to_undo(driver):
    driver.keys("PgDown", "PgDown")
    seen = []
    driver.store.scene_changed.connect(lambda: seen.append(driver.values["p_b"]))
    driver.keys("PgDown")
    driver.until(lambda: not driver.window.player.animator.active)
    assert seen[1:] == sorted(seen[1:])
    assert (seen[1], seen[-1]) == (0.5, 0.9)
    driver.keys("Ctrl+Z")
    assert (driver.values["p_b"], driver.window.player.index) == (0.1, 1)


@pytest.mark.usefixtures("lesson")
def test_a_glide_that_starts_while_a_repaint_is_due_does_not_freeze_the_window(driver, monkeypatch):
    driver.window.update()
    driver.window.player.go_to_step(2)
    driver.until(lambda: not driver.window.player.animator.active)
    driver.wait_until_idle()
    painted, paint = [], PlotCurveItem.paint
    monkeypatch.setattr(
        PlotCurveItem, "paint", lambda *call: painted.append(driver.values["p_b"]) or paint(*call)
    )
    driver.store.set_values({"p_b": 0.25})
    driver.until(lambda: 0.25 in painted)


@pytest.mark.parametrize("path", sorted(RELEASED_LESSONS.iterdir()), ids=lambda path: path.stem)
def test_a_lesson_of_the_first_release_opens_and_plays(driver, path):
    window = driver.window
    driver.drop(path)
    assert "format = 1" in path.read_text("utf-8")
    driver.keys("F5")
    for step in window.player.lesson.steps:
        if step.question:
            driver.wait_until_idle()
            assert window.headline.text == " ".join(step.question.split())
            driver.keys("Right")
        assert window.caption.label.text == step.caption
        assert window.player.animator.active == bool(step.glide)
        assert driver.store.playback.playing == step.play
        driver.until(lambda: not driver.store.busy)
        driver.keys("Right")
    assert driver.notice == ""
