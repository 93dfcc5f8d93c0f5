"""A seeded random walk over the real window. WALK_ACTIONS and WALK_SEED lengthen and vary it."""

import os
import random
from contextlib import suppress

from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QCheckBox, QDialog

from malaria_desktop.files.catalogue import built_in, built_in_lessons
from malaria_desktop.files.lesson_reader import open_lesson
from malaria_desktop.files.lesson_writer import save_lesson
from malaria_desktop.gui.panels.control_row import ControlRow
from malaria_desktop.gui.widgets.basics import Button, NumberField, RichCheckBox
from malaria_desktop.gui.widgets.code_edit import CodeEdit
from malaria_desktop.gui.widgets.combo_box import RichComboBox
from malaria_desktop.gui.widgets.slider import Slider
from malaria_desktop.model.drivers import Column, Driver
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.number_format import format_number
from tests.gui.window_driver import LEFT
from tests.support import ALL_MODELS

KEYS = (
    *(
        "Space",
        "Ctrl+Z",
        "Ctrl+Z",
        "Ctrl+Shift+Z",
        "F5",
        "F6",
        "P",
        "E",
        "V",
        "Ctrl+L",
        "B",
        "Esc",
        "PgDown",
        "PgDown",
        "PgUp",
        "Ctrl+P",
        "Ctrl+Shift+P",
    ),
    *(
        "Ctrl+T",
        "Ctrl+=",
        "Ctrl+-",
        "Ctrl+F",
        "Ctrl+R",
        "Ctrl+Left",
        "Ctrl+Right",
        "F9",
        "Tab",
        "Up",
        "Ctrl+1",
        "Ctrl+1",
    ),
    *(f"Ctrl+{number}" for number in range(1, 10)),
)
TYPED = ("\nS' = -b*S*I\nI' = b*S*I - g*I", "\nW' = 1 - W", "*k", " # note", " +", "\nq = 2")


class Walker:
    """Each action returns at once, so that the next lands in the middle of whatever it started."""

    def __init__(self, driver, folder, seed):
        self.driver, self.window, self.folder, self.random = (
            driver,
            driver.window,
            folder,
            random.Random(seed),
        )

    def screens(self):
        self.window.presenter.set_one_screen(self.random.random() < 0.5)

    def any(self, kind, within=None):
        found = [
            each
            for each in (within or self.window).findChildren(kind)
            if each.isVisible() and each.isEnabled()
        ]
        return self.random.choice(found) if found else None

    def key(self):
        self.driver.keys(self.random.choice(KEYS))

    def slider(self):
        if slider := self.any(Slider):
            QTest.mousePress(slider, LEFT)
            for share in self.random.choices(
                [-1, 2, self.random.random(), self.random.random()], k=2
            ):
                self.driver.move(slider, QPointF(share * slider.width(), 5), LEFT)
            QTest.mouseRelease(slider, LEFT)

    def number(self):
        if field := self.any(NumberField):
            self.driver.fill(
                field, self.random.choice(["0", "1", "0,5", "1e-9", "40", "-1", "x", ""])
            )
            QTest.keyClick(field, Qt.Key.Key_Return)

    def choice(self):
        choice = self.any(RichComboBox)
        if (
            choice
            and choice.count()
            and choice.itemData(index := self.random.randrange(choice.count())) is not None
        ):
            choice.setCurrentIndex(index)
            choice.activated.emit(index)

    def option(self):
        buttons = [
            each
            for each in self.window.centralWidget().findChildren(Button)
            if each.isVisible() and each.menu()
        ]
        if not self.window.presenter.active:
            buttons.append(self.window.dock.add_intervention)
        if buttons:
            (menu := self.random.choice(buttons).menu()).aboutToShow.emit()
            if actions := [
                action for action in menu.actions() if action.text() and not action.menu()
            ]:
                self.random.choice(actions).trigger()

    def button(self):
        if (button := self.any(Button)) and not button.menu():
            button.click()
        for dialog in (each for each in self.window.findChildren(QDialog) if each.isVisible()):
            dialog.close()

    def figure(self):
        two_screens = self.window.two_screens
        view = two_screens.mirror if two_screens else self.driver.figure.viewport()
        start, end = (
            QPointF(self.random.random() * view.width(), self.random.random() * view.height())
            for _ in "12"
        )
        self.driver.move(view, start)
        QTest.mousePress(view, LEFT, pos=start.toPoint())
        self.driver.move(view, end := self.random.choice([start, end]), LEFT)
        QTest.mouseRelease(view, LEFT, pos=end.toPoint())

    def model(self):
        self.driver.store.load(
            self.driver.store.scene.with_model(built_in(self.random.choice(ALL_MODELS)))
        )

    def timing(self):
        if box := self.any(QCheckBox, self.window.dock):
            box.click()

    def follow_table(self):
        scenario = self.driver.store.scenario
        if scenario.parameters:
            values = tuple(self.random.uniform(0, 30) for _ in range(8))
            column = Column("Rain", tuple(range(0, 240, 30)), values, "2020-01-01")
            name = self.random.choice(list(scenario.model.parameter_index))
            with suppress(InputError):
                driver = Driver(name, column, by_shape=self.random.random() < 0.6)
                self.driver.store.set_scenario(scenario.with_driver(driver))

    def write_model(self):
        editor = self.window.model_editor
        if editor is None or not editor.isVisible():
            self.window.commands[self.random.choice(["new-model", "edit-model"])].trigger()
        elif field := self.any(CodeEdit):
            field.go_to_line(self.random.randrange(field.blockCount()) + 1)
            field.insertPlainText(self.random.choice(TYPED))
            if self.random.random() < 0.3:
                editor.tabs.setCurrentIndex(1 - editor.tabs.currentIndex())
            elif box := self.any(RichCheckBox, editor):
                box.click()

    def resize(self):
        self.window.resize(self.random.randint(500, 1700), self.random.randint(400, 1100))

    def lesson(self):
        self.window.documents.open(self.random.choice(list(built_in_lessons())), shipped=True)
        self.window.player.go_to_step(self.random.randrange(6))

    def export(self):
        kind, frame = self.random.choice(["png", "svg", "pdf", "csv"]), self.driver.figure.frame
        if kind != "csv":
            self.window.exporter.write_picture(self.folder / f"a.{kind}", kind, QSize(400, 300))
        elif frame and not frame.placeholder:
            self.window.exporter.write_table(
                self.folder / "a.csv",
                frame,
                frame.scenario.until / 50,
                True,
                self.driver.figure.csv_columns(frame),
            )

    def save_and_open(self):
        save_lesson(path := self.folder / "a.malaria", saved := self.window.documents.scenario)
        assert open_lesson(path) == saved
        self.window.open(path)

    def step(self):
        actions = {
            self.key: 30,
            self.slider: 20,
            self.timing: 3,
            self.follow_table: 1,
            self.choice: 12,
            self.figure: 10,
            self.option: 8,
            self.button: 6,
        }
        actions |= {
            self.number: 5,
            self.model: 3,
            self.write_model: 5,
            self.resize: 2,
            self.screens: 2,
            self.lesson: 2,
            self.export: 2,
            self.save_and_open: 2,
        }
        self.random.choices(list(actions), actions.values())[0]()
        QTest.qWait(self.random.choice([0, 0, 5, 25]))

    def check(self):
        """Once all is still, the picture and the controls show the same scenario."""
        driver, store = self.driver, self.driver.store
        self.window.player.animator.stop()
        store.playback.pause()
        driver.until(lambda: not (self.window.model_editor and self.window.model_editor.busy))
        driver.until(lambda: not store.busy and not self.window.tasks.busy)
        assert not store.dragging
        assert self.window.centralWidget().updatesEnabled()
        if not store.error_text:
            assert (driver.figure.frame.scenario, driver.figure.frame.scene) == (
                store.scenario,
                store.scene,
            )
        for row in self.window.findChildren(ControlRow):
            if row.isVisible() and row.error_label.isHidden() and not row.field.isModified():
                assert row.field.text() == format_number(row.control.read(store.scenario))


def test_a_random_walk_raises_nothing_and_keeps_the_picture_true(start, tmp_path):
    count, seed = int(os.environ.get("WALK_ACTIONS", 400)), int(os.environ.get("WALK_SEED", 0))
    walker = Walker(start(tmp_path), tmp_path, seed)
    for number in range(1, count + 1):
        walker.step()
        if number % 20 == 0:
            walker.check()
        if number % 250 == 0:
            walker.window.close()
            reopened = Walker(start(tmp_path), tmp_path, seed + number * 1000)
            assert reopened.driver.store.scene == walker.driver.store.scene
            walker = reopened
