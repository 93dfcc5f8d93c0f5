import sys
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QFontDatabase, QFontInfo, QTextCursor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QTextBrowser

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.files.model_file import parse_model
from malaria_desktop.model.scenario import Scenario
from tests.gui.window_driver import LEFT

SIR = "dS/dt = -beta*S*I/N\ndI/dt = beta*S*I/N - gamma*I\ndR/dt = gamma*I"


class Writer:
    """A lecturer at the model editor."""

    def __init__(self, driver, keys=None):
        self.driver = driver
        driver.keys(keys) if keys else driver.command("edit-model")
        self.editor = driver.window.model_editor

    @property
    def field(self):
        return self.editor.text if self.editor.text.isVisible() else self.editor.form.lines

    @property
    def text(self):
        return self.field.toPlainText()

    @property
    def message(self):
        return self.editor.messages.toPlainText()

    def wait(self):
        self.driver.until(lambda: not self.editor.busy)
        self.driver.wait_until_idle()

    def type(self, text, wait=True):
        for number, line in enumerate(text.split("\n")):
            if number:
                QTest.keyClick(self.field, Qt.Key.Key_Return)
            QTest.keyClicks(self.field, line)
        if wait:
            self.wait()

    def retype(self, old, new):
        self.field.moveCursor(QTextCursor.MoveOperation.Start)
        assert self.field.find(old)
        self.type(new)

    def tick(self, name):
        box = self.editor.form.ticks.boxes[name]
        QTest.mouseClick(box, LEFT, pos=QPoint(8, box.height() // 2))
        self.wait()

    def turn_to(self, index):
        QTest.mouseClick(self.editor.tabs, LEFT, pos=self.editor.tabs.tabRect(index).center())

    def save(self, path):
        self.driver.press(self.editor.save)
        self.driver.answer_file(path)
        return parse_model(path.read_text(), "saved")


def write_sir(driver):
    writer = Writer(driver, "Ctrl+N")
    writer.type(SIR)
    writer.tick("I")
    return writer


def r0_of(driver):
    driver.wait_until_idle(fully=True)
    return driver.store.result.analysis.r0


def test_sir_from_nothing_is_typeset_explained_and_saved_as_the_sliders_are(driver, tmp_path):
    writer = write_sir(driver)
    assert r0_of(driver) == pytest.approx(5)
    typeset = writer.editor.form.preview.sheet.lines
    assert [line.right for line in typeset[2:]] == [r"\gamma \, I", "S + I + R"]
    assert all(line.svg for line in typeset)
    assert "N is taken to be S + I + R" in writer.message
    inferred = str(driver.store.scenario.model.inferred[0])
    assert inferred in writer.message

    assert driver.row("beta").isVisible()
    driver.slide("beta", 1.2)
    driver.type("I", 25)
    driver.type("run length", 60)
    saved = Scenario.of(writer.save(tmp_path / "sir.toml"))
    assert (saved.values, saved.until) == (driver.values, 60)
    assert saved.values["beta"] == pytest.approx(1.2, abs=0.03)
    assert saved.model.infected == [1]

    driver.command("notes")
    assert inferred in driver.dialog().findChild(QTextBrowser).toPlainText()


def test_a_mistake_keeps_the_picture_and_a_half_typed_name_leaves_nothing(driver):
    writer = write_sir(driver)
    driver.type("gamma", 0.25)
    model = driver.store.scenario.model
    writer.type(" - mu R")
    assert writer.message.startswith("Line 3: a * is missing between mu and R; write mu*R.")
    assert writer.field.marked_line == 3
    assert len(writer.editor.form.preview.sheet.lines) == 4
    assert driver.store.scenario.model is model
    driver.press(writer.editor.save)
    assert "not saved: line 3" in driver.notice

    writer.retype("mu R", "ome")
    assert "ome" in driver.values
    writer.type("ga*R")
    assert driver.values == {"beta": 0.5, "gamma": 0.25, "omega": 0.01, "S": 990, "I": 10, "R": 0}
    assert writer.field.marked_line is None


def test_a_built_in_model_is_edited_in_the_form_and_undone(driver):
    writer = Writer(driver)
    original = writer.text
    assert driver.store.scenario.model is built_in("vector")
    driver.type("p_b", 0.6)
    assert "p_b = 0.6\n" in writer.text
    writer.retype("- gamma*i", "- 3*gamma*i")
    assert r0_of(driver) == pytest.approx(2.25 * 4 / 3)
    assert driver.store.scenario.model.interventions == built_in("vector").interventions

    driver.row("p_b").slider.setFocus()
    driver.keys("Ctrl+Z", "Ctrl+Z")
    assert driver.store.scenario == Scenario.of(built_in("vector"))
    assert writer.text == original
    driver.keys("Ctrl+Y", "Ctrl+Y")
    assert "- 3*gamma*i" in writer.text
    assert r0_of(driver) == pytest.approx(3)


def test_the_full_file_follows_the_form_and_the_form_follows_it(driver):
    writer = Writer(driver)
    writer.turn_to(1)
    assert writer.text == built_in("vector").text
    # Qt's offscreen platform finds none of Windows's fonts.
    if sys.platform != "win32" or any(map(QFontDatabase.isFixedPitch, QFontDatabase.families())):
        assert QFontInfo(writer.field.font()).fixedPitch()
    writer.retype("gamma * i", "3 * gama * i")
    assert "did you mean 'gamma'" in writer.message
    assert "gama" in writer.text.split("\n")[writer.field.marked_line - 1]
    assert r0_of(driver) == pytest.approx(2.25)
    writer.retype("gama", "gamma")
    assert r0_of(driver) == pytest.approx(0.75)
    driver.type("p_b", 0.6)
    writer.wait()
    assert parse_model(writer.text, "shown").quantities["p_b"].default == 0.6
    writer.turn_to(0)
    assert "- 3*gamma*i" in writer.text


def test_a_state_that_is_inferred_to_be_infected_is_ticked_and_can_be_cleared(driver):
    writer = Writer(driver, "Ctrl+N")
    writer.type("S' = -beta*S*I/N\nE' = beta*S*I/N - sigma*E\nI' = sigma*E - gamma*I")
    writer.editor.form.ticks.boxes["I"].setFocus()
    driver.keys("Space")
    assert not driver.store.playback.playing
    assert writer.editor.form.ticks.boxes["E"].isChecked()
    writer.tick("E")
    assert not writer.editor.form.ticks.boxes["E"].isChecked()
    assert driver.store.scenario.model.infected == [2]


def test_an_intervention_outlives_an_edit_unless_its_parameter_goes(driver):
    driver.open_model("ross-macdonald")
    for label in ("Bed nets", "Treatment"):
        driver.pick(driver.window.dock.add_intervention, label)
    writer = Writer(driver)
    writer.retype("r*X", "X/100")
    assert [each.name for each in driver.store.scenario.measures] == ["nets", "treatment"]
    writer.retype("r = 0.005", "#")
    assert [each.name for each in driver.store.scenario.measures] == ["nets"]
    assert "“Treatment” is dropped" in writer.message
    assert "an intervention no longer applies" in writer.message


def test_unsaved_and_unfinished_work_is_kept(start, tmp_path):
    driver = start(tmp_path)
    writer = write_sir(driver)
    driver.open_model("ross-macdonald")
    assert "Open recent" in driver.window.status.currentMessage()
    assert writer.text.startswith("dX/dt")
    driver.window.open(Path(driver.window.preferences.recent[0]))
    assert r0_of(driver) == pytest.approx(5)

    driver.keys("Ctrl+N")
    writer.type("dV/dt = nu*", wait=False)
    driver.window.close()
    driver = start(tmp_path)
    writer = Writer(driver, "Ctrl+N")
    assert (writer.text, "Ctrl+Z" in writer.message) == ("", True)
    driver.keys("Ctrl+Z")
    assert writer.text == "dV/dt = nu*"


def test_a_new_model_is_not_saved_over_the_open_scenario(driver, tmp_path):
    path = tmp_path / "lecture.malaria"
    driver.keys("Ctrl+S")
    driver.answer_file(path)
    before = path.read_text()
    write_sir(driver)
    driver.keys("Ctrl+S")
    driver.answer_file(tmp_path / "sir.malaria")
    assert path.read_text() == before
    assert "gamma*I" in (tmp_path / "sir.malaria").read_text()


def test_the_previous_model_is_hidden_until_the_new_one_works_or_the_editor_closes(driver):
    overlay, slider = driver.window.new_model_overlay, driver.row("p_b")
    writer = Writer(driver, "Ctrl+N")
    assert overlay.isVisible()
    assert "Humans and mosquitoes" in overlay.label.text
    assert not slider.isVisible()
    writer.editor.close()
    assert not overlay.isVisible()
    assert slider.isVisible()
    write_sir(driver)
    assert not overlay.isVisible()
    assert driver.row("beta").isVisible()


def test_the_preview_drops_the_equations_that_were_typed_over(driver):
    writer = write_sir(driver)
    writer.field.selectAll()
    writer.type("dx/dt = a*y - x\ndy/dt = x (")
    assert len(writer.editor.form.preview.sheet.lines) == 1


def test_a_low_portrait_has_a_whole_y_title(driver):
    Writer(driver).wait()
    assert not any("…" in text for text in driver.texts("portrait"))
    assert any(text.split()[-1] == "v" for text in driver.texts("portrait"))
