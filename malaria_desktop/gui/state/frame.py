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
    """An immutable snapshot of the state that a figure draws."""

    result: SceneResult
    scene: Scene
    appearance: Appearance
    time: float | None = None
    """The playhead, or None for the whole run."""
    dragging: bool = False
    """Whether a control is being dragged. Axes hold still meanwhile."""
    axes_version: int = 0
    """Axes are refitted when this changes."""
    answer: object = None
    """The worker process's answer so far to the figure's job. Read it with `answer_as`."""
    placeholder: str = ""
    """Why there is no answer, in a whole sentence."""
    hovered_parameter: str = ""

    @classmethod
    def of(cls, store: Store) -> Frame | None:
        """The store's present frame, or None if the last picture should stay in place.

        It is None while there is no result, or the result is of another model than the scene, or
        is older than the last request to refit the axes.
        """
        result = store.result
        if result is None or result.scenario.model is not store.scenario.model:
            return None
        if result.number < store.axes_version:
            return None
        time = store.playback.time
        if time is not None:
            time = min(time, float(result.run.times[-1]))
        return cls(
            result,
            store.scene,
            store.picture_appearance,
            time,
            store.dragging,
            store.axes_version,
            hovered_parameter=store.hovered_parameter,
        )

    @property
    def scenario(self) -> Scenario:
        """The scenario of the result, which may lag behind the scene's."""
        return self.result.scenario

    @property
    def model(self) -> Model:
        return self.scenario.model

    @property
    def display(self) -> Display:
        return self.scene.display

    @cached_property
    def parameters(self) -> Array:
        """The parameter values at the playhead; for the whole run, those of the controls."""
        if self.time is None:
            return np.array(self.scenario.parameters)
        return parameters_at(self.scenario, self.time)

    def answer_as(self, kind: type[_Answer]) -> _Answer:
        """The answer, which must be a `kind`. A figure has its panels only once there is one."""
        if not isinstance(self.answer, kind):
            raise TypeError(f"expected {kind.__name__}, not {type(self.answer).__name__}")
        return self.answer
