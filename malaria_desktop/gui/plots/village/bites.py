"""The flash of an infection: an arrow from its source to the icon that it has just infected."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF

from malaria_desktop.gui.plots.marks import Box, Mark, SmoothCurve, arrowhead
from malaria_desktop.gui.plots.village.population import PlacedPopulation
from malaria_desktop.gui.theme.appearance import Appearance
from malaria_desktop.gui.theme.colours import translucent
from malaria_desktop.numerics.arrays import Array

FLASH_SECONDS = 0.5
"""How long a flash lasts, in play at the normal speed."""

# A population shows at most about this many flashes at once, or they would hide the picture.
_MAX_FLASHES = 5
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
            ends = [(index, icon)]
            ends[:0] = _source(populations, carriers, when, population.zone.places[icon])
            # A ring round someone who has since recovered would say that the healthy infect.
            if any(populations[each].has_moved(member, when, time) for each, member in ends):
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
                marks += _arrow(rings[0], rings[1], opacity, appearance)
    return marks


def _recent_infections(
    population: PlacedPopulation, time: float, duration: float
) -> Iterator[tuple[float, int, frozenset[str]]]:
    """The time, the icon and the carriers of each infection that is flashing.

    Time is cut into fixed slots, and only the first infection in each is shown. So the choice does
    not change as the playhead moves.
    """
    history = population.history
    if history is None:
        return
    slot = duration / _MAX_FLASHES
    first = history.moves_until(slot * np.floor((time - duration) / slot))
    recent = np.arange(first, history.moves_until(time))
    is_infection = np.array([each.carriers is not None for each in history.transitions], bool)
    infections = recent[is_infection[history.kinds[recent]]]
    _, earliest = np.unique(np.ceil(history.times[infections] / slot), return_index=True)
    for move in infections[earliest].tolist():
        when, transition = float(history.times[move]), history.transitions[history.kinds[move]]
        if when > time - duration and transition.carriers is not None:
            yield when, int(history.icons[move]), transition.carriers


def _source(
    populations: Sequence[PlacedPopulation], carriers: frozenset[str], time: float, target: complex
) -> list[tuple[int, int]]:
    """The population and the icon of a carrier near `target`, or nothing if none is drawn.

    The model mixes everyone evenly, so any carrier would do. The nearest one that leaves room for
    an arrow keeps the picture clear.
    """
    candidates = []
    for index, population in enumerate(populations):
        icons = population.icons_in(carriers, time)
        if len(icons):
            distances = np.abs(population.zone.places[icons] - target)
            too_near = distances < _MIN_DISTANCE * population.zone.icon_height
            best = np.lexsort((distances, too_near))[0]
            candidates.append((too_near[best], distances[best], index, int(icons[best])))
    return [min(candidates)[2:]] if candidates else []


def _ring_mark(ring: _Ring, opacity: float, appearance: Appearance) -> Box:
    centre, radius, colour = ring
    box = QRectF(centre.real - radius, centre.imag - radius, 2 * radius, 2 * radius)
    fill, outline = translucent(colour, _RING_OPACITY * opacity), translucent(colour, opacity)
    return Box(box, fill, outline, 0.7 * appearance.line_width, radius, "ring")


def _arrow(source: _Ring, target: _Ring, opacity: float, appearance: Appearance) -> list[Mark]:
    """A bowed arrow between two rings, with a rim of paper to set it off from the icons."""
    start, end = source.centre, target.centre
    stroke = appearance.line_width
    head = 4.2 * stroke
    length = abs(end - start)
    if length < source.radius + target.radius + head:
        return []

    def point(shares: Array) -> Array:
        return start + (end - start) * (shares + 4j * _BOW * shares * (1 - shares))

    first, last = source.radius / length, 1 - target.radius / length
    shaft = point(first + (last - 0.7 * head / length - first) * _ARROW_SHARES)
    tip = complex(point(np.array(last)))
    line = translucent(source.colour, opacity)
    return [
        SmoothCurve(shaft, translucent(appearance.theme.paper, opacity), 2.2 * stroke),
        SmoothCurve(shaft, line, 1.1 * stroke, "bite"),
        arrowhead(tip, tip - shaft[-1], head, line),
    ]
