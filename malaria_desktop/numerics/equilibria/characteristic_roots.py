"""The linearisation of a model with delays, as a matrix whose eigenvalues decide stability.

Near an equilibrium x' = A x + B d, and each delay is d(t) = (C x + D d)(t - length). That has
infinitely many characteristic roots. Each delay's past is held at Chebyshev points, which gives an
ordinary linear system whose eigenvalues are the rightmost of those roots (Breda, Maset and
Vermiglio, 2005).
"""

import math
from functools import lru_cache

import numpy as np

from malaria_desktop.model.model import Model
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.codegen import ArrayFunction, array_function
from malaria_desktop.numerics.compile.system import COMPLEX_STEP
from malaria_desktop.numerics.equilibria.structure import Structure

# A delay has this many points, plus so many for each radian of the fastest possible oscillation.
_MIN_POINTS = 12
_POINTS_PER_RADIAN = 1.5
_MAX_POINTS = 48
# A root is resolved if its modulus times the longest delay is below this share of the points.
_RESOLVED_SHARE = 0.6
# A delay that is shorter than this share of the fastest time scale counts as none.
_NEGLIGIBLE_DELAY = 1e-6
# A total is not conserved if a delay changes it by more than this share of the terms in the sum.
_BALANCE_TOLERANCE = 1e-9
# A real part below this share of the largest eigenvalue's modulus is rounding error.
_ROUNDING_ERROR = 1e-13
# The most entries in the matrices that are solved at once, which bounds the memory.
_BLOCK_ENTRIES = 1_000_000

UNRESOLVED = complex(-math.inf)
"""What stands in for each eigenvalue that is not known to be a root."""


def characteristic_roots(structure: Structure, states: Array, parameters: Array) -> Array:
    """The rightmost roots (count, roots) at `states` (states, count), padded with UNRESOLVED.

    `parameters` is (parameters, count). As with a Jacobian, the zero that each conserved total adds
    is left out. The roots are NaN where a slope is undefined, or where the delays upset a total
    that was taken as conserved: which equilibrium is reached then depends on the past.
    """
    model = structure.model
    size, delays = len(model.states), len(model.delays)
    with np.errstate(all="ignore"):
        slopes = _slopes(model, states, parameters)
        constants = _constants(model)(0.0, states, parameters).T
    lengths, closed_stages = constants[:, :delays], constants[:, delays:].sum(axis=1)
    laws = structure.laws_at(parameters)
    from_delays = slopes[:, :size, size:]
    imbalance = np.abs(laws @ from_delays) - _BALANCE_TOLERANCE * np.abs(laws) @ np.abs(from_delays)
    is_known = np.isfinite(slopes).all(axis=(1, 2)) & (imbalance <= 0).all(axis=(1, 2))
    slopes[~is_known] = 0
    # The rows and columns are now the free states, followed by the delays.
    kept = [*structure.free, *range(size, size + delays)]
    rows = slopes[:, kept]
    slopes = rows[:, :, kept]
    through_pivots = rows[..., structure.pivots] @ np.nan_to_num(laws)[..., structure.free]
    slopes[:, :, : len(structure.free)] -= through_pivots

    speeds = _speeds(slopes, delays)
    points = _MIN_POINTS + _POINTS_PER_RADIAN * (speeds[1] * lengths.max(axis=1)).max(initial=0)
    points = math.ceil(min(points, _MAX_POINTS))
    order = len(structure.free) + delays * points
    roots = np.empty((len(slopes), order), complex)
    step = max(1, _BLOCK_ENTRIES // order**2)
    for block in (slice(first, first + step) for first in range(0, len(slopes), step)):
        matrices = _generator(slopes[block], lengths[block], speeds[0][block], points)
        roots[block] = np.linalg.eigvals(matrices)

    moduli = np.abs(roots)
    roots.real[np.abs(roots.real) <= _ROUNDING_ERROR * moduli.max(axis=1, keepdims=True)] = 0
    limits = _RESOLVED_SHARE * points / _line_lengths(lengths, speeds[0]).max(axis=1, keepdims=True)
    # A closed stage conserves its content less what it is due to release, which adds a zero.
    is_conserved = moduli.argsort(axis=1).argsort(axis=1) < closed_stages[:, None]
    roots[is_conserved | ((moduli > limits) & (roots.real <= 0))] = UNRESOLVED
    roots[~is_known] = math.nan
    return roots


def _slopes(model: Model, states: Array, parameters: Array) -> Array:
    """The matrices [[A, B], [C, D]], of shape (count, states + delays, states + delays)."""
    function = _rates_and_formulas(model)
    size, first_delay = len(states), len(parameters)
    inputs = np.vstack([parameters, np.zeros((len(model.delays), states.shape[1]))])
    # At an equilibrium each delay has its formula's value, which may use the delays before it.
    for _ in model.delays:
        inputs[first_delay:] = function(0.0, states, inputs)[size:]
    steps = 1j * COMPLEX_STEP * np.eye(size + len(model.delays))[:, :, None]
    stepped = np.repeat(inputs[:, None].astype(complex), len(steps), axis=1)
    stepped[first_delay:] += steps[size:]
    values = function(0.0, states[:, None] + steps[:size], stepped)
    return np.moveaxis(np.where(np.isfinite(values), values.imag / COMPLEX_STEP, np.nan), -1, 0)


def _speeds(slopes: Array, delays: int) -> tuple[Array, Array]:
    """Roughly the fastest rate, and the highest frequency of a root that is not stable."""
    size = slopes.shape[-1] - delays
    sizes = np.abs(slopes)
    through = np.linalg.solve(np.eye(delays) - sizes[:, size:, size:], sizes[:, size:, :size])
    own = sizes[:, :size, :size]
    coupling = own * (1 - np.eye(size)) + sizes[:, :size, size:] @ through
    frequency = np.abs(np.linalg.eigvals(coupling)).max(axis=1, initial=0)
    fastest = frequency + np.diagonal(own, axis1=1, axis2=2).max(axis=1, initial=0)
    return np.where(fastest > 0, fastest, 1.0), frequency


def _is_negligible(lengths: Array, fastest: Array) -> Array:
    return lengths * fastest[:, None] < _NEGLIGIBLE_DELAY


def _line_lengths(lengths: Array, fastest: Array) -> Array:
    """`lengths`, with a short time for a negligible delay, whose points are then not used."""
    return np.where(_is_negligible(lengths, fastest), 1 / fastest[:, None], lengths)


def _generator(slopes: Array, lengths: Array, fastest: Array, points: int) -> Array:
    """The matrices for the free states, followed by each delay's past from recent to old."""
    count, delays = lengths.shape
    size = slopes.shape[-1] - delays
    order = size + delays * points
    is_instant = _is_negligible(lengths, fastest)[:, :, None]
    # Each of these gives some quantity from the whole vector.
    states = np.eye(size, order)
    oldest = np.eye(order)[size + points - 1 :: points]
    from_states, from_delays = slopes[:, size:, :size] @ states, slopes[:, size:, size:]
    delayed = np.linalg.solve(
        np.eye(delays) - is_instant * from_delays, np.where(is_instant, from_states, oldest)
    )
    present = from_states + from_delays @ delayed
    matrices = np.zeros((count, order, order))
    matrices[:, :size] = slopes[:, :size, :size] @ states + slopes[:, :size, size:] @ delayed
    differences = _differentiation_matrix(points)
    for index, length in enumerate(_line_lengths(lengths, fastest).T[:, :, None, None]):
        own = slice(size + index * points, size + (index + 1) * points)
        matrices[:, own] = differences[1:, :1] * present[:, None, index] / length
        matrices[:, own, own] += differences[1:, 1:] / length
    return matrices


@lru_cache(maxsize=_MAX_POINTS)
def _differentiation_matrix(points: int) -> Array:
    """The derivative at points + 1 Chebyshev points from 0 down to -1, given the values there."""
    nodes = (np.cos(np.pi * np.arange(points + 1) / points) - 1) / 2
    weights = (-1.0) ** np.arange(points + 1)
    weights[[0, -1]] *= 2
    matrix = np.outer(weights, 1 / weights) / (np.subtract.outer(nodes, nodes) + np.eye(points + 1))
    return np.asarray(matrix - np.diag(matrix.sum(axis=1)))


@lru_cache(maxsize=64)
def _rates_and_formulas(model: Model) -> ArrayFunction:
    explicit = model.explicit
    return array_function(explicit, [*explicit.derivatives, *(d.formula for d in model.delays)])


@lru_cache(maxsize=64)
def _constants(model: Model) -> ArrayFunction:
    """A function with a row for each delay's length, then one for whether each stage is closed."""
    assert model.delayed
    closed = (stage.is_closed for stage in model.delayed.stages)
    return array_function(model, [*(delay.length for delay in model.delays), *closed])
