"""The plot of a group of series against time."""

import math
from dataclasses import dataclass

import numpy as np

from malaria_desktop.gui.plots.axis import Axis
from malaria_desktop.gui.plots.equilibrium_levels import level_marks
from malaria_desktop.gui.plots.family import family_members
from malaria_desktop.gui.plots.geometry import resample_evenly
from malaria_desktop.gui.plots.intervention_bands import band_marks
from malaria_desktop.gui.plots.labels import (
    CENTRED,
    LabelPlacer,
    end_label_gap,
    end_labels,
    readout,
)
from malaria_desktop.gui.plots.legend import dashed_comparisons, differences_text
from malaria_desktop.gui.plots.marks import Curve, Dash, Dot, Mark
from malaria_desktop.gui.plots.plot import Plot
from malaria_desktop.gui.plots.plot_marks import Band, Points, Rule
from malaria_desktop.gui.plots.series import SeriesGroup, groups_for
from malaria_desktop.gui.plots.ticks import (
    DRAG_HEADROOM,
    NEGLIGIBLE,
    headroom,
    room_for_drag,
)
from malaria_desktop.gui.plots.time_axis import readout_label, round_as_labelled, time_axis
from malaria_desktop.gui.theme.colours import translucent
from malaria_desktop.gui.theme.rich_text import RichText, join_rich, text_width
from malaria_desktop.gui.theme.symbols import with_value
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.scene import Span
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.fitting.prediction import in_model_units
from malaria_desktop.numerics.studies.comparison_runs import PIN

# A log axis spans at least and at most this many decades.
_MIN_LOG_DECADES = 2
_MAX_LOG_DECADES = 14
# A peak this many decades above a power of ten is rounding error, and gets no further decade.
_LOG_TOLERANCE = 1e-6
# A state that starts at zero rises through every decade at once. So the first of this many parts
# of the run does not set the bottom of a log axis.
_LOG_RUN_PARTS = 200
# An equilibrium level above this multiple of the peak would flatten the curves, and is left out.
_MAX_LEVEL_RATIO = 3

# The labels at the curves' ends are chosen to fit the first share of the plot's width, and are
# given at most the second.
_END_LABEL_SHARE = 0.27
_MAX_RIGHT_MARGIN_SHARE = 0.3
# The first share, in a compact plot, and in one that is short of room.
_COMPACT_END_LABEL_SHARE = 0.24
_CRAMPED_END_LABEL_SHARE = 0.19
# In text sizes: what a symbol adds to such a label.
_SYMBOL_WIDTH = 2.6

# The line width of a comparison run, in strokes.
_COMPARISON_WEIGHT = 0.7
_CHANGE_DASH = (2, 4)
# The opacity of the veil over the part of the run after the playhead.
_VEIL_OPACITY = 0.62
# A family member's label may stand at every third of the 24 most isolated among 80 points.
_FAMILY_POINTS = 80
_FAMILY_ANCHORS = slice(0, 24, 3)
# The label of a curve that is off the scale may stand at any of this many points along the top.
_OFF_SCALE_ANCHORS = 24
_PEAK_DIGITS = 2


@dataclass(frozen=True, eq=False)
class _ComparisonSeries:
    """One series of a comparison run. A family's member has a label, and any other a dash."""

    name: str
    times: Array
    values: Array
    colour: str
    dash: Dash | None = None
    label: RichText = ()
    weight: float = _COMPARISON_WEIGHT


class TimePlot(Plot):
    """A plot of series against time, with comparison runs, data, equilibria and interventions.

    Its key must be one of those of `groups_for`, which says what it shows.
    """

    can_inset_heading = True
    series_group: SeriesGroup

    def __init__(self, key: str) -> None:
        super().__init__(key)
        self.lowest = True
        """Whether it is the lowest plot of its stack, which alone numbers and titles time."""
        self.highest = True
        """Whether it is the highest, which alone labels the interventions."""
        self.cramped = False
        """Whether the figure has little height, so that the curves' names get less of the width."""
        self._values: list[Array] = []
        self._comparisons: list[_ComparisonSeries] = []
        self._observed: tuple[Array, Array] | None = None

    def describe_axes(self) -> tuple[Axis, Axis]:
        frame = self.frame
        self.series_group = group = groups_for(frame)[self.key](frame)
        self.heading = group.heading
        self.remark = (group.unit,)
        self.curve_name = None
        if self._named_in_heading and (only := group.series[0]).label:
            self.curve_name = (f"{only.label}  ", *only.symbol), only.colour
        self._values = [series.values(frame.result.run) for series in group.series]
        self._comparisons = self._comparison_series()
        self._observed = self._observations()
        x_axis = time_axis(frame, frame.scenario.until, titled=self.lowest, zoom="time")
        log = frame.display.log and group.may_log
        meaning = (log, group.unit, tuple(series.name for series in group.series))
        span = self.frozen_span("y", meaning)
        if span is None:
            span = self.stable_span("y", meaning, self._wanted_span(log))
        free = 0.0 if log or span[0] < 0 or span[1] >= group.ceiling else DRAG_HEADROOM
        return x_axis, Axis(span, log=log, headroom=free)

    def wanted_right_margin(self, width: float) -> float:
        if self._named_in_heading:
            return super().wanted_right_margin(width)
        size = self.appearance.size
        widest = max(text_width(text, size, True) for text in self._end_label_texts(width))
        wanted = max(
            widest + end_label_gap(self.appearance) + 0.2 * size, super().wanted_right_margin(width)
        )
        return min(wanted, _MAX_RIGHT_MARGIN_SHARE * width)

    def static_marks(self) -> list[Mark]:
        view = self.viewport
        stroke = self.appearance.line_width
        paths = view.several_series(self.frame.result.run.times, self._values)
        curves = [
            Curve(path, series.colour, stroke, series.name)
            for series, path in zip(self.series_group.series, paths, strict=True)
        ]
        comparison_curves = [
            Curve(
                view.series(each.times, each.values),
                each.colour,
                each.weight * stroke,
                each.name,
                each.dash,
            )
            for each in self._comparisons
        ]
        return [
            *band_marks(self.frame, view, self.label_area, named=self.highest, movable=True),
            *self._change_marks(),
            *level_marks(self.series_group, view, self.label_area, self.appearance, curves),
            *self._data_marks(),
            *comparison_curves,
            *curves,
            *([] if self._named_in_heading else self._end_labels(curves)),
            *self._family_labels(curves, comparison_curves),
            *self._off_scale_labels(curves),
        ]

    def playhead_marks(self) -> list[Mark]:
        time = self.frame.time
        if time is None:
            return []
        appearance = self.appearance
        # The future stays in sight, but veiled.
        colour = translucent(appearance.theme.paper, _VEIL_OPACITY)
        veil = Band(self.viewport.x(time), math.inf, colour, bleed=appearance.line_width)
        return [veil, *self._cursor_marks(time, appearance.theme.ink)]

    def hover_marks(self, pointer: complex) -> list[Mark]:
        """A cursor at the pointer's time, and a readout of each series there."""
        time = float(self.viewport.data(pointer)[0])
        end = self.frame.result.run.times[-1]
        if not self.viewport.contains(pointer) or not 0 <= time <= end:
            return []
        # The readout names a rounded time, so it gives that time's values.
        time = round_as_labelled(self.frame.model, time, end)
        theme = self.appearance.theme
        heading = (readout_label(self.frame.scene, time),)
        lines: list[tuple[RichText, str]] = [(heading, theme.ink)]
        for series, value in zip(self.series_group.series, self._values_at(time), strict=True):
            name = join_rich([series.label, series.symbol], "  ") or self.heading
            lines.append((with_value(name, value), series.colour))
        return [
            *self._cursor_marks(time, theme.line),
            *readout(lines, pointer, self.rect(), self.appearance),
        ]

    @property
    def _named_in_heading(self) -> bool:
        """Whether the plot has one curve, which needs no margin for a label at its end."""
        return self.appearance.compact and len(self.series_group.series) == 1

    def _comparison_series(self) -> list[_ComparisonSeries]:
        """Every series of a pinned run, and the main series of any other comparison run."""
        frame = self.frame
        group = self.series_group
        main = group.main_series
        found = []
        for comparison, run, dash in dashed_comparisons(frame):
            for series in group.series if comparison.kind == PIN else (main,):
                name = f"{comparison.kind} {series.name}"
                values = series.values(run)
                found.append(_ComparisonSeries(name, run.times, values, series.colour, dash))
        for member in family_members(frame) if group.may_log else ():
            name = f"family {main.name}"
            times, values = member.run.times, main.values(member.run)
            found.append(
                _ComparisonSeries(
                    name, times, values, member.colour, label=member.label, weight=member.weight
                )
            )
        return found

    def _observations(self) -> tuple[Array, Array] | None:
        """The times and values of the scene's data, if they belong to one of this plot's series.

        They are in the units shown, which may be shares of a population whose size changes.
        """
        data = self.frame.scene.data
        run = self.frame.result.run
        for series, shown in zip(self.series_group.series, self._values, strict=True):
            if data and series.name == data.series:
                times, values = in_model_units(data, self.frame.model)
                if factor := self.series_group.data_factor:
                    return times, values * factor
                positive = run.series[series.name] > 0
                ratios = shown[positive] / run.series[series.name][positive]
                factors = np.interp(times, run.times[positive], ratios) if positive.any() else 1.0
                return times, values * factors
        return None

    def _wanted_span(self, log: bool) -> Span:
        """The span of the y axis that holds the curves, the data, and the nearer equilibria."""
        group = self.series_group
        drawn = [*self._values, *(each.values for each in self._comparisons)]
        if self._observed:
            drawn.append(self._observed[1])
        finite = [values[np.isfinite(values)] for values in drawn]
        peak = max(float(values.max(initial=0)) for values in finite)
        levels = [level for series in group.series for level, _ in series.levels]
        max_level = min(group.ceiling, _MAX_LEVEL_RATIO * peak)
        peak = max([peak, *(level for level in levels if level <= max_level)])
        if log:
            return self._log_span(peak)
        lowest = min(float(values.min(initial=0)) for values in finite)
        bottom = -headroom(-lowest) if lowest < 0 else 0.0
        return bottom, room_for_drag(peak, group.ceiling)

    def _log_span(self, peak: float) -> Span:
        """Whole decades, from below the run's least positive value to above `peak`."""
        top = math.ceil(math.log10(peak) - _LOG_TOLERANCE) if peak > NEGLIGIBLE else 0
        times = self.frame.result.run.times
        skipped = int(np.searchsorted(times, times[-1] / _LOG_RUN_PARTS))
        kept = [np.append(values[skipped:], values[0]) for values in self._values]
        least = min(float(values[values > 0].min(initial=10.0**top)) for values in kept)
        bottom = min(math.floor(math.log10(least)), top - _MIN_LOG_DECADES)
        return max(bottom, top - _MAX_LOG_DECADES), top

    def _values_at(self, time: float) -> list[float]:
        times = self.frame.result.run.times
        after = int(np.searchsorted(times, time))
        near = slice(max(after - 1, 0), after + 1)
        return [float(np.interp(time, times[near], values[near])) for values in self._values]

    def _cursor_marks(self, time: float, colour: str) -> list[Mark]:
        """A vertical line at `time`, with a dot where each series crosses it."""
        view = self.viewport
        stroke = self.appearance.line_width
        paper = self.appearance.theme.paper
        marks: list[Mark] = [Rule(view.x(time), colour, stroke / 3, "playhead")]
        for series, value in zip(self.series_group.series, self._values_at(time), strict=True):
            centre = complex(view.points(time, value))
            if view.contains(centre):
                marks.append(Dot(centre, 1.8 * stroke, series.colour, paper, name=series.name))
        return marks

    def _data_marks(self) -> list[Mark]:
        if not self._observed:
            return []
        centres = self.viewport.points(*self._observed)
        return [
            Points(centres, self.appearance.theme.accent, 1.1 * self.appearance.line_width, "data")
        ]

    def _change_marks(self) -> list[Mark]:
        """A dashed line where a parameter was changed in play. Changes close together share one."""
        appearance = self.appearance
        colour = appearance.theme.line
        width = appearance.line_width / 2
        marks: list[Mark] = []
        previous_x = -math.inf
        for regime in self.frame.scenario.earlier:
            x = self.viewport.x(regime.end)
            if x - previous_x > appearance.size:
                marks.append(Rule(x, colour, width, "change", _CHANGE_DASH))
            previous_x = x
        return marks

    def _end_label_texts(self, width: float) -> list[RichText]:
        """Words and symbols if every series has room for both, else the words, else the symbols."""
        size = self.appearance.size
        group = self.series_group.series
        share = _COMPACT_END_LABEL_SHARE if self.appearance.compact else _END_LABEL_SHARE
        room = (_CRAMPED_END_LABEL_SHARE if self.cramped else share) * width - size
        needed = text_width((max((each.label for each in group), key=len),), size, True)
        if needed + _SYMBOL_WIDTH * size <= room:
            return [
                (f"{each.label}  ", *each.symbol) if each.label else each.symbol for each in group
            ]
        if needed <= room:
            return [(each.label,) if each.label else each.symbol for each in group]
        return [each.symbol or join_rich([each.label]) for each in group]

    def _end_labels(self, curves: list[Curve]) -> list[Mark]:
        bounds = self.rect()
        named = list(zip(self._end_label_texts(bounds.width()), curves, strict=True))
        return end_labels(named, self.area, bounds.right(), self.appearance)

    def _off_scale_labels(self, curves: list[Curve]) -> list[Mark]:
        """The peak of each curve that a drag has taken past the top of the axis."""
        top = self.area.top() - self.bleed
        if not (self.frame.dragging and any((curve.points.imag < top).any() for curve in curves)):
            return []
        view, area, size = self.viewport, self.label_area, self.appearance.size
        times = self.frame.result.run.times
        shown = (times >= view.x_span[0]) & (times <= view.x_span[1])
        placer = LabelPlacer(area, self.appearance)
        anchors = np.linspace(area.right(), area.left(), _OFF_SCALE_ANCHORS) + 1j * area.top()
        marks: list[Mark] = []
        for series, values in zip(self.series_group.series, self._values, strict=True):
            peak = values.max(initial=-math.inf, where=shown & np.isfinite(values))
            if peak > 0 and view.y(peak) < top:
                text = (tr("↑ up to {value}").format(value=format_number(peak, _PEAK_DIGITS)),)
                marks += placer.place(text, anchors + 0.8j * size, series.colour, 0, CENTRED)
        return marks

    def _family_labels(self, curves: list[Curve], comparison_curves: list[Curve]) -> list[Mark]:
        """Label each member of a family where it is furthest from the rest, as ends often meet."""
        family = self.frame.scene.family
        named = [
            (each.label, curve)
            for each, curve in zip(self._comparisons, comparison_curves, strict=True)
            if each.label
        ]
        if not (named and family):
            return []
        value = self.frame.scenario.values[family.parameter]
        own = curves[self.series_group.series.index(self.series_group.main_series)]
        own_text = differences_text(self.frame.model, [(family.parameter, value)])
        # A member with the present value lies under the main curve, whose colour its label takes.
        if value in family.values:
            named = [(text, curve) for text, curve in named if text != own_text]
        named.append((own_text, own))
        paths = [resample_evenly(curve.points, _FAMILY_POINTS) for _, curve in named]
        obstacles = [resample_evenly(curve.points) for curve in (*curves, *comparison_curves)]
        placer = LabelPlacer(self.label_area, self.appearance, obstacles)
        gap = self.appearance.size / 3
        marks: list[Mark] = []
        for (text, curve), path in zip(named, paths, strict=True):
            rest = np.concatenate([[np.inf], *(other for other in paths if other is not path)])
            clearances = np.abs(np.subtract.outer(path, rest)).min(axis=1)
            anchors = path[np.argsort(-clearances)[_FAMILY_ANCHORS]]
            marks += placer.place(text, anchors, curve.colour, gap, leader=True)
        return marks
