"""Speed and memory, each against a baseline from the same run (docs/development/performance.md)."""

import json
import os
import sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from tests.benchmarks import frames, launching, released, solving, two_screens
from tests.support import COURSE_MODELS

TARGETS = {
    "drag_speedup": "at least 6",
    "seasonal_drag_ratio": "at most 3",
    "two_screens_rate": "at least 0.6",
    "two_screens_seasonal_rate": "at least 0.6",
    "solve_speedup": "at least 12",
    "startup_ratio": "at most 1.5",
    "peak_mb": "at most 350",
    "busy_ratio": "at most 1.5",
    "batch_speedup": "at least 3",
    "long_run_time_ratio": "at most 10",
    "long_run_frame_ratio": "about 1",
    "village_frame_ratio": "about 1, or less",
    "village_heavy_frame_ratio": "about 1, or less",
    "fit_speedup": "at least 3",
    "table_speedup": "at least 3",
    "bifurcation_s": "aim 0.1",
    "map_s": "aim 1",
    **{f"drag_rate_{name}": "at least 0.5" for name in (*COURSE_MODELS, "delay_length")},
}

if __name__ == "__main__":
    figures = solving.measure() | launching.measure() | frames.measure() | two_screens.measure()
    figures |= released.measure()
    if "--json" in sys.argv:
        print(json.dumps(figures, indent=1))
    else:
        for name, value in figures.items():
            print(f"{name:28}{value:10.3g}   {TARGETS.get(name, '')}".rstrip())
