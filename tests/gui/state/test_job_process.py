import os
import signal
from dataclasses import replace

import pytest

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.model.observations import Observations
from malaria_desktop.model.scene import Scene
from tests.gui.support import is_running, posix_only


@pytest.fixture
def driver(start):
    """A window with a worker process of its own."""
    return start()


def long_work(driver):
    data = Observations("", tuple(range(0, 9000, 30)), (30,) * 300, (5,) * 300, "I_h")
    scene = replace(Scene.of(built_in("chitnis")).with_preset("seasonal"), view="data", data=data)
    driver.store.load(
        scene.with_settings({"fit.free": "sigma_v,gamma_h,psi_v,amplitude,peak,rho_h"})
    )
    driver.until(lambda: driver.figure.frame and driver.figure.frame.answer)
    assert driver.store.job_process.busy
    return driver.store.job_process.process.processId()


@posix_only
def test_a_killed_worker_is_reported_and_replaced(driver):
    os.kill(long_work(driver), signal.SIGKILL)
    driver.wait_until_idle()
    assert "has stopped" in " ".join(driver.texts("placeholder"))
    driver.show_view("threshold")
    assert driver.marks("diagram", "endemic stable")


@posix_only
def test_a_stuck_worker_is_replaced(driver):
    os.kill(stuck := long_work(driver), signal.SIGSTOP)
    driver.show_view("threshold")
    assert driver.marks("diagram", "endemic stable")
    assert not is_running(stuck)


@posix_only
def test_closing_during_a_fit_leaves_no_process(driver):
    assert is_running(worker := long_work(driver))
    driver.keys("Ctrl+Q")
    assert not is_running(worker)


def test_long_work_gives_way_to_the_next_change_and_can_be_cancelled(driver):
    driver.store.load(
        replace(Scene.of(built_in("chitnis")), view="chance", settings={"chance.runs": "5000"})
    )
    driver.until(lambda: driver.figure.frame and driver.figure.frame.answer)
    assert driver.figure.frame.answer.runs < 5000
    driver.keys("Esc")
    assert not driver.store.job_process.busy
    assert "cancelled" in driver.notice
    driver.choose(driver.window.view.runs, "200")
    assert driver.figure.frame.answer.runs == 200
