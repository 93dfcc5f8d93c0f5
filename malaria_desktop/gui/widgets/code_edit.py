"""A text editor with a fixed-width font, line numbers and syntax colours."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QRect, QRegularExpression, Qt
from PySide6.QtGui import (
    QColor,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QSyntaxHighlighter,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFormat,
)
from PySide6.QtWidgets import QPlainTextEdit, QTextEdit, QWidget

from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.gui.widgets.text_dragging import prevent_text_dragging

MUTED = "muted"
"""In place of a hue: the colour of secondary text."""

# The margin has room for at least this many digits, and for half a digit on either side.
_MIN_DIGITS = 2


class CodeEdit(QPlainTextEdit):
    """A plain-text editor that numbers its lines, and can mark one of them.

    `hues` gives the hue of each kind of token, by its pattern. Later ones override earlier ones.
    """

    def __init__(self, name: str, hues: Mapping[str, str], appearance: Appearance) -> None:
        super().__init__(tabChangesFocus=True)
        prevent_text_dragging(self)
        self.setAccessibleName(name)
        self.setProperty("code", True)
        self.marked_line: int | None = None
        """Counted from 1."""
        self._appearance = appearance
        self._margin = _Margin(self)
        self._highlighter = _Highlighter(self.document(), hues, appearance)
        self.blockCountChanged.connect(self._place_margin)
        self.updateRequest.connect(lambda: self._margin.update())

    def set_appearance(self, appearance: Appearance) -> None:
        self._appearance = appearance
        self._highlighter.appearance = appearance
        self._highlighter.rehighlight()
        self.mark_line(self.marked_line)
        self._place_margin()

    def change_text(self, text: str) -> None:
        """Replace only what differs from `text`, so that the cursor stays and undo still works."""
        old = self.toPlainText()
        if text == old:
            return
        head = _common_length(old, text)
        tail = _common_length(old[head:][::-1], text[head:][::-1])
        cursor = QTextCursor(self.document())
        cursor.setPosition(_utf16_length(old[:head]))
        cursor.setPosition(_utf16_length(old[: len(old) - tail]), QTextCursor.MoveMode.KeepAnchor)
        # A block keeps the change from merging with what was typed before it.
        cursor.beginEditBlock()
        cursor.insertText(text[head : len(text) - tail])
        cursor.endEditBlock()

    def mark_line(self, line: int | None) -> None:
        """Highlight `line`, counted from 1, or else nothing."""
        block = self.document().findBlockByNumber((line or 0) - 1)
        self.marked_line = line if block.isValid() else None
        selection: Any = QTextEdit.ExtraSelection()
        cursor = QTextCursor(block) if block.isValid() else self.textCursor()
        cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock, QTextCursor.MoveMode.KeepAnchor)
        # Otherwise the mark would grow over the lines that are typed after it.
        cursor.setKeepPositionOnInsert(True)
        selection.cursor = cursor
        selection.format.setBackground(QColor(self._appearance.theme.warning))
        selection.format.setProperty(QTextFormat.Property.FullWidthSelection, True)
        self.setExtraSelections([selection] if self.marked_line else [])
        self._margin.update()

    def go_to_line(self, line: int) -> None:
        """Put the cursor at the end of `line`, counted from 1, and take the focus."""
        block = self.document().findBlockByNumber(line - 1)
        if block.isValid():
            cursor = QTextCursor(block)
            cursor.movePosition(QTextCursor.MoveOperation.EndOfBlock)
            self.setTextCursor(cursor)
        self.setFocus()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._place_margin()

    def paint_margin(self, painter: QPainter) -> None:
        """Draw the numbers of the visible lines."""
        appearance = self._appearance
        metrics = self.fontMetrics()
        width = self._margin.width() - metrics.horizontalAdvance("0") // 2
        painter.setFont(self.font())
        painter.fillRect(self._margin.rect(), QColor(appearance.theme.panel))
        block = self.firstVisibleBlock()
        while block.isValid():
            top = round(self.blockBoundingGeometry(block).translated(self.contentOffset()).top())
            if top > self._margin.height():
                break
            number = block.blockNumber() + 1
            is_marked = number == self.marked_line
            red = appearance.readable(appearance.hue("red"))
            painter.setPen(QColor(red if is_marked else appearance.theme.muted))
            box = QRect(0, top, width, metrics.height())
            painter.drawText(box, Qt.AlignmentFlag.AlignRight, str(number))
            block = block.next()

    def _place_margin(self) -> None:
        digits = max(len(str(self.blockCount())), _MIN_DIGITS)
        width = self.fontMetrics().horizontalAdvance("0" * (digits + 1))
        self.setViewportMargins(width, 0, 0, 0)
        inside = self.contentsRect()
        self._margin.setGeometry(inside.left(), inside.top(), width, inside.height())


class _Margin(QWidget):
    """The strip at the left of a CodeEdit, in which it draws its line numbers."""

    def paintEvent(self, event: QPaintEvent) -> None:
        editor = self.parent()
        if isinstance(editor, CodeEdit):
            with QPainter(self) as painter:
                editor.paint_margin(painter)


class _Highlighter(QSyntaxHighlighter):
    """A syntax highlighter that colours the matches of patterns, in the theme's hues."""

    def __init__(
        self, document: QTextDocument, hues: Mapping[str, str], appearance: Appearance
    ) -> None:
        super().__init__(document)
        self.appearance = appearance
        option = QRegularExpression.PatternOption.UseUnicodePropertiesOption
        self._rules = [(QRegularExpression(pattern, option), hue) for pattern, hue in hues.items()]

    def highlightBlock(self, text: str) -> None:
        appearance = self.appearance
        for pattern, hue in self._rules:
            colour = appearance.theme.muted if hue == MUTED else appearance.hue(hue)
            style = QTextCharFormat()
            style.setForeground(QColor(appearance.readable(colour)))
            style.setFontItalic(hue == MUTED)
            matches = pattern.globalMatch(text)
            while matches.hasNext():
                match = matches.next()
                self.setFormat(match.capturedStart(), match.capturedLength(), style)


def _common_length(first: str, second: str) -> int:
    """The number of characters with which both texts begin."""
    shorter = min(len(first), len(second))
    return next((index for index in range(shorter) if first[index] != second[index]), shorter)


def _utf16_length(text: str) -> int:
    """The length of `text` as Qt counts it."""
    return len(text.encode("utf-16-le", "surrogatepass")) // 2
