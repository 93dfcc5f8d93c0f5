"""A full disk, a killed process, a close at a bad moment: a message where there can be one, and nothing lost."""

import errno
import os
import signal
import subprocess
import sys
import threading
from dataclasses import replace

import pytest

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.files.data.table import read_table
from malaria_desktop.files.lesson_reader import open_lesson
from malaria_desktop.gui.dialogs import data_import
from malaria_desktop.model.observations import Observations
from malaria_desktop.model.scene import Scene

posix_only = pytest.mark.skipif(os.name != "posix", reason="uses signals")


def long_work(rig):
    data = Observations("", tuple(range(0, 9000, 30)), (30,) * 300, (5,) * 300, "I_h")
    scene = replace(Scene.of(built_in("chitnis")).with_preset("seasonal"), view="data", data=data)
    rig.store.load(scene.with_settings({"fit.free": "sigma_v,gamma_h,psi_v,amplitude,peak,rho_h"}))
    rig.until(lambda: rig.figure.frame and rig.figure.frame.answer)
    assert rig.store.job_process.busy
    return rig.store.job_process.process.processId()


def is_running(process):
    state = subprocess.run(
        ["sh", "-c", f"kill -0 {process} && cat /proc/{process}/stat"],
        capture_output=True,
        check=False,
    )
    return bool(state.stdout) and b") Z" not in state.stdout


@pytest.mark.parametrize(("call", "number"), [("fsync", errno.ENOSPC), ("replace", errno.EROFS)])
def test_a_failed_save_says_why_and_keeps_the_old_file(rig, tmp_path, monkeypatch, call, number):
    rig.keys("Ctrl+S")
    rig.answer_file(path := tmp_path / "a.malaria")
    before = path.read_bytes()
    rig.type("p_b", 0.5)

    def fail(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(os, call, fail)
    rig.keys("Ctrl+S")
    assert os.strerror(number) in rig.notice
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (before, [path])


def test_a_read_only_file_is_not_replaced(rig, tmp_path, monkeypatch):
    rig.keys("Ctrl+S")
    rig.answer_file(path := tmp_path / "a.malaria")
    before = path.read_bytes()
    rig.type("p_b", 0.5)
    # The administrator may write to any file, whatever its mode.
    monkeypatch.setattr(os, "access", lambda *_: False)
    rig.keys("Ctrl+S")
    assert "read-only" in rig.notice
    assert path.read_bytes() == before


def test_the_program_runs_where_it_can_keep_nothing(start, tmp_path):
    (tmp_path / "file").touch()
    rig = start(tmp_path / "file" / "folder")
    rig.type("p_b", 0.4)
    rig.window.close()
    assert "R0 = 4" in rig.window.headline.text


@posix_only
def test_a_killed_worker_is_reported_and_replaced(rig):
    os.kill(long_work(rig), signal.SIGKILL)
    rig.wait_until_idle()
    assert "has stopped" in " ".join(rig.texts("placeholder"))
    rig.show_view("threshold")
    assert rig.marks("diagram", "endemic stable")


@posix_only
def test_a_stuck_worker_is_replaced(rig):
    os.kill(stuck := long_work(rig), signal.SIGSTOP)
    rig.show_view("threshold")
    assert rig.marks("diagram", "endemic stable")
    assert not is_running(stuck)


@posix_only
def test_closing_during_a_fit_leaves_no_process(rig):
    assert is_running(worker := long_work(rig))
    rig.keys("Ctrl+Q")
    assert not is_running(worker)


KILLED_WHILE_SAVING = """
import os, pathlib, signal, sys
from malaria_desktop.gui.app.application import prepare_application, start_window
application, folder = prepare_application(), pathlib.Path(sys.argv[1])
window = start_window(folder)
window.player.source.path = folder / "mine.malaria"
window.documents.save()
window.store.set_values({"p_b": 0.77})
window.recovery.flush()
(worker := window.store.job_process.start()).waitForStarted()
print(worker.processId(), flush=True)
os.fsync = lambda _: os.kill(os.getpid(), signal.SIGKILL)
window.documents.save()
"""


@posix_only
def test_a_kill_during_a_save_keeps_the_old_file_and_the_work_is_recovered(start, tmp_path):
    killed = subprocess.run(
        [sys.executable, "-c", KILLED_WHILE_SAVING, tmp_path], capture_output=True, check=False
    )
    assert killed.returncode == -signal.SIGKILL
    assert open_lesson(tmp_path / "mine.malaria").steps[0].scene.scenario.values["p_b"] == 0.3
    rig = start(tmp_path)
    assert rig.values["p_b"] == 0.77
    assert "recovered" in rig.notice
    rig.until(lambda: not is_running(int(killed.stdout)))


def test_the_window_goes_on_while_a_large_table_is_read(rig, tmp_path, monkeypatch):
    gate = threading.Event()
    monkeypatch.setattr(
        data_import, "read_table", lambda *arguments: gate.wait(20) and read_table(*arguments)
    )
    (path := tmp_path / "cases.csv").write_text("day,cases\n0,1\n7,3\n")
    rig.show_view("map")
    rig.drop(path)
    dialog = rig.dialog()
    assert (dialog.notes.text(), dialog.confirm.isEnabled()) == ("Reading the table…", False)
    gate.set()
    rig.until(dialog.confirm.isEnabled)
    rig.press(dialog.confirm)
    assert (rig.store.scene.view, rig.store.scene.data.values) == ("data", (1, 3))
