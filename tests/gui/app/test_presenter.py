import time

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
)

from malaria_desktop.gui.theme.appearance import THEMES


def test_presenting_shows_only_the_chosen_sliders_in_larger_type(driver):
    window, before = driver.window, (driver.window.size(), driver.store.appearance.size)
    driver.keys("Ctrl+K")
    dialog = driver.dialog()
    next(box for box in dialog.findChildren(QCheckBox) if "Recovery" in box.text()).click()
    driver.press(dialog.confirm)
    driver.keys("F5")
    driver.until(window.isFullScreen)
    driver.resize(1024, 768)
    assert driver.store.appearance.size > before[1]
    assert not any(
        part.isVisible()
        for part in (window.menuBar(), window.dock, window.toolbar, window.view.controls)
    )
    assert list(window.talk_bar.rows) == ["p_b", "gamma"]
    window.talk_bar.rows["p_b"].slider.setFocus()
    driver.keys("Right")
    assert driver.values["p_b"] == 0.31
    driver.keys("Esc")
    driver.until(lambda: (window.size(), driver.store.appearance.size) == before)
    assert window.dock.isVisible()
    assert driver.row("p_b").field.text() == "0.31"


@pytest.mark.parametrize("stall", [0, 0.5])
def test_a_bouncing_or_held_f5_leaves_the_window_its_own_size(driver, stall):
    window, before = driver.window, driver.window.size()
    driver.keys(*["F5"] * 5)
    assert window.presenter.active
    QTest.simulateEvent(window, True, Qt.Key.Key_F5, Qt.KeyboardModifier.NoModifier, "", True)
    assert window.presenter.active
    driver.keys("F5")
    time.sleep(stall)
    driver.qtbot.wait(50)
    driver.until(lambda: not window.isFullScreen() and window.size() == before)


def test_keys_change_the_theme_and_the_text_size(driver):
    size = driver.store.appearance.size
    driver.keys("Ctrl+T", "Ctrl+=")
    assert (driver.store.appearance.theme.name, driver.store.appearance.size) == ("dark", size + 1)
    assert driver.figure.grab().toImage().pixelColor(1, 1).name() == THEMES["dark"].paper
    driver.keys(*["Ctrl+="] * 9, "Ctrl+-")
    assert size <= driver.store.appearance.size < 1024 // 55


def test_unplugging_the_projector_leaves_the_window_in_reach(driver):
    projector = QGuiApplication.screens()[1]
    driver.window.presenter.pick_screen(projector)
    driver.keys("F5")
    driver.wait_until_idle()
    assert driver.window.geometry() == projector.geometry()
    QApplication.instance().screenRemoved.emit(projector)
    driver.window.move(9000, 9000)
    driver.until(
        lambda: (
            QGuiApplication.primaryScreen().geometry().contains(driver.window.geometry().topLeft())
        )
    )
    assert not driver.window.isFullScreen()
    assert "unplugged" in driver.notice


def test_the_pointer_has_a_halo_only_while_presenting(driver):
    pointer_highlight = driver.window.presenter.pointer_highlight
    QTest.mouseMove(driver.window.windowHandle(), QPoint(300, 300))
    assert not pointer_highlight.isVisible()
    driver.keys("F5")
    QTest.mouseMove(driver.window.windowHandle(), QPoint(400, 350))
    assert pointer_highlight.isVisible()
    assert (pointer_highlight.geometry().center() - QPoint(400, 350)).manhattanLength() <= 2


def test_the_play_bar_shows_in_a_presentation_only_while_there_is_a_playhead(driver):
    transport = driver.window.transport
    driver.keys("F5")
    assert not transport.isVisible()
    driver.keys("Space")
    driver.until(transport.isVisible)
    driver.keys("Space")
    assert transport.isVisible()
    transport.scrubber.setFocus()
    driver.keys("End")
    assert not transport.isVisible()
    driver.keys("Esc")
    assert transport.isVisible()
