"""Searches of time by subdivision, for the switches and the narrow pulses of formulas.

Time is cut into cells. A cell is dropped once interval arithmetic shows that nothing happens in
it, and is otherwise cut again. Unlike sampling, this cannot miss something for being brief.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from malaria_desktop.model.errors import ComputationError
from malaria_desktop.model.expression import Expression
from malaria_desktop.model.messages import Message
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.switching.intervals import Enclosure

MARGIN = 1e-12
"""A time this far from a switch, relative to its size, is safely on one side despite rounding."""

# A switch is located to this relative width, which is a few floats.
_RESOLUTION = 1e-15
# Near t = 0, widths are relative to this time instead.
_SMALLEST_TIME = 1e-6
# While there are few cells, each is cut into many parts, to make about this many. NumPy takes
# little longer for them than for one.
_CELLS_PER_PASS = 512
# With more cells than this, the bounds are too wide to be of use, as they are for x - x. Only the
# cells whose ends differ are then kept, and if those are still too many, the search is given up.
_MAX_CELLS = 400_000
# A curve is resolved in a cell if it varies by at most this share of its largest size anywhere,
# and if it is nowhere more than so many times its size at the cell's ends.
_MAX_VARIATION = 0.5
_MAX_HIDDEN_PEAK = 2.0
# A peak below this share of the curve's largest size is of no account.
_NEGLIGIBLE_PEAK = 1e-9
# A cell is at most this many times as long as the next, so that a pulse's tails are resolved too.
_MAX_GROWTH = 2.5


@dataclass(frozen=True, eq=False)
class Cells:
    """Intervals of time, each in one run of a batch. All three arrays have the shape (cells,)."""

    start: Array
    end: Array
    run: Array

    @classmethod
    def between(cls, edges: Array, run: int = 0) -> Cells:
        """The cells between consecutive `edges`."""
        return cls(edges[:-1], edges[1:], np.full(len(edges) - 1, run))

    @classmethod
    def joined(cls, parts: Sequence[Cells]) -> Cells:
        """The cells of all `parts`, in order of run and then of time."""
        cells = cls(
            np.concatenate([part.start for part in parts]),
            np.concatenate([part.end for part in parts]),
            np.concatenate([part.run for part in parts]),
        )
        return cells[np.lexsort((cells.start, cells.run))]

    def __len__(self) -> int:
        return len(self.run)

    def __getitem__(self, which: Array | slice) -> Cells:
        return Cells(self.start[which], self.end[which], self.run[which])

    def split(self, parts: int) -> Cells:
        """Each cell cut into equal parts."""
        edges = np.linspace(self.start, self.end, parts + 1, axis=1)
        return Cells(edges[:, :-1].ravel(), edges[:, 1:].ravel(), np.repeat(self.run, parts))

    def ends(self) -> tuple[Cells, Cells]:
        """The cells' starts and their ends, as cells of no length."""
        return Cells(self.start, self.start, self.run), Cells(self.end, self.end, self.run)

    def wider_than(self, relative_width: float) -> Array:
        return np.asarray(self.end - self.start > relative_width * time_scale(self.end))


Enclose = Callable[[Cells], Enclosure]
"""A function that gives the bounds of formulas over each cell."""


def time_scale(time: float | Array) -> Array:
    """The size to which an error in `time` is relative."""
    return np.asarray(np.maximum(np.abs(time), _SMALLEST_TIME))


def values_at(formulas: Sequence[Expression], enclose: Enclose, points: Cells) -> Array:
    """The values (formulas, cells) in cells of no length."""
    return _bounds(formulas, enclose, points)[0]


def find_switches(selectors: Sequence[Expression], enclose: Enclose, cells: Cells) -> Cells:
    """The narrowest cells within `cells` across which one of `selectors` changes, in order."""
    found = [cells[:0]]
    while len(cells):
        cells = _undecided(selectors, enclose, cells)
        found.append(cells[~cells.wider_than(_RESOLUTION)])
        cells = _refined(cells)
    cells = Cells.joined(found)
    return cells[_changes(selectors, enclose, cells)] if len(cells) else cells


def find_first_switch(selectors: Sequence[Expression], enclose: Enclose, cells: Cells) -> Cells:
    """Like `find_switches`, for the first switch of a single run. The result may be empty.

    A change that has been seen is kept, even if rounding hides it in the cell's parts.
    """
    first = cells[:0]
    while len(cells) and len(cells := _undecided(selectors, enclose, cells)):
        changes = _changes(selectors, enclose, cells)
        if changes.any():
            cells = cells[: changes.argmax() + 1]
            first = cells[-1:]
        cells = _refined(cells)
    return first


def resolve_curves(curves: Sequence[Expression], enclose: Enclose, cells: Cells) -> Cells:
    """`cells`, halved until none hides a peak or a steep change of any of `curves`."""
    resolved = []
    scales = np.zeros((len(curves), cells.run.max() + 1))
    while len(cells):
        low, high = _bounds(curves, enclose, cells)
        first, last = (values_at(curves, enclose, points) for points in cells.ends())
        if len(cells) > _MAX_CELLS:
            low, high = np.fmin(first, last), np.fmax(first, last)
        at_ends = np.fmax(np.abs(first), np.abs(last))
        np.maximum.at(scales.T, cells.run, np.nan_to_num(at_ends, posinf=0.0).T)
        scale = scales[:, cells.run]
        peak = np.fmax(-low, high)
        with np.errstate(all="ignore"):
            steep = high - low > _MAX_VARIATION * scale
            hidden = (peak > _MAX_HIDDEN_PEAK * at_ends) & (peak > _NEGLIGIBLE_PEAK * scale)
        # An overflow at an end, as in 1 / (1 + exp(x)), is judged by the curve that contains it.
        unresolved = ((steep | hidden) & ~np.isinf(at_ends)).any(axis=0)
        unresolved &= cells.wider_than(MARGIN)
        resolved.append(cells[~unresolved])
        if len(cells) > _MAX_CELLS:
            _check_count(2 * unresolved.sum())
        cells = cells[unresolved].split(2)
    return Cells.joined(resolved)


def graded(cells: Cells) -> Cells:
    """`cells`, halved until none is much longer than a cell that it touches."""
    while True:
        lengths = cells.end - cells.start
        touch = (cells.end[:-1] == cells.start[1:]) & (cells.run[:-1] == cells.run[1:])
        too_long = np.zeros(len(cells), bool)
        too_long[:-1] = touch & (lengths[:-1] > _MAX_GROWTH * lengths[1:])
        too_long[1:] |= touch & (lengths[1:] > _MAX_GROWTH * lengths[:-1])
        too_long &= cells.wider_than(MARGIN)
        if not too_long.any():
            return cells
        cells = Cells.joined([cells[~too_long], cells[too_long].split(2)])


def _undecided(selectors: Sequence[Expression], enclose: Enclose, cells: Cells) -> Cells:
    """The cells in which a selector may change."""
    low, high = _bounds(selectors, enclose, cells)
    cells = cells[(low < high).any(axis=0)]
    if len(cells) > _MAX_CELLS:
        cells = cells[_changes(selectors, enclose, cells)]
        _check_count(len(cells))
    return cells


def _refined(cells: Cells) -> Cells:
    """The parts of those cells that are wide enough to cut."""
    wide = cells[cells.wider_than(_RESOLUTION)]
    return wide.split(max(2, _CELLS_PER_PASS // max(1, len(wide))))


def _bounds(formulas: Sequence[Expression], enclose: Enclose, cells: Cells) -> Array:
    """The lower and upper bounds, of shape (2, formulas, cells)."""
    enclosure = enclose(cells)
    bounds = np.empty((2, len(formulas), len(cells)))
    for row, formula in enumerate(formulas):
        bounds[0, row], bounds[1, row] = enclosure.of(formula)
    return bounds


def _changes(selectors: Sequence[Expression], enclose: Enclose, cells: Cells) -> Array:
    """For each cell, whether any selector differs between its ends."""
    first, last = (values_at(selectors, enclose, points) for points in cells.ends())
    return np.asarray(((first < last) | (first > last)).any(axis=0))


def _check_count(cells: int) -> None:
    if cells > _MAX_CELLS // 2:
        message = Message(
            "the rates switch or pulse too often to follow; shorten the run, "
            "or replace the fastest cycle by its average."
        )
        raise ComputationError(message)
