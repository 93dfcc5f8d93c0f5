"""The Map view: R0 or the endemic level over two parameters."""

from collections.abc import Callable, Mapping

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QImage
from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.plots.figure import Figure, PanelFactory
from malaria_desktop.gui.plots.headline import format_r0
from malaria_desktop.gui.plots.labels import ON_IT, LabelPlacer, readout
from malaria_desktop.gui.plots.legend import differences_text
from malaria_desktop.gui.plots.marks import Bitmap, Box, Dot, Label, Mark, Segments
from malaria_desktop.gui.plots.plot import Axis, Plot, parameter_axis
from malaria_desktop.gui.plots.ticks import headroom, linear_ticks
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.rich_text import RichText, as_plain
from malaria_desktop.gui.theme.symbols import R0, parameter_options
from malaria_desktop.gui.views.options import at_means, check_autonomous, endemic_title
from malaria_desktop.gui.views.view import View
from malaria_desktop.gui.widgets.basics import plain_label
from malaria_desktop.jobs.protocol import Job
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.nullclines import zero_contour
from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis
from malaria_desktop.numerics.integrate.derived import equilibrium_output_names
from malaria_desktop.numerics.sweep import ParameterMap, parameter_map

_SHOWN, _ACROSS, _UP = "map.shown", "map.across", "map.up"
# R0 takes its deepest colours at this factor from 1.
_R0_REACH = 30.0


def _shown_options(scene: Scene) -> dict[str, RichText]:
    level = {"level": endemic_title(scene.scenario.model)}
    return {"r0": R0} | level if scene.scenario.model.infected else level


def _up_options(scene: Scene) -> dict[str, RichText]:
    """A parameter that an intervention acts on makes the most telling default."""
    options, interventions = parameter_options(scene), scene.scenario.model.interventions.values()
    ordered = [*(name for each in interventions for name in each.factors), *options]
    return {name: options[name] for name in ordered if name != scene.choice(_ACROSS, options)}


class MapPlot(Plot):
    def __init__(self, key: str) -> None:
        super().__init__(key)
        self._drawn: tuple[object, list[Mark]] = (None, [])

    @property
    def answer(self) -> ParameterMap:
        return self.frame.answer_as(ParameterMap)

    def axes(self) -> tuple[Axis, Axis]:
        frame, answer = self.frame, self.answer
        self.heading = R0 if answer.level is None else endemic_title(frame.model)
        self.remark = (at_means(frame, tr("click to move the sliders there")),)
        return parameter_axis(frame.model, answer.across), parameter_axis(frame.model, answer.up)

    def wanted_right_margin(self, width: float) -> float:
        return 5.2 * self.appearance.size

    def static_marks(self) -> list[Mark]:
        # A drag of the marker changes nothing else.
        if self._drawn[0] != (key := (self.answer, self.viewport, self.appearance)):
            self._drawn = key, [*self._colour_marks(), *self._contour_marks()]
        values, answer, appearance = self.frame.scenario.values, self.answer, self.appearance
        here = complex(self.viewport.points(values[answer.across.name], values[answer.up.name]))
        marker = Dot(
            here, appearance.dot, appearance.theme.ink, appearance.theme.paper, name="marker"
        )
        return [*self._drawn[1], marker] if self.viewport.holds(here) else self._drawn[1]

    def hover_marks(self, pointer: complex) -> list[Mark]:
        if not self.viewport.holds(pointer, 0):
            return []
        answer, scales = self.answer, (self.answer.across, self.answer.up)
        cell = tuple(
            round(scale.share_of(value) * (len(answer.r0) - 1))
            for scale, value in zip(scales, self.viewport.data(pointer), strict=True)
        )
        values = [
            (scale.name, scale.at(index / (len(answer.r0) - 1)))
            for scale, index in zip(scales, cell, strict=True)
        ]
        lines = [
            (*R0, f" = {format_r0(answer.r0[cell])}"),
            *(differences_text(self.frame.model, [each]) for each in values),
        ]
        if answer.level is not None and np.isfinite(answer.level[cell]):
            lines.insert(0, (*self.heading, f" = {format_number(answer.level[cell], 3)}"))
        return readout(
            [(line, self.appearance.theme.ink) for line in lines],
            pointer,
            self.rect(),
            self.appearance,
        )

    def drag_handler_at(self, pointer: complex) -> Callable[[Store, complex], None] | None:
        marker = self.static.marks[-1:]
        return (
            self._move
            if marker
            and isinstance(marker[0], Dot)
            and abs(marker[0].centre - pointer) < self.appearance.size
            else None
        )

    def click(self, store: Store, pointer: complex) -> None:
        if self.viewport.holds(pointer):
            self._move(store, pointer)

    def _move(self, store: Store, pointer: complex) -> None:
        if store.scenario.model is self.frame.model:
            pairs = zip(
                (self.answer.across, self.answer.up),
                self.viewport.data(pointer),
                strict=True,
            )
            store.set_values(
                {scale.name: scale.nearest_round(float(value)) for scale, value in pairs}
            )

    def _top(self) -> float:
        level = self.answer.level
        assert level is not None
        return headroom(float(level[np.isfinite(level)].max(initial=0)), 1.0)

    def _depth(self, values: Array) -> Array:
        """From -1, the deepest blue, to 1, the deepest red."""
        if self.answer.level is not None:
            return values / self._top()
        return np.log(np.clip(values, 1 / _R0_REACH, _R0_REACH)) / np.log(_R0_REACH)

    def _image(self, depth: Array) -> QImage:
        theme = self.appearance.theme
        paper, blue, red, grey = (
            np.array(QColor(name).getRgb())
            for name in (theme.paper, theme.hues["blue"], theme.hues["red"], theme.faint)
        )
        depth = depth.T[::-1, :, None]
        # Never so deep that the lines drawn over it lose their contrast.
        mixed = paper + 0.72 * np.abs(depth) * (np.where(depth > 0, red, blue) - paper)
        pixels = np.ascontiguousarray(np.where(np.isfinite(depth), mixed, grey), dtype=np.uint8)
        return QImage(
            pixels.data, pixels.shape[1], pixels.shape[0], QImage.Format.Format_RGBA8888
        ).copy()

    def _colour_marks(self) -> list[Mark]:
        answer, area, appearance = self.answer, self.area, self.appearance
        bar = QRectF(
            area.right() + 0.9 * appearance.size, area.top(), 0.9 * appearance.size, area.height()
        )
        if answer.level is None:
            low, ticks = -1.0, [(value, format_number(value)) for value in (0.1, 0.3, 1, 3, 10)]
        else:
            low, ticks = 0.0, linear_ticks((0, self._top()), 5)
        marks: list[Mark] = [
            Bitmap(
                self._image(self._depth(answer.r0 if answer.level is None else answer.level)), area
            ),
            Bitmap(self._image(np.tile(np.linspace(low, 1, 65), (2, 1))), bar),
            Box(bar, "", appearance.theme.line),
        ]
        for value, text in ticks:
            y = bar.bottom() - bar.height() * (float(self._depth(np.array(value))) - low) / (
                1 - low
            )
            marks.append(
                Label(
                    (text,),
                    complex(bar.right() + 0.3 * appearance.size, y),
                    appearance.theme.muted,
                    appearance.size,
                )
            )
        return marks

    def _contour_marks(self) -> list[Mark]:
        answer, area, appearance = self.answer, self.area, self.appearance
        shares = np.linspace(0, 1, len(answer.r0))
        grid = np.array(
            np.meshgrid(
                area.left() + shares * area.width(),
                area.bottom() - shares * area.height(),
                indexing="ij",
            )
        )
        logs = np.log(np.clip(answer.r0, 1e-9, 1e9))
        lines: list[tuple[RichText, Array, float]] = [((*R0, " = 1"), logs, 1.2)]
        if answer.level is None:
            lines += [
                ((format_number(value),), logs - np.log(value), 0.35) for value in (0.1, 3, 10, 100)
            ]
        else:
            lines += [
                ((text,), answer.level - value, 0.35)
                for value, text in linear_ticks((0, self._top()), 5)[1:]
            ]
        marks, placer = list[Mark](), LabelPlacer(area, appearance)
        for text, values, weight in lines:
            if len(segments := zero_contour(grid, values) @ np.array([1, 1j])):
                marks.append(
                    Segments(
                        segments, appearance.theme.ink, weight * appearance.stroke, as_plain(text)
                    )
                )
                anchors = segments[
                    (np.array([0.5, 0.3, 0.7, 0.15, 0.85]) * len(segments)).astype(int), 0
                ]
                marks += placer.place(text, anchors, appearance.theme.ink, 0.0, ON_IT)
        return marks + self._side_labels(placer, grid[0] + 1j * grid[1], logs)

    def _side_labels(self, placer: LabelPlacer, cells: Array, logs: Array) -> list[Mark]:
        """What each side of R0 = 1 means, as deep inside that side as there is room."""
        every, marks = 1 + len(cells) // 20, list[Mark]()
        cells, logs = cells[::every, ::every], logs[::every, ::every]
        for words, own, other in (
            (tr("a few cases die out"), cells[logs < 0], cells[logs > 0]),
            (tr("a few cases spread"), cells[logs > 0], cells[logs < 0]),
        ):
            if len(own) and len(other):
                depth = np.abs(np.subtract.outer(own, other)).min(axis=1)
                deepest = own[np.argsort(-depth)][: (depth > 4 * self.appearance.size).sum()]
                marks += placer.place((words,), deepest, self.appearance.theme.ink, 0.0, ON_IT)
        return marks


class MapFigure(Figure):
    def job(self, scene: Scene) -> Job[ParameterMap]:
        scenario = scene.scenario
        check_autonomous(scenario, 2)
        names = (
            scene.choice(_ACROSS, parameter_options(scene)),
            scene.choice(_UP, _up_options(scene)),
        )
        level = (
            equilibrium_output_names(scenario.model)[0]
            if scene.choice(_SHOWN, _shown_options(scene)) == "level"
            else ""
        )
        across, up = (ParameterAxis.around(scenario, name) for name in names)
        return Job.of(parameter_map, scenario.at_means(*names), across, up, level)

    def panel_factories(self, frame: Frame) -> Mapping[str, PanelFactory]:
        return {"map": MapPlot}

    def columns(self, frame: Frame) -> Mapping[str, Array]:
        answer, shares = (
            frame.answer_as(ParameterMap),
            np.linspace(0, 1, len(frame.answer_as(ParameterMap).r0)),
        )
        across, up = np.meshgrid(answer.across.at(shares), answer.up.at(shares), indexing="ij")
        columns = {
            answer.across.name: across,
            answer.up.name: up,
            "r0": answer.r0,
            equilibrium_output_names(frame.model)[0]: answer.level,
        }
        return {name: values.ravel() for name, values in columns.items() if values is not None}


class MapView(View):
    figure_type = MapFigure

    def make_controls(self) -> list[QWidget | None]:
        self.shown = self.setting(tr("What the colours show"), _SHOWN, _shown_options)
        self.across = self.setting(tr("The parameter across"), _ACROSS, parameter_options)
        self.up = self.setting(tr("The parameter up"), _UP, _up_options)
        return [
            self.shown,
            plain_label(tr("over"), muted=True),
            self.across,
            plain_label(tr("and"), muted=True),
            self.up,
            None,
        ]
