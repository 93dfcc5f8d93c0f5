from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication

from malaria_desktop.jobs import scene_results


def start_long_run(driver):
    driver.open_model("chitnis", "seasonal")
    driver.type("run length", "1e6", wait=False)
    driver.until(lambda: driver.store.result.scenario.until == 1e6)


def test_a_held_arrow_key_does_not_queue_a_run_for_every_step(driver, monkeypatch):
    runs, analyse = [], scene_results.analyse
    monkeypatch.setattr(
        scene_results,
        "analyse",
        lambda scenario, near=None: runs.append(scenario) or analyse(scenario),
    )
    slider = driver.row("p_b").slider
    # Holding the worker's lock stands for a run that takes longer than the key's repeat.
    with driver.store._simulation_thread._condition:
        for _ in range(50):
            event = QKeyEvent(
                QEvent.Type.KeyPress, Qt.Key.Key_Right, Qt.KeyboardModifier.NoModifier, "", True
            )
            QApplication.sendEvent(slider, event)
    driver.wait_until_idle()
    assert {run.values["p_b"] for run in runs} == {0.8}
    # Once for the run, and once more if the controls have had time to rest.
    assert len(runs) <= 2


def test_a_long_run_draws_as_it_goes_and_can_be_cancelled(driver):
    start_long_run(driver)
    assert not driver.figure.frame.result.run.complete
    driver.keys("Esc")
    assert "cancelled" in driver.notice
    driver.type("run length", 100)
    assert driver.store.result.run.complete
    assert not driver.notice


def test_the_window_closes_in_the_middle_of_a_run(driver):
    start_long_run(driver)
    driver.keys("Ctrl+Q")
    assert not driver.window.isVisible()


def test_a_failed_run_says_why_and_keeps_the_picture(driver):
    driver.open_model("seir-sei")
    driver.type("S_H", 0)
    good = driver.store.result.scenario
    driver.type("I_H", 0)
    assert "divides by zero" in driver.notice
    assert driver.figure.frame.scenario == good
