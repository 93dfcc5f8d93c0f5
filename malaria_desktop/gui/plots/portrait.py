"""The phase portrait of two states."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.geometry import resample_evenly
from malaria_desktop.gui.plots.labels import LabelPlacer, readout
from malaria_desktop.gui.plots.legend import dashed_comparisons
from malaria_desktop.gui.plots.marks import Band, Curve, Dot, Label, Mark, Polygon, Segments
from malaria_desktop.gui.plots.plot import Axis, Plot
from malaria_desktop.gui.plots.ticks import headroom
from malaria_desktop.gui.plots.vector_field import (
    direction_marks,
    equilibrium_dot,
    flow_arrows,
    nullcline_strokes,
)
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.colours import translucent
from malaria_desktop.gui.theme.rich_text import RichText
from malaria_desktop.gui.theme.symbols import level_axis_title, symbol_of, with_value
from malaria_desktop.jobs.scene_results import frozen_equilibria
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import State
from malaria_desktop.model.scene import MAX_TRAJECTORIES, with_start
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.search import Equilibrium
from malaria_desktop.numerics.studies.comparison_runs import FAMILY
from malaria_desktop.wording.equilibria import equilibrium_title, format_eigenvalues, short_title

X_ZOOM, Y_ZOOM = "portrait x", "portrait y"


class Portrait(Plot):
    def __init__(self, key: str) -> None:
        super().__init__(key)
        self._equilibria: tuple[Equilibrium, ...] = ()
        self._nullclines: list[Segments] = []

    @property
    def order(self) -> tuple[int, int]:
        across, up = (self.frame.model.state_index[name] for name in self.frame.display.portrait)
        return across, up

    @property
    def planar(self) -> bool:
        """Whether the two axes are the whole model, so that the flow at a point is known."""
        return len(self.frame.model.states) == 2 and self.order[0] != self.order[1]

    def axes(self) -> tuple[Axis, Axis]:
        count = len(self.frame.model.states)
        self.heading = (tr("Phase portrait"),)
        if count > 2:
            self.remark = (tr("a projection: 2 of {count} states").format(count=count),)
        elif self.frame.scenario.all_scalings and self.frame.time is None:
            self.remark = (tr("flow if left alone"),)
        elif self.frame.result.analysis.seasonal or self.frame.scenario.all_scalings:
            self.remark = (
                tr("flow at the mean") if self.frame.time is None else tr("flow of the moment"),
            )
        else:
            self.remark = ()
        across, up = self._axis(self.order[0], X_ZOOM), self._axis(self.order[1], Y_ZOOM)
        if self.frame.display.negative and self.planar:
            return across, up
        # Below zero no run can go, so the name of the disease-free state covers nothing there.
        return across, replace(
            up, span=(0.0, up.span[1]), foot=1.3 * self.appearance.dot + 1.25 * self.appearance.size
        )

    def place(self, rect: QRectF) -> None:
        super().place(rect)
        self._update_phase_plane()

    def set_playhead_frame(self, frame: Frame) -> None:
        super().set_playhead_frame(frame)
        self._update_phase_plane()

    def static_marks(self) -> list[Mark]:
        frame, appearance, view = self.frame, self.appearance, self.viewport
        result, theme = frame.result, appearance.theme
        marks = self._negative_shade()
        paths = [
            (run.states, appearance.hue("blue"), 0.7, "trajectory") for run in result.trajectories
        ]
        dashed = [(run, dash, 0.7) for _, run, dash in dashed_comparisons(frame)]
        family = [
            (run, None, 0.5) for comparison, run in result.comparisons if comparison.kind == FAMILY
        ]
        for run, dash, weight in [*dashed, *family]:
            points = view.curve(*run.states[list(self.order)])
            marks.append(Curve(points, theme.muted, weight * appearance.stroke, "comparison", dash))
        # In play the whole path recedes, and the stretch just travelled stands out.
        cycling = result.cycle is not None and result.cycle.infected
        receded = frame.time is not None or cycling
        paths.append(
            (
                result.run.states,
                theme.line if receded else theme.ink,
                0.6 if receded else 1.0,
                "run",
            )
        )
        if result.cycle and cycling:
            paths.append((result.cycle.states, appearance.hue("green"), 1.3, "cycle"))
        for states, colour, weight, name in paths:
            points = view.curve(*states[list(self.order)])
            marks.append(Curve(points, colour, weight * appearance.stroke, name))
            marks += direction_marks(
                points, view, 4.6 * appearance.stroke, colour, 3 if name != "trajectory" else 1
            )
            if name == "trajectory" and view.holds(points[0]):
                marks.append(
                    Dot(
                        complex(points[0]),
                        1.3 * appearance.stroke,
                        colour,
                        theme.paper,
                        square=True,
                    )
                )
        return marks

    def playhead_marks(self) -> list[Mark]:
        frame, appearance, view = self.frame, self.appearance, self.viewport
        paths = [mark.points for mark in self.static.marks if isinstance(mark, Curve)]
        lines = self._nullclines
        placer = LabelPlacer(
            self.area,
            appearance,
            [*map(resample_evenly, paths), *(line.segments[:, 0] for line in lines)],
        )
        marks = [*self._tail(), *self._point_marks(placer), *self._cycle_label(placer)]
        for state, line in zip(frame.model.states, lines, strict=False):
            # Nullclines meet near the origin, so each is named at its far end.
            points = line.segments[:, 0]
            far_first = points[np.argsort(points.imag - points.real)][3::6][:4]
            marks += placer.place(
                (*symbol_of(state), "′ = 0"), far_first, line.colour, appearance.size / 2
            )
        if frame.time is not None and view.holds(
            now := self._pixel(frame.result.run.state_at(frame.time))
        ):
            marks.append(
                Dot(
                    now,
                    2.3 * appearance.stroke,
                    appearance.hue("orange"),
                    appearance.theme.paper,
                    name="now",
                )
            )
        return marks

    def background_marks(self) -> list[Mark]:
        if not (self.planar and self.frame.display.arrows):
            return [*self._nullclines]
        labels = [mark for mark in self.playhead.marks if isinstance(mark, Label)]
        return [flow_arrows(self.frame, self.viewport, self.order, labels), *self._nullclines]

    def hover_marks(self, pointer: complex) -> list[Mark]:
        appearance, states = self.appearance, self.frame.model.states
        near = [(abs(centre - pointer), point) for centre, point in self._visible_equilibria()]
        distance, point = min(near, key=lambda pair: pair[0], default=(math.inf, None))
        if point is None or distance > appearance.size:
            return []
        lines: list[RichText] = [(equilibrium_title(point),)]
        lines += [
            with_value(symbol_of(states[k]), point.state[k]) for k in dict.fromkeys(self.order)
        ]
        lines += [(tr("Eigenvalues (per {unit}):").format(unit=tr(self.frame.model.time_unit)),)]
        lines += [("    " + text.replace("-", "−"),) for text in format_eigenvalues(point)]
        return readout(
            [(line, appearance.theme.ink) for line in lines], pointer, self.rect(), appearance
        )

    def drag_handler_at(self, pointer: complex) -> Callable[[Store, complex], None] | None:
        near = abs(pointer - self._pixel(self.frame.scenario.start)) < 0.9 * self.appearance.size
        return self._drag_start if near else None

    def click(self, store: Store, pointer: complex) -> None:
        if not self.viewport.holds(pointer) or store.scenario.model is not self.frame.model:
            return
        point = self._start_at(pointer)
        with store.report_errors(tr("No trajectory was added: {reason}")):
            with_start(store.scenario, point)
            store.update_display(
                trajectories=(*store.scene.display.trajectories, point)[-MAX_TRAJECTORIES:]
            )

    def _drag_start(self, store: Store, pointer: complex) -> None:
        if store.scenario.model is not self.frame.model:
            return
        area, states = self.area, self.frame.model.states
        inside = complex(
            min(max(pointer.real, area.left()), area.right()),
            min(max(pointer.imag, area.top()), area.bottom()),
        )
        point = self._start_at(inside)
        point = {
            name: min(value, self._ceiling(states[self.frame.model.state_index[name]]))
            for name, value in point.items()
        }
        # Past what the population allows, the point simply stops following.
        with suppress(InputError):
            store.set_scenario(with_start(store.scenario, point))

    def _start_at(self, pointer: complex) -> dict[str, float]:
        spans = (self.viewport.x_span, self.viewport.y_span)
        return {
            name: max(round(float(value), 3 - math.ceil(math.log10(high - low) - 0.5)), 0.0) + 0.0
            for name, value, (low, high) in zip(
                self.frame.display.portrait, self.viewport.data(pointer), spans, strict=True
            )
        }

    def _ceiling(self, state: State) -> float:
        scenario = self.frame.scenario
        return (
            evaluate(state.ceiling, scenario.model.scope(scenario.parameters, scenario.start))
            if state.ceiling
            else math.inf
        )

    def _axis(self, index: int, zoom: str) -> Axis:
        frame, result = self.frame, self.frame.result
        state = frame.model.states[index]
        runs = (
            result.run,
            result.cycle,
            *result.trajectories,
            *(run for _, run in result.comparisons),
        )
        paths = [run.states for run in runs if run]
        peak = max(
            [
                *(float(path[index].max()) for path in paths),
                *(p.state[index] for p in result.analysis.endemic),
            ]
        )
        negative = frame.display.negative and self.planar
        # Room is left for the equilibrium of the moment, which swings further than the state that chases it.
        seasonal = result.analysis.seasonal
        top = headroom(
            1.15 * peak if seasonal and not state.ceiling else peak, self._ceiling(state)
        )
        _, top = self.stable_span(zoom, state.name, (0.0, top))
        depth = 0.06 * top
        if negative:
            # Far below the threshold that equilibrium runs off to minus infinity, and cannot be followed.
            wanted = max([0.6 * top, *(-1.35 * point.state[index] for point in result.negative)])
            depth = -self.stable_span(
                f"{zoom} below", state.name, (-min(headroom(wanted), 5 * top), 0.0)
            )[0]
        return Axis((-depth, 1.04 * top), level_axis_title(frame.model, state.name), zoom=zoom)

    def _pixel(self, state: tuple[float, ...] | Array) -> complex:
        return complex(self.viewport.points(state[self.order[0]], state[self.order[1]]))

    def _visible_equilibria(self) -> list[tuple[complex, Equilibrium]]:
        """In a projection several may fall on one spot; the first of them stands for all."""
        shown: list[tuple[complex, Equilibrium]] = []
        for point in self._equilibria:
            centre = self._pixel(point.state)
            hidden = any(
                abs(centre - other) < 1 and point.kind == earlier.kind for other, earlier in shown
            )
            if self.viewport.holds(centre) and not hidden:
                shown.append((centre, point))
        return shown

    def _tail(self) -> list[Curve]:
        time, run = self.frame.time, self.frame.result.run
        if time is None:
            return []
        length = self.frame.scenario.shortest_period / 3
        first, last = np.searchsorted(run.times, (time - length, time))
        stride = 1 + (last - first) // 3000
        states = np.column_stack([run.states[:, first:last:stride], run.state_at(time)])
        return [
            Curve(
                self.viewport.curve(*states[list(self.order)]),
                self.appearance.theme.ink,
                self.appearance.stroke,
                "tail",
            )
        ]

    def _update_phase_plane(self) -> None:
        """Find the equilibria and nullclines of the frame, so that painting only draws them.

        They are found together, and not in the background, because an equilibrium that lagged by a
        frame would lie off the crossing of the nullclines.
        """
        frame = self.frame
        self._equilibria = frozen_equilibria(frame.result, frame.parameters, frame.display.negative)
        self._nullclines = []
        if self.planar and frame.display.nullclines:
            self._nullclines = nullcline_strokes(frame, self.viewport, self.order)

    def _point_marks(self, placer: LabelPlacer) -> list[Mark]:
        """The start and the equilibria, each with its name."""
        appearance, theme, marks = self.appearance, self.appearance.theme, list[Mark]()
        start, points = self._pixel(self.frame.scenario.start), self._visible_equilibria()
        for centre in (start, *(centre for centre, _ in points)):
            placer.reserve(centre, (1 + 1j) * 0.9 * appearance.dot)
        for centre, point in points:
            marks.append(equilibrium_dot(centre, point, appearance))
            marks += placer.place(
                (short_title(point),), [centre], theme.ink, 2.1 * appearance.dot, leader=True
            )
        if not self.viewport.holds(start):
            return marks
        # Beside an equilibrium it is a rim underneath, so that it cannot hide whether that one is stable.
        covering = [centre for centre, _ in points if abs(centre - start) < appearance.dot]
        at, side = (
            (covering[0], 1.45 * appearance.dot) if covering else (start, 0.7 * appearance.dot)
        )
        dot = Dot(at, side, theme.accent, theme.paper, square=not covering, name="start")
        return [
            dot,
            *marks,
            *placer.place(
                (tr("start"),), [at], theme.accent, side + appearance.dot / 2, leader=not covering
            ),
        ]

    def _cycle_label(self, placer: LabelPlacer) -> list[Mark]:
        cycle = self.frame.result.cycle
        if not (cycle and cycle.infected):
            return []
        if cycle.times[-1] == 365:
            words = tr("yearly cycle")
        else:
            words = tr("cycle of {count} seasons") if cycle.periods > 1 else tr("seasonal cycle")
        anchors = resample_evenly(self.viewport.points(*cycle.states[list(self.order)]), 9)
        return placer.place(
            (words.format(count=cycle.periods),),
            anchors,
            self.appearance.hue("green"),
            self.appearance.size / 2,
        )

    def _negative_shade(self) -> list[Mark]:
        if not (self.frame.display.negative and self.planar):
            return []
        area, origin = self.area, self._pixel((0.0, 0.0))
        x, y = (
            min(max(origin.real, area.left()), area.right()),
            min(max(origin.imag, area.top()), area.bottom()),
        )
        shade = translucent(self.appearance.theme.line, 0.14)
        below = np.array([x, area.right(), area.right(), x]) + 1j * np.array(
            [y, y, area.bottom(), area.bottom()]
        )
        return [Band(area.left(), x, shade, "negative"), Polygon(below, shade)]
