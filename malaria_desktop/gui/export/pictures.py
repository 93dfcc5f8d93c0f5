"""Rendering a figure at any size: laid out on a page of fixed area, then scaled, so all stays in proportion."""

import html
import math
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from types import TracebackType
from typing import Self

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSize, QSizeF
from PySide6.QtGui import QColor, QImage, QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from malaria_desktop.files.text import write_bytes
from malaria_desktop.gui.plots.figure import Figure
from malaria_desktop.gui.plots.headline import headline_height, headline_marks, sentence
from malaria_desktop.gui.plots.marks import paint_marks
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.appearance import FONT_FAMILY
from malaria_desktop.gui.theme.rich_text import text_width
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import Message

SMALLEST, LARGEST = 16, 10_000
_TEXT_SIZE = 20
_TEXT = re.compile(r"<text([^>]*)>([^<]*)</text>")
# In square text sizes: room for a whole figure, and for one plot.
_WHOLE_AREA, _SINGLE_AREA = 2100, 1000


def checked_size(width: int, height: int) -> QSize:
    if not all(SMALLEST <= side <= LARGEST for side in (width, height)):
        raise InputError(
            Message("each side must be from {low} to {high} pixels.", low=SMALLEST, high=LARGEST)
        )
    if max(width, height) > 4 * min(width, height):
        raise InputError(
            Message("one side may be at most four times the other, or the plots have no room.")
        )
    return QSize(width, height)


class ExportPage:
    """An unseen copy of a figure, or of its one panel `only`, in the proportions of `size`."""

    def __init__(self, figure: Figure, size: QSize, only: str | None = None) -> None:
        if figure.frame is None:
            raise InputError(Message("there is no picture yet; wait for the run."))
        if figure.frame.placeholder:
            raise InputError(Message("this view has nothing to show yet."))
        self.size = size
        self._frame = replace(
            figure.frame, appearance=replace(figure.frame.appearance, size=_TEXT_SIZE)
        )
        self._scale = (
            math.sqrt(size.width() * size.height() / (_SINGLE_AREA if only else _WHOLE_AREA))
            / _TEXT_SIZE
        )
        self._rect = QRectF(0, 0, size.width() / self._scale, size.height() / self._scale)
        inner = self._rect.adjusted(8, 8, -8, -8)
        self._headline = QRectF(
            inner.left(),
            inner.top(),
            inner.width(),
            0 if only else headline_height(self._frame.appearance),
        )
        self.figure = figure.copy(
            inner.adjusted(0, self._headline.height(), 0, 0), self._frame, only
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self.figure.deleteLater()

    @property
    def frame(self) -> Frame:
        return self._frame

    def paint(self, painter: QPainter) -> None:
        painter.scale(self._scale, self._scale)
        painter.fillRect(
            self._rect.adjusted(-1, -1, 1, 1), QColor(self._frame.appearance.theme.paper)
        )
        painter.setRenderHints(
            QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing
        )
        self.figure.scene().render(painter, self._rect, self._rect)
        if self._headline.height():
            paint_marks(
                painter, headline_marks(self._frame, self._headline), self._headline, exact=True
            )

    def image(self) -> QImage:
        # With an alpha channel Qt draws text in grey, without the coloured fringes that suit only a screen.
        image = QImage(self.size, QImage.Format.Format_ARGB32_Premultiplied)
        if image.isNull():
            raise InputError(
                Message(
                    "there is not enough memory for a picture that large; choose a smaller one."
                )
            )
        image.fill(QColor(self._frame.appearance.theme.paper))
        with QPainter(image) as painter:
            self.paint(painter)
        image.convertTo(QImage.Format.Format_RGB32)
        return image

    def seek(self, time: float) -> None:
        self._frame = replace(self._frame, time=time)
        self.figure.present(replace(self._frame, dragging=True))

    def svg(self) -> bytes:
        buffer, generator = QBuffer(), QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
        generator.setOutputDevice(buffer)
        generator.setResolution(96)
        generator.setSize(self.size)
        generator.setViewBox(QRectF(0, 0, self.size.width(), self.size.height()))
        generator.setTitle(tr(self._frame.model.name))
        generator.setDescription(sentence(self._frame))
        with QPainter(generator) as painter:
            self.paint(painter)
        return _TEXT.sub(_font_proof, bytes(buffer.data().data()).decode()).encode()

    def pdf(self) -> bytes:
        buffer = QBuffer()
        buffer.open(QIODevice.OpenModeFlag.WriteOnly)
        writer = QPdfWriter(buffer)
        writer.setResolution(72)
        writer.setPageSize(
            QPageSize(
                QSizeF(self.size), QPageSize.Unit.Point, "", QPageSize.SizeMatchPolicy.ExactMatch
            )
        )
        writer.setPageMargins(QMarginsF())
        writer.setTitle(tr(self._frame.model.name))
        writer.setCreator("Malaria Desktop")
        with QPainter(writer) as painter:
            self.paint(painter)
        return bytes(buffer.data().data())


def _font_proof(element: re.Match[str]) -> str:
    """On a computer that lacks our font, an SVG's text takes a like one, and keeps to the width that it was given."""
    attributes, text = element.groups()
    (size,) = re.findall(r'font-size="([\d.]+)', attributes)
    width = text_width(
        (html.unescape(text),), round(float(size)), 'font-weight="700"' in attributes
    )
    attributes = attributes.replace(FONT_FAMILY, f"{FONT_FAMILY}, Calibri, Carlito, sans-serif")
    return (
        f'<text{attributes} textLength="{width:.1f}" lengthAdjust="spacingAndGlyphs">{text}</text>'
    )


def picture_writer(page: ExportPage, kind: str, path: Path) -> Callable[[], None]:
    """It draws now. What is left to do is safe on any thread."""
    if kind != "png":
        return partial(write_bytes, path, page.svg() if kind == "svg" else page.pdf())
    return partial(_write_png, path, page.image())


def _write_png(path: Path, image: QImage) -> None:
    buffer = QBuffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    write_bytes(path, bytes(buffer.data().data()))
