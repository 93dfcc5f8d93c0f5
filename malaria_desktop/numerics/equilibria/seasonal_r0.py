"""R0 under seasons, from Floquet theory, after Wang and Zhao (2008).

With seasons, the matrices F and V of next_generation.py vary with time, and R0 at their means no
longer tells whether infection grows. The seasonal threshold is instead the number by which all
transmission must be divided for a few cases neither to grow nor to shrink over a whole period.

For a given divisor, dW/dt = (F(t) / divisor - V(t)) W is integrated over one period from W = I.
The spectral radius of the result, its largest Floquet multiplier, is the growth over that period.
Brent's method finds the divisor at which it is 1. Without seasons, that divisor is the spectral
radius of F V^-1, so it too is raised to the power `model.generations` to give R0.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache, partial

import numpy as np
from scipy.optimize import brentq

from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.imported_infection import without_imports
from malaria_desktop.numerics.compile.parameters import parameters_along
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.equilibria import next_generation
from malaria_desktop.numerics.equilibria.growth import at_constant_size
from malaria_desktop.numerics.equilibria.periodic_orbit import (
    common_period,
    periodic_orbit,
    propagate,
)

# W is integrated with the fourth-order commutator-free Magnus method of Blanes and Moan (2006).
# Having no commutator, it copes with stiff rates. A step multiplies W by two matrix exponentials.
# Each exponent is a weighted sum of the matrix at two nodes, given as shares of the step.
_GAUSS_NODES = 0.5 + np.array([-1, 1]) * math.sqrt(3) / 6
_MAGNUS_WEIGHTS = 0.25 + np.array([[1, -1], [-1, 1]]) * math.sqrt(3) / 6
# The steps in the shortest season's period, and the most in the common period.
_STEPS_PER_SEASON = 128
_MAX_STEPS = 8192

# The disease-free state stays constant if no derivative exceeds this share of a typical flow.
_CONSTANT_TOLERANCE = 1e-11

# Ever wider brackets for log(divisor), either side of its value without seasons.
_BRACKET_HALF_WIDTHS = (0.25, 2.0, 10.0)
_LOG_DIVISOR_TOLERANCE = 1e-10
# The bracket that is tried first around a guess. The root is interpolated in it and corrected once.
# A larger correction than this shows that the function is too far from a parabola.
_GUESS_HALF_WIDTH = 0.005
_MAX_CORRECTION = 2e-4

# An exponent is halved until its norm is at most 1/8. The first term that a Taylor series of
# degree 8 leaves out is then about 2e-14.
_MAX_TAYLOR_NORM = 1 / 8
_TAYLOR_DEGREE = 8
# Added to a size that may be zero, before dividing by it or taking its logarithm.
_TINY = 1e-300


def seasonal_r0(
    scenario: Scenario, disease_free: Array, r0_at_mean: float, guess: float = math.nan
) -> float:
    """Compute R0 under the scenario's seasons.

    Parameters
    ----------
    scenario : Scenario
        The model, its values and its seasons. Interventions and imported infection are left out.
    disease_free : ndarray, shape (states,)
        The disease-free state with the seasons at their means.
    r0_at_mean : float
        R0 at that state, from which the search starts. If it is zero, infinite or NaN, then so is
        the result.
    guess : float, optional
        An estimate of the result. A close one halves the time, and leaves about seven digits right.

    Returns
    -------
    float
        R0 for the full cycle of transmission. It is NaN where it is undefined: if the seasons have
        no common period, or the uninfected populations do not repeat with that period. It is also
        NaN for a model with delays, to which this method does not apply.
    """
    local = _without_counters(without_imports(scenario.model))
    if local is not scenario.model:
        scenario = replace(scenario, model=local)
    disease_free = np.nan_to_num(disease_free)
    period = common_period(scenario)
    if period is None or scenario.model.delayed:
        return math.nan
    if not 0 < r0_at_mean < math.inf:
        return r0_at_mean
    model = scenario.model
    steps = int(min(_STEPS_PER_SEASON * period / scenario.shortest_period, _MAX_STEPS))
    times = (np.arange(steps)[:, None] + _GAUSS_NODES).ravel() * period / steps
    parameters = parameters_along(scenario.with_seasons_only(), times)
    states = _disease_free_cycle(scenario, disease_free, period, times, parameters)
    if states is None:
        return math.nan
    _, infections, transitions = system_of(model).linearise(states, parameters, times)
    infections = _magnus_exponents(infections, period / steps)
    transitions = _magnus_exponents(transitions, period / steps)
    if not np.isfinite(infections + transitions).all():
        return math.nan

    log_growth = cache(partial(_log_growth, infections, transitions))
    centre = math.log(r0_at_mean) / model.generations
    if 0 < guess < math.inf:
        root = _root_near(log_growth, math.log(guess) / model.generations)
        if root is not None:
            return math.exp(model.generations * root)
    for half_width in _BRACKET_HALF_WIDTHS:
        low, high = centre - half_width, centre + half_width
        if log_growth(low) > 0 > log_growth(high):
            log_divisor = brentq(log_growth, low, high, xtol=_LOG_DIVISOR_TOLERANCE)
            return math.exp(model.generations * log_divisor)
    # The root is beyond the widest bracket. If it is below, R0 is as good as zero.
    return 0.0 if log_growth(centre) < 0 else math.nan


def _root_near(falling: Callable[[float], float], guess: float) -> float | None:
    """The root of a falling function from three of its values, or None unless `guess` is close."""
    low, high = guess - _GUESS_HALF_WIDTH, guess + _GUESS_HALF_WIDTH
    above, below = falling(low), falling(high)
    if not above > 0 > below:
        return None
    slope = (below - above) / (high - low)
    estimate = low - above / slope
    value = falling(estimate)
    # A Newton step on the parabola through the three values.
    curvature = value / min((estimate - low) * (estimate - high), -_TINY)
    correction = value / (slope + 2 * curvature * (estimate - guess))
    return estimate - correction if abs(correction) <= _MAX_CORRECTION else None


@lru_cache(maxsize=64)
def _without_counters(model: Model) -> Model:
    """The model with nothing flowing into or out of its counters, which would never repeat."""
    counters = {model.states[index].name for index in model.counters}
    if not counters:
        return model
    flows = (
        replace(
            flow,
            source=None if flow.source in counters else flow.source,
            target=None if flow.target in counters else flow.target,
        )
        for flow in model.flows
    )
    return replace(model, flows=tuple(flows))


def _disease_free_cycle(
    scenario: Scenario, disease_free: Array, period: float, times: Array, parameters: Array
) -> Array | None:
    """The disease-free states (states, samples) at `times`. None unless they repeat each period."""
    system = system_of(scenario.model)
    states = np.repeat(disease_free[:, None], len(times), axis=1)
    largest_flow = np.abs(system.rates(times, states, parameters)).max()
    # Without disease, every flow may be zero.
    typical_flow = largest_flow + np.abs(disease_free).max() / period
    largest_derivative = np.abs(system.derivatives(times, states, parameters)).max()
    if largest_derivative > _CONSTANT_TOLERANCE * typical_flow:
        # The seasons move the uninfected populations too, or these grow or shrink without end.
        if growth := next_generation.disease_free(scenario).growth:
            scenario = replace(scenario, model=at_constant_size(scenario.model, growth.populations))
        cycle = periodic_orbit(scenario, disease_free, 0.0, threshold=0.0)
        if cycle is None or cycle.periods > 1:
            return None
        from_zero = np.append(0.0, times)
        return propagate(scenario.with_seasons_only(), cycle.states[:, 0], from_zero)[:, 1:]
    return states


def _magnus_exponents(matrices: Array, step: float) -> Array:
    """The Magnus method's exponents, from `matrices` at its nodes. Both are (2 * steps, n, n).

    They are linear in the matrices, so those of F and of V can be found once for all divisors.
    """
    by_step = matrices.reshape(len(matrices) // 2, 2, *matrices.shape[1:])
    weighted = np.einsum("ij,sjab->siab", _MAGNUS_WEIGHTS, by_step)
    return (step * weighted).reshape(matrices.shape)


def _log_growth(infections: Array, transitions: Array, log_divisor: float) -> float:
    """The logarithm of W's spectral radius after one period, given the Magnus exponents of F and V.

    W is the product of the exponentials, each found by scaling and squaring. scipy.linalg.expm
    would overflow here, since a year's growth can pass 1e308. So every product is normalised as it
    is made, and `log_scale` keeps the logarithm of all that has been divided out of W.
    """
    exponents = infections * math.exp(-log_divisor) - transitions
    norm = np.abs(exponents).sum(axis=-1).max()
    squarings = max(0, math.ceil(math.log2(norm / _MAX_TAYLOR_NORM + _TINY)))
    exponents /= 2**squarings

    # The Taylor series of exp, by Horner's rule.
    identity = np.eye(exponents.shape[-1])
    factors = identity + exponents / _TAYLOR_DEGREE
    for degree in range(_TAYLOR_DEGREE - 1, 0, -1):
        factors = identity + exponents @ factors / degree

    log_scale = 0.0
    for _ in range(squarings):
        factors, log_removed = _normalised(factors @ factors)
        log_scale = 2 * log_scale + log_removed

    # Neighbours are multiplied in pairs, with the later on the left, until only W remains.
    while len(factors) > 1:
        if len(factors) % 2:
            factors = np.concatenate([factors, identity[None]])
        factors, log_removed = _normalised(factors[1::2] @ factors[::2])
        log_scale += log_removed
    radius = np.abs(np.linalg.eigvals(factors[0])).max()
    return log_scale + math.log(radius + _TINY)


def _normalised(matrices: Array) -> tuple[Array, float]:
    """Each matrix divided by its largest magnitude, and the sum of those divisors' logarithms."""
    sizes = np.abs(matrices).max(axis=(1, 2), keepdims=True) + _TINY
    return matrices / sizes, float(np.log(sizes).sum())
