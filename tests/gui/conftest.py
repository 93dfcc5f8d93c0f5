import gc
import os
from pathlib import Path

import pytest
import shiboken6
from PySide6.QtCore import QCoreApplication, QEvent, QProcess, QThread
from PySide6.QtWidgets import QWidget

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.files.preferences import Preferences
from malaria_desktop.files.translations import set_language
from malaria_desktop.gui.app import main_window
from malaria_desktop.gui.app.application import prepare_application, start_window
from malaria_desktop.gui.app.languages import translate_qt
from malaria_desktop.gui.app.main_window import MainWindow
from malaria_desktop.gui.state import store
from malaria_desktop.gui.state.job_process import JobProcess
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
def language():
    """The code of the windows' language. A test in another parametrises it."""
    return "en"


@pytest.fixture
def start(application, qtbot, language):
    """A function that opens a window; given a folder, as the program does at its start."""
    set_language(language)
    translate_qt()
    windows = []

    def started(folder=None):
        window = start_window(folder) if folder else MainWindow(Scene.of(built_in("vector")))
        windows.append(window)
        # Qt sends hover events only to a window that has been under the pointer, in the corner.
        window.move(0, 0)
        with qtbot.waitActive(window):
            window.showNormal()
        driver = WindowDriver(qtbot, window)
        driver.resize(1024, 768)
        return driver

    yield started
    # A change of language deletes a window.
    for window in filter(shiboken6.isValid, windows):
        window.close()
        assert not any(thread.isRunning() for thread in window.findChildren(QThread))
        assert all(
            each.state() == QProcess.ProcessState.NotRunning
            for each in window.findChildren(QProcess)
        )
        window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    set_language("en")
    translate_qt()
    gc.collect()


@pytest.fixture(scope="session")
def shared_job_process(application, qapp):
    """One worker process for many tests, since starting one takes longer than most tests do."""
    job_process = JobProcess(qapp)
    yield job_process
    job_process.close()


@pytest.fixture
def driver(start, shared_job_process):
    """A new window of 1024 x 768, on the first model, that uses the shared worker process.

    F5 presents the window itself, unless the test also asks for `two_screens`.
    """
    # A window that opens at its final size is styled only once.
    template = QWidget()
    template.setGeometry(50, 50, 1024, 768)
    geometry = bytes(template.saveGeometry().data()).hex()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            main_window, "Preferences", lambda: Preferences(geometry=geometry, one_screen=True)
        )
        patch.setattr(store, "JobProcess", lambda _parent: shared_job_process)
        driver = start()
    yield driver
    shared_job_process.submit(None)
    shared_job_process.replied.disconnect()
    shared_job_process.changed.disconnect()
    # Closing the window must not end the shared process.
    driver.store.job_process = JobProcess(driver.store)


@pytest.fixture
def two_screens(driver):
    """Let F5 use the second of the simulated screens."""
    driver.window.preferences.one_screen = False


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
