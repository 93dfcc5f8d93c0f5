"""The central state of the window."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from malaria_desktop.gui.state.job_process import JobProcess
from malaria_desktop.gui.state.messages import invalid_value
from malaria_desktop.gui.state.playback import Playback
from malaria_desktop.gui.state.prediction import Prediction
from malaria_desktop.gui.state.simulation_thread import Failure, Request, SimulationThread
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.jobs.scene_results import SceneResult, inputs_of
from malaria_desktop.model.errors import ComputationError, InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import join_sentences
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Scene


class Store(QObject):
    """The scene on screen, its latest result and the appearance, with signals for their changes.

    Widgets edit the scene through its methods and observe its signals. An edit that affects the
    result becomes a numbered request to the simulation thread.
    """

    scene_changed = Signal()
    result_changed = Signal()
    thresholds_changed = Signal()
    """A result has thresholds, or they are hidden or shown. It is rarer than `result_changed`."""
    appearance_changed = Signal()
    prediction_changed = Signal()
    answer_requested = Signal()
    """The user has clicked on a question."""
    drag_ended = Signal()
    hovered_parameter_changed = Signal()
    warning_posted = Signal(str)
    """An error or warning for the notice bar, in a whole sentence."""
    status_posted = Signal(str)
    """A message of success for the status bar."""

    def __init__(self, parent: QObject, scene: Scene) -> None:
        super().__init__(parent)
        self.scene = scene
        self.appearance = Appearance()
        self.picture_appearance = self.appearance
        """That of the headline, figure and caption. It differs while they have their own screen."""
        self.result: SceneResult | None = None
        self.error_text = ""
        """Why the picture is not a full answer to the scene. Empty if it is."""
        self.dragging = False
        self.busy = True
        """Whether the curves of the newest request are still being computed."""
        self.axes_version = 0
        """Axes are fitted afresh from the result with this number on. Otherwise they only grow."""
        self.playback = Playback(self, scene.scenario)
        self.job_process = JobProcess(self)
        self.hovered_parameter = ""
        """The parameter whose control is under the pointer or has the focus."""
        self.prediction = Prediction()
        # The numbers of the newest request, and of the last one that was cancelled.
        self._newest_number = 1
        self._cancelled_number = 0
        self._last_finished: SceneResult | None = None
        self._simulation_thread = SimulationThread(self)
        self._simulation_thread.replied.connect(self._receive)
        self._simulation_thread.start()
        self._submit()

    @property
    def scenario(self) -> Scenario:
        return self.scene.scenario

    @property
    def answer_hidden(self) -> bool:
        """Whether a question or the pen is hiding the result."""
        return self.prediction.hidden

    def load(
        self, scene: Scene, time: float | None = None, prediction: Prediction | None = None
    ) -> None:
        """Replace the whole scene, refit the axes, and pause with the playhead at `time`.

        A new `prediction` takes effect with the new scene, so that it cannot uncover the old one.
        """
        self.playback.pause()
        self.axes_version = self._newest_number + 1
        if prediction is None and scene.scenario.model is not self.scenario.model:
            # An open question outlasts a change of model, since its answer restores the step.
            step = self.prediction.step if self.prediction.is_asking else None
            prediction = replace(self.prediction, step=step, sketch=())
        before, self.prediction = self.prediction, prediction or self.prediction
        self._set_scene(scene, recompute=True)
        self.playback.seek(time)
        self._announce_prediction(before)

    def set_prediction(self, prediction: Prediction) -> None:
        """Replace the question, the sketch and how much is revealed. The axes stay as they are."""
        before, self.prediction = self.prediction, prediction
        self._announce_prediction(before)

    def set_scenario(self, scenario: Scenario) -> None:
        """Replace the scene's scenario.

        During play a changed parameter acts from the playhead on. Otherwise it applies to the
        whole run.
        """
        old = self.scenario
        if scenario.regime != old.regime:
            if self.playback.playing:
                scenario = scenario.continued_from(old, self.playback.now)
            elif scenario.earlier:
                scenario = replace(scenario, earlier=())
        self._set_scene(replace(self.scene, scenario=scenario))

    def update_display(self, **changes: Any) -> None:
        """Change fields of the scene's Display."""
        self.update_scene(display=replace(self.scene.display, **changes))

    def update_scene(self, **changes: Any) -> None:
        """Change fields of the scene."""
        self._set_scene(replace(self.scene, **changes))

    def set_view_option(self, key: str, value: str | float) -> None:
        """Change a view's setting."""
        self._set_scene(self.scene.with_settings({key: value}))

    def set_values(self, values: Mapping[str, float]) -> None:
        """Change parameters or starting values by name. An invalid value posts a warning."""
        with self.report_errors(invalid_value()):
            self.set_scenario(self.scenario.with_values(values))

    @contextmanager
    def report_errors(self, template: str) -> Iterator[None]:
        """Catch an InputError from the block, and post it as the {reason} in `template`."""
        try:
            yield
        except InputError as error:
            self.warning_posted.emit(template.format(reason=error))

    def set_hovered_parameter(self, name: str) -> None:
        if name != self.hovered_parameter:
            self.hovered_parameter = name
            self.hovered_parameter_changed.emit()

    def fit_axes(self) -> None:
        """Reset the zoom, and fit the axes to the result afresh."""
        self.axes_version = self._newest_number + 1
        display = replace(self.scene.display, zoom={})
        self._set_scene(replace(self.scene, display=display), recompute=True)

    def begin_drag(self) -> None:
        """Start a series of edits that is one undo step, and during which the axes hold still."""
        self.dragging = True

    def end_drag(self) -> None:
        self.dragging = False
        self.drag_ended.emit()

    def set_appearance(self, appearance: Appearance, picture: Appearance | None = None) -> None:
        """Set the appearance of the controls and, unless it has its own, of the picture."""
        picture = picture or appearance
        if (appearance, picture) != (self.appearance, self.picture_appearance):
            self.appearance, self.picture_appearance = appearance, picture
            self.appearance_changed.emit()

    def cancel(self) -> None:
        """Stop the running job and the running simulation, and tell the user."""
        if self.job_process.busy:
            self.job_process.submit(None)
            self.warning_posted.emit(
                tr("The work was cancelled before its end. Change any value to start it again.")
            )
        if self.busy:
            self._simulation_thread.cancel()
            self._cancelled_number = self._newest_number
            self.busy = False
            self.playback.pause()
            self.error_text = tr(
                "The run was cancelled before its end. Change any value to run again."
            )
            self.result_changed.emit()

    def close(self) -> None:
        """Stop playback, the worker process and the simulation thread."""
        self.playback.pause()
        self.job_process.close()
        self._simulation_thread.close()
        self._simulation_thread.take_reply()

    def _set_scene(self, scene: Scene, recompute: bool = False) -> None:
        """Replace the scene. Request a result if its inputs have changed, or if `recompute`."""
        if scene == self.scene and not recompute:
            return
        recompute = recompute or inputs_of(scene) != inputs_of(self.scene)
        self.scene = scene
        if recompute:
            self._newest_number += 1
            self.busy = True
            self.playback.set_scenario(self.scenario, self.scenario.until)
        self.scene_changed.emit()
        if recompute:
            # After the observers have run, since two threads that contend for the interpreter lock
            # are slower than one after the other.
            self._submit()

    def _announce_prediction(self, before: Prediction) -> None:
        self.prediction_changed.emit()
        if before.hides_headline != self.prediction.hides_headline:
            self.thresholds_changed.emit()

    def _submit(self) -> None:
        step = self.prediction.previous
        previous = step.scene if step and self.answer_hidden else None
        request = Request(self._newest_number, self.scene, self.dragging, previous)
        self._simulation_thread.submit(request)

    def _receive(self) -> None:
        reply = self._simulation_thread.take_reply()
        if reply is None or reply.number <= self._cancelled_number:
            return
        is_newest = reply.number == self._newest_number
        if isinstance(reply, Failure):
            if is_newest:
                self._fail(reply.error)
            return
        # A part of a run may replace a whole picture only once the controls are at rest.
        if not reply.finished and (self.dragging or not is_newest):
            return
        self.result = reply
        self.error_text = join_sentences(reply.warnings)
        if reply.finished:
            self._last_finished = reply
        if is_newest:
            self.busy = not reply.finished
            computed_until = self.scenario.until if reply.finished else reply.run.times[-1]
            self.playback.set_scenario(self.scenario, computed_until)
        self.result_changed.emit()
        if reply.thresholds is not None:
            self.thresholds_changed.emit()

    def _fail(self, error: Exception) -> None:
        """Fall back on the last finished result, and say why."""
        self.result = self._last_finished
        self.busy = False
        self.playback.pause()
        is_expected = isinstance(error, ComputationError)
        reason = str(error) if is_expected else tr("something unexpected went wrong.")
        self.error_text = tr(
            "The run failed: {reason} The picture shows the last values that worked."
        ).format(reason=reason)
        self.result_changed.emit()
        if not is_expected:
            # A bug, for the exception hook to log.
            raise error
