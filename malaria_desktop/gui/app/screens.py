"""Which screen the class sees during a talk, and which the lecturer keeps."""

from collections.abc import Mapping
from dataclasses import dataclass

from PySide6.QtCore import QRect
from PySide6.QtGui import QGuiApplication, QScreen

from malaria_desktop.model.language import tr


@dataclass(frozen=True)
class ScreenRoles:
    """The names of the screens of a talk. Names outlive a QScreen, which unplugging deletes."""

    audience: str
    lecturer: str = ""
    """Empty if the lecturer has no screen apart from the audience's."""


def assign_screens(
    screens: Mapping[str, QRect], primary: str, home: str, picked: str, one_screen: bool = False
) -> ScreenRoles:
    """Share out `screens`, which are given as their geometry by name.

    The audience gets the `picked` screen if it is plugged in, and otherwise one apart from the
    `primary` screen. The lecturer keeps `home`, the screen of the main window, where possible.
    Screens that overlap are mirrors of each other, and count as one.
    """
    candidates = [name for name in (home, primary, *screens) if name in screens]

    def apart_from(name: str) -> list[str]:
        return [other for other in candidates if not screens[other].intersects(screens[name])]

    if picked in screens:
        audience = picked
    else:
        others = [] if one_screen else apart_from(primary if primary in screens else candidates[0])
        audience = min(others, key=lambda name: name == home, default=candidates[0])
    return ScreenRoles(audience, "" if one_screen else next(iter(apart_from(audience)), ""))


def name_of(screen: QScreen) -> str:
    """The system's name for `screen`, with a number added if it is empty or an earlier one's."""
    name = screen.name()
    namesakes = [other for other in QGuiApplication.screens() if other.name() == name]
    index = namesakes.index(screen) if screen in namesakes else 0
    return name if name and not index else f"{name}#{index + 1}"


def screen_geometries() -> dict[str, QRect]:
    """The geometry of each screen that is plugged in, by its name."""
    return {name_of(screen): screen.geometry() for screen in QGuiApplication.screens()}


def screen_named(name: str) -> QScreen | None:
    return next((screen for screen in QGuiApplication.screens() if name_of(screen) == name), None)


def screen_title(screen: QScreen, number: int) -> str:
    """A screen's entry in a menu: its model or connector, and its size in physical pixels."""
    name = screen.model() or screen.name()
    # Where Windows knows no model, it gives a device path.
    if not name or name.startswith("\\"):
        name = tr("Screen {number}").format(number=number)
    size = screen.size() * screen.devicePixelRatio()
    # Rounding at a fractional scale can add a pixel, and a screen's sides are even.
    width, height = (side - side % 2 for side in (size.width(), size.height()))
    return tr("{name}, {width} × {height}").format(name=name, width=width, height=height)


def is_wayland() -> bool:
    """Whether this is Wayland, where no screen is primary and a window cannot place itself."""
    return QGuiApplication.platformName().startswith("wayland")
