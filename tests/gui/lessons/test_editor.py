from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtTest import QTest

from malaria_desktop.files.lesson_reader import open_lesson
from malaria_desktop.model.lesson import Glide


def test_a_lecturer_builds_reorders_and_saves_a_lesson(driver, tmp_path):
    for value, caption in ((0.1, "<b>Low</b>"), (0.5, "High"), (0.7, "Spare")):
        driver.type("p_b", value)
        driver.command("add-step")
        editor = driver.window.lesson_editor
        driver.until(editor.caption_page.caption.hasFocus)
        QTest.keyClicks(editor.caption_page.caption, caption)
        QTest.keyClick(editor.caption_page.caption, Qt.Key.Key_Tab)
    driver.press(editor.delete)
    driver.choose(editor.caption_page.glide, "p_b")
    driver.press(editor.move_up)
    driver.press(editor.save)
    driver.answer_file(tmp_path / "built")
    steps = open_lesson(tmp_path / "built.malaria").steps
    assert [(step.caption, step.scene.scenario.values["p_b"], step.glide) for step in steps] == [
        ("High", 0.5, Glide("p_b", 0.25)),
        ("<b>Low</b>", 0.1, None),
    ]


def open_page(driver, title):
    tabs = driver.window.lesson_editor.tabs
    index = [tabs.tabText(index) for index in range(tabs.count())].index(title)
    QTest.mouseClick(tabs, Qt.MouseButton.LeftButton, pos=tabs.tabRect(index).center())


def test_answers_notes_and_an_aim_are_saved_even_while_the_last_is_being_typed(driver, tmp_path):
    driver.keys("Ctrl+L")
    editor = driver.window.lesson_editor
    page = editor.question_page
    open_page(driver, "Question")
    for field, text in (
        (page.question, "Pen?"),
        (page.choices[0], "Ever"),
        (page.choices[2], "Never"),
    ):
        driver.fill(field, text)
    QTest.mouseClick(page.ticks.button(1), Qt.MouseButton.LeftButton, pos=QPoint(6, 9))
    assert "mark one of the answers" in editor.error_label.text()
    QTest.mouseClick(page.ticks.button(2), Qt.MouseButton.LeftButton, pos=QPoint(6, 9))
    driver.press(page.ask)
    driver.wait_until_idle()
    assert driver.window.headline.text == "Pen? A Ever B Never"
    open_page(driver, "Lesson")
    driver.fill(editor.lesson_page.aim, "To vote")
    driver.fill(editor.lesson_page.minutes, "7,5")
    open_page(driver, "Notes")
    driver.fill(editor.notes, "Pause here")
    driver.keys("Ctrl+S")
    driver.answer_file(tmp_path / "built")
    lesson = open_lesson(tmp_path / "built.malaria")
    [step] = lesson.steps
    assert (step.choices, step.right_choice, step.notes) == (("Ever", "Never"), 1, "Pause here")
    assert (lesson.aim, lesson.minutes) == ("To vote", 7.5)


def test_the_editor_stands_beside_the_picture_with_a_thumbnail_for_each_step(driver, lesson):
    driver.command("edit-lesson")
    window, editor = driver.window, driver.window.lesson_editor
    driver.until(lambda: not window.thumbnails.busy)
    images = [editor.steps.thumbnail(row) for row in range(3)]
    assert not any(image.isNull() for image in images)
    assert images[0] != images[1] != images[2]
    figure = QRect(driver.figure.mapTo(window, QPoint()), driver.figure.size())
    assert window.rect().contains(editor.geometry())
    assert not editor.geometry().intersects(figure)
    assert figure.width() > editor.width()
    driver.fill(editor.caption_page.caption, "Changed")
    driver.press(editor.move_down)
    assert not window.thumbnails.busy
    assert editor.steps.thumbnail(1) == images[0]


def test_one_invalid_field_loses_none_of_the_others(driver, lesson):
    driver.command("edit-lesson")
    editor, player = driver.window.lesson_editor, driver.window.player
    open_page(driver, "Lesson")
    driver.fill(editor.lesson_page.minutes, "soon")
    open_page(driver, "Caption")
    driver.fill(editor.caption_page.caption, "Kept")
    driver.press(editor.move_down)
    assert player.step.caption == "Kept"
    assert "left out" in driver.notice
    assert "soon" in driver.notice


def test_a_paste_that_is_too_long_is_cut_short_with_a_message(driver, lesson):
    driver.command("edit-lesson")
    editor = driver.window.lesson_editor
    box = editor.caption_page.caption
    driver.fill(box, "[]")
    QTest.keyClick(box, Qt.Key.Key_Left)
    box.insertPlainText("a\U0001f99f" * 300)
    assert box.toPlainText() == "[" + "a\U0001f99f" * 199 + "]"
    assert "400 characters" in editor.error_label.text()


def test_a_question_that_is_being_tried_stays_open_through_an_edit(driver):
    driver.keys("Ctrl+L")
    page = driver.window.lesson_editor.question_page
    open_page(driver, "Question")
    driver.fill(page.question, "Why")
    driver.press(page.ask)
    for text, is_hidden in (("Why not?", True), ("", False)):
        page.question.setFocus()
        page.question.setPlainText(text)
        QTest.keyClick(page.question, Qt.Key.Key_Tab)
        driver.wait_until_idle()
        assert driver.store.answer_hidden == is_hidden
        assert not is_hidden or driver.window.headline.text == text
