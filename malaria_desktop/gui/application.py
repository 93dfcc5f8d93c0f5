"""Starting Qt and opening the window."""

import gc
import os
import signal
import sys
from pathlib import Path

from PySide6.QtCore import QCoreApplication, QStandardPaths, Qt, QTimer
from PySide6.QtWidgets import QApplication

from malaria_desktop import __version__
from malaria_desktop.files.catalogue import built_in_models
from malaria_desktop.gui.crashes import catch_exceptions
from malaria_desktop.gui.look import Look
from malaria_desktop.gui.window import MainWindow
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr, translate_with
from malaria_desktop.model.scene import Scene


def prepare_application(screen: bool = True) -> QApplication:
    """Without `screen`, Qt draws only into pictures."""
    existing = QApplication.instance()
    if not screen:
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    elif sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        # Qt would abort the process.
        raise InputError(tr("there is no screen to open the window on; start it from a desktop, or see --help."))
    application = existing if isinstance(existing, QApplication) else QApplication(sys.argv[:1])
    application.setApplicationName("malaria-desktop")
    application.setApplicationVersion(__version__)
    application.setStyle("Fusion")
    application.setFont(Look().font())
    translate_with(lambda text: QCoreApplication.translate("", text))
    if gc.isenabled():
        # Python collects on whichever thread happens to allocate, but a Qt object must die on its own thread.
        gc.disable()
        collector = QTimer(application, interval=250)
        collector.timeout.connect(_collect_garbage)
        collector.start()
    # The window's thread must not wait 5 ms for the worker each time that it returns from Qt.
    sys.setswitchinterval(0.0005)
    return application


def open_window() -> int:
    application = prepare_application()
    window = MainWindow(Scene.of(built_in_models()[0]))
    folder = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppDataLocation))
    # Told later, since the exception may have come in the middle of painting.
    catch_exceptions(
        folder / "errors.log", lambda text: QTimer.singleShot(0, window, lambda: window.store.told.emit(text))
    )
    application.aboutToQuit.connect(window.close)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: application.quit())
    room = window.screen().availableGeometry()
    window.resize(room.size() * 0.88)
    if room.width() < 1400:
        window.resize(room.size())
        window.setWindowState(Qt.WindowState.WindowMaximized)
    window.show()
    # What start-up made lives for good; leaving it out keeps every later collection short.
    gc.freeze()
    return application.exec()


def _collect_garbage() -> None:
    young, middle, old = gc.get_count()
    if young > 700:
        gc.collect(2 if old > 10 else 1 if middle > 10 else 0)
