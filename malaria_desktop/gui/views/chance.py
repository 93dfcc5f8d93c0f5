"""The Chance view: the spread of many runs, by chance or over ranges of parameters."""

from collections.abc import Mapping

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.plots.figure import Figure, PanelFactory
from malaria_desktop.gui.plots.intervention_bands import band_marks
from malaria_desktop.gui.plots.labels import end_labels
from malaria_desktop.gui.plots.layout import stack_plots
from malaria_desktop.gui.plots.marks import Curve, Mark, Polygon
from malaria_desktop.gui.plots.plot import Axis, Plot
from malaria_desktop.gui.plots.ticks import headroom
from malaria_desktop.gui.plots.time_axis import time_axis, time_label
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.colours import translucent
from malaria_desktop.gui.theme.rich_text import RichText, TextLike, format_rich, join_rich
from malaria_desktop.gui.theme.symbols import level_axis_title, parameter_options, symbol_of
from malaria_desktop.gui.views.options import level_options
from malaria_desktop.gui.views.view import View
from malaria_desktop.gui.widgets.basics import Button
from malaria_desktop.gui.widgets.forms import RangesDialog
from malaria_desktop.jobs.protocol import Job
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import Message
from malaria_desktop.model.number_format import format_number, format_percent
from malaria_desktop.model.scene import Scene, Span
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.integrate.stochastic import stochastic_obstacle
from malaria_desktop.numerics.studies.ensemble import (
    MAX_RUNS,
    Ensemble,
    stochastic_ensemble,
    uncertainty_ensemble,
)

_SOURCE, _SERIES, _RUNS, _SEED = "chance.source", "chance.series", "chance.runs", "chance.seed"


def _sources(scene: Scene) -> dict[str, str]:
    options = {"chance": tr("Random runs"), "ranges": tr("Parameter ranges")}
    return dict(reversed(options.items())) if stochastic_obstacle(scene.scenario) else options


def _run_counts(_scene: Scene) -> dict[str, str]:
    return {str(count): tr("{count} runs").format(count=count) for count in (1000, 200, MAX_RUNS)}


def _ranges(scene: Scene) -> Mapping[str, Span]:
    """Until some are given, the biting rate is known to within a fifth."""
    if scene.ranges or not scene.scenario.parameters:
        return scene.ranges
    name = next(iter(parameter_options(scene)))
    value, quantity = scene.scenario.values[name], scene.scenario.model.quantities[name]
    low, high = sorted(
        min(max(float(f"{value * factor:.3g}"), quantity.minimum), quantity.maximum)
        for factor in (0.8, 1.2)
    )
    return {name: (low, high)}


class EnsemblePlot(Plot):
    @property
    def answer(self) -> Ensemble:
        return self.frame.answer_as(Ensemble)

    def axes(self) -> tuple[Axis, Axis]:
        frame, ensemble = self.frame, self.answer
        self.heading = level_axis_title(frame.model, ensemble.series)
        remarks: list[TextLike] = [tr("{count} runs").format(count=ensemble.runs)]
        if frame.scene.choice(_SOURCE, _sources(frame.scene)) == "ranges":
            for name, (low, high) in _ranges(frame.scene).items():
                ends = {"low": format_number(low), "high": format_number(high)}
                remarks.append(
                    format_rich(
                        tr("{name} from {low} to {high}"),
                        name=symbol_of(frame.model.quantities[name]),
                        **ends,
                    )
                )
        self.remark = join_rich(remarks)
        peak = float(
            np.nan_to_num(
                np.concatenate([ensemble.band[2], ensemble.paths.ravel(), self._expected()])
            ).max()
        )
        top = (
            headroom(peak)
            if ensemble.series in frame.model.state_index
            else min(headroom(peak), 1.0)
        )
        time = time_axis(frame, ensemble.times[-1], titled=ensemble.extinct is None)
        return time, Axis(self.stable_span("y", ensemble.series, (0.0, top)))

    def wanted_right_margin(self, width: float) -> float:
        return min(7.6 * self.appearance.size, 0.3 * width)

    def static_marks(self) -> list[Mark]:
        frame, view, appearance, ensemble = (
            self.frame,
            self.viewport,
            self.appearance,
            self.answer,
        )
        red, times = appearance.hue("red"), ensemble.times
        low, median, high = (view.series(times, values) for values in ensemble.band)
        marks = [
            *band_marks(frame, view, True),
            Polygon(np.concatenate([low, high[::-1]]), translucent(red, 0.16), "band"),
        ]
        marks += [
            Curve(view.series(times, path), appearance.theme.line, appearance.stroke / 3, "path")
            for path in ensemble.paths
        ]
        expected = view.series(frame.result.run.times, self._expected())
        named: list[tuple[RichText, Curve]] = [
            (("5%",), Curve(low, red, appearance.stroke / 2, "low")),
            (("95%",), Curve(high, red, appearance.stroke / 2, "high")),
            ((tr("Median"),), Curve(median, red, 1.2 * appearance.stroke, "median")),
            (
                (tr("The equations"),),
                Curve(
                    expected, appearance.theme.ink, 0.8 * appearance.stroke, "expected", (2.2, 2.2)
                ),
            ),
        ]
        return [
            *marks,
            *(curve for _, curve in named),
            *end_labels(named, self.area, self.rect().right(), appearance),
        ]

    def _expected(self) -> Array:
        return self.frame.result.run.series[self.answer.series]


class ExtinctionPlot(Plot):
    @property
    def answer(self) -> Ensemble:
        return self.frame.answer_as(Ensemble)

    @property
    def _extinct(self) -> Array:
        assert self.answer.extinct is not None
        return self.answer.extinct

    def axes(self) -> tuple[Axis, Axis]:
        ensemble = self.answer
        share = float(self._extinct[-1])
        text = tr("The infection dies out in {share} of runs by {time}")
        self.heading = (
            text.format(
                share=format_percent(share), time=time_label(self.frame.model, ensemble.times[-1])
            ),
        )
        margin = 196 * (share * (1 - share) / ensemble.runs) ** 0.5
        self.remark = (
            (tr("give or take {margin}%").format(margin=format_number(margin, 1)),)
            if margin
            else ()
        )
        shares = Axis(
            self.stable_span("y", None, (0.0, headroom(max(share, 0.09), 1.0))), percent=True
        )
        return time_axis(self.frame, ensemble.times[-1]), shares

    def static_marks(self) -> list[Mark]:
        points = self.viewport.series(self.answer.times, self._extinct)
        return [Curve(points, self.appearance.hue("blue"), self.appearance.stroke, "extinct")]


class ChanceFigure(Figure):
    def job(self, scene: Scene) -> Job[Ensemble]:
        series = scene.choice(_SERIES, level_options(scene))
        arguments = (
            series,
            int(scene.choice(_RUNS, _run_counts(scene))),
            int(scene.number(_SEED, 1, 0, 2**32)),
        )
        if scene.choice(_SOURCE, _sources(scene)) == "ranges":
            if not _ranges(scene):
                raise InputError(Message("This model has no parameter to give a range for."))
            return Job.of(uncertainty_ensemble, scene.scenario, *arguments, _ranges(scene))
        if reason := stochastic_obstacle(scene.scenario):
            raise InputError(reason)
        return Job.of(stochastic_ensemble, scene.scenario, *arguments)

    def panel_factories(self, frame: Frame) -> Mapping[str, PanelFactory]:
        return (
            {"spread": EnsemblePlot}
            if frame.answer_as(Ensemble).extinct is None
            else {"spread": EnsemblePlot, "extinction": ExtinctionPlot}
        )

    def arrange(self, rect: QRectF) -> None:
        stack_plots(list(self.panels.values()), rect, 0.62)

    def columns(self, frame: Frame) -> Mapping[str, Array]:
        ensemble = frame.answer_as(Ensemble)
        columns = {"t": ensemble.times} | dict(
            zip(("percentile_5", "median", "percentile_95"), ensemble.band, strict=True)
        )
        if ensemble.extinct is not None:
            columns["died_out"] = ensemble.extinct
        return columns | {f"run_{number}": path for number, path in enumerate(ensemble.paths, 1)}


class ChanceView(View):
    figure_type = ChanceFigure

    def make_controls(self) -> list[QWidget | None]:
        self.source = self.setting(tr("Where the spread comes from"), _SOURCE, _sources)
        self.series = self.setting(tr("What to show"), _SERIES, level_options)
        self.runs = self.setting(tr("How many runs"), _RUNS, _run_counts)
        self.again = Button(tr("Draw again"), self._draw_again, name=tr("Use the next seed"))
        self.ranges = Button(tr("Ranges…"), self._ask_ranges, name=tr("Give parameters as ranges"))
        return [self.source, self.series, self.runs, self.again, self.ranges, None]

    def _draw_again(self) -> None:
        self.store.set_view_option(_SEED, self.store.scene.number(_SEED, 1, 0, 2**32) + 1)

    def _ask_ranges(self) -> None:
        scene = self.store.scene
        titles = parameter_options(scene)
        spans = {
            name: (0.8 * scene.scenario.values[name], 1.2 * scene.scenario.values[name])
            for name in titles
        }

        def chosen(ranges: dict[str, Span]) -> None:
            for ends in zip(*ranges.values(), strict=True):
                self.store.scenario.with_values(dict(zip(ranges, ends, strict=True)))
            self.store.update_scene(
                ranges=ranges, settings={**self.store.scene.settings, _SOURCE: "ranges"}
            )

        dialog = RangesDialog(self, tr("Parameter ranges"), tr("Show"), chosen)
        dialog.set_items(titles, spans | dict(_ranges(scene)), _ranges(scene))
        dialog.ask()
