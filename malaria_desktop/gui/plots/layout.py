"""Helpers for Figure.arrange, which divide a figure's rectangle among its panels."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.panel import BasePanel
from malaria_desktop.gui.plots.plot import Plot


def split(rect: QRectF, share: float, down: bool = False) -> tuple[QRectF, QRectF]:
    """The first `share` of `rect` and the rest: from the left, or with `down` from the top."""
    if down:
        cut = round(share * rect.height())
        return rect.adjusted(0, 0, 0, cut - rect.height()), rect.adjusted(0, cut, 0, 0)
    cut = round(share * rect.width())
    return rect.adjusted(0, 0, cut - rect.width(), 0), rect.adjusted(cut, 0, 0, 0)


def stack_plots(panels: Sequence[BasePanel], rect: QRectF, share: float) -> None:
    """Place two plots one above the other, with equal margins so that their x axes line up.

    The upper plot gets `share` of the height.
    """
    plots = [panel for panel in panels if isinstance(panel, Plot)]
    left_margin = max(plot.left_margin for plot in plots)
    right_margin = max(plot.wanted_right_margin(rect.width()) for plot in plots)
    for plot, part in zip(plots, split(rect, share, down=True), strict=True):
        plot.left_margin = left_margin
        plot.right_margin = right_margin
        plot.place(part)
