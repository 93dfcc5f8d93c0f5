"""The Threshold view: a bifurcation diagram, with the present value as a marker that can be dragged."""

from collections.abc import Callable, Iterator, Mapping
from itertools import groupby

import numpy as np
from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.plots.figure import Figure, PanelFactory
from malaria_desktop.gui.plots.geometry import resample_evenly
from malaria_desktop.gui.plots.labels import BESIDE, LabelPlacer
from malaria_desktop.gui.plots.marks import Curve, Dot, Mark
from malaria_desktop.gui.plots.plot import Axis, Plot, parameter_axis
from malaria_desktop.gui.plots.ticks import headroom
from malaria_desktop.gui.plots.vector_field import equilibrium_dot
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.rich_text import format_rich
from malaria_desktop.gui.theme.symbols import (
    R0,
    level_axis_title,
    parameter_options,
    symbol_of,
    with_value,
)
from malaria_desktop.gui.views.options import at_means, check_autonomous, level_options
from malaria_desktop.gui.views.view import View
from malaria_desktop.gui.widgets.basics import plain_label
from malaria_desktop.jobs.protocol import Job
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis
from malaria_desktop.numerics.equilibria.r0_crossings import round_root
from malaria_desktop.numerics.equilibria.search import ENDEMIC
from malaria_desktop.numerics.equilibria.stability import STABLE, UNSTABLE
from malaria_desktop.numerics.integrate.derived import equilibrium_output_names, equilibrium_outputs
from malaria_desktop.numerics.studies.bifurcation import Bifurcation, Branch, bifurcation

_PARAMETER, _LEVEL, _SPAN = "threshold.parameter", "threshold.level", "threshold.span"


def _spans(_scene: Scene) -> dict[str, str]:
    return {"slider": tr("Whole range"), "near": tr("Near the threshold")}


class BifurcationPlot(Plot):
    @property
    def answer(self) -> Bifurcation:
        return self.frame.answer_as(Bifurcation)

    @property
    def _level(self) -> str:
        return self.frame.scene.choice(_LEVEL, equilibrium_output_names(self.frame.model))

    def axes(self) -> tuple[Axis, Axis]:
        frame, diagram = self.frame, self.answer
        self.heading = (tr("Equilibria"),)
        self.remark = (at_means(frame, tr("solid is stable, dashed is unstable")),)
        across = parameter_axis(frame.model, self._shown_scale())
        low, high = self._shown_scale().low, self._shown_scale().high
        inside = [
            branch.levels[self._level][(low <= branch.values) & (branch.values <= high)]
            for branch in diagram.branches
        ]
        peak = max(float(values[np.isfinite(values)].max(initial=0)) for values in inside)
        top = headroom(peak) if self._level in frame.model.state_index else min(headroom(peak), 1.0)
        _, top = self.stable_span(
            "y", (self._level, across.title, frame.scene.settings.get(_SPAN)), (0.0, top)
        )
        return across, Axis((-0.07 * top, 1.03 * top), level_axis_title(frame.model, self._level))

    def static_marks(self) -> list[Mark]:
        view, appearance, diagram = self.viewport, self.appearance, self.answer
        curves = [curve for branch in diagram.branches for curve in self._curves(branch)]
        value = self.frame.scenario.values[diagram.scale.name]
        marker = Curve(
            self.upright(view.x(value)), appearance.theme.accent, appearance.stroke / 2, "marker"
        )
        crossings = [
            Curve(
                self.upright(view.x(crossing)),
                appearance.theme.line,
                appearance.stroke / 2,
                "crossing",
                (1.0, 4.0),
            )
            for crossing in diagram.crossings
        ]
        lines = [*curves, *crossings, marker]
        placer = LabelPlacer(
            self.area, appearance, [resample_evenly(line.points) for line in lines]
        )
        marks = [*lines, *self._equilibria(placer, marker.points[0].real)]
        heights = 1j * (self.area.top() + appearance.size * np.array([0.7, 2.1, 3.5]))
        named = [
            (
                with_value(symbol_of(self.frame.model.quantities[diagram.scale.name]), value),
                value,
                appearance.theme.accent,
            )
        ]
        for crossing in diagram.crossings:
            named.append(
                (
                    format_rich(tr("{R0} = 1 at {value}"), R0=R0, value=format_number(crossing)),
                    crossing,
                    appearance.theme.ink,
                )
            )
        for text, at, colour in named:
            marks += placer.place(text, view.x(at) + heights, colour, appearance.size / 3, BESIDE)
        return marks + [
            mark for branch in diagram.branches for mark in self._branch_labels(placer, branch)
        ]

    def drag_handler_at(self, pointer: complex) -> Callable[[Store, complex], None] | None:
        near = abs(
            pointer.real - self.viewport.x(self.frame.scenario.values[self.answer.scale.name])
        )
        return self.click if near < self.appearance.size and self.viewport.holds(pointer) else None

    def click(self, store: Store, pointer: complex) -> None:
        if store.scenario.model is not self.frame.model or self.frame.answer is None:
            return
        scale, view = self._shown_scale(), self.viewport
        snapped = [
            value for value in self.answer.crossings if abs(view.x(value) - pointer.real) <= 3
        ]
        value = float(view.data(pointer)[0])
        rounded = (
            min(max(float(f"{value:.5g}"), scale.low), scale.high)
            if scale != self.answer.scale
            else scale.nearest_round(value)
        )
        store.set_values({scale.name: round_root(snapped[0]) if snapped else rounded})

    def _equilibria(self, placer: LabelPlacer, x: float) -> Iterator[Mark]:
        frame, analysis = self.frame, self.frame.result.analysis
        # Only the first disease-free state has a branch. Another, such as one with no mosquitoes, would hide it.
        for point in dict.fromkeys((*analysis.equilibria[:1], *analysis.endemic)):
            level = equilibrium_outputs(
                frame.model, np.array(point.state), np.array(frame.scenario.parameters)
            )[self._level]
            if self.viewport.holds(centre := complex(x, self.viewport.y(level))):
                placer.reserve(centre, (1 + 1j) * self.appearance.dot)
                yield equilibrium_dot(centre, point, self.appearance)

    def _branch_labels(self, placer: LabelPlacer, branch: Branch) -> Iterator[Mark]:
        view, appearance, theme = self.viewport, self.appearance, self.appearance.theme
        points = view.points(branch.values, branch.levels[self._level])
        for fold in (fold for fold in branch.folds if view.holds(points[fold])):
            yield Dot(
                complex(points[fold]),
                1.7 * appearance.stroke,
                theme.ink,
                theme.paper,
                square=True,
                name="fold",
            )
            text = (tr("fold at {value}").format(value=format_number(branch.values[fold])),)
            yield from placer.place(
                text, [points[fold]], theme.ink, appearance.size / 2, leader=True
            )
        if len(seen := resample_evenly(points[np.isfinite(points) & view.holds(points)], 9)):
            words = tr("endemic") if branch.kind == ENDEMIC else tr("disease-free")
            yield from placer.place(
                (words,), seen[[6, 2, 4, 7]], self._colour(branch), appearance.size / 2
            )

    def _shown_scale(self) -> ParameterAxis:
        diagram = self.answer
        folds = [float(branch.values[fold]) for branch in diagram.branches for fold in branch.folds]
        if self.frame.scene.settings.get(_SPAN) != "near" or not (
            marks := [*diagram.crossings, *folds]
        ):
            return diagram.scale
        reach = 0.8 * (max(marks) - min(marks)) or 0.5 * abs(marks[0]) or 1.0
        return ParameterAxis(
            diagram.scale.name,
            max(min(marks) - reach, diagram.scale.low),
            min(max(marks) + reach, diagram.scale.high),
        )

    def _colour(self, branch: Branch) -> str:
        return self.appearance.hue("red" if branch.kind == ENDEMIC else "blue")

    def _curves(self, branch: Branch) -> Iterator[Curve]:
        level, first = branch.levels[self._level], 0
        for (stable, known), run in groupby(zip(branch.stable, np.isfinite(level), strict=True)):
            last = first + len(list(run))
            # A stable stretch ends at its own last point, so the unstable one reaches out to meet it.
            part = slice(first, last) if stable else slice(max(first - 1, 0), last + 1)
            if known:
                points = self.viewport.curve(branch.values[part], level[part])
                weight, dash, name = (1.3, None, STABLE) if stable else (1.0, (2.0, 2.6), UNSTABLE)
                yield Curve(
                    points,
                    self._colour(branch),
                    weight * self.appearance.stroke,
                    f"{branch.kind} {name}",
                    dash,
                )
            first = last


class ThresholdFigure(Figure):
    def job(self, scene: Scene) -> Job[Bifurcation]:
        name = scene.choice(_PARAMETER, parameter_options(scene))
        check_autonomous(scene.scenario, 1)
        return Job.of(
            bifurcation,
            scene.scenario.at_means(name),
            ParameterAxis.around(scene.scenario, name),
        )

    def panel_factories(self, frame: Frame) -> Mapping[str, PanelFactory]:
        return {"diagram": BifurcationPlot}

    def columns(self, frame: Frame) -> Mapping[str, Array]:
        rows = [
            {
                frame.answer_as(Bifurcation).scale.name: branch.values,
                "branch_number": np.full(len(branch.values), number),
                "branch_kind": np.full(len(branch.values), branch.kind),
                "branch_stability": np.where(branch.stable, STABLE, UNSTABLE),
                **branch.levels,
            }
            for number, branch in enumerate(frame.answer_as(Bifurcation).branches, 1)
        ]
        return {name: np.concatenate([each[name] for each in rows]) for name in rows[0]}


class ThresholdView(View):
    figure_type = ThresholdFigure

    def make_controls(self) -> list[QWidget | None]:
        self.level = self.setting(tr("What to show"), _LEVEL, level_options)
        self.parameter = self.setting(tr("The parameter to vary"), _PARAMETER, parameter_options)
        self.span = self.setting(tr("How much of its range to show"), _SPAN, _spans)
        return [self.level, plain_label(tr("against"), muted=True), self.parameter, self.span, None]
