"""The times at which a solver must restart or stop, so that it misses nothing written with t."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import pairwise

import numpy as np

from malaria_desktop.model.expression import TIME
from malaria_desktop.model.forcing import BASE, Segment
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.switching.features import Features, features_in, features_of, selector
from malaria_desktop.numerics.switching.intervals import Enclosure, Interval, exactly
from malaria_desktop.numerics.switching.subdivision import (
    MARGIN,
    Cells,
    find_switches,
    graded,
    resolve_curves,
    time_scale,
)

# Switches closer together than this, relative to their time, count as one.
_SAME_TIME = 4 * MARGIN
# A switching time is rounded to this many digits, so that a switch at 100 is reported as 100.
_TIME_DIGITS = 15
# The search for pulses starts with this many cells to each step that a season allows. In so short
# a cell, an ordinary function of a seasonal parameter is resolved already.
_CELLS_PER_SEASONAL_STEP = 4
# The runs of a batch are searched in groups that have about this many times to find.
_TIMES_PER_SEARCH = 10_000
# A change made during playback adds a segment at every frame.
_CACHED_SEGMENTS = 512


@dataclass(frozen=True, eq=False)
class Schedule:
    """Where one run must restart and stop within a segment. Both arrays are increasing."""

    switches: Array
    """The times at which a rate jumps or has a corner."""
    stops: Array
    """Times that no step may cross. They are close together wherever a rate changes quickly."""


@dataclass(frozen=True, eq=False)
class Piece:
    """A part of a segment with no switching time inside, and with the `stops` that are."""

    start: float
    end: float
    stops: Array
    may_switch: bool
    """Whether the formulas may switch at its ends, as well as the parameters."""
    has_events: bool
    """Whether the formulas may switch or pulse within it, depending on the states."""


_EMPTY = Schedule(np.empty(0), np.empty(0))


def switching_times(
    scenario: Scenario, start: float = 0.0, end: float | None = None
) -> tuple[float, ...]:
    """The times between `start` and `end` at which a rate or a state jumps or has a corner.

    They are the scenario's breakpoints, and the switches of conditions, min, max, abs, floor and
    mod that depend on t or on a season, but on no state. `end` is by default the run's end, and may
    be later. Raises ComputationError if there are too many.
    """
    times = []
    for segment in scenario.segments(start, scenario.until if end is None else end):
        times += [segment.start, *schedule_of(scenario.model, segment).switches.tolist()]
    return tuple(times[1:])


def stopping_times(
    scenario: Scenario, start: float = 0.0, end: float | None = None
) -> tuple[float, ...]:
    """Like `switching_times`, for the times that resolve smooth pulses, such as a narrow bell.

    A solver whose steps cross none of these, and none of the switching times, sees every pulse.
    """
    segments = scenario.segments(start, scenario.until if end is None else end)
    stops = [schedule_of(scenario.model, segment).stops for segment in segments]
    return tuple(np.concatenate(stops).tolist())


def needs_schedule(scenario: Scenario, draft: bool = False) -> bool:
    """Whether a run could have any switching or stopping time. This takes no search."""
    forced = {forcing.parameter for forcing in scenario.forcings}
    forced.update(season.parameter for regime in scenario.earlier for season in regime.seasons)
    return _is_scheduled(scenario.model, features_of(scenario.model, frozenset(forced)), draft)


def resolving_times(scenario: Scenario, parts: int, spacing: float = 0.0) -> Array:
    """Increasing times in the run that show the shape of every pulse written in the formulas.

    They are the switching and stopping times, with each gap cut into `parts`, unless samples
    `spacing` apart would do as well. They are empty if the formulas have no switch or pulse.
    """
    times = [np.empty(0)]
    for segment in scenario.segments(0.0, scenario.until):
        schedule = schedule_of(scenario.model, segment)
        if len(schedule.switches) or len(schedule.stops):
            edges = np.union1d(schedule.switches, [segment.start, *schedule.stops, segment.end])
            gaps = Cells.between(edges)
            short = gaps[gaps.end - gaps.start < (parts * spacing or math.inf)]
            times += [schedule.switches, short.split(parts).start, short.end]
    return np.unique(np.concatenate(times))


def pieces_of(model: Model, segment: Segment, draft: bool = False) -> Iterator[Piece]:
    """The segment, split at its switching times. A `draft` may do without them."""
    features = features_in(model, segment)
    if not _is_scheduled(model, features, draft):
        yield Piece(segment.start, segment.end, _EMPTY.stops, False, features.in_states)
        return
    schedule = _cached_schedule(model, segment)
    may_switch = bool(features.time_switches)
    for start, end in pairwise([segment.start, *schedule.switches.tolist(), segment.end]):
        first, last = np.searchsorted(schedule.stops, (start, end))
        stops = schedule.stops[first:last]
        if may_switch and not len(stops):
            # A rate such as max(0, (t - a) (b - t)) is zero at both ends.
            stops = np.array([(start + end) / 2])
        yield Piece(start, end, stops, may_switch, features.in_states)


def schedule_of(model: Model, segment: Segment) -> Schedule:
    """The schedule of a segment of finite length."""
    return _cached_schedule(model, segment) if features_in(model, segment).in_time else _EMPTY


def batch_schedules(model: Model, segment: Segment, parameters: Array) -> list[Schedule]:
    """The schedule for each column of `parameters`, which has the shape (parameters, runs)."""
    features = features_in(model, segment)
    runs = parameters.shape[1]
    if not features.in_time or segment.start >= segment.end:
        return [_EMPTY] * runs
    inputs = set[str]().union(*map(model.inputs_of, features.time_switches + features.time_curves))
    relevant = parameters[[name in inputs for name in model.parameter_index]]
    [first] = _search(model, segment, parameters[:, :1])
    if (relevant == relevant[:, :1]).all():
        return [first] * runs
    group = max(1, _TIMES_PER_SEARCH // (1 + len(first.switches) + len(first.stops)))
    groups = np.split(parameters, range(group, runs, group), axis=1)
    return [schedule for columns in groups for schedule in _search(model, segment, columns)]


def inside(start: float | Array, end: float | Array) -> tuple[Array, Array]:
    """The first and last times of a piece at which rounding cannot give a neighbour's rates."""
    middle = (start + end) / 2
    first = np.minimum(start + MARGIN * time_scale(start), middle)
    return first, np.maximum(end - MARGIN * time_scale(end), middle)


def enclosure_of(
    model: Model,
    segment: Segment,
    parameters: Array,
    cells: Cells,
    states: Sequence[Interval] = (),
) -> Enclosure:
    """Bounds on the model's formulas over `cells`, given `parameters` (parameters, runs).

    Formulas that depend on the states need bounds on them in `states`.
    """
    columns = parameters[:, 0] if parameters.shape[1] == 1 else parameters[:, cells.run]
    variables = dict(zip(model.parameter_index, map(exactly, columns), strict=True))
    variables |= dict(zip(model.state_index, states, strict=False))
    variables[TIME] = cells.start, cells.end
    for term in segment.terms:
        scope = {name: exactly(value) for name, value in term.constants.items()}
        scope |= {BASE: variables[term.parameter], TIME: variables[TIME]}
        variables[term.parameter] = Enclosure(scope, {}).of(term.formula)
    return Enclosure(variables, model.definitions)


def _is_scheduled(model: Model, features: Features, draft: bool) -> bool:
    """Whether a run searches for its switching and stopping times.

    A draft leaves those that only a season brings about to the solver's error control.
    """
    return features.in_time and (model.uses_time or not draft)


@lru_cache(maxsize=_CACHED_SEGMENTS)
def _cached_schedule(model: Model, segment: Segment) -> Schedule:
    return batch_schedules(model, segment, np.array(segment.parameters, float)[:, None])[0]


def _search(model: Model, segment: Segment, parameters: Array) -> list[Schedule]:
    switches = _switches(model, segment, parameters)
    stops = _stops(model, segment, parameters, switches)
    return [Schedule(*pair) for pair in zip(switches, stops, strict=True)]


def _switches(model: Model, segment: Segment, parameters: Array) -> list[Array]:
    """Each run's switching times."""
    runs = parameters.shape[1]
    selectors = [selector(switch) for switch in features_in(model, segment).time_switches]
    if not selectors:
        return [_EMPTY.switches] * runs
    whole = np.array([segment.start, segment.end], float)
    cells = Cells.joined([Cells.between(whole, run) for run in range(runs)])
    found = find_switches(selectors, partial(enclosure_of, model, segment, parameters), cells)
    switches = []
    for times in _by_run(found.end, found.run, runs):
        times = np.array([float(f"{time:.{_TIME_DIGITS}g}") for time in times.tolist()])
        gap = np.minimum(np.diff(times, prepend=segment.start), segment.end - times)
        switches.append(times[gap > _SAME_TIME * time_scale(times)])
    return switches


def _stops(model: Model, segment: Segment, parameters: Array, switches: list[Array]) -> list[Array]:
    """Each run's stopping times, given its switching times."""
    runs = parameters.shape[1]
    curves = features_in(model, segment).time_curves
    if not curves:
        return [_EMPTY.stops] * runs
    edges = [np.concatenate(([segment.start], times, [segment.end])) for times in switches]
    pieces = Cells.joined([Cells.between(times, run) for run, times in enumerate(edges)])
    pieces = Cells(*inside(pieces.start, pieces.end), pieces.run)
    cells = pieces
    if not model.uses_time:
        steps = (pieces.end - pieces.start).max() / segment.max_step
        cells = pieces.split(max(1, math.ceil(_CELLS_PER_SEASONAL_STEP * steps)))
    resolved = resolve_curves(curves, partial(enclosure_of, model, segment, parameters), cells)
    if len(resolved) == len(cells):
        return [_EMPTY.stops] * runs
    resolved = graded(resolved)
    inner = (resolved.end[:-1] == resolved.start[1:]) & (resolved.run[:-1] == resolved.run[1:])
    return _by_run(resolved.end[:-1][inner], resolved.run[:-1][inner], runs)


def _by_run(times: Array, run: Array, runs: int) -> list[Array]:
    """`times`, which are in order of `run`, as one array for each run."""
    return np.split(times, np.searchsorted(run, np.arange(1, runs)))
