"""The plot of a bifurcation diagram, with a marker that sets the parameter when dragged."""

import math
from collections.abc import Iterable, Iterator
from itertools import groupby

import numpy as np

from malaria_desktop.gui.plots.axis import Axis, parameter_axis
from malaria_desktop.gui.plots.geometry import resample_evenly
from malaria_desktop.gui.plots.labels import BESIDE, LabelPlacer
from malaria_desktop.gui.plots.marks import Curve, Dot, Mark
from malaria_desktop.gui.plots.plot import Plot
from malaria_desktop.gui.plots.plot_marks import Rule
from malaria_desktop.gui.plots.ticks import headroom
from malaria_desktop.gui.plots.vector_field import equilibrium_dot
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.rich_text import RichText, format_rich
from malaria_desktop.gui.theme.symbols import (
    R0,
    symbol_of,
    with_value,
)
from malaria_desktop.gui.views.options import (
    growth_of,
    with_seasons_note,
)
from malaria_desktop.gui.views.threshold_axes import (
    SCALE,
    SPAN,
    ThresholdAxes,
    is_constant_output,
    log_span,
    output_axis_title,
)
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_number
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.imported_infection import has_imports
from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis
from malaria_desktop.numerics.equilibria.r0_crossings import round_root
from malaria_desktop.numerics.equilibria.search import ENDEMIC
from malaria_desktop.numerics.equilibria.stability import STABLE, UNSTABLE
from malaria_desktop.numerics.integrate.derived import is_share
from malaria_desktop.numerics.studies.bifurcation import (
    Bifurcation,
    Branch,
    branch_levels,
)
from malaria_desktop.wording.equilibria import kind_name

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


class BifurcationPlot(Plot):
    """A plot of the branches of equilibria against one parameter, or against an output.

    Vertical lines mark the parameter's present value, and the crossings, at which R0 = 1.
    """

    @property
    def answer(self) -> Bifurcation:
        return self.frame.answer_as(Bifurcation)

    @property
    def _axes(self) -> ThresholdAxes:
        return ThresholdAxes.of(self.frame.scene)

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
        return diagram if ThresholdAxes.of(previous.scene) == self._axes else None

    def describe_axes(self) -> tuple[Axis, Axis]:
        frame, axes = self.frame, self._axes
        self.heading = (tr("Equilibria"),)
        self.remark = (with_seasons_note(frame, self._remark_text()),)
        shown = self._shown_range()
        y_axis = self._output_axis("y", axes.up, axes.y_log, shown)
        if axes.across:
            return self._output_axis("x", axes.across, axes.x_log, shown), y_axis
        return parameter_axis(frame.model, shown), y_axis

    def _output_axis(self, side: str, name: str, log: bool, shown: ParameterAxis) -> Axis:
        """An axis that holds one output on every branch, within the parameter's range `shown`."""
        model = self.frame.model
        diagrams = filter(None, (self.answer, self._previous_diagram))
        values = np.concatenate(
            [
                branch.levels[name][(shown.low <= branch.values) & (branch.values <= shown.high)]
                for diagram in diagrams
                for branch in diagram.branches
            ]
        )
        values = values[np.isfinite(values)]
        key = (name, log, shown.name, self.frame.scene.settings.get(SPAN))
        title = output_axis_title(model, name)
        if log:
            span = self.stable_span(side, key, log_span(values))
            return Axis(span, title, log=True, quantity=name)
        top = min(headroom(values.max(initial=0)), 1.0 if is_share(model, name) else math.inf)
        bottom = -headroom(-values.min()) if (values < 0).any() else 0.0
        bottom, top = self.stable_span(side, key, (bottom, top))
        # The room below zero keeps a branch at zero clear of the other axis.
        margin = (0.07 if side == "y" else 0.02) * (top - bottom)
        return Axis((bottom - margin, 1.03 * top), title, quantity=name)

    def _coordinates(self, branch: Branch) -> tuple[Array, Array]:
        """A branch's x and y. They are NaN where a logarithmic axis cannot show them."""
        axes = self._axes
        x = branch.levels[axes.across] if axes.across else branch.values
        y = branch.levels[axes.up]
        is_hidden = (axes.x_log & (x <= 0)) | (axes.y_log & (y <= 0)) | ~np.isfinite(x)
        return x, np.where(is_hidden, np.nan, y)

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
        if self._axes.across:
            return [*curves, *self._marks_against_output(branches, curves, with_equilibria)]
        rules = [
            Rule(self.viewport.x(crossing), theme.line, width, "crossing", _CROSSING_DASH)
            for crossing in crossings
        ]
        x = self.viewport.x(self._present_value)
        rules.append(Rule(x, theme.accent, width, "marker", drag=self._drag_marker))

        paths = [curve.points for curve in curves]
        paths += [self.line_across(rule.position) for rule in rules]
        placer = LabelPlacer(self.area, self.appearance, map(resample_evenly, paths))
        marks = [*curves, *rules, *(self._equilibrium_dots(placer) if with_equilibria else ())]
        marks += self._vertical_line_labels(placer, crossings)
        for branch in branches:
            marks += self._branch_annotations(placer, branch)
        return marks

    def _marks_against_output(
        self, branches: Iterable[Branch], curves: list[Curve], with_equilibria: bool
    ) -> list[Mark]:
        """With no axis for the parameter, its value stands beside the present equilibrium."""
        placer = LabelPlacer(
            self.area, self.appearance, (resample_evenly(c.points) for c in curves)
        )
        dots = list(self._equilibrium_dots(placer)) if with_equilibria else []
        marks: list[Mark] = [*dots]
        if dots:
            text = with_value(self._parameter_symbol, self._present_value)
            colour, gap = self.appearance.theme.accent, self.appearance.size
            marks += placer.place(text, [dots[-1].centre], colour, gap, leader=True)
        for branch in branches:
            marks += self._branch_annotations(placer, branch)
        return marks

    @property
    def _parameter_symbol(self) -> RichText:
        return symbol_of(self.frame.model.quantities[self.answer.axis.name])

    def _drag_marker(self, store: Store, _grabbed_at: complex, pointer: complex) -> None:
        self.click(store, pointer)

    def click(self, store: Store, pointer: complex) -> None:
        """Set the parameter to the value under the pointer."""
        if store.scenario.model is self.frame.model and self.frame.answer is not None:
            store.set_values({self.answer.axis.name: self._value_at(pointer)})

    def _value_at(self, pointer: complex) -> float:
        """The parameter's value under the pointer, snapped to a crossing or else rounded."""
        if self._axes.across:
            return self._value_nearest(pointer)
        for crossing in self.answer.crossings:
            if abs(self.viewport.x(crossing) - pointer.real) <= _SNAP_PIXELS:
                return round_root(crossing)
        value = float(self.viewport.data(pointer)[0])
        shown = self._shown_range()
        if shown == self.answer.axis:
            return shown.round_and_clamp(value)
        rounded = float(f"{value:.{_ZOOMED_DIGITS}g}")
        return min(max(rounded, shown.low), shown.high)

    def _value_nearest(self, pointer: complex) -> float:
        """The parameter's value at the point of any branch that is nearest the pointer."""
        branches = self.answer.branches
        points = np.concatenate([self.viewport.points(*self._coordinates(b)) for b in branches])
        distances = np.abs(points - pointer)
        if not np.isfinite(distances).any():
            return self._present_value
        values = np.concatenate([branch.values for branch in branches])
        return self.answer.axis.round_and_clamp(float(values[np.nanargmin(distances)]))

    def _shown_range(self) -> ParameterAxis:
        """The parameter's whole range, or the zoomed part around the crossings and folds."""
        diagram = self.answer
        whole = diagram.axis
        folds = [float(branch.values[fold]) for branch in diagram.branches for fold in branch.folds]
        thresholds = [*diagram.crossings, *folds]
        if self.frame.scene.settings.get(SPAN) != "near" or not thresholds or self._axes.across:
            return whole
        low, high = min(thresholds), max(thresholds)
        margin = _ZOOM_MARGIN * (high - low) or _LONE_ZOOM_MARGIN * abs(low) or 1.0
        low, high = max(low - margin, whole.low), min(high + margin, whole.high)
        return ParameterAxis(
            whole.name, low, high, whole.log and SCALE in self.frame.scene.settings
        )

    def _branch_colour(self, branch: Branch) -> str:
        return self.appearance.hue("red" if branch.kind == ENDEMIC else "blue")

    def _branch_curves(self, branch: Branch) -> Iterator[Curve]:
        """A solid curve for each stable stretch, and a dashed one for each unstable stretch."""
        across, levels = self._coordinates(branch)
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
            points = self.viewport.curve(across[part], levels[part])
            if stable:
                yield Curve(points, colour, _STABLE_WIDTH * stroke, f"{branch.kind} {STABLE}")
            else:
                yield Curve(points, colour, stroke, f"{branch.kind} {UNSTABLE}", _UNSTABLE_DASH)

    def _equilibrium_dots(self, placer: LabelPlacer) -> Iterator[Dot]:
        """The equilibria at the parameter's present value."""
        frame, axes = self.frame, self._axes
        analysis = frame.result.analysis
        parameters = np.array(frame.scenario.parameters)
        # Only the first disease-free state has a branch. Another, such as one with no mosquitoes,
        # would hide it.
        for point in dict.fromkeys((*analysis.equilibria[:1], *analysis.endemic)):
            state, r0 = np.array(point.state), np.array(analysis.r0)
            levels = branch_levels(frame.model, state, parameters, r0)
            x = levels[axes.across] if axes.across else self._present_value
            centre = complex(self.viewport.points(x, levels[axes.up]))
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

        value = self._present_value
        yield from place(with_value(self._parameter_symbol, value), value, theme.accent)
        for crossing in crossings:
            text = format_rich(tr("{R0} = 1 at {value}"), R0=R0, value=format_number(crossing))
            yield from place(text, crossing, theme.ink)

    def _branch_annotations(self, placer: LabelPlacer, branch: Branch) -> Iterator[Mark]:
        """A labelled square at each of the branch's folds, and the branch's name."""
        viewport = self.viewport
        theme = self.appearance.theme
        gap = self.appearance.size / 2
        radius = 1.7 * self.appearance.line_width
        points = viewport.points(*self._coordinates(branch))
        for fold in branch.folds:
            centre = complex(points[fold])
            if viewport.contains(centre):
                yield Dot(centre, radius, theme.ink, theme.paper, square=True, name="fold")
                value = float(branch.values[fold])
                # With no axis for the parameter, a bare number would be read as the output's.
                named = with_value(self._parameter_symbol, value)
                shown = named if self._axes.across else format_number(value)
                text = format_rich(tr("fold at {value}"), value=shown)
                yield from placer.place(text, [centre], theme.ink, gap, leader=True)
        is_visible = np.isfinite(points) & viewport.contains(points)
        if branch.kind != ENDEMIC and is_constant_output(self.frame.model, self._axes.up):
            # Where it is unstable, the endemic branch lies on top of it.
            indices = np.flatnonzero(is_visible & branch.stable)
            stretches = np.split(indices, np.flatnonzero(np.diff(indices) > 1) + 1)
            is_visible = np.isin(np.arange(len(points)), max(stretches, key=len))
        visible = points[is_visible]
        name = kind_name(branch.kind, self.frame.model)
        if name and len(visible) and np.ptp(visible.real) + np.ptp(visible.imag) > gap:
            anchors = resample_evenly(visible, _BRANCH_POINTS)[_BRANCH_LABEL_POINTS]
            yield from placer.place((name,), anchors, self._branch_colour(branch), gap)
