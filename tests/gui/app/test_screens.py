from unittest.mock import Mock

import pytest
from PySide6.QtCore import QRect, QSize
from PySide6.QtGui import QGuiApplication

from malaria_desktop.gui.app.screens import ScreenRoles, assign_screens, name_of, screen_title

PLACES = {
    "laptop": QRect(0, 0, 1366, 768),
    "mirror": QRect(0, 0, 1024, 768),
    "monitor": QRect(-1920, 0, 1920, 1080),
    "projector": QRect(1366, 0, 1024, 768),
}


@pytest.mark.parametrize(
    ("plugged", "home", "picked", "audience", "lecturer"),
    [
        ("laptop", "laptop", "", "laptop", ""),
        ("laptop", "projector", "projector", "laptop", ""),
        ("laptop mirror", "laptop", "", "laptop", ""),
        ("laptop mirror", "laptop", "mirror", "mirror", ""),
        ("laptop projector", "laptop", "", "projector", "laptop"),
        # The class must not get the answers because the window was dragged to the projector.
        ("laptop projector", "projector", "", "projector", "laptop"),
        ("laptop projector", "laptop", "laptop", "laptop", "projector"),
        ("laptop projector", "laptop", "another room's", "projector", "laptop"),
        ("laptop mirror projector", "laptop", "", "projector", "laptop"),
        ("laptop monitor projector", "monitor", "", "projector", "monitor"),
        ("projector", "laptop", "", "projector", ""),
    ],
)
def test_who_gets_which_screen(plugged, home, picked, audience, lecturer):
    screens = {name: PLACES[name] for name in plugged.split()}
    assert assign_screens(screens, "laptop", home, picked) == ScreenRoles(audience, lecturer)


@pytest.mark.parametrize(("picked", "audience"), [("", "monitor"), ("projector", "projector")])
def test_one_screen_only_is_the_picked_one_or_the_windows_own(picked, audience):
    assert assign_screens(PLACES, "laptop", "monitor", picked, True) == ScreenRoles(audience)


@pytest.mark.parametrize(("name", "title"), [("HDMI-1", "HDMI-1"), (r"\\.\DISPLAY2", "Screen 2")])
def test_a_scaled_screen_is_listed_with_its_physical_size(name, title):
    screen = Mock(model=str, size=lambda: QSize(683, 512), devicePixelRatio=lambda: 1.5)
    screen.name = lambda: name
    assert screen_title(screen, 2) == f"{title}, 1024 × 768"


@pytest.mark.parametrize("given", [[""], ["", ""], ["DELL", "DELL", "laptop"]])
def test_screens_with_no_name_or_the_same_one_are_told_apart(monkeypatch, given):
    screens = [Mock(**{"name.return_value": name}) for name in given]
    monkeypatch.setattr(QGuiApplication, "screens", lambda: screens)
    names = set(map(name_of, screens))
    assert len(names - {""}) == len(given)
    assert names >= set(given) - {""}
