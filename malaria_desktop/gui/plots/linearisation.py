"""Panels for the Jacobian, eigenvalues and Routh-Hurwitz conditions of an equilibrium."""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.axis import Axis
from malaria_desktop.gui.plots.labels import LabelPlacer
from malaria_desktop.gui.plots.layout import split
from malaria_desktop.gui.plots.marks import Curve, Dot, Label, Mark
from malaria_desktop.gui.plots.panel import Panel
from malaria_desktop.gui.plots.paragraphs import flow_items, paragraph
from malaria_desktop.gui.plots.plot import Plot
from malaria_desktop.gui.plots.plot_marks import Band, Rule
from malaria_desktop.gui.plots.ticks import headroom
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.colours import translucent
from malaria_desktop.gui.theme.rich_text import RichText, Subscript, text_width
from malaria_desktop.gui.theme.symbols import symbol_of
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_signed
from malaria_desktop.numerics.equilibria.routh_hurwitz import (
    MAX_HURWITZ,
    Linearisation,
    linearise_at,
)
from malaria_desktop.numerics.equilibria.search import Equilibrium
from malaria_desktop.wording.equilibria import format_eigenvalues, short_title

# The key in Scene.settings of the equilibrium to show.
EQUILIBRIUM_SETTING = "stability.equilibrium"

# A Jacobian with this many rows or more is written with two digits, and a smaller one with three.
_LARGE_MATRIX = 5
# The height of a row of the Jacobian, and the space between its columns, in text heights.
_ROW_PITCH = 1.35
_COLUMN_GAP = 0.7
# Text is measured at this size in pixels and scaled, since the size that fits is not yet known.
_MEASURING_SIZE = 100

# Only the leading eigenvalues get a label, since they decide what happens.
_LABELLED_EIGENVALUES = 2
# The directions in which a label may lie from its eigenvalue. None runs along the real axis.
_LABEL_DIRECTIONS = np.array([-1j, 1 - 1j, -1 - 1j, 1j, 1 + 1j, -1 + 1j])
# The least extent of each side of the real axis, as a share of the largest modulus. Even a slow
# eigenvalue needs room for its label on its own side of the imaginary axis.
_MIN_OCCUPIED_SIDE = 0.9
_MIN_EMPTY_SIDE = 0.45

_COMPARISON_WITH_ZERO = {1: " > 0", -1: " < 0", 0: ""}

# Two panels and the table all need the same linearisation.
cached_linearisation = lru_cache(maxsize=4)(linearise_at)


def equilibria_by_key(equilibria: Sequence[Equilibrium]) -> dict[str, Equilibrium]:
    """The equilibria by kind and number, such as "endemic 2".

    Such a key keeps its meaning as the sliders move.
    """
    counts: Counter[str] = Counter()
    by_key = {}
    for point in equilibria:
        counts[point.kind] += 1
        by_key[f"{point.kind} {counts[point.kind]}"] = point
    return by_key


def chosen_equilibrium(frame: Frame) -> Equilibrium:
    by_key = equilibria_by_key(frame.result.analysis.equilibria)
    return by_key[frame.scene.choice_setting(EQUILIBRIUM_SETTING, by_key)]


def _widest(texts: Sequence[RichText]) -> float:
    """The width of the widest text, in text heights."""
    return max(text_width(text, _MEASURING_SIZE) for text in texts) / _MEASURING_SIZE


class _LinearisationPanel(Panel):
    """A panel that shows the linearisation at the chosen equilibrium."""

    linearisation: Linearisation

    def set_frame(self, frame: Frame) -> None:
        super().set_frame(frame)
        self.linearisation = cached_linearisation(frame.scenario, chosen_equilibrium(frame))


class JacobianPanel(_LinearisationPanel):
    """A panel with the Jacobian as a matrix, whose rows and columns are named after the states."""

    handles_questions = True

    @property
    def name(self) -> str:
        return tr("Jacobian")

    def static_marks(self) -> list[Mark]:
        size = self.appearance.size
        count = len(self.linearisation.names)
        model = self.frame.model
        if count < len(model.states) - len(model.counters):
            title = tr("Jacobian, with the totals held")
        else:
            title = tr("Jacobian, without the counters") if model.counters else tr("Jacobian")
        heading = self.heading_mark((title,))
        box = self.area.adjusted(0.4 * size, 1.8 * size, -0.6 * size, -0.3 * size)
        if not 0 < count <= MAX_HURWITZ:
            text = tr("Export the table to see it.")
            return [heading, *paragraph(text, box, size, self.appearance.theme.muted)]
        return [heading, *self._matrix_marks(box)]

    def _matrix_marks(self, box: QRectF) -> list[Mark]:
        """The matrix, in the largest text that fits in `box`."""
        theme = self.appearance.theme
        quantities = self.frame.model.quantities
        symbols = [symbol_of(quantities[name]) for name in self.linearisation.names]
        count = len(symbols)
        digits = 3 if count < _LARGE_MATRIX else 2
        columns = [
            [(format_signed(value, digits),) for value in column]
            for column in self.linearisation.jacobian.T.tolist()
        ]

        # These widths are in text heights.
        widths = [_widest([symbols[k], *columns[k]]) + _COLUMN_GAP for k in range(count)]
        row_names_width = _widest(symbols) + 1.0
        size_to_fit_width = box.width() / (row_names_width + sum(widths) + 0.3)
        size_to_fit_height = box.height() / (_ROW_PITCH * (count + 1))
        size = max(int(min(2 * self.appearance.size, size_to_fit_width, size_to_fit_height)), 1)
        edges = box.left() + size * (row_names_width + np.cumsum([0, *widths]))
        header_y, *row_ys = box.center().y() + _ROW_PITCH * size * (
            np.arange(count + 1) - count / 2
        )

        marks: list[Mark] = []
        for k, symbol in enumerate(symbols):
            x = (edges[k] + edges[k + 1]) / 2
            marks.append(Label(symbol, complex(x, header_y), theme.muted, size, anchor=0.5))
            marks.append(Label((*symbol, "′"), complex(box.left(), row_ys[k]), theme.muted, size))
            for entry, y in zip(columns[k], row_ys, strict=True):
                marks.append(Label(entry, complex(x, y), theme.ink, size, anchor=0.5))
        top = 1j * (row_ys[0] - 0.65 * size)
        bottom = 1j * (row_ys[-1] + 0.65 * size)
        for x, inward in ((edges[0], size / 4), (edges[-1], -size / 4)):
            bracket = x + np.array([top + inward, top, bottom, bottom + inward])
            marks.append(Curve(bracket, theme.ink, self.appearance.line_width / 2))
        return marks


class EigenvaluePlot(Plot):
    """A plot of the eigenvalues in the complex plane, with the unstable half shaded."""

    def describe_axes(self) -> tuple[Axis, Axis]:
        point = chosen_equilibrium(self.frame)
        self.heading = (tr("Eigenvalues"),)
        self.remark = (
            () if self.frame.prediction.hidden else (short_title(point, self.frame.model),)
        )
        if self.frame.model.delayed:
            self.heading = (tr("Characteristic roots"),)
            note = tr("the rightmost of the infinitely many that a delay gives")
            self.remark = ("; ".join([*map(str, self.remark), note]),)
        values = np.array([0j, *point.eigenvalues])
        max_modulus = float(np.abs(values).max()) or 1.0
        left = _real_axis_extent(-values.real.min(), max_modulus)
        right = _real_axis_extent(values.real.max(), max_modulus)
        top = headroom(max(1.45 * values.imag.max(), 0.1 * max_modulus))
        key = self.frame.scene.settings.get(EQUILIBRIUM_SETTING), point.kind
        x_axis = Axis(self.stable_span("x", key, (-left, right)), (tr("Real part"),))
        y_axis = Axis(self.stable_span("y", key, (-top, top)), (tr("Imaginary part"),))
        return x_axis, y_axis

    def static_marks(self) -> list[Mark]:
        appearance = self.appearance
        theme = appearance.theme
        area = self.area
        point = chosen_equilibrium(self.frame)
        origin = complex(self.viewport.points(0.0, 0.0))
        placer = LabelPlacer(area, appearance)
        # A number that lay across the imaginary axis would seem to belong to the other side.
        placer.reserve(complex(origin.real, area.center().y()), 1j * area.height())
        marks = self.question_marks()
        # The largest decides the stability, so it goes on top.
        for value in sorted(point.eigenvalues, key=lambda each: each.real):
            centre = self._position(value)
            if self.viewport.contains(centre):
                marks.append(self._dot(centre, value))
                placer.reserve(centre, (1 + 1j) * 2 * appearance.line_width)
        axis_top = origin.real + 1j * (area.top() + 0.7 * appearance.size)
        for text, side in ((tr("dies away"), -1), (tr("grows"), 1)):
            directions = np.array([side + 0j])
            marks += placer.place((text,), [axis_top], theme.muted, appearance.size / 3, directions)
        return marks + self._value_labels(placer, point, origin)

    def question_marks(self) -> list[Mark]:
        """The plane's own axes, and its unstable half."""
        appearance = self.appearance
        origin = complex(self.viewport.points(0.0, 0.0))
        return [
            Band(origin.real, self.area.right(), translucent(appearance.hue("red"), 0.1)),
            Rule(origin.real, appearance.theme.ink, appearance.line_width / 2),
            Rule(origin.imag, appearance.theme.line, appearance.line_width / 3, vertical=False),
        ]

    def _position(self, eigenvalue: complex) -> complex:
        return complex(self.viewport.points(eigenvalue.real, eigenvalue.imag))

    def _dot(self, centre: complex, eigenvalue: complex) -> Dot:
        """A dot that is red if the real part is positive, and filled only if it is negative."""
        appearance = self.appearance
        radius = 2.2 * appearance.line_width
        colour = appearance.hue("red" if eigenvalue.real > 0 else "blue")
        fill = 1.0 if eigenvalue.real < 0 else 0.0
        return Dot(centre, radius, colour, appearance.theme.paper, fill, name="eigenvalue")

    def _value_labels(self, placer: LabelPlacer, point: Equilibrium, origin: complex) -> list[Mark]:
        """The values of the leading eigenvalues. A conjugate pair has one, at its upper member."""
        ink = self.appearance.theme.ink
        gap = 0.7 * self.appearance.size
        upper = [value for value in point.eigenvalues if value.imag >= 0]
        texts = format_eigenvalues(point, 3)
        marks: list[Mark] = []
        for value, text in zip(upper[:_LABELLED_EIGENVALUES], texts, strict=False):
            centre = self._position(value)
            away_from_axis = (centre.real - origin.real) * _LABEL_DIRECTIONS.real >= 0
            directions = _LABEL_DIRECTIONS[away_from_axis]
            label = (text.replace("-", "−"),)
            marks += placer.place(label, [centre], ink, gap, directions, leader=True)
        return marks


def _real_axis_extent(furthest: float, max_modulus: float) -> float:
    """How far one side of the real axis reaches. `furthest` is 0 if no eigenvalue is there."""
    min_share = _MIN_OCCUPIED_SIDE if furthest else _MIN_EMPTY_SIDE
    return headroom(max(furthest * 1.4, min_share * max_modulus))


class RouthHurwitzPanel(_LinearisationPanel):
    """A panel with the characteristic polynomial, the Hurwitz determinants and their conclusion."""

    @property
    def name(self) -> str:
        return tr("Routh–Hurwitz")

    def static_marks(self) -> list[Mark]:
        size = self.appearance.size
        theme = self.appearance.theme
        marks: list[Mark] = [self.heading_mark((tr("Routh–Hurwitz conditions"),))]
        box = self.area.adjusted(0.4 * size, 1.7 * size, -0.4 * size, 0)
        if not self.linearisation.minors:
            text = tr("They are given for 1 to {limit} free states.").format(limit=MAX_HURWITZ)
            return [*marks, *paragraph(text, box, size, theme.muted)]
        # Each list may take a share of the height that is still free.
        for items, share in ((self._coefficient_items(), 0.4), (self._determinant_items(), 0.7)):
            room, _ = split(box, share, down=True)
            labels = flow_items(items, room, size, theme.ink)
            marks += labels
            bottom = max((label.rect.bottom() for label in labels), default=box.top())
            box.setTop(bottom + 0.3 * size)
        box.setHeight(min(box.height(), 2.5 * size))
        text, hue = self._conclusion()
        colour = self.appearance.readable(self.appearance.hue(hue))
        return [*marks, *paragraph(text, box, size, colour, bold=True)]

    def _coefficient_items(self) -> list[RichText]:
        items: list[RichText] = [(tr("Characteristic polynomial:"),)]
        for number, value in enumerate(self.linearisation.coefficients, 1):
            items.append(("a", Subscript(str(number)), f" = {format_signed(value)}"))
        return items

    def _determinant_items(self) -> list[RichText]:
        items: list[RichText] = [(tr("Hurwitz determinants:"),)]
        for number, value in enumerate(self.linearisation.minors, 1):
            comparison = _COMPARISON_WITH_ZERO[int(np.sign(value))]
            items.append(("Δ", Subscript(str(number)), f" = {format_signed(value)}", comparison))
        return items

    def _conclusion(self) -> tuple[str, str]:
        """A sentence on whether the equilibrium is stable, and the name of its hue."""
        for number, minor in enumerate(self.linearisation.minors, 1):
            if minor <= 0:
                text = tr(
                    "Determinant {number} is not positive, so not every eigenvalue dies away."
                ).format(number=number)
                return text, "red"
        return tr("Every determinant is positive, so the equilibrium is stable."), "blue"
