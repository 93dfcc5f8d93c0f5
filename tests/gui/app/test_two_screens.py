"""A talk on Qt's simulated screens: a laptop, and a projector of 1280 x 720."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QGuiApplication, QImage, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QAbstractSlider, QApplication, QComboBox, QLineEdit

from malaria_desktop.gui.lessons.caption import FittedLabel
from malaria_desktop.gui.plots.marks import Curve
from malaria_desktop.gui.theme.rich_text import as_plain
from malaria_desktop.gui.views.registry import view_titles
from tests.gui.window_driver import LEFT

pytestmark = pytest.mark.usefixtures("two_screens")


def present(driver):
    driver.keys("F5")
    driver.wait_until_idle(fully=True)
    return driver.window.two_screens


def on_laptop(driver, panel, x, y):
    """Where a data point of the projected figure is in the laptop's picture of it."""
    screens = driver.window.two_screens
    projected = driver.figure.mapTo(screens.projector.content, driver.point(panel, x, y))
    return screens.mirror.from_source().map(projected)


def pixels(image):
    image = image.convertToFormat(QImage.Format.Format_Grayscale8)
    rows = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1)
    return rows[:, : image.width()].astype(float)


def shows_question(driver):
    """Whether the question is in the headline's place, and no curve is of the hidden run."""
    names = {
        getattr(mark, "name", "")
        for each in driver.figure.panels.values()
        for mark in each.marks
        if isinstance(mark, Curve)
    }
    return driver.window.headline.text == "Why?" and names <= {"previous"}


def test_the_projector_has_the_picture_and_the_laptop_every_control(driver, lesson):
    window, size = driver.window, driver.store.appearance.size
    projector = present(driver).projector
    assert projector.geometry() == QGuiApplication.screens()[1].geometry()
    for part in (window.headline, driver.figure, window.caption):
        assert part.isVisible()
        assert part.window() is projector
    for kind in (QAbstractButton, QAbstractSlider, QComboBox, QLineEdit):
        assert not any(each.isVisible() for each in projector.findChildren(kind))
    for part in (window.menuBar(), window.toolbar, window.dock, window.view.controls):
        assert part.isVisible()
    assert not window.isFullScreen()
    assert driver.store.appearance.size == size < driver.figure.frame.appearance.size
    driver.keys("Esc")
    driver.wait_until_idle()
    for part in (window.headline, driver.figure, window.caption.close_button):
        assert part.isVisible()
        assert part.window() is window
    assert QApplication.focusWidget() is driver.figure
    driver.until(lambda: driver.figure.frame.appearance == driver.store.appearance)
    assert [each for each in QApplication.topLevelWidgets() if each.isVisible()] == [window]


def test_only_the_lecturer_sees_the_answer_and_the_next_step(driver, lesson):
    bar = present(driver).bar
    assert (bar.answer.isVisible(), bar.next_step.label.text) == (False, "Why?")
    assert any(character.isdigit() for character in bar.clock.text())
    driver.keys("Right")
    assert (bar.answer.isVisible(), bar.answer.label.text) == (True, "Because.")
    assert bar.next_step.label.text == "Dynamics: Humans and mosquitoes"
    assert bar.window() is driver.window
    assert "Because" not in driver.window.caption.label.text
    driver.press(bar.steps.forward)
    assert (bar.answer.isVisible(), driver.window.caption.label.text) == (False, "Because.")


def test_notes_and_the_right_answer_are_on_the_laptop_and_a_sketch_made_there_is_projected(driver):
    driver.open_lesson("Interventions")
    screens = present(driver)
    driver.keys("Right")
    driver.wait_until_idle()
    step = driver.window.player.step
    assert screens.bar.answer.label.text.startswith("C: It comes back")
    assert screens.bar.notes.isVisible()
    assert " ".join(as_plain(line.text) for line in screens.bar.notes.label.labels) == step.notes
    projected = [each.text for each in screens.projector.findChildren(FittedLabel)]
    assert projected == ["The next click shows the answer."]
    plot = "population Humans"
    driver.drag(screens.mirror, on_laptop(driver, plot, 200, 50), on_laptop(driver, plot, 800, 300))
    times, values = driver.data(plot, "sketch")
    assert (times[0], times[-1]) == pytest.approx((200, 800), abs=6)
    assert (values[0], values[-1]) == pytest.approx((50, 300), abs=10)


def test_a_question_hides_the_result_whichever_screen_it_moves_to(driver, lesson):
    driver.keys("PgDown")
    for key in ("F5", "Ctrl+2", "F6", "Esc"):
        driver.keys(key)
        driver.wait_until_idle()
        assert shows_question(driver), key


@pytest.mark.parametrize("view", list(view_titles())[:5])
def test_the_laptop_shows_what_the_projector_does(driver, view):
    screens = present(driver)
    driver.show_view(view)
    assert driver.figure.window() is screens.projector
    content = screens.projector.content
    area = screens.mirror.from_source().mapRect(content.rect())
    smooth = Qt.AspectRatioMode.IgnoreAspectRatio, Qt.TransformationMode.SmoothTransformation
    projected, mirrored = (
        pixels(image.toImage().scaled(64, 36, *smooth))
        for image in (content.grab(), screens.mirror.grab(area))
    )
    assert np.corrcoef(projected.ravel(), mirrored.ravel())[0, 1] > 0.95


def test_pointing_and_clicking_on_the_laptop_show_on_the_projector(driver):
    screens = present(driver)
    at = on_laptop(driver, "portrait", 0.2, 0.3)
    driver.move(screens.mirror, at)
    ring = screens.projector.pointer_highlight
    target = driver.figure.mapTo(ring.parentWidget(), driver.point("portrait", 0.2, 0.3))
    assert ring.isVisible()
    assert (QPointF(ring.geometry().center()) - target).manhattanLength() <= 3
    assert driver.figure.panels["portrait"].pointer is not None
    QTest.mouseClick(screens.mirror, LEFT, pos=at.toPoint())
    driver.wait_until_idle()
    (start,) = driver.store.scene.display.trajectories
    assert start == pytest.approx({"i": 0.2, "v": 0.3}, abs=0.01)
    driver.move(screens.mirror, QPointF(1, 1))
    assert driver.figure.panels["portrait"].pointer is None


def test_the_headlines_explanation_can_be_read_on_the_laptop(driver):
    mirror, headline = present(driver).mirror, driver.window.headline
    driver.move(mirror, mirror.from_source().map(QPointF(headline.rect().center())))
    assert mirror.toolTip() == headline.toolTip() != ""
    driver.move(mirror, on_laptop(driver, "portrait", 0.2, 0.3))
    assert not mirror.toolTip()


def test_the_mouse_drags_and_zooms_the_projected_plot(driver):
    mirror = present(driver).mirror
    start = on_laptop(driver, "portrait", *driver.store.scenario.start)
    driver.drag(mirror, start, on_laptop(driver, "portrait", 0.4, 0.2))
    assert driver.store.scenario.start == pytest.approx((0.4, 0.2), abs=0.01)
    assert not driver.store.dragging
    at, no_key = on_laptop(driver, "portrait", 0.3, 0.3), Qt.KeyboardModifier.NoModifier
    turn = QPoint(), QPoint(0, 120), Qt.MouseButton.NoButton, no_key, Qt.ScrollPhase.NoScrollPhase
    QApplication.sendEvent(mirror, QWheelEvent(at, mirror.mapToGlobal(at), *turn, False))
    assert driver.store.scene.display.zoom


def test_the_class_sees_the_value_that_the_lecturer_changes(driver):
    values = present(driver).projector.values
    driver.type("gamma", 0.125)
    changed, chosen = (as_plain(label.text) for label in values.labels)
    assert changed.startswith("Recovery")
    assert changed.endswith("= 0.125 /day")
    assert chosen.startswith("Biting rate")
    driver.keys("Ctrl+R")
    assert [as_plain(label.text) for label in values.labels] == [chosen]


def test_the_clicker_works_when_the_projector_has_the_keyboard(driver, lesson):
    projector = present(driver).projector
    with driver.qtbot.waitActive(projector):
        projector.activateWindow()
    QTest.keyClick(projector, Qt.Key.Key_PageDown)
    assert driver.window.player.index == 1


def test_blanking_darkens_the_projector_only(driver):
    screens = present(driver)
    driver.keys("B")
    assert not pixels(screens.projector.grab().toImage()).any()
    assert pixels(screens.mirror.grab().toImage()).mean() > 200
    driver.press(screens.bar.blank)
    assert pixels(screens.projector.grab().toImage()).mean() > 200


def test_swapping_the_screens_is_remembered(driver):
    screens = present(driver)
    laptop, projector = (screen.geometry() for screen in QGuiApplication.screens())
    before = driver.window.geometry()
    driver.press(screens.bar.swap)
    driver.until(lambda: driver.window.geometry() == projector)
    assert screens.projector.geometry() == laptop
    driver.keys("Esc")
    driver.until(lambda: driver.window.size() == before.size())
    assert present(driver).projector.geometry() == laptop


def test_unplugging_the_projector_is_announced_until_it_is_back(driver, monkeypatch):
    present(driver)
    laptop, projector = QGuiApplication.screens()
    with monkeypatch.context() as patch:
        patch.setattr(QGuiApplication, "screens", lambda: [laptop])
        QApplication.instance().screenRemoved.emit(projector)
        driver.until(driver.window.talk_bar.isVisible)
    assert "unplugged" in driver.notice
    QApplication.instance().screenAdded.emit(projector)
    driver.until(lambda: driver.window.two_screens)
    assert not driver.notice


def test_closing_either_window_leaves_the_projector_with_none(driver):
    present(driver).projector.close()
    assert not driver.window.presenter.active
    present(driver)
    driver.keys("Ctrl+Q")
    assert not any(each.isVisible() for each in QApplication.topLevelWidgets())
