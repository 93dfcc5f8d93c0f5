"""One population in the village: where its icons are at any time, and how they are drawn."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from malaria_desktop.gui.plots.village.layout import Zone
from malaria_desktop.gui.plots.village.pictograms import Icons, Pictogram, Shape
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.studies.village.counts import IconGroup
from malaria_desktop.numerics.studies.village.history import IconHistory

# The share of mosquitoes that fly when transmission is at its mean. It is in proportion to that.
_FLYING_AT_MEAN = 0.55
# The furthest that a mosquito flies from its place, in heights of its icon.
_FLIGHT_RADIUS = 0.55
# A mosquito reaches that radius once the share that fly is this far above its own threshold.
_TAKE_OFF_SHARE = 0.35
# In each second of play at the normal speed: the loops that a mosquito flies, and its wing beats.
_LOOPS = (0.35, 0.8)
_WING_BEATS = 7
_POSES = (Shape.RESTING_MOSQUITO, Shape.MOSQUITO_WINGS_UP, Shape.MOSQUITO_WINGS_DOWN)


@dataclass(frozen=True, eq=False)
class PlacedPopulation:
    """A group of icons in its zone. Without a history, only its counts follow the run."""

    group: IconGroup
    history: IconHistory | None
    zone: Zone
    pictograms: list[Pictogram]
    place_indices: Array
    """The number of each icon's place in the zone."""

    @cached_property
    def places(self) -> Array:
        """Each icon's centre when it is at rest."""
        return self.zone.places[self.place_indices]

    def compartments(self, time: float) -> Array:
        """Each icon's compartment at `time`, of shape (icons,)."""
        return compartments_at(self.group, self.history, time)

    def colour_of(self, icon: int, time: float) -> str:
        return self.pictograms[self.compartments(time)[icon]].colour

    def icons_moved(self, start: float, end: float) -> Array:
        """The icons that change compartment after `start`, and by `end`."""
        history = self.history
        if history is None:
            return np.empty(0, int)
        return history.icons[history.moves_until(start) : history.moves_until(end)]

    def icons_in(self, states: Collection[str], time: float) -> Array:
        """The icons that are in any of `states` at `time`."""
        wanted = [bool(state and state.name in states) for state in (*self.group.states, None)]
        return np.flatnonzero(np.array(wanted)[self.compartments(time)])

    def poses(self, seconds: float, transmission: float) -> tuple[Array, Array]:
        """Each icon's centre, and the number of its pose, after so many `seconds` of play.

        The more `transmission` there is, relative to its mean, the more mosquitoes fly.
        """
        places = self.places
        if not self.group.is_vector:
            return places, np.zeros(len(places), int)
        thresholds, phases, speeds = (
            each[..., self.place_indices] for each in _flight_patterns(len(places))
        )
        flight = np.clip((_FLYING_AT_MEAN * transmission - thresholds) / _TAKE_OFF_SHARE, 0, 1)
        across, down = 2 * np.pi * (phases + speeds * seconds)
        offsets = flight * (np.sin(across) + 0.4j * np.sin(down))
        is_flying = flight > 0
        wings = 1 + np.floor(2 * (phases[0] + _WING_BEATS * seconds)).astype(int) % 2
        faces_right = np.where(is_flying, np.cos(across) > 0, phases[1] > 0.5)
        centres = places + _FLIGHT_RADIUS * self.zone.icon_height * offsets
        return centres, 2 * is_flying * wings + faces_right

    def marks(self, compartments: Array, centres: Array, poses: Array) -> list[Icons]:
        """The icons, with the infected last so that nothing hides them."""
        pose_count = 2 * len(_POSES)
        kinds = compartments * pose_count + poses
        marks = []
        for kind in np.unique(kinds[compartments != self.group.vacant]).tolist():
            compartment, pose = divmod(kind, pose_count)
            pictogram = self.pictograms[compartment]
            if self.group.is_vector:
                pictogram = replace(pictogram, shape=_POSES[pose // 2], mirrored=bool(pose % 2))
            state = self.group.states[compartment]
            name = state.name if state else f"rest {self.group.population.name}"
            marks.append(Icons(pictogram, centres[kinds == kind], self.zone.icon_height, name))
        return sorted(marks, key=lambda mark: mark.pictogram.filled)


def compartments_at(group: IconGroup, history: IconHistory | None, time: float) -> Array:
    """The compartment of each of the group's icons at `time`."""
    if history is None:
        return group.ranked_compartments(time)
    return history.compartments_after(history.moves_until(time))


@lru_cache(maxsize=8)
def _flight_patterns(count: int) -> tuple[Array, Array, Array]:
    """For each mosquito, the share above which it flies; and its phase and speed along x and y."""
    generator = np.random.default_rng(1)
    thresholds = (generator.permutation(count) + 0.5) / max(count, 1)
    return thresholds, generator.random((2, count)), generator.uniform(*_LOOPS, (2, count))
