"""The Chance view: the spread of an ensemble of runs, stochastic or over ranges of parameters."""

from collections.abc import Mapping
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtWidgets import QSizePolicy, QWidget

from malaria_desktop.gui.plots.axis import Axis
from malaria_desktop.gui.plots.extinction import ExtinctionPlot
from malaria_desktop.gui.plots.figure import Figure, PanelFactory
from malaria_desktop.gui.plots.intervention_bands import band_marks
from malaria_desktop.gui.plots.labels import end_labels, end_labels_width
from malaria_desktop.gui.plots.layout import stack_plots
from malaria_desktop.gui.plots.marks import Curve, Mark, Polygon
from malaria_desktop.gui.plots.plot import Plot
from malaria_desktop.gui.plots.portrait_start import state_ceiling
from malaria_desktop.gui.plots.previous_curves import (
    fits_under,
    previous_marks,
    previously_drawn,
    shown_samples,
)
from malaria_desktop.gui.plots.ticks import headroom
from malaria_desktop.gui.plots.time_axis import time_axis
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.colours import translucent
from malaria_desktop.gui.theme.rich_text import RichText, TextLike, format_rich, join_rich
from malaria_desktop.gui.theme.symbols import level_axis_title, parameter_options, symbol_of
from malaria_desktop.gui.views.options import level_options
from malaria_desktop.gui.views.view import View
from malaria_desktop.gui.widgets.basics import Button
from malaria_desktop.gui.widgets.combo_box import RichComboBox
from malaria_desktop.gui.widgets.forms import RangesDialog
from malaria_desktop.jobs.protocol import Job
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.language import tr, tr_model, tr_plural
from malaria_desktop.model.messages import Message
from malaria_desktop.model.number_format import format_number, format_percent
from malaria_desktop.model.scene import Scene, Span
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.integrate.individuals import SIZES, default_size, needs_size
from malaria_desktop.numerics.integrate.stochastic import stochastic_obstacle
from malaria_desktop.numerics.studies.ensemble import (
    MAX_RUNS,
    Ensemble,
    stochastic_ensemble,
    uncertainty_ensemble,
)

# The view's keys in Scene.settings.
_SOURCE = "chance.source"
_SERIES = "chance.series"
_RUNS = "chance.runs"
_SEED = "chance.seed"
_SIZE = "chance.size"

# The sizes of ensemble on offer, with the default first.
_RUN_COUNTS = (1000, 200, MAX_RUNS)
# The combo box of population sizes may be squeezed to this many characters.
_SIZE_LETTERS = 12
_DEFAULT_SEED = 1
_MAX_SEED = 2**32
# By default a parameter's range is between these multiples of its value.
_LOW_FACTOR, _HIGH_FACTOR = 0.8, 1.2

# The ensemble plot's share of the height, above the extinction plot.
_ENSEMBLE_SHARE = 0.62
# The lengths of a dash and a gap in the deterministic solution, in line widths.
_DETERMINISTIC_DASH = (2.2, 2.2)


def _source_options(scene: Scene) -> dict[str, str]:
    """The sources of spread. Random runs are the default if the scenario allows them.

    A model in shares that has been given ranges shows those, as its saved scenes expect.
    """
    stochastic = {"chance": tr("Random runs")}
    ranges = {"ranges": tr("Parameter ranges")}
    shares_with_ranges = scene.ranges and needs_size(scene.scenario)
    if shares_with_ranges or stochastic_obstacle(scene.scenario, _size(scene)):
        return ranges | stochastic
    return stochastic | ranges


def _size(scene: Scene) -> int:
    """The chosen size of population. The default ignores edits, so that a drag cannot change it."""
    default = str(default_size(scene.baseline))
    return int(scene.choice_setting(_SIZE, [default, *map(str, SIZES)]))


def _run_count_options(scene: Scene) -> dict[str, str]:
    # Runs with a delay are made one by one, and a cohort's last a lifetime.
    is_slow = scene.scenario.model.delayed or scene.scenario.model.cohort
    counts = sorted(_RUN_COUNTS) if is_slow else _RUN_COUNTS
    return {str(count): _runs_label(count) for count in counts}


def _runs_label(count: int) -> str:
    return tr_plural("{count} run", "{count} runs", count).format(count=count)


def _uses_ranges(scene: Scene) -> bool:
    return scene.choice_setting(_SOURCE, _source_options(scene)) == "ranges"


def _seed(scene: Scene) -> float:
    return scene.number_setting(_SEED, _DEFAULT_SEED, 0, _MAX_SEED)


def _parameter_ranges(scene: Scene) -> Mapping[str, Span]:
    """The scene's ranges, or else a default one for the biting rate or the first parameter."""
    if scene.ranges or not scene.scenario.parameters:
        return scene.ranges
    name = next(iter(parameter_options(scene)))
    value = scene.scenario.values[name]
    quantity = scene.scenario.model.quantities[name]
    ends = [float(f"{value * factor:.3g}") for factor in (_LOW_FACTOR, _HIGH_FACTOR)]
    low, high = sorted(min(max(end, quantity.minimum), quantity.maximum) for end in ends)
    return {name: (low, high)}


class EnsemblePlot(Plot):
    """A plot of an ensemble's percentiles and sample paths, with the deterministic solution."""

    can_inset_heading = True

    @property
    def answer(self) -> Ensemble:
        return self.frame.answer_as(Ensemble)

    def describe_axes(self) -> tuple[Axis, Axis]:
        frame = self.frame
        ensemble = self.answer
        self.heading = level_axis_title(frame.model, ensemble.series)
        self.remark = self._ensemble_description()
        _, _, upper = ensemble.band
        before = [values for _, values, _ in self._previous_curves()]
        drawn = [upper, ensemble.paths.ravel(), self._deterministic_values(), *before]
        values = np.concatenate(drawn)
        top = headroom(float(np.nan_to_num(values).max()))
        if ensemble.series not in frame.model.state_index:
            top = min(top, 1.0)  # It is a prevalence.
        # If there is an extinction plot below, that carries the time axis's title.
        x_axis = time_axis(frame, ensemble.times[-1], titled=ensemble.extinct is None)
        return x_axis, Axis(self.stable_span("y", ensemble.series, (0.0, top)))

    def wanted_right_margin(self, width: float) -> float:
        """Room for the curves' names."""
        names = (tr("Median"), tr("The equations"))
        return min(end_labels_width(names, self.appearance), 0.3 * width)

    def static_marks(self) -> list[Mark]:
        viewport = self.viewport
        ensemble = self.answer
        theme = self.appearance.theme
        stroke = self.appearance.line_width
        red = self.appearance.hue("red")
        low, median, high = (viewport.series(ensemble.times, values) for values in ensemble.band)
        marks = [
            *band_marks(self.frame, viewport, self.label_area, named=True),
            Polygon(np.concatenate([low, high[::-1]]), translucent(red, 0.16), "band"),
        ]
        marks += [
            Curve(viewport.series(ensemble.times, path), theme.line, stroke / 3, "path")
            for path in ensemble.paths
        ]
        solution = viewport.series(self.frame.result.run.times, self._deterministic_values())
        deterministic = Curve(solution, theme.ink, 0.8 * stroke, "expected", _DETERMINISTIC_DASH)
        named_curves: list[tuple[RichText, Curve]] = [
            ((format_percent(0.05),), Curve(low, red, stroke / 2, "low")),
            ((format_percent(0.95),), Curve(high, red, stroke / 2, "high")),
            ((tr("Median"),), Curve(median, red, 1.2 * stroke, "median")),
            ((tr("The equations"),), deterministic),
        ]
        return [
            *marks,
            *(curve for _, curve in named_curves),
            *end_labels(named_curves, self.area, self.rect().right(), self.appearance),
        ]

    def question_marks(self) -> list[Mark]:
        viewport, area = self.viewport, self.label_area
        paths = [(viewport.series(x, y), colour) for x, y, colour in self._previous_curves()]
        return [
            *band_marks(self.frame, viewport, area, named=True),
            *previous_marks(paths, area, self.frame),
        ]

    def _previous_curves(self) -> list[tuple[Array, Array, str]]:
        """The times, values and colour of each curve that the step before had of this series."""
        previous, series = self.frame.previous, self.answer.series
        red = self.appearance.hue("red")
        if previous is None:
            return []
        if isinstance(before := previous.answer, Ensemble) and before.series == series:
            low, median, high = before.band
            curves = [(before.times, values) for values in (median, low, high)]
        elif series in previously_drawn(self.frame):
            run, shown = previous.result.run, shown_samples(previous)
            curves = [(run.times[shown], run.series[series][shown])]
        else:
            return []
        model = self.frame.model
        is_state = series in model.state_index
        ceiling = state_ceiling(self.frame.scenario, model.state(series)) if is_state else 1.0
        return [(times, values, red) for times, values in curves if fits_under(values, ceiling)]

    def _ensemble_description(self) -> RichText:
        """The number of runs, with the parameters' ranges or the sizes given to populations."""
        parts: list[TextLike] = [_runs_label(self.answer.runs)]
        if _uses_ranges(self.frame.scene):
            for name, (low, high) in _parameter_ranges(self.frame.scene).items():
                text = format_rich(
                    tr("{name} from {low} to {high}"),
                    name=symbol_of(self.frame.model.quantities[name]),
                    low=format_number(low),
                    high=format_number(high),
                )
                parts.append(text)
        if individuals := self.answer.individuals:
            for members, count in individuals.sizes:
                size = tr("{count} {members}") if members else tr("population {count}")
                parts.append(size.format(count=format_number(count), members=tr_model(members)))
            for name in individuals.raised:
                symbol = symbol_of(self.frame.model.quantities[name])
                parts.append(format_rich(tr("{name} rounded up to one case"), name=symbol))
        return join_rich(parts)

    def _deterministic_values(self) -> Array:
        return self.frame.result.run.series[self.answer.series]


class ChanceFigure(Figure):
    """The ensemble's spread, above the chance of extinction if the ensemble records it."""

    def job(self, scene: Scene) -> Job[Ensemble]:
        series = scene.choice_setting(_SERIES, level_options(scene))
        runs = int(scene.choice_setting(_RUNS, _run_count_options(scene)))
        seed = int(_seed(scene))
        if _uses_ranges(scene):
            ranges = _parameter_ranges(scene)
            if not ranges:
                raise InputError(Message("This model has no parameter to give a range for."))
            return Job.of(uncertainty_ensemble, scene.scenario, series, runs, seed, ranges)
        if reason := stochastic_obstacle(scene.scenario, _size(scene)):
            raise InputError(reason)
        return Job.of(stochastic_ensemble, scene.scenario, series, runs, seed, _size(scene))

    def panel_factories(self, frame: Frame) -> Mapping[str, PanelFactory]:
        if frame.answer_as(Ensemble).extinct is None:
            return {"spread": EnsemblePlot}
        return {"spread": EnsemblePlot, "extinction": ExtinctionPlot}

    def arrange(self, rect: QRectF) -> None:
        stack_plots(list(self.panels.values()), rect, _ENSEMBLE_SHARE)

    def csv_columns(self, frame: Frame) -> Mapping[str, Array]:
        ensemble = frame.answer_as(Ensemble)
        low, median, high = ensemble.band
        columns = {
            "t": ensemble.times,
            "percentile_5": low,
            "median": median,
            "percentile_95": high,
        }
        if ensemble.extinct is not None:
            columns["died_out"] = ensemble.extinct
        for number, path in enumerate(ensemble.paths, 1):
            columns[f"run_{number}"] = path
        return columns


class ChanceView(View):
    """The view of an ensemble, with controls for its source, series, sizes and seed."""

    figure_type = ChanceFigure

    def make_controls(self) -> list[QWidget | None]:
        combo_box = self.setting_combo_box
        self.source = combo_box(tr("Where the spread comes from"), _SOURCE, _source_options)
        self.series = combo_box(tr("What to show"), _SERIES, level_options)
        self.runs = combo_box(tr("How many runs"), _RUNS, _run_count_options)
        self.runs.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.again = Button(tr("Draw again"), self._use_next_seed, name=tr("Use the next seed"))
        self.ranges = Button(tr("Ranges…"), self._ask_ranges, name=tr("Give parameters as ranges"))
        set_size = partial(self.store.set_view_option, _SIZE)
        self.population = RichComboBox(
            tr("Size of the population"), set_size, letters=_SIZE_LETTERS
        )
        return [self.source, self.population, self.series, self.runs, self.again, self.ranges, None]

    def refresh_controls(self) -> None:
        super().refresh_controls()
        scene = self.store.scene
        self.population.setVisible(needs_size(scene.scenario) and not _uses_ranges(scene))
        label = tr("Population {size}")
        items = [(label.format(size=format_number(size)), str(size)) for size in SIZES]
        self.population.set_items(items, str(_size(scene)))

    def _use_next_seed(self) -> None:
        self.store.set_view_option(_SEED, _seed(self.store.scene) + 1)

    def _ask_ranges(self) -> None:
        scene = self.store.scene
        values = scene.scenario.values
        titles = parameter_options(scene)
        suggested = {
            name: (_LOW_FACTOR * values[name], _HIGH_FACTOR * values[name]) for name in titles
        }
        current = _parameter_ranges(scene)
        dialog = RangesDialog(self, tr("Parameter ranges"), tr("Show", "button"), self._set_ranges)
        dialog.set_items(titles, suggested | dict(current), current)
        dialog.ask()

    def _set_ranges(self, ranges: dict[str, Span]) -> None:
        # Try all the low ends and then all the high ends. The dialog shows any InputError.
        for ends in zip(*ranges.values(), strict=True):
            self.store.scenario.with_values(dict(zip(ranges, ends, strict=True)))
        settings = {**self.store.scene.settings, _SOURCE: "ranges"}
        self.store.update_scene(ranges=ranges, settings=settings)
