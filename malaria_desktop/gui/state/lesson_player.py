"""Where the class is in a lesson, and what a click does next."""

from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from malaria_desktop.gui.state.parameter_animator import ParameterAnimator
from malaria_desktop.gui.state.store import Store
from malaria_desktop.model.lesson import Lesson, Step


@dataclass(eq=False)
class DocumentFile:
    """Where a lesson or scenario is kept. All its undo steps share one, so that undo never returns to an older file."""

    path: Path | None = None
    """What Save writes to."""
    saved: Lesson | None = None
    """What was last opened or saved."""


class LessonPlayer(QObject):
    changed = Signal()

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._store = store
        self.lesson: Lesson | None = None
        self.index = 0
        self.source = DocumentFile()
        self.animator = ParameterAnimator(store)
        self.animator.ended.connect(self._glided)

    @property
    def step(self) -> Step | None:
        return self.lesson.steps[self.index] if self.lesson else None

    def begin(self, lesson: Lesson, path: Path | None = None) -> None:
        self.animator.stop()
        self.lesson, self.index, self.source = (
            None if lesson.is_scenario else lesson,
            0,
            DocumentFile(path, lesson),
        )
        self._enter(lesson.steps[0])

    def end(self) -> None:
        self.resume(None, 0, DocumentFile())

    def resume(self, lesson: Lesson | None, index: int, source: DocumentFile | None = None) -> None:
        """Take up a place in a lesson, leaving the scene as it is. Without a `source` it is an edit of the open one."""
        self.lesson, self.index, self.source = lesson, index, source or self.source
        self.animator.stop()
        self._store.answer_hidden = False
        self.changed.emit()

    def go(self, index: int, ask: bool = True) -> None:
        if self.lesson and 0 <= index < len(self.lesson.steps):
            self.animator.stop()
            self.index = index
            self._enter(self.lesson.steps[index], ask)

    def forward(self) -> None:
        if self._store.answer_hidden and self.step:
            self._enter(self.step, ask=False)
        else:
            self.go(self.index + 1)

    def back(self) -> None:
        self.go(self.index - 1, ask=False)

    def _enter(self, step: Step, ask: bool = True) -> None:
        store = self._store
        store.answer_hidden = ask and bool(step.question)
        if step.glide and not store.answer_hidden:
            self.animator.start(step.scene, step.glide, step.time)
        else:
            store.load(step.scene, step.time)
            if step.play and not store.answer_hidden:
                store.playback.toggle()
        self.changed.emit()

    def _glided(self, whole: bool) -> None:
        if whole and self.step and self.step.play and not self._store.playback.playing:
            self._store.playback.toggle()
        self.changed.emit()
