from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from malaria_desktop.files.lesson_reader import open_lesson
from malaria_desktop.model.lesson import Glide


def test_a_lecturer_builds_reorders_and_saves_a_lesson(driver, tmp_path):
    for value, caption in ((0.1, "<b>Low</b>"), (0.5, "High"), (0.7, "Spare")):
        driver.type("p_b", value)
        driver.command("add-step")
        editor = driver.window.lesson_editor
        driver.until(editor.caption.hasFocus)
        QTest.keyClicks(editor.caption, caption)
        QTest.keyClick(editor.caption, Qt.Key.Key_Tab)
    driver.press(editor.delete)
    driver.choose(editor.glide, "p_b")
    driver.press(editor.move_up)
    driver.press(editor.save)
    driver.answer_file(tmp_path / "built")
    steps = open_lesson(tmp_path / "built.malaria").steps
    assert [(step.caption, step.scene.scenario.values["p_b"], step.glide) for step in steps] == [
        ("High", 0.5, Glide("p_b", 0.25)),
        ("<b>Low</b>", 0.1, None),
    ]
