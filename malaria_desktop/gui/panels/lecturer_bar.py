"""What only the lecturer sees of a talk on two screens: the answer, notes and the next step."""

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
from malaria_desktop.model.language import tr, tr_lesson, tr_model
from malaria_desktop.model.lesson import Step, choice_letter

_CLOCK_MILLISECONDS = 1000
_COLUMN_HEIGHT = 5.0  # In text heights, with its heading.
# Notes add a text height for every so many characters, up to the second number.
_NOTES_PER_TEXT_HEIGHT = 90
_MAX_NOTES_HEIGHT = 7.0
_MARGIN_PIXELS = 8


class _TextColumn(QWidget):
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
    """A bar with a lesson's hidden answer, notes and next step, the time, and the talk's buttons.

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
        self.answer = _TextColumn(store)
        self.notes = _TextColumn(store)
        self.next_step = _TextColumn(store)
        self._texts = QWidget()
        self._texts.setLayout(row(self.answer, self.notes, self.next_step))
        self.steps = StepButtons(store, player)
        self.clock = plain_label(heading=True)
        self.elapsed = plain_label(muted=True)
        self.blank = Button("", commands["blank"].trigger, name=tr("Blank the projector (B)"))
        self.swap = Button(tr("Swap screens"), commands["swap-screens"].trigger)
        self.end = Button(
            tr("End", "button that ends the talk"),
            commands["present"].trigger,
            name=tr("End the talk (Esc)"),
        )
        layout = QVBoxLayout(self)
        layout.setContentsMargins(
            _MARGIN_PIXELS, _MARGIN_PIXELS // 2, _MARGIN_PIXELS, _MARGIN_PIXELS // 2
        )
        layout.setSpacing(0)
        layout.addWidget(self._texts)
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
        self.blank.setText(
            tr("Blanked: show again") if blank else tr("Blank", "button that blanks the projector")
        )
        set_style_property(self.blank, "primary", blank)

    def _show_time(self) -> None:
        now = QLocale.system().toString(QTime.currentTime(), QLocale.FormatType.ShortFormat)
        self.clock.setText(now)
        minutes = int(time.monotonic() - self._began) // 60
        self.elapsed.setText(tr("{minutes} min so far").format(minutes=minutes))

    def _refresh(self) -> None:
        lesson, step = self._player.lesson, self._player.step
        self._texts.setVisible(lesson is not None)
        # The longest notes set the height, so that the picture keeps its size from step to step.
        longest = max((len(each.notes) for each in lesson.steps), default=0) if lesson else 0
        height = _COLUMN_HEIGHT + min(longest / _NOTES_PER_TEXT_HEIGHT, _MAX_NOTES_HEIGHT)
        self._texts.setFixedHeight(round(height * self._store.appearance.size))
        self.steps.setVisible(lesson is not None)
        if lesson is None or step is None:
            return
        self.answer.setVisible(self._store.answer_hidden)
        self.answer.set_texts(tr("Answer, which the next click shows"), _answer_of(step))
        self.notes.setVisible(bool(step.notes))
        self.notes.set_texts(tr("Your notes"), tr_lesson(step.notes))
        following = lesson.steps[self._player.index + 1 :]
        if not following:
            self.next_step.set_texts(tr("This is the last step"), "")
        elif following[0].question:
            self.next_step.set_texts(tr("Next step: a question"), tr_lesson(following[0].question))
        else:
            self.next_step.set_texts(tr("Next step"), _caption_of(following[0]))


def _answer_of(step: Step) -> str:
    """A step's caption, after the right one of any answers that it offers."""
    if not step.choices:
        return _caption_of(step)
    letter, choice = choice_letter(step.right_choice), step.translated_choices[step.right_choice]
    return tr("{letter}: {choice}").format(letter=letter, choice=choice) + "\n" + _caption_of(step)


def _caption_of(step: Step) -> str:
    """A step's caption or, if it has none, what it shows."""
    scene = step.scene
    return tr_lesson(step.caption) or tr("{view}: {model}").format(
        view=view_titles()[view_name(scene)], model=tr_model(scene.scenario.model.name)
    )
