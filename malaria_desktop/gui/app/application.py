"""Starting Qt and opening the window."""

import gc
import os
import signal
import sys
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QStandardPaths, QTimer
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from malaria_desktop import __version__
from malaria_desktop.files.catalogue import ICON, built_in, model_listing
from malaria_desktop.files.preferences import read_preferences
from malaria_desktop.files.translations import set_language
from malaria_desktop.gui.app.crash_log import install_exception_hook
from malaria_desktop.gui.app.languages import system_language, translate_qt
from malaria_desktop.gui.app.main_window import MainWindow
from malaria_desktop.gui.app.qt_workarounds import collect_garbage_on_gui_thread, guard_overrides
from malaria_desktop.gui.app.recovery import PREFERENCES_FILE
from malaria_desktop.gui.app.window_owner import WindowOwner
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import LANGUAGES
from malaria_desktop.model.messages import Message
from malaria_desktop.model.scene import Scene

# How long one thread may keep the interpreter lock from another. With Python's default, the GUI
# thread would wait 5 ms for the simulation thread each time that it returns from Qt.
_SWITCH_INTERVAL_SECONDS = 0.0005
# Qt draws larger type as outlines, which is slow. Its default of 64 is less than R0 on a projector.
_MAX_CACHED_GLYPH_PIXELS = 160
# On Linux, Qt needs one of these environment variables in order to open a window.
_DISPLAY_VARIABLES = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")


def has_display() -> bool:
    """Whether Qt has somewhere to open a window, judging by the environment."""
    return sys.platform != "linux" or any(os.environ.get(name) for name in _DISPLAY_VARIABLES)


def prepare_application(offscreen: bool = False) -> QApplication:
    """Create the QApplication, or take the existing one, and configure it.

    With `offscreen`, Qt needs no display and draws only into pictures.
    """
    existing = QApplication.instance()
    if offscreen:
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    elif not has_display():
        # Qt would abort the process.
        message = Message(
            "there is no screen to open the window on; start it from a desktop, or see --help."
        )
        raise InputError(message)
    os.environ.setdefault("QT_MAX_CACHED_GLYPH_SIZE", str(_MAX_CACHED_GLYPH_PIXELS))
    application = existing if isinstance(existing, QApplication) else QApplication(sys.argv[:1])
    application.setApplicationName("malaria-desktop")
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("malaria-desktop")
    application.setWindowIcon(QIcon(str(ICON)))
    application.setStyle("Fusion")
    application.setFont(Appearance().font())
    translate_qt()
    guard_overrides()
    collect_garbage_on_gui_thread(application)
    sys.setswitchinterval(_SWITCH_INTERVAL_SECONDS)
    return application


def open_window(file: Path | None = None, language: str | None = None) -> int:
    """Run the program until its window closes, and return the exit status.

    Without the code of a `language`, it has the one last chosen, or else the system's.
    """
    application = prepare_application()
    folder = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppDataLocation))
    set_language(language or preferred_language(folder))
    translate_qt()
    owner = WindowOwner(start_window(folder, file), folder)

    def post_warning(text: str) -> None:
        # Deferred, since the exception may have been raised in the middle of painting.
        QTimer.singleShot(0, owner, lambda: owner.window.store.warning_posted.emit(text))

    install_exception_hook(folder / "errors.log", post_warning)
    application.aboutToQuit.connect(lambda: owner.window.close())
    if sys.platform == "darwin":
        application.installEventFilter(_FileOpenFilter(owner))
    for signal_number in (signal.SIGINT, signal.SIGTERM):
        # Deferred, since Python may run the handler in the middle of painting.
        signal.signal(signal_number, lambda *_: QTimer.singleShot(0, application.quit))
    # Objects made at start-up are never freed. Freezing them keeps every later collection short.
    gc.freeze()
    return application.exec()


def preferred_language(folder: Path) -> str:
    """The code of the language in the preferences in `folder`, or else of the system's."""
    chosen = read_preferences(folder / PREFERENCES_FILE).language
    return chosen if chosen in LANGUAGES else system_language()


def start_window(folder: Path, file: Path | None = None) -> MainWindow:
    """Show a main window with the work that was last autosaved in `folder`, then open `file`."""
    default_model = built_in(model_listing()[0].id)
    window = MainWindow(Scene.of(default_model), folder)
    if window.recovery:
        window.recovery.restore()
    window.history.clear()
    window.show()
    if file:
        window.open(file)
    return window


class _FileOpenFilter(QObject):
    """An event filter that opens files for macOS, in the window of the owner that is its parent.

    There a file that is double-clicked arrives as an event, not as an argument.
    """

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):
            owner = self.parent()
            if isinstance(owner, WindowOwner):
                owner.window.open(Path(event.file()))
        return False
