"""Base classes for dialogs that hold a small form."""

from collections.abc import Callable, Collection, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QFormLayout, QGridLayout, QScrollArea, QWidget

from malaria_desktop.gui.theme.rich_text import TextLike, as_plain
from malaria_desktop.gui.widgets.basics import Button, NumberField, RichCheckBox, plain_label, row
from malaria_desktop.gui.widgets.sentences import sentence_widgets
from malaria_desktop.model.errors import InputError, error_context
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import Message
from malaria_desktop.model.number_input import parse_field
from malaria_desktop.model.scene import Span

_MAX_ERROR_CHARACTERS = 500
_SCROLL_BAR_PIXELS = 24
# The most that a scroll area asks for, as shares of the screen.
_MAX_SHARE_OF_WIDTH = 0.8
_MAX_SHARE_OF_HEIGHT = 0.55


class FormDialog(QDialog):
    """A dialog with a form, a Cancel button, and a confirm button whose text is `verb`.

    Add rows to `form`, and then call `ask`. Confirming calls `answer`. If that raises InputError,
    the dialog stays open and shows the reason.
    """

    def __init__(
        self, parent: QWidget, title: str, verb: str, answer: Callable[[], object]
    ) -> None:
        super().__init__(parent)
        self._on_confirm = answer
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.form = QFormLayout(self)
        self.error_label = plain_label(wrap=True, problem=True)
        self.confirm = Button(verb, self._confirm)
        self.confirm.setProperty("primary", True)

    def ask(self) -> None:
        """Add the error label and the buttons below the form, and open it without blocking."""
        self.form.addRow(self.error_label)
        self.error_label.hide()
        self.form.addRow(row(None, Button(tr("Cancel"), self.reject), self.confirm))
        self.confirm.setDefault(True)
        self.open()
        self.confirm.setFocus()

    def show_error(self, text: str) -> None:
        self.error_label.setText(text[:_MAX_ERROR_CHARACTERS])
        self.error_label.show()
        self.adjustSize()

    def _confirm(self) -> None:
        try:
            self._on_confirm()
        except InputError as error:
            self.show_error(tr("That will not work: {reason}").format(reason=error))
        else:
            self.accept()


class RangesDialog(FormDialog):
    """A form in which the user ticks some names and gives each a range.

    Confirming calls `chosen` with the ranges of those that are ticked.
    """

    def __init__(
        self, parent: QWidget, title: str, verb: str, chosen: Callable[[dict[str, Span]], None]
    ) -> None:
        super().__init__(parent, title, verb, lambda: chosen(self._read_ranges()))
        self.rows: dict[str, tuple[QCheckBox, NumberField, NumberField]] = {}

    def set_items(
        self, titles: Mapping[str, TextLike], spans: Mapping[str, Span], ticked: Collection[str]
    ) -> None:
        """Add a row for each name in `titles`, starting with its range in `spans`."""
        body = QWidget()
        grid = QGridLayout(body)
        for row_index, (name, title) in enumerate(titles.items()):
            check_box = RichCheckBox(title, name in ticked)
            low = NumberField(tr("{name}, lowest").format(name=as_plain(title)))
            high = NumberField(tr("{name}, highest").format(name=as_plain(title)))
            for field, value in zip((low, high), spans[name], strict=True):
                field.show_value(value)
                field.setEnabled(check_box.isChecked())
                check_box.toggled.connect(field.setEnabled)
            self.rows[name] = check_box, low, high
            span = sentence_widgets(tr("{low} to {high}"), low=low, high=high)
            for column, widget in enumerate((check_box, *span)):
                grid.addWidget(widget, row_index, column)
        self.form.addRow(scroll_area(body, self))

    def _read_ranges(self) -> dict[str, Span]:
        ranges = {}
        for name, (check_box, low_field, high_field) in self.rows.items():
            if check_box.isChecked():
                with error_context(name):
                    low = parse_field(low_field.text())
                    high = parse_field(high_field.text())
                    if low >= high:
                        raise InputError(Message("give the lower end first."))
                ranges[name] = low, high
        return ranges


def scroll_area(body: QWidget, dialog: QDialog) -> QScrollArea:
    """A scroll area that shows `body` at its full size, as far as the screen allows."""
    area = QScrollArea(dialog, widgetResizable=True)
    area.setWidget(body)
    area.ensurePolished()
    wanted = body.sizeHint()
    available = dialog.screen().availableSize()
    area.setMinimumSize(
        min(wanted.width() + _SCROLL_BAR_PIXELS, int(_MAX_SHARE_OF_WIDTH * available.width())),
        min(wanted.height(), int(_MAX_SHARE_OF_HEIGHT * available.height())),
    )
    return area
