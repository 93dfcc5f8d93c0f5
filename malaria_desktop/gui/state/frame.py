"""Everything that a figure needs in order to draw itself once."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.jobs.scene_results import SceneResult
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Display, Scene
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.parameters import parameters_at

_Answer = TypeVar("_Answer")


@dataclass(frozen=True, eq=False)
class Frame:
    """`time` is the playhead, or None for the whole run. Axes refit when `axes_version` changes, and never while `dragging`."""

    result: SceneResult
    scene: Scene
    appearance: Appearance
    time: float | None = None
    dragging: bool = False
    axes_version: int = 0
    answer: object = None
    """The worker process's answer so far to the figure's job. Read it with `answer_as`."""
    placeholder: str = ""
    """Why there is no answer, in a whole sentence."""
    hovered_parameter: str = ""

    @classmethod
    def of(cls, store: Store) -> Frame | None:
        """None until the result and the scene are of the same model, which leaves the last picture in place."""
        result = store.result
        if (
            result is None
            or result.scenario.model is not store.scenario.model
            or result.number < store.axes_version
        ):
            return None
        time = store.playback.time
        time = None if time is None else min(time, float(result.run.times[-1]))
        return cls(
            result,
            store.scene,
            store.appearance,
            time,
            store.dragging,
            store.axes_version,
            hovered_parameter=store.hovered_parameter,
        )

    @property
    def scenario(self) -> Scenario:
        return self.result.scenario

    @property
    def model(self) -> Model:
        return self.scenario.model

    @property
    def display(self) -> Display:
        return self.scene.display

    @cached_property
    def parameters(self) -> Array:
        """The values in force at the playhead; for the whole run, those of the controls."""
        if self.time is None:
            return np.array(self.scenario.parameters)
        return parameters_at(self.scenario, self.time)

    def answer_as(self, kind: type[_Answer]) -> _Answer:
        """The answer, which must be a `kind`. A figure has its panels only once there is one."""
        if not isinstance(self.answer, kind):
            raise TypeError(f"expected {kind.__name__}, not {type(self.answer).__name__}")
        return self.answer
