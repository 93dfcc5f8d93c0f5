"""What only the lecturer sees of a talk on two screens: the answer, the next step and a clock."""

import time
from collections.abc import Mapping

from PySide6.QtCore import QLocale, QTime, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QSizePolicy, QVBoxLayout, QWidget

from malaria_desktop.gui.lessons.caption import FittedLabel, StepButtons
from malaria_desktop.gui.state.lesson_player import LessonPlayer
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.views.registry import view_name, view_titles
from malaria_desktop.gui.widgets.basics import Button, plain_label, row, set_style_property
from malaria_desktop.model.language import tr
from malaria_desktop.model.lesson import Step

_CLOCK_MILLISECONDS = 1000
_NOTE_HEIGHT = 5.0  # In text heights, with its heading.
_MARGIN_PIXELS = 8


class _Note(QWidget):
    """A few lines of text under a heading."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self.heading = plain_label(heading=True)
        self.label = FittedLabel(lambda: store.appearance, scale=1.0, at_top=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, _MARGIN_PIXELS, 0)
        layout.setSpacing(0)
        layout.addWidget(self.heading)
        layout.addWidget(self.label, 1)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def set_texts(self, heading: str, text: str) -> None:
        self.heading.setText(heading)
        self.label.set_text(text)


class LecturerBar(QFrame):
    """A bar with a lesson's hidden answer and next step, the time, and buttons for the screens.

    `began` is the start of the talk, by time.monotonic.
    """

    def __init__(
        self, store: Store, player: LessonPlayer, commands: Mapping[str, QAction], began: float
    ) -> None:
        super().__init__()
        self._store = store
        self._player = player
        self._began = began
        self.setObjectName("caption")
        self.answer = _Note(store)
        self.next_step = _Note(store)
        self._notes = QWidget()
        self._notes.setLayout(row(self.answer, self.next_step))
        self.steps = StepButtons(store, player)
        self.clock = plain_label(heading=True)
        self.elapsed = plain_label(muted=True)
        self.blank = Button("", commands["blank"].trigger, name=tr("Blank the projector (B)"))
        self.swap = Button(tr("Swap screens"), commands["swap-screens"].trigger)
        self.end = Button(tr("End"), commands["present"].trigger, name=tr("End the talk (Esc)"))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(
            _MARGIN_PIXELS, _MARGIN_PIXELS // 2, _MARGIN_PIXELS, _MARGIN_PIXELS // 2
        )
        layout.setSpacing(0)
        layout.addWidget(self._notes)
        buttons = (self.blank, self.swap, self.end)
        bottom = row(self.clock, self.elapsed, None, self.steps, None, *buttons)
        bottom.setSpacing(_MARGIN_PIXELS)
        layout.addLayout(bottom)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Maximum)
        timer = QTimer(self, interval=_CLOCK_MILLISECONDS)
        timer.timeout.connect(self._show_time)
        timer.start()
        player.changed.connect(self._refresh)
        store.appearance_changed.connect(self._refresh)
        self.set_blank(False)
        self._show_time()
        self._refresh()

    def set_blank(self, blank: bool) -> None:
        """Say whether the projector is black, which the picture on this screen does not show."""
        self.blank.setText(tr("Blanked: show again") if blank else tr("Blank"))
        set_style_property(self.blank, "primary", blank)

    def _show_time(self) -> None:
        now = QLocale.system().toString(QTime.currentTime(), QLocale.FormatType.ShortFormat)
        self.clock.setText(now)
        minutes = int(time.monotonic() - self._began) // 60
        self.elapsed.setText(tr("{minutes} min so far").format(minutes=minutes))

    def _refresh(self) -> None:
        lesson, step = self._player.lesson, self._player.step
        self._notes.setVisible(lesson is not None)
        self._notes.setFixedHeight(round(_NOTE_HEIGHT * self._store.appearance.size))
        self.steps.setVisible(lesson is not None)
        if lesson is None or step is None:
            return
        self.answer.setVisible(self._store.answer_hidden)
        self.answer.set_texts(tr("Answer, which the next click shows"), _caption_of(step))
        following = lesson.steps[self._player.index + 1 :]
        if not following:
            self.next_step.set_texts(tr("This is the last step"), "")
        elif following[0].question:
            self.next_step.set_texts(tr("Next step: a question"), tr(following[0].question))
        else:
            self.next_step.set_texts(tr("Next step"), _caption_of(following[0]))


def _caption_of(step: Step) -> str:
    """A step's caption or, if it has none, what it shows."""
    scene = step.scene
    return tr(step.caption) or tr("{view}: {model}").format(
        view=view_titles()[view_name(scene)], model=tr(scene.scenario.model.name)
    )
