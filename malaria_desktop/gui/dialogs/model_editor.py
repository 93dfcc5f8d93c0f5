"""Editing a copy of a model, with the window itself as the live preview."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QRegularExpression, QSize, QTimer, Signal
from PySide6.QtGui import (
    QCloseEvent,
    QColor,
    QShowEvent,
    QSyntaxHighlighter,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
)
from PySide6.QtWidgets import QDockWidget, QPlainTextEdit, QTextEdit, QVBoxLayout, QWidget

from malaria_desktop.files.catalogue import is_built_in
from malaria_desktop.files.model_file import parse_model
from malaria_desktop.files.text import write_bytes
from malaria_desktop.gui.state.messages import not_saved, saved
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.widgets.basics import Button, plain_label, row, set_style_property
from malaria_desktop.gui.widgets.file_dialogs import FileDialogs
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model
from malaria_desktop.numerics.integrate.derived import series_names

# The hue of each kind of TOML token, by its pattern. Later ones override earlier ones.
_TABLE_HEADER = r"^\s*\[.*\]\s*$"
_TOKEN_HUES = {
    r"\b(?:\d+\.?\d*(?:[eE][-+]?\d+)?|true|false)\b": "purple",  # Numbers and Booleans.
    r'"[^"]*"': "green",  # Strings.
    _TABLE_HEADER: "blue",
    r'^[^"#]*?\K#.*': "orange",  # Comments, unless a string comes first on the line.
}
_NORMAL_WEIGHT = 400
_BOLD_WEIGHT = 700

_EDITOR_WIDTH = 23  # In text heights.
_PREVIEW_DELAY_MILLISECONDS = 350  # The text is parsed once typing has paused for this long.
_MAX_STATUS_CHARACTERS = 400


class _TomlHighlighter(QSyntaxHighlighter):
    """A syntax highlighter for TOML, in the theme's colours."""

    def __init__(self, document: QTextDocument, store: Store) -> None:
        super().__init__(document)
        self._store = store
        store.appearance_changed.connect(self.rehighlight)

    def highlightBlock(self, text: str) -> None:
        appearance = self._store.appearance
        for pattern, hue in _TOKEN_HUES.items():
            style = QTextCharFormat()
            style.setForeground(QColor(appearance.readable(appearance.hue(hue))))
            style.setFontWeight(_BOLD_WEIGHT if pattern == _TABLE_HEADER else _NORMAL_WEIGHT)
            matches = QRegularExpression(pattern).globalMatch(text)
            while matches.hasNext():
                match = matches.next()
                self.setFormat(match.capturedStart(), match.capturedLength(), style)


class ModelEditor(QDockWidget):
    """A dock in which the user edits a copy of the model's text, while the window follows."""

    closed = Signal()

    def __init__(self, store: Store, files: FileDialogs) -> None:
        super().__init__(tr("Model editor"))
        self._store = store
        self._files = files
        self._model: Model | None = None
        """The last valid model that the editor's text described."""
        self._identifier = ""
        self.setObjectName("editor")
        self.setTitleBarWidget(QWidget())  # An empty widget removes the title bar.
        self.text = QPlainTextEdit(tabChangesFocus=True)
        self.text.setAccessibleName(tr("The model's text"))
        self._highlighter = _TomlHighlighter(self.text.document(), store)
        self.status_label = plain_label(wrap=True)
        self.status_label.setMinimumWidth(1)  # A long word must not widen the dock.
        self.save = Button(tr("Save the model…"), self._ask_save)
        body = QWidget()
        column = QVBoxLayout(body)
        column.addWidget(self.text, 1)
        column.addWidget(self.status_label)
        column.addLayout(row(self.save, None, Button(tr("Close"), self.close)))
        self.setWidget(body)
        self._preview_timer = QTimer(self, singleShot=True, interval=_PREVIEW_DELAY_MILLISECONDS)
        self._preview_timer.timeout.connect(self.preview)
        self.text.textChanged.connect(self._preview_timer.start)
        store.scene_changed.connect(self._load_model_text)

    def sizeHint(self) -> QSize:
        return QSize(_EDITOR_WIDTH * self._store.appearance.size, super().sizeHint().height())

    def showEvent(self, event: QShowEvent) -> None:
        self._load_model_text()
        self.text.setFocus()

    def closeEvent(self, event: QCloseEvent) -> None:
        super().closeEvent(event)
        self.closed.emit()

    def preview(self) -> None:
        """Parse the text and show that model in the window, or else say what is wrong with it."""
        text = self.text.toPlainText()
        current = self._store.scenario.model
        try:
            model = current if text == current.text else parse_model(text, self._identifier)
        except InputError as error:
            message = tr("{reason} The last model that worked is still shown.").format(reason=error)
            self._show_status(message, is_error=True, line=error.line)
            return
        self._model = model
        self._show_status(tr("The model works, and the window shows it."))
        if model is not current:
            self._store.load(self._store.scene.with_edited_model(model, series_names(model)))

    def _load_model_text(self) -> None:
        """Show the text of the scene's model, if another has been chosen or an edit undone."""
        model = self._store.scenario.model
        if not self.isVisible() or model is self._model:
            return
        self._model = model
        self._identifier = f"my-{model.id}" if is_built_in(model) else model.id
        # A cursor keeps the undo history, so that Ctrl+Z can bring back text that never worked.
        cursor = self.text.textCursor()
        cursor.select(QTextCursor.SelectionType.Document)
        cursor.insertText(model.text)
        self.text.moveCursor(QTextCursor.MoveOperation.Start)
        self._show_status(tr("The window follows as you type. The original is not changed."))
        self._preview_timer.stop()

    def _show_status(self, text: str, is_error: bool = False, line: int | None = None) -> None:
        """Show a message below the editor, and highlight `line` (counted from 1) or nothing."""
        self.status_label.setText(text[:1].upper() + text[1:_MAX_STATUS_CHARACTERS])
        set_style_property(self.status_label, "problem", is_error)
        self.text.setExtraSelections([self._line_highlight(line)] if line else [])

    def _line_highlight(self, line: int) -> QTextEdit.ExtraSelection:
        cursor = QTextCursor(self.text.document().findBlockByNumber(line - 1))
        cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
        selection: Any = QTextEdit.ExtraSelection()
        selection.cursor = cursor
        selection.format.setBackground(QColor(self._store.appearance.theme.warning))
        return selection

    def _ask_save(self) -> None:
        def write(path: Path) -> None:
            with self._store.report_errors(not_saved()):
                write_bytes(path, self.text.toPlainText().encode("utf-8", "replace"))
                self._store.status_posted.emit(saved(path))

        name = f"{self._identifier}.toml"
        self._files.ask_save(tr("Save the model"), tr("Model file"), name, write)
