from dataclasses import replace

import pytest
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QSlider,
    QTabBar,
)

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.gui.plots.figure import Figure
from malaria_desktop.gui.views.registry import view_titles
from malaria_desktop.model.scene import Scene
from tests.gui.support import HUMANS


def test_the_first_screen_shows_a_result(driver):
    assert "R0 = 2.25" in driver.window.headline.text
    assert "33% of people" in driver.window.headline.text
    assert driver.data(HUMANS, "i")[1][-1] == pytest.approx(1 / 3, abs=0.002)


def test_every_control_has_an_accessible_name(driver):
    for view in view_titles():
        driver.show_view(view)
    driver.command("edit-model")
    driver.command("add-step")
    kinds = (QPushButton, QComboBox, QSlider, QLineEdit, QPlainTextEdit, QCheckBox, QTabBar, Figure)
    assert [
        each
        for kind in kinds
        for each in driver.window.findChildren(kind)
        if not each.accessibleName()
    ] == []


def test_the_picture_that_a_cancelled_run_leaves_follows_the_theme(driver):
    driver.store.load(Scene.of(built_in("chitnis")))
    driver.store.cancel()
    driver.keys("Ctrl+T")
    assert driver.figure.frame.model.id == "vector"
    assert driver.figure.backgroundBrush().color().name() == driver.store.appearance.theme.paper


def test_a_view_does_not_say_that_it_is_working_once_the_run_is_cancelled(driver):
    driver.store.update_scene(view="map")
    assert driver.figure.frame.placeholder == "Working…"
    driver.store.load(replace(Scene.of(built_in("chitnis")), view="map"))
    driver.store.cancel()
    assert "cancelled" in driver.figure.frame.placeholder
