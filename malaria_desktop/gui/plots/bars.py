"""The base class of bar charts: named rows of horizontal bars, in one column or several."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.marks import Box, Label, Mark, StraightLine
from malaria_desktop.gui.plots.panel import Panel
from malaria_desktop.gui.theme.colours import translucent
from malaria_desktop.gui.theme.rich_text import RichText, as_plain, elided, fitting_size, text_width

# Rows that would be lower than this many pixels are left out.
_MIN_ROW_PIXELS = 12
# In text sizes.
_MAX_ROW_HEIGHT = 4
# A bar's thickness, as a share of its row's height.
_BAR_THICKNESS = 0.66
# The rows' titles take at most this share of the panel's width.
_MAX_TITLE_SHARE = 0.4
# A bar's text takes at most this share of its column's width from the bar.
_MAX_TEXT_SHARE = 0.7
# The slash through a bar that is cut short stands at this share of its length.
_BREAK_POSITION = 0.85
_HOVER_OPACITY = 0.08


@dataclass(frozen=True)
class Bar:
    """One bar, and the text beside it."""

    length: float
    """In any unit that its column shares. Negative goes to the left, and NaN draws no bar."""
    text: str
    hue: str = ""
    """The name of one of the theme's hues. By default red if positive, and blue otherwise."""
    cut_short: bool = False
    """Whether to slash the bar, to show that the true value is larger than `length`."""


@dataclass(frozen=True)
class BarRow:
    """One row of a bar chart: a title, and a bar for each column."""

    key: str
    """What the row stands for, such as a parameter's name. It is not shown."""
    title: RichText
    bars: tuple[Bar, ...]


class Bars(Panel):
    """A panel that draws a bar chart, with each column scaled to fit its own bars.

    A subclass must override `headings` and `rows`. To draw something above the chart, it overrides
    `top` and extends `static_marks`. To act on a click, it finds the row with `row_at`.
    A question keeps the titles, and hides the bars.
    """

    def headings(self) -> list[RichText]:
        """Override to give the heading of each column. There must be at least one."""
        raise NotImplementedError

    def rows(self) -> list[BarRow]:
        """Override to give the rows for `self.frame`, from the top, with a bar for each heading.

        The last rows are left out if there is no room. It is called at every move of the pointer,
        so it must be quick.
        """
        raise NotImplementedError

    def top(self) -> float:
        """Override to leave this many pixels free above the headings."""
        return 0.0

    def row_at(self, pointer: complex) -> BarRow | None:
        """The row at the pointer's height, if there is one."""
        rows, rows_top, row_height = self._row_layout()
        index = math.floor((pointer.imag - rows_top) / row_height)
        return rows[index] if 0 <= index < len(rows) else None

    def question_marks(self) -> list[Mark]:
        return self._chart_marks()

    def hover_marks(self, pointer: complex) -> list[Mark]:
        if self.row_at(pointer) is None:
            return []
        _, rows_top, row_height = self._row_layout()
        top = rows_top + (pointer.imag - rows_top) // row_height * row_height
        inset = 2
        box = QRectF(inset, top, self.area.width() - 2 * inset, row_height)
        return [Box(box, translucent(self.appearance.theme.accent, _HOVER_OPACITY))]

    def static_marks(self) -> list[Mark]:
        return self._chart_marks()

    def _chart_marks(self) -> list[Mark]:
        theme = self.appearance.theme
        headings = self.headings()
        rows, rows_top, row_height = self._row_layout()
        rows_bottom = rows_top + row_height * len(rows)
        middles = [rows_top + (index + 0.5) * row_height for index in range(len(rows))]
        size = min(self.appearance.size, int(row_height / 1.2))

        widest_title = max((text_width(row.title, size) for row in rows), default=0)
        titles_width = min(widest_title + size, _MAX_TITLE_SHARE * self.area.width())
        room = titles_width - size
        title_size = min((fitting_size(row.title, size, room) for row in rows), default=size)
        marks: list[Mark] = []
        for row, y in zip(rows, middles, strict=True):
            title = elided(row.title, title_size, room)
            at = complex(titles_width - size / 2, y)
            marks.append(Label(title, at, theme.ink, title_size, anchor=1.0))

        width = (self.area.width() - titles_width - size / 2) / len(headings)
        for column, heading in enumerate(headings):
            left = titles_width + column * width
            bars = [row.bars[column] for row in rows]
            zero, pixels_per_unit = _fit_column(bars, width - size, size)
            zero += left + size / 2
            marks.append(self._column_heading(heading, left, width, rows_top))
            for row, bar, y in zip(rows, bars, middles, strict=True):
                length = pixels_per_unit * bar.length if math.isfinite(bar.length) else 0.0
                base = complex(zero, y)
                marks += self._bar_marks(bar, base, length, row_height, f"{row.key} {column}")
                marks.append(self._bar_text(bar, base, length, left + width, size))
            axis_ends = complex(zero, rows_top), complex(zero, rows_bottom)
            marks.append(StraightLine(*axis_ends, theme.line, size / 10))
        return marks

    def _row_layout(self) -> tuple[list[BarRow], float, float]:
        """The rows that fit, the top of the first, and the height of each."""
        size = self.appearance.size
        rows_top = self.top() + 1.9 * size
        bottom_margin = 4
        room = max(self.area.height() - rows_top - bottom_margin, _MIN_ROW_PIXELS)
        rows = self.rows()[: int(room / _MIN_ROW_PIXELS)]
        if self.frame.prediction.hidden:
            # Their order would give the answer away.
            rows.sort(key=lambda row: as_plain(row.title))
            rows = [replace(row, bars=(Bar(math.nan, "?"),) * len(row.bars)) for row in rows]
        return rows, rows_top, min(room / max(len(rows), 1), _MAX_ROW_HEIGHT * size)

    def _column_heading(self, text: RichText, left: float, width: float, rows_top: float) -> Label:
        at = complex(left + width / 2, rows_top - 0.8 * self.appearance.size)
        size = fitting_size(text, self.appearance.size, width, bold=True)
        shown = elided(text, size, width, bold=True)
        return Label(shown, at, self.appearance.theme.ink, size, bold=True, anchor=0.5)

    def _bar_marks(
        self, bar: Bar, base: complex, length: float, row_height: float, name: str
    ) -> list[Mark]:
        """A bar that reaches `length` pixels from `base`, with its slash if it is cut short."""
        thickness = _BAR_THICKNESS * row_height
        box = QRectF(base.real, base.imag - thickness / 2, length, thickness).normalized()
        default_hue = "red" if length > 0 else "blue"
        marks: list[Mark] = [Box(box, self.appearance.hue(bar.hue or default_hue), name=name)]
        if bar.cut_short:
            middle = base + _BREAK_POSITION * length
            slant = (0.2 - 0.5j) * box.height()
            paper = self.appearance.theme.paper
            marks.append(
                StraightLine(middle - slant, middle + slant, paper, 0.2 * box.height() + 1)
            )
        return marks

    def _bar_text(self, bar: Bar, base: complex, length: float, right: float, size: int) -> Label:
        theme = self.appearance.theme
        # A bar that goes left has its text on the free side of the axis.
        at = base + max(length, 0) + 0.4 * size
        colour = theme.ink if math.isfinite(bar.length) else theme.muted
        return Label(elided((bar.text,), size, right - at.real), at, colour, size)


def _fit_column(bars: Sequence[Bar], width: float, size: int) -> tuple[float, float]:
    """The position of zero and the pixels per unit at which all bars and texts fit in `width`."""
    lengths = [bar.length if math.isfinite(bar.length) else 0.0 for bar in bars]
    leftward = -min([0.0, *lengths])
    scales = []
    for bar, length in zip(bars, lengths, strict=True):
        extent = leftward + max(length, 0)
        if extent > 0:
            text_room = min(text_width((bar.text,), size) + size / 2, _MAX_TEXT_SHARE * width)
            scales.append((width - text_room) / extent)
    pixels_per_unit = min(scales, default=0.0)
    return leftward * pixels_per_unit, pixels_per_unit
