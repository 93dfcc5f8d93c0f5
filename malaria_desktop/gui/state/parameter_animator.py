"""Moving a slider by itself, as a lecturer would drag it."""

from contextlib import suppress

from PySide6.QtCore import QElapsedTimer, QObject, Qt, QTimer, Signal

from malaria_desktop.gui.state.store import Store
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.lesson import Glide
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Scene

_PREVIEW_MILLISECONDS = 400


class ParameterAnimator(QObject):
    """It first visits both ends unseen, so that the axes have room for the whole glide and can then hold still."""

    ended = Signal(bool)
    """Whether it went the whole way."""
    previewing = Signal(bool)

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._store = store
        self._plan: tuple[Scenario, Glide] | None = None
        self._expected: Scenario | None = None
        self._stops = 0
        self._clock = QElapsedTimer()
        self._timer = QTimer(self, interval=16, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)

    @property
    def active(self) -> bool:
        return self._plan is not None

    def start(self, scene: Scene, glide: Glide, time: float | None) -> None:
        self._plan, self._expected, self._stops = (scene.scenario, glide), scene.scenario, 2
        self.previewing.emit(True)
        self._store.load(scene, time)
        self._clock.start()
        self._timer.start()

    def stop(self, whole: bool = False) -> None:
        if self._plan:
            self._plan = None
            self._timer.stop()
            self.previewing.emit(False)
            self._store.end_drag()
            self.ended.emit(whole)

    def _tick(self) -> None:
        if self._store.scenario != self._expected or self._plan is None:
            # The lecturer has taken over.
            self.stop()
        elif not self._stops:
            share = self._clock.elapsed() / 1000 / self._plan[1].seconds
            self._move(share)
            if share >= 1:
                self.stop(whole=True)
        elif not self._store.busy or self._clock.elapsed() > _PREVIEW_MILLISECONDS:
            self._stops -= 1
            self._clock.restart()
            if self._stops:
                self._move(0.0)
            else:
                self._store.begin_drag()
                self.previewing.emit(False)

    def _move(self, share: float) -> None:
        if self._plan:
            with suppress(InputError):
                self._expected = self._plan[1].at(self._plan[0], share)
                self._store.update_scene(scenario=self._expected)
