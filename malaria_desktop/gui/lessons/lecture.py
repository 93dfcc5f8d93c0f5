"""Where the class is in a lesson, and what a click does next."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal

from malaria_desktop.gui.lessons.glider import Glider
from malaria_desktop.gui.store import Store
from malaria_desktop.model.lesson import Lesson, Step


class Lecture(QObject):
    changed = Signal()

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._store = store
        self.lesson: Lesson | None = None
        self.index = 0
        self.path: Path | None = None
        """The file that Save writes the lesson to, or without a lesson the scenario."""
        self.glider = Glider(store)
        self.glider.ended.connect(self._glided)

    @property
    def step(self) -> Step | None:
        return self.lesson.steps[self.index] if self.lesson else None

    def begin(self, lesson: Lesson, path: Path | None = None) -> None:
        self.glider.stop()
        self.lesson, self.index, self.path = None if lesson.is_scenario else lesson, 0, path
        self._enter(lesson.steps[0])

    def end(self) -> None:
        self.resume(None, 0, None)

    def resume(self, lesson: Lesson | None, index: int, path: Path | None) -> None:
        """Take up a place in a lesson, leaving the scene as it is."""
        self.lesson, self.index, self.path = lesson, index, path
        self.glider.stop()
        self._store.secret = False
        self.changed.emit()

    def go(self, index: int, ask: bool = True) -> None:
        if self.lesson and 0 <= index < len(self.lesson.steps):
            self.glider.stop()
            self.index = index
            self._enter(self.lesson.steps[index], ask)

    def forward(self) -> None:
        if self._store.secret and self.step:
            self._enter(self.step, ask=False)
        else:
            self.go(self.index + 1)

    def back(self) -> None:
        self.go(self.index - 1, ask=False)

    def _enter(self, step: Step, ask: bool = True) -> None:
        store = self._store
        store.secret = ask and bool(step.question)
        if step.glide and not store.secret:
            self.glider.start(step.scene, step.glide, step.time)
        else:
            store.load(step.scene, step.time)
            if step.play and not store.secret:
                store.playback.toggle()
        self.changed.emit()

    def _glided(self, whole: bool) -> None:
        if whole and self.step and self.step.play and not self._store.playback.playing:
            self._store.playback.toggle()
        self.changed.emit()
