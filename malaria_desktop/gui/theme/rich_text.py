"""Text with subscripts: joining, measuring and drawing it. It is never parsed as markup."""

import html
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from string import Formatter

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFontMetricsF, QPaintEngine, QPainter, QStaticText

from malaria_desktop.gui.theme.appearance import font_of
from malaria_desktop.model.number_format import list_separator

# These three are fractions of the text size.
_SUBSCRIPT_SCALE = 0.75
_SUBSCRIPT_DROP = 0.2
# Text looks vertically centred on a line when its baseline lies this far below the line.
_CENTRE_TO_BASELINE = 0.32

# Eliding starts from at most this many characters, and keeps this share of them at each try.
_MAX_ELIDED_LENGTH = 300
_ELISION_FACTOR = 0.95
_MIN_FITTING_SCALE = 0.75


@dataclass(frozen=True)
class Subscript:
    """A part of a RichText that is set smaller and below the baseline."""

    text: str


RichText = tuple[str | Subscript, ...]
"""A line of text, as its ordinary parts and subscripts in order."""
TextLike = RichText | str


def rich(text: TextLike) -> RichText:
    """Convert a plain string to RichText. RichText is returned as it is."""
    return (text,) if isinstance(text, str) else text


def format_rich(template: str, **fields: TextLike) -> RichText:
    """Like str.format, so that a sentence with symbols in it can be translated whole."""
    parts: list[str | Subscript] = []
    for literal, name, _, _ in Formatter().parse(template):
        parts.append(literal)
        if name:
            parts += rich(fields[name])
    return _merged(parts)


def join_rich(texts: Iterable[TextLike], separator: str | None = None) -> RichText:
    """Like str.join, but empty texts are left out. By default it makes a list."""
    separator = list_separator() if separator is None else separator
    parts: list[str | Subscript] = []
    for text in texts:
        if text:
            parts += (separator, *rich(text))
    return _merged(parts[1:])


def _merged(parts: Iterable[str | Subscript]) -> RichText:
    """Drop empty strings and join adjacent ones: fewer parts are quicker to measure and draw."""
    merged: list[str | Subscript] = []
    for part in filter(None, parts):
        previous = merged[-1] if merged else None
        if isinstance(previous, str) and isinstance(part, str):
            merged[-1] = previous + part
        else:
            merged.append(part)
    return tuple(merged)


def as_html(text: RichText) -> str:
    """Escaped HTML with <sub> tags, in which double spaces are preserved."""
    parts = (
        f"<sub>{html.escape(part.text)}</sub>" if isinstance(part, Subscript) else html.escape(part)
        for part in text
    )
    return "".join(parts).replace("  ", "&nbsp;&nbsp;")


def as_plain(text: TextLike) -> str:
    """A plain string. A subscript follows an underscore (p_b), unless it is all digits (R0)."""
    return "".join(map(_plain_part, rich(text)))


def _plain_part(part: str | Subscript) -> str:
    if isinstance(part, str):
        return part
    return part.text if part.text.isdigit() else f"_{part.text}"


def tooltip(text: str) -> str:
    """A tooltip that shows `text` literally, with word wrap.

    Qt guesses from the content whether a tooltip is HTML, so this one always is, escaped.
    """
    return f"<p>{html.escape(text)}</p>" if text else ""


def escape_mnemonics(text: str) -> str:
    """Double each ampersand, which in a menu or on a button would mark a keyboard mnemonic."""
    return text.replace("&", "&&")


@lru_cache(maxsize=4096)
def text_width(text: RichText, pixels: int, bold: bool = False) -> float:
    """The width of `text` in pixels, at a font size of `pixels`."""
    return sum(
        QFontMetricsF(font_of(size, bold)).horizontalAdvance(string)
        for string, size in _sized_parts(text, pixels)
    )


def fitting_size(text: RichText, pixels: int, width: float, bold: bool = False) -> int:
    """The font size at which `text` fits in `width`: `pixels`, or up to a quarter less.

    A text that would not fit even then keeps `pixels`, and is for `elided` to shorten.
    """
    sizes = range(pixels, math.ceil(_MIN_FITTING_SCALE * pixels) - 1, -1)
    return next((size for size in sizes if text_width(text, size, bold) <= width), pixels)


def elided(text: RichText, pixels: int, width: float, bold: bool = False) -> RichText:
    """`text` if it fits in `width`, or else its beginning followed by an ellipsis."""
    if text_width(text, pixels, bold) <= width:
        return text
    full_length = sum(len(string) for string, _ in _sized_parts(text, pixels))
    length = min(full_length, _MAX_ELIDED_LENGTH)
    while length and text_width(_truncated(text, length), pixels, bold) > width:
        length = int(_ELISION_FACTOR * length)
    return _truncated(text, length)


def _truncated(text: RichText, length: int) -> RichText:
    """The first `length` characters, and an ellipsis."""
    kept: list[str | Subscript] = []
    for part in text:
        string = part.text if isinstance(part, Subscript) else part
        letters = string[:length]
        if letters:
            kept.append(Subscript(letters) if isinstance(part, Subscript) else letters)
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
    """Draw one line of text with the painter's pen, at a font size of `pixels`.

    `exact` asks for the best drawing, as for an export. Otherwise a cached layout is drawn, which
    is faster.
    """
    for_pdf = exact and painter.paintEngine().type() == QPaintEngine.Type.Pdf
    for string, size in _sized_parts(text, pixels):
        painter.setFont(font_of(size, bold, for_pdf))
        drop = _SUBSCRIPT_DROP * pixels if size < pixels else 0
        origin = QPointF(left, baseline + drop)
        if exact:
            painter.drawText(origin, string)
        else:
            static_text, ascent = _static_text(string, size, bold)
            painter.drawStaticText(origin - ascent, static_text)
        left += text_width((string,), size, bold)


def draw_in_rect(
    painter: QPainter, box: QRectF, text: TextLike, pixels: int, bold: bool = False
) -> None:
    """Draw text left-aligned and vertically centred in `box`, fitted to its width."""
    pixels = fitting_size(rich(text), pixels, box.width(), bold)
    shown = elided(rich(text), pixels, box.width(), bold)
    baseline = round(box.center().y() + _CENTRE_TO_BASELINE * pixels)
    draw_text(painter, box.left(), baseline, shown, pixels, bold, exact=False)


@lru_cache(maxsize=512)
def _static_text(text: str, pixels: int, bold: bool) -> tuple[QStaticText, QPointF]:
    """Text that is laid out once, and how far its top lies above its baseline."""
    static_text = QStaticText(text)
    static_text.setTextFormat(Qt.TextFormat.PlainText)
    ascent = QFontMetricsF(font_of(pixels, bold)).ascent()
    return static_text, QPointF(0, ascent)


def _sized_parts(text: RichText, pixels: int) -> list[tuple[str, int]]:
    """The string of each part, with its font size in pixels."""
    subscript_pixels = round(_SUBSCRIPT_SCALE * pixels)
    return [
        (part.text, subscript_pixels) if isinstance(part, Subscript) else (part, pixels)
        for part in text
    ]
