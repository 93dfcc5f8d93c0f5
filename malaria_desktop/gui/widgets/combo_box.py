"""A drop-down list, with headings and typeset symbols."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRectF, QSize, Qt
from PySide6.QtGui import (
    QKeyEvent,
    QPainter,
    QPaintEvent,
    QPalette,
    QStandardItemModel,
    QWheelEvent,
)
from PySide6.QtWidgets import QComboBox, QStyle, QStyledItemDelegate, QStyleOptionComboBox, QWidget

from malaria_desktop.gui.theme.rich_text import (
    TextLike,
    as_plain,
    draw_in_rect,
    rich,
    text_width,
    tooltip,
)
from malaria_desktop.gui.widgets.basics import ENTER_KEYS, draw_chevron

Item = tuple[TextLike, str | None]
"""What is shown, and the data that it stands for. One whose data is None is a heading."""


class _Delegate(QStyledItemDelegate):
    """Draws a list's headings in bold, with their items indented beneath."""

    def __init__(self, parent: QWidget, items: Callable[[], Sequence[Item]]) -> None:
        super().__init__(parent)
        self._items = items

    def initStyleOption(self, option: Any, index: QModelIndex | QPersistentModelIndex) -> None:
        super().initStyleOption(option, index)
        option.text = ""

    def sizeHint(self, option: Any, index: QModelIndex | QPersistentModelIndex) -> QSize:
        size = option.widget.fontInfo().pixelSize()
        return QSize(
            round(text_width(rich(self._items()[index.row()][0]), size, True)) + 2 * size,
            round(1.45 * size),
        )

    def paint(
        self, painter: QPainter, option: Any, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        super().paint(painter, option, index)
        items, size = self._items(), option.widget.fontInfo().pixelSize()
        text, data = items[index.row()]
        indent = 1.3 if data is not None and items[0][1] is None else 0.4
        selected = option.state & QStyle.StateFlag.State_Selected
        role = QPalette.ColorRole.HighlightedText if selected else QPalette.ColorRole.Text
        painter.setPen(option.palette.color(QPalette.ColorGroup.Active, role))
        draw_in_rect(
            painter,
            QRectF(option.rect).adjusted(indent * size, 0, 0, 0),
            text,
            size,
            bold=data is None,
        )


class RichComboBox(QComboBox):
    """`chosen` is called with an item's data when the user picks it, and never when the program does."""

    def __init__(
        self, name: str, chosen: Callable[[str], object] | None = None, letters: int = 0
    ) -> None:
        super().__init__()
        self._letters = letters
        self._offered: list[Item] = []
        self.setAccessibleName(name)
        self.setToolTip(tooltip(name))
        self.setMaxVisibleItems(24)
        self.setItemDelegate(_Delegate(self, lambda: self._offered))
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        if chosen:
            self.activated.connect(lambda index: chosen(self.itemData(index)))

    def set_items(self, items: Iterable[Item], current: str | None = None) -> None:
        if (offered := list(items)) != self._offered:
            self._offered = offered
            self.clear()
            for row, (text, data) in enumerate(offered):
                self.addItem(as_plain(text), data)
                if data is None and isinstance(model := self.model(), QStandardItemModel):
                    model.item(row).setFlags(Qt.ItemFlag.NoItemFlags)
        if current is not None:
            self.setCurrentIndex(self.findData(current))

    def minimumSizeHint(self) -> QSize:
        """A long item may shorten the list's box, but never widens the window."""
        hint = super().minimumSizeHint()
        return QSize(
            min(hint.width(), (self._letters or 12) * self.fontMetrics().averageCharWidth()),
            hint.height(),
        )

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + self.fontInfo().pixelSize())
        super().showPopup()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER_KEYS:
            self.showPopup()
        else:
            super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling past a list must not change it."""
        event.ignore()

    def paintEvent(self, event: QPaintEvent) -> None:
        option, size = QStyleOptionComboBox(), self.fontInfo().pixelSize()
        self.initStyleOption(option)
        text = (
            self._offered[self.currentIndex()][0]
            if self.currentIndex() >= 0
            else self.placeholderText()
        )
        with QPainter(self) as painter:
            self.style().drawComplexControl(
                QStyle.ComplexControl.CC_ComboBox, option, painter, self
            )
            painter.setPen(self.palette().color(QPalette.ColorRole.ButtonText))
            draw_in_rect(
                painter, QRectF(self.rect()).adjusted(0.55 * size, 0, -1.15 * size, 0), text, size
            )
        draw_chevron(self)
