"""The playhead: which moment of the run is shown, and how fast it moves."""

import math

from PySide6.QtCore import QElapsedTimer, QObject, Signal

from malaria_desktop.gui.state.frame_timer import frame_timer
from malaria_desktop.model.scenario import Scenario

# The speeds on offer, as multiples of the normal one.
SPEEDS = (0.1, 0.25, 0.5, 1.0, 2.0, 4.0, 10.0)

# At normal speed a run takes this long to play, or longer if its seasons need it.
_SECONDS_PER_RUN = 12.0
_MIN_SECONDS_PER_SEASON = 4.0
# The most that one frame counts for, so that after a stall, such as an open dialog, the animation
# goes on from where it was.
_MAX_FRAME_SECONDS = 0.25
# A single step is the largest power of ten that divides the run into at least this many, and a
# season into at least the second number: steps of a whole year would always show the same season.
_MIN_STEPS_PER_RUN = 50
_MIN_STEPS_PER_SEASON = 3


def normal_time_per_second(scenario: Scenario) -> float:
    """Model time per second. However long the run, a season passes slowly enough to follow."""
    run_rate = scenario.until / _SECONDS_PER_RUN
    return min(run_rate, scenario.shortest_period / _MIN_SECONDS_PER_SEASON)


class Playback(QObject):
    """The playhead of a run, and the timer that moves it during play."""

    moved = Signal()
    """`time` has been set."""
    changed = Signal()
    """`playing` or `speed` has changed."""

    def __init__(self, parent: QObject, scenario: Scenario) -> None:
        super().__init__(parent)
        self.time: float | None = None
        """The playhead in model time, or None while the whole run is shown at once."""
        self.speed = 1.0
        self._scenario = scenario
        self._computed_until = scenario.until
        self._clock = QElapsedTimer()
        self._timer = frame_timer(self, self._tick)

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    @property
    def until(self) -> float:
        """The time at which the run ends."""
        return self._scenario.until

    @property
    def now(self) -> float:
        """The playhead, or the end of the run while the whole run is shown."""
        return self.until if self.time is None else self.time

    @property
    def time_per_second(self) -> float:
        return self.speed * normal_time_per_second(self._scenario)

    def set_scenario(self, scenario: Scenario, computed_until: float) -> None:
        """Set the scenario to play, whose run is known as far as the time `computed_until`."""
        length_changed = scenario.until != self.until
        self._scenario = scenario
        self._computed_until = computed_until
        if length_changed:
            self.seek(self.time)

    def toggle(self) -> None:
        """Pause, or play: from the playhead if there is one, and otherwise from the start."""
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
        """Move the playhead. None, or a time at or past the end, pauses and shows the whole run."""
        if time is None or time >= self.until:
            self.time = None
            self.pause()
        else:
            self.time = max(time, 0.0)
        self.moved.emit()

    def step(self, direction: int) -> None:
        """Pause, and move one step forward (1) or back (-1).

        A step is a power of ten, in the model's unit: one day in a run of a year.
        """
        self.pause()
        period = self._scenario.shortest_period
        longest = min(self.until / _MIN_STEPS_PER_RUN, period / _MIN_STEPS_PER_SEASON)
        stride = 10.0 ** math.floor(math.log10(longest))
        # From the whole run, a step forward lands on time 0.
        start = -stride if self.time is None and direction > 0 else self.now
        self.seek((round(start / stride) + direction) * stride)

    def set_speed(self, speed: float) -> None:
        self.speed = speed
        self.changed.emit()

    def advance(self, seconds: float) -> None:
        """Move the playhead by `seconds` of play, but not beyond what has been computed."""
        target = self.now + seconds * self.time_per_second
        limit = max(self._computed_until, self.now)
        self.seek(min(target, limit))

    def _tick(self) -> None:
        elapsed_seconds = self._clock.restart() / 1000
        self.advance(min(elapsed_seconds, _MAX_FRAME_SECONDS))
