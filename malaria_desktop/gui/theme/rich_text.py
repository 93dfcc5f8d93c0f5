"""Text with subscripts: joined, measured and drawn. It is never read as markup."""

import html
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from string import Formatter

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPaintEngine, QPainter, QStaticText

from malaria_desktop.gui.theme.appearance import font_of


@dataclass(frozen=True)
class Subscript:
    text: str


RichText = tuple[str | Subscript, ...]
TextLike = RichText | str


def rich(text: TextLike) -> RichText:
    return (text,) if isinstance(text, str) else text


def format_rich(template: str, **parts: TextLike) -> RichText:
    """Like str.format, so that a sentence with symbols in it can be translated whole."""
    pieces: list[str | Subscript] = []
    for literal, name, _, _ in Formatter().parse(template):
        pieces += [literal, *rich(parts[name] if name else "")]
    return _merged(pieces)


def join_rich(texts: Iterable[TextLike], separator: str = ", ") -> RichText:
    """Empty ones are left out."""
    pieces = [piece for text in texts if text for piece in (separator, *rich(text))]
    return _merged(pieces[1:])


def _merged(pieces: Iterable[str | Subscript]) -> RichText:
    """Fewer runs are quicker to measure and to draw."""
    merged: list[str | Subscript] = []
    for piece in filter(None, pieces):
        if merged and isinstance(last := merged[-1], str) and isinstance(piece, str):
            merged[-1] = last + piece
        else:
            merged.append(piece)
    return tuple(merged)


def as_html(text: RichText) -> str:
    parts = (
        f"<sub>{html.escape(part.text)}</sub>" if isinstance(part, Subscript) else html.escape(part)
        for part in text
    )
    return "".join(parts).replace("  ", "&nbsp;&nbsp;")


def as_plain(text: TextLike) -> str:
    return "".join(
        part if isinstance(part, str) else part.text if part.text.isdigit() else f"_{part.text}"
        for part in rich(text)
    )


def tooltip(text: str) -> str:
    """Qt would guess from the content whether a tooltip is HTML. This one always is, escaped, and so it wraps."""
    return f"<p>{html.escape(text)}</p>" if text else ""


def escape_mnemonics(text: str) -> str:
    return text.replace("&", "&&")


@lru_cache(maxsize=4096)
def text_width(text: RichText, pixels: int, bold: bool = False) -> float:
    return sum(
        QFontMetricsF(font_of(size, bold)).horizontalAdvance(run)
        for run, size in _runs(text, pixels)
    )


def elided(text: RichText, pixels: int, width: float, bold: bool = False) -> RichText:
    if text_width(text, pixels, bold) <= width:
        return text
    length = min(sum(len(run) for run, _ in _runs(text, pixels)), 300)
    while length and text_width(_cut(text, length), pixels, bold) > width:
        length = int(0.95 * length)
    return _cut(text, length)


def _cut(text: RichText, length: int) -> RichText:
    """The first `length` characters, and an ellipsis."""
    kept: list[str | Subscript] = []
    for part in text:
        letters = (part.text if isinstance(part, Subscript) else part)[:length]
        kept.append(Subscript(letters) if isinstance(part, Subscript) and letters else letters)
        length -= len(letters)
    return _merged([*kept, "…"])


def draw_text(
    painter: QPainter,
    left: float,
    baseline: float,
    text: RichText,
    pixels: int,
    bold: bool,
    exact: bool,
) -> None:
    for_pdf = exact and painter.paintEngine().type() == QPaintEngine.Type.Pdf
    for run, size in _runs(text, pixels):
        painter.setFont(font_of(size, bold, for_pdf))
        at = QPointF(left, baseline + (0.2 * pixels if size < pixels else 0))
        if exact:
            painter.drawText(at, run)
        else:
            shaped, ascent = _shaped(run, size, bold)
            painter.drawStaticText(at - ascent, shaped)
        left += text_width((run,), size, bold)


def draw_in_rect(
    painter: QPainter, box: QRectF, text: TextLike, pixels: int, bold: bool = False
) -> None:
    """From the left of `box` and along its middle, cut short if it must be."""
    shown = elided(rich(text), pixels, box.width(), bold)
    draw_text(
        painter,
        box.left(),
        round(box.center().y() + 0.32 * pixels),
        shown,
        pixels,
        bold,
        exact=False,
    )


@lru_cache(maxsize=512)
def _shaped(text: str, pixels: int, bold: bool) -> tuple[QStaticText, QPointF]:
    """Text that is laid out once, and how far its top lies above its baseline."""
    shaped = QStaticText(text)
    shaped.setTextFormat(Qt.TextFormat.PlainText)
    return shaped, QPointF(0, QFontMetricsF(font_of(pixels, bold)).ascent())


def _runs(text: RichText, pixels: int) -> list[tuple[str, int]]:
    return [
        (part.text, round(0.75 * pixels)) if isinstance(part, Subscript) else (part, pixels)
        for part in text
    ]
