"""The panel of the Data view that lists a fit's estimates, goodness and warnings."""

from PySide6.QtCore import QRectF

from malaria_desktop.gui.dialogs.fit import unknown_titles
from malaria_desktop.gui.plots.layout import split
from malaria_desktop.gui.plots.marks import Mark
from malaria_desktop.gui.plots.panel import Panel
from malaria_desktop.gui.plots.paragraphs import flow_items, paragraph, wrap_lines
from malaria_desktop.model.language import tr
from malaria_desktop.model.messages import join_sentences
from malaria_desktop.numerics.fitting.fit import DataComparison
from malaria_desktop.wording.estimates import format_estimate, goodness_sentences

# The warnings take at most this share of the height below the heading.
_MAX_WARNINGS_SHARE = 0.65
# In text sizes: the margin beside the estimates, and the heights of their heading and of a line.
_MARGIN = 0.4
_HEADING_HEIGHT = 1.6
_LINE_HEIGHT = 1.3
# The lines that are kept for the estimates themselves, above any warnings.
_ESTIMATE_LINES = 2


class EstimatesPanel(Panel):
    """A panel with the fit's estimates, and any warnings about them."""

    @property
    def answer(self) -> DataComparison:
        return self.frame.answer_as(DataComparison)

    @property
    def name(self) -> str:
        return tr("Estimates")

    def height_for(self, width: float) -> float:
        """The height at which the warnings need not shrink."""
        above = (_HEADING_HEIGHT + _ESTIMATE_LINES * _LINE_HEIGHT) * self.appearance.size
        return above + self._warnings_height(width - 2 * _MARGIN * self.appearance.size)

    def static_marks(self) -> list[Mark]:
        fit = self.answer.fit
        assert fit is not None
        appearance = self.appearance
        size = appearance.size
        box = self.area.adjusted(_MARGIN * size, _HEADING_HEIGHT * size, -_MARGIN * size, 0)
        warnings_share = self._warnings_height(box.width()) / max(box.height(), 1.0)
        top, bottom = split(box, 1 - min(warnings_share, _MAX_WARNINGS_SHARE), down=True)
        titles = unknown_titles(fit.scenario)
        items = [
            (*titles[name], f" = {format_estimate(estimate)}")
            for name, estimate in fit.estimates.items()
        ]
        heading = tr("Fitted values") if fit.goodness else tr("The best so far")
        heading_mark = self.heading_mark((heading,))
        marks: list[Mark] = [heading_mark]
        if fit.goodness:
            beside = QRectF(box.topLeft(), box.topRight()).adjusted(
                0, -_HEADING_HEIGHT * size, 0, 0
            )
            beside.setLeft(heading_mark.rect.right() + size)
            text = " ".join(goodness_sentences(fit.goodness))
            marks += paragraph(text, beside, size, appearance.theme.ink)
        marks += flow_items(items, top, size, appearance.theme.ink)
        if fit.warnings:
            red = appearance.readable(appearance.hue("red"))
            marks += paragraph(join_sentences(fit.warnings), bottom, size, red, bold=True)
        return marks

    def _warnings_height(self, width: float) -> float:
        fit = self.answer.fit
        if not (fit and fit.warnings):
            return 0.0
        size = self.appearance.size
        lines = wrap_lines(join_sentences(fit.warnings), size, width, bold=True)
        return len(lines) * _LINE_HEIGHT * size
