"""Which icon is in which compartment, at every moment of a run."""

import random
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.progress import ProgressCallback
from malaria_desktop.numerics.run import simulate_while_valid
from malaria_desktop.numerics.sampling import drawing_times
from malaria_desktop.numerics.studies.village.counts import IconGroup, icon_groups
from malaria_desktop.numerics.studies.village.moves import Move, bound_change_count, plan_moves
from malaria_desktop.numerics.studies.village.transitions import (
    Transition,
    flows_by_interval,
    transitions_of,
)

# A group whose bounds change more often than this, over many hundreds of seasons, gets no history.
_MAX_BOUND_CHANGES = 1_500_000
# The icon that leaves a compartment is drawn from this share of it that has been there longest, so
# that none changes twice in quick succession.
_ELIGIBLE_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class IconHistory:
    """The moves of a group's icons, in order of time.

    The icons are numbered by the rank of their last compartment, so that the run ends in the
    picture of IconGroup.ranked_compartments.
    """

    start: Array
    """Each icon's compartment at time 0, of shape (icons,)."""
    transitions: tuple[Transition, ...]
    times: Array
    icons: Array
    kinds: Array
    """For each move, the index of its transition. Like `times` and `icons`, it is (moves,)."""
    sorted_keys: Array
    """For each icon in turn, its start and then its moves, as icon * (moves + 1) + moves so far."""
    sorted_compartments: Array
    """The compartment that each of those leads to."""

    @cached_property
    def infections(self) -> Array:
        """The indices of the moves that are infections."""
        is_infection = np.array([each.carriers is not None for each in self.transitions], bool)
        return np.flatnonzero(is_infection[self.kinds])

    @cached_property
    def stays(self) -> Array:
        """For each move, the time until its icon moves again, which may be infinite."""
        order = np.argsort(self.icons, kind="stable")
        same_icon = np.diff(self.icons[order]) == 0
        stays = np.full(len(order), np.inf)
        stays[order[:-1][same_icon]] = np.diff(self.times[order])[same_icon]
        return stays

    def moves_until(self, time: float) -> int:
        """How many moves have been made by `time`."""
        return int(np.searchsorted(self.times, time, side="right"))

    def compartments_after(self, moves: int) -> Array:
        """Each icon's compartment once so many moves have been made, of shape (icons,)."""
        keys = np.arange(len(self.start)) * (len(self.times) + 1) + moves
        return self.sorted_compartments[np.searchsorted(self.sorted_keys, keys, side="right") - 1]


@dataclass(frozen=True, eq=False)
class VillageHistory:
    """For each of `icon_groups`, its history, or None if that would be too long."""

    scenario: Scenario
    groups: tuple[IconHistory | None, ...]


def village_history(report: ProgressCallback[VillageHistory], scenario: Scenario) -> VillageHistory:
    """The history of the run that the plots draw. The same scenario always gives the same one."""
    run = simulate_while_valid(scenario, drawing_times(scenario), lambda _: report(0.0, None))
    moved = flows_by_interval(run)
    groups = icon_groups(run)
    histories: list[IconHistory | None] = []

    def report_share(done: float) -> None:
        report((len(histories) + done) / len(groups), None)

    for group in groups:
        if bound_change_count(group) > _MAX_BOUND_CHANGES:
            histories.append(None)
        else:
            moves = plan_moves(group, transitions_of(run, group, moved), report_share)
            histories.append(_history(group, moves))
    return VillageHistory(scenario, tuple(histories))


def _history(group: IconGroup, moves: list[Move]) -> IconHistory:
    start = group.ranked_compartments(0)
    icons, end = _choose_icons(group, start, moves)
    order = np.lexsort((group.ranks[start], group.ranks[end]))
    start, icons = start[order], np.argsort(order)[icons]
    kinds_by_transition: dict[Transition, int] = {}
    kinds = np.array(
        [kinds_by_transition.setdefault(each, len(kinds_by_transition)) for _, each in moves], int
    )
    targets = np.array([each.target for each in kinds_by_transition], int)
    positions = [move.position for move in moves]
    times = np.interp(positions, np.arange(len(group.times)), group.times)
    stride = len(moves) + 1
    keys = np.concatenate([np.arange(len(start)) * stride, icons * stride + np.arange(1, stride)])
    by_key = np.argsort(keys)
    compartments = np.concatenate([start, targets[kinds]])[by_key]
    return IconHistory(
        start, tuple(kinds_by_transition), times, icons, kinds, keys[by_key], compartments
    )


def _choose_icons(group: IconGroup, start: Array, moves: list[Move]) -> tuple[Array, Array]:
    """The icon that makes each move, and the compartment in which each icon ends."""
    generator = random.Random(0)
    members = [np.flatnonzero(start == each).tolist() for each in range(group.vacant + 1)]
    for icons in members:
        generator.shuffle(icons)
    end = start.tolist()
    chosen = []
    for _, transition in moves:
        leaving = members[transition.source]
        # A newborn takes the place that was last left, so that the picture keeps few gaps.
        is_birth = transition.source == group.vacant
        place = -1 if is_birth else int(generator.random() * _ELIGIBLE_SHARE * len(leaving))
        icon = leaving.pop(place)
        members[transition.target].append(icon)
        end[icon] = transition.target
        chosen.append(icon)
    return np.array(chosen, int), np.array(end, int)
