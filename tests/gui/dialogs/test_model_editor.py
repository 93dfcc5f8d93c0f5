from PySide6.QtGui import QTextCursor
from PySide6.QtTest import QTest

from malaria_desktop.files.catalogue import built_in


def test_the_model_editor_previews_and_points_at_a_mistake(driver):
    driver.command("edit-model")
    editor = driver.window.model_editor

    def retype(old, new):
        editor.text.moveCursor(QTextCursor.MoveOperation.Start)
        assert editor.text.find(old)
        QTest.keyClicks(editor.text, new)

    retype("gamma * i", "3 * gama * i")
    driver.until(lambda: "did you mean 'gamma'" in editor.status_label.text())
    assert "gama" in editor.text.extraSelections()[0].cursor.selectedText()
    assert "2.25" in driver.window.headline.text
    retype("gama", "gamma")
    driver.until(lambda: "0.75" in driver.window.headline.text)
    driver.show_view("equations")
    assert "= 0.75" in driver.texts("equations")
    assert built_in("vector").text.count("3 * gamma") == 0
