"""The dialog that lists the built-in lessons."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPalette
from PySide6.QtWidgets import (
    QListWidget,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from malaria_desktop.files.catalogue import LessonEntry, lesson_listing
from malaria_desktop.gui.plots.marks import Label, paint_marks
from malaria_desktop.gui.plots.paragraphs import wrap_lines
from malaria_desktop.gui.widgets.forms import FormDialog
from malaria_desktop.model.language import tr, tr_lesson
from malaria_desktop.model.time_unit import MINUTE
from malaria_desktop.model.time_wording import duration_phrase

# In text sizes: the list's width, the space round an entry, and the height of a line.
_WIDTH = 52
_PADDING = 0.45
_LINE_HEIGHT = 1.25
# The list takes at most this share of the screen's width and height.
_MAX_SCREEN_SHARE = 0.82

_Index = QModelIndex | QPersistentModelIndex


def _details(entry: LessonEntry) -> str:
    template = tr("{duration}. Needs: {prerequisites}")
    return template.format(
        duration=duration_phrase(MINUTE, entry.minutes),
        prerequisites=tr_lesson(entry.prerequisites),
    )


class _EntryDelegate(QStyledItemDelegate):
    """A delegate that draws a lesson's title, its length and prerequisites, and its aim."""

    def __init__(self, view: QListWidget, entries: list[LessonEntry]) -> None:
        super().__init__(view)
        self._view = view
        self._entries = entries

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        last = self._labels(index.row(), 0j, "")[-1]
        return QSize(0, round(last.rect.bottom() + _PADDING * last.size))

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        roles, palette, rect = QPalette.ColorRole, self._view.palette(), QRectF(option.rect)
        is_selected = bool(option.state & QStyle.StateFlag.State_Selected)
        background = roles.AlternateBase if index.row() % 2 else roles.Base
        painter.fillRect(rect, palette.color(roles.Accent if is_selected else background))
        ink: QColor = palette.color(roles.Base if is_selected else roles.Text)
        labels = self._labels(index.row(), complex(rect.left(), rect.top()), ink.name())
        painter.save()
        paint_marks(painter, labels, rect, exact=False)
        painter.restore()

    def _labels(self, row: int, corner: complex, colour: str) -> list[Label]:
        entry, size = self._entries[row], self._view.fontInfo().pixelSize()
        width = self._view.viewport().width() - 2 * _PADDING * size
        lines = [tr_lesson(entry.title)]
        for text in (tr_lesson(entry.aim), _details(entry)):
            lines += wrap_lines(text, size, width)
        first = corner + size * complex(_PADDING, _PADDING + _LINE_HEIGHT / 2)
        return [
            Label((line,), first + 1j * number * _LINE_HEIGHT * size, colour, size, bold=not number)
            for number, line in enumerate(lines)
        ]


class LessonChooser(FormDialog):
    """A dialog that gives each built-in lesson's aim, length and prerequisites.

    It calls `on_chosen` with the path of the one that is opened.
    """

    def __init__(self, parent: QWidget, on_chosen: Callable[[Path], object]) -> None:
        entries = lesson_listing()
        self.lessons = lessons = QListWidget()
        super().__init__(
            parent, tr("Lessons"), tr("Open"), lambda: on_chosen(entries[lessons.currentRow()].path)
        )
        lessons.setAccessibleName(tr("Lessons"))
        lessons.setItemDelegate(_EntryDelegate(lessons, entries))
        lessons.setResizeMode(QListWidget.ResizeMode.Adjust)
        lessons.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        lessons.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for row, entry in enumerate(entries):
            lessons.addItem(tr_lesson(entry.title))
            description = f"{tr_lesson(entry.aim)} {_details(entry)}"
            lessons.item(row).setData(Qt.ItemDataRole.AccessibleDescriptionRole, description)
        lessons.setCurrentRow(0)
        lessons.itemDoubleClicked.connect(self.confirm.click)
        self.form.addRow(lessons)
        size = parent.fontInfo().pixelSize()
        screen = parent.screen().availableSize() * _MAX_SCREEN_SHARE
        wanted = size * len(entries) * (3 * _LINE_HEIGHT + 2 * _PADDING) + size
        lessons.setMinimumSize(QSize(_WIDTH * size, round(wanted)).boundedTo(screen))

    def ask(self) -> None:
        super().ask()
        self.lessons.setFocus()
