"""Sharing a figure's room among its panels."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.panel import Panel
from malaria_desktop.gui.plots.plot import Plot


def split(rect: QRectF, share: float, down: bool = False) -> tuple[QRectF, QRectF]:
    """The first `share` of `rect`, from the left or the top, and the rest."""
    if down:
        cut = round(share * rect.height())
        return rect.adjusted(0, 0, 0, cut - rect.height()), rect.adjusted(0, cut, 0, 0)
    cut = round(share * rect.width())
    return rect.adjusted(0, 0, cut - rect.width(), 0), rect.adjusted(cut, 0, 0, 0)


def stack_plots(panels: Sequence[Panel], rect: QRectF, share: float) -> None:
    """Two plots, one above the other, with the same margins so that their time axes line up."""
    plots = [panel for panel in panels if isinstance(panel, Plot)]
    margins = (
        max(plot.left_margin for plot in plots),
        max(plot.wanted_right_margin(rect.width()) for plot in plots),
    )
    for plot, place in zip(plots, split(rect, share, down=True), strict=True):
        plot.left_margin, plot.right_margin = margins
        plot.place(place)
