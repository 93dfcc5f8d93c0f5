"""The playhead: which moment of the run is shown, and how fast it moves."""

import math

from PySide6.QtCore import QElapsedTimer, QObject, Qt, QTimer, Signal

from malaria_desktop.model.scenario import Scenario

SPEEDS = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 10.0)
_SECONDS_PER_RUN = 12.0
_SECONDS_PER_SEASON = 4.0


class Playback(QObject):
    """`time` is None while the whole run is shown at once."""

    moved = Signal()
    changed = Signal()

    def __init__(self, parent: QObject, scenario: Scenario) -> None:
        super().__init__(parent)
        self.time: float | None = None
        self.speed = 1.0
        self._scenario = scenario
        self._computed = scenario.until
        self._clock = QElapsedTimer()
        self._timer = QTimer(self, interval=16, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    @property
    def until(self) -> float:
        return self._scenario.until

    @property
    def now(self) -> float:
        return self.until if self.time is None else self.time

    @property
    def pace(self) -> float:
        """Model time per second. However long the run, a season passes slowly enough to follow."""
        season_pace = self._scenario.shortest_period / _SECONDS_PER_SEASON
        return self.speed * min(self.until / _SECONDS_PER_RUN, season_pace)

    def follow(self, scenario: Scenario, computed: float) -> None:
        """Play `scenario`, whose run has been computed as far as the time `computed`."""
        stretched = scenario.until != self.until
        self._scenario, self._computed = scenario, computed
        if stretched:
            self.seek(self.time)

    def toggle(self) -> None:
        if self.playing:
            self.pause()
            return
        if self.time is None:
            self.seek(0.0)
        self._clock.start()
        self._timer.start()
        self.changed.emit()

    def pause(self) -> None:
        if self.playing:
            self._timer.stop()
            self.changed.emit()

    def seek(self, time: float | None) -> None:
        self.time = None if time is None or time >= self.until else max(time, 0.0)
        if self.time is None:
            self.pause()
        self.moved.emit()

    def step(self, direction: int) -> None:
        """Pause, and move by one day, or by the power of ten that suits a much longer or shorter run."""
        self.pause()
        stride = 10.0 ** math.floor(math.log10(self.until / 50))
        start = -stride if self.time is None and direction > 0 else self.now
        self.seek((round(start / stride) + direction) * stride)

    def set_speed(self, speed: float) -> None:
        self.speed = speed
        self.changed.emit()

    def advance(self, seconds: float) -> None:
        self.seek(min(self.now + seconds * self.pace, max(self._computed, self.now)))

    def _tick(self) -> None:
        # After a stall, such as an open dialog, the animation goes on from where it was.
        self.advance(min(self._clock.restart() / 1000, 0.25))
