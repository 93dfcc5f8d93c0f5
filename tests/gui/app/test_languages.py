"""The window in other languages, and the change from one to another."""

import os
import re
import subprocess
import sys
from collections import Counter

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QFontMetrics, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialogButtonBox, QFileDialog, QMenu, QTextBrowser

from malaria_desktop.files.catalogue import built_in_lessons
from malaria_desktop.files.lesson_reader import open_lesson
from malaria_desktop.files.translations import catalogue_path, set_language
from malaria_desktop.gui.app import window_owner
from malaria_desktop.gui.app.application import preferred_language
from malaria_desktop.gui.app.window_owner import WindowOwner
from malaria_desktop.gui.plots.paragraphs import wrap_lines
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.model.language import tr
from tests.gui.window_driver import LEFT, WindowDriver
from tests.support import TRANSLATED

SEASONS = next(path for path in built_in_lessons() if path.stem == "2-seasons")
in_french = pytest.mark.parametrize("language", ["fr"])
in_each_translation = pytest.mark.parametrize("language", TRANSLATED)


class Switcher:
    """A window with its own folder, whose `driver` follows it through changes of language."""

    def __init__(self, driver, folder):
        self.driver, self.owner = driver, WindowOwner(driver.window, folder)

    def menu(self):
        [menu] = [m for m in self.driver.window.findChildren(QMenu) if m.title() == tr("Lan&guage")]
        menu.popup(QPoint(0, 0))
        return menu

    def choose(self, name):
        menu = self.menu()
        action = next(action for action in menu.actions() if action.text() == name)
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
        self.driver.until(lambda: self.owner.window is not self.driver.window)
        self.driver = WindowDriver(self.driver.qtbot, self.owner.window)
        self.driver.wait_until_idle()
        return self.driver


@pytest.fixture
def switcher(start, tmp_path, monkeypatch):
    monkeypatch.setattr(window_owner, "system_language", lambda: "en")
    switcher = Switcher(start(tmp_path), tmp_path)
    yield switcher
    switcher.owner.window.close()
    switcher.owner.window.deleteLater()


def test_the_menu_changes_the_language_and_keeps_values_pins_and_undo(switcher, tmp_path):
    driver = switcher.driver
    driver.type("p_b", "0.5")
    driver.keys("Ctrl+P", "Ctrl+T")
    driver.type("p_b", "0.3")
    driver.keys(*["Ctrl+Right"] * 3)
    scene, time, size = driver.store.scene, driver.store.playback.time, driver.window.size()
    driver = switcher.choose("Français")
    assert (driver.store.scene, driver.store.playback.time) == (scene, time)
    assert (driver.window.size(), driver.store.appearance.theme.name) == (size, "dark")
    assert "Le paludisme" in driver.window.headline.text
    assert "2,25" in driver.window.headline.text
    assert driver.row("p_b").field.text() == "0,3"
    assert driver.notice == ""
    driver.keys("Ctrl+Z")
    assert driver.values["p_b"] == 0.5
    driver.window.recovery.flush()
    assert preferred_language(tmp_path) == "fr"

    driver = switcher.choose("English")
    assert driver.window.preferences.language == ""
    driver.keys("Ctrl+Shift+Z")
    driver.wait_until_idle()
    assert driver.row("p_b").field.text() == "0.3"
    assert not any(re.search(r"\d,\d", text) for text in driver.texts("portrait"))


def test_an_open_question_and_its_sketch_outlast_the_change(switcher):
    driver = switcher.driver
    driver.open_lesson("Seasons")
    driver.keys("PgDown")
    driver.wait_until_idle()
    driver.sketch(next(iter(driver.figure.panels)), (50, 0.1), (300, 0.2))
    sketch = driver.store.prediction.sketch
    assert sketch
    driver = switcher.choose("Español")
    assert driver.store.answer_hidden
    assert driver.store.prediction.sketch == sketch
    assert driver.window.headline.text.count("¿") == 1
    assert not driver.window.documents.modified
    driver.keys("PgDown")
    driver.wait_until_idle()
    assert "día 220" in " ".join(driver.window.caption.label.text.split())


def test_a_caption_that_is_being_typed_outlasts_the_change(switcher):
    driver = switcher.driver
    driver.keys("Ctrl+L")
    driver.fill(driver.window.lesson_editor.caption_page.caption, "Light")
    driver = switcher.choose("Português")
    assert driver.window.lesson_editor.isVisible()
    assert driver.window.caption.label.text == "Light"
    assert driver.window.documents.modified


@pytest.mark.parametrize("last_line", ["", "\ndR/dt = g*"])
def test_a_model_that_is_being_typed_outlasts_the_change(switcher, last_line):
    driver = switcher.driver
    driver.keys("Ctrl+N")
    editor = driver.window.model_editor
    lines = "dS/dt = -b*S*I\ndI/dt = b*S*I - g*I"
    editor.form.lines.insertPlainText(lines)
    driver.until(lambda: not editor.busy)
    editor.form.lines.insertPlainText(last_line)
    driver = switcher.choose("Français")
    editor = driver.window.model_editor
    assert editor.isVisible()
    assert editor.form.lines.toPlainText() == lines + last_line
    assert list(driver.store.scenario.model.state_index) == ["S", "I"]
    editor.form.lines.setPlainText(lines + "\ndR/dt = g*I")
    driver.until(lambda: "R" in driver.values)


def test_the_language_cannot_be_changed_during_a_talk(switcher):
    switcher.driver.keys("F5")
    menu = switcher.menu()
    assert not any(action.isEnabled() for action in menu.actions() if action.text())
    menu.close()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have no such variables")
@pytest.mark.parametrize(
    ("setting", "code"), [("pt_MZ", "pt"), ("fr_SN", "fr"), ("de:es_CO:en", "es"), ("sw_TZ", "en")]
)
def test_the_systems_language_is_the_first_of_its_list_that_the_program_speaks(setting, code):
    program = "from malaria_desktop.gui.app.languages import *; print(system_language())"
    environment = {key: value for key, value in os.environ.items() if not key.startswith("LC_")}
    environment |= {"LANGUAGE": setting, "LANG": setting.partition(":")[0] + ".UTF-8"}
    assert subprocess.check_output([sys.executable, "-c", program], env=environment).split() == [
        code.encode()
    ]


@in_each_translation
def test_qts_own_dialog_is_translated(driver):
    driver.keys("Ctrl+O")
    dialog = driver.dialog(QFileDialog)
    cancel = dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Cancel)
    assert cancel.text().replace("&", "") in ("Annuler", "Cancelar")


@pytest.mark.parametrize("language", ["en", *TRANSLATED])
def test_no_menu_has_a_letter_twice_and_every_key_still_works(driver):
    bar = driver.window.menuBar()
    for menu in (bar, *(action.menu() for action in bar.actions())):
        marked = re.findall(r"&(\w)", " ".join(action.text() for action in menu.actions()).lower())
        assert [letter for letter, count in Counter(marked).items() if count > 1] == []
    keys = {name: driver.window.commands[name].shortcut() for name in ("next", "play", "escape")}
    assert list(keys.values()) == [
        QKeySequence(key) for key in (Qt.Key.Key_PageDown, Qt.Key.Key_Space, Qt.Key.Key_Escape)
    ]


@in_each_translation
def test_the_font_has_every_letter_of_the_catalogue(application, language):
    metrics = QFontMetrics(Appearance().font())
    letters = set(catalogue_path(language).read_text("utf-8")) - set("\n")
    english = set(catalogue_path(language).with_name("malaria-desktop.pot").read_text("utf-8"))
    assert [each for each in letters - english if not metrics.inFontUcs4(ord(each))] == []


def test_a_line_does_not_break_at_a_no_break_space(application):
    assert wrap_lines("de 36\u00a0% : oui", 20, 1)[:2] == ["de", "36 %"]


@in_french
def test_a_typed_comma_is_the_decimal_mark_even_before_three_digits(driver):
    driver.type("run length", "100,125")
    assert driver.store.scenario.until == 100.125
    driver.type("gamma", "20 jours")
    assert driver.row("gamma").field.text() == "0,05"


@in_french
def test_a_lesson_is_edited_in_translation_and_only_an_edited_step_changes(driver, tmp_path):
    driver.drop(SEASONS)
    driver.keys("PgDown")
    driver.command("edit-lesson")
    page = driver.window.lesson_editor.question_page
    assert "jour" in page.question.toPlainText()
    driver.window.lesson_editor.commit()
    assert not driver.window.documents.modified
    driver.fill(page.choices[0], "Jamais")
    driver.keys("Ctrl+Shift+S")
    driver.answer_file(tmp_path / "mine.malaria")
    saved, original = open_lesson(tmp_path / "mine.malaria"), open_lesson(SEASONS)
    assert saved.steps[1].choices == ("Jamais", *original.steps[1].translated_choices[1:])
    assert saved.steps[::2] == original.steps[::2]


@in_french
def test_saved_files_and_scripts_are_the_same_as_in_english(driver, tmp_path):
    driver.open_model("ross-macdonald", "seasonal")
    driver.type("a", "0,35")
    for code in ("fr", "en"):
        set_language(code)
        for command, suffix in (
            ("save-as", "malaria"),
            ("export-scipy", "py"),
            ("export-xpp", "ode"),
        ):
            driver.command(command)
            driver.answer_file(tmp_path / f"{code}.{suffix}")
            driver.until((tmp_path / f"{code}.{suffix}").exists)
    for path in tmp_path.glob("fr.*"):
        assert path.read_bytes() == path.with_stem("en").read_bytes()


@in_french
def test_a_picture_is_in_the_windows_language(driver, tmp_path):
    driver.type("p_b", "0,3")
    driver.window.exporter.write_picture(tmp_path / "a.svg", "svg", driver.window.size())
    driver.until((tmp_path / "a.svg").exists)
    texts = " ".join(re.findall(r">([^<]+)</text>", (tmp_path / "a.svg").read_text("utf-8")))
    assert all(text in texts for text in ("Le paludisme", "2,25", "jours"))
    assert not re.search(r"\d\.\d", texts)


def test_the_about_box_says_who_wrote_the_translations(driver):
    driver.command("about")
    text = driver.dialog().findChild(QTextBrowser).toPlainText()
    assert "language model" in text
    assert "not been reviewed by a native speaker" in text


@pytest.mark.parametrize("closed", [False, True])
def test_the_worker_is_started_ahead_only_for_an_open_window(start, qtbot, monkeypatch, closed):
    monkeypatch.setattr(window_owner, "_JOB_PROCESS_DELAY_MILLISECONDS", 0)
    owner = WindowOwner(start().window, None)
    if closed:
        owner.window.close()
    qtbot.wait(50)
    assert (owner.window.store.job_process.process is None) == closed
