"""Solving for the value that meets a target, and for what it would take to bring R0 to 1."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import brentq

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.scenario import Measure, Scenario
from malaria_desktop.numerics.analysis import threshold_r0
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.equilibria.next_generation import AT_THRESHOLD, batch_disease_free
from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis, parameter_columns
from malaria_desktop.numerics.integrate.derived import equilibrium_outputs
from malaria_desktop.numerics.progress import ProgressCallback
from malaria_desktop.numerics.studies.bifurcation import endemic_paths, r0_crossings
from malaria_desktop.numerics.studies.continuation import BranchContinuation
from malaria_desktop.numerics.studies.intervention_impact import with_lasting_control
from malaria_desktop.numerics.sweep import is_stable

R0_TARGET = "R0 "
"""No state can have this name."""
# The search reaches this factor beyond either end of a slider, as far as the parameter's limits allow.
_REACH = 1e4


@dataclass(frozen=True)
class Requirement:
    """The `value` of a parameter, or the coverage of an intervention, at which R0 = 1. None if there is none."""

    name: str
    is_coverage: bool
    now: float
    value: float | None


@dataclass(frozen=True)
class Solution:
    quantity: str
    target: float
    unknown: str
    searched: ParameterAxis
    value: float | None
    needs: tuple[Requirement, ...] = ()


def solve_for(
    report: ProgressCallback, scenario: Scenario, quantity: str, target: float, unknown: str
) -> Solution:
    scenario, model = scenario.with_seasons_only(), scenario.model
    if quantity == R0_TARGET:
        value = value_for_r0(scenario, unknown, target)
    else:
        value = value_for_level(scenario, unknown, quantity, target)
    answer, needs = Solution(quantity, target, unknown, _wide(scenario, unknown), value), []
    for name in model.parameter_index if model.infected else ():
        needs.append(
            Requirement(name, False, scenario.values[name], value_for_r0(scenario, name, 1.0))
        )
        report(len(needs) / (len(model.parameters) + 1), None)
    coverages = [
        Requirement(name, True, 0.0, coverage_needed(scenario, name))
        for name in model.interventions
    ]
    return replace(answer, needs=(*coverages, *needs))


def value_for_r0(scenario: Scenario, name: str, target: float) -> float | None:
    """The value nearest the present one. Under seasons it is the seasonal R0 that meets the target."""
    if target <= 0:
        return _zero_if_enough(scenario, name) if target == 0 else None
    scale = _wide(scenario, name)
    root = _nearest(scenario, name, r0_crossings(scenario, scale, target))
    if not scenario.regime.active_seasons:
        return root

    def excess(share: float) -> float:
        value = min(max(scale.at(share), scale.low), scale.high)
        return _excess(lambda: scenario.with_values({name: value}), target)

    centre = scale.share_of(
        min(max(scenario.values[name] if root is None else root, scale.low), scale.high)
    )
    for reach in (0.01, 0.1, 1.0):
        if (share := _root(excess, max(centre - reach, 0.0), min(centre + reach, 1.0))) is not None:
            return float(scale.at(share))
    return None


def coverage_needed(scenario: Scenario, name: str) -> float | None:
    """0 if R0 is no more than 1 without it."""

    def excess(coverage: float) -> float:
        return _excess(
            lambda: with_lasting_control(
                replace(scenario, measures=(Measure(name, coverage, 0.0),)), 0.0
            ),
            1.0,
        )

    return 0.0 if excess(0.0) <= AT_THRESHOLD else _root(excess, 0.0, 1.0)


def value_for_level(scenario: Scenario, name: str, level: str, target: float) -> float | None:
    """The value nearest the present one at which a stable equilibrium has `level` = `target`."""
    scale, model, roots = _wide(scenario, name), scenario.model, []
    crossings = r0_crossings(scenario, scale)
    if target == 0 and (
        level not in model.state_index or model.state_index[level] in model.infected
    ):
        return _nearest(scenario, name, crossings)

    def on_branch(continuation: BranchContinuation, points: Array) -> Array:
        return (
            equilibrium_outputs(
                model, continuation.states(points), continuation.parameters(points)
            )[level]
            - target
        )

    for continuation, points in endemic_paths(scenario, scale, crossings):
        misses = on_branch(continuation, points)
        for k in np.flatnonzero(misses[:-1] * misses[1:] <= 0):
            at = partial(continuation.between, points[:, k : k + 1], points[:, k + 1 : k + 2])
            share = _root(
                partial(lambda t, f, s: on_branch(t, f(np.array([s])))[0], continuation, at),
                -0.01,
                1.01,
            )
            point = at(np.array([share or 0.0]))
            if (
                share is not None
                and is_stable(
                    continuation.structure,
                    continuation.states(point),
                    continuation.parameters(point),
                )[0]
            ):
                roots.append(float(continuation.values(point)[0]))
    return _nearest(scenario, name, roots + _without_infection(scenario, scale, level, target))


def _without_infection(
    scenario: Scenario, scale: ParameterAxis, level: str, target: float
) -> list[float]:
    def miss(shares: Any) -> Array:
        parameters, starts = parameter_columns(
            scenario, {scale.name: scale.at(np.atleast_1d(shares))}
        )
        states, r0 = batch_disease_free(scenario.model, parameters, starts)
        return np.where(
            r0 > 1, np.nan, equilibrium_outputs(scenario.model, states, parameters)[level] - target
        )

    grid = np.linspace(0, 1, 61)
    misses = miss(grid)
    shares = (
        _root(lambda s: miss(s)[0], grid[k], grid[k + 1])
        for k in np.flatnonzero(misses[:-1] * misses[1:] < 0)
    )
    return [float(scale.at(share)) for share in shares if share is not None]


def _zero_if_enough(scenario: Scenario, name: str) -> float | None:
    try:
        return 0.0 if threshold_r0(scenario.with_values({name: 0.0})) == 0 else None
    except InputError:
        return None


def _wide(scenario: Scenario, name: str) -> ParameterAxis:
    quantity, slider = scenario.model.quantities[name], ParameterAxis.around(scenario, name)
    if slider.low < 0:
        reach = slider.high - slider.low
        return ParameterAxis(
            name,
            max(slider.low - reach, quantity.minimum),
            min(slider.high + reach, quantity.maximum),
        )
    low = max((slider.low or slider.high / 100) / _REACH, quantity.minimum)
    return ParameterAxis(name, low, min(slider.high * _REACH, quantity.maximum), log=True)


def _nearest(scenario: Scenario, name: str, roots: Sequence[float]) -> float | None:
    for root in sorted(roots, key=lambda root: abs(root - scenario.values[name])):
        with suppress(InputError):
            scenario.with_values({name: (rounded := float(f"{root:.13g}"))})
            return rounded
    return None


def _excess(scenario: Callable[[], Scenario], target: float) -> float:
    try:
        return math.log(min(max(threshold_r0(scenario()), 1e-30), 1e30) / target)
    except InputError:
        return math.nan


def _root(function: Callable[[float], float], low: float, high: float) -> float | None:
    if not (ends := (function(low), function(high)))[0] * ends[1] <= 0:
        return None
    root = brentq(lambda at: np.nan_to_num(function(at)), low, high, xtol=1e-13)
    return root if abs(function(root)) <= 1e-6 * max(map(abs, ends)) else None
