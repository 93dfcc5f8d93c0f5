"""A bifurcation diagram: the equilibria against one parameter, at the seasons' means."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.next_generation import (
    AT_THRESHOLD,
    batch_disease_free,
    batch_r0,
)
from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis, parameter_columns
from malaria_desktop.numerics.equilibria.r0_crossings import r0_crossings
from malaria_desktop.numerics.equilibria.search import DISEASE_FREE, ENDEMIC, steady_states
from malaria_desktop.numerics.equilibria.stability import (
    MARGINAL,
    STABLE,
    UNSTABLE,
    eigenvalues_at,
    stability_of,
)
from malaria_desktop.numerics.equilibria.structure import group_by_structure
from malaria_desktop.numerics.integrate.derived import (
    derived_values,
    equilibrium_outputs,
    unused_series_name,
    within_ceilings,
)
from malaria_desktop.numerics.progress import ProgressCallback
from malaria_desktop.numerics.studies.continuation import BranchContinuation

# Endemic branches are sought at these shares of the axis, and this far to each side of R0 = 1.
_SEED_SHARES = (0.98, 0.5, 0.2, 0.02)
_CROSSING_OFFSET = 0.003
# A branch breaks off at a kink or a jump, as of min or if. It is sought again this share of the
# axis beyond the break, until this many values have been tried in all.
_BREAK_OFFSET = 0.015
_MAX_SEEDS = 24
# Each share is reduced by this fraction of itself, to avoid round values: a parameter that happens
# to equal another may give the model a special structure.
_SEED_PERTURBATION = 1e-6
# An equilibrium this close to a point of a branch, in the continuation's coordinates, lies on it.
# That is more than half the longest gap between two points.
_SAME_BRANCH_DISTANCE = 0.15
# Where a branch closes in on R0 = 1, the parameter all but stands still, and rounding errors would
# pass for folds. So the steps along the axis before and after a fold must differ by more than this.
_MIN_FOLD_TURN = 1e-7
# The disease-free branch is computed on an even grid. It starts just inside the axis, whose very
# end may be a rate of zero.
_DISEASE_FREE_POINTS = 81
_DISEASE_FREE_FIRST_SHARE = 1e-7


@dataclass(frozen=True, eq=False)
class Branch:
    """A curve of equilibria in a bifurcation diagram, of the kind DISEASE_FREE or ENDEMIC.

    Every array has the shape (points,), in order along the curve. `values` holds the parameter,
    `levels` the result of `branch_levels`, and `stable` a boolean. `folds` are the indices
    at which the curve turns back.
    """

    kind: str
    values: Array
    levels: dict[str, Array]
    stable: Array
    folds: tuple[int, ...] = ()

    @property
    def exists(self) -> bool:
        """Whether there is an equilibrium at any of its points."""
        return any(np.isfinite(level).any() for level in self.levels.values())


@dataclass(frozen=True, eq=False)
class Bifurcation:
    """A bifurcation diagram: the branches of equilibria along a parameter's axis.

    The disease-free branch comes first. Its levels are NaN wherever there is no such equilibrium,
    and so are a counter's on every branch. `crossings` are the parameter's values at which R0 = 1.
    """

    axis: ParameterAxis
    branches: tuple[Branch, ...]
    crossings: tuple[float, ...]


def bifurcation(
    report: ProgressCallback[Bifurcation], scenario: Scenario, axis: ParameterAxis
) -> Bifurcation:
    """Compute the equilibria and their stability along `axis`. It reports no progress."""
    (crossings,) = r0_crossings(scenario, [axis])
    branches = [_disease_free_branch(scenario, axis, crossings)]
    for continuation, points in trace_endemic_branches(scenario, axis, crossings):
        branches.append(_endemic_branch(scenario, axis, continuation, points))
    return Bifurcation(axis, tuple(branches), crossings)


def r0_name(model: Model) -> str:
    """The key of R0 among a branch's levels. It gains underscores if the model has taken it."""
    return unused_series_name(model, "r0")


def branch_levels(model: Model, states: Array, parameters: Array, r0: Array) -> dict[str, Array]:
    """Any prevalence, each state, the model's own outputs and R0, for `states` (states, ...).

    All are NaN where there is no equilibrium.
    """
    exists = np.isfinite(states).any(axis=0)
    derived = derived_values(model, 0.0, states, parameters, cumulative=states[0])
    further = {output.name: derived[output.name] for output in model.outputs} | {r0_name(model): r0}
    levels = equilibrium_outputs(model, states, parameters)
    return levels | {name: np.where(exists, each, np.nan) for name, each in further.items()}


def trace_endemic_branches(
    scenario: Scenario, axis: ParameterAxis, crossings: tuple[float, ...]
) -> list[tuple[BranchContinuation, Array]]:
    """Each endemic branch once: its points (states + 1, count), with their continuation.

    Branches are traced from the equilibria at a few values along the axis, beside each of the
    `crossings` of R0 = 1, and beyond any point at which a branch breaks off. A branch that exists
    at none of those values is missed.
    """
    beside_crossings = [
        axis.share_of(value) + offset
        for value in crossings
        for offset in (-_CROSSING_OFFSET, _CROSSING_OFFSET)
    ]
    shares = [share for share in (*_SEED_SHARES, *beside_crossings) if 0 < share < 1]
    branches: list[tuple[BranchContinuation, Array]] = []
    # The list grows as breaks are found.
    for share in islice(shares, _MAX_SEEDS):
        value = float(axis.at(share * (1 - _SEED_PERTURBATION)))
        try:
            varied = scenario.with_seasons_only().with_values({axis.name: value})
            equilibria = steady_states(varied).endemic
        except InputError:
            continue
        for equilibrium in equilibria:
            state = np.array(equilibrium.state)
            alike = [(known, points) for known, points in branches if known.follows(state)]
            if any(_lies_on(points, known.point(state, value)) for known, points in alike):
                continue
            continuation = BranchContinuation(scenario, axis, state, value)
            origin = continuation.point(state, value)
            points = continuation.trace(origin)
            # From a seed with very little infection, a known branch is traced again, and further.
            repeated = [known for known, part in alike if _is_part_of(part, points)]
            branches = [each for each in branches if each[0] not in repeated]
            branches.append((continuation, points))
            shares += _beside_breaks(axis, continuation, points, origin)
    return branches


def _beside_breaks(
    axis: ParameterAxis, continuation: BranchContinuation, points: Array, origin: Array
) -> list[float]:
    """The shares of the axis just beyond each end at which a branch stops short."""
    shares = axis.share_of(continuation.values(points))
    beyond = []
    for end, inner in ((0, -1), (-1, 0)):
        if not continuation.has_vanished(points[:, [end]], origin):
            outwards = np.sign(shares[end] - shares[inner])
            beyond.append(float(shares[end] + outwards * _BREAK_OFFSET))
    return [share for share in beyond if 0 < share < 1 and len(shares) > 1]


def _is_part_of(part: Array, branch: Array) -> bool:
    return all(_lies_on(branch, part[:, index]) for index in (0, part.shape[1] // 2, -1))


def _lies_on(branch: Array, point: Array) -> bool:
    return bool(np.linalg.norm(branch - point[:, None], axis=0).min() < _SAME_BRANCH_DISTANCE)


def _disease_free_branch(
    scenario: Scenario, axis: ParameterAxis, crossings: tuple[float, ...]
) -> Branch:
    """The disease-free state on a grid that includes the crossings, where its stability changes."""
    shares = np.linspace(_DISEASE_FREE_FIRST_SHARE, 1, _DISEASE_FREE_POINTS)
    values = np.union1d(axis.at(shares), crossings)
    parameters, starts = parameter_columns(scenario, {axis.name: values})
    states, r0 = batch_disease_free(scenario.model, parameters, starts)
    stability = np.full(len(values), UNSTABLE, object)
    for structure, columns in group_by_structure(scenario.model, parameters):
        at_threshold = np.abs(r0[columns] - 1) <= AT_THRESHOLD
        roots = eigenvalues_at(structure, states[:, columns], parameters[:, columns], at_threshold)
        stability[columns] = stability_of(roots)
        states[:, columns[np.isnan(roots).any(axis=1)]] = np.nan
    # Where immunity lasts, the disease-free states form a line, and are at best marginal.
    stable = (stability != UNSTABLE) & np.isfinite(states).all(axis=0)
    if scenario.model.infected and scenario.model.has_r0:
        states[:, np.isnan(r0)] = np.nan  # A rate of infection is negative or undefined.
    states[scenario.model.counters] = np.nan
    return Branch(
        DISEASE_FREE, values, branch_levels(scenario.model, states, parameters, r0), stable
    )


def _endemic_branch(
    scenario: Scenario, axis: ParameterAxis, continuation: BranchContinuation, points: Array
) -> Branch:
    """The Branch for traced `points`. Its levels are NaN where a state is above its ceiling."""
    folds = _refine_folds(continuation, points)
    states = continuation.states(points)
    parameters = continuation.parameters(points)
    roots = eigenvalues_at(continuation.structure, states, parameters)
    stable = _stable_stretches(stability_of(roots))
    states = np.where(within_ceilings(scenario.model, states, parameters), states, np.nan)
    states[scenario.model.counters] = np.nan
    values = continuation.values(points)
    r0 = batch_r0(scenario.model, *parameter_columns(scenario, {axis.name: values}))
    return Branch(
        ENDEMIC, values, branch_levels(scenario.model, states, parameters, r0), stable, folds
    )


def _refine_folds(continuation: BranchContinuation, points: Array) -> tuple[int, ...]:
    """Move the point nearest each fold onto it, in place, and return those points' indices."""
    steps = np.diff(points[-1])
    reverses = steps[:-1] * steps[1:] < 0
    turns = np.flatnonzero(reverses & (np.abs(np.diff(steps)) > _MIN_FOLD_TURN)) + 1
    for turn in turns:
        direction = np.sign(steps[turn - 1])
        fold = continuation.locate_fold(points[:, turn - 1], points[:, turn + 1], direction)
        if np.isfinite(fold).all():
            points[:, turn] = fold
    return tuple(turns.tolist())


def _stable_stretches(stability: Array) -> Array:
    """Which points of a branch belong to a stable stretch, given each one's stability.

    A marginal point, at or very near a bifurcation, belongs to one unless it has only unstable
    neighbours.
    """
    decided = np.flatnonzero(stability != MARGINAL)
    if not len(decided):
        return np.ones(len(stability), bool)
    points = np.arange(len(stability))
    before = decided[np.maximum(np.searchsorted(decided, points, side="right") - 1, 0)]
    after = decided[np.minimum(np.searchsorted(decided, points), len(decided) - 1)]
    return np.asarray((stability[before] == STABLE) | (stability[after] == STABLE))
