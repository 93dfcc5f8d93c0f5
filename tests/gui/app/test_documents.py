import errno
import os

import pytest

from malaria_desktop.files.lesson_reader import open_lesson
from tests.support import SIR_FILE


def test_saving_and_opening_restores_all_that_was_on_screen(driver, tmp_path):
    driver.open_model("bailey", "seasonal")
    driver.keys("Ctrl+P")
    driver.type("b2", "1/7")
    driver.click("portrait", 0.5, 0.1)
    driver.store.playback.seek(100.0)
    saved = driver.store.scene
    driver.keys("Ctrl+S")
    driver.answer_file(tmp_path / "mine")
    driver.open_model("chitnis")
    driver.keys("Ctrl+O")
    driver.answer_file(tmp_path / "mine.malaria")
    assert (driver.store.scene, driver.store.playback.time) == (saved, 100.0)
    assert driver.window.preferences.recent == [str(tmp_path / "mine.malaria")]


def test_undo_never_sends_a_save_back_to_an_older_file(driver, tmp_path):
    driver.keys("Ctrl+S")
    driver.answer_file(first := tmp_path / "first.malaria")
    driver.type("p_b", 0.4)
    driver.type("p_b", 0.5)
    driver.keys("Ctrl+Shift+S")
    driver.answer_file(second := tmp_path / "second.malaria")
    driver.keys("Ctrl+Z", "Ctrl+S")
    assert [
        open_lesson(path).steps[0].scene.scenario.values["p_b"] for path in (first, second)
    ] == [0.3, 0.4]


def test_a_file_that_names_no_preset_shows_the_one_that_its_values_are(driver, tmp_path):
    (path := tmp_path / "a.malaria").write_text('[[steps]]\nmodel = "bailey"')
    driver.drop(path)
    assert driver.window.toolbar.presets.currentText() == "Endemic"


@pytest.mark.parametrize(
    ("text", "words"), [("format = 3\n[[steps]]", "newer"), ("[[steps]\n", "line 1"), ("", "empty")]
)
def test_a_newer_or_damaged_file_is_refused_and_left_untouched(driver, tmp_path, text, words):
    (path := tmp_path / "a.malaria").write_text(text)
    before = driver.store.scene
    driver.drop(path)
    assert words in driver.notice
    assert (driver.store.scene, driver.window.player.source.path, path.read_text()) == (
        before,
        None,
        text,
    )


def test_saving_never_writes_over_an_opened_model_file(driver, tmp_path):
    (path := tmp_path / "sir.toml").write_text(SIR_FILE)
    driver.drop(path)
    driver.keys("Ctrl+S")
    driver.answer_file(tmp_path / "sir")
    assert path.read_text() == SIR_FILE
    assert open_lesson(tmp_path / "sir.malaria").steps[0].scene.scenario.model.text == SIR_FILE


@pytest.mark.parametrize(("call", "number"), [("fsync", errno.ENOSPC), ("replace", errno.EROFS)])
def test_a_failed_save_says_why_and_keeps_the_old_file(driver, tmp_path, monkeypatch, call, number):
    driver.keys("Ctrl+S")
    driver.answer_file(path := tmp_path / "a.malaria")
    before = path.read_bytes()
    driver.type("p_b", 0.5)

    def fail(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(os, call, fail)
    driver.keys("Ctrl+S")
    assert os.strerror(number) in driver.notice
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (before, [path])


def test_a_read_only_file_is_not_replaced(driver, tmp_path, monkeypatch):
    driver.keys("Ctrl+S")
    driver.answer_file(path := tmp_path / "a.malaria")
    before = path.read_bytes()
    driver.type("p_b", 0.5)
    # The administrator may write to any file, whatever its mode.
    monkeypatch.setattr(os, "access", lambda *_: False)
    driver.keys("Ctrl+S")
    assert "read-only" in driver.notice
    assert path.read_bytes() == before
