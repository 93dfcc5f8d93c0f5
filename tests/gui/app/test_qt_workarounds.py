"""Each workaround works, and is still needed."""

import subprocess
import sys

import pytest
from pyqtgraph import PlotCurveItem
from PySide6.QtGui import QImage, QPainter

from malaria_desktop.gui.app.qt_workarounds import guard_overrides
from malaria_desktop.gui.plots.marks import Label

FAULT_IN_PAINTING = """
import pathlib, sys
from malaria_desktop.gui.app import application
from malaria_desktop.gui.plots.marks import Label
if sys.argv[2] == "unguarded":
    application.guard_overrides = lambda: None
qt = application.prepare_application()
window = application.start_window(pathlib.Path(sys.argv[1]))
while window.status.busy:
    qt.processEvents()
sys.excepthook = lambda kind, *_: print(kind.__name__)
Label.paint = lambda *_: 1 / 0
window.view.figure.viewport().update()
print("painting", flush=True)
try:
    qt.processEvents()
except ZeroDivisionError:
    print("ZeroDivisionError")
window.close()
"""


def paint_with_a_fault(folder, guard):
    command = [sys.executable, "-c", FAULT_IN_PAINTING, folder, guard]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def test_a_built_in_error_deep_in_a_call_from_qt_does_not_kill_the_process(tmp_path):
    ended = paint_with_a_fault(tmp_path, "guarded")
    assert (ended.returncode, ended.stdout.split()[:2]) == (0, ["painting", "ZeroDivisionError"])


def test_an_error_in_one_item_lets_the_others_paint_and_reaches_the_caller(driver, monkeypatch):
    guard_overrides()
    painted = []
    monkeypatch.setattr(Label, "paint", lambda *_: 1 / 0)
    monkeypatch.setattr(PlotCurveItem, "paint", lambda item, *_: painted.append(item.mark.name))
    image = QImage(400, 300, QImage.Format.Format_RGB32)
    with QPainter(image) as painter, pytest.raises(ZeroDivisionError):
        driver.figure.scene().render(painter)
    monkeypatch.undo()
    assert {"i", "run"} <= set(painted)


@pytest.mark.skipif(sys.version_info >= (3, 12), reason="Python 3.12 creates every error at once")
def test_guard_overrides_is_still_needed(tmp_path):
    ended = paint_with_a_fault(tmp_path, "unguarded")
    assert ended.stdout.startswith("painting"), ended.stderr
    assert ended.returncode != 0, "PySide survives without guard_overrides, which can now go."
