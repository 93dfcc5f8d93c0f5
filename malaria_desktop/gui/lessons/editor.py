"""The lesson editor, in which the user adds, edits, reorders and deletes steps."""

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
from malaria_desktop.gui.widgets.combo_box import Item, RichComboBox
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.lesson import Glide, Lesson, Step
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.number_input import parse_number

# The preferred size of a text box, in text heights.
_TEXT_BOX_WIDTH = 22
_TEXT_BOX_HEIGHT = 5
# Every edit reads the glide back from its fields, so they show more digits than usual.
_GLIDE_DIGITS = 10


def add_step(store: Store, player: LessonPlayer) -> None:
    """Add the window's scene as a step after the present one, or start a lesson with it."""
    step = Step(store.scene, time=store.playback.time)
    with store.report_errors(tr("The step was not added: {reason}")):
        if player.lesson:
            index = player.index + 1
            player.set_position(player.lesson.with_steps_replaced(index, index, step), index)
        else:
            player.set_position(Lesson((step,), tr("My lesson")), 0, DocumentFile())


class _TextBox(QPlainTextEdit):
    """A box for a few lines of text.

    It calls `commit` only when it loses the focus, so that a spell of typing is one step to undo.
    """

    def __init__(self, name: str, commit: Callable[[], None]) -> None:
        super().__init__(tabChangesFocus=True, placeholderText=name)
        self._commit = commit
        self.setAccessibleName(name)

    def show_text(self, text: str) -> None:
        """Set the text only if it differs, since setting it moves the cursor."""
        if self.toPlainText() != text:
            self.setPlainText(text)

    def sizeHint(self) -> QSize:
        size = self.fontInfo().pixelSize()
        return QSize(_TEXT_BOX_WIDTH * size, _TEXT_BOX_HEIGHT * size)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self._commit()


class LessonEditor(QDialog):
    """A modeless dialog that lists a lesson's steps, and edits the present one.

    It keeps no lesson of its own: every edit goes to the player.
    """

    def __init__(
        self, parent: QWidget, store: Store, player: LessonPlayer, save: Callable[[], None]
    ) -> None:
        super().__init__(parent)
        self._store = store
        self._player = player
        self._shown_position: tuple[Lesson | None, int] | None = None
        self.setWindowTitle(tr("Edit the lesson"))
        self.title = QLineEdit(placeholderText=tr("The lesson's title"))
        self.title.setAccessibleName(tr("The lesson's title"))
        self.steps = QListWidget()
        self.steps.setAccessibleName(tr("Steps"))
        self.steps.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._create_step_buttons()
        self.caption = _TextBox(tr("Caption"), self._commit)
        self.question = _TextBox(tr("A question to ask first, if any"), self._commit)
        self.glide = RichComboBox(tr("The value that glides"), self._choose_glide, letters=14)
        self.start = NumberField(tr("The value that it glides from"))
        self.seconds = NumberField(tr("Seconds"))
        self.play = RichCheckBox(tr("Play the run"))
        self.error_label = plain_label(wrap=True, problem=True)
        self.save = Button(tr("Save…"), save)
        self._lay_out()
        self.steps.currentRowChanged.connect(lambda index: player.go_to_step(index, ask=False))
        for field in (self.title, self.start, self.seconds):
            field.editingFinished.connect(self._commit)
        self.play.clicked.connect(self._commit)
        for button in (*self._step_buttons, self.save):
            # A click must take the focus, since that commits the text that was being typed.
            button.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        player.changed.connect(self._refresh)
        self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self._commit()

    def _create_step_buttons(self) -> None:
        add = partial(add_step, self._store, self._player)
        self.add = Button(tr("Add the view"), add, name=tr("Add what the window shows as a step"))
        update_tip = tr("Replace this step's view with what the window shows")
        self.update_step = Button(tr("Update"), self._update_step_scene, name=update_tip)
        self.move_up = Button(tr("Up"), partial(self._move_step, -1), name=tr("Move this step up"))
        self.move_down = Button(
            tr("Down"), partial(self._move_step, 1), name=tr("Move this step down")
        )
        self.delete = Button(tr("Delete"), self._delete_step, name=tr("Delete this step"))
        self._step_buttons = (self.add, self.update_step, self.move_up, self.move_down, self.delete)

    def _lay_out(self) -> None:
        glide_widgets = (
            self.glide,
            plain_label(tr("from")),
            self.start,
            plain_label(tr("in")),
            self.seconds,
            plain_label(tr("s")),
        )
        layout = QVBoxLayout(self)
        layout.addWidget(self.title)
        layout.addWidget(self.steps, 1)
        layout.addLayout(row(*self._step_buttons))
        layout.addWidget(self.caption)
        layout.addWidget(self.question)
        layout.addLayout(row(*glide_widgets, stretch=self.glide))
        layout.addWidget(self.error_label)
        layout.addLayout(row(self.play, None, self.save, Button(tr("Close"), self.close)))

    def _refresh(self) -> None:
        lesson, index = self._player.lesson, self._player.index
        step = self._player.step
        if (lesson, index) == self._shown_position:
            return
        self._shown_position = lesson, index
        step_fields = (self.caption, self.question, self.glide, self.play)
        for widget in (self.title, self.update_step, self.delete, *step_fields, self.save):
            widget.setEnabled(step is not None)
        self.move_up.setEnabled(index > 0)
        self.move_down.setEnabled(lesson is not None and index + 1 < len(lesson.steps))
        self._list_steps(lesson.steps if lesson else (), index)
        self.error_label.hide()
        self.title.setText(lesson.title if lesson else "")
        self.caption.show_text(step.caption if step else "")
        self.question.show_text(step.question if step else "")
        self._show_glide(step)
        self.play.setChecked(bool(step and step.play))

    def _list_steps(self, steps: Sequence[Step], current: int) -> None:
        # Items are changed in place, since one of them may be in the middle of being clicked.
        with QSignalBlocker(self.steps):
            while self.steps.count() > len(steps):
                self.steps.takeItem(self.steps.count() - 1)
            self.steps.addItems([""] * (len(steps) - self.steps.count()))
            for index, step in enumerate(steps):
                text = step.question or step.caption or tr(step.scene.scenario.model.name)
                one_line = " ".join(text.split())
                self.steps.item(index).setText(f"{index + 1}.  {one_line}")
            self.steps.setCurrentRow(current)

    def _show_glide(self, step: Step | None) -> None:
        glide = step.glide if step else None
        quantities = step.scene.scenario.model.quantities if step else {}
        items: list[Item] = [(tr("No glide"), "")]
        for name, quantity in quantities.items():
            items.append((format_rich(tr("Glide {name}"), name=title_of(quantity)), name))
        self.glide.set_items(items, glide.parameter if glide else "")
        self.start.setEnabled(glide is not None)
        self.start.setText(format_number(glide.start, _GLIDE_DIGITS) if glide else "")
        self.seconds.setEnabled(glide is not None)
        self.seconds.setText(format_number(glide.seconds, _GLIDE_DIGITS) if glide else "")

    def _choose_glide(self, name: str) -> None:
        """Start the glide at half of the step's value or, if that is 0, of the slider's top."""
        step = self._player.step
        if not step:
            return
        scenario = step.scene.scenario
        start = 0.0
        if quantity := scenario.model.quantities.get(name):
            start = scenario.values.get(name, 0.0) / 2 or quantity.high / 2
        self.start.setText(format_number(start))
        self.seconds.setText(format_number(Glide.seconds))
        self._commit()

    def _commit(self) -> None:
        """Put what the fields hold into the lesson, or else show why it is invalid."""
        lesson, index = self._player.lesson, self._player.index
        step = self._player.step
        if lesson is None or step is None or (lesson, index) != self._shown_position:
            return
        try:
            step = replace(
                step,
                caption=self.caption.toPlainText(),
                question=self.question.toPlainText(),
                glide=self._read_glide(),
                play=self.play.isChecked(),
            )
        except InputError as error:
            self.error_label.setText(tr("That will not work: {reason}").format(reason=error))
            self.error_label.show()
            return
        self.error_label.hide()
        edited = lesson.with_steps_replaced(index, index + 1, step)
        edited = replace(edited, title=self.title.text())
        if edited != lesson:
            self._player.set_position(edited, index)

    def _read_glide(self) -> Glide | None:
        name = self.glide.currentData()
        if not name:
            return None
        return Glide(name, parse_number(self.start.text()), parse_number(self.seconds.text()))

    def _update_step_scene(self) -> None:
        """Replace the step's scene and time with the window's."""
        lesson, index = self._player.lesson, self._player.index
        step = self._player.step
        if lesson and step:
            time = self._store.playback.time
            updated = replace(step, scene=self._store.scene, time=time, glide=None)
            with suppress(InputError):  # The glide may not suit the new model.
                updated = replace(updated, glide=step.glide)
            self._player.set_position(lesson.with_steps_replaced(index, index + 1, updated), index)

    def _move_step(self, direction: int) -> None:
        """Swap the step with the one before it (-1) or after it (1)."""
        lesson, index = self._player.lesson, self._player.index
        target = index + direction
        if lesson and 0 <= target < len(lesson.steps):
            first = min(index, target)
            swapped = reversed(lesson.steps[first : first + 2])
            self._player.set_position(
                lesson.with_steps_replaced(first, first + 2, *swapped), target
            )

    def _delete_step(self) -> None:
        """Delete the step. Deleting the only step closes the lesson."""
        lesson, index = self._player.lesson, self._player.index
        if lesson and len(lesson.steps) > 1:
            self._player.lesson = lesson.with_steps_replaced(index, index + 1)
            self._player.go_to_step(max(index - 1, 0), ask=False)
        else:
            self._player.end()
