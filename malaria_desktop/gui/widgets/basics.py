"""Buttons, lists and labels as this program uses them: themed, named for screen readers, and safe for any text."""

from collections.abc import Callable, Iterable
from typing import Any

from PySide6.QtCore import QEvent, QModelIndex, QPersistentModelIndex, QRectF, QSize, Qt
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent, QPalette, QStandardItemModel, QWheelEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLabel, QMenu, QPushButton, QStyle, QStyledItemDelegate, QWidget

from malaria_desktop.gui.symbols import tooltip
from malaria_desktop.gui.widgets.icons import draw_icon, icon

_ENTER_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class Button(QPushButton):
    """Enter presses it, since Space always plays and pauses."""

    def __init__(
        self, text: str, action: Callable[[], object] | None = None, picture: str = "", name: str = ""
    ) -> None:
        super().__init__(text)
        self._picture = picture
        self.setAccessibleName(name or text)
        self.setToolTip(tooltip(name))
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAutoDefault(False)
        if action:
            self.clicked.connect(lambda: action())
        self._dress()

    def set_picture(self, picture: str) -> None:
        self._picture = picture
        self._dress()

    def attach(self, menu: QMenu) -> None:
        self.setProperty("drops", True)
        # Room for the chevron. Qt sets the text of a button with a menu without regard to its padding.
        self.setText(self.text() + " " * 5)
        self.setMenu(menu)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.FontChange, QEvent.Type.PaletteChange):
            self._dress()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _ENTER_KEYS:
            self.click()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.menu():
            _draw_chevron(self)

    def _dress(self) -> None:
        if self._picture:
            side = self.fontInfo().pixelSize()
            self.setIcon(
                icon(
                    self._picture,
                    self.palette().color(QPalette.ColorGroup.Active, QPalette.ColorRole.ButtonText).name(),
                )
            )
            self.setIconSize(QSize(side, side))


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
        if event.key() in _ENTER_KEYS:
            self.showPopup()
        else:
            super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling past a list must not change it."""
        event.ignore()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        _draw_chevron(self)


def _draw_chevron(widget: QWidget) -> None:
    side = widget.fontInfo().pixelSize()
    box = QRectF(widget.width() - 1.25 * side, (widget.height() - side) / 2, side, side)
    with QPainter(widget) as painter:
        draw_icon(painter, "down", box, widget.palette().color(QPalette.ColorRole.ButtonText).name())


def plain_label(text: str = "", wrap: bool = False, **properties: bool) -> QLabel:
    label = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    for name, value in properties.items():
        label.setProperty(name, value)
    return label


def set_flag(widget: QWidget, name: str, value: bool) -> None:
    """Set a property that the style sheet looks at."""
    if bool(widget.property(name)) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def row(*items: QWidget | None, stretch: QWidget | None = None, margin: int = 0) -> QHBoxLayout:
    """Widgets side by side; None is a stretch of empty space."""
    layout = QHBoxLayout()
    layout.setContentsMargins(margin, margin // 2, margin, margin // 2)
    for item in items:
        if item is None:
            layout.addStretch(1)
        else:
            layout.addWidget(item, int(item is stretch))
    return layout
