"""The Data view: observations against the model, with a fit's estimates and residuals.

The fit is drawn as it converges.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtWidgets import QWidget

from malaria_desktop.files.example import EXAMPLE_TABLE, example_scene
from malaria_desktop.gui.dialogs.fit import ask_fit, fit_method, free_bounds
from malaria_desktop.gui.dialogs.open_data import open_data
from malaria_desktop.gui.plots.axis import Axis
from malaria_desktop.gui.plots.figure import Figure, PanelFactory
from malaria_desktop.gui.plots.labels import end_labels, end_labels_width
from malaria_desktop.gui.plots.layout import split, stack_plots
from malaria_desktop.gui.plots.marks import Curve, Label, Mark, Polygon
from malaria_desktop.gui.plots.plot import Plot
from malaria_desktop.gui.plots.plot_marks import Points, Rule
from malaria_desktop.gui.plots.series import series_titles
from malaria_desktop.gui.plots.ticks import headroom
from malaria_desktop.gui.plots.time_axis import date_ticks
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.colours import translucent
from malaria_desktop.gui.theme.rich_text import RichText, elided, format_rich
from malaria_desktop.gui.views.estimates_panel import EstimatesPanel
from malaria_desktop.gui.views.view import View
from malaria_desktop.gui.widgets.basics import Button
from malaria_desktop.jobs.protocol import Job
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import Message
from malaria_desktop.model.model import Model
from malaria_desktop.model.number_format import format_number
from malaria_desktop.model.observations import Observations
from malaria_desktop.model.scene import Scene
from malaria_desktop.model.time_unit import DAYS_IN, counted_unit
from malaria_desktop.model.time_wording import data_axis_title
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.fitting.fit import DataComparison, Fit, compare_with_data
from malaria_desktop.numerics.fitting.likelihood import LEAST_SQUARES
from malaria_desktop.wording.estimates import residual_sentences

# Without a fit, the model may stretch the y axis to at most this multiple of the highest value
# observed, so that the data stay legible.
_MAX_MODEL_OVER_DATA = 3
# A note appears when at least this share of the model's predictions is above the y axis.
_OFF_SCALE_SHARE = 0.5
_BAND_OPACITY = 0.2

# Shares of height: the observations' above the residuals, and the least and the most that the
# estimates take below the plots.
_OBSERVATIONS_SHARE = 0.62
_MIN_ESTIMATES_SHARE = 0.16
_MAX_ESTIMATES_SHARE = 0.4


def _time_axis(data: Observations, model: Model) -> tuple[Axis, Array]:
    """The time axis, with 1% to spare at each end, and each observation's position on it.

    The axis shows dates if the data have them. A value that is summed over a period is placed at
    the middle of that period.
    """
    times = np.array(data.times)
    if data.per_period:
        times = times + np.array(data.periods) / 2
    length = (data.end - data.offset) or data.periods[0]
    span = (-length / 100, 1.01 * length)
    unit = data.time_unit or model.time_unit
    if dates := date_ticks(data, model):
        from_first_row = replace(dates, time=0.0, days_per_unit=DAYS_IN[counted_unit(unit)])
        return Axis(span, (tr("Date"),), ticker=from_first_row), times
    return Axis(span, (data_axis_title(unit),)), times


class ObservationPlot(Plot):
    """A plot of the observations as points, with curves for the model and for the fit."""

    @property
    def answer(self) -> DataComparison:
        return self.frame.answer_as(DataComparison)

    def describe_axes(self) -> tuple[Axis, Axis]:
        comparison = self.answer
        data = comparison.data
        model = self.frame.model
        self.heading = (data.label or tr("Data"),)
        series = series_titles(model).get(data.series, data.series)
        if data.per_period:
            self.remark = format_rich(tr("against {series}, in each period"), series=series)
        else:
            self.remark = format_rich(tr("against {series}"), series=series)
        limit = _MAX_MODEL_OVER_DATA * max(data.values)
        if fit := comparison.fit:
            predicted = np.append(
                fit.predicted, [] if fit.band is None else fit.band.clip(max=limit)
            )
        else:
            predicted = np.minimum(comparison.predicted, limit)
        values = np.concatenate([data.values, predicted])
        low, high = float(np.nanmin(values)), float(np.nanmax(values))
        bottom = -headroom(-low) if low < 0 else 0.0
        # The residual plot below carries the time axis's numbers and title.
        time_axis, _ = _time_axis(data, model)
        return replace(time_axis, title=(), numbered=False), Axis((bottom, headroom(high)))

    def wanted_right_margin(self, width: float) -> float:
        """Room for the curves' names."""
        names = (tr("Model"), tr("Fitted"), tr("95% band"))
        return min(end_labels_width(names, self.appearance), 0.25 * width)

    def static_marks(self) -> list[Mark]:
        comparison = self.answer
        appearance = self.appearance
        _, times = _time_axis(comparison.data, self.frame.model)
        model_points = self.viewport.curve(times, comparison.predicted)
        model_width = 0.5 * appearance.line_width if comparison.fit else appearance.line_width
        model_curve = Curve(model_points, appearance.hue("blue"), model_width, "own")
        named_curves: list[tuple[RichText, Curve]] = [((tr("Model"),), model_curve)]
        if comparison.fit:
            fitted_points = self.viewport.curve(times, comparison.fit.predicted)
            fitted_curve = Curve(
                fitted_points, appearance.hue("red"), appearance.line_width, "fitted"
            )
            named_curves.append(((tr("Fitted"),), fitted_curve))
        band_marks: list[Mark] = []
        edges: list[tuple[RichText, Curve]] = []
        if comparison.fit and comparison.fit.band is not None:
            low, high = (self.viewport.series(times, edge) for edge in comparison.fit.band)
            red = appearance.hue("red")
            corners = np.concatenate([low, high[::-1]])
            band_marks.append(Polygon(corners, translucent(red, _BAND_OPACITY), "band"))
            edges.append(((tr("95% band"),), Curve(high, red, 0.0)))
        return [
            *band_marks,
            *self.question_marks(),
            *(curve for _, curve in named_curves),
            *end_labels([*named_curves, *edges], self.area, self.rect().right(), appearance),
            *self._off_scale_note(model_curve),
        ]

    def question_marks(self) -> list[Mark]:
        data, appearance = self.answer.data, self.appearance
        _, times = _time_axis(data, self.frame.model)
        observed = self.viewport.points(times, np.array(data.values))
        return [Points(observed, appearance.theme.ink, 1.2 * appearance.line_width, "data")]

    def _off_scale_note(self, model_curve: Curve) -> list[Mark]:
        """A note if the model is mostly above the y axis, which is fitted to the data."""
        predicted = self.answer.predicted
        if (predicted > self.viewport.y_span[1]).mean() < _OFF_SCALE_SHARE:
            return []
        size = self.appearance.size
        peak = format_number(np.nanmax(predicted), 3)
        note = tr("The model is off the scale: it reaches {value}").format(value=peak)
        text = elided((note,), size, self.area.width())
        at = complex(self.area.right(), self.area.top() + size / 2)
        colour = self.appearance.readable(model_curve.colour)
        return [Label(text, at, colour, size, anchor=1.0, backing=self.appearance.theme.paper)]


class ResidualPlot(Plot):
    """A plot of the fit's residuals or, without a fit, of the model's as it stands."""

    @property
    def answer(self) -> DataComparison:
        return self.frame.answer_as(DataComparison)

    def describe_axes(self) -> tuple[Axis, Axis]:
        self.heading = (tr("Observed less predicted"),)
        fit = self.answer.fit
        if fit and fit_method(self.frame.scene) != LEAST_SQUARES:
            self.heading = (tr("Deviance residuals"),)
        goodness = fit.goodness if fit and not self.frame.prediction.hidden else None
        self.remark = (" ".join(residual_sentences(goodness)),) if goodness else ()
        top = headroom(float(np.abs(self._residuals()).max()))
        time_axis, _ = _time_axis(self.answer.data, self.frame.model)
        return time_axis, Axis((-top, top))

    def static_marks(self) -> list[Mark]:
        viewport = self.viewport
        appearance = self.appearance
        _, times = _time_axis(self.answer.data, self.frame.model)
        residuals = viewport.points(times, self._residuals())
        return [
            Rule(viewport.y(0.0), appearance.theme.line, appearance.line_width / 2, vertical=False),
            Points(residuals, appearance.theme.ink, appearance.line_width, "residuals"),
        ]

    def _residuals(self) -> Array:
        comparison = self.answer
        if comparison.fit:
            return np.nan_to_num(comparison.fit.residuals)
        return np.nan_to_num(np.array(comparison.data.values) - comparison.predicted)


class DataFigure(Figure):
    """The observations above the residuals, with the estimates below when there is a fit."""

    def job(self, scene: Scene) -> Job[DataComparison]:
        if scene.data is None:
            raise InputError(
                Message(
                    "Open, drop or paste a table of cases, to draw it over the model and fit to "
                    "it. Or choose Fit an example, for a simulated district."
                )
            )
        return Job.of(
            compare_with_data, scene.scenario, scene.data, free_bounds(scene), fit_method(scene)
        )

    def panel_factories(self, frame: Frame) -> Mapping[str, PanelFactory]:
        panels: dict[str, PanelFactory] = {"observed": ObservationPlot, "residuals": ResidualPlot}
        if frame.answer_as(DataComparison).fit:
            panels["estimates"] = EstimatesPanel
        return panels

    def arrange(self, rect: QRectF) -> None:
        estimates = self.panels.get("estimates")
        if isinstance(estimates, EstimatesPanel):
            wanted = estimates.height_for(rect.width()) / max(rect.height(), 1.0)
            share = min(max(wanted, _MIN_ESTIMATES_SHARE), _MAX_ESTIMATES_SHARE)
            rect, below = split(rect, 1 - share, down=True)
            estimates.place(below)
        stack_plots(list(self.panels.values()), rect, _OBSERVATIONS_SHARE)

    def csv_columns(self, frame: Frame) -> Mapping[str, Array]:
        comparison = frame.answer_as(DataComparison)
        data = comparison.data
        columns = {
            "t": data.offset + np.array(data.times),
            "observed": np.array(data.values),
            "predicted": comparison.predicted,
        }
        if comparison.fit:
            columns["fitted"] = comparison.fit.predicted
            columns["residual"] = comparison.fit.residuals
            if comparison.fit.band is not None:
                columns["band_low"], columns["band_high"] = comparison.fit.band
        return columns


class DataView(View):
    """The view of observed data, with buttons to load them, fit to them and apply the fit."""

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
            tr("Apply the fit"), self._apply_fit, name=tr("Move the sliders to the fitted values")
        )
        self.remove = Button(tr("Remove the data"), lambda: self.store.update_scene(data=None))
        self.example = Button(
            tr("Fit an example"),
            lambda: self.store.load(example_scene()),
            name=tr("Fit a model to the cases of a simulated district"),
        )
        self.example_table = Button(
            tr("See its table…"),
            lambda: open_data(self, self.store, EXAMPLE_TABLE),
            name=tr("See the simulated cases, rain and temperature"),
        )
        examples = [self.example, self.example_table]
        return [self.open, self.paste, *examples, self.fit, self.apply, None, self.remove]

    def refresh_controls(self) -> None:
        has_data = self.store.scene.data is not None
        for button in (self.fit, self.apply, self.remove):
            button.setVisible(has_data)
        for button in (self.example, self.example_table):
            button.setVisible(not has_data)

    def redraw(self) -> None:
        super().redraw()
        self.apply.setEnabled(self._shown_fit() is not None)

    def _shown_fit(self) -> Fit | None:
        comparison = self.figure.current_answer(DataComparison)
        return comparison.fit if comparison else None

    def _apply_fit(self) -> None:
        fit = self._shown_fit()
        if fit and fit.scenario.model is self.store.scenario.model:
            self.store.load(replace(self.store.scene, scenario=fit.scenario, data=fit.data))
