"""Typeset equations, arranged in whichever columns let them be largest."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import ClassVar

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter
from PySide6.QtSvg import QSvgRenderer

from malaria_desktop.gui.plots.legend import differences_text
from malaria_desktop.gui.plots.marks import Label, Mark
from malaria_desktop.gui.plots.panel import Panel
from malaria_desktop.gui.plots.paragraphs import flow_items
from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_signed
from malaria_desktop.wording.typesetting import (
    DEFINITION,
    EM,
    ENDEMIC_LEVEL,
    EQUATION,
    Line,
    TypesetModel,
)

_GAP, _VALUE_ROOM = 0.45 * EM, 4.2 * EM
Column = list[Line]


@dataclass(frozen=True)
class Formula:
    clipped: ClassVar[bool] = False
    svg: bytes
    rect: QRectF
    colour: str

    def paint(self, painter: QPainter, area: QRectF, exact: bool) -> None:
        _renderer(self.svg, self.colour).render(painter, self.rect)


@lru_cache(maxsize=128)
def _renderer(svg: bytes, colour: str) -> QSvgRenderer:
    # Without a width of zero, a PDF would outline every letter.
    root = f'<svg fill="{colour}" stroke-width="0" '.encode()
    return QSvgRenderer(svg.replace(b'"black"', f'"{colour}"'.encode()).replace(b"<svg ", root, 1))


class Formulas(Panel):
    @property
    def name(self) -> str:
        return tr("Equations")

    def static_marks(self) -> list[Mark]:
        frame, appearance = self.frame, self.appearance
        lines = [line for line in frame.answer_as(TypesetModel).lines if line.svg]
        values = [
            differences_text(frame.model, [(name, frame.scenario.values[name])])
            for name in frame.model.parameter_index
        ]
        box = self.area.adjusted(
            0.6 * appearance.size, 0.2 * appearance.size, -0.4 * appearance.size, 0
        )
        footer = flow_items(
            values,
            QRectF(box.left(), 0, box.width(), 0.2 * box.height()),
            appearance.size,
            appearance.theme.muted,
        )
        used = max((label.rect.bottom() for label in footer), default=0.0) + 0.2 * appearance.size
        marks: list[Mark] = [
            replace(label, at=label.at + 1j * (box.bottom() - used)) for label in footer
        ]
        box.setBottom(box.bottom() - used - 0.2 * appearance.size)
        bands = max(
            _arrangements(lines),
            key=lambda bands: min(_scale(bands, box), 1.3 * appearance.size / EM),
        )
        scale = min(_scale(bands, box), 1.7 * appearance.size / EM)
        top = box.center().y() - scale * _extent(bands).imag / 2
        for band in bands:
            left = box.center().x() - scale * _extent(bands).real / 2
            for column in band:
                marks += self._column(column, complex(left, top), scale)
                left += scale * (_size(column).real + 1.5 * EM)
            top += scale * max(_size(column).imag for column in band)
        return marks

    def _column(self, column: Column, corner: complex, scale: float) -> list[Mark]:
        marks, theme = list[Mark](), self.appearance.theme
        indent, top = max(line.indent for line in column), corner.imag
        for line in column:
            _, above, width, height = (scale * length for length in line.box)
            rect = QRectF(
                corner.real + scale * (indent - line.indent), top + scale * _GAP / 2, width, height
            )
            marks.append(Formula(line.svg, rect, theme.ink))
            if line.kind not in (EQUATION, DEFINITION) and math.isfinite(
                value := self._value(line)
            ):
                size = max(round(EM * scale), 1)
                at = complex(rect.right() + 0.3 * size, rect.top() - above - 0.3 * size)
                if value < 0 and line.kind == ENDEMIC_LEVEL:
                    # No population has a negative number of infected, so there is no such equilibrium.
                    marks.append(Label((tr("< 0: none"),), at, theme.muted, size))
                else:
                    marks.append(
                        Label((f"= {format_signed(value)}",), at, theme.accent, size, bold=True)
                    )
            top += height + scale * _GAP
        return marks

    def _value(self, line: Line) -> float:
        analysis, scenario = self.frame.result.analysis, self.frame.scenario
        if not analysis.equilibria:
            return math.nan
        return evaluate(
            line.formula,
            {"R0": analysis.r0}
            | scenario.model.scope(scenario.parameters, analysis.equilibria[0].state),
        )


def _arrangements(lines: list[Line]) -> list[list[list[Column]]]:
    """Each is a list of bands from top to bottom, and each band a list of columns."""
    equations, definitions = (
        [line for line in lines if line.kind == kind] for kind in (EQUATION, DEFINITION)
    )
    results, half = lines[len(equations) + len(definitions) :], (len(equations) + 1) // 2
    ways = [
        [[lines]],
        [[equations + definitions, results]],
        [[equations, definitions + results]],
        [[equations, definitions], [results]],
        [[equations, definitions + results[1:]], [results[:1]]],
        [[equations, definitions], [results[:1], results[1:]]],
        [[equations[:half], equations[half:], definitions], [results[:1], results[1:]]],
        [[equations[:half], equations[half:]], [definitions, results]],
    ]
    return [
        [kept for band in bands if (kept := [column for column in band if column])]
        for bands in ways
    ]


def _size(column: Column) -> complex:
    indent = max(line.indent for line in column)
    widths = (
        indent - line.indent + line.box[2] + _VALUE_ROOM * (line.kind not in (EQUATION, DEFINITION))
        for line in column
    )
    return complex(max(widths), sum(line.box[3] + _GAP for line in column))


def _extent(bands: list[list[Column]]) -> complex:
    width = max(sum(_size(column).real + 1.5 * EM for column in band) - 1.5 * EM for band in bands)
    return complex(width, sum(max(_size(column).imag for column in band) for band in bands))


def _scale(bands: list[list[Column]], box: QRectF) -> float:
    extent = _extent(bands)
    return max(min(box.width() / extent.real, box.height() / extent.imag), 1e-3)
