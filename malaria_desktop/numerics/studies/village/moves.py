"""Rounding a run's flows to the moves of whole icons, with every count within one of its curve.

A transition is due each time that its cumulative flow passes a whole number and a half. Rounding
each flow by itself would let the errors of several add up in one compartment. So every count is
also held between bounds, the whole numbers on either side of its curve. A move that would break a
bound waits, and when a bound itself changes, the moves that are due soonest are brought forward.

A moment is given as a position among the samples: 7.5 is halfway from sample 7 to sample 8. Times
would not do, since all the moves of a drug round have the same one.
"""

import heapq
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.studies.village.counts import WHOLE_TOLERANCE, IconGroup
from malaria_desktop.numerics.studies.village.transitions import Transition

MAX_DUE_MOVES = 60_000
"""Flows that add up to more icons than this are thinned. The counts are not affected."""

# The work is reported after every so many events.
_EVENTS_PER_REPORT = 5000
# In the list of events, this stands in place of a bound.
_DUE = -1

_Cost = Callable[[int], float | None]
"""The cost of using the transition with this index, or None if it may not be used."""


class Move(NamedTuple):
    """One icon's transition, at a position among the samples."""

    position: float
    transition: Transition


def bound_change_count(group: IconGroup) -> int:
    """How often the bounds change in the course of the run, which the work is in proportion to."""
    return int(np.abs(np.diff(_bound_codes(group.amounts))).sum())


def plan_moves(
    group: IconGroup, transitions: Mapping[Transition, Array], report: Callable[[float], None]
) -> list[Move]:
    """The moves in order, from `group.counts_at(0)`. `report` receives the fraction done."""
    planner = _Planner(group, transitions)
    parts = [_bound_changes(index, row) for index, row in enumerate(group.amounts)]
    for index, due in enumerate(planner.due):
        parts.append((np.array(due), np.full(len(due), index), np.full(len(due), _DUE)))
    positions, indices, codes = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(positions, kind="stable")
    events = zip(*(each[order].tolist() for each in (positions, indices, codes)), strict=True)
    for number, (position, index, code) in enumerate(events):
        planner.now = position
        if code == _DUE:
            planner.make_due_moves(index)
        else:
            planner.set_bounds(index, code)
        if not number % _EVENTS_PER_REPORT:
            report(number / len(order))
    planner.now = len(group.times) - 1
    planner.approach(group.counts_at(group.times[-1]).tolist())
    return planner.moves


def _bound_codes(amounts: Array) -> Array:
    """The sum of each amount's two bounds, which goes up by one whenever either does."""
    return (np.floor(amounts + WHOLE_TOLERANCE) + np.ceil(amounts - WHOLE_TOLERANCE)).astype(int)


def _bound_changes(compartment: int, amounts: Array) -> tuple[Array, Array, Array]:
    """For each change of a compartment's bounds: its position, `compartment`, and the new code."""
    codes = _bound_codes(amounts)
    steps = np.diff(codes)
    intervals = np.repeat(np.arange(len(steps)), np.abs(steps))
    directions = np.sign(steps[intervals])
    new_codes = codes[0] + directions.cumsum()
    lower = np.minimum(new_codes, new_codes - directions)
    levels = (lower + 1) // 2 + np.where(lower % 2, -WHOLE_TOLERANCE, WHOLE_TOLERANCE)
    shares = (levels - amounts[intervals]) / np.diff(amounts)[intervals]
    return intervals + shares.clip(0, 1), np.full(len(intervals), compartment), new_codes


def _due_positions(icons: Array) -> list[float]:
    """Where the sum of `icons`, which has a value for each interval, passes 0.5, 1.5 and so on."""
    cumulative = np.concatenate([[0], icons.cumsum()])
    levels = np.arange(0.5, cumulative[-1])
    intervals = np.searchsorted(cumulative, levels) - 1
    return (intervals + ((levels - cumulative[intervals]) / icons[intervals]).clip(0, 1)).tolist()


class _Planner:
    """The counts and their bounds at the position `now`, and the moves that have led there."""

    def __init__(self, group: IconGroup, transitions: Mapping[Transition, Array]) -> None:
        self.now = 0.0
        self.moves: list[Move] = []
        self._transitions = list(transitions)
        self._flows = list(transitions.values())
        self._last_interval = len(group.times) - 2
        total = sum(float(icons.sum()) for icons in self._flows)
        thinning = max(total / MAX_DUE_MOVES, 1.0)
        self.due = [_due_positions(icons / thinning) for icons in self._flows]
        """For each transition, the positions at which it is due."""
        self._made = [0] * len(transitions)
        self._counts: list[int] = group.counts_at(0).tolist()
        codes = _bound_codes(group.amounts[:, 0])
        self._low: list[int] = (codes // 2).tolist()
        self._high: list[int] = ((codes + 1) // 2).tolist()
        # By direction and compartment: each transition's index, and the compartment at its far end.
        self._links: dict[tuple[int, int], list[tuple[int, int]]] = {}
        for index, each in enumerate(self._transitions):
            self._links.setdefault((1, each.source), []).append((index, each.target))
            self._links.setdefault((-1, each.target), []).append((index, each.source))

    def make_due_moves(self, index: int) -> None:
        """Make a transition as often as it is due, with any other due ones that make room."""
        transition = self._transitions[index]
        while self._cost_if_due(index) is not None:
            saved = self._counts.copy(), self._made.copy(), len(self.moves)
            supplied = self._counts[transition.source] or self._shift(transition.source, -1)
            if supplied:
                self._move(index)
            if not (supplied and all(map(self._restore, (transition.source, transition.target)))):
                self._counts, self._made = saved[:2]
                del self.moves[saved[2] :]
                return

    def set_bounds(self, compartment: int, code: int) -> None:
        """Change a compartment's bounds, and bring its count within them by whatever it takes."""
        self._low[compartment], self._high[compartment] = code // 2, (code + 1) // 2
        direction = self._excess(compartment)
        if direction and not self._shift(compartment, direction, self._time_until_due):
            # Rounding has left no way along the flows. This is rare, and the count comes first.
            other = next(self._with_room(direction), compartment)
            source, target = (compartment, other)[::direction]
            self._record(Transition(source, target))

    def approach(self, counts: list[int]) -> None:
        """Bring the counts to `counts`, as far as the flows allow."""
        self._low = self._high = counts
        for compartment in range(len(counts)):
            if self._excess(compartment) > 0:
                self._shift(compartment, 1, self._time_until_due)

    def _excess(self, compartment: int) -> int:
        """1 if the count is above its bounds, -1 if it is below them, and otherwise 0."""
        count = self._counts[compartment]
        return (count > self._high[compartment]) - (count < self._low[compartment])

    def _has_room(self, compartment: int, direction: int) -> bool:
        """Whether its bounds let it gain an icon (1) or lose one (-1)."""
        count = self._counts[compartment]
        return count < self._high[compartment] if direction > 0 else count > self._low[compartment]

    def _with_room(self, direction: int) -> Iterator[int]:
        return (each for each in range(len(self._counts)) if self._has_room(each, direction))

    def _restore(self, compartment: int) -> bool:
        """Bring a count back within its bounds by moves that are due. Return whether it is."""
        direction = self._excess(compartment)
        return not direction or self._shift(compartment, direction)

    def _shift(self, compartment: int, direction: int, cost: _Cost | None = None) -> bool:
        """Move an icon out of `compartment` (1) or into it (-1), if that breaks no other bound.

        The moves take the cheapest path, by Dijkstra's algorithm. By default they must be due.
        """
        cost = cost or self._cost_if_due
        queue: list[tuple[float, int, int, list[int]]] = [(0.0, 0, compartment, [])]
        visited = set()
        while queue:
            total, length, here, path = heapq.heappop(queue)
            if here in visited:
                continue
            visited.add(here)
            if path and self._has_room(here, direction):
                for index in path[::direction]:
                    self._move(index)
                return True
            for index, there in self._links.get((direction, here), ()):
                if there not in visited and (step := cost(index)) is not None:
                    heapq.heappush(queue, (total + step, length + 1, there, [*path, index]))
        return False

    def _cost_if_due(self, index: int) -> float | None:
        due, made = self.due[index], self._made[index]
        return 0.0 if made < len(due) and due[made] <= self.now else None

    def _time_until_due(self, index: int) -> float | None:
        """How far a transition would be brought forward, or None if nothing now flows that way."""
        if self._cost_if_due(index) is not None:
            return 0.0
        flow = self._flows[index][min(int(self.now), self._last_interval)]
        if not flow:
            return None
        due, made = self.due[index], self._made[index]
        # Past its last due move, the next is estimated from the present flow.
        return due[made] - self.now if made < len(due) else (1 + made - len(due)) / float(flow)

    def _move(self, index: int) -> None:
        self._made[index] += 1
        self._record(self._transitions[index])

    def _record(self, transition: Transition) -> None:
        self._counts[transition.source] -= 1
        self._counts[transition.target] += 1
        self.moves.append(Move(self.now, transition))
