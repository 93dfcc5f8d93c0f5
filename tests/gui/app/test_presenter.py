import time
from unittest.mock import Mock

import pytest
import wakepy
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


def test_a_window_that_is_left_on_no_screen_comes_back(driver):
    driver.window.move(9000, 9000)
    QApplication.instance().screenRemoved.emit(QGuiApplication.screens()[1])
    laptop = QGuiApplication.primaryScreen().geometry()
    driver.until(lambda: laptop.contains(driver.window.geometry().topLeft()))


def test_it_comes_back_even_if_a_talk_ends_at_that_moment(driver, two_screens):
    driver.keys("F5")
    driver.window.move(9000, 9000)
    QApplication.instance().screenRemoved.emit(QGuiApplication.screens()[1])
    driver.window.presenter.leave()
    laptop = QGuiApplication.primaryScreen().geometry()
    driver.until(lambda: laptop.contains(driver.window.geometry().topLeft()))


def test_one_screen_only_puts_the_window_itself_on_the_picked_screen(driver):
    projector = QGuiApplication.screens()[1]
    driver.window.presenter.pick_screen(projector.name())
    driver.keys("F5")
    driver.until(lambda: driver.window.geometry() == projector.geometry())
    assert driver.window.talk_bar.isVisible()


def test_ending_full_screen_by_the_systems_own_means_ends_the_talk(driver):
    driver.keys("F5")
    driver.until(driver.window.isFullScreen)
    driver.window.windowHandle().setWindowState(Qt.WindowState.WindowNoState)
    driver.until(driver.window.dock.isVisible)
    assert not driver.window.presenter.active


def test_on_windows_losing_the_full_screen_flag_does_not_end_the_talk(driver, monkeypatch):
    monkeypatch.setattr(QGuiApplication, "platformName", lambda: "windows")
    driver.keys("F5")
    driver.until(driver.window.isFullScreen)
    driver.window.windowHandle().setWindowState(Qt.WindowState.WindowNoState)
    QTest.qWait(1200)
    assert driver.window.presenter.active
    driver.keys("Esc")
    driver.until(lambda: driver.window.dock.isVisible() and not driver.window.isFullScreen())


@pytest.mark.parametrize("key", ["B", "."])
@pytest.mark.parametrize("ending", ["B", ".", "PgDown", "Esc"])
def test_a_remote_blanks_the_screen_and_no_step_is_lost_behind_it(driver, lesson, key, ending):
    def is_black():
        image = driver.window.grab().toImage()
        return (
            image.scaled(8, 8).pixelColor(4, 4).name() == image.pixelColor(1, 1).name() == "#000000"
        )

    driver.keys(key)
    assert not is_black()
    driver.keys("F5", key)
    assert is_black()
    driver.keys(ending)
    assert not is_black()
    assert (driver.window.presenter.active, driver.window.player.index) == (True, 0)


def test_a_decimal_point_in_a_field_does_not_blank_the_screen(driver):
    driver.keys("F5")
    field = driver.window.talk_bar.rows["p_b"].field
    driver.fill(field, "0.25")
    assert (field.text(), driver.window.presenter.blank) == ("0.25", False)


@pytest.mark.parametrize("ending", ["Esc", "Ctrl+Q"])
def test_the_computer_stays_awake_for_just_as_long_as_the_talk(driver, monkeypatch, ending):
    # With this, wakepy reports success without asking the desktop.
    monkeypatch.setenv("WAKEPY_FAKE_SUCCESS", "yes")
    driver.until(lambda: not wakepy.global_modes())
    driver.keys("F5")
    driver.until(lambda: [mode.active for mode in wakepy.global_modes()] == [True])
    assert wakepy.global_modes()[0].name == wakepy.ModeName.KEEP_PRESENTING
    driver.keys(ending)
    driver.until(lambda: not wakepy.global_modes())


def test_a_talk_goes_on_quietly_where_sleep_cannot_be_prevented(driver, monkeypatch):
    refusal = Mock(side_effect=OSError("no session bus"))
    monkeypatch.setattr(wakepy.keep, "presenting", refusal)
    driver.keys("F5")
    driver.until(lambda: refusal.called and driver.window.isFullScreen())
    assert not driver.notice


def test_presenting_has_a_key_that_needs_no_fn_and_macos_moves_only_about_and_quit(driver):
    driver.keys("Ctrl+Shift+Return")
    assert driver.window.presenter.active
    roles = {name: action.menuRole().name for name, action in driver.window.commands.items()}
    moved = {name: role for name, role in roles.items() if role != "NoRole"}
    assert moved == {"about": "AboutRole", "quit": "QuitRole"}


def test_the_pointer_has_a_halo_only_while_presenting(driver):
    pointer_highlight = driver.window.pointer_highlight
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


def test_a_talk_has_one_play_button_and_no_row_for_the_pen_alone(driver):
    bar, transport = driver.window.talk_bar, driver.window.transport
    driver.keys("F5")
    driver.press(bar.play)
    assert [each.isVisible() for each in (transport.play, bar.play, bar.pen)] == [True, False, True]
    driver.store.update_scene(talk=())
    assert not bar.pen.isVisible()
    driver.keys("Ctrl+End")
    assert [each.isVisible() for each in (transport.play, bar.play, bar.pen)] == [False, True, True]
