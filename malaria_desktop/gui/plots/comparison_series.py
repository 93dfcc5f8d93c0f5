"""The series of other runs in a time plot: pins, a family, and the step before a question."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.family import family_members
from malaria_desktop.gui.plots.geometry import Viewport, resample_evenly
from malaria_desktop.gui.plots.labels import LabelPlacer
from malaria_desktop.gui.plots.legend import dashed_comparisons, differences_text
from malaria_desktop.gui.plots.marks import Curve, Dash, Mark
from malaria_desktop.gui.plots.previous_curves import fits_under, previously_drawn, shown_samples
from malaria_desktop.gui.plots.series import SeriesGroup
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.rich_text import RichText
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.studies.comparison_runs import PIN

# The line width of a comparison run, in strokes.
_COMPARISON_WEIGHT = 0.7
# A family member's label may stand at every third of the 24 most isolated among 80 points.
_FAMILY_POINTS = 80
_FAMILY_ANCHORS = slice(0, 24, 3)


@dataclass(frozen=True, eq=False)
class ComparisonSeries:
    """One series of another run. A family's member has a label, and a pin a dash."""

    name: str
    times: Array
    values: Array
    colour: str
    dash: Dash | None = None
    label: RichText = ()
    weight: float = _COMPARISON_WEIGHT

    def curve(self, view: Viewport, stroke: float) -> Curve:
        points = view.series(self.times, self.values)
        return Curve(points, self.colour, self.weight * stroke, self.name, self.dash)


def comparison_series(frame: Frame, group: SeriesGroup) -> list[ComparisonSeries]:
    """Every series of a pinned run, and the main series of any other comparison run."""
    main = group.main_series
    found = []
    for comparison, run, dash in dashed_comparisons(frame):
        for series in group.series if comparison.kind == PIN else (main,):
            name = f"{comparison.kind} {series.name}"
            found.append(ComparisonSeries(name, run.times, series.values(run), series.colour, dash))
    for member in () if group.is_parameter else family_members(frame):
        name = f"family {main.name}"
        times, values = member.run.times, main.values(member.run)
        found.append(
            ComparisonSeries(
                name, times, values, member.colour, label=member.label, weight=member.weight
            )
        )
    return found


def previous_series(frame: Frame, group: SeriesGroup) -> list[ComparisonSeries]:
    """The group's series as far as the previous frame drew them, with the main one first."""
    previous = frame.previous
    # A run that is pinned is drawn already.
    if not previous or any(
        run.scenario == previous.scenario for _, run, _ in dashed_comparisons(frame)
    ):
        return []
    run, shown = previous.result.run, shown_samples(previous)
    names = previously_drawn(frame)
    found = [
        ComparisonSeries(series.name, run.times[shown], series.values(run)[shown], series.colour)
        for series in sorted(group.series, key=lambda series: series is not group.main_series)
        if series.name in names
    ]
    return [each for each in found if fits_under(each.values, group.ceiling)]


def family_labels(
    frame: Frame,
    members: Sequence[tuple[RichText, Curve]],
    own: Curve,
    curves: Sequence[Curve],
    area: QRectF,
    placed: Sequence[Mark],
) -> list[Mark]:
    """Label a family's `members` and the run's `own` curve, clear of `curves` and `placed` labels.

    A label stands where its curve is furthest from the rest, as their ends often meet.
    """
    family = frame.scene.family
    if not (members and family):
        return []
    value = frame.scenario.values[family.parameter]
    own_text = differences_text(frame.model, [(family.parameter, value)])
    # A member with the present value lies under the main curve, whose colour its label takes.
    named = [each for each in members if value not in family.values or each[0] != own_text]
    named.append((own_text, own))
    paths = [resample_evenly(curve.points, _FAMILY_POINTS) for _, curve in named]
    obstacles = [resample_evenly(curve.points) for curve in curves]
    placer = LabelPlacer(area, frame.appearance, obstacles)
    placer.reserve_labels(placed)
    gap = frame.appearance.size / 3
    marks: list[Mark] = []
    for (text, curve), path in zip(named, paths, strict=True):
        rest = np.concatenate([[np.inf], *(other for other in paths if other is not path)])
        clearances = np.abs(np.subtract.outer(path, rest)).min(axis=1)
        anchors = path[np.argsort(-clearances)[_FAMILY_ANCHORS]]
        marks += placer.place(text, anchors, curve.colour, gap, leader=True)
    return marks
