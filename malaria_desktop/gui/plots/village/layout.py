"""Where each population's zone, key and icons go."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QRectF

from malaria_desktop.numerics.arrays import Array

# The width and height of an icon's cell, in heights of a person, for people and for mosquitoes.
_PERSON_CELL = (0.7, 1.08)
_MOSQUITO_CELL = (1.08, 0.86)
# The height of a mosquito's pictogram, relative to a person's.
_MOSQUITO_HEIGHT = 0.84
# How far an icon strays from the middle of its cell, as a share of the cell.
_PERSON_SCATTER = 0.035
_MOSQUITO_SCATTER = 0.16
# In text sizes: the tallest person, and the space inside a zone's edge.
_MAX_HEIGHT = 4.5
MARGIN = 0.4
_MIN_HEIGHT_PIXELS = 4


@dataclass(frozen=True)
class ZoneRequest:
    """What a zone has to hold."""

    icon_count: int
    is_vector: bool
    key_height: float
    key_below: bool
    scenery_height: float = 0.0
    """The pixels to leave free above the icons."""


@dataclass(frozen=True, eq=False)
class Zone:
    """A strip of the picture for one population."""

    rect: QRectF
    key_rect: QRectF
    places: Array
    """The centre of each icon, of shape (icons,)."""
    icon_height: int


def lay_out_zones(requests: Sequence[ZoneRequest], area: QRectF, size: int) -> list[Zone]:
    """The zones from top to bottom, with the largest icons that fit."""
    margin = MARGIN * size
    width = max(area.width() - 2 * margin, 1.0)
    fixed = [each.key_height + each.scenery_height + 1.5 * margin for each in requests]
    room = max(area.height() - sum(fixed), 1.0)
    for height in range(round(_MAX_HEIGHT * size), _MIN_HEIGHT_PIXELS - 1, -1):
        rows = [_row_count(each, width, height) for each in requests]
        needed = [
            count * _cell(each)[1] * height for count, each in zip(rows, requests, strict=True)
        ]
        if sum(needed) <= room:
            break
    zones = []
    top = area.top()
    for request, row_count, extra, share in zip(requests, rows, fixed, needed, strict=True):
        rect = QRectF(area.left(), top, area.width(), extra + room * share / sum(needed))
        field = rect.adjusted(margin, request.scenery_height + margin / 2, -margin, -margin / 2)
        key_rect = QRectF(field)
        if request.is_vector:
            # Mosquitoes fly about their places.
            field.adjust(margin, 0, -margin, 0)
        if not request.key_below:
            key_rect.setHeight(request.key_height)
            field.setTop(key_rect.bottom() + margin / 2)
        else:
            key_rect.setTop(field.bottom() - request.key_height)
            field.setBottom(key_rect.top() - margin / 2)
        unit = _unit_places(request.icon_count, row_count, request.is_vector)
        places = (
            field.left()
            + field.width() * unit.real
            + 1j * (field.top() + field.height() * unit.imag)
        )
        icon_height = round(height * (_MOSQUITO_HEIGHT if request.is_vector else 1))
        zones.append(Zone(rect, key_rect, places, icon_height))
        top = rect.bottom()
    return zones


def _cell(request: ZoneRequest) -> tuple[float, float]:
    return _MOSQUITO_CELL if request.is_vector else _PERSON_CELL


def _row_count(request: ZoneRequest, width: float, height: int) -> int:
    # Every other row is shifted by half a cell.
    columns = max(math.floor(width / (_cell(request)[0] * height) - 0.5), 1)
    return max(math.ceil(request.icon_count / columns), 1)


@lru_cache(maxsize=16)
def _unit_places(count: int, rows: int, is_vector: bool) -> Array:
    """Places in staggered rows in the unit square, scattered in a way that is always the same.

    Each icon has a random home, and takes the cell nearest to that. So it stays in the same part
    of the village when a change of size gives the grid another number of rows.
    """
    generator = np.random.default_rng(0)
    home_x, home_y = generator.random((2, count))
    dx, dy = generator.uniform(-1, 1, (2, count)) * (
        _MOSQUITO_SCATTER if is_vector else _PERSON_SCATTER
    )
    columns = math.ceil(count / rows)
    places = np.zeros(count, complex)
    for row, icons in enumerate(np.array_split(np.argsort(home_y), rows)):
        # A shorter row has its gap at one end, where it is not taken for a death.
        first = row % 2 / 2 + (columns - len(icons)) * (1 - row % 2)
        places[icons[np.argsort(home_x[icons])]] = first + np.arange(len(icons)) + 1j * row
    return (places.real + 0.5 + dx) / (columns + 0.5) + 1j * (places.imag + 0.5 + dy) / rows
