"""The Village view: the run as pictograms of people and mosquitoes, beside small time plots."""

from collections.abc import Mapping
from itertools import islice

from PySide6.QtCore import QRectF
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QWidget

from malaria_desktop.gui.plots.figure import LEGEND, PanelFactory
from malaria_desktop.gui.plots.layout import split
from malaria_desktop.gui.plots.series import groups_for
from malaria_desktop.gui.plots.time_figure import TimeFigure
from malaria_desktop.gui.plots.time_plot import TimePlot
from malaria_desktop.gui.plots.village.panel import VillagePanel
from malaria_desktop.gui.plots.village.pictograms import release_sprites
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.views.options import with_placeholder
from malaria_desktop.gui.views.view import View
from malaria_desktop.gui.widgets.basics import plain_label
from malaria_desktop.jobs.protocol import Job
from malaria_desktop.model.language import tr
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.integrate.individuals import members_of
from malaria_desktop.numerics.studies.village.history import VillageHistory, village_history

VILLAGE = "village"
"""The key of the village among the figure's panels."""

# The village's share of the width, or in an upright figure of the height.
_MIN_VILLAGE_SHARE = 0.6
_MAX_VILLAGE_SHARE = 0.72
# In text sizes: the width in which a time plot has room for its whole heading.
_PLOTS_WIDTH = 17.5
_MAX_TIME_PLOTS = 3


class VillageFigure(TimeFigure):
    """The village, and a stack of small time plots."""

    waits_for_job = False

    def present(self, frame: Frame) -> None:
        if not any(map(members_of, frame.model.populations)):
            sentence = tr("This model only keeps tallies, so it has no individuals to draw.")
            frame = with_placeholder(frame, sentence)
        super().present(frame)

    def job(self, scene: Scene) -> Job[VillageHistory]:
        return Job.of(village_history, scene.scenario)

    def panel_factories(self, frame: Frame) -> Mapping[str, PanelFactory]:
        plots = dict.fromkeys(islice(groups_for(frame), _MAX_TIME_PLOTS), TimePlot)
        return {VILLAGE: VillagePanel, **plots, **self.legend_factory(frame)}

    def prepare(self) -> None:
        super().prepare()
        for plot in self.time_plots:
            plot.small = VILLAGE in self.panels

    def arrange(self, rect: QRectF) -> None:
        village_rect = plots_rect = rect
        if VILLAGE in self.panels and self.time_plots:
            needed = _PLOTS_WIDTH * self.panels[VILLAGE].appearance.size / max(rect.width(), 1)
            share = min(max(1 - needed, _MIN_VILLAGE_SHARE), _MAX_VILLAGE_SHARE)
            village_rect, plots_rect = split(rect, share, down=rect.width() < rect.height())
        if VILLAGE in self.panels:
            self.panels[VILLAGE].place(village_rect)
        # In an export of the village alone, the legend would name curves that are not there.
        if LEGEND in self.panels:
            self.panels[LEGEND].setVisible(bool(self.time_plots))
        self.stack_time_plots(self.place_legend(plots_rect))


class VillageView(View):
    """The view of the run as individuals."""

    figure_type = VillageFigure

    def make_controls(self) -> list[QWidget | None]:
        hint = tr("Press Play. An arrow is a bite, or a contact, that passes the infection on.")
        return [plain_label(hint, muted=True), None]

    def hideEvent(self, event: QHideEvent) -> None:
        release_sprites()
