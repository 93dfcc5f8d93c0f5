"""Building a lesson, beside the window: add the view as a step, edit, reorder, delete."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QFocusEvent, QHideEvent
from PySide6.QtWidgets import QDialog, QLineEdit, QListWidget, QPlainTextEdit, QVBoxLayout, QWidget

from malaria_desktop.gui.state.lesson_player import DocumentFile, LessonPlayer
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.rich_text import format_rich
from malaria_desktop.gui.theme.symbols import title_of
from malaria_desktop.gui.widgets.basics import Button, NumberField, RichCheckBox, plain_label, row
from malaria_desktop.gui.widgets.combo_box import RichComboBox
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.lesson import Glide, Lesson, Step
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.number_input import parse_number


def add_step(store: Store, player: LessonPlayer) -> None:
    """After the present one, in a new lesson if none is open."""
    step = Step(store.scene, time=store.playback.time)
    with store.report_errors(tr("The step was not added: {reason}")):
        if player.lesson:
            player.resume(
                player.lesson.with_steps_replaced(player.index + 1, player.index + 1, step),
                player.index + 1,
            )
        else:
            player.resume(Lesson((step,), tr("My lesson")), 0, DocumentFile())


class _Text(QPlainTextEdit):
    """Calls `done` when the focus leaves it, so that a spell of typing is one step to undo."""

    def __init__(self, name: str, done: Callable[[], None]) -> None:
        super().__init__(tabChangesFocus=True, placeholderText=name)
        self._done = done
        self.setAccessibleName(name)

    def sizeHint(self) -> QSize:
        return QSize(22 * self.fontInfo().pixelSize(), 5 * self.fontInfo().pixelSize())

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self._done()


class LessonEditor(QDialog):
    def __init__(
        self, parent: QWidget, store: Store, player: LessonPlayer, save: Callable[[], None]
    ) -> None:
        super().__init__(parent)
        self._store, self._player = store, player
        self._shown: tuple[Lesson | None, int] | None = None
        self.setWindowTitle(tr("Edit the lesson"))
        self.title, self.steps = QLineEdit(placeholderText=tr("The lesson's title")), QListWidget()
        self.title.setAccessibleName(tr("The lesson's title"))
        self.steps.setAccessibleName(tr("Steps"))
        self.steps.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.add = Button(
            tr("Add the view"),
            lambda: add_step(store, player),
            name=tr("Add what the window shows as a step"),
        )
        self.update_step = Button(
            tr("Update"),
            self._update,
            name=tr("Replace this step's view with what the window shows"),
        )
        self.earlier = Button(tr("Up"), partial(self._move, -1), name=tr("Move this step up"))
        self.later = Button(tr("Down"), partial(self._move, 1), name=tr("Move this step down"))
        self.delete = Button(tr("Delete"), self._delete, name=tr("Delete this step"))
        self.caption = _Text(tr("Caption"), self._edit)
        self.question = _Text(tr("A question to ask first, if any"), self._edit)
        self.glide = RichComboBox(tr("The value that glides"), self._choose_glide, letters=14)
        self.start, self.seconds = (
            NumberField(tr("The value that it glides from")),
            NumberField(tr("Seconds")),
        )
        self.play = RichCheckBox(tr("Play the run"))
        self.problem = plain_label(wrap=True, problem=True)
        layout = QVBoxLayout(self)
        layout.addWidget(self.title)
        layout.addWidget(self.steps, 1)
        layout.addLayout(row(self.add, self.update_step, self.earlier, self.later, self.delete))
        layout.addWidget(self.caption)
        layout.addWidget(self.question)
        words = [plain_label(text) for text in (tr("from"), tr("in"), tr("s"))]
        layout.addLayout(
            row(
                self.glide,
                words[0],
                self.start,
                words[1],
                self.seconds,
                words[2],
                stretch=self.glide,
            )
        )
        layout.addWidget(self.problem)
        self.save = Button(tr("Save…"), save)
        layout.addLayout(row(self.play, None, self.save, Button(tr("Close"), self.close)))
        self.steps.currentRowChanged.connect(lambda index: player.go(index, ask=False))
        for signal in (
            self.title.editingFinished,
            self.start.editingFinished,
            self.seconds.editingFinished,
            self.play.clicked,
        ):
            signal.connect(self._edit)
        for button in (
            self.add,
            self.update_step,
            self.earlier,
            self.later,
            self.delete,
            self.save,
        ):
            # Taking the focus is what commits the text that was being typed.
            button.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        player.changed.connect(self._refresh)
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self._edit()

    def _refresh(self) -> None:
        lesson, index, step = self._player.lesson, self._player.index, self._player.step
        if (lesson, index) == self._shown:
            return
        self._shown = lesson, index
        for widget in (
            self.title,
            self.update_step,
            self.delete,
            self.caption,
            self.question,
            self.glide,
            self.play,
            self.save,
        ):
            widget.setEnabled(step is not None)
        self.earlier.setEnabled(index > 0)
        self.later.setEnabled(lesson is not None and index + 1 < len(lesson.steps))
        self._list(lesson.steps if lesson else (), index)
        self.problem.hide()
        self.title.setText(lesson.title if lesson else "")
        for box, text in (
            (self.caption, step and step.caption),
            (self.question, step and step.question),
        ):
            if box.toPlainText() != (text or ""):
                box.setPlainText(text or "")
        glide, quantities = (
            step.glide if step else None,
            step.scene.scenario.model.quantities if step else {},
        )
        options = [
            (format_rich(tr("Glide {name}"), name=title_of(each)), name)
            for name, each in quantities.items()
        ]
        self.glide.set_items([(tr("No glide"), ""), *options], glide.parameter if glide else "")
        for number, value in (
            (self.start, glide.start if glide else None),
            (self.seconds, glide.seconds if glide else None),
        ):
            number.setEnabled(glide is not None)
            number.setText("" if value is None else format_number(value, 10))
        self.play.setChecked(bool(step and step.play))

    def _list(self, steps: Sequence[Step], index: int) -> None:
        """Items are changed in place, since one of them may be in the middle of being clicked."""
        with QSignalBlocker(self.steps):
            while self.steps.count() > len(steps):
                self.steps.takeItem(self.steps.count() - 1)
            self.steps.addItems([""] * (len(steps) - self.steps.count()))
            for number, step in enumerate(steps):
                text = step.question or step.caption or tr(step.scene.scenario.model.name)
                self.steps.item(number).setText(f"{number + 1}.  {' '.join(text.split())}")
            self.steps.setCurrentRow(index)

    def _choose_glide(self, name: str) -> None:
        if step := self._player.step:
            quantity, end = (
                step.scene.scenario.model.quantities.get(name),
                step.scene.scenario.values.get(name, 0.0),
            )
            self.start.setText(format_number(end / 2 or quantity.high / 2 if quantity else 0.0))
            self.seconds.setText(format_number(Glide.seconds))
            self._edit()

    def _edit(self) -> None:
        lesson, index, step = self._player.lesson, self._player.index, self._player.step
        if lesson is None or step is None or (lesson, index) != self._shown:
            return
        try:
            name = self.glide.currentData()
            glide = (
                Glide(name, parse_number(self.start.text()), parse_number(self.seconds.text()))
                if name
                else None
            )
            step = replace(
                step,
                caption=self.caption.toPlainText(),
                question=self.question.toPlainText(),
                glide=glide,
                play=self.play.isChecked(),
            )
        except InputError as error:
            self.problem.setText(tr("That will not work: {reason}").format(reason=error))
            self.problem.show()
            return
        self.problem.hide()
        if (
            edited := replace(
                lesson.with_steps_replaced(index, index + 1, step), title=self.title.text()
            )
        ) != lesson:
            self._player.resume(edited, index)

    def _update(self) -> None:
        lesson, index, step = self._player.lesson, self._player.index, self._player.step
        if lesson and step:
            fresh = replace(
                step, scene=self._store.scene, time=self._store.playback.time, glide=None
            )
            with suppress(InputError):  # The glide may not suit the new model.
                fresh = replace(fresh, glide=step.glide)
            self._player.resume(lesson.with_steps_replaced(index, index + 1, fresh), index)

    def _move(self, direction: int) -> None:
        lesson, index = self._player.lesson, self._player.index
        if lesson and 0 <= index + direction < len(lesson.steps):
            first = min(index, index + direction)
            swapped = lesson.with_steps_replaced(
                first, first + 2, *reversed(lesson.steps[first : first + 2])
            )
            self._player.resume(swapped, index + direction)

    def _delete(self) -> None:
        lesson, index = self._player.lesson, self._player.index
        if lesson and len(lesson.steps) > 1:
            self._player.lesson = lesson.with_steps_replaced(index, index + 1)
            self._player.go(max(index - 1, 0), ask=False)
        else:
            self._player.end()
