"""The flash of an infection: an arrow from its source to the icon that it has just infected."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.marks import Box, Mark, SmoothCurve, arrowhead
from malaria_desktop.gui.plots.village.population import PlacedPopulation
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.gui.theme.colours import translucent
from malaria_desktop.model.scene import Span
from malaria_desktop.numerics.arrays import Array

# How long a flash lasts in play at the normal speed, in seconds. Where individuals change state
# faster than that, it lasts this multiple of their median stay, but at least a few frames.
_FLASH_SECONDS = 0.5
_FLASH_STAYS = 1.5
_MIN_FLASH_SECONDS = 0.06
# A population shows at most about this many flashes at once, or they would hide the picture.
_MAX_FLASHES = 4
# A flash keeps its full strength for this share of its time, and then fades.
_FULL_STRENGTH_SHARE = 0.6
# The radius of the ring round an icon, in its heights, and the opacity inside it.
_RING_RADIUS = 0.68
_RING_OPACITY = 0.2
# A source is at least this many of its own heights from the icon that it infects, if any is.
_MIN_DISTANCE = 2.8
# An arrow bows by this share of its length, and has this many points.
_BOW = 0.16
_ARROW_SHARES = np.linspace(0, 1, 13)


class _Ring(NamedTuple):
    centre: complex
    radius: float
    colour: str


def flash_duration(populations: Sequence[PlacedPopulation], time_per_second: float) -> float:
    """The model time for which a flash lasts."""
    duration = _FLASH_SECONDS * time_per_second
    for history in (each.history for each in populations):
        if history and len(history.infections):
            stay = float(np.median(history.stays[history.infections]))
            duration = min(duration, _FLASH_STAYS * stay)
    return max(duration, _MIN_FLASH_SECONDS * time_per_second)


def bite_marks(
    populations: Sequence[PlacedPopulation],
    centres: Sequence[Array],
    time: float,
    duration: float,
    appearance: Appearance,
) -> list[Mark]:
    """The flashes at `time`, which each last `duration`. `centres` is by population and icon."""
    marks: list[Mark] = []
    for index, population in enumerate(populations):
        for when, icon, carriers in _recent_infections(population, time, duration):
            place = population.places[icon]
            ends = [*_source(populations, carriers, (when, when + duration), place), (index, icon)]
            # A ring round someone who has since recovered would say that the healthy infect.
            if any(member in populations[each].icons_moved(when, time) for each, member in ends):
                continue
            opacity = min((1 - (time - when) / duration) / (1 - _FULL_STRENGTH_SHARE), 1.0)
            rings = [
                _Ring(
                    complex(centres[each][member]),
                    _RING_RADIUS * populations[each].zone.icon_height,
                    populations[each].colour_of(member, time),
                )
                for each, member in ends
            ]
            marks += (_ring_mark(ring, opacity, appearance) for ring in rings)
            if len(rings) == 2:
                source = populations[ends[0][0]].places[ends[0][1]]
                bow = _inward_bow(source, place, population.zone.rect.center().x())
                marks += _arrow(rings[0], rings[1], bow, opacity, appearance)
    return marks


def _recent_infections(
    population: PlacedPopulation, time: float, duration: float
) -> Iterator[tuple[float, int, frozenset[str]]]:
    """The time, the icon and the carriers of each infection that is flashing.

    Time is cut into fixed slots, so that the choice does not change as the playhead moves. Each
    slot shows one infection: the first of those that will outlast the flash, or else the longest.
    """
    history = population.history
    if history is None:
        return
    slot = duration / _MAX_FLASHES
    edges = slot * np.arange(np.floor((time - duration) / slot), np.floor(time / slot) + 2)
    bounds = history.infections.searchsorted(history.times.searchsorted(edges))
    for first, last in pairwise(bounds.tolist()):
        moves = history.infections[first:last]
        if len(moves):
            move = moves[np.minimum(history.stays[moves], duration).argmax()]
            when, transition = float(history.times[move]), history.transitions[history.kinds[move]]
            if time - duration < when <= time:
                yield when, int(history.icons[move]), transition.carriers or frozenset()


def _source(
    populations: Sequence[PlacedPopulation], carriers: frozenset[str], flash: Span, target: complex
) -> list[tuple[int, int]]:
    """The population and the icon of a carrier near `target`, or nothing if none is drawn.

    The model mixes everyone evenly, so any carrier would do. The picture is clearest with the
    nearest one that stays a carrier throughout the `flash`, and leaves room for an arrow.
    """
    candidates = []
    for index, population in enumerate(populations):
        icons = population.icons_in(carriers, flash[0])
        if len(icons):
            distances = np.abs(population.places[icons] - target)
            leaves = np.zeros(population.group.icon_count, int)
            leaves[population.icons_moved(*flash)] = 1
            faults = leaves[icons] + 2 * (distances < _MIN_DISTANCE * population.zone.icon_height)
            best = np.lexsort((distances, faults))[0]
            candidates.append((faults[best], distances[best], index, int(icons[best])))
    return [min(candidates)[2:]] if candidates else []


def _ring_mark(ring: _Ring, opacity: float, appearance: Appearance) -> Box:
    centre, radius, colour = ring
    box = QRectF(centre.real - radius, centre.imag - radius, 2 * radius, 2 * radius)
    fill, outline = translucent(colour, _RING_OPACITY * opacity), translucent(colour, opacity)
    return Box(box, fill, outline, 0.7 * appearance.line_width, radius, "ring")


def _inward_bow(start: complex, end: complex, middle: float) -> float:
    """The signed bow that bends an arrow towards x = `middle`, so that it stays in the panel."""
    return _BOW if (start - end).imag * (middle - end.real) > 0 else -_BOW


def _arrow(
    source: _Ring, target: _Ring, bow: float, opacity: float, appearance: Appearance
) -> list[Mark]:
    """A bowed arrow between two rings, with a rim of paper to set it off from the icons."""
    start, end = source.centre, target.centre
    stroke = appearance.line_width
    head = 4.2 * stroke
    length = abs(end - start)
    if length < source.radius + target.radius + head:
        return []

    def point(shares: Array) -> Array:
        return start + (end - start) * (shares + 4j * bow * shares * (1 - shares))

    first, last = source.radius / length, 1 - target.radius / length
    shaft = point(first + (last - 0.7 * head / length - first) * _ARROW_SHARES)
    tip = complex(point(np.array(last)))
    line = translucent(source.colour, opacity)
    return [
        SmoothCurve(shaft, translucent(appearance.theme.paper, opacity), 2.2 * stroke),
        SmoothCurve(shaft, line, 1.1 * stroke, "bite"),
        arrowhead(tip, tip - shaft[-1], head, line),
    ]
