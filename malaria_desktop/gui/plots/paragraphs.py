"""Wrapping text into a box, in the largest size that fits."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from PySide6.QtCore import QRectF
from PySide6.QtGui import QFont, QTextLayout

from malaria_desktop.gui.plots.marks import Label
from malaria_desktop.gui.theme.appearance import font_of
from malaria_desktop.gui.theme.rich_text import RichText, elided, text_width

_WORD_JOINER = "\N{WORD JOINER}"
_NO_BREAK_SPACE = "\N{NO-BREAK SPACE}"
_UNBROKEN_EQUALS = f"{_NO_BREAK_SPACE}={_NO_BREAK_SPACE}"
_BREAKING_SPACE = re.compile(rf"[^\S{_NO_BREAK_SPACE}]+")
# Unicode allows a break after these, even with no space there.
_BREAK_INSIDE_WORD = re.compile(r"(?<=[-–—/|…])(?=\S)")
# The space after a full stop, a colon or a question mark.
_PAUSE = re.compile(r"(?<=[.:?]) ")

# Text stops shrinking once it is down to these sizes, in pixels.
_MIN_ITEM_SIZE = 9
_MIN_PARAGRAPH_SIZE = 8
# A paragraph that does not fit is tried again at this multiple of its size.
_SHRINK_FACTOR = 0.94
# In text sizes.
_LINE_SPACING = 1.18
# Up to this many lines are balanced, by narrowing them repeatedly by this factor.
_MAX_BALANCED_LINES = 3
_NARROWING_FACTOR = 0.96
# A break at a pause must leave each line longer than this share of the width.
_MIN_LINE_SHARE = 0.25


def flow_items(items: Sequence[RichText], box: QRectF, size: int, colour: str) -> list[Label]:
    """Short items side by side, in as many lines as they need, shrunk if they must be to fit.

    Those that do not fit even at the smallest size are left out.
    """
    while True:
        labels = []
        at = complex(box.left(), box.top() + 0.65 * size)
        for item in items:
            if at.real > box.left() and at.real + text_width(item, size) > box.right():
                at = complex(box.left(), at.imag + 1.3 * size)
            labels.append(Label(elided(item, size, box.width()), at, colour, size))
            at += text_width(item, size) + 1.2 * size
        bottom = at.imag + 0.6 * size
        if bottom <= box.bottom() or size <= _MIN_ITEM_SIZE:
            return [label for label in labels if label.rect.bottom() <= box.bottom() + 1]
        size -= 1


def wrap_lines(text: str, size: int, width: float, bold: bool = False) -> list[str]:
    """`text` in lines of at most `width` pixels, except for a word that is wider by itself.

    Lines break only at spaces, and not beside an equals sign, so "disease-free", "1/day" and
    "R0 = 1" stay whole.
    """
    lines = []
    for paragraph in text.split("\n"):
        protected = _BREAKING_SPACE.sub(" ", paragraph.strip()).replace(" = ", _UNBROKEN_EQUALS)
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
def _balanced_lines(text: str, size: int, width: float, bold: bool) -> list[str]:
    """Wrap `text`, making a few lines similar in length so that no word is alone on the last."""
    lines = wrap_lines(text, size, width, bold)
    if len(lines) == 2 and "\n" not in text:
        # Best of all is a break where the reader would pause anyway, as near the middle as can be.
        pauses = sorted(_PAUSE.finditer(text), key=lambda pause: abs(2 * pause.start() - len(text)))
        for pause in pauses:
            halves = [text[: pause.start()], text[pause.end() :]]
            widths = (text_width((half,), size, bold) for half in halves)
            if all(_MIN_LINE_SHARE * width < each <= width for each in widths):
                return halves
    while 1 < len(lines) <= _MAX_BALANCED_LINES:
        width *= _NARROWING_FACTOR
        if width <= size:
            break
        narrower = wrap_lines(text, size, width, bold)
        if len(narrower) > len(lines):
            break
        lines = narrower
    return lines


def paragraph_height(lines: int, size: int) -> int:
    """The least height of a box in which `paragraph` sets this many lines at `size`."""
    return math.floor(lines * _LINE_SPACING * size) + 1


def paragraph(
    text: str, box: QRectF, size: int, colour: str, bold: bool = False, anchor: float = 0.0
) -> list[Label]:
    """`text` wrapped into `box` and centred vertically, in the largest size up to `size` that fits.

    `anchor` aligns the lines: 0 is left, 0.5 centred and 1 right. Lines that do not fit even at the
    smallest size are left out.
    """
    lines = _balanced_lines(text, size, box.width(), bold)
    while len(lines) * _LINE_SPACING * size > box.height() and size > _MIN_PARAGRAPH_SIZE:
        size = int(size * _SHRINK_FACTOR)
        lines = _balanced_lines(text, size, box.width(), bold)
    line_height = _LINE_SPACING * size
    lines = lines[: max(1, int(box.height() / line_height))]
    x = box.left() + anchor * box.width()
    first_y = box.center().y() - line_height * (len(lines) - 1) / 2
    labels = []
    for row, line in enumerate(lines):
        shown = elided((line,), size, box.width(), bold)
        at = complex(x, first_y + line_height * row)
        labels.append(Label(shown, at, colour, size, bold, anchor))
    return labels
