"""The pages of the lesson editor, which show the fields of a step or a lesson and read them."""

import re
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QSize, Signal
from PySide6.QtGui import QFocusEvent, QTextCursor
from PySide6.QtWidgets import (
    QButtonGroup,
    QLayout,
    QLineEdit,
    QPlainTextEdit,
    QVBoxLayout,
    QWidget,
)

from malaria_desktop.gui.theme.rich_text import format_rich, tooltip
from malaria_desktop.gui.theme.symbols import R0, title_of
from malaria_desktop.gui.widgets.basics import Button, NumberField, RichCheckBox, plain_label, row
from malaria_desktop.gui.widgets.combo_box import Item, RichComboBox
from malaria_desktop.gui.widgets.sentences import sentence_widgets
from malaria_desktop.gui.widgets.text_dragging import prevent_text_dragging
from malaria_desktop.model.language import tr
from malaria_desktop.model.lesson import (
    MAX_CAPTION,
    MAX_CHOICE_LENGTH,
    MAX_CHOICES,
    Glide,
    Lesson,
    Step,
    choice_letter,
)
from malaria_desktop.model.number_format import format_number, round_as_formatted
from malaria_desktop.model.number_input import parse_field

# The height of a text box in text sizes: the least, and the one that it asks for.
_MIN_TEXT_BOX_HEIGHT = 3
_TEXT_BOX_HEIGHT = 4.5
# Every edit reads the numbers back from their fields, so those show more digits than usual.
_DIGITS = 10
# What a QTextDocument holds for Enter and for Shift+Enter.
_LINE_BREAK = re.compile("[\N{PARAGRAPH SEPARATOR}\N{LINE SEPARATOR}]")

Fields = dict[str, Any]
"""Some fields of a Step or a Lesson, by name."""
_Commit = Callable[[], None]


class TextBox(QPlainTextEdit):
    """A box for a few lines of text, of at most `limit` characters.

    It calls `commit` only when it loses the focus, so that a spell of typing is one step to undo.
    """

    limit_reached = Signal(int)

    def __init__(self, name: str, limit: int, commit: _Commit) -> None:
        super().__init__(tabChangesFocus=True, placeholderText=name)
        prevent_text_dragging(self)
        self._limit = limit
        self._commit = commit
        self.setAccessibleName(name)
        # A file that is dropped here is for the window to open.
        self.setAcceptDrops(False)
        self.textChanged.connect(self._remove_excess)

    def text(self) -> str:
        """The text with its no-break spaces, which toPlainText turns into ordinary ones."""
        return _LINE_BREAK.sub("\n", self.document().toRawText())

    def show_text(self, text: str) -> None:
        """Set the text only if it differs, since setting it moves the cursor."""
        if self.text() != text:
            self.setPlainText(text)

    def sizeHint(self) -> QSize:
        return QSize(0, round(_TEXT_BOX_HEIGHT * self.fontInfo().pixelSize()))

    def minimumSizeHint(self) -> QSize:
        return QSize(0, _MIN_TEXT_BOX_HEIGHT * self.fontInfo().pixelSize())

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self._commit()

    def _remove_excess(self) -> None:
        """Cut short what has just been typed or pasted, as a QLineEdit does at its maxLength."""
        excess = len(self.toPlainText()) - self._limit
        if excess > 0:
            cursor = self.textCursor()
            back = QTextCursor.MoveOperation.PreviousCharacter
            cursor.movePosition(back, QTextCursor.MoveMode.KeepAnchor, excess)
            cursor.joinPreviousEditBlock()
            cursor.removeSelectedText()
            cursor.endEditBlock()
            self.limit_reached.emit(self._limit)


def _line_edit(name: str, commit: _Commit) -> QLineEdit:
    field = QLineEdit(placeholderText=name)
    field.setAccessibleName(name)
    field.editingFinished.connect(commit)
    return field


def _show_line(field: QLineEdit, text: str) -> None:
    if field.text() != text:
        field.setText(text)
        field.setCursorPosition(0)


def _stack(page: QWidget, *parts: QWidget | QLayout) -> None:
    layout = QVBoxLayout(page)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(3)
    for part in parts:
        if isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)


class CaptionPage(QWidget):
    """A step's caption, its glide, and whether it plays and has a headline."""

    def __init__(self, commit: _Commit) -> None:
        super().__init__()
        self._commit = commit
        self._step: Step | None = None
        self.caption = TextBox(tr("Caption"), MAX_CAPTION, commit)
        self.glide = RichComboBox(tr("The value that glides"), self._choose_glide, letters=14)
        self.start = NumberField(tr("The value that it glides from"))
        self.seconds = NumberField(tr("Seconds"))
        self.play = RichCheckBox(tr("Play the run"))
        self.headline = RichCheckBox(format_rich(tr("Show {R0} and the headline"), R0=R0))
        for field in (self.start, self.seconds):
            field.editingFinished.connect(commit)
        for box in (self.play, self.headline):
            box.clicked.connect(commit)
        sentence = tr("from {start} in {seconds} s")
        numbers = row(*sentence_widgets(sentence, start=self.start, seconds=self.seconds), None)
        _stack(self, self.caption, self.glide, numbers, self.play, self.headline)

    def show_step(self, step: Step) -> None:
        self._step, glide = step, step.glide
        self.caption.show_text(step.caption)
        items: list[Item] = [(tr("No glide"), "")]
        for name, quantity in step.scene.scenario.model.quantities.items():
            items.append((format_rich(tr("Glide {name}"), name=title_of(quantity)), name))
        self.glide.set_items(items, glide.parameter if glide else "")
        self._show_glide(glide)
        self.play.setChecked(step.play)
        self.headline.setChecked(step.headline)

    def read(self) -> Fields:
        """The fields of Step that it edits, except the glide."""
        return {
            "caption": self.caption.text(),
            "play": self.play.isChecked(),
            "headline": self.headline.isChecked(),
        }

    def read_glide(self) -> Fields:
        """The step's glide. Raises InputError if a number is mistyped."""
        glide = None
        if name := self.glide.currentData():
            glide = Glide(name, parse_field(self.start.text()), parse_field(self.seconds.text()))
        return {"glide": glide}

    def _show_glide(self, glide: Glide | None) -> None:
        self.start.setEnabled(glide is not None)
        self.start.setText(format_number(glide.start, _DIGITS) if glide else "")
        self.seconds.setEnabled(glide is not None)
        self.seconds.setText(format_number(glide.seconds, _DIGITS) if glide else "")

    def _choose_glide(self, name: str) -> None:
        """Start the glide at half of the step's value or, if that is 0, of the slider's top."""
        if not self._step:
            return
        scenario = self._step.scene.scenario
        glide = None
        if quantity := scenario.model.quantities.get(name):
            start = scenario.values.get(name, 0.0) / 2 or quantity.high / 2
            # Rounded, since the field would show every digit of it.
            glide = Glide(name, round_as_formatted(start))
        self._show_glide(glide)
        self._commit()


class QuestionPage(QWidget):
    """A step's question, and the answers that it offers. `ask` shows it as the class sees it."""

    def __init__(self, commit: _Commit, ask: Callable[[], None]) -> None:
        super().__init__()
        self.question = TextBox(tr("A question to ask first, if any"), MAX_CAPTION, commit)
        self.choices: list[QLineEdit] = []
        self.ticks = QButtonGroup(self)
        """A check box for each answer, by its index. The one that is checked is right."""
        rows = []
        for index in range(MAX_CHOICES):
            letter = choice_letter(index)
            field = _line_edit(tr("Answer {letter}, if any").format(letter=letter), commit)
            field.setMaxLength(MAX_CHOICE_LENGTH)
            tick = RichCheckBox("")
            tick.setAccessibleName(tr("Answer {letter} is the right one").format(letter=letter))
            tick.setToolTip(tooltip(tick.accessibleName()))
            self.choices.append(field)
            self.ticks.addButton(tick, index)
            rows.append(row(tick, field, stretch=field))
        self.ticks.idClicked.connect(lambda _: commit())
        self.ask = Button(tr("Try it"), ask, name=tr("Ask the question, as the class will see it"))
        hint = plain_label(tr("Tick the right answer."), muted=True)
        self.previous = RichCheckBox(tr("Show the previous step's curves"))
        self.previous.clicked.connect(lambda _: commit())
        _stack(self, self.question, *rows, row(hint, None, self.ask), self.previous)

    def show_step(self, step: Step) -> None:
        self.question.show_text(step.question)
        for index, field in enumerate(self.choices):
            _show_line(field, step.choices[index] if index < len(step.choices) else "")
        self.ticks.button(step.right_choice).setChecked(True)
        self.previous.setChecked(step.previous)

    def read(self) -> Fields:
        """The fields of Step that it edits."""
        choices, right = self._read_choices()
        return {**self.read_question(), "choices": choices, "right_choice": right}

    def read_question(self) -> Fields:
        return {"question": self.question.text(), "previous": self.previous.isChecked()}

    def _read_choices(self) -> tuple[tuple[str, ...], int]:
        """The answers, and the index of the right one, which is -1 if its row is empty.

        A lone answer is no choice yet, and is left out.
        """
        texts = {index: field.text().strip() for index, field in enumerate(self.choices)}
        rows = [index for index, text in texts.items() if text]
        if len(rows) < 2:
            return (), 0
        ticked = self.ticks.checkedId()
        return tuple(texts[index] for index in rows), rows.index(ticked) if ticked in rows else -1


class LessonPage(QWidget):
    """A lesson's title, aim, length and prerequisites."""

    def __init__(self, commit: _Commit) -> None:
        super().__init__()
        self.title = _line_edit(tr("The lesson's title"), commit)
        self.aim = TextBox(tr("Its aim"), MAX_CAPTION, commit)
        self.prerequisites = _line_edit(tr("What the class needs to know"), commit)
        self.prerequisites.setMaxLength(MAX_CAPTION)
        self.minutes = NumberField(tr("Length in minutes"))
        self.minutes.editingFinished.connect(commit)
        length = row(plain_label(tr("Length in minutes")), self.minutes, None)
        _stack(self, self.title, self.aim, self.prerequisites, length)

    def show_lesson(self, lesson: Lesson) -> None:
        _show_line(self.title, lesson.title)
        self.aim.show_text(lesson.aim)
        _show_line(self.prerequisites, lesson.prerequisites)
        _show_line(self.minutes, format_number(lesson.minutes, _DIGITS) if lesson.minutes else "")

    def read(self) -> Fields:
        """The fields of Lesson that it edits, except the length."""
        return {
            "title": self.title.text(),
            "aim": self.aim.text(),
            "prerequisites": self.prerequisites.text(),
        }

    def read_minutes(self) -> Fields:
        """The lesson's length. Raises InputError if it is mistyped."""
        return {"minutes": parse_field(self.minutes.text().strip() or "0")}
