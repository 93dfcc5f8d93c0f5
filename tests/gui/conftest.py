import gc

import pytest
from PySide6.QtCore import QCoreApplication, QEvent, QThread

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.gui.application import prepare_application
from malaria_desktop.gui.window import MainWindow
from malaria_desktop.model.scene import Scene
from tests.gui.rig import Rig


@pytest.fixture
def rig(qapp, qtbot):
    prepare_application()
    window = MainWindow(Scene.of(built_in("vector")))
    window.resize(1024, 768)
    with qtbot.waitActive(window):
        window.show()
    rig = Rig(qtbot, window)
    rig.settle()
    yield rig
    window.close()
    assert not any(thread.isRunning() for thread in window.findChildren(QThread))
    window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
