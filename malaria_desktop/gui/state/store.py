"""The one state object. Widgets edit its scene and observe it; the worker turns the scene into a result."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from malaria_desktop.gui.state.job_process import Assistant
from malaria_desktop.gui.state.messages import unusable
from malaria_desktop.gui.state.playback import Playback
from malaria_desktop.gui.state.simulation_thread import Failure, Request, Worker
from malaria_desktop.gui.theme.appearance import Look
from malaria_desktop.jobs.scene_results import Result, inputs_of
from malaria_desktop.model.errors import ComputationError, InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Scene


class Store(QObject):
    scene_changed = Signal()
    result_changed = Signal()
    look_changed = Signal()
    drag_ended = Signal()
    pointed_changed = Signal()
    told = Signal(str)
    """Trouble for the notice bar, in a whole sentence."""
    reported = Signal(str)
    """Good news for the status bar."""

    def __init__(self, parent: QObject, scene: Scene) -> None:
        super().__init__(parent)
        self.scene = scene
        self.look = Look()
        self.result: Result | None = None
        self.trouble = ""
        """Why the picture is not a full answer to the scene, or nothing."""
        self.dragging = False
        self.busy = True
        self.fitted_from = 0
        """Axes are fitted afresh from the result with this number on. Otherwise they only grow."""
        self.playback = Playback(self, scene.scenario)
        self.assistant = Assistant(self)
        self.pointed = ""
        """The parameter whose control is under the pointer or has the focus."""
        self.secret = False
        """Whether a lesson's question is hiding the result."""
        self._requested = 1
        self._cancelled = 0
        self._last_good: Result | None = None
        self._worker = Worker(self)
        self._worker.replied.connect(self._receive)
        self._worker.start()
        self._submit()

    @property
    def scenario(self) -> Scenario:
        return self.scene.scenario

    def load(self, scene: Scene, time: float | None = None) -> None:
        """Show another scene altogether."""
        self.playback.pause()
        self.fitted_from = self._requested + 1
        self._set(scene, recompute=True)
        self.playback.seek(time)

    def edit(self, scenario: Scenario) -> None:
        """During play a changed parameter acts from the playhead on. Otherwise it applies to the whole run."""
        old = self.scenario
        if scenario.regime != old.regime:
            if self.playback.playing:
                scenario = scenario.continuing(old, self.playback.now)
            elif scenario.earlier:
                scenario = replace(scenario, earlier=())
        self._set(replace(self.scene, scenario=scenario))

    def show(self, **changes: Any) -> None:
        """Change fields of the scene's Display."""
        self.amend(display=replace(self.scene.display, **changes))

    def amend(self, **changes: Any) -> None:
        """Change fields of the scene."""
        self._set(replace(self.scene, **changes))

    def choose(self, key: str, value: str | float) -> None:
        """Change a view's setting."""
        self._set(self.scene.with_settings({key: value}))

    def set_values(self, values: Mapping[str, float]) -> None:
        with self.telling(unusable()):
            self.edit(self.scenario.with_values(values))

    @contextmanager
    def telling(self, sentence: str) -> Iterator[None]:
        """Bad input ends the block, and is told in `sentence`, which has a place for the {reason}."""
        try:
            yield
        except InputError as error:
            self.told.emit(sentence.format(reason=error))

    def point(self, name: str) -> None:
        if name != self.pointed:
            self.pointed = name
            self.pointed_changed.emit()

    def refit(self) -> None:
        self.fitted_from = self._requested + 1
        self._set(replace(self.scene, display=replace(self.scene.display, zoom={})), recompute=True)

    def begin_drag(self) -> None:
        self.dragging = True

    def end_drag(self) -> None:
        self.dragging = False
        self.drag_ended.emit()

    def set_look(self, look: Look) -> None:
        if look != self.look:
            self.look = look
            self.look_changed.emit()

    def cancel(self) -> None:
        if self.assistant.busy:
            self.assistant.ask(None)
            self.told.emit(tr("The work was cancelled before its end. Change any value to start it again."))
        if self.busy:
            self._worker.cancel()
            self._cancelled, self.busy = self._requested, False
            self.playback.pause()
            self.trouble = tr("The run was cancelled before its end. Change any value to run again.")
            self.result_changed.emit()

    def close(self) -> None:
        self.playback.pause()
        self.assistant.close()
        self._worker.close()
        self._worker.take_reply()

    def _set(self, scene: Scene, recompute: bool = False) -> None:
        if scene == self.scene and not recompute:
            return
        recompute = recompute or inputs_of(scene) != inputs_of(self.scene)
        self.scene = scene
        if recompute:
            self._requested += 1
            self.busy = True
            self.playback.follow(self.scenario, self.scenario.until)
        self.scene_changed.emit()
        if recompute:
            # Last, since two threads that pass the interpreter lock to and fro are slower than one after the other.
            self._submit()

    def _submit(self) -> None:
        self._worker.submit(Request(self._requested, self.scene, self.dragging))

    def _receive(self) -> None:
        reply = self._worker.take_reply()
        if reply is None or reply.number <= self._cancelled:
            return
        newest = reply.number == self._requested
        if isinstance(reply, Failure):
            if newest:
                self._fail(reply.error)
            return
        self.result, self.trouble = reply, reply.warning
        if reply.finished:
            self._last_good = reply
        if newest:
            self.busy = not reply.finished
            self.playback.follow(self.scenario, self.scenario.until if reply.finished else reply.run.times[-1])
        self.result_changed.emit()

    def _fail(self, error: Exception) -> None:
        self.result, self.busy = self._last_good, False
        self.playback.pause()
        reason = str(error) if isinstance(error, ComputationError) else tr("something unexpected went wrong.")
        self.trouble = tr("The run failed: {reason} The picture shows the last values that worked.").format(
            reason=reason
        )
        self.result_changed.emit()
        if not isinstance(error, ComputationError):
            raise error
