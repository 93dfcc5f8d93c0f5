"""The lesson editor, in which the user adds, edits, reorders and deletes steps."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QDockWidget, QStackedWidget, QTabBar, QVBoxLayout, QWidget

from malaria_desktop.gui.lessons.editor_pages import (
    CaptionPage,
    Fields,
    LessonPage,
    QuestionPage,
    TextBox,
)
from malaria_desktop.gui.lessons.step_list import StepList, ThumbnailSource
from malaria_desktop.gui.state.lesson_player import DocumentFile, LessonPlayer
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.widgets.basics import Button, plain_label, row
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.lesson import MAX_NOTES, Lesson, Step

_MARGIN_PIXELS = 6

_Edited = TypeVar("_Edited", Step, Lesson)


def add_step(store: Store, player: LessonPlayer) -> None:
    """Add the window's scene as a step after the present one, or start a lesson with it."""
    step = Step(store.scene, time=store.playback.time)
    with store.report_errors(tr("The step was not added: {reason}")):
        if player.lesson:
            index = player.index + 1
            player.set_position(player.lesson.with_steps_replaced(index, index, step), index)
        else:
            player.set_position(Lesson((step,), tr("My lesson")), 0, DocumentFile())


class LessonEditor(QDockWidget):
    """A dock beside the picture that lists a lesson's steps, and edits the present one.

    It keeps no lesson of its own: every edit goes to the player.
    """

    def __init__(
        self,
        store: Store,
        player: LessonPlayer,
        thumbnails: ThumbnailSource,
        save: Callable[[], None],
    ) -> None:
        super().__init__(tr("Lesson editor"))
        self._store = store
        self._player = player
        self._thumbnails = thumbnails
        self._shown_position: tuple[Lesson | None, int] | None = None
        self._is_committing = False
        self._error: InputError | None = None
        self.setObjectName("lesson editor")
        self.setFeatures(QDockWidget.DockWidgetFeature.DockWidgetClosable)
        self.setTitleBarWidget(QWidget())  # An empty widget removes the title bar.
        self.steps = StepList(thumbnails)
        self._create_step_buttons()
        self.caption_page = CaptionPage(self.commit)
        self.question_page = QuestionPage(self.commit, self._ask)
        self.notes = TextBox(tr("Notes, shown only on your own screen"), MAX_NOTES, self.commit)
        self.lesson_page = LessonPage(self.commit)
        self.tabs = QTabBar(drawBase=False, expanding=False, usesScrollButtons=False)
        self.tabs.setAccessibleName(tr("What to edit"))
        self._pages = QStackedWidget()
        self.error_label = plain_label(wrap=True, problem=True)
        self.save = Button(tr("Save…"), save)
        self._lay_out()
        self.tabs.currentChanged.connect(self._pages.setCurrentIndex)
        self.steps.currentRowChanged.connect(lambda index: player.go_to_step(index, ask=False))
        for button in (*self._step_buttons, self.question_page.ask, self.save):
            # A click must take the focus, since that commits the text that was being typed.
            button.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        for box in self.findChildren(TextBox):
            box.limit_reached.connect(self._report_limit)
        player.changed.connect(self._refresh)
        self._refresh()

    def start_caption(self) -> None:
        """Put the cursor in the caption."""
        self.tabs.setCurrentIndex(self._pages.indexOf(self.caption_page))
        self.caption_page.caption.setFocus()

    def commit(self) -> None:
        """Put every valid field into the lesson, and show the first error among the rest."""
        lesson, index = self._player.lesson, self._player.index
        step = self._player.step
        if lesson is None or step is None or (lesson, index) != self._shown_position:
            return
        errors: list[InputError] = []
        edited = self._read_heading(lesson, errors)
        edited = edited.with_steps_replaced(index, index + 1, self._read_step(step, errors))
        self._error = errors[0] if errors else None
        template = tr("One thing is not in the lesson yet: {reason}")
        self._show_problem(template.format(reason=self._error) if errors else "")
        if edited != lesson:
            self._is_committing = True
            self._player.edit(edited)
            self._is_committing = False

    def showEvent(self, event: QShowEvent) -> None:
        self._request_thumbnails()

    def hideEvent(self, event: QHideEvent) -> None:
        self.commit()
        self._thumbnails.stop()

    def _read_step(self, step: Step, errors: list[InputError]) -> Step:
        """`step` as the fields have it. Being shown in translation is no edit."""
        shown = edited = step.translated()
        page = self.caption_page
        for read in (page.read, page.read_glide, self.question_page.read, self._read_notes):
            edited = _with_fields(edited, read, errors)
        # A question is kept even while its answers are invalid.
        edited = _with_fields(edited, self.question_page.read_question, [])
        return step if edited == shown else edited

    def _read_heading(self, lesson: Lesson, errors: list[InputError]) -> Lesson:
        """Like `_read_step`, for the lesson's own fields."""
        shown = edited = lesson.with_translated_heading()
        for read in (self.lesson_page.read, self.lesson_page.read_minutes):
            edited = _with_fields(edited, read, errors)
        return lesson if edited == shown else edited

    def _create_step_buttons(self) -> None:
        add = partial(add_step, self._store, self._player)
        self.add = Button(tr("Add"), add, name=tr("Add what the window shows as a step"))
        update_tip = tr("Replace this step's view with what the window shows")
        self.update_step = Button(tr("Update"), self._update_step_scene, name=update_tip)
        self.move_up = Button("", partial(self._move_step, -1), "up", tr("Move this step up"))
        self.move_down = Button("", partial(self._move_step, 1), "down", tr("Move this step down"))
        self.delete = Button(tr("Delete"), self._delete_step, name=tr("Delete this step"))
        self._step_buttons = (self.add, self.update_step, self.move_up, self.move_down, self.delete)

    def _lay_out(self) -> None:
        for title, page in (
            (tr("Caption"), self.caption_page),
            (tr("Question"), self.question_page),
            (tr("Notes"), self.notes),
            (tr("Lesson"), self.lesson_page),
        ):
            self.tabs.addTab(title)
            self._pages.addWidget(page)
        body = QWidget()
        layout = QVBoxLayout(body)
        layout.setContentsMargins(*[_MARGIN_PIXELS] * 4)
        layout.setSpacing(_MARGIN_PIXELS // 2)
        layout.addWidget(self.steps, 1)
        layout.addLayout(row(*self._step_buttons))
        for widget in (self.tabs, self._pages, self.error_label):
            layout.addWidget(widget)
        layout.addLayout(row(None, self.save, Button(tr("Close"), self.close)))
        self.setWidget(body)

    def _refresh(self) -> None:
        lesson, index = self._player.lesson, self._player.index
        step = self._player.step
        if (lesson, index) == self._shown_position:
            return
        self._shown_position = lesson, index
        for widget in (self.update_step, self.delete, self._pages, self.save):
            widget.setEnabled(step is not None)
        self.move_up.setEnabled(index > 0)
        self.move_down.setEnabled(lesson is not None and index + 1 < len(lesson.steps))
        self.steps.show_steps(lesson.steps if lesson else (), index)
        self._request_thumbnails()
        # After a commit the fields stay as they were typed, since some may not be valid yet.
        if not self._is_committing:
            self._show_fields(lesson or Lesson((Step(self._store.scene),)), index if lesson else 0)

    def _show_fields(self, lesson: Lesson, index: int) -> None:
        if self._error:
            template = tr("An edit was left out of the lesson: {reason}")
            self._store.warning_posted.emit(template.format(reason=self._error))
        self._error = None
        self._show_problem("")
        step = lesson.steps[index].translated()
        self.caption_page.show_step(step)
        self.question_page.show_step(step)
        self.notes.show_text(step.notes)
        self.lesson_page.show_lesson(lesson.with_translated_heading())

    def _show_problem(self, text: str) -> None:
        self.error_label.setText(text)
        self.error_label.setVisible(bool(text))

    def _report_limit(self, limit: int) -> None:
        template = tr("This box is full. It holds {limit} characters, so the rest was not added.")
        self._show_problem(template.format(limit=limit))

    def _read_notes(self) -> Fields:
        return {"notes": self.notes.text()}

    def _request_thumbnails(self) -> None:
        if self.isVisible() and self._player.lesson:
            self._thumbnails.request(self._player.lesson.steps)

    def _ask(self) -> None:
        self._player.go_to_step(self._player.index)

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


def _with_fields(target: _Edited, read: Callable[[], Fields], errors: list[InputError]) -> _Edited:
    """`target` with the fields that `read` gives. An error in them goes to `errors`."""
    try:
        return replace(target, **read())
    except InputError as error:
        errors.append(error)
        return target
