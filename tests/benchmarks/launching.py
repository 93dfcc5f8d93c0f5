"""From launch to the first curve, and the memory of ordinary use, each in a process of its own."""

import compileall
import os
import subprocess
import sys
import tempfile
import time

import numpy as np

import malaria_desktop

BARE = """
import os, pyqtgraph as pg, scipy.integrate
from PySide6.QtCore import QTimer
class Plot(pg.PlotWidget):
    def paintEvent(self, event):
        super().paintEvent(event)
        print("drawn", flush=True)
        os._exit(0)
application = pg.mkQApp()
plot = Plot()
plot.plot([0, 1, 4])
plot.show()
application.exec()
"""

OURS = """
import os
from malaria_desktop.__main__ import main
from malaria_desktop.gui.plots.figure import Figure
paint = Figure.paintEvent
def paint_and_tell(self, event):
    paint(self, event)
    if self.frame:
        print("drawn", flush=True)
        os._exit(0)
Figure.paintEvent = paint_and_tell
main([])
"""

USE = """
import pathlib, re, tempfile, time
from malaria_desktop.files.catalogue import built_in_lessons
from malaria_desktop.gui.app.application import prepare_application, start_window
application = prepare_application()
window = start_window(pathlib.Path(tempfile.mkdtemp()))
window.presenter.toggle()
for path in built_in_lessons():
    window.documents.open(path, shipped=True)
    for index in range(len(window.player.lesson.steps)):
        window.player.go_to_step(index, ask=False)
        began = time.monotonic()
        while time.monotonic() - began < 0.15 or (
            window.status.busy and not window.player.animator.active
        ):
            application.processEvents()
            application.sendPostedEvents(None, 52)  # Deferred deletions, as the event loop would.
            time.sleep(0.002)
def megabytes(process, file, key):
    text = pathlib.Path(f"/proc/{process}/{file}").read_text()
    return int(re.search(key + r":\\s*(\\d+)", text)[1]) * 1024 / 1e6
worker = window.store.job_process.process.processId()
# Library code that both have mapped is in memory once.
print(megabytes("self", "status", "VmHWM"))
print(megabytes(worker, "status", "VmHWM") - megabytes(worker, "smaps_rollup", "Shared_Clean"))
window.close()
"""


def first_line(script):
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        with subprocess.Popen(
            [sys.executable, "-c", script],
            stdout=subprocess.PIPE,
            env=os.environ | {"XDG_DATA_HOME": folder},
        ) as process:
            assert process.stdout.readline().strip() == b"drawn"
            return time.perf_counter() - began


def measure():
    # As an installed copy has it, and as the libraries on both sides do.
    compileall.compile_dir(malaria_desktop.__path__[0], quiet=1)
    ours, bare = np.median(
        [[first_line(OURS), first_line(BARE)] for _ in range(8)][1:], axis=0
    ).tolist()
    figures = {"startup_ratio": ours / bare, "startup_s": ours, "startup_plain_s": bare}
    if sys.platform == "linux":
        window, worker = map(float, subprocess.check_output([sys.executable, "-c", USE]).split())
        figures |= {"peak_mb": window + worker, "peak_window_mb": window, "peak_worker_mb": worker}
    return figures
