"""The base class of the views, which submits a figure's job and shows the replies."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QVBoxLayout, QWidget

from malaria_desktop.gui.plots.figure import Figure
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.rich_text import TextLike
from malaria_desktop.gui.widgets.basics import row
from malaria_desktop.gui.widgets.combo_box import RichComboBox
from malaria_desktop.jobs.protocol import Job, Reply
from malaria_desktop.jobs.scene_results import inputs_of
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.scene import Scene

# The space around the row of controls, in pixels.
_CONTROLS_MARGIN = 6
# A setting's combo box may be squeezed to this many characters.
_COMBO_BOX_LETTERS = 9


@dataclass(frozen=True)
class _Received:
    """A reply from the worker process, with the job that it answers."""

    job: Job[object]
    reply: Reply[object]


class View(QWidget):
    """A row of `controls` above a `figure`, which follows the store while the view is visible.

    A subclass sets `figure_type`, and may override `make_controls`.

    Whenever the scene changes, the view asks the figure what job it needs and submits that to the
    worker process. Until the reply arrives it shows the answer to an earlier job that resembles
    the current one, so that the picture does not go blank during a drag.
    """

    figure_type: ClassVar[type[Figure]]

    def __init__(self, store: Store, commands: Mapping[str, QAction]) -> None:
        super().__init__()
        self.store = store
        self.commands = commands
        self.figure = self.figure_type(store)
        self.controls = QWidget()
        self._job: Job[object] | None = None
        """The job for the current scene. None if the figure needs none, or rejects the scene."""
        self._input_error = ""
        """Why the figure rejects the current scene, or nothing."""
        self._received: _Received | None = None
        """The latest reply, which may be partial or belong to an earlier job."""
        self._before_question: _Received | None = None
        """The last final reply that was in sight, which a question can keep there."""
        self._axes_version = -1
        self._refreshers: list[Callable[[Scene], None]] = []
        self._lay_out()
        store.result_changed.connect(self.redraw)
        store.appearance_changed.connect(self.redraw)
        store.prediction_changed.connect(self.redraw)
        store.drag_ended.connect(self._on_drag_ended)
        store.playback.moved.connect(self.redraw)
        store.scene_changed.connect(self._on_scene_changed)
        store.job_process.replied.connect(self._on_reply)

    def make_controls(self) -> list[QWidget | None]:
        """Create the controls, from left to right. None is a stretch of empty space."""
        return [None]

    def refresh_controls(self) -> None:
        """Make the controls show the scene."""
        for refresh in self._refreshers:
            refresh(self.store.scene)

    def setting_combo_box(
        self, name: str, key: str, options: Callable[[Scene], Mapping[str, TextLike]]
    ) -> RichComboBox:
        """Create a combo box that shows and edits the scene's setting `key`.

        `name` is its accessible name. `options` gives each value's text, with the default first.
        """
        set_option = partial(self.store.set_view_option, key)
        combo_box = RichComboBox(name, set_option, letters=_COMBO_BOX_LETTERS)

        def refresh(scene: Scene) -> None:
            texts = options(scene)
            items = [(text, value) for value, text in texts.items()]
            combo_box.set_items(items, scene.choice_setting(key, texts))

        self._refreshers.append(refresh)
        return combo_box

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh_controls()
        self._update_job()
        self.redraw()

    def redraw(self) -> None:
        """Give the figure the store's current frame, with the latest answer to its job."""
        if not self.isVisible():
            return
        frame = Frame.of(self.store)
        if frame is None:
            self._keep_last_frame()
            return
        # Axes must not be fitted afresh to an answer that is about to be replaced.
        waits = self.figure.waits_for_job
        if not waits or self._job is None or self._current_reply() is not None:
            self._axes_version = frame.axes_version
        answer, placeholder = self._answer_and_placeholder()
        if frame.prediction.revealed == 1 and self._received and self._received.reply.final:
            self._before_question = self._received
        frame = replace(
            frame,
            answer=answer,
            placeholder=placeholder if waits else "",
            axes_version=self._axes_version,
            previous_answer=self._previous_answer(frame),
        )
        self.figure.present(frame)

    def _keep_last_frame(self) -> None:
        """Leave the last picture, but in the present theme, and never at "Working…" for ever."""
        store, shown = self.store, self.figure.frame
        if shown is None:
            return
        placeholder = shown.placeholder
        if placeholder and store.error_text and not store.busy:
            placeholder = store.error_text
        if (store.picture_appearance, placeholder) != (shown.appearance, shown.placeholder):
            appearance = store.picture_appearance
            self.figure.present(replace(shown, appearance=appearance, placeholder=placeholder))

    def _lay_out(self) -> None:
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.controls)
        layout.addWidget(self.figure, 1)
        self.controls.setLayout(row(*self.make_controls(), margin=_CONTROLS_MARGIN))
        # A crowded row is squeezed; it must never make the window wider than the screen.
        self.controls.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def _on_scene_changed(self) -> None:
        if not self.isVisible():
            return
        self.refresh_controls()
        if self.figure.waits_for_job or not self.store.dragging:
            self._update_job()
        # An edit that needs a new simulation is drawn when its result arrives.
        shown = self.figure.frame
        if shown is None or inputs_of(shown.scene) == inputs_of(self.store.scene):
            self.redraw()

    def _on_drag_ended(self) -> None:
        if self.isVisible() and not self.figure.waits_for_job:
            self._update_job()
        self.redraw()

    def _on_reply(self, job: Job[object], reply: Reply[object]) -> None:
        # Every view receives every reply, including those to other views' jobs.
        if self._job is None or not job.resembles(self._job):
            return
        self._received = _Received(job, reply)
        self.redraw()
        if reply.crash:
            raise RuntimeError(reply.crash)

    def _update_job(self) -> None:
        """Submit the job that the scene needs, unless it is under way or has succeeded."""
        try:
            job = self.figure.job(self.store.scene)
            self._input_error = ""
        except InputError as error:
            job = None
            self._input_error = str(error)
        if job != self._job or self._needs_retry():
            self._job = job
            self.store.job_process.submit(job)

    def _needs_retry(self) -> bool:
        """Whether the current job has failed, or was cancelled before its final reply."""
        if self._job is None or self.store.job_process.busy:
            return False
        reply = self._current_reply()
        return reply is None or not reply.final or reply.answer is None

    def _current_reply(self) -> Reply[object] | None:
        """The latest reply, if it is to the current job and not to an earlier one."""
        if self._received is not None and self._received.job is self._job:
            return self._received.reply
        return None

    def _previous_answer(self, frame: Frame) -> object:
        """The answer to this figure's job for the frame's previous one, if it has been received."""
        received, previous = self._before_question, frame.previous
        if received and previous and previous.scene.view == frame.scene.view:
            with suppress(InputError):
                if received.job == self.figure.job(previous.scene):
                    return received.reply.answer
        return None

    def _answer_and_placeholder(self) -> tuple[object, str]:
        """The answer to draw, or None; and the sentence to show in place of the plots, if any."""
        if self._input_error:
            return None, self._input_error
        if self._job is None:
            return None, ""
        if self._received is None or not self._received.job.resembles(self._job):
            if self.store.job_process.busy:
                return None, tr("Working…")
            return None, tr("Change any value to start the work.")
        reply = self._received.reply
        if reply.answer is None:
            reason = str(reply.error or tr("something went wrong."))
            return None, tr("There is nothing to show: {reason}").format(reason=reason)
        return reply.answer, ""
