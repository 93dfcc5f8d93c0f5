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
from malaria_desktop.gui.widgets.basics import Button, plain_label, row, set_flag
from malaria_desktop.gui.widgets.file_dialogs import FileDialogs
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model
from malaria_desktop.numerics.integrate.derived import series_names

_PATTERNS = {
    r"\b(?:\d+\.?\d*(?:[eE][-+]?\d+)?|true|false)\b": "purple",
    r'"[^"]*"': "green",
    r"^\s*\[.*\]\s*$": "blue",
    r'^[^"#]*?\K#.*': "orange",
}


class _Highlighter(QSyntaxHighlighter):
    def __init__(self, document: QTextDocument, store: Store) -> None:
        super().__init__(document)
        self._store = store
        store.appearance_changed.connect(self.rehighlight)

    def highlightBlock(self, text: str) -> None:
        appearance = self._store.appearance
        for pattern, hue in _PATTERNS.items():
            style = QTextCharFormat()
            style.setForeground(QColor(appearance.readable(appearance.hue(hue))))
            style.setFontWeight(700 if hue == "blue" else 400)
            matches = QRegularExpression(pattern).globalMatch(text)
            while matches.hasNext():
                found = matches.next()
                self.setFormat(found.capturedStart(), found.capturedLength(), style)


class ModelEditor(QDockWidget):
    closed = Signal()

    def __init__(self, store: Store, files: FileDialogs) -> None:
        super().__init__(tr("Model editor"))
        self._store, self._files = store, files
        self._model: Model | None = None
        self._identifier = ""
        self.setObjectName("editor")
        self.setTitleBarWidget(QWidget())
        self.text = QPlainTextEdit(tabChangesFocus=True)
        self.text.setAccessibleName(tr("The model's text"))
        self._highlighter = _Highlighter(self.text.document(), store)
        self.verdict = plain_label(wrap=True)
        self.verdict.setMinimumWidth(1)
        self.save = Button(tr("Save the model…"), self._ask_save)
        body = QWidget()
        column = QVBoxLayout(body)
        column.addWidget(self.text, 1)
        column.addWidget(self.verdict)
        column.addLayout(row(self.save, None, Button(tr("Close"), self.close)))
        self.setWidget(body)
        self._pause = QTimer(self, singleShot=True, interval=350)
        self._pause.timeout.connect(self.preview)
        self.text.textChanged.connect(self._pause.start)
        store.scene_changed.connect(self._follow)

    def sizeHint(self) -> QSize:
        return QSize(23 * self._store.appearance.size, super().sizeHint().height())

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()
        self.text.setFocus()

    def closeEvent(self, event: QCloseEvent) -> None:
        super().closeEvent(event)
        self.closed.emit()

    def preview(self) -> None:
        text, current = self.text.toPlainText(), self._store.scenario.model
        try:
            self._model = current if text == current.text else parse_model(text, self._identifier)
        except InputError as error:
            self._tell(
                tr("{reason} The last model that worked is still shown.").format(reason=error),
                error.line or 0,
            )
            return
        self._tell(tr("The model works, and the window shows it."), None)
        if self._model is not current:
            self._store.load(
                self._store.scene.with_edited_model(self._model, series_names(self._model))
            )

    def _follow(self) -> None:
        """Another model has been chosen, or an edit undone."""
        if self.isVisible() and (model := self._store.scenario.model) is not self._model:
            self._model, self._identifier = (
                model,
                f"my-{model.id}" if is_built_in(model) else model.id,
            )
            # Through a cursor, so that Ctrl+Z in the editor can bring back text that never worked.
            cursor = self.text.textCursor()
            cursor.select(QTextCursor.SelectionType.Document)
            cursor.insertText(model.text)
            self.text.moveCursor(QTextCursor.MoveOperation.Start)
            self._tell(tr("The window follows as you type. The original is not changed."), None)
            self._pause.stop()

    def _tell(self, text: str, line: int | None) -> None:
        """`line` is that of a fault, 0 if it has none, and None if all is well."""
        self.verdict.setText(text[:1].upper() + text[1:400])
        set_flag(self.verdict, "problem", line is not None)
        selection: Any = QTextEdit.ExtraSelection()
        selection.cursor = QTextCursor(self.text.document().findBlockByNumber((line or 1) - 1))
        selection.cursor.movePosition(
            QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor
        )
        selection.format.setBackground(QColor(self._store.appearance.theme.warning))
        self.text.setExtraSelections([selection] if line else [])

    def _ask_save(self) -> None:
        def write(path: Path) -> None:
            with self._store.report_errors(not_saved()):
                write_bytes(path, self.text.toPlainText().encode("utf-8", "replace"))
                self._store.status_posted.emit(saved(path))

        self._files.ask_save(
            tr("Save the model"), tr("Model file"), f"{self._identifier}.toml", write
        )
