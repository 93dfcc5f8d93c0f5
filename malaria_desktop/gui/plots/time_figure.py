"""The base class of figures that have a stack of time plots."""

from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.figure import LEGEND, Figure, PanelFactory
from malaria_desktop.gui.plots.legend import Legend, dashed_comparisons
from malaria_desktop.gui.plots.time_plot import TimePlot
from malaria_desktop.gui.state.frame import Frame


class TimeFigure(Figure):
    """A figure whose time plots share one axis of time, under a legend for any comparison runs."""

    animated = True

    @property
    def time_plots(self) -> list[TimePlot]:
        return [panel for panel in self.panels.values() if isinstance(panel, TimePlot)]

    def legend_factory(self, frame: Frame) -> dict[str, PanelFactory]:
        """The legend's entry for `panel_factories`, if the frame needs one."""
        return {LEGEND: Legend} if dashed_comparisons(frame) else {}

    def prepare(self) -> None:
        plots = self.time_plots
        for plot in plots:
            plot.lowest = plot is plots[-1]
            plot.highest = plot is plots[0]

    def place_legend(self, rect: QRectF) -> QRectF:
        """Place any legend along the top of `rect`, and return the rest."""
        legend = self.panels.get(LEGEND)
        if not isinstance(legend, Legend):
            return rect
        height = legend.height_for(rect.width())
        legend.place(QRectF(rect.left(), rect.top(), rect.width(), height))
        return rect.adjusted(0, height, 0, 0)

    def stack_time_plots(self, rect: QRectF) -> None:
        """Place the plots from top to bottom, with data areas in proportion to their weights."""
        plots = self.time_plots
        if not plots:
            return
        # Shared margins put each time at the same place in every plot.
        left_margin = max(plot.left_margin for plot in plots)
        right_margin = max(plot.wanted_right_margin(rect.width()) for plot in plots)
        # The heading above a plot and the axis below it do not stretch.
        fixed_heights = [plot.top_margin + plot.bottom_margin for plot in plots]
        total_weight = sum(plot.series_group.weight for plot in plots)
        height_per_weight = (rect.height() - sum(fixed_heights)) / total_weight
        top = rect.top()
        for plot, fixed_height in zip(plots, fixed_heights, strict=True):
            plot.left_margin, plot.right_margin = left_margin, right_margin
            height = int(fixed_height + height_per_weight * plot.series_group.weight)
            plot.place(QRectF(rect.left(), top, rect.width(), height))
            top += height
