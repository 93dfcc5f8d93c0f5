"""Rows of named horizontal bars, in one column or several."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.marks import Box, Label, LeaderLine, Mark
from malaria_desktop.gui.plots.panel import Panel
from malaria_desktop.gui.theme.colours import translucent
from malaria_desktop.gui.theme.rich_text import RichText, elided, text_width


@dataclass(frozen=True)
class Bar:
    """`length` is signed, and NaN for no bar. `text` stands beside it. Without a `hue`, its sign gives one."""

    length: float
    text: str
    hue: str = ""
    cut_short: bool = False


@dataclass(frozen=True)
class BarRow:
    key: str
    title: RichText
    bars: tuple[Bar, ...]


class Bars(Panel):
    """Subclasses give `headings`, one for each column, and `rows`."""

    def headings(self) -> list[RichText]:
        raise NotImplementedError

    def rows(self) -> list[BarRow]:
        raise NotImplementedError

    def top(self) -> float:
        """Where the headings begin."""
        return 0.0

    def row_at(self, pointer: complex) -> BarRow | None:
        rows, first, pitch = self._layout()
        number = math.floor((pointer.imag - first) / pitch)
        return rows[number] if 0 <= number < len(rows) else None

    def hover_marks(self, pointer: complex) -> list[Mark]:
        if self.row_at(pointer) is None:
            return []
        _, first, pitch = self._layout()
        box = QRectF(
            2, first + (pointer.imag - first) // pitch * pitch, self.area.width() - 4, pitch
        )
        return [Box(box, translucent(self.appearance.theme.accent, 0.08))]

    def static_marks(self) -> list[Mark]:
        appearance, theme, headings = self.appearance, self.appearance.theme, self.headings()
        rows, first, pitch = self._layout()
        size = min(appearance.size, int(pitch / 1.2))
        left = min(
            max((text_width(row.title, size) for row in rows), default=0) + size,
            0.4 * self.area.width(),
        )
        middles = [first + (number + 0.5) * pitch for number in range(len(rows))]
        marks: list[Mark] = [
            Label(
                elided(row.title, size, left - size),
                complex(left - size / 2, y),
                theme.ink,
                size,
                anchor=1.0,
            )
            for row, y in zip(rows, middles, strict=True)
        ]
        width = (self.area.width() - left - size / 2) / len(headings)
        for column, heading in enumerate(headings):
            bars, start = [row.bars[column] for row in rows], left + column * width
            zero, unit = _fitted(bars, width - size, size)
            zero += start + size / 2
            text, y = (
                elided(heading, appearance.size, width, bold=True),
                first - 0.8 * appearance.size,
            )
            marks.append(
                Label(
                    text,
                    complex(start + width / 2, y),
                    theme.ink,
                    appearance.size,
                    True,
                    anchor=0.5,
                )
            )
            for row, bar, y in zip(rows, bars, middles, strict=True):
                reach = unit * bar.length if math.isfinite(bar.length) else 0.0
                box = QRectF(zero, y - 0.33 * pitch, reach, 0.66 * pitch).normalized()
                marks.append(
                    Box(
                        box,
                        appearance.hue(bar.hue or ("red" if reach > 0 else "blue")),
                        name=f"{row.key} {column}",
                    )
                )
                if bar.cut_short:
                    gap, slant = complex(zero + 0.85 * reach, y), (0.2 - 0.5j) * box.height()
                    marks.append(
                        LeaderLine(gap - slant, gap + slant, theme.paper, 0.2 * box.height() + 1)
                    )
                # A bar to the left has its text on the free side of the axis.
                at = complex(zero + max(reach, 0) + 0.4 * size, y)
                words = elided((bar.text,), size, start + width - at.real)
                marks.append(
                    Label(words, at, theme.ink if math.isfinite(bar.length) else theme.muted, size)
                )
            marks.append(
                LeaderLine(
                    complex(zero, first),
                    complex(zero, first + pitch * len(rows)),
                    theme.line,
                    size / 10,
                )
            )
        return marks

    def _layout(self) -> tuple[list[BarRow], float, float]:
        """The rows that fit, where the first begins, and their height."""
        first = self.top() + 1.9 * self.appearance.size
        room = max(self.area.height() - first - 4, 12)
        rows = self.rows()[: int(room / 12)]
        return rows, first, min(room / max(len(rows), 1), 4 * self.appearance.size)


def _fitted(bars: Sequence[Bar], width: float, size: int) -> tuple[float, float]:
    """Where zero lies, and the pixels for a unit of length, so that every bar and its text fit in `width`."""
    lengths = [bar.length if math.isfinite(bar.length) else 0.0 for bar in bars]
    behind = -min([0.0, *lengths])
    units = [
        (width - min(text_width((bar.text,), size) + size / 2, 0.7 * width))
        / (behind + max(length, 0))
        for bar, length in zip(bars, lengths, strict=True)
        if behind + max(length, 0) > 0
    ]
    unit = min(units, default=0.0)
    return behind * unit, unit
