"""A workaround for a fault in Qt's boxes of text, which can make the program ignore all input.

If the move that starts to drag selected text ends outside the box, Qt's auto-scroll timer starts
another drag as soon as that one is over, and so on for ever. Seen with Qt 6.12 on X11.
"""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QPlainTextEdit, QTextEdit


def prevent_text_dragging(box: QPlainTextEdit | QTextEdit) -> None:
    """Make a press on selected text start a new selection, and not a drag."""
    box.viewport().installEventFilter(_SelectionClearer(box))


class _SelectionClearer(QObject):
    """An event filter that clears the selection of its parent before that sees a plain press."""

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and event.type() == QEvent.Type.MouseButtonPress:
            box = self.parent()
            extends = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            is_plain = event.button() == Qt.MouseButton.LeftButton and not extends
            if is_plain and isinstance(box, QPlainTextEdit | QTextEdit):
                cursor = box.textCursor()
                if cursor.hasSelection():
                    # Where the press is, since a box scrolls to its cursor.
                    box.setTextCursor(box.cursorForPosition(event.position().toPoint()))
        return False
