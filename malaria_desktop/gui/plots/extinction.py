"""The plot of how many random runs have no infection left."""

from malaria_desktop.gui.plots.axis import Axis
from malaria_desktop.gui.plots.marks import Curve, Mark
from malaria_desktop.gui.plots.plot import Plot
from malaria_desktop.gui.plots.previous_curves import previous_marks
from malaria_desktop.gui.plots.ticks import headroom
from malaria_desktop.gui.plots.time_axis import time_axis, time_label
from malaria_desktop.model.language import tr
from malaria_desktop.model.number_format import format_number, format_percent
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.studies.ensemble import (
    Ensemble,
)

# Half the width of a normal 95% confidence interval, in standard errors.
_Z_95 = 1.96

# The extinction plot's axis covers at least this share of runs, however few die out.
_MIN_EXTINCTION_AXIS = 0.09


class ExtinctionPlot(Plot):
    """A plot of the share of runs in which the infection has died out, against time."""

    @property
    def answer(self) -> Ensemble:
        return self.frame.answer_as(Ensemble)

    @property
    def _extinct(self) -> Array:
        assert self.answer.extinct is not None
        return self.answer.extinct

    def describe_axes(self) -> tuple[Axis, Axis]:
        if self.frame.prediction.hidden:
            self.heading, self.remark = (tr("Runs with no infection left"),), ()
            # An axis that fitted the curve would give its height away.
            top = 1.0
        else:
            self._describe_result()
            top = headroom(max(float(self._extinct.max()), _MIN_EXTINCTION_AXIS), 1.0)
        y_axis = Axis(self.stable_span("y", None, (0.0, top)), percent=True)
        return time_axis(self.frame, self.answer.times[-1]), y_axis

    def _describe_result(self) -> None:
        share = float(self._extinct[-1])
        if self.answer.can_return or self._extinct[0] == 1:
            template = tr("In {share} of runs there is no infection at {time}")
        else:
            template = tr("The infection dies out in {share} of runs by {time}")
        end = time_label(self.frame.model, self.answer.times[-1])
        self.heading = (template.format(share=format_percent(share), time=end),)
        # The Wald interval for a binomial proportion, in percentage points.
        standard_error = (share * (1 - share) / self.answer.runs) ** 0.5
        margin = 100 * _Z_95 * standard_error
        if margin:
            self.remark = (tr("give or take {margin}%").format(margin=format_number(margin, 1)),)
        else:
            self.remark = ()

    def question_marks(self) -> list[Mark]:
        before = self.frame.previous.answer if self.frame.previous else None
        if not isinstance(before, Ensemble) or before.extinct is None:
            return []
        path = self.viewport.series(before.times, before.extinct)
        return previous_marks([(path, self.appearance.hue("blue"))], self.area, self.frame)

    def static_marks(self) -> list[Mark]:
        points = self.viewport.series(self.answer.times, self._extinct)
        return [Curve(points, self.appearance.hue("blue"), self.appearance.line_width, "extinct")]
