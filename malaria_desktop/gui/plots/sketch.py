"""The class's sketch of what it expects: the pen that draws it, and its marks."""

from dataclasses import replace

import numpy as np

from malaria_desktop.gui.plots.base_plot import BasePlot
from malaria_desktop.gui.plots.geometry import clamp_to, resample_evenly
from malaria_desktop.gui.plots.labels import LabelPlacer
from malaria_desktop.gui.plots.marks import Mark, SmoothCurve
from malaria_desktop.gui.state.prediction import Stroke
from malaria_desktop.gui.state.store import Store
from malaria_desktop.model.language import tr

# A sketch is this many times as wide as a curve, so that it shows beside one that lies over it.
_WEIGHT = 2.0
# In pixels: a stroke begins once the pointer is this far from where it was pressed, and then gains
# a point at each step of the second length.
_START_DISTANCE = 5
_STEP_DISTANCE = 2
# The oldest strokes give way to any beyond this many.
_MAX_STROKES = 100
# The label may stand beside these of 9 points along the longest stroke, in order of preference.
_LABEL_POINTS = 9
_LABEL_ANCHORS = [6, 4, 7, 2]


class Pen:
    """One stroke in the making, from the press of a button, a finger or a stylus to its release."""

    def __init__(self, store: Store, plot: BasePlot, pointer: complex) -> None:
        self.plot = plot
        self._store = store
        self._last = clamp_to(plot.area, pointer)
        self._stroke: Stroke | None = None

    def move_to(self, pointer: complex) -> None:
        """Extend the stroke to `pointer`, or to the nearest point within the axes."""
        pointer = clamp_to(self.plot.area, pointer)
        if abs(pointer - self._last) < (_STEP_DISTANCE if self._stroke else _START_DISTANCE):
            return
        x, y = self.plot.viewport.data(np.array([self._last, pointer]))
        prediction = self._store.prediction
        sketch = prediction.sketch
        # The sketch may have been erased since the last move.
        if self._stroke and self._stroke in sketch:
            x, y = np.append(self._stroke.x, x[1]), np.append(self._stroke.y, y[1])
            sketch = tuple(each for each in sketch if each is not self._stroke)
        self._last, self._stroke = pointer, Stroke(self.plot.axes_meaning, x, y)
        sketch = (*sketch, self._stroke)[-_MAX_STROKES:]
        self._store.set_prediction(replace(prediction, sketch=sketch))


def stroke_marks(plot: BasePlot) -> list[Mark]:
    """The strokes that belong to the plot's axes. They are named once the answer is shown."""
    appearance, prediction = plot.appearance, plot.frame.prediction
    paths = [
        plot.viewport.points(stroke.x, stroke.y)
        for stroke in prediction.sketch
        if stroke.axes == plot.axes_meaning
    ]
    colour, width = appearance.theme.line, _WEIGHT * appearance.line_width
    marks: list[Mark] = [SmoothCurve(path, colour, width, "sketch") for path in paths]
    if paths and not prediction.hidden:
        placer = LabelPlacer(plot.area, appearance, map(resample_evenly, paths))
        anchors = resample_evenly(max(paths, key=len), _LABEL_POINTS)[_LABEL_ANCHORS]
        marks += placer.place((tr("sketch"),), anchors, appearance.theme.muted, 1.5 * width)
    return marks
