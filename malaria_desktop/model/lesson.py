"""Lessons: sequences of scenes, with captions, questions and animations."""

from __future__ import annotations

from dataclasses import dataclass, replace

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr, tr_lesson
from malaria_desktop.model.messages import Message
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Scene

MAX_STEPS = 200
"""The most steps in a lesson."""
MAX_CAPTION = 400
"""The most characters in a caption or a question, and in a lesson's aim or prerequisites."""
MAX_CHOICES = 4
"""The most answers that a question may offer."""
MAX_CHOICE_LENGTH = 60
MAX_NOTES = 1000
"""The most characters in a step's notes."""
_MAX_MINUTES = 600
# The error in Step._check_glide quotes this number.
_MAX_GLIDE_SECONDS = 120


def choice_letter(index: int) -> str:
    """The letter by which the class knows one of a question's answers."""
    return chr(ord("A") + index)


@dataclass(frozen=True)
class Glide:
    """An animation of one parameter or starting value.

    The value moves from `start` to the one that it has in the step's scene.
    """

    parameter: str
    start: float
    seconds: float = 4.0

    def at(self, scenario: Scenario, progress: float) -> Scenario:
        """The scenario at `progress`, from 0 to 1, of an animation that ends at `scenario`.

        A positive value with a logarithmic slider is interpolated geometrically, others linearly.
        """
        if progress >= 1:
            return scenario
        end = scenario.values[self.parameter]
        quantity = scenario.model.quantities[self.parameter]
        if quantity.logarithmic and min(self.start, end) > 0:
            value = self.start * (end / self.start) ** progress
        else:
            value = self.start + progress * (end - self.start)
        return scenario.with_values({self.parameter: value})


@dataclass(frozen=True)
class Step:
    """One step of a lesson: a scene, with its text and animation."""

    scene: Scene
    caption: str = ""
    question: str = ""
    """If there is one, it hides the result until the next click."""
    glide: Glide | None = None
    time: float | None = None
    """The position of the playhead, or None for the whole run."""
    play: bool = False
    """Whether the step starts playback."""
    choices: tuple[str, ...] = ()
    """The answers that the question offers, if any."""
    right_choice: int = 0
    """The index of the right one."""
    notes: str = ""
    """What only the lecturer sees."""
    headline: bool = True
    """Whether R0 and the headline are shown. They may give away the answer to a later question."""
    previous: bool = True
    """Whether its question keeps the previous step's curves in sight. They may be unrelated."""

    def __post_init__(self) -> None:
        if max(len(self.caption), len(self.question)) > MAX_CAPTION:
            message = Message(
                "a caption or question may have {limit} characters at most; "
                "split it over two steps.",
                limit=MAX_CAPTION,
            )
            raise InputError(message)
        if len(self.notes) > MAX_NOTES:
            raise InputError(Message("notes may have {limit} characters at most.", limit=MAX_NOTES))
        if self.glide:
            self._check_glide(self.glide)
        if self.choices:
            self._check_choices()

    @property
    def final_time(self) -> float | None:
        """The playhead once the step has played, which is None at the end of the run."""
        return None if self.play else self.time

    @property
    def choices_context(self) -> str:
        """The gettext context of the answers, whose words may depend on the question's."""
        return f"answer to: {self.question}"

    @property
    def translated_choices(self) -> tuple[str, ...]:
        return tuple(tr(choice, self.choices_context) for choice in self.choices)

    def translated(self) -> Step:
        """A copy that holds its texts as they are shown."""
        return replace(
            self,
            caption=tr_lesson(self.caption),
            question=tr_lesson(self.question),
            choices=self.translated_choices,
            notes=tr_lesson(self.notes),
        )

    def _check_choices(self) -> None:
        if not self.question:
            raise InputError(Message("answers need a question; write one, or delete them."))
        if not 2 <= len(self.choices) <= MAX_CHOICES:
            raise InputError(Message("offer from 2 to {limit} answers.", limit=MAX_CHOICES))
        if not all(0 < len(choice.strip()) <= MAX_CHOICE_LENGTH for choice in self.choices):
            raise InputError(
                Message(
                    "an answer must have from 1 to {limit} characters.", limit=MAX_CHOICE_LENGTH
                )
            )
        if self.right_choice not in range(len(self.choices)):
            raise InputError(Message("mark one of the answers as the right one."))

    def _check_glide(self, glide: Glide) -> None:
        # Building the first frame's scenario validates the name and the starting value.
        self.scene.scenario.with_values({glide.parameter: glide.start})
        if not 0 < glide.seconds <= _MAX_GLIDE_SECONDS:
            raise InputError(Message("a glide must take more than 0 seconds, and at most 120."))


@dataclass(frozen=True)
class Lesson:
    """A sequence of steps to present. A saved scenario is also stored as one; see `is_scenario`."""

    steps: tuple[Step, ...]
    title: str = ""
    aim: str = ""
    """What the class should be able to do afterwards."""
    minutes: float = 0.0
    """How long it takes to give, or 0 if that is not stated."""
    prerequisites: str = ""

    def __post_init__(self) -> None:
        if not 0 < len(self.steps) <= MAX_STEPS:
            raise InputError(
                Message("a lesson must have from 1 to {limit} steps.", limit=MAX_STEPS)
            )
        if max(len(self.aim), len(self.prerequisites)) > MAX_CAPTION:
            message = Message(
                "an aim or the prerequisites may have {limit} characters at most.",
                limit=MAX_CAPTION,
            )
            raise InputError(message)
        if not 0 <= self.minutes <= _MAX_MINUTES:
            raise InputError(
                Message("a lesson may take from 0 to {limit} minutes.", limit=_MAX_MINUTES)
            )

    @property
    def is_scenario(self) -> bool:
        """Whether this is only a saved scenario: one step, with no title, text or animation."""
        first = self.steps[0]
        has_text = self.title or self.aim or first.caption or first.question or first.notes
        has_animation = first.glide or first.play
        return len(self.steps) == 1 and not has_text and not has_animation

    def with_translated_heading(self) -> Lesson:
        """A copy that holds its title, aim and prerequisites as they are shown."""
        return replace(
            self,
            title=tr_lesson(self.title),
            aim=tr_lesson(self.aim),
            prerequisites=tr_lesson(self.prerequisites),
        )

    def with_steps_replaced(self, first: int, last: int, *steps: Step) -> Lesson:
        """A copy with `steps` in place of the slice [first:last]."""
        return replace(self, steps=(*self.steps[:first], *steps, *self.steps[last:]))
