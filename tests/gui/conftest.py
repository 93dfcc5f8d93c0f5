import gc
import os
from pathlib import Path

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QProcess, QThread

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.gui.app.application import prepare_application, start_window
from malaria_desktop.gui.app.main_window import MainWindow
from malaria_desktop.model.scene import Scene
from tests.gui.window_driver import WindowDriver


@pytest.fixture(scope="session")
def qapp_args():
    screens = os.path.relpath(Path(__file__).with_name("screens.json"))
    offscreen = os.environ["QT_QPA_PLATFORM"] == "offscreen"
    return ["tests", *["-platform", f"offscreen:configfile={screens}"] * offscreen]


@pytest.fixture(scope="session")
def application(qapp):
    prepare_application()
    # The collection after each test then looks only at what the tests have made.
    gc.collect()
    gc.freeze()


@pytest.fixture
def start(application, qtbot):
    """A function that opens a window; given a folder, as the program does at its start."""
    windows = []

    def started(folder=None):
        if folder:
            window = start_window(folder)
        else:
            window = MainWindow(Scene.of(built_in("vector")))
            # Sized before it is shown, so that it is laid out and painted only once.
            window.setGeometry(0, 0, 1024, 768)
            window.presenter.update_appearance()
        windows.append(window)
        with qtbot.waitActive(window):
            window.showNormal()
        driver = WindowDriver(qtbot, window)
        driver.resize(1024, 768)
        return driver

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
def driver(start):
    return start()


LESSON = """
title = "Test"
[[steps]]
model = "vector"
caption = "First"
[[steps]]
model = "vector"
question = "Why?"
caption = "Because."
set = { p_b = 0.1 }
[[steps]]
model = "vector"
set = { p_b = 0.9 }
glide = { parameter = "p_b", from = 0.5, seconds = 0.6 }
"""


@pytest.fixture
def lesson(driver, tmp_path):
    (tmp_path / "a.malaria").write_text(LESSON)
    driver.drop(tmp_path / "a.malaria")
