"""The panel that draws a run as a village."""

from copy import copy

import numpy as np
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.marks import Label, Mark
from malaria_desktop.gui.plots.panel import BasePanel, Panel
from malaria_desktop.gui.plots.time_axis import short_time_label
from malaria_desktop.gui.plots.village.assignment import PlaceAssignment
from malaria_desktop.gui.plots.village.bites import bite_marks, flash_duration
from malaria_desktop.gui.plots.village.key import Key, pictograms_of
from malaria_desktop.gui.plots.village.layout import MARGIN, ZoneRequest, lay_out_zones
from malaria_desktop.gui.plots.village.population import PlacedPopulation, compartments_at
from malaria_desktop.gui.plots.village.scenery import SKYLINE_HEIGHT, scenery_marks
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.state.playback import normal_time_per_second
from malaria_desktop.gui.theme.rich_text import text_width
from malaria_desktop.model.language import capitalised, tr
from malaria_desktop.numerics.studies.village.activity import relative_transmission
from malaria_desktop.numerics.studies.village.counts import IconGroup, icon_groups
from malaria_desktop.numerics.studies.village.history import IconHistory, VillageHistory

# The keys together take at most this share of the height.
_MAX_KEY_SHARE = 0.34
# The clock is as wide as the longest of this many readings.
_CLOCK_SAMPLES = 7
# In text sizes: the height of the clock's own line, in a village that has no mosquitoes.
_CLOCK_HEIGHT = 1.3


class VillagePanel(Panel):
    """A panel with a pictogram for every few individuals, mosquitoes above and people below.

    The figure's answer, a VillageHistory, says who changes state when. Until it has arrived, the
    counts are right, but individuals are not followed and no bite is shown.
    """

    handles_questions = True

    def __init__(self, key: str) -> None:
        super().__init__(key)
        self._groups: list[tuple[IconGroup, IconHistory | None]] = []
        self.populations: list[PlacedPopulation] = []
        """From top to bottom."""
        self._assignments: list[PlaceAssignment] = []
        self._keys: list[Key] = []
        self._skyline = 0.0
        self._flash_duration = 0.0

    @property
    def name(self) -> str:
        return tr("Village")

    @property
    def _scene_rect(self) -> QRectF:
        inset = 0.2 * self.appearance.size
        return self.area.adjusted(inset, inset, -inset, -inset)

    def adopt_axes(self, other: BasePanel) -> None:
        """Copy the icons' places, so that an export matches. A village has no axes."""
        if isinstance(other, VillagePanel):
            self._groups = other._groups
            self._assignments = [copy(assignment) for assignment in other._assignments]

    def set_frame(self, frame: Frame) -> None:
        super().set_frame(frame)
        groups = icon_groups(frame.result.run)
        histories: list[IconHistory | None] = [None] * len(groups)
        answer = frame.answer
        # Only a whole run is sure to have the same scale as the history's.
        if (
            isinstance(answer, VillageHistory)
            and frame.result.finished
            and answer.scenario == frame.scenario
        ):
            histories = [
                history if history and len(history.start) == group.icon_count else None
                for group, history in zip(groups, answer.groups, strict=True)
            ]
        before, self._groups = self._groups, list(zip(groups, histories, strict=True))
        self._groups.sort(key=lambda pair: not pair[0].is_vector)
        self._assign_places(before)

    def place(self, rect: QRectF) -> None:
        super().place(rect)
        groups = [group for group, _ in self._groups]
        self._keys = [self._key(group, is_top=group is groups[0]) for group in groups]
        size = self.appearance.size
        first_host = next(group for group in groups if not group.is_vector)
        # Without mosquitoes, the sky is only as high as the clock.
        sky = size * (SKYLINE_HEIGHT + _CLOCK_HEIGHT * (first_host is groups[0]))
        requests = [
            ZoneRequest(
                group.icon_count,
                group.is_vector,
                key.height,
                key_below=group is groups[-1],
                scenery_height=sky if group is first_host else 0.0,
            )
            for group, key in zip(groups, self._keys, strict=True)
        ]
        zones = lay_out_zones(requests, self._scene_rect, size)
        self._skyline = zones[groups.index(first_host)].rect.top() + sky
        model, appearance = self.frame.model, self.appearance
        self.populations = [
            PlacedPopulation(
                group,
                history,
                zone,
                pictograms_of(model, group, appearance),
                assignment.place_indices,
            )
            for (group, history), zone, assignment in zip(
                self._groups, zones, self._assignments, strict=True
            )
        ]
        time_per_second = normal_time_per_second(self.frame.scenario)
        self._flash_duration = flash_duration(self.populations, time_per_second)

    def static_marks(self) -> list[Mark]:
        marks = scenery_marks(self._scene_rect, self._skyline, self.appearance)
        for population, key in zip(self.populations, self._keys, strict=True):
            marks += key.static_marks(
                _key_corner(population), population.pictograms, self.appearance
            )
        return marks

    def playhead_marks(self) -> list[Mark]:
        frame, appearance, time = self.frame, self.appearance, self._time
        time_per_second = normal_time_per_second(frame.scenario)
        transmission = relative_transmission(frame.scenario, time)
        marks: list[Mark] = [self._clock(time)]
        centres = []
        for population, key, assignment in zip(
            self.populations, self._keys, self._assignments, strict=True
        ):
            compartments = population.compartments(time)
            assignment.record(compartments)
            places, poses = population.poses(time / time_per_second, transmission)
            centres.append(places)
            marks += population.marks(compartments, places, poses)
            counts = np.bincount(compartments, minlength=population.group.vacant)
            colours = [appearance.readable(each.colour) for each in population.pictograms]
            amounts = population.group.amounts_at(time)
            marks += key.count_marks(_key_corner(population), counts, amounts, colours)
        if frame.time is not None:
            marks += bite_marks(self.populations, centres, time, self._flash_duration, appearance)
        return marks

    @property
    def _time(self) -> float:
        """The moment shown. A question about a run that is under way leaves it where it stopped."""
        prediction = self.frame.prediction
        if prediction.revealed == 1:
            return self.frame.moment
        return max(self.frame.moment, prediction.question_time or 0.0)

    def _assign_places(self, before: list[tuple[IconGroup, IconHistory | None]]) -> None:
        """Assign places afresh or, after a change during play, to match the groups `before`."""
        counts = [group.icon_count for group, _ in self._groups]
        if not self.frame.scenario.earlier or counts != [group.icon_count for group, _ in before]:
            self._assignments = [PlaceAssignment(count) for count in counts]
            return
        for (group, history), (_, old), assignment in zip(
            self._groups, before, self._assignments, strict=True
        ):
            if history is None or history is not old:
                assignment.match(compartments_at(group, history, self._time))

    def _key(self, group: IconGroup, is_top: bool) -> Key:
        size, area = self.appearance.size, self._scene_rect
        width = area.width() - 2 * MARGIN * size
        if is_top and group.is_vector:
            width -= self._clock_width()
        return Key.of(group, width, _MAX_KEY_SHARE * area.height() / len(self._groups), size)

    def _clock(self, time: float) -> Label:
        size, area = self.appearance.size, self._scene_rect
        at = complex(area.right() - MARGIN * size, area.top() + 1.03 * size)
        return Label(self._clock_text(time), at, self.appearance.theme.ink, size, True, anchor=1.0)

    def _clock_text(self, time: float) -> tuple[str]:
        text = short_time_label(self.frame.scene, time)
        return (capitalised(text),)

    def _clock_width(self) -> float:
        size = self.appearance.size
        times = np.linspace(0, self.frame.scenario.until, _CLOCK_SAMPLES).tolist()
        return size + max(text_width(self._clock_text(time), size, bold=True) for time in times)


def _key_corner(population: PlacedPopulation) -> complex:
    corner = population.zone.key_rect.topLeft()
    return complex(corner.x(), corner.y())
