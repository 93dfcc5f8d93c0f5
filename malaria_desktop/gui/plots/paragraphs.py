"""Setting running text in a box, in the largest type that fits."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.marks import Label
from malaria_desktop.gui.rich_text import Rich, elided, text_width


def flowed(items: Sequence[Rich], box: QRectF, size: int, colour: str) -> list[Label]:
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


def wrapped(text: str, size: int, width: float, bold: bool = False) -> list[str]:
    lines: list[str] = []
    for paragraph in text.split("\n"):
        lines.append("")
        for word in paragraph.split():
            if lines[-1] and text_width((f"{lines[-1]} {word}",), size, bold) > width:
                lines.append(word)
            else:
                lines[-1] = f"{lines[-1]} {word}".lstrip()
    return lines


def paragraph(text: str, box: QRectF, size: int, colour: str, bold: bool = False, anchor: float = 0.0) -> list[Label]:
    """`text` wrapped into `box` and centred from top to bottom, in the largest type up to `size` that fits."""
    while len(lines := wrapped(text, size, box.width(), bold)) * 1.18 * size > box.height() and size > 8:
        size = int(size * 0.94)
    pitch = 1.18 * size
    lines = lines[: max(1, int(box.height() / pitch))]
    first = complex(box.left() + anchor * box.width(), box.center().y() - pitch * (len(lines) - 1) / 2)
    return [
        Label(elided((line,), size, box.width(), bold), first + 1j * pitch * row, colour, size, bold, anchor)
        for row, line in enumerate(lines)
    ]
