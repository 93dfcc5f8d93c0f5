"""The dock that holds the model editor: a form of equations, and the full file behind it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

from PySide6.QtCore import QSignalBlocker, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QHideEvent, QShowEvent
from PySide6.QtWidgets import QDockWidget, QLineEdit, QStackedWidget, QTabBar, QVBoxLayout, QWidget

from malaria_desktop.gui.dialogs.model_editor.form_page import FormPage
from malaria_desktop.gui.dialogs.model_editor.messages import Messages
from malaria_desktop.gui.dialogs.model_editor.session import Session
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.widgets.basics import Button, plain_label, row, set_style_property
from malaria_desktop.gui.widgets.code_edit import MUTED, CodeEdit
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr

_TOML_HUES = {
    r"\b(?:\d+\.?\d*(?:[eE][-+]?\d+)?|true|false)\b": "purple",  # Numbers and Booleans.
    r'"[^"]*"': "green",  # Strings.
    r"^\s*\[.*\]\s*$": "blue",  # Table headers.
    r'^(?:[^"#]|"[^"]*")*\K#.*': MUTED,  # Comments.
}
_FORM_TAB, _FILE_TAB = range(2)

_SHARE_OF_HEIGHT = 0.38  # Of the window.
_MAX_NAME_CHARACTERS = 200
# In pixels. The margins are left, top, right and bottom.
_MARGINS = (4, 2, 6, 0)
_SPACING = 4
_APPLY_DELAY_MILLISECONDS = 350  # The text is read once typing has paused for this long.


class ModelFiles(Protocol):
    """Where the editor's work is saved, and where it is kept if it is left unsaved."""

    unfinished_lines: str

    def save(self, name: str, text: str, then: Callable[[], object]) -> None: ...
    def back_up(self, name: str, text: str) -> None: ...


class ModelEditor(QDockWidget):
    """A dock in which the user writes a model or edits a copy of one, while the window follows."""

    waiting_changed = Signal(bool)
    """Whether it is open on a new model that has not worked yet, so that the scene is another's."""

    def __init__(self, store: Store, files: ModelFiles) -> None:
        super().__init__(tr("Model editor"))
        self._store = store
        self._files = files
        self._session = Session(store)
        self._file_text = ""
        """The text of the full file that agrees with the form."""
        self._file_error: InputError | None = None
        self._timer = QTimer(self, singleShot=True, interval=_APPLY_DELAY_MILLISECONDS)
        # Writing a long file takes too long to repeat at each step of a slider.
        self._values_timer = QTimer(self, singleShot=True, interval=_APPLY_DELAY_MILLISECONDS)
        self.setObjectName("editor")
        self.setFeatures(QDockWidget.DockWidgetFeature.DockWidgetClosable)
        self.setTitleBarWidget(QWidget())  # An empty widget removes the title bar.
        self.tabs = QTabBar(drawBase=False, expanding=False, usesScrollButtons=False)
        self.name = QLineEdit(maxLength=_MAX_NAME_CHARACTERS)
        self.save = Button(tr("Save the model…"), self._ask_save)
        self.form = FormPage(store, self._session)
        self.text = CodeEdit(tr("The model's text"), _TOML_HUES, store.appearance)
        self.messages = Messages(store, lambda: files.unfinished_lines)
        self._name_label = plain_label(tr("Name"), muted=True)
        self._pages = QStackedWidget()
        self._lay_out()
        self._connect_signals()

    @property
    def busy(self) -> bool:
        """Whether the window or the preview has yet to follow what was typed."""
        return self._timer.isActive() or self._values_timer.isActive() or self.form.preview.busy

    def start_new(self) -> None:
        """Show an empty form."""
        self._flush()
        self._session.start_new()
        self.tabs.setCurrentIndex(_FORM_TAB)
        if self._files.unfinished_lines:
            # Clearing them is then the one step that the field can undo.
            with QSignalBlocker(self.form.lines):
                self.form.lines.setPlainText(self._files.unfinished_lines)
                self.form.lines.change_text("")
        self._open()

    def start_copy(self) -> None:
        """Show the scene's model."""
        self._session.start_copy()
        self._open()

    def take_over(self, other: "ModelEditor") -> None:
        """Continue where another window's editor is, with any text that does not work yet."""
        self._session.take_over(other._session)
        self.tabs.setCurrentIndex(other.tabs.currentIndex())
        if other._file_error:
            self.text.setPlainText(other.text.toPlainText())
        if not other.isHidden():
            self._open()

    def finish(self) -> None:
        """Take in what was last typed and back up what is unsaved, before the window closes."""
        self._flush()
        self._keep_unsaved_work()
        # Typing that had to wait for a drag must not change the scene once that has been saved.
        self._timer.stop()

    def _keep_unsaved_work(self) -> None:
        """Back up whatever is in no file yet, including text that does not work."""
        session = self._session
        form = session.work.form
        is_typing = self._timer.isActive() and not self._shows_file
        if (session.error or is_typing) and form.lines.strip():
            self._files.unfinished_lines = form.lines
        if session.draft and session.unsaved:
            self._files.back_up(form.name, session.file_text())
            session.mark_saved(session.draft.model.text)
        if self._shows_file and self.text.toPlainText() != self._file_text:
            self._files.back_up(
                tr("{name} unfinished").format(name=form.name), self.text.toPlainText()
            )

    def sizeHint(self) -> QSize:
        return QSize(super().sizeHint().width(), round(_SHARE_OF_HEIGHT * self.window().height()))

    def showEvent(self, event: QShowEvent) -> None:
        self._session.set_active(True)
        self.waiting_changed.emit(self._session.draft is None)

    def hideEvent(self, event: QHideEvent) -> None:
        self._flush()
        self._session.set_active(False)
        self.waiting_changed.emit(False)

    def closeEvent(self, event: QCloseEvent) -> None:
        super().closeEvent(event)
        if self._session.unsaved:
            self._store.status_posted.emit(
                tr("The model is not saved yet. To go back to it, use the Edit menu.")
            )

    @property
    def _shows_file(self) -> bool:
        return self._pages.currentIndex() == _FILE_TAB

    @property
    def _field(self) -> CodeEdit:
        return self.text if self._shows_file else self.form.lines

    def _lay_out(self) -> None:
        self.tabs.setAccessibleName(tr("How the model is edited"))
        self.tabs.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.name.setAccessibleName(tr("The model's name"))
        for title, page in ((tr("Typed equations"), self.form), (tr("Full file"), self.text)):
            self.tabs.addTab(title)
            self._pages.addWidget(page)
        close = Button(tr("Close"), self.close)
        head = row(self.tabs, None, self._name_label, self.name, self.save, close)
        head.setStretchFactor(self.name, 3)
        body = QWidget()
        column = QVBoxLayout(body)
        column.setContentsMargins(*_MARGINS)
        column.setSpacing(_SPACING)
        column.addLayout(head)
        column.addWidget(self._pages, 1)
        column.addWidget(self.messages)
        self.setWidget(body)

    def _connect_signals(self) -> None:
        self._timer.timeout.connect(self._apply)
        self._values_timer.timeout.connect(self._show_values_in_file)
        self.form.typed.connect(self._timer.start)
        self.form.ticked.connect(self._apply)
        self.text.textChanged.connect(self._on_file_changed)
        self.name.textEdited.connect(self._rename)
        self.tabs.currentChanged.connect(self._turn_page)
        self.messages.line_chosen.connect(lambda line: self._field.go_to_line(line))
        self._session.leaving.connect(self._keep_unsaved_work)
        self._session.work_replaced.connect(self._show_work)
        self._session.values_changed.connect(self._show_values)
        self._store.appearance_changed.connect(self._restyle)

    def _open(self) -> None:
        self.show()
        self._field.setFocus()

    def _restyle(self) -> None:
        for field in (self.form.lines, self.text):
            field.set_appearance(self._store.appearance)
        self._refresh()

    def _rename(self, name: str) -> None:
        self._session.set_form(replace(self._session.work.form, name=name))
        self._timer.start()

    def _on_file_changed(self) -> None:
        if self._file_error or self.text.toPlainText() != self._file_text:
            self._timer.start()

    def _flush(self) -> None:
        if self._timer.isActive():
            self._apply()

    def _apply(self) -> None:
        """Make the window follow the page that is shown."""
        self._timer.stop()
        if self._store.dragging:
            # A new model would replace the slider that is being held.
            self._timer.start()
            return
        if self._shows_file:
            self._apply_file()
        else:
            self._session.apply()
            if self._session.work.original is None and not self._session.error:
                self._files.unfinished_lines = ""
        self._refresh()

    def _apply_file(self) -> None:
        session = self._session
        text = self.text.toPlainText()
        self._file_error = None
        if text == self._file_text:
            return
        unfinished = session.work.form.lines if session.error else ""
        try:
            session.apply_file(text)
        except InputError as error:
            self._file_error = error
            return
        self._file_text = text
        if unfinished.strip():
            self._files.unfinished_lines = unfinished
        self.form.lines.setPlainText(session.work.form.lines)
        self.name.setText(session.work.form.name)

    def _turn_page(self, index: int) -> None:
        self._flush()
        if self._file_error:
            # The file's text is about to be replaced by the form's.
            self._keep_unsaved_work()
        self._pages.setCurrentIndex(index)
        self.name.setEnabled(not self._shows_file)
        self._show_file(is_other=True)
        self._field.setFocus()
        self._refresh()

    def _show_work(self, is_other: bool) -> None:
        self._timer.stop()
        form = self._session.work.form
        self.name.setText(form.name)
        self.name.setCursorPosition(0)
        if is_other:
            self.form.lines.setPlainText(form.lines)
        else:
            self.form.lines.change_text(form.lines)
        self._show_file(is_other)
        self._refresh()

    def _show_values(self) -> None:
        self.form.lines.change_text(self._session.work.form.lines)
        self._values_timer.start()

    def _show_values_in_file(self) -> None:
        if self.text.toPlainText() == self._file_text:
            self._show_file(is_other=False)
        self._refresh()

    def _show_file(self, is_other: bool) -> None:
        self._file_error = None
        if self._shows_file:
            self._file_text = self._session.file_text()
            if is_other:
                self.text.setPlainText(self._file_text)
            else:
                self.text.change_text(self._file_text)
            # The field changes a few characters, such as a no-break space.
            self._file_text = self.text.toPlainText()

    def _refresh(self) -> None:
        session = self._session
        self.form.refresh()
        self.text.mark_line(self._file_error.line if self._file_error else None)
        self.save.setEnabled(session.draft is not None or self._file_error is not None)
        set_style_property(self.save, "primary", session.unsaved)
        self.messages.describe(session, self._shows_file, self._file_error)
        self.waiting_changed.emit(self.isVisible() and session.draft is None)

    def _ask_save(self) -> None:
        session = self._session
        self._flush()
        if session.error and not self._shows_file:
            self._field.go_to_line(session.error.line or 0)
            self._store.warning_posted.emit(
                tr("The model was not saved: {reason}").format(reason=session.error)
            )
            return
        text = self.text.toPlainText() if self._file_error else session.file_text()
        shown = session.draft.model.text if session.draft and not self._file_error else text

        def on_saved() -> None:
            session.mark_saved(shown)
            self._refresh()

        self._files.save(session.work.form.name, text, on_saved)
