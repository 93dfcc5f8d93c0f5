"""What every view has in common."""

from collections.abc import Callable, Mapping
from dataclasses import replace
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


class View(QWidget):
    """A row of `controls` above a `figure` that follows the store for as long as the view is shown."""

    figure_type: ClassVar[type[Figure]]

    def __init__(self, store: Store, commands: Mapping[str, QAction]) -> None:
        super().__init__()
        self.store, self.commands, self.figure = store, commands, self.figure_type(store)
        self.controls = QWidget()
        self._asked: Job[object] | None = None
        self._answered: tuple[Job[object], Reply[object]] | None = None
        self._refusal, self._axes_version = "", -1
        self._refreshers: list[Callable[[Scene], None]] = []
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.controls)
        layout.addWidget(self.figure, 1)
        self.controls.setLayout(row(*self.make_controls(), margin=6))
        # A crowded row is squeezed; it must never make the window wider than the screen.
        self.controls.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        for signal in (
            store.result_changed,
            store.appearance_changed,
            store.drag_ended,
            store.playback.moved,
        ):
            signal.connect(self.redraw)
        store.scene_changed.connect(self._scene_changed)
        store.job_process.replied.connect(self._take)

    def make_controls(self) -> list[QWidget | None]:
        """From left to right; None is a stretch of empty space."""
        return [None]

    def refresh_controls(self) -> None:
        """Make the controls show the scene."""
        for refresh in self._refreshers:
            refresh(self.store.scene)

    def setting(
        self, name: str, key: str, options: Callable[[Scene], Mapping[str, TextLike]]
    ) -> RichComboBox:
        """A list that edits the scene's setting `key`. `options` gives each value's text, with the default first."""
        choice = RichComboBox(name, partial(self.store.set_view_option, key), letters=9)

        def refresh(scene: Scene) -> None:
            offered = options(scene)
            choice.set_items(
                ((text, value) for value, text in offered.items()), scene.choice(key, offered)
            )

        self._refreshers.append(refresh)
        return choice

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()
        self.redraw()

    def redraw(self) -> None:
        if self.isVisible() and (frame := Frame.of(self.store)):
            # Axes must not be fitted afresh to an answer that is about to be replaced.
            if self._asked is None or (self._answered and self._answered[0] is self._asked):
                self._axes_version = frame.axes_version
            answer, placeholder = self._answer()
            self.figure.present(
                replace(
                    frame, answer=answer, placeholder=placeholder, axes_version=self._axes_version
                )
            )

    def _answer(self) -> tuple[object, str]:
        if self._refusal or self._asked is None:
            return None, self._refusal
        job, reply = self._answered or (None, None)
        if job is None or reply is None or not job.resembles(self._asked):
            return None, tr("Working…") if self.store.job_process.busy else tr(
                "Change any value to start the work."
            )
        return reply.answer, _no_answer(
            str(reply.error or tr("something went wrong."))
        ) if reply.answer is None else ""

    def _scene_changed(self) -> None:
        if self.isVisible():
            self._follow()
            # An edit to the scenario is drawn when its result arrives.
            if not self.figure.frame or inputs_of(self.figure.frame.scene) == inputs_of(
                self.store.scene
            ):
                self.redraw()

    def _follow(self) -> None:
        self.refresh_controls()
        try:
            job, self._refusal = self.figure.job(self.store.scene), ""
        except InputError as error:
            job, self._refusal = None, str(error)
        unfinished = not (
            self._answered and self._answered[0] is self._asked and self._answered[1].final
        )
        failed = self._answered and self._answered[1].answer is None
        if job != self._asked or (
            job and (unfinished or failed) and not self.store.job_process.busy
        ):
            self._asked = job
            self.store.job_process.submit(job)

    def _take(self, job: Job[object], reply: Reply[object]) -> None:
        if self._asked and job.resembles(self._asked):
            self._answered = job, reply
            self.redraw()
            if reply.crash:
                raise RuntimeError(reply.crash)


def _no_answer(reason: str) -> str:
    return tr("There is nothing to show: {reason}").format(reason=reason)
