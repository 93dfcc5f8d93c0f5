"""Presentation mode, and the size and theme of everything in the window."""

from dataclasses import dataclass

from PySide6.QtCore import QByteArray, QObject, QPoint, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QScreen
from PySide6.QtWidgets import QWidget

from malaria_desktop.files.preferences import Preferences
from malaria_desktop.gui.panels.pointer_highlight import PointerHighlight
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.appearance import LIGHT, THEMES, Appearance
from malaria_desktop.model.language import tr

# A window manager acts asynchronously, so the window's geometry is unreliable for this long after
# it enters or leaves full screen.
_TRANSITION_MILLISECONDS = 400
# The text is refitted once the window has kept its size for this long.
_REFIT_DELAY_MILLISECONDS = 60

# Each step of "Larger text" multiplies the text size by this factor.
_TEXT_STEP_FACTOR = 1.08
_MIN_TEXT_STEPS = -4
_MAX_TEXT_STEPS = 20
_MIN_TEXT_PIXELS = 9
# The window, in pixels, for which a _TextSizing gives its `base_pixels`.
_BASE_WIDTH = 1024
_BASE_HEIGHT = 768

# A point this many pixels below the top of the window's frame is on its title bar.
_TITLE_BAR_DEPTH = 10
# A window that is moved back to the primary screen takes at most this share of its width and
# height, and lies this many pixels from its top left corner.
_MOVED_WINDOW_SHARE = 0.9
_MOVED_WINDOW_OFFSET = 20


@dataclass(frozen=True)
class _TextSizing:
    """A rule for the size of the text in a window of any size.

    Text grows with the window, since a larger picture is seen from further away.
    """

    base_pixels: int
    growth_exponent: float
    """The text size is proportional to this power of the window's size."""
    min_across: int
    min_down: int
    """The least width and height that the layout needs, in text sizes, for nothing to clip."""

    def pixels(self, width: int, height: int, steps: int) -> int:
        """The text size in a window of `width` by `height` pixels, enlarged by `steps` steps."""
        growth = min(width / _BASE_WIDTH, height / _BASE_HEIGHT) ** self.growth_exponent
        zoom = _TEXT_STEP_FACTOR ** min(steps, _MAX_TEXT_STEPS)
        wanted = round(self.base_pixels * growth * zoom)
        largest = min(width // self.min_across, height // self.min_down)
        return max(min(wanted, largest), _MIN_TEXT_PIXELS)


_NORMAL_TEXT = _TextSizing(base_pixels=15, growth_exponent=0.85, min_across=55, min_down=40)
_PRESENTING_TEXT = _TextSizing(base_pixels=20, growth_exponent=1.0, min_across=44, min_down=32)


class Presenter(QObject):
    """The controller of full-screen presentation mode, and of the theme and the text size."""

    changed = Signal()
    """Presentation mode has been entered or left."""

    def __init__(self, window: QWidget, store: Store, preferences: Preferences) -> None:
        super().__init__(window)
        self._window = window
        self._store = store
        self._preferences = preferences
        self.active = False
        """Whether presentation mode is on. The window itself may follow a moment later."""
        self._full_screen = False
        self._saved_geometry = window.saveGeometry()
        self._screen_name = ""
        self.pointer_highlight = PointerHighlight(window, store)
        self._refit_timer = QTimer(self, singleShot=True, interval=_REFIT_DELAY_MILLISECONDS)
        self._refit_timer.timeout.connect(self.update_appearance)
        self._transition_timer = QTimer(self, singleShot=True, interval=_TRANSITION_MILLISECONDS)
        # Queued, because after a stall the timer fires before the window system's reply is handled,
        # and that old reply would then undo the next change.
        self._transition_timer.timeout.connect(
            self._update_window_state, Qt.ConnectionType.QueuedConnection
        )
        application = QGuiApplication.instance()
        if isinstance(application, QGuiApplication):
            application.screenRemoved.connect(self._on_screen_removed)

    @property
    def screen(self) -> QScreen:
        """The screen to present on: the picked one if it is plugged in, or else the window's."""
        for screen in QGuiApplication.screens():
            if screen.name() == self._preferences.screen:
                return screen
        return self._window.screen()

    @property
    def normal_geometry(self) -> QByteArray:
        """The window's geometry outside presentation mode, as saveGeometry gives it."""
        if self._full_screen or self._transition_timer.isActive():
            return self._saved_geometry
        return self._window.saveGeometry()

    def toggle(self) -> None:
        """Enter or leave presentation mode."""
        if self.active:
            self.leave()
            return
        self._saved_geometry = self.normal_geometry
        self._screen_name = self.screen.name()
        self.active = True
        self.changed.emit()
        self._update_window_state()
        self.pointer_highlight.set_active(True)

    def leave(self) -> None:
        """Leave presentation mode, if it is on."""
        if not self.active:
            return
        self.active = False
        self.pointer_highlight.set_active(False)
        # Shrink the text first, or the bars that come back would stop the window from shrinking.
        theme = self._store.appearance.theme
        self._store.set_appearance(Appearance(theme, _NORMAL_TEXT.base_pixels))
        self.changed.emit()
        self._update_window_state()

    def pick_screen(self, screen: QScreen) -> None:
        """Choose the screen to present on. A presentation that is under way moves there."""
        self._preferences.screen = screen.name()
        if self.active:
            self._screen_name = screen.name()
            self._show_full_screen(screen)

    def set_theme(self, name: str) -> None:
        self._preferences.theme = name
        self.update_appearance()

    def next_theme(self) -> None:
        names = list(THEMES)
        current = names.index(self._store.appearance.theme.name)
        self.set_theme(names[(current + 1) % len(names)])

    def resize_text(self, direction: int) -> None:
        """Make the text of the present mode a step larger (1) or smaller (-1), or reset it (0)."""
        steps = max(self._text_steps() + direction, _MIN_TEXT_STEPS) if direction else 0
        # Steps that do not enlarge the text are dropped, so that the next step down has an effect.
        while steps > 0 and self._text_pixels(steps) == self._text_pixels(steps - 1):
            steps -= 1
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
        """Apply the preferred theme, and the text size that suits the window."""
        theme = THEMES.get(self._preferences.theme, LIGHT)
        steps = max(self._text_steps(), _MIN_TEXT_STEPS)
        self._store.set_appearance(Appearance(theme, self._text_pixels(steps), self.active))

    def _text_steps(self) -> int:
        return self._preferences.talk_steps if self.active else self._preferences.text_steps

    def _text_pixels(self, steps: int) -> int:
        sizing = _PRESENTING_TEXT if self.active else _NORMAL_TEXT
        return sizing.pixels(self._window.width(), self._window.height(), steps)

    def _update_window_state(self) -> None:
        """Enter or leave full screen, to match `active`.

        A clicker's button may bounce. Of the presses during a transition only the last has an
        effect, once the transition has ended.
        """
        in_transition = self._transition_timer.isActive()
        if in_transition or self._full_screen == self.active or not self._window.isVisible():
            return
        self._full_screen = self.active
        self._transition_timer.start()
        if self.active:
            self._show_full_screen(self.screen)
        else:
            self._window.showNormal()
            self._window.restoreGeometry(self._saved_geometry)
            self._refit_timer.start()

    def _show_full_screen(self, screen: QScreen) -> None:
        if screen.name() != self._window.screen().name():
            self._window.showNormal()
            self._window.setScreen(screen)
            self._window.move(screen.geometry().topLeft())
        self._window.showFullScreen()
        # Where there is no window manager, showFullScreen does not resize the window.
        self._window.setGeometry(screen.geometry())
        self._refit_timer.start()

    def _on_screen_removed(self, screen: QScreen) -> None:
        if self.active and screen.name() == self._screen_name:
            self.leave()
            self._store.warning_posted.emit(
                tr("The projector was unplugged, so the presentation has come back here.")
            )
        QTimer.singleShot(0, self, self._ensure_on_screen)

    def _ensure_on_screen(self) -> None:
        """Move the window to the primary screen if its title bar is on no screen."""
        frame = self._window.frameGeometry()
        title_bar = QPoint(frame.center().x(), frame.top() + _TITLE_BAR_DEPTH)
        if self.active or QGuiApplication.screenAt(title_bar) is not None:
            return
        if screen := QGuiApplication.primaryScreen():
            available = screen.availableGeometry()
            largest = available.size() * _MOVED_WINDOW_SHARE
            offset = QPoint(_MOVED_WINDOW_OFFSET, _MOVED_WINDOW_OFFSET)
            self._window.showNormal()
            self._window.resize(self._window.size().boundedTo(largest))
            self._window.move(available.topLeft() + offset)
