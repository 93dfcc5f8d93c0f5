import pytest
from pyqtgraph import PlotCurveItem
from PySide6.QtCore import QPoint


@pytest.mark.usefixtures("lesson")
def test_a_question_hides_the_result_until_the_next_click(driver):
    window = driver.window
    driver.keys("F5", "Right")
    driver.wait_until_idle(fully=True)
    assert (window.question_overlay.isVisible(), window.question_overlay.label.text) == (
        True,
        "Why?",
    )
    assert window.childAt(window.headline.mapTo(window, QPoint(30, 30))) in (
        window.question_overlay,
        window.question_overlay.label,
    )
    assert "Because" not in window.caption.label.text
    assert window.talk_bar.rows["p_b"].slider.tick is None
    driver.keys("PgDown")
    driver.wait_until_idle()
    assert (window.question_overlay.isVisible(), window.caption.label.text) == (False, "Because.")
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
