"""A label whose text can change in every frame without moving anything around it."""

from collections.abc import Iterable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QLabel, QSizePolicy


class SteadyLabel(QLabel):
    """A line of muted text, aligned right, in the width of the widest of the `expected` texts.

    A plain QLabel has its parents laid out again at each change. This does so only to grow, for a
    text that does not fit.
    """

    def __init__(self, expected: Iterable[str]) -> None:
        super().__init__()
        self._widest_texts = set(expected)
        self._text = ""
        self.setProperty("muted", True)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)

    def text(self) -> str:
        return self._text

    def set_text(self, text: str) -> None:
        if text == self._text:
            return
        self._text = text
        self.setAccessibleName(text)
        if not self.isVisible() or self.fontMetrics().horizontalAdvance(text) > self.width():
            self._widest_texts.add(text)
            self.updateGeometry()
        self.update()

    def sizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        width = max(map(metrics.horizontalAdvance, self._widest_texts), default=0)
        return QSize(width, metrics.height())

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def paintEvent(self, event: QPaintEvent) -> None:
        alignment = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        with QPainter(self) as painter:
            painter.setPen(self.palette().color(QPalette.ColorRole.WindowText))
            painter.drawText(self.rect(), alignment, self._text)
