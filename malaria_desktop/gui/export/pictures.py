"""The rendering of a figure as PNG, SVG or PDF.

A figure is laid out on a page of fixed area and then scaled, so that text and lines keep their
proportions at any size.
"""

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
from malaria_desktop.gui.plots.headline import headline_height, headline_marks, headline_sentence
from malaria_desktop.gui.plots.marks import paint_marks
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.appearance import FONT_FAMILY
from malaria_desktop.gui.theme.rich_text import text_width
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr_model
from malaria_desktop.model.messages import Message

# The limits on each side of a picture, in pixels, and on the ratio of its sides.
_MIN_SIDE, _MAX_SIDE = 16, 10_000
_MAX_ASPECT_RATIO = 4
# The text height and the margin on the page, before it is scaled.
_TEXT_SIZE = 20
_MARGIN = 8
# The page's area in square text heights, for a whole figure and for one plot.
_FIGURE_AREA = 2100
_SINGLE_PLOT_AREA = 1000
# At these resolutions a pixel of the picture is one CSS pixel in an SVG, and one point in a PDF.
_SVG_DPI = 96
_PDF_DPI = 72

_SVG_TEXT_ELEMENT = re.compile(r"<text([^>]*)>([^<]*)</text>")


def checked_size(width: int, height: int) -> QSize:
    """A picture's size in pixels. Raises InputError if it is too small, large or elongated."""
    if not all(_MIN_SIDE <= side <= _MAX_SIDE for side in (width, height)):
        raise InputError(
            Message("each side must be from {low} to {high} pixels.", low=_MIN_SIDE, high=_MAX_SIDE)
        )
    if max(width, height) > _MAX_ASPECT_RATIO * min(width, height):
        raise InputError(
            Message("one side may be at most four times the other, or the plots have no room.")
        )
    return QSize(width, height)


class ExportPage:
    """An off-screen copy of a figure, laid out for a picture of `size` pixels.

    It holds the headline and all the panels, or just the panel with the key `only` and any legend.
    `area` is the page's in square text heights, so a smaller one gives larger text.
    Use it in a `with` statement, which deletes the copy at the end.
    """

    def __init__(
        self, figure: Figure, size: QSize, only: str | None = None, area: float = _FIGURE_AREA
    ) -> None:
        if figure.frame is None:
            raise InputError(Message("there is no picture yet; wait for the run."))
        if figure.frame.placeholder:
            raise InputError(Message("this view has nothing to show yet."))
        self.size = size
        appearance = replace(figure.frame.appearance, size=_TEXT_SIZE, compact=False)
        self._frame = replace(figure.frame, appearance=appearance)
        area = _SINGLE_PLOT_AREA if only else area
        scaled_text_size = math.sqrt(size.width() * size.height() / area)
        self._scale = scaled_text_size / _TEXT_SIZE
        self._rect = QRectF(0, 0, size.width() / self._scale, size.height() / self._scale)
        inner = self._rect.adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN)
        top_height = 0 if only else headline_height(appearance, self._frame)
        self._headline_rect = QRectF(inner.left(), inner.top(), inner.width(), top_height)
        self.figure = figure.copy(inner.adjusted(0, top_height, 0, 0), self._frame, only)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        error_type: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self.figure.deleteLater()

    @property
    def frame(self) -> Frame:
        return self._frame

    def paint(self, painter: QPainter) -> None:
        """Paint the page, scaled to fill `size`."""
        painter.scale(self._scale, self._scale)
        paper = QColor(self._frame.appearance.theme.paper)
        painter.fillRect(self._rect.adjusted(-1, -1, 1, 1), paper)
        painter.setRenderHints(
            QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing
        )
        self.figure.scene().render(painter, self._rect, self._rect)
        if self._headline_rect.height():
            marks = headline_marks(self._frame, self._headline_rect)
            paint_marks(painter, marks, self._headline_rect, exact=True)

    def image(self) -> QImage:
        """The page as an opaque image. Raises InputError if there is not enough memory."""
        # With an alpha channel Qt antialiases text in grey, without the coloured fringes that suit
        # only a screen.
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
        """Move the playhead to `time`, with any answer revealed. The axes hold still."""
        prediction = replace(self._frame.prediction, revealed=1.0)
        self._frame = replace(self._frame, time=time, prediction=prediction)
        self.figure.present(replace(self._frame, dragging=True))

    def svg(self) -> bytes:
        """The page as an SVG file, in which text stays text."""
        buffer = QBuffer()
        generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
        generator.setOutputDevice(buffer)
        generator.setResolution(_SVG_DPI)
        generator.setSize(self.size)
        generator.setViewBox(QRectF(0, 0, self.size.width(), self.size.height()))
        generator.setTitle(tr_model(self._frame.model.name))
        generator.setDescription(headline_sentence(self._frame))
        with QPainter(generator) as painter:
            self.paint(painter)
        source = contents_of(buffer).decode()
        return _SVG_TEXT_ELEMENT.sub(_with_font_fallback, source).encode()

    def pdf(self) -> bytes:
        """The page as a PDF file of one page, with no margins."""
        buffer = QBuffer()
        writer = pdf_writer(buffer, self.size, tr_model(self._frame.model.name))
        with QPainter(writer) as painter:
            self.paint(painter)
        return contents_of(buffer)


def pdf_writer(buffer: QBuffer, size: QSize, title: str) -> QPdfWriter:
    """A writer of pages that are `size` points, with no margins, into `buffer`."""
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setResolution(_PDF_DPI)
    exact_match = QPageSize.SizeMatchPolicy.ExactMatch
    writer.setPageSize(QPageSize(QSizeF(size), QPageSize.Unit.Point, "", exact_match))
    writer.setPageMargins(QMarginsF())
    writer.setTitle(title)
    writer.setCreator("Malaria Desktop")
    return writer


def picture_writer(page: ExportPage, kind: str, path: Path) -> Callable[[], None]:
    """Draw the page as png, svg or pdf, and return a function that writes it to `path`.

    The drawing must be on the window's thread, but the function is safe on any.
    """
    if kind == "png":
        return partial(_write_png, path, page.image())
    return partial(write_bytes, path, page.svg() if kind == "svg" else page.pdf())


def _with_font_fallback(element: re.Match[str]) -> str:
    """An SVG text element with fallback fonts and a fixed width.

    On a computer that lacks our font, the text takes a similar one and still fits its place.
    """
    attributes, text = element.groups()
    (size,) = re.findall(r'font-size="([\d.]+)', attributes)
    bold = 'font-weight="700"' in attributes
    width = text_width((html.unescape(text),), round(float(size)), bold)
    attributes = attributes.replace(FONT_FAMILY, f"{FONT_FAMILY}, Calibri, Carlito, sans-serif")
    attributes += f' textLength="{width:.1f}" lengthAdjust="spacingAndGlyphs"'
    return f"<text{attributes}>{text}</text>"


def _write_png(path: Path, image: QImage) -> None:
    buffer = QBuffer()
    image.save(buffer, "PNG")  # type: ignore[call-overload]
    write_bytes(path, contents_of(buffer))


def contents_of(buffer: QBuffer) -> bytes:
    return bytes(buffer.data().data())
