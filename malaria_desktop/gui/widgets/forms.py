"""Small forms that the user asks for."""

from collections.abc import Callable, Collection, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QFormLayout, QGridLayout, QScrollArea, QWidget

from malaria_desktop.gui.theme.rich_text import TextLike, as_plain
from malaria_desktop.gui.widgets.basics import Button, NumberField, RichCheckBox, plain_label, row
from malaria_desktop.model.errors import InputError, error_context
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import Message
from malaria_desktop.model.number_input import parse_number
from malaria_desktop.model.scene import Span


class FormDialog(QDialog):
    """A form that stays open, and says why, for as long as `answer` raises InputError."""

    def __init__(
        self, parent: QWidget, title: str, verb: str, answer: Callable[[], object]
    ) -> None:
        super().__init__(parent)
        self._answer = answer
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.form = QFormLayout(self)
        self.problem = plain_label(wrap=True, problem=True)
        self.confirm = Button(verb, self._confirm)
        self.confirm.setProperty("primary", True)

    def ask(self) -> None:
        self.form.addRow(self.problem)
        self.problem.hide()
        self.form.addRow(row(None, Button(tr("Cancel"), self.reject), self.confirm))
        self.confirm.setDefault(True)
        self.open()
        self.confirm.setFocus()

    def show_error(self, text: str) -> None:
        self.problem.setText(text[:500])
        self.problem.show()
        self.adjustSize()

    def _confirm(self) -> None:
        try:
            self._answer()
        except InputError as error:
            self.show_error(tr("That will not work: {reason}").format(reason=error))
        else:
            self.accept()


class RangesDialog(FormDialog):
    """Tick some names and give each a range. Calls `chosen` with those that are ticked."""

    def __init__(
        self, parent: QWidget, title: str, verb: str, chosen: Callable[[dict[str, Span]], None]
    ) -> None:
        super().__init__(parent, title, verb, lambda: chosen(self._ranges()))
        self.rows: dict[str, tuple[QCheckBox, NumberField, NumberField]] = {}

    def set_items(
        self, titles: Mapping[str, TextLike], spans: Mapping[str, Span], ticked: Collection[str]
    ) -> None:
        body = QWidget()
        grid = QGridLayout(body)
        for number, (name, title) in enumerate(titles.items()):
            box = RichCheckBox(title, name in ticked)
            low, high = (
                NumberField(text.format(name=as_plain(title)))
                for text in (tr("{name}, lowest"), tr("{name}, highest"))
            )
            for end, value in zip((low, high), spans[name], strict=True):
                end.show_value(value)
                end.setEnabled(box.isChecked())
                box.toggled.connect(end.setEnabled)
            self.rows[name] = box, low, high
            for column, widget in enumerate((box, low, plain_label(tr("to"), muted=True), high)):
                grid.addWidget(widget, number, column)
        self.form.addRow(scrolled(body, self))

    def _ranges(self) -> dict[str, Span]:
        ranges = {}
        for name, (box, *ends) in self.rows.items():
            if box.isChecked():
                with error_context(name):
                    low, high = (parse_number(end.text()) for end in ends)
                    if low >= high:
                        raise InputError(Message("give the lower end first."))
                ranges[name] = low, high
        return ranges


def scrolled(body: QWidget, dialog: QDialog) -> QScrollArea:
    """`body` at its full size, as far as the screen allows."""
    area = QScrollArea(dialog, widgetResizable=True)
    area.setWidget(body)
    area.ensurePolished()
    wanted, room = body.sizeHint(), dialog.screen().availableSize()
    area.setMinimumSize(
        min(wanted.width() + 24, int(0.8 * room.width())),
        min(wanted.height(), int(0.55 * room.height())),
    )
    return area
