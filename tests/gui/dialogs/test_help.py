"""The Help dialog, and the manual's worked examples followed in the window."""

import re
import shutil
from gettext import NullTranslations

import pytest
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtGui import QTextCursor, QTextDocument
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QPushButton

from malaria_desktop.files.catalogue import MANUAL
from malaria_desktop.gui.dialogs import manual
from malaria_desktop.gui.dialogs.help import HelpDialog
from malaria_desktop.model import language
from malaria_desktop.numerics.fitting.fit import DataComparison
from tests.gui.window_driver import LEFT


def open_help(driver):
    driver.keys("F1")
    dialog = driver.dialog(HelpDialog)
    QApplication.processEvents()
    return dialog


def turn_to(dialog, name):
    item = dialog.pages.item(manual.PAGES.index(name))
    QTest.mouseClick(dialog.pages.viewport(), LEFT, pos=dialog.pages.visualItemRect(item).center())
    QApplication.processEvents()


def click_link(browser, text):
    cursor = browser.document().find(text)
    cursor.movePosition(QTextCursor.MoveOperation.Left)
    cursor.movePosition(QTextCursor.MoveOperation.Right, n=2)
    browser.setTextCursor(cursor)
    QTest.mouseClick(browser.viewport(), LEFT, pos=browser.cursorRect().center())
    QApplication.processEvents()


def top_line(browser):
    return browser.cursorForPosition(QPoint(30, 5)).block().text()


def picture_width(browser, name):
    kind = QTextDocument.ResourceType.ImageResource
    return browser.document().resource(kind, QUrl(f"images/{name}.png")).width()


def page_text(name):
    return " ".join((MANUAL / f"{name}.md").read_text(encoding="utf-8").split())


def r0_of(driver):
    driver.wait_until_idle(fully=True)
    return f"{driver.store.result.analysis.r0:.3g}"


@pytest.fixture
def manual_copy(monkeypatch, tmp_path):
    monkeypatch.setattr(manual, "MANUAL", shutil.copytree(MANUAL, tmp_path / "docs"))
    return manual.MANUAL


def test_help_opens_on_the_first_lecture_and_has_only_the_lecturers_pages(driver):
    dialog = open_help(driver)
    assert dialog.browser.toPlainText().startswith("Your first lecture")
    titles = [dialog.pages.item(row).text() for row in range(dialog.pages.count())]
    assert titles[:3] == ["Your first lecture", "Lessons", "Using the window"]
    assert "Architecture" not in titles
    assert not dialog.language_note.text()


def test_pages_and_pictures_fit_the_width(driver):
    dialog = open_help(driver)
    browser = dialog.browser
    for name in manual.PAGES:
        turn_to(dialog, name)
        assert browser.toPlainText().startswith(manual.page_title(name))
        assert browser.horizontalScrollBar().maximum() == 0, name
    turn_to(dialog, "first-lecture")
    for width in (700, 1000):
        dialog.resize(width, 600)
        QApplication.processEvents()
        assert 0.9 < picture_width(browser, "first-drag") / browser.viewport().width() < 1


def test_a_link_leads_to_its_heading_and_back_returns(driver):
    dialog = open_help(driver)
    browser = dialog.browser
    turn_to(dialog, "data")
    click_link(browser, "follow a column")
    assert dialog.pages.currentItem().text() == "Using the window"
    assert top_line(browser) == "Seasons and weather"
    turn_to(dialog, "glossary")
    driver.press(dialog.back)
    assert top_line(browser) == "Seasons and weather"
    driver.press(dialog.back)
    assert dialog.pages.currentItem().text() == "Tables of data"


def test_help_reopens_at_the_same_place_in_the_present_theme(driver):
    dialog = open_help(driver)
    turn_to(dialog, "data")
    click_link(dialog.browser, "follow a column")
    QTest.keyClick(dialog.browser, Qt.Key.Key_Escape)
    assert not dialog.isVisible()
    driver.keys("Ctrl+T")
    browser = open_help(driver).browser
    assert top_line(browser) == "Seasons and weather"
    link = browser.document().find("Your own table").charFormat()
    assert link.foreground().color().name() == driver.store.appearance.theme.accent


def test_a_translated_page_replaces_the_english_one(driver, manual_copy, monkeypatch):
    page = "# Votre premier cours\n\nLisez les [leçons](lessons.md).\n"
    (manual_copy / "first-lecture.fr.md").write_text(page, encoding="utf-8")
    monkeypatch.setattr(language, "_installed", (language.LANGUAGES["fr"], NullTranslations()))
    dialog = open_help(driver)
    assert dialog.pages.currentItem().text() == "Votre premier cours"
    assert "in English" in dialog.language_note.text()
    click_link(dialog.browser, "leçons")
    assert dialog.browser.toPlainText().startswith("Lessons")


def test_the_selftest_would_notice_a_missing_picture(manual_copy):
    assert manual.is_manual_complete()
    (manual_copy / "images" / "worked-fit.png").unlink()
    assert not manual.is_manual_complete()


def test_the_first_lecture_quotes_what_the_window_shows(driver):
    page = page_text("first-lecture")
    assert f"leads to {r0_of(driver)} new cases" in page
    assert "33% of people stay infected" in driver.window.headline.text
    driver.press(driver.window.toolbar.pin)
    driver.type("p_b", 0.15)
    assert "R₀ falls to 0.563" in page
    assert float(r0_of(driver)) == pytest.approx(0.563, abs=0.0011)
    driver.press(driver.window.toolbar.reset)
    driver.press(driver.window.toolbar.unpin)
    section = driver.window.dock.sections["interventions"]
    driver.press(section.heading)
    driver.pick(next(each for each in section.findChildren(QPushButton) if each.menu()), "Bed nets")
    driver.wait_until_idle(fully=True)
    assert "from 2.25 to 0.81" in page
    assert "→ 0.81" in driver.window.headline.text


def test_the_worked_model_gives_the_r0_that_its_page_quotes(driver):
    source = (MANUAL / "own-model.md").read_text(encoding="utf-8")
    page = page_text("own-model")
    driver.keys("Ctrl+N")
    editor = driver.window.model_editor
    QApplication.clipboard().setText(re.findall(r"```text\n(.*?)```", source, re.DOTALL)[0])
    driver.keys("Ctrl+V")
    driver.until(lambda: not editor.busy)
    driver.wait_until_idle()
    box = editor.form.ticks.boxes["Ih"]
    QTest.mouseClick(box, LEFT, pos=QPoint(8, box.height() // 2))
    driver.until(lambda: not editor.busy)
    assert editor.form.ticks.boxes["Iv"].isChecked()
    assert f"shows R₀ = {r0_of(driver)}," in page
    assert "60% of people stay infected" in driver.window.headline.text
    driver.type("V", 1000)
    assert f"Halve `V`, and R₀ falls to {r0_of(driver)}." in page
    driver.type("V", 2000)
    driver.type("a", 0.1)
    assert f"Halve `a` instead, and it falls to {r0_of(driver)}." in page


def test_the_worked_fit_finds_the_values_that_its_page_quotes(driver):
    driver.show_view("data")
    driver.press(driver.window.view.example)
    driver.wait_until_idle(fully=True)
    estimates = driver.figure.current_answer(DataComparison).fit.estimates
    found = [
        number
        for name in ("p_b", "amplitude", "peak", "reporting")
        for number in (estimates[name].value, estimates[name].low, estimates[name].high)
    ]
    rows = re.findall(r"\| ([\d.]+) \(([\d.]+) to ([\d.]+)\)", page_text("fitting"))
    assert [float(number) for row in rows for number in row] == pytest.approx(found, rel=0.005)
