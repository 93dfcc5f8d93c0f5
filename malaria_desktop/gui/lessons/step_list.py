"""The list of a lesson's steps, each with a thumbnail and its first words."""

from collections.abc import Sequence
from typing import Protocol

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRectF, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QImage, QPainter, QPalette
from PySide6.QtWidgets import QListWidget, QStyle, QStyledItemDelegate, QStyleOptionViewItem

from malaria_desktop.gui.plots.marks import Box, Label, Mark, paint_marks
from malaria_desktop.gui.plots.paragraphs import wrap_lines
from malaria_desktop.gui.theme.rich_text import elided
from malaria_desktop.model.language import tr, tr_lesson, tr_model
from malaria_desktop.model.lesson import Step

# In text sizes: a thumbnail, the space round it, and the height of a line beside it.
_THUMBNAIL_WIDTH, _THUMBNAIL_HEIGHT = 8.0, 5.0
_PADDING = 0.3
_LINE_HEIGHT = 1.2
_MAX_LINES = 4

_Index = QModelIndex | QPersistentModelIndex


class ThumbnailSource(Protocol):
    """The maker of the thumbnails. It needs the views, which lie in a higher layer."""

    def image(self, step: Step) -> QImage | None: ...
    def request(self, steps: Sequence[Step]) -> None: ...
    def stop(self) -> None: ...


class StepList(QListWidget):
    """A list with a row for each step."""

    def __init__(self, thumbnails: ThumbnailSource) -> None:
        super().__init__()
        self._thumbnails = thumbnails
        self._steps: Sequence[Step] = ()
        self.setAccessibleName(tr("Steps"))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.setItemDelegate(_StepDelegate(self))

    def thumbnail(self, row: int) -> QImage | None:
        return self._thumbnails.image(self._steps[row])

    def show_steps(self, steps: Sequence[Step], current: int) -> None:
        self._steps = steps
        # Items are changed in place, since one of them may be in the middle of being clicked.
        with QSignalBlocker(self):
            while self.count() > len(steps):
                self.takeItem(self.count() - 1)
            self.addItems([""] * (len(steps) - self.count()))
            for index, step in enumerate(steps):
                model = step.scene.scenario.model
                text = tr_lesson(step.question or step.caption) or tr_model(model.name)
                self.item(index).setText(f"{index + 1}. {' '.join(text.split())}")
            self.setCurrentRow(current)
        self.viewport().update()


class _StepDelegate(QStyledItemDelegate):
    def __init__(self, view: StepList) -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        size = self._view.fontInfo().pixelSize()
        return QSize(0, round((_THUMBNAIL_HEIGHT + 2 * _PADDING) * size))

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        roles, palette, rect = QPalette.ColorRole, self._view.palette(), QRectF(option.rect)
        size = self._view.fontInfo().pixelSize()
        is_selected = bool(option.state & QStyle.StateFlag.State_Selected)
        ink = palette.color(roles.Base if is_selected else roles.Text).name()
        padding = _PADDING * size
        picture = QRectF(0, 0, _THUMBNAIL_WIDTH * size, _THUMBNAIL_HEIGHT * size)
        picture.moveTo(rect.left() + padding, rect.top() + padding)
        painter.save()
        painter.fillRect(rect, palette.color(roles.Accent if is_selected else roles.Base))
        painter.fillRect(picture, palette.color(roles.Window))
        image = self._view.thumbnail(index.row())
        if image is not None and not image.isNull():
            pixels = (picture.size() * self._view.devicePixelRatioF()).toSize()
            smooth = Qt.TransformationMode.SmoothTransformation
            painter.drawImage(picture, image.scaled(pixels, mode=smooth))
        outline = palette.color(QPalette.ColorGroup.Disabled, roles.Text).name()
        marks: list[Mark] = [Box(picture, "", outline)]
        width = rect.right() - picture.right() - 2.5 * padding
        lines = wrap_lines(index.data(), size, width)
        lines[_MAX_LINES - 1 :] = [" ".join(lines[_MAX_LINES - 1 :])]
        at = complex(picture.right() + 1.5 * padding, picture.top() + 0.65 * size)
        for number, line in enumerate(lines):
            text = elided((line,), size, width)
            marks.append(Label(text, at + 1j * number * _LINE_HEIGHT * size, ink, size))
        paint_marks(painter, marks, rect, exact=False)
        painter.restore()
