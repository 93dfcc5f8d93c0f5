"""A whole lecture's frames, as fast as they can be drawn: does memory grow, and do frames slow?

python packaging/on_screen.py .venv/bin/python -m tests.benchmarks.soak [MINUTES]
"""

import gc
import os
import re
import sys
import tempfile
import time
from pathlib import Path

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.gui.application import prepare_application, start_window
from malaria_desktop.model.scene import Scene

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from tests.benchmarks import plain
from tests.benchmarks.frames import Watcher, drag, rest

FRAMES_A_MINUTE, DRAGGED = 3600, 300


def minute(window, watcher, number):
    """Memory in MB after a minute's frames, and their processor time as a multiple of a fixed piece of work."""
    store = window.store
    store.load(Scene.of(built_in("seir-sei")))
    rest(0.1)
    drag(window, watcher, DRAGGED)
    store.load(Scene.of(built_in(("vector", "seir-sei")[number % 2])).with_preset("seasonal"), 0.0)
    rest(0.3)
    frames = baseline = 0.0
    for _ in range(11):
        began = time.process_time()
        for _ in range((FRAMES_A_MINUTE - DRAGGED) // 11):
            watcher.milliseconds(lambda: store.playback.seek((store.playback.now + 1.52) % 1800))
        frames += time.process_time() - began
        began = time.process_time()
        plain.solve()
        baseline += time.process_time() - began
    return int(re.search(r"VmRSS:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024 / 1e6, frames / baseline


if __name__ == "__main__":
    prepare_application()
    with tempfile.TemporaryDirectory() as folder:
        window = start_window(Path(folder))
        window.presenter.toggle()
        rest()
        window.showNormal()
        window.resize(1024, 768)
        rest()
        gc.freeze()
        watcher, results = Watcher(window.view.figure.viewport()), []
        for number in range(int(sys.argv[1]) if len(sys.argv) > 1 else 90):
            results.append(minute(window, watcher, number))
            print(f"minute {number + 1}: {results[-1][0]:.1f} MB, frame cost {results[-1][1]:.1f}", flush=True)
        window.close()
    # The first two minutes are the warm-up.
    memory, cost = np.mean(results[-6:], axis=0) / np.mean(results[2:8], axis=0)
    print(f"memory grew by {100 * (memory - 1):.1f}%, and frames cost {cost:.2f} times as much")
