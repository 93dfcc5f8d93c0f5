"""What the class is asked to predict, what it has sketched, and how much of the answer is shown."""

from __future__ import annotations

from dataclasses import dataclass

from malaria_desktop.model.lesson import Lesson, Step
from malaria_desktop.numerics.arrays import Array


@dataclass(frozen=True, eq=False)
class Stroke:
    """One line of a sketch. It is in the plot's own units, so it follows a resize or an export."""

    axes: object
    """What the axes measured. The stroke is drawn only in a plot whose axes measure the same."""
    x: Array
    y: Array


@dataclass(frozen=True, eq=False)
class Prediction:
    """The state of a question or a sketch. By default there is neither, and all is shown."""

    step: Step | None = None
    """The lesson's step that is on screen, if any."""
    revealed: float = 1.0
    """The share of the answer that is drawn: 0 while it is hidden, and more as it draws itself."""
    previous: Step | None = None
    """What was shown before, whose curves stay in sight until the answer is drawn."""
    sketch: tuple[Stroke, ...] = ()
    by_pen: bool = False
    """Whether the pen hid the result, in place of the step's own question."""

    @classmethod
    def of(cls, lesson: Lesson | None, index: int, ask: bool = False) -> Prediction:
        """The state in which a lesson's step begins. With `ask`, any question hides the answer."""
        if lesson is None:
            return cls()
        step = lesson.steps[index]
        if not (ask and step.question):
            return cls(step)
        previous = lesson.steps[index - 1] if index and step.previous else None
        return cls(step, revealed=0.0, previous=previous)

    @property
    def hidden(self) -> bool:
        """Whether the answer is hidden. The pen draws only then."""
        return not self.revealed

    @property
    def asked(self) -> Step | None:
        """The step whose question and answers are shown."""
        return None if self.by_pen else self.step

    @property
    def is_asking(self) -> bool:
        """Whether the step's question is waiting for its answer."""
        return self.hidden and self.asked is not None

    @property
    def question_time(self) -> float | None:
        """Where the playhead waits during the question, if the step has one.

        That is where the step before left it, if that had the same run and view, or else at 0.
        """
        step, previous = self.asked, self.previous
        if step is None:
            return None
        if previous and previous.final_time:
            before, now = previous.scene, step.scene
            if (before.scenario, before.view) == (now.scenario, now.view):
                return previous.final_time
        return 0.0 if step.play or step.time is not None else None

    @property
    def hides_headline(self) -> bool:
        """Whether R0 and the headline are out of sight, for a question or for the whole step."""
        return self.hidden or (self.step is not None and not self.step.headline)

    @property
    def hides_future(self) -> bool:
        """Whether the run is left out ahead of the playhead, where it would otherwise be faint."""
        return self.step is not None or bool(self.sketch)
