"""The open lesson, and moving through its steps and questions."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from malaria_desktop.gui.state.parameter_animator import ParameterAnimator
from malaria_desktop.gui.state.prediction import Prediction
from malaria_desktop.gui.state.reveal_animator import RevealAnimator
from malaria_desktop.gui.state.store import Store
from malaria_desktop.model.lesson import Lesson, Step
from malaria_desktop.model.scene import Scene


@dataclass(eq=False)
class DocumentFile:
    """The file that a lesson or scenario belongs to.

    All the undo steps of a document share one, so that undo never returns to an older file.
    """

    path: Path | None = None
    """What Save writes to."""
    saved: Lesson | None = None
    """What was last opened or saved."""


@dataclass(frozen=True)
class Position:
    """A place in a lesson, or in none. Two are equal if they are the same step of equal lessons."""

    lesson: Lesson | None
    index: int
    source: DocumentFile = field(compare=False)
    is_asking: bool = field(compare=False)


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
        self.reveal_animator = RevealAnimator(store)
        store.answer_requested.connect(self.forward)
        store.playback.changed.connect(self._on_playback_changed)

    @property
    def step(self) -> Step | None:
        return self.lesson.steps[self.index] if self.lesson else None

    @property
    def position(self) -> Position:
        return Position(self.lesson, self.index, self.source, self._store.prediction.is_asking)

    def begin(self, lesson: Lesson, path: Path | None = None) -> None:
        """Open a lesson or a saved scenario at its first step. Save will write to `path`."""
        self.animator.stop()
        self.lesson = None if lesson.is_scenario else lesson
        self.index = 0
        self.source = DocumentFile(path, lesson)
        self._show_step(lesson.steps[0], Prediction.of(self.lesson, 0, ask=True))

    def end(self) -> None:
        """Close the lesson, leaving the scene as it is."""
        self.set_position(None, 0, DocumentFile())

    def set_position(
        self, lesson: Lesson | None, index: int, source: DocumentFile | None = None
    ) -> None:
        """Set the lesson and the position in it, leaving the scene as it is.

        Without a `source`, `lesson` is an edit of the open one and keeps its file.
        """
        has_moved = (lesson, index) != (self.lesson, self.index)
        self.lesson = lesson
        self.index = index
        self.source = source or self.source
        self.animator.stop()
        if has_moved:
            self._store.set_prediction(Prediction.of(lesson, index))
        self.changed.emit()

    def edit(self, lesson: Lesson) -> None:
        """Replace the lesson with one whose text differs. An open question stays open."""
        self.lesson = lesson
        self.animator.stop()
        step = lesson.steps[self.index]
        prediction = replace(self._store.prediction, step=step)
        if prediction.is_asking and not step.question:
            prediction = replace(prediction, revealed=1.0)
        self._store.set_prediction(prediction)
        self.changed.emit()

    def restore(self, position: Position, scene: Scene, time: float | None) -> None:
        """Return to `position`, with `scene` on screen and the playhead at `time`."""
        lesson, index = position.lesson, position.index
        has_moved = (lesson, index) != (self.lesson, self.index)
        self.lesson, self.index, self.source = lesson, index, position.source
        self.animator.stop()
        prediction = Prediction.of(lesson, index, position.is_asking) if has_moved else None
        if prediction and prediction.hidden:
            time = prediction.question_time
        self._store.load(scene, time, prediction)
        self.changed.emit()

    def go_to_step(self, index: int, ask: bool = True) -> None:
        """Show step `index`, if there is one. With `ask`, its question first hides the result."""
        if self.lesson and 0 <= index < len(self.lesson.steps):
            self.animator.stop()
            self.index = index
            self._show_step(self.lesson.steps[index], Prediction.of(self.lesson, index, ask))

    def forward(self) -> None:
        """Reveal the answer if it is hidden, or else go to the next step."""
        if self._store.answer_hidden:
            self._reveal()
        else:
            self.go_to_step(self.index + 1)

    def back(self) -> None:
        """Go to the previous step, without asking its question."""
        self.go_to_step(self.index - 1, ask=False)

    def toggle_pen(self) -> None:
        """Hide the result, so that it can be sketched; or reveal it if it is hidden."""
        store = self._store
        if store.answer_hidden:
            self._reveal()
            return
        self.animator.stop()
        step = store.prediction.step
        # What follows a step's pause may be the answer to the next question.
        time = step.final_time if step else None
        previous = Step(store.scene, time=time)
        store.set_prediction(
            replace(store.prediction, revealed=0.0, previous=previous, by_pen=True)
        )
        store.playback.pause()
        store.playback.seek(time)
        self.changed.emit()

    def erase_sketch(self) -> None:
        self._store.set_prediction(replace(self._store.prediction, sketch=()))

    def _show_step(self, step: Step, prediction: Prediction) -> None:
        store = self._store
        if prediction.hidden:
            store.load(step.scene, prediction.question_time, prediction)
        elif step.glide:
            self.animator.start(step.scene, step.glide, step.time, prediction)
        else:
            store.load(step.scene, step.time, prediction)
            if step.play:
                store.playback.toggle()
        self.changed.emit()

    def _reveal(self) -> None:
        """Show the hidden answer. Over a sketch it draws itself, in place of any glide."""
        store = self._store
        step, has_sketch = store.prediction.asked, bool(store.prediction.sketch)
        if step and step.glide and not has_sketch:
            self._show_step(step, replace(store.prediction, revealed=1.0))
            return
        # The caption is true only of the step's own values.
        if step and store.scene != step.scene:
            store.load(step.scene, step.time)
        elif step:
            store.playback.seek(step.time)
        if step and step.play:
            # This reveals the answer too.
            store.playback.toggle()
        elif has_sketch:
            self.reveal_animator.start()
        else:
            self.reveal_animator.finish()
        self.changed.emit()

    def _on_playback_changed(self) -> None:
        """Reveal the answer when play begins."""
        store, step = self._store, self._store.prediction.asked
        if not store.playback.playing or store.prediction.revealed == 1:
            return
        if step and store.prediction.is_asking and store.scenario != step.scene.scenario:
            # The answer is true only of the step's own values. Loading them pauses play.
            store.load(step.scene, store.prediction.question_time)
            store.playback.toggle()
            return
        self.reveal_animator.finish()
        self.changed.emit()

    def _on_animation_ended(self, completed: bool) -> None:
        if completed and self.step and self.step.play and not self._store.playback.playing:
            self._store.playback.toggle()
        self.changed.emit()
