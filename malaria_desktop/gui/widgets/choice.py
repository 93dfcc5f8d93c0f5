"""A drop-down list, with headings and typeset symbols."""

from collections.abc import Callable, Iterable
from typing import Any

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QKeyEvent, QPaintEvent, QStandardItemModel, QWheelEvent
from PySide6.QtWidgets import QComboBox, QStyle, QStyledItemDelegate

from malaria_desktop.gui.rich_text import tooltip
from malaria_desktop.gui.widgets.basics import ENTER_KEYS, draw_chevron


class _HeadingDelegate(QStyledItemDelegate):
    """Draws a list's headings in bold, and not greyed out, with their items indented beneath."""

    def initStyleOption(self, option: Any, index: QModelIndex | QPersistentModelIndex) -> None:
        super().initStyleOption(option, index)
        if not index.flags():
            option.font.setBold(True)
            option.state |= QStyle.StateFlag.State_Enabled
        elif not index.model().index(0, 0).flags():
            option.text = "     " + option.text


class Choice(QComboBox):
    """`chosen` is called with an item's data when the user picks it, and never when the program does."""

    def __init__(self, name: str, chosen: Callable[[str], object] | None = None, letters: int = 0) -> None:
        super().__init__()
        self._letters = letters
        self._offered: list[tuple[str, str | None]] = []
        self.setAccessibleName(name)
        self.setToolTip(tooltip(name))
        self.setMaxVisibleItems(24)
        self.setItemDelegate(_HeadingDelegate(self))
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        if chosen:
            self.activated.connect(lambda index: chosen(self.itemData(index)))

    def offer(self, items: Iterable[tuple[str, str | None]], current: str | None = None) -> None:
        """List (text, data) items. One whose data is None is a heading."""
        if (offered := list(items)) != self._offered:
            self._offered = offered
            self.clear()
            for row, (text, data) in enumerate(offered):
                self.addItem(text, data)
                if data is None and isinstance(model := self.model(), QStandardItemModel):
                    model.item(row).setFlags(Qt.ItemFlag.NoItemFlags)
        if current is not None:
            self.setCurrentIndex(self.findData(current))

    def minimumSizeHint(self) -> QSize:
        """A long item may shorten the list's box, but never widens the window."""
        hint = super().minimumSizeHint()
        return QSize(min(hint.width(), (self._letters or 12) * self.fontMetrics().averageCharWidth()), hint.height())

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 2 * self.fontInfo().pixelSize())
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
        super().paintEvent(event)
        draw_chevron(self)
