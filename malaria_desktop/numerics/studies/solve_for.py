"""Solving for the value that meets a target, and for what it would take to bring R0 to 1."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.interventions import Measure
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.analysis import threshold_r0
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.imported_infection import has_imports
from malaria_desktop.numerics.equilibria.next_generation import AT_THRESHOLD, batch_disease_free
from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis, parameter_columns
from malaria_desktop.numerics.equilibria.r0_crossings import (
    GRID_CELLS,
    find_r0_crossings,
    r0_crossings,
    round_root,
)
from malaria_desktop.numerics.equilibria.stability import is_stable
from malaria_desktop.numerics.integrate.derived import equilibrium_outputs
from malaria_desktop.numerics.progress import ProgressCallback
from malaria_desktop.numerics.roots import roots_on_grid
from malaria_desktop.numerics.studies.bifurcation import trace_endemic_branches
from malaria_desktop.numerics.studies.continuation import BranchContinuation
from malaria_desktop.numerics.studies.intervention_impact import with_permanent_interventions

R0_TARGET = "R0 "
"""The `quantity` that stands for R0. The space keeps it apart from any state's name."""

# The search reaches this factor beyond either end of a slider, within the parameter's limits.
_RANGE_FACTOR = 1e4
# A slider that starts at zero counts as starting at this share of its upper end.
_ZERO_END = 0.01
# The seasonal R0 is costly, so it is bracketed in these ever wider shares of the axis.
_SEASONAL_BRACKETS = (0.01, 0.1, 1.0)
# Added to a coverage, so that exactly 62.5% is shown as 63%, which is enough, and not as 62%.
_COVERAGE_MARGIN = 1e-13
# A step of a branch, and a little more, since its ends move slightly when they are corrected again.
_BRANCH_STEP = np.array([-0.01, 1.01])


@dataclass(frozen=True)
class Requirement:
    """The value of one parameter, or the coverage of one intervention, at which R0 = 1.

    `now` is the present value. `value` is None if no value is enough.
    """

    name: str
    is_coverage: bool
    now: float
    value: float | None


@dataclass(frozen=True)
class Solution:
    """The answer of `solve_for`: the `value` of `unknown` at which `quantity` equals `target`.

    `value` is None if there is none on the axis that was `searched`. `requirements` lists what
    else would bring R0 to 1.
    """

    quantity: str
    target: float
    unknown: str
    searched: ParameterAxis
    value: float | None
    requirements: tuple[Requirement, ...] = ()


def solve_for(
    report: ProgressCallback[Solution],
    scenario: Scenario,
    quantity: str,
    target: float,
    unknown: str,
) -> Solution:
    """Solve `quantity` = `target` for the parameter `unknown`, without any interventions.

    `quantity` is R0_TARGET, or one of equilibrium_output_names.
    """
    scenario = scenario.with_seasons_only()
    model = scenario.model
    if quantity == R0_TARGET:
        value = value_for_r0(scenario, unknown, target)
    else:
        value = value_for_level(scenario, unknown, quantity, target)
    parameters = []
    if model.infected:
        for name in model.parameter_index:
            now = scenario.values[name]
            needed = value_for_r0(scenario, name, 1.0)
            parameters.append(Requirement(name, is_coverage=False, now=now, value=needed))
            report(len(parameters) / (len(model.parameters) + 1), None)
    coverages = [
        Requirement(name, is_coverage=True, now=0.0, value=coverage_needed(scenario, name))
        for name in model.interventions
    ]
    searched = _search_axis(scenario, unknown)
    return Solution(quantity, target, unknown, searched, value, (*coverages, *parameters))


def value_for_r0(scenario: Scenario, name: str, target: float) -> float | None:
    """The value of a parameter, nearest its present one, at which R0 is `target`; or None.

    Under seasons it is the seasonal R0 that meets the target.
    """
    if target <= 0:
        return _zero_if_enough(scenario, name) if target == 0 else None
    axis = _search_axis(scenario, name)
    (crossings,) = r0_crossings(scenario, [axis], target)
    at_means = _nearest(scenario, name, crossings)
    if not scenario.regime.active_seasons:
        return at_means

    def scenario_at(share: float) -> Scenario:
        return scenario.with_values({name: float(np.clip(axis.at(share), axis.low, axis.high))})

    guess = scenario.values[name] if at_means is None else at_means
    centre = axis.share_of(np.clip(guess, axis.low, axis.high))
    for radius in _SEASONAL_BRACKETS:
        low, high = max(centre - radius, 0.0), min(centre + radius, 1.0)
        if (share := _crossing_between(scenario_at, low, high, target)) is not None:
            return float(axis.at(share))
    return None


def coverage_needed(scenario: Scenario, name: str) -> float | None:
    """The coverage, from 0 to 1, at which a lasting intervention brings R0 to 1.

    It is 0 if R0 is no more than 1 without it, and None if full coverage is not enough.
    """

    def scenario_at(coverage: float) -> Scenario:
        covered = replace(scenario, measures=(Measure(name, coverage, 0.0),))
        return with_permanent_interventions(covered, 0.0)

    if _r0_or_nan(scenario_at, 0.0) <= 1 + AT_THRESHOLD:
        return 0.0
    coverage = _crossing_between(scenario_at, 0.0, 1.0, 1.0)
    return None if coverage is None else min(coverage + _COVERAGE_MARGIN, 1.0)


def value_for_level(scenario: Scenario, name: str, level: str, target: float) -> float | None:
    """The value of a parameter at which a stable equilibrium has `level` = `target`; or None.

    Of several, it is the one nearest the present value. Seasons are at their means.
    """
    axis = _search_axis(scenario, name)
    model = scenario.model
    (crossings,) = r0_crossings(scenario, [axis])
    counts_infection = level not in model.state_index or model.state_index[level] in model.infected
    if target == 0 and counts_infection:
        return _value_for_no_infection(scenario, name, crossings)
    roots = []
    for continuation, points in trace_endemic_branches(scenario, axis, crossings):
        roots += _endemic_roots(continuation, points, level, target)
    return _nearest(scenario, name, roots + _disease_free_roots(scenario, axis, level, target))


def _value_for_no_infection(
    scenario: Scenario, name: str, crossings: Sequence[float]
) -> float | None:
    """The value at which a disease-free equilibrium becomes stable; or None.

    That is where R0 = 1. But while infection is imported there is no such equilibrium, and only
    ending the imports will do.
    """
    values = np.array([*crossings, 0.0] if has_imports(scenario) else crossings)
    if not len(values):
        return None
    states, r0 = batch_disease_free(scenario.model, *parameter_columns(scenario, {name: values}))
    is_enough = np.isfinite(states[0]) & ((r0 <= 1) | np.isin(values, crossings))
    return _nearest(scenario, name, values[is_enough].tolist())


def _endemic_roots(
    continuation: BranchContinuation, points: Array, level: str, target: float
) -> list[float]:
    """The parameter's values at which a branch is stable and has `level` = `target`."""
    structure = continuation.structure

    def excess(at: Array) -> Array:
        states = continuation.states(at)
        parameters = continuation.parameters(at)
        return equilibrium_outputs(structure.model, states, parameters)[level] - target

    def roots_in_step(first: Array, second: Array) -> list[Array]:
        along = partial(continuation.interpolate, first[:, None], second[:, None])
        shares = roots_on_grid(lambda shares: excess(along(shares)), _BRANCH_STEP)
        return [along(np.array([share])) for share in shares]

    values = excess(points)
    return [
        float(continuation.values(root)[0])
        for k in np.flatnonzero(values[:-1] * values[1:] <= 0)
        for root in roots_in_step(points[:, k], points[:, k + 1])
        if is_stable(structure, continuation.states(root), continuation.parameters(root))[0]
    ]


def _disease_free_roots(
    scenario: Scenario, axis: ParameterAxis, level: str, target: float
) -> list[float]:
    """The values at which the disease-free state has `level` = `target`, and R0 is at most 1."""

    def excess(shares: Array) -> Array:
        parameters, starts = parameter_columns(scenario, {axis.name: axis.at(shares)})
        states, r0 = batch_disease_free(scenario.model, parameters, starts)
        levels = equilibrium_outputs(scenario.model, states, parameters)[level]
        return np.where(r0 > 1, np.nan, levels - target)

    shares = roots_on_grid(excess, np.linspace(0, 1, GRID_CELLS + 1))
    return [float(axis.at(share)) for share in shares]


def _crossing_between(
    scenario_at: Callable[[float], Scenario], low: float, high: float, target: float
) -> float | None:
    """An x from `low` to `high` at which scenario_at(x), with its seasons, has R0 = `target`."""

    def r0(points: Array, _which: Array) -> Array:
        return np.array([_r0_or_nan(scenario_at, x) for x in points.tolist()])

    (roots,) = find_r0_crossings(r0, np.array([[low, high]]), target)
    return roots[0] if roots else None


def _r0_or_nan(scenario_at: Callable[[float], Scenario], x: float) -> float:
    """R0 of scenario_at(x), with its seasons; NaN if that scenario is invalid."""
    try:
        return threshold_r0(scenario_at(x))
    except InputError:
        return math.nan


def _zero_if_enough(scenario: Scenario, name: str) -> float | None:
    """0 if setting the parameter to zero makes R0 zero; otherwise None."""
    r0 = _r0_or_nan(lambda value: scenario.with_values({name: value}), 0.0)
    return 0.0 if r0 == 0 else None


def _search_axis(scenario: Scenario, name: str) -> ParameterAxis:
    """An axis that reaches well beyond both ends of the parameter's slider."""
    quantity = scenario.model.quantities[name]
    slider = ParameterAxis.around(scenario, name)
    if slider.low < 0:
        width = slider.high - slider.low
        low, high = slider.low - width, slider.high + width
    else:
        low = (slider.low or _ZERO_END * slider.high) / _RANGE_FACTOR
        high = slider.high * _RANGE_FACTOR
    low, high = max(low, quantity.minimum), min(high, quantity.maximum)
    return ParameterAxis(name, low, high, log=slider.low >= 0)


def _nearest(scenario: Scenario, name: str, roots: Sequence[float]) -> float | None:
    """The root nearest the present value that makes a valid scenario."""
    present = scenario.values[name]
    for root in sorted(map(round_root, roots), key=lambda root: abs(root - present)):
        with suppress(InputError):
            scenario.with_values({name: root})
            return root
    return None
