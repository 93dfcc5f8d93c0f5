import signal
import subprocess
import sys
from pathlib import Path

import pytest

from malaria_desktop.files.lesson_reader import open_lesson
from tests.gui.support import is_running, posix_only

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


def test_the_next_start_restores_the_scenario_the_lesson_and_the_layout(start, tmp_path):
    first = start(tmp_path)
    first.open_model("chitnis", "low")
    first.command("add-step")
    first.window.lesson_editor.close()
    first.keys("F9", "Ctrl+T")
    first.window.close()
    second = start(tmp_path)
    assert (second.store.scene, second.window.player.lesson) == (
        first.store.scene,
        first.window.player.lesson,
    )
    assert (second.window.dock.isVisible(), second.store.appearance.theme.name, second.notice) == (
        False,
        "dark",
        "",
    )
    second.open_lesson("Seasons")
    assert open_lesson(Path(second.window.preferences.recent[0])) == first.window.player.lesson


@pytest.mark.parametrize(
    "damage",
    [
        b"",
        b"\xff\x00\x9f",
        b"[1]",
        b'{"theme": 3, "geometry": "zz00", "recent": [1], "text_steps": 1e99}',
    ],
)
def test_damaged_settings_fall_back_to_defaults(start, tmp_path, damage):
    for name in ("preferences.json", "last-scenario.malaria", "last-lesson.malaria"):
        (tmp_path / name).write_bytes(damage)
    driver = start(tmp_path)
    assert (
        driver.store.scenario.model.id,
        driver.store.appearance.theme.name,
        driver.window.preferences.recent,
    ) == (
        "vector",
        "light",
        [],
    )
    assert (tmp_path / "last-scenario-unreadable.malaria").read_bytes() == damage


def test_the_program_runs_where_it_can_keep_nothing(start, tmp_path):
    (tmp_path / "file").touch()
    driver = start(tmp_path / "file" / "folder")
    driver.type("p_b", 0.4)
    driver.window.close()
    assert "R0 = 4" in driver.window.headline.text


@posix_only
def test_a_kill_during_a_save_keeps_the_old_file_and_the_work_is_recovered(start, tmp_path):
    killed = subprocess.run(
        [sys.executable, "-c", KILLED_WHILE_SAVING, tmp_path], capture_output=True, check=False
    )
    assert killed.returncode == -signal.SIGKILL
    assert open_lesson(tmp_path / "mine.malaria").steps[0].scene.scenario.values["p_b"] == 0.3
    driver = start(tmp_path)
    assert driver.values["p_b"] == 0.77
    assert "recovered" in driver.notice
    driver.until(lambda: not is_running(int(killed.stdout)))


def test_a_question_that_was_open_is_still_open_at_the_next_start(start, tmp_path):
    first = start(tmp_path)
    first.open_lesson("Seasons")
    first.keys("PgDown")
    first.window.close()
    second = start(tmp_path)
    assert second.window.headline.text.startswith(first.window.player.step.question)
    second.keys("PgDown")
    assert (second.window.player.index, second.store.answer_hidden) == (1, False)
