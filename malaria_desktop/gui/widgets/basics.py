"""Buttons, labels and rows as this program uses them: themed, named for screen readers, and safe for any text."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QEvent, QRectF, QSize, Qt
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QMenu,
    QPushButton,
    QSizePolicy,
    QStyle,
    QStyleOptionButton,
    QWidget,
)

from malaria_desktop.gui.theme.rich_text import (
    TextLike,
    as_plain,
    draw_in_rect,
    escape_mnemonics,
    tooltip,
)
from malaria_desktop.gui.widgets.icons import draw_icon, icon
from malaria_desktop.model.number_format import format_number

ENTER_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class Button(QPushButton):
    """Enter presses it, since Space always plays and pauses."""

    def __init__(
        self,
        text: str,
        action: Callable[[], object] | None = None,
        picture: str = "",
        name: str = "",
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
        if event.key() in ENTER_KEYS:
            self.click()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.menu():
            draw_chevron(self)

    def _dress(self) -> None:
        if self._picture:
            side = self.fontInfo().pixelSize()
            self.setIcon(
                icon(
                    self._picture,
                    self.palette()
                    .color(QPalette.ColorGroup.Active, QPalette.ColorRole.ButtonText)
                    .name(),
                )
            )
            self.setIconSize(QSize(side, side))


def draw_chevron(widget: QWidget) -> None:
    side = widget.fontInfo().pixelSize()
    box = QRectF(widget.width() - 1.25 * side, (widget.height() - side) / 2, side, side)
    with QPainter(widget) as painter:
        draw_icon(
            painter, "down", box, widget.palette().color(QPalette.ColorRole.ButtonText).name()
        )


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


class NumberField(QLineEdit):
    """Plain text, read by read_number: Qt's spin box would take 0.25 for 25 in a German locale."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.setMaxLength(200)
        self.setAcceptDrops(False)

    def show_value(self, value: float) -> None:
        self.setText(format_number(value))
        self.setCursorPosition(0)

    def sizeHint(self) -> QSize:
        return QSize(round(4.9 * self.fontInfo().pixelSize()), super().sizeHint().height())


class RichCheckBox(QCheckBox):
    def __init__(self, text: TextLike, ticked: bool = False) -> None:
        # The plain text gives it its width.
        super().__init__(escape_mnemonics(as_plain(text)))
        self._text = text
        self.setAccessibleName(as_plain(text))
        self.setChecked(ticked)

    def paintEvent(self, event: QPaintEvent) -> None:
        option: Any = QStyleOptionButton()
        self.initStyleOption(option)
        option.text, size = "", self.fontInfo().pixelSize()
        box = QRectF(
            self.style().subElementRect(QStyle.SubElement.SE_CheckBoxContents, option, self)
        )
        with QPainter(self) as painter:
            self.style().drawControl(QStyle.ControlElement.CE_CheckBox, option, painter, self)
            if self.isChecked():
                mark = self.style().subElementRect(
                    QStyle.SubElement.SE_CheckBoxIndicator, option, self
                )
                draw_icon(
                    painter,
                    "tick",
                    QRectF(mark),
                    QApplication.palette().color(QPalette.ColorRole.Base).name(),
                )
            painter.setPen(self.palette().color(QPalette.ColorRole.WindowText))
            draw_in_rect(painter, box.adjusted(0, 0, size, 0), self._text, size)
