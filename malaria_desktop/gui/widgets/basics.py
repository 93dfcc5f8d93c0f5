"""Basic buttons, labels and rows: themed, named for screen readers, and safe for any text."""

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
    QVBoxLayout,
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

# Spaces after a menu button's text, which leave room for its chevron. Padding would not do, since
# Qt ignores it when it places the text of a button that has a menu.
_CHEVRON_SPACES = 5
_NUMBER_FIELD_WIDTH = 4.9  # In text heights.
_MAX_NUMBER_CHARACTERS = 200
# In pixels. The margins are left, top, right and bottom.
_COLUMN_MARGINS = (3, 2, 3, 0)
_COLUMN_SPACING = 2


class Button(QPushButton):
    """A push button with an optional icon in the theme's colour.

    Enter presses it, since Space always plays and pauses. `name` is its tooltip, and what a screen
    reader says in place of `text`.
    """

    def __init__(
        self,
        text: str,
        action: Callable[[], object] | None = None,
        icon_name: str = "",
        name: str = "",
    ) -> None:
        super().__init__(text)
        self._icon_name = icon_name
        self.setAccessibleName(name or text)
        self.setToolTip(tooltip(name))
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAutoDefault(False)
        if action:
            self.clicked.connect(lambda: action())
        self._update_icon()

    def set_icon_name(self, icon_name: str) -> None:
        self._icon_name = icon_name
        self._update_icon()

    def attach_menu(self, menu: QMenu) -> None:
        """Make the button open `menu`, and mark it with a chevron."""
        self.setProperty("drops", True)
        self.setText(self.text() + " " * _CHEVRON_SPACES)
        self.setMenu(menu)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.FontChange, QEvent.Type.PaletteChange):
            self._update_icon()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in ENTER_KEYS:
            self.click()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.menu():
            draw_chevron(self)

    def _update_icon(self) -> None:
        if self._icon_name:
            side = self.fontInfo().pixelSize()
            colour = self.palette().color(QPalette.ColorGroup.Active, QPalette.ColorRole.ButtonText)
            self.setIcon(icon(self._icon_name, colour.name()))
            self.setIconSize(QSize(side, side))


def draw_chevron(widget: QWidget) -> None:
    """Paint a downward arrow at the right end of a widget. Call it from a paint event."""
    side = widget.fontInfo().pixelSize()
    left = widget.width() - 1.25 * side
    top = (widget.height() - side) / 2
    colour = widget.palette().color(QPalette.ColorRole.ButtonText)
    with QPainter(widget) as painter:
        draw_icon(painter, "down", QRectF(left, top, side, side), colour.name())


def plain_label(text: str = "", wrap: bool = False, **properties: bool) -> QLabel:
    """A label that never reads its text as HTML. `properties` select style sheet rules."""
    label = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    for name, value in properties.items():
        label.setProperty(name, value)
    return label


def set_style_property(widget: QWidget, name: str, value: bool) -> None:
    """Set a property that selects style sheet rules, and restyle the widget if it changed."""
    if bool(widget.property(name)) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def row(*items: QWidget | None, stretch: QWidget | None = None, margin: int = 0) -> QHBoxLayout:
    """A layout of widgets side by side, in which None is a stretch of empty space.

    The widget `stretch` takes up spare width. `margin` is in pixels at the sides, with half as
    much above and below.
    """
    layout = QHBoxLayout()
    layout.setContentsMargins(margin, margin // 2, margin, margin // 2)
    for item in items:
        if item is None:
            layout.addStretch(1)
        else:
            layout.addWidget(item, 1 if item is stretch else 0)
    return layout


def column(*widgets: QWidget, stretch: QWidget | None = None) -> QWidget:
    """A widget that stacks `widgets` on the paper's colour. `stretch` takes the spare height."""
    stack = QWidget()
    stack.setObjectName("paper")
    layout = QVBoxLayout(stack)
    layout.setContentsMargins(*_COLUMN_MARGINS)
    layout.setSpacing(_COLUMN_SPACING)
    for widget in widgets:
        layout.addWidget(widget, 1 if widget is stretch else 0)
    return stack


class NumberField(QLineEdit):
    """A short text field for a number, which its owner reads with parse_field.

    Qt's spin box would take 0.25 for 25 in a German locale.
    """

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.setMaxLength(_MAX_NUMBER_CHARACTERS)
        self.setAcceptDrops(False)

    def show_value(self, value: float) -> None:
        """Show a rounded value, scrolled so that its leading digits are in view."""
        self.setText(format_number(value))
        self.setCursorPosition(0)

    def sizeHint(self) -> QSize:
        width = round(_NUMBER_FIELD_WIDTH * self.fontInfo().pixelSize())
        return QSize(width, super().sizeHint().height())


class RichCheckBox(QCheckBox):
    """A check box whose label may hold typeset symbols."""

    def __init__(self, text: TextLike, checked: bool = False) -> None:
        # The plain text is never drawn, but sets the widget's width.
        super().__init__(escape_mnemonics(as_plain(text)))
        self._text = text
        self.setAccessibleName(as_plain(text))
        self.setChecked(checked)

    def paintEvent(self, event: QPaintEvent) -> None:
        option: Any = QStyleOptionButton()
        self.initStyleOption(option)
        option.text = ""
        size = self.fontInfo().pixelSize()
        text_box = self._rect_of(QStyle.SubElement.SE_CheckBoxContents, option)
        with QPainter(self) as painter:
            self.style().drawControl(QStyle.ControlElement.CE_CheckBox, option, painter, self)
            if self.isChecked():
                indicator = self._rect_of(QStyle.SubElement.SE_CheckBoxIndicator, option)
                colour = QApplication.palette().color(QPalette.ColorRole.Base)
                draw_icon(painter, "tick", indicator, colour.name())
            painter.setPen(self.palette().color(QPalette.ColorRole.WindowText))
            draw_in_rect(painter, text_box.adjusted(0, 0, size, 0), self._text, size)

    def _rect_of(self, element: QStyle.SubElement, option: QStyleOptionButton) -> QRectF:
        return QRectF(self.style().subElementRect(element, option, self))
