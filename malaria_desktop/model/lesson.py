"""Lessons: sequences of scenes, with captions, questions and animations."""

from __future__ import annotations

from dataclasses import dataclass, replace

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Scene

MAX_STEPS = 200
"""The most steps in a lesson."""
MAX_CAPTION = 400
"""The most characters in a caption or a question."""
# The error in Step._check_glide quotes this number.
_MAX_GLIDE_SECONDS = 120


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

    def __post_init__(self) -> None:
        if max(len(self.caption), len(self.question)) > MAX_CAPTION:
            message = Message(
                "a caption or question may have {limit} characters at most; "
                "split it over two steps.",
                limit=MAX_CAPTION,
            )
            raise InputError(message)
        if self.glide:
            self._check_glide(self.glide)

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

    def __post_init__(self) -> None:
        if not 0 < len(self.steps) <= MAX_STEPS:
            raise InputError(
                Message("a lesson must have from 1 to {limit} steps.", limit=MAX_STEPS)
            )

    @property
    def is_scenario(self) -> bool:
        """Whether this is only a saved scenario: one step, with no title, text or animation."""
        first = self.steps[0]
        has_text = self.title or first.caption or first.question
        has_animation = first.glide or first.play
        return len(self.steps) == 1 and not has_text and not has_animation

    def with_steps_replaced(self, first: int, last: int, *steps: Step) -> Lesson:
        """A copy with `steps` in place of the slice [first:last]."""
        return replace(self, steps=(*self.steps[:first], *steps, *self.steps[last:]))
