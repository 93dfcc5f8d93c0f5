"""The open lesson, and moving through its steps."""

from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from malaria_desktop.gui.state.parameter_animator import ParameterAnimator
from malaria_desktop.gui.state.store import Store
from malaria_desktop.model.lesson import Lesson, Step


@dataclass(eq=False)
class DocumentFile:
    """The file that a lesson or scenario belongs to.

    All the undo steps of a document share one, so that undo never returns to an older file.
    """

    path: Path | None = None
    """What Save writes to."""
    saved: Lesson | None = None
    """What was last opened or saved."""


class LessonPlayer(QObject):
    """The open lesson and the position in it. It loads each step's scene into the store.

    `lesson` is None when a plain scenario is open. `source` is the file of either.
    """

    changed = Signal()

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._store = store
        self.lesson: Lesson | None = None
        self.index = 0
        self.source = DocumentFile()
        self.animator = ParameterAnimator(store)
        self.animator.ended.connect(self._on_animation_ended)

    @property
    def step(self) -> Step | None:
        return self.lesson.steps[self.index] if self.lesson else None

    def begin(self, lesson: Lesson, path: Path | None = None) -> None:
        """Open a lesson or a saved scenario at its first step. Save will write to `path`."""
        self.animator.stop()
        self.lesson = None if lesson.is_scenario else lesson
        self.index = 0
        self.source = DocumentFile(path, lesson)
        self._show_step(lesson.steps[0])

    def end(self) -> None:
        """Close the lesson, leaving the scene as it is."""
        self.set_position(None, 0, DocumentFile())

    def set_position(
        self, lesson: Lesson | None, index: int, source: DocumentFile | None = None
    ) -> None:
        """Set the lesson and the position in it, leaving the scene as it is.

        Without a `source`, `lesson` is an edit of the open one and keeps its file.
        """
        self.lesson = lesson
        self.index = index
        self.source = source or self.source
        self.animator.stop()
        self._store.answer_hidden = False
        self.changed.emit()

    def go_to_step(self, index: int, ask: bool = True) -> None:
        """Show step `index`, if there is one. With `ask`, its question first hides the result."""
        if self.lesson and 0 <= index < len(self.lesson.steps):
            self.animator.stop()
            self.index = index
            self._show_step(self.lesson.steps[index], ask)

    def forward(self) -> None:
        """Reveal the answer if a question is hiding it, or else go to the next step."""
        if self._store.answer_hidden and self.step:
            self._show_step(self.step, ask=False)
        else:
            self.go_to_step(self.index + 1)

    def back(self) -> None:
        """Go to the previous step, without asking its question."""
        self.go_to_step(self.index - 1, ask=False)

    def _show_step(self, step: Step, ask: bool = True) -> None:
        store = self._store
        store.answer_hidden = ask and bool(step.question)
        if step.glide and not store.answer_hidden:
            self.animator.start(step.scene, step.glide, step.time)
        else:
            store.load(step.scene, step.time)
            if step.play and not store.answer_hidden:
                store.playback.toggle()
        self.changed.emit()

    def _on_animation_ended(self, completed: bool) -> None:
        if completed and self.step and self.step.play and not self._store.playback.playing:
            self._store.playback.toggle()
        self.changed.emit()
