import itertools
import time

import numpy as np
import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from malaria_desktop.jobs import scene_results
from malaria_desktop.numerics import run
from malaria_desktop.numerics.integrate import ode
from tests.gui.window_driver import LEFT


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


def slow_down(monkeypatch, seconds_per_chunk):
    """Make every run take a while, in several parts."""
    integrate = run.integrate_in_chunks

    def slowly(*arguments):
        for chunk in integrate(*arguments):
            time.sleep(seconds_per_chunk)
            yield chunk

    monkeypatch.setattr(ode, "_CHUNK_SAMPLES", 200)
    monkeypatch.setattr(run, "integrate_in_chunks", slowly)


# The slower of these is past the time after which a run at rest is shown in parts.
@pytest.mark.parametrize("seconds_per_chunk", [0.02, 0.08])
def test_a_slow_solver_never_blanks_a_drag(driver, monkeypatch, seconds_per_chunk):
    driver.open_model("seir-sei", "seasonal")
    driver.command("pin")
    slow_down(monkeypatch, seconds_per_chunk)
    ends, counts = [], []

    def record():
        result = driver.figure.frame.result
        ends.append(driver.data("population Humans", "I_H")[0][-1] / result.scenario.until)
        counts.append(len(result.comparisons))

    driver.store.result_changed.connect(record)

    def wait_for_picture():
        driver.until(lambda: driver.figure.frame.scenario is driver.store.scenario)

    driver.slide("beta", 1.5 * driver.values["beta"], each=wait_for_picture, steps=2)
    assert len(ends) >= 2
    assert ends == pytest.approx([1] * len(ends))
    assert set(counts) == {1}


def test_a_drag_that_never_pauses_still_gets_whole_pictures(driver, monkeypatch):
    slow_down(monkeypatch, 0.02)
    slider, shown = driver.row("p_b").slider, []
    driver.store.result_changed.connect(lambda: shown.append(driver.store.result))
    QTest.mousePress(slider, LEFT, pos=slider.position_of(0.3).toPoint())
    values = itertools.cycle(np.linspace(0.3, 0.6, 30).tolist())

    def move_on():
        driver.move(slider, slider.position_of(next(values)), LEFT)
        return len(shown) >= 3

    driver.until(move_on)
    QTest.mouseRelease(slider, LEFT)
    assert all(result.run.complete for result in shown)


def test_the_exact_run_follows_a_draft(driver):
    driver.open_model("vector", "seasonal")
    drafts = []

    driver.store.result_changed.connect(lambda: drafts.append(driver.store.result.run.draft))
    driver.slide("p_b", 0.5)
    driver.wait_until_idle(fully=True)
    assert any(drafts)
    result = driver.store.result
    assert not result.draft
    exact = run.simulate(driver.store.scenario, result.run.times)
    assert np.array_equal(result.run.values, exact.values)
