"""The timer that drives an animation."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer

FRAME_MILLISECONDS = 16
"""About 60 frames a second."""


def frame_timer(parent: QObject, tick: Callable[[], None]) -> QTimer:
    """A timer that, once started, calls `tick` at every frame."""
    timer = QTimer(parent, interval=FRAME_MILLISECONDS, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(tick)
    return timer
