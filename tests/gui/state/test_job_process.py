import os
import signal
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import pytest

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.gui.state import job_process
from malaria_desktop.jobs.launch import WORKER_FLAG, own_command
from malaria_desktop.jobs.protocol import Job, Reply, Request, pack, unpack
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


def test_a_worker_that_never_replies_is_reported(driver, monkeypatch):
    silent = [sys.executable, "-c", "import time; time.sleep(60)"]
    with monkeypatch.context() as patch:
        patch.setattr(job_process, "own_command", lambda: silent)
        patch.setattr(job_process, "_START_MILLISECONDS", 100)
        driver.show_view("threshold")
    assert "has stopped" in " ".join(driver.texts("placeholder"))
    driver.type("p_b", 0.4)
    assert driver.marks("diagram", "endemic stable")


def standard_input_is_null(report, scenario):
    """A job that inspects descriptor 0, as SciPy's libraries do on Windows when they load."""
    return os.read(0, 1) == b""


def test_the_worker_does_not_read_its_requests_from_descriptor_0():
    job = Job.of(standard_input_is_null, Scene.of(built_in("vector")).scenario)
    environment = os.environ | {WORKER_FLAG: "1", "PYTHONPATH": str(Path(__file__).parents[3])}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen(own_command(), env=environment, **pipes) as worker:
        watchdog = threading.Timer(60, worker.kill)
        watchdog.start()
        worker.stdin.write(pack(Request(1, job)))
        buffer, replies = bytearray(), []
        while len(replies) < 2 and (data := worker.stdout.read(4096)):
            buffer += data
            replies += unpack(buffer, Reply)
        watchdog.cancel()
    assert replies[-1].answer is True
