"""The phase plane of a two-state model: its nullclines, and any equilibrium at negative values."""

from collections.abc import Callable
from functools import partial

import numpy as np

from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Span
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.equilibria.search import NEGATIVE, Equilibrium, classify_equilibrium
from malaria_desktop.numerics.equilibria.structure import structure_of

# The cells of the grid along each axis.
_CELLS = 64
# A cell's corners in order round it, with the first repeated, so that neighbours share an edge.
_CORNER_COLUMNS = (0, 1, 1, 0, 0)
_CORNER_ROWS = (0, 0, 1, 1, 0)
# An edge is sampled at this many points to tell a pole from a root.
_EDGE_SAMPLES = 64

# The search for a negative equilibrium starts from every pair of these multiples of -scale.
_GUESS_MULTIPLES = 10.0 ** np.arange(-3, 7)
_MAX_ITERATIONS = 60
# Newton's method has converged when its step is below this share of each state.
_STEP_TOLERANCE = 1e-8
# A state must be below zero by this share of its scale, or the origin could pass for negative.
_ZERO_TOLERANCE = 1e-9


def nullclines(
    model: Model, parameters: Array, x_span: Span, y_span: Span, time: float = 0.0
) -> list[Array]:
    """For each of the two states, the curve on which its derivative is zero; see zero_contour.

    A contour treats horizontal and vertical lines like any other, which solving for one state in
    terms of the other would not.
    """
    x = np.linspace(*x_span, _CELLS + 1)
    y = np.linspace(*y_span, _CELLS + 1)
    grid = np.array(np.meshgrid(x, y, indexing="ij"))
    system = system_of(model)

    def derivative(index: int, points: Array) -> Array:
        return system.derivatives(time, points, parameters)[index]

    return [
        zero_contour(grid, field, partial(derivative, index))
        for index, field in enumerate(system.derivatives(time, grid, parameters))
    ]


def zero_contour(
    grid: Array, field: Array, function: Callable[[Array], Array] | None = None
) -> Array:
    """Find the curve on which `field` is zero, by marching squares.

    Parameters
    ----------
    grid : ndarray, shape (2, columns, rows)
        The x and y of each point.
    field : ndarray, shape (columns, rows)
        The value at each point. A cell with a corner that is not finite is left out.
    function : callable, optional
        Gives the field at any points, of shape (2, ...). It tells a root from a pole, across which
        the sign also changes.

    Returns
    -------
    ndarray, shape (segments, 2, 2)
        Straight segments, in no useful order. Each has two ends, and each end an x and a y.
    """
    positive = field > 0
    bottom_crossed = positive[:-1, :-1] != positive[1:, :-1]
    right_crossed = positive[1:, :-1] != positive[1:, 1:]
    top_crossed = positive[1:, 1:] != positive[:-1, 1:]
    # Crossings come in pairs, so the left edge is never the only one.
    column, row = np.nonzero(bottom_crossed | right_crossed | top_crossed)

    # The indices and values of each crossed cell's corners, of shape (cells, 5).
    i = np.add.outer(column, _CORNER_COLUMNS)
    j = np.add.outer(row, _CORNER_ROWS)
    values = field[i, j]
    changes_sign = np.diff(values > 0, axis=1)
    cell, edge = np.nonzero(changes_sign & np.isfinite(values).all(axis=1, keepdims=True))

    start = grid[:, i[cell, edge], j[cell, edge]]
    end = grid[:, i[cell, edge + 1], j[cell, edge + 1]]
    start_value, end_value = values[cell, edge], values[cell, edge + 1]
    crossings = start + (end - start) * start_value / (start_value - end_value)
    # Each consecutive pair of crossings lies in one cell, and makes a segment.
    segments = crossings.T.reshape(-1, 2, 2)
    if function is None:
        return segments

    # Towards a pole the field grows. Only the few edges on which it does so are looked at closely.
    value = function(crossings)
    is_pole = ~((value - start_value) * (value - end_value) <= 0)
    if is_pole.any():
        is_pole[is_pole] = _crosses_pole(function, start[:, is_pole], end[:, is_pole])
    return segments[~is_pole.reshape(-1, 2).any(axis=1)]


def _crosses_pole(function: Callable[[Array], Array], start: Array, end: Array) -> Array:
    """For each edge, whether the function changes sign where it is largest, as at a pole."""
    values = function(np.linspace(start, end, _EDGE_SAMPLES, axis=1))
    sizes = np.abs(values)
    at_sign_change = np.where(np.diff(values > 0, axis=0), np.maximum(sizes[:-1], sizes[1:]), 0)
    return ~(at_sign_change.max(axis=0) < sizes.max(axis=0))


def negative_equilibria(scenario: Scenario, scale: Array) -> tuple[Equilibrium, ...]:
    """The first equilibrium found with both states below zero, if there is any.

    Such a point describes no population. `scale`, of shape (2,), is each state's typical size.
    """
    model = scenario.model
    state = _negative_root(model, np.array(scenario.parameters), scale)
    if state is None or model.uses_time or model.delayed:
        return ()
    structure = structure_of(model, scenario.parameters)
    point = classify_equilibrium(scenario, structure, state, NEGATIVE)
    return (point,) if point else ()


def _negative_root(model: Model, parameters: Array, scale: Array) -> Array | None:
    """Newton's method in the states themselves, since a negative state has no logarithm."""
    system = system_of(model)
    multiples = np.array(np.meshgrid(_GUESS_MULTIPLES, _GUESS_MULTIPLES)).reshape(2, -1)
    points = -scale[:, None] * multiples
    with np.errstate(all="ignore"):
        for _ in range(_MAX_ITERATIONS):
            # Cramer's rule solves [[a, b], [c, d]] @ step = -[f, g].
            (a, b), (c, d) = system.jacobian(points, parameters).transpose(1, 2, 0)
            f, g = system.derivatives(0.0, points, parameters)
            step = np.array([b * g - d * f, c * f - a * g]) / (a * d - b * c)
            points = points + step
            negative = (points < -_ZERO_TOLERANCE * scale[:, None]).all(axis=0)
            converged = (np.abs(step) < -_STEP_TOLERANCE * points).all(axis=0)
            found = points[:, negative & converged]
            if found.size:
                return found[:, 0]
            points = points[:, negative]
            if not points.size:
                break
    return None
