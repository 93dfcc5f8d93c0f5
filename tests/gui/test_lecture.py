"""Undo, pins, files and lessons, through the window."""

import csv
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QTextBrowser

from malaria_desktop.files.lesson_reader import open_lesson
from malaria_desktop.gui.plots.marks import Curve
from malaria_desktop.model.lesson import Glide
from tests.support import SIR_FILE

LESSON = """
title = "Test"
[[steps]]
model = "vector"
caption = "First"
[[steps]]
model = "vector"
question = "Why?"
caption = "Because."
set = { p_b = 0.1 }
[[steps]]
model = "vector"
set = { p_b = 0.9 }
glide = { parameter = "p_b", from = 0.5, seconds = 0.6 }
"""


@pytest.fixture
def lesson(rig, tmp_path):
    (tmp_path / "a.malaria").write_text(LESSON)
    rig.drop(tmp_path / "a.malaria")


def test_a_drag_is_one_step_to_undo_and_redo(rig):
    rig.slide("p_b", 0.6, each=rig.wait_until_idle)
    dragged = rig.values["p_b"]
    rig.open_model("chitnis")
    rig.keys("Ctrl+Z")
    assert rig.values["p_b"] == dragged
    rig.keys("Ctrl+Z")
    assert rig.values["p_b"] == 0.3
    assert not rig.window.commands["undo"].isEnabled()
    rig.keys("Ctrl+Shift+Z", "Ctrl+Shift+Z")
    assert rig.store.scenario.model.id == "chitnis"


def test_a_pin_is_labelled_by_what_differs_and_keeps_its_full_colour(rig, tmp_path):
    rig.press(rig.window.toolbar.pin)
    rig.type("p_b", 0.4)
    assert rig.texts("legend") == ["Now: p_b = 0.4", "Pinned: p_b = 0.3"]
    (pinned,), (own,) = (rig.marks("population Humans", name) for name in ("pin i", "i"))
    assert (pinned.colour, bool(pinned.dash)) == (own.colour, True)
    assert rig.data("population Humans", "pin i")[1][-1] == pytest.approx(1 / 3, abs=1e-3)
    rig.window.exporter.write_table(tmp_path / "a.csv", rig.figure.frame, 365, False)
    rig.wait_until_idle()
    last = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))[-1]
    assert (float(last["i"]), float(last["i [p_b = 0.3]"])) == pytest.approx(
        (1 / 2, 1 / 3), abs=1e-3
    )


def test_a_family_draws_a_labelled_run_for_each_value(rig):
    rig.command("family")
    dialog = rig.dialog()
    rig.fill(dialog.values, "0,4 -1")
    rig.press(dialog.confirm)
    assert "at least 0" in dialog.problem.text()
    rig.fill(dialog.values, "0,4; 1")
    rig.press(dialog.confirm)
    rig.wait_until_idle()
    plot = rig.figure.panels["population Humans"]
    assert [
        plot.viewport.data(each.points[-1])[1] for each in rig.marks(plot.key, "family i")
    ] == pytest.approx([0.5, 0.8], abs=1e-3)
    assert {"p_b = 0.3", "p_b = 0.4", "p_b = 1"} <= set(rig.texts(plot.key))


def test_saving_and_opening_restores_all_that_was_on_screen(rig, tmp_path):
    rig.open_model("bailey", "seasonal")
    rig.keys("Ctrl+P")
    rig.type("b2", "1/7")
    rig.click("portrait", 0.5, 0.1)
    rig.store.playback.seek(100.0)
    saved = rig.store.scene
    rig.keys("Ctrl+S")
    rig.answer_file(tmp_path / "mine")
    rig.open_model("chitnis")
    rig.keys("Ctrl+O")
    rig.answer_file(tmp_path / "mine.malaria")
    assert (rig.store.scene, rig.store.playback.time) == (saved, 100.0)
    assert rig.window.preferences.recent == [str(tmp_path / "mine.malaria")]


def test_undo_never_sends_a_save_back_to_an_older_file(rig, tmp_path):
    rig.keys("Ctrl+S")
    rig.answer_file(first := tmp_path / "first.malaria")
    rig.type("p_b", 0.4)
    rig.type("p_b", 0.5)
    rig.keys("Ctrl+Shift+S")
    rig.answer_file(second := tmp_path / "second.malaria")
    rig.keys("Ctrl+Z", "Ctrl+S")
    assert [
        open_lesson(path).steps[0].scene.scenario.values["p_b"] for path in (first, second)
    ] == [0.3, 0.4]


def test_a_file_that_names_no_preset_shows_the_one_that_its_values_are(rig, tmp_path):
    (path := tmp_path / "a.malaria").write_text('[[steps]]\nmodel = "bailey"')
    rig.drop(path)
    assert rig.window.toolbar.presets.currentText() == "Endemic"


@pytest.mark.parametrize(
    ("text", "words"), [("format = 2\n[[steps]]", "newer"), ("[[steps]\n", "line 1"), ("", "empty")]
)
def test_a_newer_or_damaged_file_is_refused_and_left_untouched(rig, tmp_path, text, words):
    (path := tmp_path / "a.malaria").write_text(text)
    before = rig.store.scene
    rig.drop(path)
    assert words in rig.notice
    assert (rig.store.scene, rig.window.player.source.path, path.read_text()) == (
        before,
        None,
        text,
    )


def test_saving_never_writes_over_an_opened_model_file(rig, tmp_path):
    (path := tmp_path / "sir.toml").write_text(SIR_FILE)
    rig.drop(path)
    rig.keys("Ctrl+S")
    rig.answer_file(tmp_path / "sir")
    assert path.read_text() == SIR_FILE
    assert open_lesson(tmp_path / "sir.malaria").steps[0].scene.scenario.model.text == SIR_FILE


@pytest.mark.usefixtures("lesson")
def test_a_question_hides_the_result_until_the_next_click(rig):
    window = rig.window
    rig.keys("F5", "Right")
    rig.wait_until_idle(fully=True)
    assert (window.question_overlay.isVisible(), window.question_overlay.words.text) == (
        True,
        "Why?",
    )
    assert window.childAt(window.headline.mapTo(window, QPoint(30, 30))) in (
        window.question_overlay,
        window.question_overlay.words,
    )
    assert "Because" not in window.caption.words.text
    assert window.talk.rows["p_b"].slider.tick is None
    rig.keys("PgDown")
    rig.wait_until_idle()
    assert (window.question_overlay.isVisible(), window.caption.words.text) == (False, "Because.")
    assert "0.25" in window.headline.text
    rig.keys("Left")
    assert (window.caption.words.text, rig.values["p_b"]) == ("First", 0.3)


@pytest.mark.usefixtures("lesson")
def test_a_glide_passes_through_its_values_and_is_one_step_to_undo(rig):
    rig.keys("PgDown", "PgDown")
    seen = []
    rig.store.scene_changed.connect(lambda: seen.append(rig.values["p_b"]))
    rig.keys("PgDown")
    rig.until(lambda: not rig.window.player.animator.active)
    assert seen[1:] == sorted(seen[1:])
    assert (seen[1], seen[-1]) == (0.5, 0.9)
    rig.keys("Ctrl+Z")
    assert (rig.values["p_b"], rig.window.player.index) == (0.1, 1)


def test_a_lecturer_builds_reorders_and_saves_a_lesson(rig, tmp_path):
    for value, caption in ((0.1, "<b>Low</b>"), (0.5, "High"), (0.7, "Spare")):
        rig.type("p_b", value)
        rig.command("add-step")
        editor = rig.window.lesson_editor
        rig.until(editor.caption.hasFocus)
        QTest.keyClicks(editor.caption, caption)
        QTest.keyClick(editor.caption, Qt.Key.Key_Tab)
    rig.press(editor.delete)
    rig.choose(editor.glide, "p_b")
    rig.press(editor.earlier)
    rig.press(editor.save)
    rig.answer_file(tmp_path / "built")
    steps = open_lesson(tmp_path / "built.malaria").steps
    assert [(step.caption, step.scene.scenario.values["p_b"], step.glide) for step in steps] == [
        ("High", 0.5, Glide("p_b", 0.25)),
        ("<b>Low</b>", 0.1, None),
    ]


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
    second.command("lesson-2-seasons")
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
    rig = start(tmp_path)
    assert (
        rig.store.scenario.model.id,
        rig.store.appearance.theme.name,
        rig.window.preferences.recent,
    ) == (
        "vector",
        "light",
        [],
    )
    assert (tmp_path / "last-scenario-unreadable.malaria").read_bytes() == damage


def test_help_opens_offline(rig):
    rig.keys("F1")
    assert "The first minute" in rig.dialog().findChild(QTextBrowser).toPlainText()


@pytest.mark.usefixtures("lesson")
def test_a_glide_that_starts_while_a_repaint_is_due_does_not_freeze_the_window(rig, monkeypatch):
    rig.window.update()
    rig.window.player.go(2)
    rig.until(lambda: not rig.window.player.animator.active)
    rig.wait_until_idle()
    painted, paint = [], Curve.paint
    monkeypatch.setattr(
        Curve, "paint", lambda *call: painted.append(rig.values["p_b"]) or paint(*call)
    )
    rig.store.set_values({"p_b": 0.25})
    rig.until(lambda: 0.25 in painted)
