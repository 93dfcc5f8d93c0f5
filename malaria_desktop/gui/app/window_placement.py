"""Putting the main window in full screen and back, and keeping it within reach."""

import sys

from PySide6.QtCore import QByteArray, QEvent, QObject, QPoint, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QScreen
from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.app.screens import is_wayland, name_of, screen_named

# A window manager acts asynchronously, so the window's state is unreliable for this long after it
# enters or leaves full screen. macOS animates the change.
_TRANSITION_MILLISECONDS = 1000 if sys.platform == "darwin" else 400

# A point this many pixels below the top of the window's frame is on its title bar.
_TITLE_BAR_DEPTH = 10
# A window that is moved back to the primary screen takes at most this share of its width and
# height, and lies this many pixels from its top left corner.
_MOVED_WINDOW_SHARE = 0.9
_MOVED_WINDOW_OFFSET = 20

_FULL_SCREEN = Qt.WindowState.WindowFullScreen


def show_full_screen(window: QWidget, screen: QScreen) -> None:
    """Show `window` over the whole of `screen`."""
    if name_of(window.screen()) != name_of(screen):
        if not is_wayland():
            # A maximised window cannot be moved.
            window.setWindowState(Qt.WindowState.WindowNoState)
            window.move(screen.geometry().topLeft())
        window.setScreen(screen)
    window.setWindowState(window.windowState() & ~Qt.WindowState.WindowMinimized | _FULL_SCREEN)
    window.show()
    _fit_to_screen(window, screen)


def _fit_to_screen(window: QWidget, screen: QScreen) -> None:
    """Give `window` the geometry of `screen`, in case there is no window manager to do that."""
    if not _system_owns_geometry():
        # QWidget.setGeometry would clear the widget's full-screen flag.
        window.windowHandle().setGeometry(screen.geometry())


def _system_owns_geometry() -> bool:
    """Whether only the window's state may be changed, and its geometry left to the system.

    Weston disconnects a program that resizes a maximised window. macOS restores the geometry itself
    at the end of its animation.
    """
    return is_wayland() or QGuiApplication.platformName() == "cocoa"


def _is_windows() -> bool:
    """Whether this is Windows, where only the program can end full screen.

    There Qt clears the full-screen flag whenever the window's size differs from the screen's, as
    it may for a moment when the resolution changes.
    """
    return QGuiApplication.platformName() == "windows"


class WindowPlacement(QObject):
    """The place of the main window: the whole of one screen, or wherever the user left it."""

    full_screen_ended = Signal()
    """The user has ended full screen by the system's own means."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        # The names of the screens that the window should fill and does fill, or nothing.
        self._wanted = ""
        self._filled = ""
        self._saved_geometry = window.saveGeometry()
        self._saved_screen = ""
        self._was_full_screen = False
        self._transition_timer = QTimer(self, singleShot=True, interval=_TRANSITION_MILLISECONDS)
        # Queued, because after a stall the timer fires before the window system's reply is handled,
        # and that old reply would then undo the next change.
        self._transition_timer.timeout.connect(
            self._end_transition, Qt.ConnectionType.QueuedConnection
        )
        window.installEventFilter(self)

    @property
    def normal_geometry(self) -> QByteArray:
        """The geometry in which the user left the window, as saveGeometry gives it."""
        return self._saved_geometry if self._is_displaced else self._window.saveGeometry()

    @property
    def home_screen(self) -> str:
        """The name of the screen on which the user left the window."""
        return self._saved_screen if self._is_displaced else name_of(self._window.screen())

    def fill(self, screen_name: str) -> None:
        """Fill the named screen. With no name, go back to where the user left the window.

        A clicker's button may bounce. Of the calls during a transition only the last has an
        effect, once the transition has ended.
        """
        self._wanted = screen_name
        self._update()

    def move_to(self, screen_name: str) -> None:
        """Put the window on the named screen: as the user left it if that was there, or filling it.

        Full screen is the one way to move a window that works on every system.
        """
        # On leaving full screen, some Wayland compositors keep the window on the screen it filled.
        is_stranded = is_wayland() and self._filled not in ("", screen_name)
        self.fill("" if screen_name == self.home_screen and not is_stranded else screen_name)

    def ensure_on_screen(self) -> None:
        """Move the window to the primary screen if its title bar is on no screen."""
        frame = self._window.frameGeometry()
        title_bar = QPoint(frame.center().x(), frame.top() + _TITLE_BAR_DEPTH)
        if self._filled or _system_owns_geometry() or QGuiApplication.screenAt(title_bar):
            return
        if screen := QGuiApplication.primaryScreen():
            available = screen.availableGeometry()
            largest = available.size() * _MOVED_WINDOW_SHARE
            offset = QPoint(_MOVED_WINDOW_OFFSET, _MOVED_WINDOW_OFFSET)
            self._window.showNormal()
            self._window.resize(self._window.size().boundedTo(largest))
            self._window.move(available.topLeft() + offset)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        by_system = event.type() == QEvent.Type.WindowStateChange and event.spontaneous()
        if by_system and self._filled and not _is_windows():
            self._transition_timer.start()
        return False

    @property
    def _is_displaced(self) -> bool:
        return bool(self._filled) or self._transition_timer.isActive()

    def _end_transition(self) -> None:
        if self._transition_timer.isActive():
            return
        expects_flag = self._filled and self._wanted == self._filled and not _is_windows()
        if expects_flag and not self._window.windowHandle().windowStates() & _FULL_SCREEN:
            self._wanted = ""
            self.full_screen_ended.emit()
        self._update()

    def _update(self) -> None:
        if self._transition_timer.isActive() or not self._window.isVisible():
            return
        screen = screen_named(self._wanted)
        if self._filled and self._wanted != self._filled:
            # A window in full screen has to leave it before it can fill another screen.
            self._leave_full_screen()
        elif screen and not self._filled:
            self._enter_full_screen(screen)
        elif screen:
            # The screen's resolution may have changed.
            _fit_to_screen(self._window, screen)

    def _enter_full_screen(self, screen: QScreen) -> None:
        self._saved_geometry = self._window.saveGeometry()
        self._saved_screen = name_of(self._window.screen())
        self._was_full_screen = self._window.isFullScreen()
        self._filled = name_of(screen)
        self._transition_timer.start()
        show_full_screen(self._window, screen)

    def _leave_full_screen(self) -> None:
        self._filled = ""
        self._transition_timer.start()
        if _is_windows():
            # Only leaving full screen restores the title bar, and Qt may have cleared the flag.
            self._window.showFullScreen()
        if not _system_owns_geometry():
            self._window.showNormal()
            self._window.restoreGeometry(self._saved_geometry)
        elif not self._was_full_screen:
            self._window.setWindowState(self._window.windowState() & ~_FULL_SCREEN)
