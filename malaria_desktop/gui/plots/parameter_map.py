"""A heat map of R0 or of the endemic level over two parameters."""

from collections.abc import Iterator

import numpy as np
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.axis import Axis, parameter_axis
from malaria_desktop.gui.plots.heat_map import HeatMap
from malaria_desktop.gui.plots.labels import CENTRED, LabelPlacer, readout
from malaria_desktop.gui.plots.legend import differences_text
from malaria_desktop.gui.plots.marks import Mark, Segments
from malaria_desktop.gui.plots.plot import Plot
from malaria_desktop.gui.plots.plot_marks import Band, Target
from malaria_desktop.gui.plots.ticks import Ticks, headroom, linear_ticks
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.rich_text import RichText, as_plain
from malaria_desktop.gui.theme.symbols import R0
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_number
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.nullclines import zero_contour
from malaria_desktop.numerics.sweep import ParameterMap
from malaria_desktop.wording.headline_details import format_r0

# R0 takes its deepest colours at this factor from 1.
_R0_COLOUR_RANGE = 30.0
_R0_TICKS = (0.1, 0.3, 1, 3, 10)
# About how many ticks, and contours, the endemic level has.
_LEVEL_TICK_COUNT = 5

# The contours of R0, besides R0 = 1.
_R0_CONTOURS = (0.1, 3, 10, 100)
# R0 is clipped to these limits, so that its logarithm is not infinite.
_MIN_R0, _MAX_R0 = 1e-9, 1e9
# The widths of the contour R0 = 1 and of the others, relative to an ordinary curve.
_THRESHOLD_WIDTH = 1.2
_CONTOUR_WIDTH = 0.35
# A level's contour lies at this multiple of its value, or rounding errors would cover a plateau at
# that very value with contours.
_CONTOUR_OFFSET = 1 + 1e-6
# Where a contour's label may go, as shares of its list of segments, in order of preference.
_CONTOUR_LABEL_SHARES = np.array([0.5, 0.3, 0.7, 0.15, 0.85])
# A region's label goes on a coarse grid of at most this many points each way, since every pair of
# points is compared.
_REGION_GRID_POINTS = 20
# The least distance from a region's label to the other region, in text heights.
_REGION_CLEARANCE = 4


class MapPlot(Plot):
    """A heat map with contours, a colour bar, and a draggable marker at the present values.

    Its figure sets `heading`, `remark` and `r0_decides`.
    """

    handles_questions = True

    def __init__(self, key: str) -> None:
        super().__init__(key)
        self.r0_decides = True
        """Whether R0 alone tells if a few cases die out, which it does not if more are imported."""
        self._heat_map = HeatMap(self)
        self._cache_key: object = None
        self._cached_marks: list[Mark] = []

    @property
    def answer(self) -> ParameterMap:
        return self.frame.answer_as(ParameterMap)

    @property
    def marks(self) -> list[Mark]:
        return [*super().marks, *(self._heat_map.number_marks if self._shows_map else [])]

    @property
    def bleed(self) -> float:
        return 0.0

    def describe_axes(self) -> tuple[Axis, Axis]:
        model = self.frame.model
        answer = self.answer
        return parameter_axis(model, answer.across), parameter_axis(model, answer.up)

    def wanted_right_margin(self, width: float) -> float:
        """Room for the colour bar and its numbers."""
        return (4.6 if self.appearance.compact else 5.2) * self.appearance.size

    def static_marks(self) -> list[Mark]:
        if not self._shows_map:
            return self._marker()
        answer = self.answer
        appearance = self.appearance
        # All but the marker is cached, since a drag of the marker changes nothing else.
        key = (answer, self.layout_key, self.r0_decides)
        if key != self._cache_key:
            self._show_heat_map()
            # The grey shows wherever the map has no value.
            grey = Band(self.area.left(), self.area.right(), appearance.theme.faint)
            self._cached_marks = [grey, *self._contour_marks()]
            self._cache_key = key
        return [*self._cached_marks, *self._marker()]

    def playhead_marks(self) -> list[Mark]:
        """The sketch again, since the heat map covers the one in the background."""
        return self.sketch_marks()

    def place(self, rect: QRectF) -> None:
        super().place(rect)
        self._heat_map.set_visible(self._shows_map)

    @property
    def _shows_map(self) -> bool:
        """Whether the map is in sight. A question keeps it only if the step before showed it."""
        frame = self.frame
        return not frame.prediction.hidden or frame.previous_answer is frame.answer

    def _marker(self) -> list[Mark]:
        answer, appearance = self.answer, self.appearance
        values = self.frame.scenario.values
        centre = complex(self.viewport.points(values[answer.across.name], values[answer.up.name]))
        if not self.viewport.contains(centre):
            return []
        theme = appearance.theme
        marker = Target(
            centre, appearance.dot_radius, theme.ink, theme.paper, name="marker", drag=self._drag
        )
        return [marker]

    def hover_marks(self, pointer: complex) -> list[Mark]:
        """A readout of the values at the nearest grid point."""
        if not self.viewport.contains(pointer, 0):
            return []
        answer = self.answer
        x, y = self.viewport.data(pointer)
        last = len(answer.r0) - 1
        i = round(answer.across.share_of(x) * last)
        j = round(answer.up.share_of(y) * last)
        lines: list[RichText] = []
        if answer.level is not None and np.isfinite(answer.level[i, j]):
            lines.append((*self.heading, f" = {format_number(answer.level[i, j], 3)}"))
        lines.append((*R0, f" = {format_r0(answer.r0[i, j])}"))
        for axis, index in ((answer.across, i), (answer.up, j)):
            lines.append(differences_text(self.frame.model, [(axis.name, axis.at(index / last))]))
        ink = self.appearance.theme.ink
        return readout([(line, ink) for line in lines], pointer, self.rect(), self.appearance)

    def click(self, store: Store, pointer: complex) -> None:
        """Set both parameters to the values under the pointer."""
        if self.viewport.contains(pointer):
            self._move_marker(store, pointer)

    def _drag(self, store: Store, _grabbed_at: complex, pointer: complex) -> None:
        self._move_marker(store, pointer)

    def _move_marker(self, store: Store, pointer: complex) -> None:
        if store.scenario.model is not self.frame.model:
            return
        x_axis, y_axis = self.answer.across, self.answer.up
        x, y = self.viewport.data(pointer)
        values = {
            x_axis.name: x_axis.round_and_clamp(float(x)),
            y_axis.name: y_axis.round_and_clamp(float(y)),
        }
        store.set_values(values)

    def _level_limit(self) -> float:
        """The endemic level at the top of the colour bar."""
        level = self.answer.level
        assert level is not None
        return headroom(float(level[np.isfinite(level)].max(initial=0)), 1.0)

    def _level_ticks(self) -> Ticks:
        return linear_ticks((0, self._level_limit()), _LEVEL_TICK_COUNT)

    def _normalise(self, values: Array) -> Array:
        """Positions on the colour scale, from -1, the deepest blue, to 1, the deepest red.

        A level is linear, from 0 up. R0 is logarithmic, with R0 = 1 at 0.
        """
        if self.answer.level is not None:
            return values / self._level_limit()
        clipped = np.clip(values, 1 / _R0_COLOUR_RANGE, _R0_COLOUR_RANGE)
        return np.log(clipped) / np.log(_R0_COLOUR_RANGE)

    def _show_heat_map(self) -> None:
        answer = self.answer
        values = answer.r0 if answer.level is None else answer.level
        if answer.level is None:
            low, ticks = -1.0, [(value, format_number(value)) for value in _R0_TICKS]
        else:
            low, ticks = 0.0, self._level_ticks()
        positions = [(float(self._normalise(np.array(value))), text) for value, text in ticks]
        self._heat_map.show_values(self._normalise(values), low, positions)

    def _contour_marks(self) -> list[Mark]:
        """The labelled contours, and the labels of the regions on either side of R0 = 1."""
        area = self.area
        ink = self.appearance.theme.ink
        shares = np.linspace(0, 1, len(self.answer.r0))
        x = area.left() + shares * area.width()
        y = area.bottom() - shares * area.height()
        grid = np.array(np.meshgrid(x, y, indexing="ij"))
        log_r0 = np.log(np.clip(self.answer.r0, _MIN_R0, _MAX_R0))
        placer = LabelPlacer(area, self.appearance)
        marks: list[Mark] = []
        for text, field, width in self._contours(log_r0):
            # Marks take each point (x, y) as a complex number.
            segments = zero_contour(grid, field) @ np.array([1, 1j])
            if len(segments):
                stroke = width * self.appearance.line_width
                marks.append(Segments(segments, ink, stroke, as_plain(text)))
                anchors = segments[(_CONTOUR_LABEL_SHARES * len(segments)).astype(int), 0]
                marks += placer.place(text, anchors, ink, 0.0, CENTRED)
        return marks + self._region_labels(placer, grid[0] + 1j * grid[1], log_r0)

    def _contours(self, log_r0: Array) -> Iterator[tuple[RichText, Array, float]]:
        """Each contour's label, a field that is zero along it, and its relative width."""
        r0 = self.answer.r0
        if not ((r0 > 0) & (r0 < np.inf)).any():
            # A jump from zero to infinity passes through no value.
            log_r0 = np.full_like(log_r0, np.nan)
        yield (*R0, " = 1"), log_r0, _THRESHOLD_WIDTH
        if self.answer.level is None:
            for value in _R0_CONTOURS:
                yield (format_number(value),), log_r0 - np.log(value), _CONTOUR_WIDTH
        else:
            for value, text in self._level_ticks()[1:]:
                yield (text,), self.answer.level - value * _CONTOUR_OFFSET, _CONTOUR_WIDTH

    def _region_labels(self, placer: LabelPlacer, points: Array, log_r0: Array) -> list[Mark]:
        """What each side of R0 = 1 means, as deep inside that side as there is room."""
        step = 1 + len(points) // _REGION_GRID_POINTS
        points = points[::step, ::step]
        log_r0 = log_r0[::step, ::step]
        below, above = points[log_r0 < 0], points[log_r0 > 0]
        if not len(below) or not len(above):
            return []
        texts = tr("a few cases die out"), tr("a few cases spread")
        if not self.r0_decides:
            texts = tr("a case causes less than one"), tr("a case causes more than one")
        regions = zip(texts, (below, above), (above, below), strict=True)
        marks: list[Mark] = []
        for text, inside, outside in regions:
            distances = np.abs(np.subtract.outer(inside, outside)).min(axis=1)
            clear_count = (distances > _REGION_CLEARANCE * self.appearance.size).sum()
            anchors = inside[np.argsort(-distances)][:clear_count]
            marks += placer.place((text,), anchors, self.appearance.theme.ink, 0.0, CENTRED)
        return marks
