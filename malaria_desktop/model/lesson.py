"""A lesson: scenes in order, each with something to say."""

from __future__ import annotations

from dataclasses import dataclass, replace

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.messages import Message
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Scene

MAX_STEPS = 200
MAX_CAPTION = 400


@dataclass(frozen=True)
class Glide:
    """A parameter or starting value moves from `start` to the value that it has in the step's scene."""

    parameter: str
    start: float
    seconds: float = 4.0

    def at(self, scenario: Scenario, share: float) -> Scenario:
        if share >= 1:
            return scenario
        end = scenario.values[self.parameter]
        if scenario.model.quantities[self.parameter].logarithmic and min(self.start, end) > 0:
            return scenario.with_values({self.parameter: self.start * (end / self.start) ** share})
        return scenario.with_values({self.parameter: self.start + share * (end - self.start)})


@dataclass(frozen=True)
class Step:
    """A `question` hides the result until the next click. `time` is the playhead, or None for the whole run."""

    scene: Scene
    caption: str = ""
    question: str = ""
    glide: Glide | None = None
    time: float | None = None
    play: bool = False

    def __post_init__(self) -> None:
        if max(len(self.caption), len(self.question)) > MAX_CAPTION:
            message = Message(
                "a caption or question may have {limit} characters at most; split it over two steps.",
                limit=MAX_CAPTION,
            )
            raise InputError(message)
        if self.glide:
            self.scene.scenario.with_values({self.glide.parameter: self.glide.start})
            if not 0 < self.glide.seconds <= 120:
                raise InputError(Message("a glide must take more than 0 seconds, and at most 120."))


@dataclass(frozen=True)
class Lesson:
    """A saved scenario is a lesson of one step that has nothing to say."""

    steps: tuple[Step, ...]
    title: str = ""

    def __post_init__(self) -> None:
        if not 0 < len(self.steps) <= MAX_STEPS:
            raise InputError(
                Message("a lesson must have from 1 to {limit} steps.", limit=MAX_STEPS)
            )

    @property
    def is_scenario(self) -> bool:
        first = self.steps[0]
        return len(self.steps) == 1 and not (
            self.title or first.caption or first.question or first.glide or first.play
        )

    def with_steps_replaced(self, first: int, last: int, *steps: Step) -> Lesson:
        """With `steps` in place of those from `first` up to `last`."""
        return replace(self, steps=(*self.steps[:first], *steps, *self.steps[last:]))
