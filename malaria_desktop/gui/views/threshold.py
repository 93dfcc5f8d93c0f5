"""The Threshold view: a bifurcation diagram, with a marker that sets the parameter when dragged."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby

import numpy as np
from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.plots.axis import Axis, parameter_axis
from malaria_desktop.gui.plots.figure import Figure, PanelFactory
from malaria_desktop.gui.plots.geometry import resample_evenly
from malaria_desktop.gui.plots.labels import BESIDE, LabelPlacer
from malaria_desktop.gui.plots.marks import Curve, Dot, Mark
from malaria_desktop.gui.plots.plot import Plot
from malaria_desktop.gui.plots.plot_marks import Rule
from malaria_desktop.gui.plots.ticks import headroom
from malaria_desktop.gui.plots.vector_field import equilibrium_dot
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.rich_text import RichText, format_rich
from malaria_desktop.gui.theme.symbols import (
    R0,
    level_axis_title,
    parameter_options,
    symbol_of,
    with_value,
)
from malaria_desktop.gui.views.options import (
    check_autonomous,
    growth_of,
    level_names,
    level_options,
    no_equilibrium_sentence,
    with_placeholder,
    with_seasons_note,
)
from malaria_desktop.gui.views.view import View
from malaria_desktop.gui.widgets.basics import plain_label
from malaria_desktop.jobs.protocol import Job
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.imported_infection import has_imports
from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis
from malaria_desktop.numerics.equilibria.r0_crossings import round_root
from malaria_desktop.numerics.equilibria.search import ENDEMIC
from malaria_desktop.numerics.equilibria.stability import STABLE, UNSTABLE
from malaria_desktop.numerics.integrate.derived import equilibrium_outputs
from malaria_desktop.numerics.studies.bifurcation import Bifurcation, Branch, bifurcation
from malaria_desktop.wording.equilibria import kind_name

# The view's keys in Scene.settings.
_PARAMETER = "threshold.parameter"
_LEVEL = "threshold.level"
_SPAN = "threshold.span"

# The pointer snaps to a value at which R0 = 1 from this many pixels away.
_SNAP_PIXELS = 3
# The significant figures of a value that is picked on the zoomed axis, which is finer.
_ZOOMED_DIGITS = 5
# The zoomed axis reaches past the outermost crossings and folds by this share of their spread, or,
# if there is only one, by this share of its value.
_ZOOM_MARGIN = 0.8
_LONE_ZOOM_MARGIN = 0.5

# The lengths of a dash and a gap, in line widths.
_CROSSING_DASH = (1.0, 4.0)
_UNSTABLE_DASH = (2.0, 2.6)
# The width of a stable branch, relative to an unstable one.
_STABLE_WIDTH = 1.3
# Where a vertical line's label may go, in text heights from the top.
_LINE_LABEL_DEPTHS = np.array([0.7, 2.1, 3.5])
# A branch's name goes beside one of some evenly spaced points on it, in this order of preference.
_BRANCH_POINTS = 9
_BRANCH_LABEL_POINTS = [6, 2, 4, 7]


def _span_options(_scene: Scene) -> dict[str, str]:
    return {"slider": tr("Whole range"), "near": tr("Near the threshold")}


class BifurcationPlot(Plot):
    """A plot of the branches of equilibria against one parameter.

    Vertical lines mark the parameter's present value, and the crossings, at which R0 = 1.
    """

    @property
    def answer(self) -> Bifurcation:
        return self.frame.answer_as(Bifurcation)

    @property
    def _level(self) -> str:
        """The name of the prevalence or state on the y axis."""
        return self.frame.scene.choice_setting(_LEVEL, level_names(self.frame.model))

    @property
    def _present_value(self) -> float:
        return self.frame.scenario.values[self.answer.axis.name]

    @property
    def _previous_diagram(self) -> Bifurcation | None:
        """That of the step before a question, if it has the same axes."""
        previous = self.frame.previous
        diagram = previous.answer if previous else None
        if not (previous and isinstance(diagram, Bifurcation)):
            return None
        level = previous.scene.choice_setting(_LEVEL, level_names(previous.model))
        return (
            diagram if (diagram.axis.name, level) == (self.answer.axis.name, self._level) else None
        )

    def describe_axes(self) -> tuple[Axis, Axis]:
        frame = self.frame
        level = self._level
        self.heading = (tr("Equilibria"),)
        self.remark = (with_seasons_note(frame, self._remark_text()),)
        shown = self._shown_range()
        x_axis = parameter_axis(frame.model, shown)
        diagrams = filter(None, (self.answer, self._previous_diagram))
        top = headroom(
            max(self._peak(branch, shown) for each in diagrams for branch in each.branches)
        )
        if level not in frame.model.state_index:
            top = min(top, 1.0)  # It is a prevalence.
        key = (level, x_axis.title, frame.scene.settings.get(_SPAN))
        _, top = self.stable_span("y", key, (0.0, top))
        # The room below zero keeps a branch at zero clear of the x axis.
        return x_axis, Axis((-0.07 * top, 1.03 * top), level_axis_title(frame.model, level))

    def _remark_text(self) -> str:
        """Why there is no disease-free branch, or else how to read the lines."""
        if self._previous_diagram and self._previous_diagram is not self.answer:
            return tr("the curves are those from before")
        if not self.answer.branches[0].exists:
            if has_imports(self.frame.scenario):
                return tr("cases are imported, so none is disease-free")
            if growth_of(self.frame):
                return tr("without infection the population does not settle")
        return tr("solid is stable, dashed is unstable")

    def static_marks(self) -> list[Mark]:
        return self._diagram_marks(self.answer, with_equilibria=True)

    def question_marks(self) -> list[Mark]:
        return self._diagram_marks(self._previous_diagram, with_equilibria=False)

    def _diagram_marks(self, diagram: Bifurcation | None, with_equilibria: bool) -> list[Mark]:
        """The marker at the present value, over any `diagram`."""
        theme = self.appearance.theme
        width = self.appearance.line_width / 2
        branches, crossings = (diagram.branches, diagram.crossings) if diagram else ((), ())
        curves = [curve for branch in branches for curve in self._branch_curves(branch)]
        rules = [
            Rule(self.viewport.x(crossing), theme.line, width, "crossing", _CROSSING_DASH)
            for crossing in crossings
        ]
        x = self.viewport.x(self._present_value)
        rules.append(Rule(x, theme.accent, width, "marker", drag=self._drag_marker))

        paths = [curve.points for curve in curves]
        paths += [self.line_across(rule.position) for rule in rules]
        placer = LabelPlacer(self.area, self.appearance, map(resample_evenly, paths))
        marks = [*curves, *rules, *(self._equilibrium_dots(placer, x) if with_equilibria else ())]
        marks += self._vertical_line_labels(placer, crossings)
        for branch in branches:
            marks += self._branch_annotations(placer, branch)
        return marks

    def _drag_marker(self, store: Store, _grabbed_at: complex, pointer: complex) -> None:
        self.click(store, pointer)

    def click(self, store: Store, pointer: complex) -> None:
        """Set the parameter to the value under the pointer."""
        if store.scenario.model is self.frame.model and self.frame.answer is not None:
            store.set_values({self.answer.axis.name: self._value_at(pointer)})

    def _value_at(self, pointer: complex) -> float:
        """The parameter's value under the pointer, snapped to a crossing or else rounded."""
        for crossing in self.answer.crossings:
            if abs(self.viewport.x(crossing) - pointer.real) <= _SNAP_PIXELS:
                return round_root(crossing)
        value = float(self.viewport.data(pointer)[0])
        shown = self._shown_range()
        if shown == self.answer.axis:
            return shown.round_and_clamp(value)
        rounded = float(f"{value:.{_ZOOMED_DIGITS}g}")
        return min(max(rounded, shown.low), shown.high)

    def _shown_range(self) -> ParameterAxis:
        """The parameter's whole range, or the zoomed part around the crossings and folds."""
        diagram = self.answer
        whole = diagram.axis
        folds = [float(branch.values[fold]) for branch in diagram.branches for fold in branch.folds]
        thresholds = [*diagram.crossings, *folds]
        if self.frame.scene.settings.get(_SPAN) != "near" or not thresholds:
            return whole
        low, high = min(thresholds), max(thresholds)
        margin = _ZOOM_MARGIN * (high - low) or _LONE_ZOOM_MARGIN * abs(low) or 1.0
        return ParameterAxis(
            whole.name, max(low - margin, whole.low), min(high + margin, whole.high)
        )

    def _peak(self, branch: Branch, shown: ParameterAxis) -> float:
        """The branch's highest finite level within the range `shown`, and at least 0."""
        is_shown = (shown.low <= branch.values) & (branch.values <= shown.high)
        levels = branch.levels[self._level][is_shown]
        return float(levels[np.isfinite(levels)].max(initial=0))

    def _branch_colour(self, branch: Branch) -> str:
        return self.appearance.hue("red" if branch.kind == ENDEMIC else "blue")

    def _branch_curves(self, branch: Branch) -> Iterator[Curve]:
        """A solid curve for each stable stretch, and a dashed one for each unstable stretch."""
        levels = branch.levels[self._level]
        colour = self._branch_colour(branch)
        stroke = self.appearance.line_width
        stop = 0
        for (stable, finite), run in groupby(zip(branch.stable, np.isfinite(levels), strict=True)):
            start = stop
            stop = start + len(list(run))
            if not finite:
                continue
            # A stable stretch ends at its own last point, so an unstable one extends to meet it.
            part = slice(start, stop) if stable else slice(max(start - 1, 0), stop + 1)
            points = self.viewport.curve(branch.values[part], levels[part])
            if stable:
                yield Curve(points, colour, _STABLE_WIDTH * stroke, f"{branch.kind} {STABLE}")
            else:
                yield Curve(points, colour, stroke, f"{branch.kind} {UNSTABLE}", _UNSTABLE_DASH)

    def _equilibrium_dots(self, placer: LabelPlacer, x: float) -> Iterator[Mark]:
        """The equilibria at the parameter's present value, which is at the pixel `x`."""
        frame = self.frame
        analysis = frame.result.analysis
        parameters = np.array(frame.scenario.parameters)
        # Only the first disease-free state has a branch. Another, such as one with no mosquitoes,
        # would hide it.
        for point in dict.fromkeys((*analysis.equilibria[:1], *analysis.endemic)):
            levels = equilibrium_outputs(frame.model, np.array(point.state), parameters)
            centre = complex(x, self.viewport.y(levels[self._level]))
            if self.viewport.contains(centre):
                placer.reserve(centre, (1 + 1j) * self.appearance.dot_radius)
                yield equilibrium_dot(centre, point, self.appearance)

    def _vertical_line_labels(
        self, placer: LabelPlacer, crossings: Iterable[float]
    ) -> Iterator[Mark]:
        """The labels of the present value and of the crossings."""
        size = self.appearance.size
        theme = self.appearance.theme
        heights = 1j * (self.area.top() + size * _LINE_LABEL_DEPTHS)

        def place(text: RichText, value: float, colour: str) -> list[Mark]:
            return placer.place(text, self.viewport.x(value) + heights, colour, size / 3, BESIDE)

        symbol = symbol_of(self.frame.model.quantities[self.answer.axis.name])
        yield from place(with_value(symbol, self._present_value), self._present_value, theme.accent)
        for crossing in crossings:
            text = format_rich(tr("{R0} = 1 at {value}"), R0=R0, value=format_number(crossing))
            yield from place(text, crossing, theme.ink)

    def _branch_annotations(self, placer: LabelPlacer, branch: Branch) -> Iterator[Mark]:
        """A labelled square at each of the branch's folds, and the branch's name."""
        viewport = self.viewport
        theme = self.appearance.theme
        gap = self.appearance.size / 2
        radius = 1.7 * self.appearance.line_width
        points = viewport.points(branch.values, branch.levels[self._level])
        for fold in branch.folds:
            centre = complex(points[fold])
            if viewport.contains(centre):
                yield Dot(centre, radius, theme.ink, theme.paper, square=True, name="fold")
                text = tr("fold at {value}").format(value=format_number(branch.values[fold]))
                yield from placer.place((text,), [centre], theme.ink, gap, leader=True)
        visible = points[np.isfinite(points) & viewport.contains(points)]
        name = kind_name(branch.kind, self.frame.model)
        if name and len(visible):
            anchors = resample_evenly(visible, _BRANCH_POINTS)[_BRANCH_LABEL_POINTS]
            yield from placer.place((name,), anchors, self._branch_colour(branch), gap)


class ThresholdFigure(Figure):
    """The bifurcation diagram, computed with the seasons at their means."""

    def present(self, frame: Frame) -> None:
        diagram = frame.answer
        if isinstance(diagram, Bifurcation) and not any(each.exists for each in diagram.branches):
            otherwise = tr("There is no equilibrium anywhere in this range.")
            frame = with_placeholder(frame, no_equilibrium_sentence(frame, otherwise))
        super().present(frame)

    def job(self, scene: Scene) -> Job[Bifurcation]:
        scenario = scene.scenario
        name = scene.choice_setting(_PARAMETER, parameter_options(scene))
        check_autonomous(scenario, min_parameters=1)
        return Job.of(bifurcation, scenario.at_means(name), ParameterAxis.around(scenario, name))

    def panel_factories(self, frame: Frame) -> Mapping[str, PanelFactory]:
        return {"diagram": BifurcationPlot}

    def csv_columns(self, frame: Frame) -> Mapping[str, Array]:
        diagram = frame.answer_as(Bifurcation)
        tables = [
            {
                diagram.axis.name: branch.values,
                "branch_number": np.full(len(branch.values), number),
                "branch_kind": np.full(len(branch.values), branch.kind),
                "branch_stability": np.where(branch.stable, STABLE, UNSTABLE),
                **branch.levels,
            }
            for number, branch in enumerate(diagram.branches, 1)
        ]
        return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


class ThresholdView(View):
    """The view of the bifurcation diagram, with a choice of level, parameter and range."""

    figure_type = ThresholdFigure

    def make_controls(self) -> list[QWidget | None]:
        combo_box = self.setting_combo_box
        self.level = combo_box(tr("What to show"), _LEVEL, level_options)
        self.parameter = combo_box(tr("The parameter to vary"), _PARAMETER, parameter_options)
        self.span = combo_box(tr("How much of its range to show"), _SPAN, _span_options)
        return [self.level, plain_label(tr("against"), muted=True), self.parameter, self.span, None]
