"""Interventions as bands on a time axis, which can be dragged by their middle or either edge."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.geometry import Viewport
from malaria_desktop.gui.plots.labels import RIGHT, LabelPlacer
from malaria_desktop.gui.plots.marks import Curve, Mark, Polygon
from malaria_desktop.gui.plots.plot_marks import Band, DragHandler, Rule
from malaria_desktop.gui.plots.time_axis import time_resolution
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.state.store import Store
from malaria_desktop.gui.theme.colours import translucent
from malaria_desktop.gui.theme.rich_text import RichText, text_width
from malaria_desktop.gui.theme.symbols import symbol_of
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.interventions import (
    DRUG_ROUND,
    Measure,
    Override,
    Scaling,
    measure_labels,
)
from malaria_desktop.model.language import tr
from malaria_desktop.model.model import Model
from malaria_desktop.model.number_format import format_percent
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.wording.comparison_runs import change_text

_Intervention = Measure | Scaling | Override

# The part of a band that a drag moves.
_START, _END, _BOTH = "start", "end", "both"

_BAND_OPACITY = 0.15
_COVERAGE_POINTS = 120
# An axis that ends between 1 and this is taken to be one of shares.
_MAX_SHARE_AXIS = 1.25
# A band's name takes the first free one of this many rows, from the top of the plot.
_LABEL_ROWS = 4
# A drag moves by the time resolution, or by a smaller power of ten to give a run this many steps.
_MIN_DRAG_STEPS = 100


def band_marks(
    frame: Frame, view: Viewport, area: QRectF, named: bool, movable: bool = False
) -> list[Mark]:
    """A shaded band for each intervention, or a line for an instant one.

    Coverage that changes is shaded to its own height, with the whole plot standing for 100%.
    `named` adds labels, within `area`.
    """
    appearance = frame.appearance
    size = appearance.size
    colour = appearance.hue("sky")
    placer = LabelPlacer(area, appearance)
    bands: list[Band] = []
    courses: list[Mark] = []
    labels: list[Mark] = []

    def handler(index: int, part: str) -> DragHandler | None:
        return partial(_drag, frame.scenario, view, index, part) if movable else None

    for index, intervention in enumerate(_interventions(frame.scenario)):
        left, right = _edges(intervention, view)
        parts = {left: _START, right: _END} if left < right else {left: _BOTH}
        width = appearance.line_width / (2.5 if left < right else 1.2)
        edges = tuple(Rule(x, colour, width, drag=handler(index, parts[x])) for x in parts)
        varies = isinstance(intervention, Measure) and (intervention.wanes or intervention.repeats)
        fill = translucent(colour, 0.0 if varies else _BAND_OPACITY)
        bands.append(Band(left, right, fill, "band", edges=edges, drag=handler(index, _BOTH)))
        if varies and isinstance(intervention, Measure):
            courses += _coverage_marks(frame, view, intervention, colour)
        if named and right >= area.left() and left <= area.right():
            rows = area.top() + size * (0.65 + 1.3 * np.arange(_LABEL_ROWS))
            text = _label_text(frame.model, intervention)
            x = min(max(left, area.left()), area.right() - text_width(text, size) - size)
            labels += placer.place(text, x + 1j * rows, colour, size / 5, directions=RIGHT)
    # The narrowest is on top, where it can be grabbed.
    return [*sorted(bands, key=lambda band: band.left - band.right), *courses, *labels]


def _coverage_marks(frame: Frame, view: Viewport, measure: Measure, colour: str) -> list[Mark]:
    """The coverage of a measure that wears out, or a line for each later round of drugs."""
    stroke = frame.appearance.line_width
    first = max(view.x_span[0], measure.start)
    last = min(view.x_span[1], measure.end, frame.scenario.until)
    rounds = np.array(measure.rounds_between(first, last))
    if first >= last or len(rounds) > view.area.width():
        return []
    bottom, height = view.area.bottom(), view.area.height()
    # An axis of shares would be read as the coverage's own, so the two must agree.
    if not view.y_log and view.y_span[0] == 0 and 1 <= view.y_span[1] <= _MAX_SHARE_AXIS:
        height = bottom - view.y(1.0)
    if measure.name == DRUG_ROUND:
        top = bottom - height * measure.coverage
        return [
            Curve(np.array([complex(x, bottom), complex(x, top)]), colour, stroke / 2, "round")
            for x in view.x(rounds[rounds > measure.start])
        ]
    times = np.union1d(np.linspace(first, last, _COVERAGE_POINTS), rounds)
    # Each round has a point just before it too, and the last point is before the end.
    times = np.union1d(times[:-1], np.nextafter(np.append(rounds[rounds > first], last), 0))
    coverages = np.array([measure.coverage_at(time) for time in times.tolist()])
    outline = view.x(times) + 1j * (bottom - height * coverages)
    corners = np.append(outline, outline[[-1, 0]].real + 1j * bottom)
    return [
        Polygon(corners, translucent(colour, _BAND_OPACITY), "coverage"),
        Curve(outline, colour, stroke / 2.5, "coverage"),
    ]


def _drag(
    before: Scenario,
    view: Viewport,
    index: int,
    part: str,
    store: Store,
    grabbed_at: complex,
    pointer: complex,
) -> None:
    """Move a part of intervention `index` from where it was in `before`, as far as the pointer."""
    current = store.scenario
    # After any of these changes, `index` may stand for another intervention.
    if (
        current.model != before.model
        or len(current.measures) != len(before.measures)
        or len(current.scalings) != len(before.scalings)
    ):
        return
    interventions = _interventions(before)
    shift = float(view.data(pointer)[0] - view.data(grabbed_at)[0])
    interventions[index] = _shifted(interventions[index], part, shift, before)
    measures = tuple(each for each in interventions if isinstance(each, Measure))
    scalings = tuple(each for each in interventions if not isinstance(each, Measure))
    with suppress(InputError):
        store.set_scenario(replace(current, measures=measures, scalings=scalings))


def _shifted(intervention: _Intervention, part: str, shift: float, run: Scenario) -> _Intervention:
    """Move `part` by about `shift`, keeping it inside the run and the band at least a step long."""
    start, end = intervention.start, intervention.end
    until = run.until
    step = min(time_resolution(run.model), 10.0 ** math.floor(math.log10(until / _MIN_DRAG_STEPS)))
    shift = step * round(shift / step)
    if part == _END:
        shift = max(min(shift, until - end), start + step - end)
        return replace(intervention, start=float(start), end=end + shift)
    shift = max(min(shift, until - (start + step)), -start)
    if part == _START:
        return replace(intervention, start=min(start + shift, end - step), end=float(end))
    return replace(intervention, start=start + shift, end=end + shift)


def _interventions(scenario: Scenario) -> list[_Intervention]:
    return [*scenario.measures, *scenario.scalings]


def _edges(intervention: _Intervention, view: Viewport) -> tuple[float, float]:
    """The left and right edge of the band in pixels, which are equal for a round of drugs."""
    instant = isinstance(intervention, Measure) and intervention.name == DRUG_ROUND
    end = intervention.start if instant else intervention.end
    return float(view.x(intervention.start)), float(view.x(end))


def _label_text(model: Model, intervention: _Intervention) -> RichText:
    if isinstance(intervention, Measure):
        name = measure_labels(model)[intervention.name]
        template = tr("{name} {coverage} when new") if intervention.wanes else "{name} {coverage}"
        return (template.format(name=name, coverage=format_percent(intervention.coverage)),)
    symbol = symbol_of(model.quantities[intervention.parameter])
    return (*symbol, change_text(intervention))
