"""Series against time."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from malaria_desktop.gui.plots.geometry import Viewport, resample_evenly
from malaria_desktop.gui.plots.intervention_bands import band_handle, band_marks
from malaria_desktop.gui.plots.labels import OFF_A_LINE, LabelPlacer, end_labels, readout
from malaria_desktop.gui.plots.legend import dashed_comparisons, differences_text
from malaria_desktop.gui.plots.marks import Band, Curve, Dot, Mark, Points
from malaria_desktop.gui.plots.plot import Axis, Plot
from malaria_desktop.gui.plots.series import Group, Series, groups_for
from malaria_desktop.gui.plots.ticks import headroom
from malaria_desktop.gui.plots.time_axis import time_axis, time_label
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.colours import translucent
from malaria_desktop.gui.theme.rich_text import RichText, join_rich, text_width
from malaria_desktop.gui.theme.symbols import with_value
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.scene import Span
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.fitting.prediction import in_model_units
from malaria_desktop.numerics.studies.comparison_runs import FAMILY, PIN

_LOG_DECADES = 14


@dataclass(frozen=True, eq=False)
class _Other:
    """A companion's curve. A family's member has a label, and the others a pattern of dashes."""

    name: str
    times: Array
    values: Array
    colour: str
    dash: tuple[float, float] | None = None
    label: RichText = ()


class TimePlot(Plot):
    series_group: Group

    def __init__(self, key: str) -> None:
        super().__init__(key)
        self.lowest = True
        """Only the lowest plot of a stack numbers and names the time axis."""
        self.highest = True
        """Only the highest names the interventions."""
        self._values: list[Array] = []
        self._others: list[_Other] = []
        self._observed: tuple[Array, Array] | None = None

    def axes(self) -> tuple[Axis, Axis]:
        frame, display = self.frame, self.frame.display
        self.series_group = group = groups_for(frame)[self.key](frame)
        self.heading, self.remark = group.heading, (group.unit,)
        self._values = [series.values(frame.result.run) for series in group.series]
        self._others, self._observed = self._comparison_curves(), self._observations()
        time = time_axis(frame, frame.scenario.until, self.lowest, zoom="time")
        log = display.log and group.may_log
        meaning = (log, group.unit, tuple(series.name for series in group.series))
        return time, Axis(
            self.frozen_span("y", meaning)
            or self.stable_span("y", meaning, self._wanted_span(log)),
            log=log,
        )

    def wanted_right_margin(self, width: float) -> float:
        texts = [self._label_text(series, width) for series in self.series_group.series]
        widest = max(text_width(text, self.appearance.size, True) for text in texts)
        return min(
            max(widest + self.appearance.size, super().wanted_right_margin(width)), 0.3 * width
        )

    def static_marks(self) -> list[Mark]:
        view, appearance, run = self.viewport, self.appearance, self.frame.result.run
        curves = [
            Curve(view.series(run.times, values), series.colour, appearance.stroke, series.name)
            for series, values in zip(self.series_group.series, self._values, strict=True)
        ]
        others = [
            Curve(
                view.series(other.times, other.values),
                other.colour,
                0.7 * appearance.stroke,
                other.name,
                other.dash,
            )
            for other in self._others
        ]
        marks = [
            *band_marks(self.frame, view, self.highest),
            *self._change_marks(view),
            *self._level_marks(view, curves),
        ]
        if self._observed:
            marks.append(
                Points(
                    view.points(*self._observed),
                    appearance.theme.accent,
                    1.1 * appearance.stroke,
                    "data",
                )
            )
        return [
            *marks,
            *others,
            *curves,
            *self._end_labels(curves),
            *self._family_labels(curves, others),
        ]

    def drag_handler_at(self, pointer: complex) -> Callable[[Store, complex], None] | None:
        return band_handle(self.frame, self.viewport, pointer)

    def playhead_marks(self) -> list[Mark]:
        if self.frame.time is None:
            return []
        # The future stays in sight, but veiled.
        veil = Band(
            self.viewport.x(self.frame.time),
            math.inf,
            translucent(self.appearance.theme.paper, 0.62),
            bleed=self.appearance.stroke,
        )
        return [veil, *self._moment_marks(self.frame.time, self.appearance.theme.ink)]

    def hover_marks(self, pointer: complex) -> list[Mark]:
        time, times = float(self.viewport.data(pointer)[0]), self.frame.result.run.times
        if not self.viewport.holds(pointer) or not 0 <= time <= times[-1]:
            return []
        # The readout names a whole day, so it gives that day's values.
        time = min(round(time), times[-1]) if time >= 10 else float(format_number(time, 2))
        lines: list[tuple[RichText, str]] = [
            ((time_label(self.frame.model, time).capitalize(),), self.appearance.theme.ink)
        ]
        for series, value in zip(self.series_group.series, self._values_at(time), strict=True):
            name = join_rich([series.words, series.symbol], "  ") or self.heading
            lines.append((with_value(name, value), series.colour))
        return [
            *self._moment_marks(time, self.appearance.theme.line),
            *readout(lines, pointer, self.rect(), self.appearance),
        ]

    def _comparison_curves(self) -> list[_Other]:
        frame, group = self.frame, self.series_group
        others = [
            _Other(
                f"{comparison.kind} {series.name}",
                run.times,
                series.values(run),
                series.colour,
                dash,
            )
            for comparison, run, dash in dashed_comparisons(frame)
            for series in (group.series if comparison.kind == PIN else [group.lead])
        ]
        lead = group.lead
        for comparison, run in frame.result.comparisons:
            if comparison.kind == FAMILY and group.may_log:
                label = differences_text(frame.model, comparison.differences)
                others.append(
                    _Other(
                        f"family {lead.name}",
                        run.times,
                        lead.values(run),
                        self.appearance.theme.muted,
                        label=label,
                    )
                )
        return others

    def _observations(self) -> tuple[Array, Array] | None:
        """In the units that the series is shown in, which may be shares of a population that changes."""
        data, run = self.frame.scene.data, self.frame.result.run
        for series, shown in zip(self.series_group.series, self._values, strict=True):
            if data and series.name == data.series:
                times, values = in_model_units(data)
                known = run.series[series.name] > 0
                ratio = shown[known] / run.series[series.name][known]
                return times, values * (
                    np.interp(times, run.times[known], ratio) if known.any() else 1.0
                )
        return None

    def _wanted_span(self, log: bool) -> Span:
        drawn = [
            *self._values,
            *(other.values for other in self._others),
            *(self._observed or ())[1:],
        ]
        finite = [values[np.isfinite(values)] for values in drawn]
        peak = max(float(values.max(initial=0)) for values in finite)
        # A level far above the curves would flatten them.
        levels = [level for series in self.series_group.series for level, _ in series.levels]
        peak = max(
            [
                peak,
                *(level for level in levels if level <= min(self.series_group.ceiling, 3 * peak)),
            ]
        )
        if not log:
            lowest = min(float(values.min(initial=0)) for values in finite)
            return -headroom(-lowest) if lowest < 0 else 0.0, headroom(
                peak, self.series_group.ceiling
            )
        top = math.ceil(math.log10(peak) - 1e-6) if peak > 1e-200 else 0
        # A state that starts at zero rises through every decade at once; those first moments do not set the axis.
        times = self.frame.result.run.times
        later = int(np.searchsorted(times, times[-1] / 200))
        kept = [np.append(values[later:], values[0]) for values in self._values]
        least = min(float(values[values > 0].min(initial=10.0**top)) for values in kept)
        return max(min(math.floor(math.log10(least)), top - 2), top - _LOG_DECADES), top

    def _values_at(self, time: float) -> list[float]:
        times = self.frame.result.run.times
        after = int(np.searchsorted(times, time))
        near = slice(max(after - 1, 0), after + 1)
        return [float(np.interp(time, times[near], values[near])) for values in self._values]

    def _moment_marks(self, time: float, colour: str) -> list[Mark]:
        view, appearance = self.viewport, self.appearance
        marks: list[Mark] = [
            Curve(self.upright(view.x(time)), colour, appearance.stroke / 3, "playhead")
        ]
        for series, value in zip(self.series_group.series, self._values_at(time), strict=True):
            if view.holds(point := complex(view.points(time, value))):
                marks.append(
                    Dot(
                        point,
                        1.8 * appearance.stroke,
                        series.colour,
                        appearance.theme.paper,
                        name=series.name,
                    )
                )
        return marks

    def _change_marks(self, view: Viewport) -> list[Mark]:
        """Where a parameter was changed in play."""
        scenario, appearance = self.frame.scenario, self.appearance
        marks: list[Mark] = []
        previous = -math.inf
        for regime in scenario.earlier:
            if (x := view.x(regime.end)) - previous > appearance.size:
                marks.append(
                    Curve(
                        self.upright(x),
                        appearance.theme.line,
                        appearance.stroke / 2,
                        "change",
                        (2, 4),
                    )
                )
            previous = x
        return marks

    def _level_marks(self, view: Viewport, curves: list[Curve]) -> list[Mark]:
        appearance, area = self.appearance, self.area
        marks: list[Mark] = []
        heights: dict[bool, list[float]] = {True: [], False: []}
        for series in self.series_group.series:
            for level, stable in series.levels:
                if area.top() - 1 <= (y := view.y(level)) < area.bottom() - appearance.stroke:
                    line = np.array([area.left(), area.right()]) + 1j * y
                    dash = (4.0, 5.0) if stable else (0.5, 4.0)
                    marks.append(
                        Curve(
                            line, series.colour, appearance.stroke / 2, f"level {series.name}", dash
                        )
                    )
                    heights[stable].append(y)
        placer = LabelPlacer(
            area, appearance, [resample_evenly(curve.points, 60) for curve in curves]
        )
        across = area.left() + area.width() * np.array([0.02, 0.2, 0.38, 0.55, 0.7])
        for stable, words in ((True, tr("equilibrium")), (False, tr("unstable equilibrium"))):
            if heights[stable]:
                anchors = across + 1j * min(heights[stable])
                # The gap is wide enough that a curve which has settled on the line is not in the way.
                marks += placer.place(
                    (words,),
                    anchors,
                    appearance.theme.muted,
                    0.36 * appearance.size,
                    OFF_A_LINE,
                    leader=True,
                )
        return marks

    def _label_text(self, series: Series, width: float) -> RichText:
        """Words and symbol where there is room, then the words alone, then the symbol."""
        choices: list[RichText] = (
            [(f"{series.words}  ", *series.symbol), (series.words,)] if series.words else []
        )
        room = 0.27 * width - self.appearance.size
        longest = max(self.series_group.series, key=lambda other: len(other.words))
        for choice, extra in zip(choices, (2.6 * self.appearance.size, 0.0), strict=False):
            if text_width((longest.words,), self.appearance.size, True) + extra <= room:
                return choice
        return series.symbol or (series.words,)

    def _family_labels(self, curves: list[Curve], others: list[Curve]) -> list[Mark]:
        """Each stands where its curve is furthest from the rest, since their ends often meet."""
        family, marks = self.frame.scene.family, list[Mark]()
        named = [
            (other.label, curve)
            for other, curve in zip(self._others, others, strict=True)
            if other.label
        ]
        if not (named and family):
            return []
        if (value := self.frame.scenario.values[family.parameter]) not in family.values:
            own = curves[self.series_group.series.index(self.series_group.lead)]
            named.append((differences_text(self.frame.model, [(family.parameter, value)]), own))
        paths = [resample_evenly(curve.points, 80) for _, curve in named]
        placer = LabelPlacer(
            self.area,
            self.appearance,
            [resample_evenly(curve.points) for curve in (*curves, *others)],
        )
        for (text, curve), path in zip(named, paths, strict=True):
            rest = np.concatenate([[np.inf], *(other for other in paths if other is not path)])
            anchors = path[np.argsort(-np.abs(np.subtract.outer(path, rest)).min(axis=1))[:24:3]]
            marks += placer.place(
                text, anchors, curve.colour, self.appearance.size / 3, leader=True
            )
        return marks

    def _end_labels(self, curves: list[Curve]) -> list[Mark]:
        width = self.rect().width()
        texts = [
            self._label_text(series, width) if series.words or series.symbol else ()
            for series in self.series_group.series
        ]
        return end_labels(
            list(zip(texts, curves, strict=True)), self.area, self.rect().right(), self.appearance
        )
