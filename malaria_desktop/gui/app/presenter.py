"""Presentation mode, and the size and theme of everything in the window."""

from dataclasses import replace

from PySide6.QtCore import QByteArray, QObject, QPoint, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QScreen
from PySide6.QtWidgets import QWidget

from malaria_desktop.files.preferences import Preferences
from malaria_desktop.gui.panels.pointer_highlight import PointerHighlight
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.appearance import LIGHT, THEMES, Appearance
from malaria_desktop.model.language import tr

# A window manager answers in its own time, so until this has passed the window's place cannot be believed.
_SETTLING_MILLISECONDS = 400
_STEP = 1.08
_FEWEST_STEPS = -4
# For working and for presenting: the text size at 1024 x 768, and the fewest text sizes that the window needs
# across and down. Text never grows past that, so that nothing can be clipped.
_SIZES = {False: (15, 55, 40), True: (20, 44, 32)}


class Presenter(QObject):
    changed = Signal()

    def __init__(self, window: QWidget, store: Store, preferences: Preferences) -> None:
        super().__init__(window)
        self._window, self._store, self._preferences = window, store, preferences
        self.active = self._full_screen = False
        self._before = window.saveGeometry()
        self._screen = ""
        self.pointer_highlight = PointerHighlight(window, store)
        self._resizing = QTimer(self, singleShot=True, interval=60)
        self._resizing.timeout.connect(self.fit_text)
        self._settling = QTimer(self, singleShot=True, interval=_SETTLING_MILLISECONDS)
        self._settling.timeout.connect(self._take_place)
        if isinstance(application := QGuiApplication.instance(), QGuiApplication):
            application.screenRemoved.connect(self.screen_lost)

    @property
    def screen(self) -> QScreen:
        """The one that was picked, if it is plugged in; or else the window's own."""
        return next(
            (each for each in QGuiApplication.screens() if each.name() == self._preferences.screen),
            self._window.screen(),
        )

    @property
    def working_geometry(self) -> QByteArray:
        return (
            self._before
            if self._full_screen or self._settling.isActive()
            else self._window.saveGeometry()
        )

    def toggle(self) -> None:
        if self.active:
            self.leave()
            return
        self._before, self._screen, self.active = self.working_geometry, self.screen.name(), True
        self.changed.emit()
        self._take_place()
        self.pointer_highlight.switch(True)

    def leave(self) -> None:
        if self.active:
            self.active = False
            self.pointer_highlight.switch(False)
            # Small text first, or the bars that come back would stop the window from shrinking.
            self._store.set_appearance(replace(self._store.appearance, size=_SIZES[False][0]))
            self.changed.emit()
            self._take_place()

    def pick_screen(self, screen: QScreen) -> None:
        self._preferences.screen = screen.name()
        if self.active:
            self._screen = screen.name()
            self._go_to(screen)

    def screen_lost(self, screen: QScreen) -> None:
        if self.active and screen.name() == self._screen:
            self.leave()
            self._store.warning_posted.emit(
                tr("The projector was unplugged, so the presentation has come back here.")
            )
        QTimer.singleShot(0, self, self._bring_into_reach)

    def set_theme(self, name: str) -> None:
        self._preferences.theme = name
        self.fit_text()

    def next_theme(self) -> None:
        names = list(THEMES)
        self.set_theme(names[(names.index(self._store.appearance.theme.name) + 1) % len(names)])

    def resize_text(self, direction: int) -> None:
        """0 goes back to the usual size."""
        key = "talk_steps" if self.active else "text_steps"
        steps = max(getattr(self._preferences, key) + direction, _FEWEST_STEPS) if direction else 0
        while steps > 0 and self._size(steps) == self._size(steps - 1):
            steps -= 1
        setattr(self._preferences, key, steps)
        self.fit_text()

    def resized(self) -> None:
        if self._window.isVisible():
            self._resizing.start()
        else:
            self.fit_text()

    def fit_text(self) -> None:
        steps = self._preferences.talk_steps if self.active else self._preferences.text_steps
        self._store.set_appearance(
            Appearance(
                THEMES.get(self._preferences.theme, LIGHT), self._size(max(steps, _FEWEST_STEPS))
            )
        )

    def _size(self, steps: int) -> int:
        """Text grows with the window, since a larger picture is seen from further away."""
        usual, across, down = _SIZES[self.active]
        width, height = self._window.width(), self._window.height()
        growth = min(width / 1024, height / 768) ** (1.0 if self.active else 0.85)
        return max(
            min(round(usual * growth * _STEP ** min(steps, 20)), width // across, height // down), 9
        )

    def _take_place(self) -> None:
        """A clicker's button may bounce. Only the last press is passed on, once the window has settled."""
        if (
            self._settling.isActive()
            or self._full_screen == self.active
            or not self._window.isVisible()
        ):
            return
        self._full_screen = self.active
        self._settling.start()
        if self.active:
            self._go_to(self.screen)
        else:
            self._window.showNormal()
            self._window.restoreGeometry(self._before)
            self._resizing.start()

    def _go_to(self, screen: QScreen) -> None:
        if screen.name() != self._window.screen().name():
            self._window.showNormal()
            self._window.setScreen(screen)
            self._window.move(screen.geometry().topLeft())
        self._window.showFullScreen()
        # With no window manager, nobody else would.
        self._window.setGeometry(screen.geometry())
        self._resizing.start()

    def _bring_into_reach(self) -> None:
        frame = self._window.frameGeometry()
        title = QPoint(frame.center().x(), frame.top() + 10)
        if (
            not self.active
            and QGuiApplication.screenAt(title) is None
            and (screen := QGuiApplication.primaryScreen())
        ):
            room = screen.availableGeometry()
            self._window.showNormal()
            self._window.resize(self._window.size().boundedTo(room.size() * 0.9))
            self._window.move(room.topLeft() + QPoint(20, 20))
