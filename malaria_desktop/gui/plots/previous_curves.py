"""The curves of the step before, which stay in sight while a question is asked."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.geometry import resample_evenly
from malaria_desktop.gui.plots.labels import LabelPlacer
from malaria_desktop.gui.plots.marks import Curve, Mark
from malaria_desktop.gui.plots.series import groups_for
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.gui.theme.colours import blend
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import join_list
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.wording.comparison_runs import intervention_phrases

# The views that draw the run's series against time.
_RUN_VIEWS = ("dynamics", "village")
# Previous curves are left out if they go above this multiple of the present population.
_MAX_CEILING_RATIO = 3
# The line width, in strokes.
_WEIGHT = 0.6
# How far a curve's colour goes towards grey, so that it is not taken for the answer.
_GREY_SHARE = 0.6
# In text sizes: a narrower curve gets no label.
_MIN_LABELLED_WIDTH = 1.5
# The label may stand beside these of 11 points along the first curve, in order of preference.
_LABEL_POINTS = 11
_LABEL_ANCHORS = [7, 5, 9, 3]


def previously_drawn(frame: Frame) -> set[str]:
    """The series that the previous frame drew against time. Others could give the answer away."""
    previous = frame.previous
    if previous is None or previous.scene.view not in _RUN_VIEWS:
        return set()
    groups = (factory(previous) for factory in groups_for(previous).values())
    return {series.name for group in groups for series in group.series}


def shown_samples(previous: Frame) -> slice:
    """The samples of a previous frame's run that were in sight: those up to any playhead."""
    return slice(int(previous.result.run.times.searchsorted(previous.moment, side="right")))


def fits_under(values: Array, ceiling: float) -> bool:
    """Whether previous values suit the present population. A far larger one would flatten it."""
    return not (values > _MAX_CEILING_RATIO * ceiling).any()


def previous_name(frame: Frame) -> str:
    """What the previous curves are called."""
    return tr("previous step") if frame.prediction.asked else tr("before")


def previous_curves(paths: Sequence[tuple[Array, str]], appearance: Appearance) -> list[Curve]:
    """A thin curve for each (points, colour)."""
    width = _WEIGHT * appearance.line_width
    return [Curve(points, colour, width, "previous") for points, colour in paths if len(points) > 1]


def previous_marks(paths: Sequence[tuple[Array, str]], area: QRectF, frame: Frame) -> list[Mark]:
    """`previous_curves` of a plot against time. The first is labelled within `area`."""
    appearance = frame.appearance
    greyed = [(points, blend(hue, appearance.theme.line, _GREY_SHARE)) for points, hue in paths]
    curves = previous_curves(greyed, appearance)
    if not curves or np.ptp(curves[0].points.real) < _MIN_LABELLED_WIDTH * appearance.size:
        return [*curves]
    placer = LabelPlacer(area, appearance, [resample_evenly(curve.points) for curve in curves])
    anchors = resample_evenly(curves[0].points, _LABEL_POINTS)[_LABEL_ANCHORS]
    for text in _label_texts(frame):
        if label := placer.place((text,), anchors, curves[0].colour, appearance.size / 3):
            return [*curves, *label]
    return [*curves]


def _label_texts(frame: Frame) -> list[str]:
    """The previous curves' labels, in order of preference.

    The plot shades the present interventions, so curves that had others say which. If parameters
    differ too, that would put the difference down to the wrong cause.
    """
    name, now = previous_name(frame), frame.scenario
    before = frame.previous.scenario if frame.previous else now
    phrases = intervention_phrases(before)
    if phrases == intervention_phrases(now) or before.parameters != now.parameters:
        return [name]
    interventions = join_list(phrases)
    return [tr("{name}: {interventions}").format(name=name, interventions=interventions), name]
