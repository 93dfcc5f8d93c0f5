"""The panel of typeset equations, arranged in whichever columns let them be largest."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter
from PySide6.QtSvg import QSvgRenderer

from malaria_desktop.gui.plots.diagram_arrows import diagram_symbol
from malaria_desktop.gui.plots.marks import Label, Mark
from malaria_desktop.gui.plots.panel import Panel
from malaria_desktop.gui.plots.paragraphs import flow_items
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.rich_text import format_rich
from malaria_desktop.gui.theme.symbols import R0, with_value
from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_signed
from malaria_desktop.wording.typesetting import (
    DEFINITION,
    EM,
    ENDEMIC_LEVEL,
    EQUATION,
    START,
    THRESHOLD,
    EquationLine,
    TypesetModel,
    has_disease_free_values,
    lines_true_of,
)

_Column = list[EquationLine]
_Row = list[_Column]
# Rows from top to bottom, each of columns from left to right.
_Arrangement = list[_Row]

# Lengths in the units of the pictures, before scaling.
_LINE_GAP = 0.45 * EM
_COLUMN_GAP = 1.5 * EM
_VALUE_WIDTH = 4.2 * EM
# In text sizes: type that is large enough, so that the simplest arrangement to reach it is chosen,
# and the largest that is drawn.
_SUFFICIENT_SIZE = 1.3
_MAX_SIZE = 1.7
# A derived formula is left out if it takes the type below this text size, and to less than this
# share of the size that it has without it.
_LEGIBLE_SIZE = 0.9
_MIN_SHARE_OF_SIZE = 0.8
# The scale stays positive even in a panel with no room.
_MIN_SCALE = 1e-3
# The parameters' values take at most this share of the height.
_MAX_FOOTER_SHARE = 0.2


@dataclass(frozen=True)
class Formula(Mark):
    """A mark that draws a typeset formula, given as SVG, in `rect`."""

    svg: bytes
    rect: QRectF
    colour: str

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        _renderer(self.svg, self.colour).render(painter, self.rect)


@lru_cache(maxsize=128)
def _renderer(svg: bytes, colour: str) -> QSvgRenderer:
    recoloured = svg.replace(b'"black"', f'"{colour}"'.encode())
    # Without a stroke width of zero, a PDF would outline every letter.
    root = f'<svg fill="{colour}" stroke-width="0" '.encode()
    return QSvgRenderer(recoloured.replace(b"<svg ", root, 1))


@dataclass(frozen=True)
class _Layout:
    """An arrangement of lines, the scale at which it fits in `box`, and the marks below that."""

    rows: _Arrangement
    scale: float
    box: QRectF
    footer: list[Mark]


class Formulas(Panel):
    """A panel of the model's equations and results, with the parameters' values beneath.

    The figure's answer must be a TypesetModel. The results' values are hidden with the headline.
    """

    handles_questions = True

    @property
    def name(self) -> str:
        return tr("Equations")

    def set_frame(self, frame: Frame) -> None:
        super().set_frame(frame)
        typeset = [line for line in frame.answer_as(TypesetModel).lines if line.svg]
        self._lines = lines_true_of(typeset, frame.result.analysis)

    def static_marks(self) -> list[Mark]:
        layout = self._layout(self._lines)
        written = [line for line in self._lines if not line.derived]
        is_small = layout.scale < _LEGIBLE_SIZE * self.appearance.size / EM
        if is_small and len(written) < len(self._lines):
            shorter = self._layout(written)
            if layout.scale < _MIN_SHARE_OF_SIZE * shorter.scale:
                layout = shorter
        rows, scale, box = layout.rows, layout.scale, layout.box
        marks = list(layout.footer)
        extent = _arrangement_size(rows)
        top = box.center().y() - scale * extent.imag / 2
        for row in rows:
            left = box.center().x() - scale * extent.real / 2
            for column in row:
                marks += self._column_marks(column, complex(left, top), scale)
                left += scale * (_column_size(column).real + _COLUMN_GAP)
            top += scale * _row_height(row)
        return marks

    def _layout(self, lines: list[EquationLine]) -> _Layout:
        size = self.appearance.size
        box = self.area.adjusted(0.6 * size, 0.2 * size, -0.4 * size, 0)
        footer, footer_height = self._footer(lines, box)
        box.setBottom(box.bottom() - footer_height - 0.2 * size)
        sufficient = _SUFFICIENT_SIZE * size / EM
        rows = max(_arrangements(lines), key=lambda each: min(_scale_to_fit(each, box), sufficient))
        return _Layout(rows, min(_scale_to_fit(rows, box), _MAX_SIZE * size / EM), box, footer)

    def _footer(self, lines: list[EquationLine], box: QRectF) -> tuple[list[Mark], float]:
        """The parameters' values along the bottom of `box`, and the height that they take."""
        frame = self.frame
        size = self.appearance.size
        items = [
            with_value(diagram_symbol(frame.model, name), frame.scenario.values[name])
            for name in frame.model.parameter_index
        ]
        if len(lines) < len(self._lines):
            note = tr("The formula for {r0} is too long to show. Copy as LaTeX includes it.")
            items.append(format_rich(note, r0=R0))
        if has_disease_free_values(lines):
            items.append((tr("Superscript 0: the value without infection."),))
        # They are laid out at the top to find their height, and then moved down.
        room = QRectF(box.left(), 0, box.width(), _MAX_FOOTER_SHARE * box.height())
        labels = flow_items(items, room, size, self.appearance.theme.muted)
        height = max((label.rect.bottom() for label in labels), default=0.0) + 0.2 * size
        shift = 1j * (box.bottom() - height)
        return [replace(label, at=label.at + shift) for label in labels], height

    def _column_marks(self, column: _Column, corner: complex, scale: float) -> list[Mark]:
        """The lines of a column, with their equals signs lined up, from its top left `corner`."""
        indent = max(line.left_width for line in column)
        top = corner.imag
        marks: list[Mark] = []
        for line in column:
            _, top_from_baseline, width, height = (scale * length for length in line.box)
            left = corner.real + scale * (indent - line.left_width)
            rect = QRectF(left, top + scale * _LINE_GAP / 2, width, height)
            marks.append(Formula(line.svg, rect, self.appearance.theme.ink))
            if _is_result(line):
                baseline_end = complex(rect.right(), rect.top() - top_from_baseline)
                marks += self._value_marks(line, baseline_end, scale)
            top += height + scale * _LINE_GAP
        return marks

    def _value_marks(self, line: EquationLine, baseline_end: complex, scale: float) -> list[Mark]:
        """A result's value, written after its formula, if it has one."""
        value = self._value(line)
        if self.frame.prediction.hides_headline or not math.isfinite(value):
            return []
        theme = self.appearance.theme
        size = max(round(EM * scale), 1)
        at = baseline_end + complex(0.3 * size, -0.3 * size)
        if value < 0 and line.kind == ENDEMIC_LEVEL:
            # No population has a negative number of infected, so there is no such equilibrium.
            return [Label((tr("< 0: none"),), at, theme.muted, size)]
        return [Label((f"= {format_signed(value)}",), at, theme.accent, size, bold=True)]

    def _value(self, line: EquationLine) -> float:
        """R0, or else the line's formula at the disease-free state; NaN if there is none."""
        analysis = self.frame.result.analysis
        scenario = self.frame.scenario
        if line.kind == THRESHOLD:
            return analysis.r0
        if not analysis.free.states.size:
            return math.nan
        free_state = tuple(analysis.free.states[:, 0].tolist())
        scope = scenario.model.scope(scenario.parameters, free_state)
        return evaluate(line.formula, {"R0": analysis.r0} | scope)


def _is_result(line: EquationLine) -> bool:
    """Whether the line is R0 or an equilibrium, and so is followed by its value."""
    return line.kind not in (EQUATION, DEFINITION, START)


def _arrangements(lines: list[EquationLine]) -> list[_Arrangement]:
    """The ways to arrange the lines, simplest first."""
    equations = [line for line in lines if line.kind == EQUATION]
    definitions = [line for line in lines if line.kind in (DEFINITION, START)]
    results = lines[len(equations) + len(definitions) :]
    half = (len(equations) + 1) // 2
    arrangements = [
        [[lines]],
        [[equations + definitions, results]],
        [[equations, definitions + results]],
        [[equations, definitions], [results]],
        [[equations, definitions + results[1:]], [results[:1]]],
        [[equations, definitions], [results[:1], results[1:]]],
        [[equations[:half], equations[half:], definitions], [results[:1], results[1:]]],
        [[equations[:half], equations[half:]], [definitions, results]],
    ]
    return [_without_empty_parts(rows) for rows in arrangements]


def _without_empty_parts(rows: _Arrangement) -> _Arrangement:
    return [[column for column in row if column] for row in rows if any(row)]


def _column_size(column: _Column) -> complex:
    """The column's width + i its height, before scaling."""
    indent = max(line.left_width for line in column)
    widths = []
    heights = []
    for line in column:
        _, _, width, height = line.box
        widths.append(
            indent - line.left_width + width + (_VALUE_WIDTH if _is_result(line) else 0.0)
        )
        heights.append(height + _LINE_GAP)
    return complex(max(widths), sum(heights))


def _row_width(row: _Row) -> float:
    return sum(_column_size(column).real + _COLUMN_GAP for column in row) - _COLUMN_GAP


def _row_height(row: _Row) -> float:
    return max(_column_size(column).imag for column in row)


def _arrangement_size(rows: _Arrangement) -> complex:
    return complex(max(map(_row_width, rows)), sum(map(_row_height, rows)))


def _scale_to_fit(rows: _Arrangement, box: QRectF) -> float:
    extent = _arrangement_size(rows)
    return max(min(box.width() / extent.real, box.height() / extent.imag), _MIN_SCALE)
