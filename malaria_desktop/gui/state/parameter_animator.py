"""Animating a parameter in a lesson, as if the lecturer were dragging its slider."""

from contextlib import suppress

from PySide6.QtCore import QElapsedTimer, QObject, Signal

from malaria_desktop.gui.state.frame_timer import frame_timer
from malaria_desktop.gui.state.prediction import Prediction
from malaria_desktop.gui.state.store import Store
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.lesson import Glide
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Scene

# The runs that are computed before the animation: at its last value, then at its first.
_PREVIEW_COUNT = 2
# The longest wait for each of them.
_PREVIEW_TIMEOUT_MILLISECONDS = 400


class ParameterAnimator(QObject):
    """The player of a Glide, which moves one value of the scenario over a few seconds.

    It first previews both ends without showing them, so that the axes have room for the whole
    animation and can then hold still. To the store, the animation itself is a drag.
    """

    ended = Signal(bool)
    """Its argument is whether the animation ran to its end."""
    previewing = Signal(bool)
    """True when the previews begin, which must not be painted, and False when they are over."""

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._store = store
        # The scenario at the end of the running animation, and the glide that leads to it.
        self._animation: tuple[Scenario, Glide] | None = None
        self._expected_scenario: Scenario | None = None
        self._previews_left = 0
        self._clock = QElapsedTimer()
        self._timer = frame_timer(self, self._tick)

    @property
    def active(self) -> bool:
        return self._animation is not None

    def start(self, scene: Scene, glide: Glide, time: float | None, prediction: Prediction) -> None:
        """Load `scene` as Store.load does, and play `glide`, which ends at that scene."""
        self._animation = (scene.scenario, glide)
        self._expected_scenario = scene.scenario
        self._previews_left = _PREVIEW_COUNT
        self.previewing.emit(True)
        self._store.load(scene, time, prediction)
        self._clock.start()
        self._timer.start()

    def stop(self, completed: bool = False) -> None:
        """End any running animation, leaving the value where it is."""
        if self._animation:
            self._animation = None
            self._timer.stop()
            self.previewing.emit(False)
            self._store.end_drag()
            self.ended.emit(completed)

    def _tick(self) -> None:
        if self._store.scenario != self._expected_scenario or self._animation is None:
            # The user has changed the scenario, which interrupts the animation.
            self.stop()
        elif not self._previews_left:
            _, glide = self._animation
            elapsed_seconds = self._clock.elapsed() / 1000
            progress = elapsed_seconds / glide.seconds
            self._set_progress(progress)
            if progress >= 1:
                self.stop(completed=True)
        elif not self._store.busy or self._clock.elapsed() > _PREVIEW_TIMEOUT_MILLISECONDS:
            self._end_preview()

    def _end_preview(self) -> None:
        """Go on to the next preview, or after the last one to the animation."""
        self._previews_left -= 1
        self._clock.restart()
        if self._previews_left:
            self._set_progress(0.0)
        else:
            self._store.begin_drag()
            self.previewing.emit(False)

    def _set_progress(self, progress: float) -> None:
        if self._animation:
            final_scenario, glide = self._animation
            with suppress(InputError):
                self._expected_scenario = glide.at(final_scenario, progress)
                self._store.update_scene(scenario=self._expected_scenario)
