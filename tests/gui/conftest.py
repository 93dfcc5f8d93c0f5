import gc
import os
from pathlib import Path

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QProcess, QThread

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.gui.app.application import prepare_application, start_window
from malaria_desktop.gui.app.main_window import MainWindow
from malaria_desktop.model.scene import Scene
from tests.gui.rig import WindowDriver


@pytest.fixture(scope="session")
def qapp_args():
    screens = os.path.relpath(Path(__file__).with_name("screens.json"))
    offscreen = os.environ["QT_QPA_PLATFORM"] == "offscreen"
    return ["tests", *["-platform", f"offscreen:configfile={screens}"] * offscreen]


@pytest.fixture
def start(qapp, qtbot):
    """Opens a window; given a folder, as the program does at its start."""
    prepare_application()
    windows = []

    def started(folder=None):
        windows.append(
            window := start_window(folder) if folder else MainWindow(Scene.of(built_in("vector")))
        )
        with qtbot.waitActive(window):
            window.showNormal()
        rig = WindowDriver(qtbot, window)
        rig.resize(1024, 768)
        return rig

    yield started
    for window in windows:
        window.close()
        assert not any(thread.isRunning() for thread in window.findChildren(QThread))
        assert all(
            each.state() == QProcess.ProcessState.NotRunning
            for each in window.findChildren(QProcess)
        )
        window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()


@pytest.fixture
def rig(start):
    return start()
