"""Setting running text in a box, in the largest type that fits."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from PySide6.QtCore import QRectF
from PySide6.QtGui import QFont, QTextLayout

from malaria_desktop.gui.plots.marks import Label
from malaria_desktop.gui.theme.appearance import font_of
from malaria_desktop.gui.theme.rich_text import RichText, elided, text_width

_WORD_JOINER, _NO_BREAK_SPACE = "\N{WORD JOINER}", "\N{NO-BREAK SPACE}"
_UNBROKEN_EQUALS = f"{_NO_BREAK_SPACE}={_NO_BREAK_SPACE}"
# Unicode allows a break after these, even with no space there.
_BREAK_INSIDE_WORD = re.compile(r"(?<=[-–—/|…])(?=\S)")


def flow_items(items: Sequence[RichText], box: QRectF, size: int, colour: str) -> list[Label]:
    """Short items side by side, in as many lines as they need, shrunk if they must be to fit."""
    while True:
        labels, at = [], complex(box.left(), box.top() + 0.65 * size)
        for item in items:
            if at.real > box.left() and at.real + text_width(item, size) > box.right():
                at = complex(box.left(), at.imag + 1.3 * size)
            labels.append(Label(elided(item, size, box.width()), at, colour, size))
            at += text_width(item, size) + 1.2 * size
        if at.imag + 0.6 * size <= box.bottom() or size <= 9:
            return [label for label in labels if label.rect.bottom() <= box.bottom() + 1]
        size -= 1


def wrap_lines(text: str, size: int, width: float, bold: bool = False) -> list[str]:
    """`text` in lines of at most `width` pixels, except for a word that is wider by itself.

    Lines break only at spaces, and not beside an equals sign, so "disease-free", "1/day" and
    "R0 = 1" stay whole.
    """
    lines = []
    for paragraph in text.split("\n"):
        protected = " ".join(paragraph.split()).replace(" = ", _UNBROKEN_EQUALS)
        protected = _BREAK_INSIDE_WORD.sub(_WORD_JOINER, protected)
        for line in _lay_out(protected, font_of(size, bold), width):
            lines.append(line.replace(_WORD_JOINER, "").replace(_NO_BREAK_SPACE, " ").rstrip())
    return lines


def _lay_out(text: str, font: QFont, width: float) -> Iterator[str]:
    layout = QTextLayout(text, font)
    # Qt counts positions in UTF-16 code units, which are two bytes each.
    units = text.encode("utf-16-le", "surrogatepass")
    layout.beginLayout()
    while (line := layout.createLine()).isValid():
        line.setLineWidth(width)
        start, end = 2 * line.textStart(), 2 * (line.textStart() + line.textLength())
        yield units[start:end].decode("utf-16-le", "surrogatepass")
    layout.endLayout()


@lru_cache(maxsize=64)
def _balanced(text: str, size: int, width: float, bold: bool) -> list[str]:
    """A few lines are made much the same length, so that no word is left alone on the last."""
    lines = wrap_lines(text, size, width, bold)
    if len(lines) == 2 and "\n" not in text:
        # Best of all is a break where the reader would pause anyway.
        for stop in sorted(
            re.finditer(r"(?<=[.:?]) ", text), key=lambda stop: abs(2 * stop.start() - len(text))
        ):
            halves = [text[: stop.start()], text[stop.end() :]]
            if all(0.25 * width < text_width((half,), size, bold) <= width for half in halves):
                return halves
    while 1 < len(lines) <= 3 and (width := 0.96 * width) > size:
        if len(narrower := wrap_lines(text, size, width, bold)) > len(lines):
            break
        lines = narrower
    return lines


def paragraph(
    text: str, box: QRectF, size: int, colour: str, bold: bool = False, anchor: float = 0.0
) -> list[Label]:
    """`text` wrapped into `box` and centred from top to bottom, in the largest type up to `size` that fits."""
    while (
        len(lines := _balanced(text, size, box.width(), bold)) * 1.18 * size > box.height()
        and size > 8
    ):
        size = int(size * 0.94)
    pitch = 1.18 * size
    lines = lines[: max(1, int(box.height() / pitch))]
    first = complex(
        box.left() + anchor * box.width(), box.center().y() - pitch * (len(lines) - 1) / 2
    )
    return [
        Label(
            elided((line,), size, box.width(), bold),
            first + 1j * pitch * row,
            colour,
            size,
            bold,
            anchor,
        )
        for row, line in enumerate(lines)
    ]
