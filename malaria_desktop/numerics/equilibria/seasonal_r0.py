"""The threshold under seasons, after Wang and Zhao (2008)."""

import math
from functools import partial

import numpy as np
from scipy.optimize import brentq

from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.parameters import parameters_along
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.equilibria.periodic_orbit import (
    common_period,
    periodic_orbit,
    propagate,
)

_GAUSS_NODES = 0.5 + np.array([-1, 1]) * math.sqrt(3) / 6
# The fourth-order commutator-free Magnus method of Blanes and Moan (2006). Having no commutator, it bears stiff rates.
_MAGNUS_WEIGHTS = 0.25 + np.array([[1, -1], [-1, 1]]) * math.sqrt(3) / 6


def seasonal_r0(scenario: Scenario, healthy: Array, r0_at_mean: float) -> float:
    """R0 for the full cycle, given the disease-free state at the mean values. NaN where it is undefined."""
    period = common_period(scenario)
    if period is None or not 0 < r0_at_mean < math.inf:
        return math.nan if period is None else r0_at_mean
    model, system = scenario.model, system_of(scenario.model)
    steps = int(min(128 * period / scenario.shortest_period, 8192))
    times = (np.arange(steps)[:, None] + _GAUSS_NODES).ravel() * period / steps
    parameters = parameters_along(scenario.with_seasons_only(), times)
    states = np.repeat(healthy[:, None], len(times), axis=1)
    turnover = (
        np.abs(system.rates(times, states, parameters)).max() + np.abs(healthy).max() / period
    )
    if np.abs(system.derivatives(times, states, parameters)).max() > 1e-11 * turnover:
        # The season moves the uninfected populations too.
        cycle = periodic_orbit(scenario, healthy, 0.0, threshold=0.0)
        if cycle is None or cycle.periods > 1:
            return math.nan
        states = propagate(scenario.with_seasons_only(), cycle.states[:, 0], np.append(0.0, times))[
            :, 1:
        ]
    _, *matrices = system.linearise(states, parameters, times)
    size = len(model.infected)
    infections, transitions = (
        (
            period
            / steps
            * np.einsum("ij,sjab->siab", _MAGNUS_WEIGHTS, m.reshape(steps, 2, size, size))
        ).reshape(m.shape)
        for m in matrices
    )
    if not np.isfinite(infections + transitions).all():
        return math.nan
    growth = partial(_log_growth, infections, transitions)
    centre = math.log(r0_at_mean) / model.generations
    for reach in (0.25, 2.0, 10.0):
        if growth(centre - reach) > 0 > growth(centre + reach):
            return math.exp(
                model.generations * brentq(growth, centre - reach, centre + reach, xtol=1e-10)
            )
    return 0.0 if growth(centre) < 0 else math.nan


def _log_growth(infections: Array, transitions: Array, log_divisor: float) -> float:
    """The log of the spectral radius after one period of W' = (F / divisor - V) W.

    scipy.linalg.expm would overflow here: a year's growth can pass 1e308, so every product is rescaled as it is made.
    """
    exponents = infections * math.exp(-log_divisor) - transitions
    squarings = max(0, math.ceil(math.log2(8 * np.abs(exponents).sum(axis=-1).max() + 1e-300)))
    exponents /= 2**squarings
    identity = np.eye(exponents.shape[-1])
    factors = identity + exponents / 8
    for order in range(7, 0, -1):
        factors = identity + exponents @ factors / order
    log_size = 0.0
    for _ in range(squarings):
        factors, shed = _rescaled(factors @ factors)
        log_size = 2 * log_size + shed
    while len(factors) > 1:
        if len(factors) % 2:
            factors = np.concatenate([factors, identity[None]])
        factors, shed = _rescaled(factors[1::2] @ factors[::2])
        log_size += shed
    return log_size + math.log(np.abs(np.linalg.eigvals(factors[0])).max() + 1e-300)


def _rescaled(matrices: Array) -> tuple[Array, float]:
    sizes = np.abs(matrices).max(axis=(1, 2), keepdims=True) + 1e-300
    return matrices / sizes, float(np.log(sizes).sum())
