"""The phase portrait: one state plotted against another."""

import math
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.axis import Axis
from malaria_desktop.gui.plots.family import family_members
from malaria_desktop.gui.plots.geometry import clamp_to, resample_evenly
from malaria_desktop.gui.plots.labels import LabelPlacer, readout
from malaria_desktop.gui.plots.legend import dashed_comparisons
from malaria_desktop.gui.plots.marks import Curve, Dot, Label, Mark, Polygon, Segments
from malaria_desktop.gui.plots.plot import Plot
from malaria_desktop.gui.plots.plot_marks import Band, Target
from malaria_desktop.gui.plots.portrait_start import add_trajectory, move_start, state_ceiling
from malaria_desktop.gui.plots.previous_curves import previous_curves, previous_name
from malaria_desktop.gui.plots.series import CALLOUT_DIGITS
from malaria_desktop.gui.plots.ticks import (
    DRAG_HEADROOM,
    headroom,
    room_for_drag,
)
from malaria_desktop.gui.plots.vector_field import (
    direction_marks,
    equilibrium_dot,
    flow_arrows,
    nullcline_marks,
)
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.colours import translucent
from malaria_desktop.gui.theme.rich_text import RichText, join_rich
from malaria_desktop.gui.theme.symbols import level_axis_title, symbol_of, with_value
from malaria_desktop.jobs.scene_results import SceneResult, frozen_equilibria
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_signed
from malaria_desktop.model.scene import EQUILIBRIUM, Callout
from malaria_desktop.model.time_wording import eigenvalues_heading
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.search import DISEASE_FREE, Equilibrium
from malaria_desktop.numerics.run import Run
from malaria_desktop.wording.equilibria import equilibrium_title, format_eigenvalues, short_title

# The axes' keys in Display.zoom.
X_ZOOM, Y_ZOOM = "portrait x", "portrait y"

# How far an axis runs past its top and below zero, as multiples of the top.
_TOP_MARGIN = 1.04
_BOTTOM_MARGIN = 0.06
# When negative values are shown, the axis reaches this multiple of a negative equilibrium...
_NEGATIVE_HEADROOM = 1.35
# ...within these multiples of its top. Far below the threshold that equilibrium runs off to minus
# infinity, and cannot be followed.
_MIN_NEGATIVE_DEPTH = 0.6
_MAX_NEGATIVE_DEPTH = 5
_NEGATIVE_SHADE_OPACITY = 0.14

# Line widths, in strokes.
_FADED_RUN_WEIGHT = 0.6
_SECONDARY_WEIGHT = 0.7
_CYCLE_WEIGHT = 1.3
# An arrowhead's length in strokes, and the most on the run or the cycle.
_ARROWHEAD_LENGTH = 4.6
_MAX_ARROWHEADS = 3

# The tail behind the playhead covers one of this many parts of the shortest forcing period.
_TAILS_PER_PERIOD = 3
# A path that changes at every frame is thinned to at most this many samples.
_MAX_PATH_POINTS = 6000
# The cycle's label may stand at any of this many points around it.
_CYCLE_ANCHORS = 9


class Portrait(Plot):
    """A plot of the run's path in the plane of two states, with the equilibria.

    A model with only those two states also gets nullclines and flow arrows. A click adds a
    trajectory, and the start can be dragged. During a question, the flow and the equilibria are
    those of the step before, if that showed the same plane.
    """

    can_inset_heading = True
    handles_questions = True

    def __init__(self, key: str) -> None:
        super().__init__(key)
        self._equilibria: tuple[Equilibrium, ...] = ()
        self._nullclines: list[Segments] = []

    @property
    def state_indices(self) -> tuple[int, int]:
        """The indices of the states on the x axis and on the y axis."""
        x_name, y_name = self.frame.display.portrait
        return self.frame.model.state_index[x_name], self.frame.model.state_index[y_name]

    @property
    def planar(self) -> bool:
        """Whether the two axes are the whole model, so that the flow at a point is known."""
        return self.frame.model.is_planar and self.state_indices[0] != self.state_indices[1]

    @property
    def _shows_negative(self) -> bool:
        return self.frame.display.negative and self.planar

    @property
    def _previous(self) -> Frame | None:
        """The previous frame, if it showed this plane."""
        previous = self.frame.previous
        if previous is None or previous.scene.view != self.frame.scene.view:
            return None
        display = previous.display
        is_same = display.with_portrait and display.portrait == self.frame.display.portrait
        return previous if is_same else None

    @property
    def _flow_frame(self) -> Frame | None:
        """The frame whose flow, nullclines and equilibria are drawn, if any."""
        return self.frame if self.frame.prediction.revealed == 1 else self._previous

    def describe_axes(self) -> tuple[Axis, Axis]:
        self.heading = (tr("Phase portrait"),)
        self.remark = (previous_name(self.frame),) if self._previous else _remark(self.frame)
        x_index, y_index = self.state_indices
        x_axis, y_axis = self._state_axis(x_index, X_ZOOM), self._state_axis(y_index, Y_ZOOM)
        if self._shows_negative:
            return x_axis, y_axis
        # No run goes below zero, so the disease-free equilibrium's label covers nothing there.
        foot = 1.3 * self.appearance.dot_radius + 1.25 * self.appearance.size
        return x_axis, replace(y_axis, span=(0.0, y_axis.span[1]), foot=foot)

    def place(self, rect: QRectF) -> None:
        super().place(rect)
        self._update_phase_plane()

    def set_playhead_frame(self, frame: Frame) -> None:
        super().set_playhead_frame(frame)
        self._update_phase_plane()

    def background_marks(self) -> list[Mark]:
        frame = self._flow_frame
        if not (frame and self.planar and frame.display.arrows):
            return [*self._nullclines]
        labels = [mark for mark in self.playhead.marks if isinstance(mark, Label)]
        arrows = flow_arrows(frame, self.viewport, self.label_area, self.state_indices, labels)
        return [arrows, *self._nullclines]

    def static_marks(self) -> list[Mark]:
        result = self.frame.result
        theme = self.appearance.theme
        marks = [*self._negative_shade(), *self._comparison_curves()]
        if self.frame.horizon is not None:
            return [*marks, *self._previous_paths()]
        for run in result.trajectories:
            marks += self._trajectory_marks(run.states)
        cycle = result.cycle if result.cycle and result.cycle.infected else None
        # The whole run fades, so that the tail behind the playhead or the cycle stands out.
        if self.frame.time is not None or cycle:
            marks += self._directed_path(result.run.states, theme.line, _FADED_RUN_WEIGHT, "run")
        else:
            marks += self._directed_path(result.run.states, theme.ink, 1.0, "run")
        if cycle:
            green = self.appearance.hue("green")
            marks += self._directed_path(cycle.states, green, _CYCLE_WEIGHT, "cycle")
        return marks

    def playhead_marks(self) -> list[Mark]:
        paths = [mark.points for mark in self.static.marks if isinstance(mark, Curve)]
        if X_ZOOM in self.frame.display.zoom:
            # Most of a path may be out of view, which would leave few points to avoid.
            paths = [path[self.viewport.contains(path, self.area.width() / 4)] for path in paths]
        nullcline_points = [line.segments[:, 0] for line in self._nullclines]
        obstacles = [*map(resample_evenly, paths), *nullcline_points]
        placer = LabelPlacer(self.label_area, self.appearance, obstacles)
        horizon = self.frame.horizon
        return [
            *([] if horizon is None else self._paths_until(horizon)),
            *self._tail(),
            *self._point_marks(placer),
            *(self._cycle_label(placer) if horizon is None else []),
            *self._nullcline_labels(placer),
            *self._playhead_dot(),
        ]

    def hover_marks(self, pointer: complex) -> list[Mark]:
        """The coordinates and eigenvalues of the equilibrium under the pointer."""
        appearance = self.appearance
        model = self.frame.model
        distances = [(abs(centre - pointer), point) for centre, point in self._visible_equilibria()]
        distance, point = min(distances, key=lambda pair: pair[0], default=(math.inf, None))
        if point is None or distance > appearance.size:
            return []
        lines: list[RichText] = [(equilibrium_title(point, model),)]
        for index in dict.fromkeys(self.state_indices):
            lines.append(with_value(symbol_of(model.states[index]), point.state[index]))
        lines.append((eigenvalues_heading(model.time_unit),))
        lines += [("    " + text.replace("-", "−"),) for text in format_eigenvalues(point)]
        coloured = [(line, appearance.theme.ink) for line in lines]
        return readout(coloured, pointer, self.rect(), appearance)

    def click(self, store: Store, pointer: complex) -> None:
        add_trajectory(store, self.frame, self.viewport, pointer)

    def _drag_start(self, store: Store, _grabbed_at: complex, pointer: complex) -> None:
        move_start(store, self.frame, self.viewport, pointer)

    def _state_axis(self, index: int, zoom: str) -> Axis:
        frame = self.frame
        state = frame.model.states[index]
        ceiling = state_ceiling(frame.scenario, state)
        peak = max(_peak(each.result, index) for each in (frame, self._previous) if each)
        wanted_top = room_for_drag(peak, ceiling)
        _, top = self.stable_span(zoom, state.name, (0.0, wanted_top))
        bottom = -_BOTTOM_MARGIN * top
        if self._shows_negative:
            depths = [
                -_NEGATIVE_HEADROOM * point.state[index]
                for point in frame.result.negative_equilibria
            ]
            depth = headroom(max([_MIN_NEGATIVE_DEPTH * top, *depths]))
            wanted_bottom = -min(depth, _MAX_NEGATIVE_DEPTH * top)
            bottom, _ = self.stable_span(f"{zoom} below", state.name, (wanted_bottom, 0.0))
        title = level_axis_title(frame.model, state.name)
        free = DRAG_HEADROOM if top < ceiling and not self._shows_negative else 0.0
        span = (bottom, _TOP_MARGIN * top)
        symbol = symbol_of(state)
        return Axis(span, title, zoom=zoom, short_title=symbol, headroom=free, quantity=state.name)

    def _update_phase_plane(self) -> None:
        """Find the equilibria and nullclines of the frame, so that painting only draws them.

        They are found together, and not in the background, because an equilibrium that lagged by a
        frame would lie off the crossing of the nullclines.
        """
        frame = self._flow_frame
        self._equilibria, self._nullclines = (), []
        if frame is None or frame.model.cohort:
            return
        self._equilibria = frozen_equilibria(frame.result, frame.parameters, frame.display.negative)
        if self.planar and frame.display.nullclines:
            self._nullclines = nullcline_marks(frame, self.viewport, self.state_indices)

    def _pixel(self, state: tuple[float, ...] | Array) -> complex:
        x_index, y_index = self.state_indices
        return complex(self.viewport.points(state[x_index], state[y_index]))

    def _path(self, states: Array) -> Array:
        """The pixels of the path through `states`, of shape (states, times)."""
        return self.viewport.curve(*states[list(self.state_indices)])

    def _visible_equilibria(self) -> list[tuple[complex, Equilibrium]]:
        """The equilibria in view, each after its pixel.

        In a projection several of one kind may fall on one pixel; the first stands for all.
        """
        shown: list[tuple[complex, Equilibrium]] = []
        for point in self._equilibria:
            centre = self._pixel(point.state)
            is_duplicate = any(
                abs(centre - other) < 1 and point.kind == earlier.kind for other, earlier in shown
            )
            if self.viewport.contains(centre) and not is_duplicate:
                shown.append((centre, point))
        return shown

    def _negative_shade(self) -> list[Mark]:
        """Shading over the part of the plane where either state is negative."""
        if not self._shows_negative:
            return []
        area = self.area
        origin = clamp_to(area, self._pixel((0.0, 0.0)))
        x = np.array([origin.real, area.right(), area.right(), origin.real])
        y = np.array([origin.imag, origin.imag, area.bottom(), area.bottom()])
        shade = translucent(self.appearance.theme.line, _NEGATIVE_SHADE_OPACITY)
        return [Band(area.left(), origin.real, shade, "negative"), Polygon(x + 1j * y, shade)]

    def _comparison_curves(self) -> list[Curve]:
        muted = self.appearance.theme.muted
        dashed = dashed_comparisons(self.frame)
        family = family_members(self.frame) if self.frame.horizon is None else []
        styles = [
            *((run, muted, _SECONDARY_WEIGHT, dash) for _, run, dash in dashed),
            *((each.run, each.colour, each.weight, None) for each in family),
        ]
        stroke = self.appearance.line_width
        return [
            Curve(self._path(run.states), colour, weight * stroke, "comparison", dash)
            for run, colour, weight, dash in styles
        ]

    def _directed_path(self, states: Array, colour: str, weight: float, name: str) -> list[Mark]:
        """A path with arrowheads along it."""
        stroke = self.appearance.line_width
        points = self._path(states)
        length = _ARROWHEAD_LENGTH * stroke
        arrowheads = direction_marks(points, self.viewport, length, colour, _MAX_ARROWHEADS)
        return [Curve(points, colour, weight * stroke, name), *arrowheads]

    def _previous_paths(self) -> list[Curve]:
        previous = self._previous
        if previous is None:
            return []
        runs = (previous.result.run, *previous.result.trajectories)
        colour = self.appearance.theme.muted
        paths = [(self._path(_states_between(run, 0, previous.moment)), colour) for run in runs]
        return previous_curves(paths, self.appearance)

    def _paths_until(self, time: float) -> list[Mark]:
        """The trajectories and the run, as far as `time`."""
        result, appearance = self.frame.result, self.appearance
        marks: list[Mark] = []
        for run in result.trajectories:
            marks += self._trajectory_marks(_states_between(run, 0, time), arrowheads=0)
        if not time:
            return marks
        path = self._path(_states_between(result.run, 0, time))
        # During play the tail is drawn over it.
        if self.frame.time is None:
            return [*marks, Curve(path, appearance.theme.ink, appearance.line_width, "run")]
        width = _FADED_RUN_WEIGHT * appearance.line_width
        return [*marks, Curve(path, appearance.theme.line, width, "run")]

    def _trajectory_marks(self, states: Array, arrowheads: int = 1) -> list[Mark]:
        """A trajectory that the user added, with a square at its start."""
        stroke = self.appearance.line_width
        colour = self.appearance.hue("blue")
        points = self._path(states)
        length = _ARROWHEAD_LENGTH * stroke
        marks: list[Mark] = [Curve(points, colour, _SECONDARY_WEIGHT * stroke, "trajectory")]
        if arrowheads:
            marks += direction_marks(points, self.viewport, length, colour, arrowheads)
        if self.viewport.contains(points[0]):
            paper = self.appearance.theme.paper
            marks.append(Dot(complex(points[0]), 1.3 * stroke, colour, paper, square=True))
        return marks

    def _tail(self) -> list[Curve]:
        """The stretch of the run just behind the playhead: all of it, if no forcing repeats."""
        if self.frame.time is None:
            return []
        time = self.frame.moment
        duration = self.frame.scenario.shortest_period / _TAILS_PER_PERIOD
        states = _states_between(self.frame.result.run, time - duration, time)
        appearance = self.appearance
        return [Curve(self._path(states), appearance.theme.ink, appearance.line_width, "tail")]

    def _playhead_dot(self) -> list[Dot]:
        if self.frame.time is None:
            return []
        centre = self._pixel(self.frame.result.run.state_at(self.frame.moment))
        if not self.viewport.contains(centre):
            return []
        appearance = self.appearance
        radius = 2.3 * appearance.line_width
        return [Dot(centre, radius, appearance.hue("orange"), appearance.theme.paper, name="now")]

    def _point_marks(self, placer: LabelPlacer) -> list[Mark]:
        """The start and the equilibria, each with its label."""
        theme = self.appearance.theme
        radius = self.appearance.dot_radius
        start = self._pixel(self.frame.scenario.start)
        equilibria = self._visible_equilibria()
        for centre in (start, *(centre for centre, _ in equilibria)):
            placer.reserve(centre, (1 + 1j) * 0.9 * radius)
        marks: list[Mark] = []
        for centre, point in equilibria:
            marks.append(equilibrium_dot(centre, point, self.appearance))
            title = self._equilibrium_label(point)
            marks += placer.place(title, [centre], theme.ink, gap=2.1 * radius, leader=True)
        if not self.viewport.contains(start):
            return marks
        # On an equilibrium the start is a rim underneath, so that it cannot hide the stability.
        overlapped = [centre for centre, _ in equilibria if abs(centre - start) < radius]
        centre, scale = (overlapped[0], 1.45) if overlapped else (start, 0.7)
        dot = Target(
            centre,
            scale * radius,
            theme.accent,
            theme.paper,
            square=not overlapped,
            name="start",
            drag=self._drag_start,
        )
        gap = dot.radius + radius / 2
        label = placer.place((tr("start"),), [dot.centre], theme.accent, gap, leader=not overlapped)
        return [dot, *marks, *label]

    def _equilibrium_label(self, point: Equilibrium) -> RichText:
        """Its title, and unless it is disease-free, the value of each state that has a callout."""
        frame = self._flow_frame or self.frame
        parts: list[RichText] = [(short_title(point, frame.model),)]
        for index in self.state_indices if point.kind != DISEASE_FREE else ():
            state = frame.model.states[index]
            if Callout(state.name, EQUILIBRIUM) in frame.display.callouts:
                value = format_signed(point.state[index], CALLOUT_DIGITS)
                parts.append((*symbol_of(state), f" = {value}"))
        return join_rich(parts)

    def _cycle_label(self, placer: LabelPlacer) -> list[Mark]:
        cycle = self.frame.result.cycle
        if not (cycle and cycle.infected):
            return []
        if cycle.times[-1] == self.frame.model.year:
            text = tr("yearly cycle")
        elif cycle.periods > 1:
            text = tr("cycle of {count} seasons").format(count=cycle.periods)
        else:
            text = tr("seasonal cycle")
        points = self.viewport.points(*cycle.states[list(self.state_indices)])
        anchors = resample_evenly(points, _CYCLE_ANCHORS)
        colour = self.appearance.hue("green")
        return placer.place((text,), anchors, colour, gap=self.appearance.size / 2)

    def _nullcline_labels(self, placer: LabelPlacer) -> list[Mark]:
        marks: list[Mark] = []
        for state, line in zip(self.frame.model.states, self._nullclines, strict=False):
            # Nullclines meet near the origin, so each is labelled near its top right end.
            points = line.segments[:, 0]
            farthest_first = points[np.argsort(points.imag - points.real)]
            # Four spots a little apart, starting just short of the end.
            anchors = farthest_first[3::6][:4]
            text = (*symbol_of(state), "′ = 0")
            marks += placer.place(text, anchors, line.colour, gap=self.appearance.size / 2)
        return marks


def _remark(frame: Frame) -> RichText:
    """A caveat: that the plot is a projection, or for which parameters the flow is drawn."""
    count = len(frame.model.states)
    if count > 2:
        return (tr("a projection: 2 of {count} states").format(count=count),)
    if frame.model.delayed:
        return (tr("no nullclines: the flow depends on the past"),)
    if frame.model.uses_time:
        return (tr("flow at the start") if frame.time is None else tr("flow of the moment"),)
    if frame.scenario.effects and frame.time is None:
        return (tr("flow without control"),)
    if frame.result.analysis.is_at_means or frame.scenario.effects:
        return (tr("flow at the mean") if frame.time is None else tr("flow of the moment"),)
    return ()


def _states_between(run: Run, start: float, end: float) -> Array:
    """The states at the samples from `start` to `end`, thinned if they are many, and at `end`."""
    first, last = np.searchsorted(run.times, (start, end))
    stride = 1 + (last - first) // _MAX_PATH_POINTS
    return np.column_stack([run.states[:, first:last:stride], run.state_at(end)])


def _peak(result: SceneResult, index: int) -> float:
    """The highest value of state `index` on any drawn path, or at an endemic equilibrium."""
    comparison_runs = [run for _, run in result.comparisons]
    runs = (result.run, result.cycle, *result.trajectories, *comparison_runs)
    peaks = [float(run.states[index].max()) for run in runs if run]
    return max([*peaks, *(point.state[index] for point in result.analysis.endemic)])
