"""Everything that a figure needs in order to draw itself once."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import numpy as np

from malaria_desktop.gui.state.prediction import Prediction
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
    prediction: Prediction = field(default_factory=Prediction)
    previous_answer: object = None
    """The answer to the job of `prediction.previous`, if it is known."""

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
        time = None if store.answer_hidden else store.playback.time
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
            prediction=store.prediction,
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

    @property
    def moment(self) -> float:
        """The time for a picture of one moment: the playhead, or else the end of the run.

        It is 0 while the answer is hidden, and advances as the answer draws itself.
        """
        end = float(self.result.run.times[-1]) if self.time is None else self.time
        return self.prediction.revealed * end

    @property
    def horizon(self) -> float | None:
        """The time after which the run is left out, or None if all of it is drawn."""
        is_playing = self.time is not None and self.prediction.hides_future
        return self.moment if is_playing or self.prediction.revealed < 1 else None

    @cached_property
    def previous(self) -> Frame | None:
        """The frame whose curves stay in sight until the answer is drawn, if it has this model."""
        prediction, result = self.prediction, self.result.previous
        step = prediction.previous
        if prediction.revealed == 1 or step is None or result is None:
            return None
        if result.scenario != step.scene.scenario or result.scenario.model is not self.model:
            return None
        # After the pen has hidden a run, that very run is the answer until a value is changed.
        if prediction.by_pen and result.scenario == self.scenario:
            return None
        return Frame(
            result, step.scene, self.appearance, step.final_time, answer=self.previous_answer
        )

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
