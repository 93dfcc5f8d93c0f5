"""Text with subscripts: joined, measured and drawn. It is never read as markup."""

import html
from dataclasses import dataclass
from functools import lru_cache

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QFontMetricsF, QPainter, QStaticText

from malaria_desktop.gui.look import font_of


@dataclass(frozen=True)
class Sub:
    text: str


Rich = tuple[str | Sub, ...]


def as_html(text: Rich) -> str:
    parts = (f"<sub>{html.escape(part.text)}</sub>" if isinstance(part, Sub) else html.escape(part) for part in text)
    return "".join(parts).replace("  ", "&nbsp;&nbsp;")


def as_plain(text: Rich) -> str:
    return "".join(
        part if isinstance(part, str) else part.text if part.text.isdigit() else f"_{part.text}" for part in text
    )


def tooltip(text: str) -> str:
    """Qt would guess from the content whether a tooltip is HTML. This one always is, escaped, and so it wraps."""
    return f"<p>{html.escape(text)}</p>" if text else ""


def menu_text(text: str) -> str:
    return text.replace("&", "&&")


@lru_cache(maxsize=4096)
def text_width(text: Rich, pixels: int, bold: bool = False) -> float:
    return sum(QFontMetricsF(font_of(size, bold)).horizontalAdvance(run) for run, size in _runs(text, pixels))


def elided(text: Rich, pixels: int, width: float, bold: bool = False) -> Rich:
    if text_width(text, pixels, bold) <= width:
        return text
    plain = as_plain(text)[:300]
    while plain and text_width((plain + "…",), pixels, bold) > width:
        plain = plain[: int(0.95 * len(plain))]
    return (plain + "…",)


def draw_text(
    painter: QPainter, left: float, baseline: float, text: Rich, pixels: int, bold: bool, exact: bool
) -> None:
    for run, size in _runs(text, pixels):
        painter.setFont(font_of(size, bold))
        at = QPointF(left, baseline + (0.2 * pixels if size < pixels else 0))
        if exact:
            painter.drawText(at, run)
        else:
            shaped, ascent = _shaped(run, size, bold)
            painter.drawStaticText(at - ascent, shaped)
        left += text_width((run,), size, bold)


@lru_cache(maxsize=512)
def _shaped(text: str, pixels: int, bold: bool) -> tuple[QStaticText, QPointF]:
    """Text that is laid out once, and how far its top lies above its baseline."""
    shaped = QStaticText(text)
    shaped.setTextFormat(Qt.TextFormat.PlainText)
    return shaped, QPointF(0, QFontMetricsF(font_of(pixels, bold)).ascent())


def _runs(text: Rich, pixels: int) -> list[tuple[str, int]]:
    return [(part.text, round(0.75 * pixels)) if isinstance(part, Sub) else (part, pixels) for part in text]
