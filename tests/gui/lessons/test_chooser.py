from PySide6.QtCore import Qt

from malaria_desktop.gui.lessons.chooser import LessonChooser


def test_the_chooser_gives_aims_lengths_and_prerequisites_and_opens_a_lesson(driver):
    driver.keys("Ctrl+Shift+L")
    chooser = driver.dialog(LessonChooser)
    first = chooser.lessons.item(0)
    assert first.text() == "Malaria in a village"
    description = first.data(Qt.ItemDataRole.AccessibleDescriptionRole)
    assert description.startswith("Explain how malaria passes")
    assert description.endswith("15 minutes. Needs: nothing; there is no mathematics.")
    chooser.reject()
    assert driver.window.player.lesson is None
    driver.open_lesson("Seasons")
    assert (driver.window.player.lesson.title, driver.window.player.source.path) == (
        "Seasons",
        None,
    )
