"""A bifurcation diagram: the equilibria against one parameter, at the seasons' means."""

from dataclasses import dataclass

import numpy as np

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.invariant_faces import group_by_structure
from malaria_desktop.numerics.equilibria.next_generation import AT_THRESHOLD, batch_disease_free
from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis, parameter_columns
from malaria_desktop.numerics.equilibria.r0_crossings import r0_crossings
from malaria_desktop.numerics.equilibria.search import DISEASE_FREE, ENDEMIC, steady_states
from malaria_desktop.numerics.equilibria.stability import (
    MARGINAL,
    STABLE,
    UNSTABLE,
    eigenvalues_of,
    reduced_jacobian,
    stability_of,
)
from malaria_desktop.numerics.integrate.derived import equilibrium_outputs, within_ceilings
from malaria_desktop.numerics.progress import ProgressCallback
from malaria_desktop.numerics.studies.continuation import BranchContinuation

_SEED_SHARES = (0.98, 0.5, 0.2, 0.02)


@dataclass(frozen=True, eq=False)
class Branch:
    """`levels` holds the prevalence and each state at each of `values`. `folds` are indices into them."""

    kind: str
    values: Array
    levels: dict[str, Array]
    stable: Array
    folds: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Bifurcation:
    """`crossings` are the values at which R0 = 1."""

    scale: ParameterAxis
    branches: tuple[Branch, ...]
    crossings: tuple[float, ...]


def bifurcation(
    report: ProgressCallback[Bifurcation], scenario: Scenario, scale: ParameterAxis
) -> Bifurcation:
    (crossings,) = r0_crossings(scenario, [scale])
    branches = [_disease_free(scenario, scale, crossings)]
    branches += [
        _endemic(scenario, continuation, points)
        for continuation, points in endemic_paths(scenario, scale, crossings)
    ]
    return Bifurcation(scale, tuple(branches), crossings)


def endemic_paths(
    scenario: Scenario, scale: ParameterAxis, crossings: tuple[float, ...]
) -> list[tuple[BranchContinuation, Array]]:
    """Each branch once. They are sought beside each crossing, and at a few values between."""
    beside = [scale.share_of(value) + shift for value in crossings for shift in (-0.003, 0.003)]
    paths: list[tuple[BranchContinuation, Array]] = []
    for share in (share for share in (*_SEED_SHARES, *beside) if 0 < share < 1):
        # An odd value, since a parameter that happens to equal another may give the model a special structure.
        value = float(scale.at(share * (1 - 1e-6)))
        try:
            found = steady_states(
                scenario.with_seasons_only().with_values({scale.name: value})
            ).endemic
        except InputError:
            continue
        for state in (np.array(point.state) for point in found):
            if not any(
                _passes_through(points, continuation.point(state, value))
                for continuation, points in paths
            ):
                continuation = BranchContinuation(scenario, scale, state)
                paths.append((continuation, continuation.trace(continuation.point(state, value))))
    return paths


def _passes_through(points: Array, point: Array) -> bool:
    return bool(np.linalg.norm(points - point[:, None], axis=0).min() < 0.15)


def _disease_free(scenario: Scenario, scale: ParameterAxis, crossings: tuple[float, ...]) -> Branch:
    values = np.union1d(scale.at(np.linspace(1e-7, 1, 81)), crossings)
    parameters, starts = parameter_columns(scenario, {scale.name: values})
    states, r0 = batch_disease_free(scenario.model, parameters, starts)
    stability = np.full(len(values), UNSTABLE, object)
    for structure, columns in group_by_structure(scenario.model, parameters):
        jacobians = reduced_jacobian(structure, states[:, columns], parameters[:, columns])
        at_threshold = np.abs(r0[columns] - 1) <= AT_THRESHOLD
        stability[columns] = stability_of(eigenvalues_of(jacobians, at_threshold))
    stable = _stable_stretches(stability) & np.isfinite(states).all(axis=0)
    return Branch(
        DISEASE_FREE, values, equilibrium_outputs(scenario.model, states, parameters), stable
    )


def _endemic(scenario: Scenario, continuation: BranchContinuation, points: Array) -> Branch:
    steps = np.diff(points[-1])
    # Where a branch closes in on a crossing, the parameter all but stands still, and rounding would pass for folds.
    turns = np.flatnonzero((steps[:-1] * steps[1:] < 0) & (np.abs(np.diff(steps)) > 1e-7)) + 1
    for turn in turns:
        fold = continuation.fold(points[:, turn - 1], points[:, turn + 1], np.sign(steps[turn - 1]))
        points[:, turn] = fold if np.isfinite(fold).all() else points[:, turn]
    states, parameters = continuation.states(points), continuation.parameters(points)
    jacobians = reduced_jacobian(continuation.structure, states, parameters)
    stable = _stable_stretches(stability_of(eigenvalues_of(jacobians)))
    states = np.where(within_ceilings(scenario.model, states, parameters), states, np.nan)
    levels = equilibrium_outputs(scenario.model, states, parameters)
    return Branch(ENDEMIC, continuation.values(points), levels, stable, tuple(turns.tolist()))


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
