"""Starting Qt and opening the window."""

import gc
import os
import signal
import sys
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QEvent, QObject, QStandardPaths, QTimer
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from malaria_desktop import __version__
from malaria_desktop.files.catalogue import ICON, built_in, model_listing
from malaria_desktop.gui.app.crash_log import install_exception_hook
from malaria_desktop.gui.app.main_window import MainWindow
from malaria_desktop.gui.app.qt_workarounds import collect_garbage_on_gui_thread, guard_overrides
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import translate_with
from malaria_desktop.model.messages import Message
from malaria_desktop.model.scene import Scene


def prepare_application(screen: bool = True) -> QApplication:
    """Without `screen`, Qt draws only into pictures."""
    existing = QApplication.instance()
    if not screen:
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    elif sys.platform == "linux" and not any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    ):
        # Qt would abort the process.
        raise InputError(
            Message(
                "there is no screen to open the window on; start it from a desktop, or see --help."
            )
        )
    application = existing if isinstance(existing, QApplication) else QApplication(sys.argv[:1])
    application.setApplicationName("malaria-desktop")
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("malaria-desktop")
    application.setWindowIcon(QIcon(str(ICON)))
    application.setStyle("Fusion")
    application.setFont(Appearance().font())
    translate_with(lambda text: QCoreApplication.translate("", text))
    guard_overrides()
    collect_garbage_on_gui_thread(application)
    # The window's thread must not wait 5 ms for the worker each time that it returns from Qt.
    sys.setswitchinterval(0.0005)
    return application


def open_window(file: Path | None = None) -> int:
    application = prepare_application()
    folder = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppDataLocation))
    window = start_window(folder, file)
    # Told later, since the exception may have come in the middle of painting.
    install_exception_hook(
        folder / "errors.log",
        lambda text: QTimer.singleShot(0, window, lambda: window.store.warning_posted.emit(text)),
    )
    application.aboutToQuit.connect(window.close)
    if sys.platform == "darwin":
        application.installEventFilter(_FileOpener(window))
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: application.quit())
    # The first view that needs the worker process should not have to wait for it to start.
    QTimer.singleShot(1500, window, window.store.job_process.start)
    # What start-up made lives for good; leaving it out keeps every later collection short.
    gc.freeze()
    return application.exec()


def start_window(folder: Path, file: Path | None = None) -> MainWindow:
    window = MainWindow(Scene.of(built_in(model_listing()[0].id)), folder)
    if window.recovery:
        window.recovery.restore()
    window.history.clear()
    window.show()
    if file:
        window.open(file)
    return window


class _FileOpener(QObject):
    """On macOS a file that is double-clicked arrives as an event, not as an argument."""

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and isinstance(window := self.parent(), MainWindow):
            window.open(Path(event.file()))
        return False
