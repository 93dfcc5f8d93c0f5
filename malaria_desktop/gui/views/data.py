"""The Data view: observations against the model, the fit as it converges, its estimates and its residuals."""

import datetime
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.dialogs.fit import ask_fit, fit_method, free_bounds, unknown_titles
from malaria_desktop.gui.plots.figure import Figure, PanelFactory
from malaria_desktop.gui.plots.labels import end_labels
from malaria_desktop.gui.plots.layout import split, stack_plots
from malaria_desktop.gui.plots.marks import Curve, Label, Mark, Points
from malaria_desktop.gui.plots.panel import Panel
from malaria_desktop.gui.plots.paragraphs import flow_items, paragraph
from malaria_desktop.gui.plots.plot import Axis, Plot
from malaria_desktop.gui.plots.series import series_titles
from malaria_desktop.gui.plots.ticks import headroom
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.rich_text import RichText, elided, format_rich
from malaria_desktop.gui.views.view import View
from malaria_desktop.gui.widgets.basics import Button
from malaria_desktop.jobs.protocol import Job
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import Message, join_sentences
from malaria_desktop.model.model import Model
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.observations import Observations
from malaria_desktop.model.scenario import time_units
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.fitting.fit import POISSON, DataComparison, Fit, compare_with_data
from malaria_desktop.wording.estimates import format_estimate


def _time_axis(data: Observations, model: Model) -> tuple[Axis, Array]:
    """The axis, and each observation's place on it: the calendar year if the data are dated and span several."""
    times = np.array(data.times) + data.per_period * np.array(data.periods) / 2
    length = max(data.end - data.offset, 1.0)
    with suppress(ValueError):
        first = datetime.date.fromisoformat(data.start)
        if length > 1000:
            year = first.year + (first.timetuple().tm_yday - 1) / 365.25
            span = year - 0.01 * length / 365.25, year + 1.01 * length / 365.25
            return Axis(span, (tr("Year"),), whole=True), year + times / 365.25
    title = tr("Time since the first row ({unit})").format(unit=time_units(model))
    return Axis((-length / 100, 1.01 * length), (title,)), times


class ObservationPlot(Plot):
    @property
    def answer(self) -> DataComparison:
        return self.frame.answer_as(DataComparison)

    def axes(self) -> tuple[Axis, Axis]:
        answer, model = self.answer, self.frame.model
        data = answer.data
        self.heading = (data.label or tr("Data"),)
        remark = (
            tr("against {series}, in each period") if data.per_period else tr("against {series}")
        )
        self.remark = format_rich(remark, series=series_titles(model).get(data.series, data.series))
        drawn = np.concatenate(
            [
                data.values,
                answer.fit.predicted
                if answer.fit
                else np.minimum(answer.predicted, 3 * max(data.values)),
            ]
        )
        low, high = float(np.nanmin(drawn)), float(np.nanmax(drawn))
        across = replace(_time_axis(data, model)[0], title=(), numbered=False)
        return across, Axis((-headroom(-low) if low < 0 else 0.0, headroom(high)))

    def wanted_right_margin(self, width: float) -> float:
        return min(5 * self.appearance.size, 0.25 * width)

    def static_marks(self) -> list[Mark]:
        answer, view, appearance = self.answer, self.viewport, self.appearance
        _, times = _time_axis(answer.data, self.frame.model)
        own = Curve(
            view.curve(times, answer.predicted),
            appearance.hue("blue"),
            appearance.stroke * (0.5 if answer.fit else 1),
            "own",
        )
        named: list[tuple[RichText, Curve]] = [((tr("Model"),), own)]
        if answer.fit:
            fitted = Curve(
                view.curve(times, answer.fit.predicted),
                appearance.hue("red"),
                appearance.stroke,
                "fitted",
            )
            named.append(((tr("Fitted"),), fitted))
        points = Points(
            view.points(times, np.array(answer.data.values)),
            appearance.theme.ink,
            1.2 * appearance.stroke,
            "data",
        )
        labels = end_labels(named, self.area, self.rect().right(), appearance)
        return [points, *(curve for _, curve in named), *labels, *self._off_scale(own)]

    def _off_scale(self, own: Curve) -> list[Mark]:
        """The axis fits the data, so a model that is far above them needs a word."""
        appearance, predicted = self.appearance, self.answer.predicted
        if (predicted > self.viewport.y_span[1]).mean() < 0.5:
            return []
        text = tr("The model is off the scale: it reaches {value}").format(
            value=format_number(np.nanmax(predicted), 3)
        )
        at = complex(self.area.right(), self.area.top() + appearance.size / 2)
        words = elided((text,), appearance.size, self.area.width())
        return [
            Label(
                words,
                at,
                appearance.readable(own.colour),
                appearance.size,
                anchor=1.0,
                backing=appearance.theme.paper,
            )
        ]


class ResidualPlot(Plot):
    @property
    def answer(self) -> DataComparison:
        return self.frame.answer_as(DataComparison)

    def _values(self) -> Array:
        answer = self.answer
        return np.nan_to_num(
            answer.fit.residuals if answer.fit else np.array(answer.data.values) - answer.predicted
        )

    def axes(self) -> tuple[Axis, Axis]:
        self.heading = (tr("Residuals"),)
        poisson = self.answer.fit and fit_method(self.frame.scene) == POISSON
        self.remark = (tr("Poisson deviance") if poisson else tr("observed less predicted"),)
        reach = headroom(float(np.abs(self._values()).max()))
        across, _ = _time_axis(self.answer.data, self.frame.model)
        return across, Axis((-reach, reach))

    def static_marks(self) -> list[Mark]:
        view, appearance = self.viewport, self.appearance
        _, times = _time_axis(self.answer.data, self.frame.model)
        zero = Curve(
            view.points(np.array(view.x_span), np.zeros(2)),
            appearance.theme.line,
            appearance.stroke / 2,
        )
        return [
            zero,
            Points(
                view.points(times, self._values()),
                appearance.theme.ink,
                appearance.stroke,
                "residuals",
            ),
        ]


class Estimates(Panel):
    @property
    def answer(self) -> DataComparison:
        return self.frame.answer_as(DataComparison)

    @property
    def name(self) -> str:
        return tr("Estimates")

    def static_marks(self) -> list[Mark]:
        result, appearance, titles = (
            self.answer.fit,
            self.appearance,
            unknown_titles(self.frame.model),
        )
        assert result is not None
        box = self.area.adjusted(
            0.4 * appearance.size, 1.6 * appearance.size, -0.4 * appearance.size, 0
        )
        top, bottom = split(box, 0.62 if result.warnings else 1.0, down=True)
        items = [
            (*titles[name], f" = {format_estimate(estimate)}")
            for name, estimate in result.estimates.items()
        ]
        marks: list[Mark] = [
            self.heading_mark((tr("Fitted values") if result.finished else tr("The best so far"),))
        ]
        marks += flow_items(items, top, appearance.size, appearance.theme.ink)
        if result.warnings:
            marks += paragraph(
                join_sentences(result.warnings),
                bottom,
                appearance.size,
                appearance.readable(appearance.hue("red")),
                bold=True,
            )
        return marks


class DataFigure(Figure):
    def job(self, scene: Scene) -> Job[DataComparison]:
        if scene.data is None:
            raise InputError(
                Message(
                    "Open, drop or paste a table of cases, to draw it over the model and fit to it."
                )
            )
        return Job.of(
            compare_with_data, scene.scenario, scene.data, free_bounds(scene), fit_method(scene)
        )

    def panel_factories(self, frame: Frame) -> Mapping[str, PanelFactory]:
        panels: dict[str, PanelFactory] = {"observed": ObservationPlot, "residuals": ResidualPlot}
        return panels | {"estimates": Estimates} if frame.answer_as(DataComparison).fit else panels

    def arrange(self, rect: QRectF) -> None:
        if estimates := self.panels.get("estimates"):
            rect, below = split(rect, 0.76, down=True)
            estimates.place(below)
        stack_plots(list(self.panels.values()), rect, 0.62)

    def columns(self, frame: Frame) -> Mapping[str, Array]:
        data, result = frame.answer_as(DataComparison).data, frame.answer_as(DataComparison).fit
        columns = {
            "t": data.offset + np.array(data.times),
            "observed": np.array(data.values),
            "predicted": frame.answer_as(DataComparison).predicted,
        }
        return (
            columns | {"fitted": result.predicted, "residual": result.residuals}
            if result
            else columns
        )


class DataView(View):
    figure_type = DataFigure

    def make_controls(self) -> list[QWidget | None]:
        self.open = Button(
            tr("Open…"), lambda: self.commands["open-data"].trigger(), name=tr("Open a table")
        )
        self.paste = Button(
            tr("Paste"), lambda: self.commands["paste"].trigger(), name=tr("Paste a table")
        )
        self.fit = Button(
            tr("Fit…"), lambda: ask_fit(self, self.store), name=tr("Choose the values to fit")
        )
        self.apply = Button(
            tr("Apply the fit"), self._apply, name=tr("Move the sliders to the fitted values")
        )
        self.remove = Button(tr("Remove the data"), lambda: self.store.update_scene(data=None))
        return [self.open, self.paste, self.fit, self.apply, None, self.remove]

    def redraw(self) -> None:
        super().redraw()
        for button in (self.fit, self.remove):
            button.setEnabled(self.store.scene.data is not None)
        self.apply.setEnabled(self._result() is not None)

    def _result(self) -> Fit | None:
        comparison = self.figure.answer_if(DataComparison)
        return comparison.fit if comparison else None

    def _apply(self) -> None:
        if (result := self._result()) and result.scenario.model is self.store.scenario.model:
            self.store.load(replace(self.store.scene, scenario=result.scenario, data=result.data))
