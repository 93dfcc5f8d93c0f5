"""Presentation mode, and the size and theme of everything in the window."""

import time
from enum import Enum, auto

from PySide6.QtCore import QObject, QSize, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QScreen
from PySide6.QtWidgets import QWidget

from malaria_desktop.files.preferences import Preferences
from malaria_desktop.gui.app.keep_awake import KeepAwake
from malaria_desktop.gui.app.screens import (
    ScreenRoles,
    assign_screens,
    is_wayland,
    name_of,
    screen_geometries,
    screen_named,
)
from malaria_desktop.gui.app.text_size import NORMAL_TEXT, PRESENTING_TEXT, TextSizing
from malaria_desktop.gui.app.window_placement import WindowPlacement
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.appearance import LIGHT, THEMES, Appearance
from malaria_desktop.model.language import tr

# The text is refitted once the window has kept its size for this long.
_REFIT_DELAY_MILLISECONDS = 60
# Plugging in a screen causes a burst of changes, which is acted on once it has paused this long.
_SCREENS_DELAY_MILLISECONDS = 150


class Mode(Enum):
    """How a talk is being shown."""

    OFF = auto()
    ONE_SCREEN = auto()
    """The main window fills the audience's screen, without its menus and controls."""
    TWO_SCREENS = auto()
    """The audience has a window of its own, and the main window keeps its controls."""


class Presenter(QObject):
    """The controller of presentation mode, and of the theme and the text size."""

    changed = Signal()
    """The mode has changed, or the screens of the talk."""
    blank_changed = Signal()

    def __init__(self, window: QWidget, store: Store, preferences: Preferences) -> None:
        super().__init__(window)
        self._window = window
        self._store = store
        self._preferences = preferences
        self.roles: ScreenRoles | None = None
        """The screens of the talk, if there is one. The windows may follow a moment later."""
        self.blank = False
        """Whether the audience's screen is black."""
        self.began = 0.0
        """When the talk began, by time.monotonic."""
        # The audience's screen when this talk last had two. It stays so when others come and go.
        self._last_projector = ""
        self._keep_awake = KeepAwake()
        self.placement = WindowPlacement(window)
        self.placement.full_screen_ended.connect(self.leave)
        self._refit_timer = QTimer(self, singleShot=True, interval=_REFIT_DELAY_MILLISECONDS)
        self._refit_timer.timeout.connect(self.update_appearance)
        self._screens_timer = QTimer(self, singleShot=True, interval=_SCREENS_DELAY_MILLISECONDS)
        self._screens_timer.timeout.connect(self._follow_screens)
        self._watch_screens()

    @property
    def active(self) -> bool:
        return self.roles is not None

    @property
    def mode(self) -> Mode:
        if self.roles is None:
            return Mode.OFF
        return Mode.TWO_SCREENS if self.roles.lecturer else Mode.ONE_SCREEN

    def planned_roles(self) -> ScreenRoles:
        """The screens that a talk would have, with what is plugged in now."""
        screens = screen_geometries()
        home = self.placement.home_screen
        primary = home if is_wayland() else name_of(QGuiApplication.primaryScreen())
        picked = self._preferences.screen
        if picked not in screens:
            picked = self._last_projector
        return assign_screens(screens, primary, home, picked, self._preferences.one_screen)

    def toggle(self) -> None:
        """Enter or leave presentation mode."""
        if self.active:
            self.leave()
            return
        self.began = time.monotonic()
        self._keep_awake.start()
        self._set_roles(self.planned_roles())

    def leave(self) -> None:
        """Leave presentation mode, if it is on."""
        if self.active:
            self._keep_awake.stop()
            self.set_blank(False)
            self._last_projector = ""
            self._set_roles(None)

    def close(self) -> None:
        """Let the computer sleep again, and drop any pending reaction to a change of screens."""
        self._keep_awake.stop()
        self._screens_timer.stop()

    def pick_screen(self, name: str) -> None:
        """Choose the audience's screen. A presentation that is under way moves there."""
        self._preferences.screen = name
        self._reassign_screens()

    def swap_screens(self) -> None:
        """Exchange the audience's screen and the lecturer's."""
        if self.roles and self.roles.lecturer:
            self.pick_screen(self.roles.lecturer)

    def set_one_screen(self, one_screen: bool) -> None:
        """Choose whether the main window itself is presented, even with a second screen."""
        self._preferences.one_screen = one_screen
        self._reassign_screens()

    def set_blank(self, blank: bool) -> None:
        """Make the audience's screen black, or show the talk again."""
        if blank != self.blank:
            self.blank = blank
            self.blank_changed.emit()

    def toggle_blank(self) -> None:
        self.set_blank(self.active and not self.blank)

    def set_theme(self, name: str) -> None:
        self._preferences.theme = name
        self.update_appearance()

    def next_theme(self) -> None:
        names = list(THEMES)
        current = names.index(self._store.appearance.theme.name)
        self.set_theme(names[(current + 1) % len(names)])

    def resize_text(self, direction: int) -> None:
        """Make the picture's text a step larger (1) or smaller (-1), or reset it (0)."""
        sizing, size, steps = self._picture_sizing()
        steps = sizing.stepped(size, steps, direction)
        if self.active:
            self._preferences.talk_steps = steps
        else:
            self._preferences.text_steps = steps
        self.update_appearance()

    def on_window_resized(self) -> None:
        """Refit the text: at once in a hidden window, and otherwise when the resizing pauses."""
        if self._window.isVisible():
            self._refit_timer.start()
        else:
            self.update_appearance()

    def update_appearance(self) -> None:
        """Apply the preferred theme, and the text sizes that suit the windows."""
        theme = THEMES.get(self._preferences.theme, LIGHT)
        sizing, size, steps = self._picture_sizing()
        controls = picture = Appearance(theme, sizing.pixels(size, steps), compact=self.active)
        if self.mode is Mode.TWO_SCREENS:
            pixels = NORMAL_TEXT.pixels(self._window.size(), self._preferences.text_steps)
            controls = Appearance(theme, pixels)
        self._store.set_appearance(controls, picture)

    def _picture_sizing(self) -> tuple[TextSizing, QSize, int]:
        """The rule for the picture's text, the size of its window, and the user's steps."""
        if self.roles is None:
            return NORMAL_TEXT, self._window.size(), self._preferences.text_steps
        projector = screen_named(self.roles.audience) if self.roles.lecturer else None
        return PRESENTING_TEXT, (projector or self._window).size(), self._preferences.talk_steps

    def _set_roles(self, roles: ScreenRoles | None) -> None:
        was_one_screen = self.mode is Mode.ONE_SCREEN
        self.roles = roles
        if was_one_screen and self.mode is not Mode.ONE_SCREEN:
            # Shrink the text first, or the bars that come back would stop the window shrinking.
            theme = self._store.appearance.theme
            self._store.set_appearance(Appearance(theme, NORMAL_TEXT.base_pixels))
        if roles and roles.lecturer:
            self._last_projector = roles.audience
            # So that the audience's window opens with its own text size.
            self.update_appearance()
        self.changed.emit()
        if roles and roles.lecturer:
            self.placement.move_to(roles.lecturer)
        else:
            self.placement.fill(roles.audience if roles else "")
        self._refit_timer.start()

    def _reassign_screens(self) -> None:
        if self.active:
            self._set_roles(self.planned_roles())

    def _watch_screens(self) -> None:
        application = QGuiApplication.instance()
        if isinstance(application, QGuiApplication):
            application.screenAdded.connect(self._on_screen_added)
            application.screenRemoved.connect(self._on_screens_changed)
        for screen in QGuiApplication.screens():
            screen.geometryChanged.connect(self._on_screens_changed)

    def _on_screen_added(self, screen: QScreen) -> None:
        screen.geometryChanged.connect(self._on_screens_changed)
        self._on_screens_changed()

    def _on_screens_changed(self) -> None:
        self._screens_timer.start()

    def _follow_screens(self) -> None:
        # For a moment there may be no screen at all, or only Qt's placeholder with no size.
        if all(geometry.isEmpty() for geometry in screen_geometries().values()):
            return
        before = self.mode
        self.placement.ensure_on_screen()
        self._reassign_screens()
        if (before, self.mode) == (Mode.TWO_SCREENS, Mode.ONE_SCREEN):
            self._store.warning_posted.emit(
                tr("A screen was unplugged or mirrored, so the presentation goes on here.")
            )
        elif before is not self.mode:
            self._store.warning_posted.emit("")
