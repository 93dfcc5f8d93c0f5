"""The plot of a group of series against time."""

import math
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.axis import Axis
from malaria_desktop.gui.plots.callouts import Callouts
from malaria_desktop.gui.plots.comparison_series import (
    ComparisonSeries,
    comparison_series,
    family_labels,
    previous_series,
)
from malaria_desktop.gui.plots.equilibrium_levels import level_marks
from malaria_desktop.gui.plots.geometry import left_of
from malaria_desktop.gui.plots.intervention_bands import band_marks
from malaria_desktop.gui.plots.labels import (
    CENTRED,
    LabelPlacer,
    end_labels,
    end_labels_width,
    readout,
)
from malaria_desktop.gui.plots.marks import Curve, Dot, Mark
from malaria_desktop.gui.plots.plot import Plot
from malaria_desktop.gui.plots.plot_marks import Band, Points, Rule
from malaria_desktop.gui.plots.previous_curves import previous_marks
from malaria_desktop.gui.plots.series import SeriesGroup, groups_for
from malaria_desktop.gui.plots.ticks import DRAG_HEADROOM
from malaria_desktop.gui.plots.time_axis import readout_label, round_as_labelled, time_axis
from malaria_desktop.gui.plots.value_span import value_span
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.colours import translucent
from malaria_desktop.gui.theme.rich_text import RichText, join_rich, text_width
from malaria_desktop.gui.theme.symbols import with_value
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.scene import EQUILIBRIUM, Span
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.fitting.prediction import in_model_units

# The labels at the curves' ends are chosen to fit the first share of the plot's width, and are
# given at most the second.
_END_LABEL_SHARE = 0.27
_MAX_RIGHT_MARGIN_SHARE = 0.3
# The first share, in a compact plot, and in one that is short of room.
_COMPACT_END_LABEL_SHARE = 0.24
_CRAMPED_END_LABEL_SHARE = 0.19
# In text sizes: what a symbol adds to such a label.
_SYMBOL_WIDTH = 2.6

_CHANGE_DASH = (2, 4)
# The opacity of the veil over the part of the run after the playhead.
_VEIL_OPACITY = 0.62
# The label of a curve that is off the scale may stand at any of this many points along the top.
_OFF_SCALE_ANCHORS = 24
_PEAK_DIGITS = 2


class TimePlot(Plot):
    """A plot of series against time, with comparison runs, data, equilibria and interventions.

    Its key must be one of those of `groups_for`, which says what it shows.
    """

    can_inset_heading = True
    handles_questions = True
    series_group: SeriesGroup

    def __init__(self, key: str) -> None:
        super().__init__(key)
        self.lowest = True
        """Whether it is the lowest plot of its stack, which alone numbers and titles time."""
        self.highest = True
        """Whether it is the highest, which alone labels the interventions."""
        self.cramped = False
        """Whether the figure has little height, so that the curves' names get less of the width."""
        self.small = False
        """Whether it is so small that it has a short heading, and no equilibrium levels."""
        self._values: list[Array] = []
        self._comparisons: list[ComparisonSeries] = []
        self._previous: list[ComparisonSeries] = []
        self._observed: tuple[Array, Array] | None = None
        self._curves: list[Curve] = []
        self._comparison_curves: list[Curve] = []
        self._callout_marks: list[tuple[float, list[Mark]]] = []

    @property
    def axes_meaning(self) -> object:
        group = self.series_group
        return self.key, group.as_shares, group.data_factor is None

    def describe_axes(self) -> tuple[Axis, Axis]:
        frame = self.frame
        self.series_group = group = groups_for(frame)[self.key](frame)
        self.heading = group.heading
        self.remark = (
            tr("share") if self.small and group.is_share else group.remark or group.unit,
        )
        self.curve_name = None
        if self._named_in_heading and (only := group.series[0]).label:
            name = (only.label,) if self.small else (f"{only.label}  ", *only.symbol)
            self.curve_name = name, only.colour
        self._values = [series.values(frame.result.run) for series in group.series]
        self._comparisons = comparison_series(frame, group)
        self._previous = previous_series(frame, group)
        self._observed = self._observations()
        x_axis = time_axis(frame, frame.scenario.until, titled=self.lowest, zoom="time")
        log = frame.display.log and not group.is_parameter
        meaning = (log, group.unit, tuple(series.name for series in group.series))
        span = self.frozen_span("y", meaning)
        if span is None:
            span = self.stable_span("y", meaning, self._wanted_span(log))
        free = 0.0 if log or span[0] < 0 or span[1] >= group.ceiling else DRAG_HEADROOM
        return x_axis, Axis(span, log=log, headroom=free)

    def wanted_right_margin(self, width: float) -> float:
        if self._named_in_heading:
            return super().wanted_right_margin(width)
        for_labels = end_labels_width(self._end_label_texts(width), self.appearance)
        wanted = max(for_labels, super().wanted_right_margin(width))
        return min(wanted, _MAX_RIGHT_MARGIN_SHARE * width)

    def place(self, rect: QRectF) -> None:
        super().place(rect)
        view, stroke = self.viewport, self.appearance.line_width
        paths = view.several_series(self.frame.result.run.times, self._values)
        self._curves = [
            Curve(path, series.colour, stroke, series.name)
            for series, path in zip(self.series_group.series, paths, strict=True)
        ]
        self._comparison_curves = [each.curve(view, stroke) for each in self._comparisons]
        self._callout_marks = self._callouts.marks(self.label_area, self._all_curves)

    def static_marks(self) -> list[Mark]:
        frame, view, area = self.frame, self.viewport, self.label_area
        marks = [
            *band_marks(frame, view, area, named=self.highest, movable=True),
            *self._change_marks(),
        ]
        if self._horizon is not None:
            previous = [(each.curve(view, 0).points, each.colour) for each in self._previous]
            return [
                *marks,
                *self._data_marks(),
                *(curve for curve in self._comparison_curves if curve.dash),
                *previous_marks(previous, area, self.frame),
            ]
        valued = [each.series for each in frame.display.callouts if each.at == EQUILIBRIUM]
        callouts = [mark for _, callout in self._callout_marks for mark in callout]
        if not self.small:
            group = self.series_group
            marks += level_marks(group, view, area, self.appearance, self._curves, valued, callouts)
        return [
            *marks,
            *self._data_marks(),
            *self._comparison_curves,
            *self._curves,
            *self._end_labels(self.area),
            *self._family_labels(callouts),
            *self._off_scale_labels(),
            *callouts,
        ]

    def playhead_marks(self) -> list[Mark]:
        if self._horizon is not None:
            return self._marks_until(self._horizon)
        time = self.frame.time
        if time is None:
            return []
        appearance = self.appearance
        # The future stays in sight, but veiled.
        colour = translucent(appearance.theme.paper, _VEIL_OPACITY)
        veil = Band(self.viewport.x(time), math.inf, colour, bleed=appearance.line_width)
        return [veil, *self._cursor_marks(time, appearance.theme.ink)]

    def click(self, store: Store, pointer: complex) -> None:
        """Write a curve's value at the pointer, or remove the value that is written there."""
        if self._horizon is None and store.scenario.model is self.frame.model:
            store.update_display(callouts=self._callouts.toggled_at(pointer))

    def hover_marks(self, pointer: complex) -> list[Mark]:
        """A cursor at the pointer's time, and a readout of each series there."""
        time = float(self.viewport.data(pointer)[0])
        end = self.frame.result.run.times[-1] if self._horizon is None else self._horizon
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
    def _horizon(self) -> float | None:
        """The frame's horizon. A parameter's course is given, so a question does not hide it."""
        is_given = self.series_group.is_parameter and self.frame.prediction.revealed < 1
        return None if is_given else self.frame.horizon

    @property
    def _callouts(self) -> Callouts:
        return Callouts(self.frame, self.series_group, self._values, self.viewport)

    @property
    def _all_curves(self) -> list[Curve]:
        return [*self._curves, *self._comparison_curves]

    def _marks_until(self, time: float) -> list[Mark]:
        """The run and any family as far as `time`, with each curve's name at its tip."""
        x = self.viewport.x(time)
        family = [curve for curve in self._comparison_curves if not curve.dash]
        curves = [
            replace(each, points=left_of(each.points, x)) for each in (*family, *self._curves)
        ]
        area = QRectF(self.area)
        area.setRight(min(max(x, area.left()), area.right()))
        rule, *dots = self._cursor_marks(time, self.appearance.theme.ink)
        return [
            *(curve for curve in curves if len(curve.points) > 1),
            *([rule] if self.frame.prediction.revealed == 1 else []),
            *dots,
            *self._end_labels(area, within=self.label_area),
            *(mark for when, marks in self._callout_marks if when < time for mark in marks),
        ]

    @property
    def _named_in_heading(self) -> bool:
        """Whether the plot has one curve, which needs no margin for a label at its end."""
        return (self.appearance.compact or self.small) and len(self.series_group.series) == 1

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
        others = [each.values for each in (*self._comparisons, *self._previous)]
        if self._observed:
            others.append(self._observed[1])
        return value_span(self.series_group, self.frame.result.run.times, self._values, others, log)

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

    def _end_labels(self, area: QRectF, within: QRectF | None = None) -> list[Mark]:
        """The curves' names, where they cross the right edge of `area`."""
        if self._named_in_heading:
            return []
        bounds = self.rect()
        named = list(zip(self._end_label_texts(bounds.width()), self._curves, strict=True))
        return end_labels(named, area, bounds.right(), self.appearance, within)

    def _family_labels(self, placed: list[Mark]) -> list[Mark]:
        pairs = zip(self._comparisons, self._comparison_curves, strict=True)
        members = [(each.label, curve) for each, curve in pairs if each.label]
        own = self._curves[self.series_group.series.index(self.series_group.main_series)]
        return family_labels(self.frame, members, own, self._all_curves, self.label_area, placed)

    def _off_scale_labels(self) -> list[Mark]:
        """The peak of each curve that a drag has taken past the top of the axis."""
        top = self.area.top() - self.bleed
        is_off_scale = ((curve.points.imag < top).any() for curve in self._curves)
        if not (self.frame.dragging and any(is_off_scale)):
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
