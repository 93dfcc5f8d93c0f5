"""A drop-down list, with headings and typeset symbols."""

from collections.abc import Callable, Iterable, Mapping, Sequence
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
"""The text that is shown, and the data that it stands for. If the data is None, it is a heading."""

_MAX_VISIBLE_ITEMS = 30
# The width in characters to which the closed box may shrink, unless another is given.
_DEFAULT_LETTERS = 12
# Lengths in the open list, in text heights.
_ROW_HEIGHT = 1.45
_INDENT = 0.4
_INDENT_UNDER_HEADING = 1.3
_REMARK_INDENT = 2.5
_REMARK_OPACITY = 0.78


class _Delegate(QStyledItemDelegate):
    """The painter of a RichComboBox's list: headings in bold, with their items indented.

    Any remarks stand in a column of their own.
    """

    def __init__(
        self, parent: QWidget, items: Callable[[], Sequence[Item]], remarks: Mapping[str, str]
    ) -> None:
        super().__init__(parent)
        self._items = items
        self._remarks = remarks

    def _remarks_left(self, size: int) -> float:
        """Where the column of remarks begins."""
        texts = (text for text, data in self._items() if data in self._remarks)
        return max(text_width(rich(text), size) for text in texts) + _REMARK_INDENT * size

    def initStyleOption(self, option: Any, index: QModelIndex | QPersistentModelIndex) -> None:
        super().initStyleOption(option, index)
        # Qt draws only the background, and `paint` adds the typeset text.
        option.text = ""

    def sizeHint(self, option: Any, index: QModelIndex | QPersistentModelIndex) -> QSize:
        size = option.widget.fontInfo().pixelSize()
        text, data = self._items()[index.row()]
        width = text_width(rich(text), size, True) + 2 * size
        if remark := self._remarks.get(data or ""):
            width = self._remarks_left(size) + text_width((remark,), size) + size / 2
        return QSize(round(width), round(_ROW_HEIGHT * size))

    def paint(
        self, painter: QPainter, option: Any, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        super().paint(painter, option, index)
        items = self._items()
        size = option.widget.fontInfo().pixelSize()
        text, data = items[index.row()]
        is_heading = data is None
        has_headings = items[0][1] is None
        indent = _INDENT_UNDER_HEADING if has_headings and not is_heading else _INDENT
        selected = option.state & QStyle.StateFlag.State_Selected
        role = QPalette.ColorRole.HighlightedText if selected else QPalette.ColorRole.Text
        painter.setPen(option.palette.color(QPalette.ColorGroup.Active, role))
        box = QRectF(option.rect).adjusted(indent * size, 0, 0, 0)
        draw_in_rect(painter, box, text, size, bold=is_heading)
        if remark := self._remarks.get(data or ""):
            colour = painter.pen().color()
            colour.setAlphaF(1.0 if selected else _REMARK_OPACITY)
            painter.setPen(colour)
            box.setLeft(option.rect.left() + self._remarks_left(size))
            draw_in_rect(painter, box, remark, size)


class RichComboBox(QComboBox):
    """A drop-down list whose items may be headings, and may hold typeset symbols.

    `chosen` is called with an item's data when the user picks it, and never when the program does.
    `letters` is the width, in characters, to which a layout may shrink the closed box.
    """

    def __init__(
        self, name: str, chosen: Callable[[str], object] | None = None, letters: int = 0
    ) -> None:
        super().__init__()
        self._letters = letters or _DEFAULT_LETTERS
        self._items: list[Item] = []
        self.remarks: dict[str, str] = {}
        """A few words that the open list shows beside an item, by its data."""
        self.setAccessibleName(name)
        self.setToolTip(tooltip(name))
        self.setMaxVisibleItems(_MAX_VISIBLE_ITEMS)
        self.setItemDelegate(_Delegate(self, lambda: self._items, self.remarks))
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        if chosen:
            self.activated.connect(lambda index: chosen(self.itemData(index)))

    def set_items(self, items: Iterable[Item], current: str | None = None) -> None:
        """Replace the items if they differ, and select the one whose data is `current`, if given.

        If no item has that data, the box shows its placeholder text.
        """
        new_items = list(items)
        if new_items != self._items:
            self._items = new_items
            self.clear()
            model = self.model()
            for row, (text, data) in enumerate(new_items):
                self.addItem(as_plain(text), data)
                if data is None and isinstance(model, QStandardItemModel):
                    model.item(row).setFlags(Qt.ItemFlag.NoItemFlags)
        if current is not None:
            self.setCurrentIndex(self.findData(current))

    @property
    def shown_text(self) -> TextLike:
        """The text of the closed box."""
        index = self.currentIndex()
        return self._items[index][0] if index >= 0 else self.placeholderText()

    @property
    def text_box(self) -> QRectF:
        """The room for that text."""
        size = self.fontInfo().pixelSize()
        padding, chevron_width = 0.55 * size, 1.15 * size
        return QRectF(self.rect()).adjusted(padding, 0, -chevron_width, 0)

    def minimumSizeHint(self) -> QSize:
        """A long item may be cut short in the closed box, but never widens the window."""
        hint = super().minimumSizeHint()
        limit = self._letters * self.fontMetrics().averageCharWidth()
        return QSize(min(hint.width(), limit), hint.height())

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
        option = QStyleOptionComboBox()
        self.initStyleOption(option)
        style = self.style()
        with QPainter(self) as painter:
            style.drawComplexControl(QStyle.ComplexControl.CC_ComboBox, option, painter, self)
            painter.setPen(self.palette().color(QPalette.ColorRole.ButtonText))
            draw_in_rect(painter, self.text_box, self.shown_text, self.fontInfo().pixelSize())
        draw_chevron(self)
