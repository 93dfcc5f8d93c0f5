"""A drag's frame rate with a laptop and a projector, against that with the projector alone."""

import gc
import json
import os
import shutil
import subprocess
import sys

import numpy as np
from PySide6.QtCore import QEvent, QObject

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.gui.app.application import prepare_application
from malaria_desktop.gui.app.main_window import MainWindow
from malaria_desktop.model.scene import Scene
from tests.benchmarks.frames import Watcher, drag, rest, with_years
from tests.rehearsal.program import set_monitor, x_server


def measure():
    """Compare them in a process of its own, on two X11 monitors of 1920 x 1080."""
    if sys.platform != "linux" or not shutil.which("xrandr"):
        return {}
    with x_server(3840, 1080) as display:
        set_monitor(display, "LAPTOP", (0, 0, 1920, 1080))
        set_monitor(display, "PROJECTOR", (1920, 0, 1920, 1080))
        command = [sys.executable, "-m", __name__]
        return json.loads(subprocess.check_output(command, env=os.environ | {"DISPLAY": display}))


class PaintCounter(QObject):
    def __init__(self, widget):
        super().__init__()
        self.count = 0
        widget.installEventFilter(self)

    def eventFilter(self, watched, event):
        self.count += event.type() == QEvent.Type.Paint
        return False


def frame_rates(window, one_screen):
    """Frames a second in a long drag, on the projector and in the laptop's picture of it."""
    window.presenter.set_one_screen(one_screen)
    rest(1.5)
    viewport = window.view.figure.viewport()
    laptop = PaintCounter(viewport if one_screen else window.two_screens.mirror)
    times = drag(window, Watcher(viewport))
    return 1e3 * np.array([len(times), laptop.count]) / sum(times)


def compare():
    prepare_application()
    plain = Scene.of(built_in("seir-sei"))
    window = MainWindow(plain)
    window.show()
    window.setGeometry(0, 0, 1920, 1080)
    window.presenter.pick_screen("PROJECTOR")
    window.presenter.toggle()
    gc.freeze()
    figures = {}
    for name, scene in (
        ("two_screens", plain),
        ("two_screens_seasonal", with_years(plain.with_preset("seasonal"), 10)),
    ):
        window.store.load(scene)
        rates = [[frame_rates(window, alone) for alone in (True, False)] for _ in range(4)]
        (alone, _), (projector, laptop) = np.mean(rates, axis=0)
        figures[f"{name}_rate"] = projector / alone
        figures |= {f"{name}_fps": projector, f"{name}_laptop_fps": laptop}
    window.close()
    return figures


if __name__ == "__main__":
    print(json.dumps(compare()))
