"""Uncovering a hidden answer, which draws itself if there is a sketch to compare it with."""

from dataclasses import replace

from PySide6.QtCore import QElapsedTimer, QObject

from malaria_desktop.gui.state.frame_timer import FRAME_MILLISECONDS, frame_timer
from malaria_desktop.gui.state.store import Store

_DURATION_MILLISECONDS = 2500


class RevealAnimator(QObject):
    """The timer that takes Prediction.revealed from 0 to 1."""

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._store = store
        self._clock = QElapsedTimer()
        self._timer = frame_timer(self, self._tick)

    @property
    def active(self) -> bool:
        return self._timer.isActive()

    def start(self) -> None:
        """Begin to draw the answer. It no longer counts as hidden."""
        self._clock.start()
        self._timer.start()
        self._set_revealed(FRAME_MILLISECONDS / _DURATION_MILLISECONDS)

    def finish(self) -> None:
        """Show the whole answer at once."""
        self._timer.stop()
        if self._store.prediction.revealed < 1:
            self._set_revealed(1.0)

    def _tick(self) -> None:
        revealed = self._store.prediction.revealed
        if not 0 < revealed < 1:
            # Another step or question has taken its place.
            self._timer.stop()
        else:
            self._set_revealed(min(revealed + self._clock.restart() / _DURATION_MILLISECONDS, 1.0))

    def _set_revealed(self, revealed: float) -> None:
        self._store.set_prediction(replace(self._store.prediction, revealed=revealed))
