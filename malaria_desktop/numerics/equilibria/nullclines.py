"""The phase plane of a two-state model: its nullclines, and the equilibrium that lies at negative values."""

import numpy as np

from malaria_desktop.model.model import Model
from malaria_desktop.model.scenario import Scenario
from malaria_desktop.model.scene import Span
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.equilibria.invariant_faces import pattern_of, structure_of
from malaria_desktop.numerics.equilibria.search import NEGATIVE, Equilibrium, classify_equilibrium

_CELLS = 64


def nullclines(
    model: Model, parameters: Array, x_span: Span, y_span: Span, time: float = 0.0
) -> list[Array]:
    """For each state, where its derivative is zero, as line segments of shape (segments, 2 ends, 2 states).

    Marching squares treats flat and upright lines like any other, which solving for one state would not.
    """
    grid = np.array(
        np.meshgrid(
            np.linspace(*x_span, _CELLS + 1), np.linspace(*y_span, _CELLS + 1), indexing="ij"
        )
    )
    return [
        zero_contour(grid, field) for field in system_of(model).derivatives(time, grid, parameters)
    ]


def zero_contour(grid: Array, field: Array) -> Array:
    """`grid` holds the two coordinates of each entry of `field`."""
    above = field > 0
    around = (above[:-1, :-1], above[1:, :-1], above[1:, 1:], above[:-1, 1:])
    across, up = np.nonzero(
        (around[0] != around[1]) | (around[1] != around[2]) | (around[2] != around[3])
    )
    # Each crossed cell's corners in order, with the first repeated, so that neighbours are the ends of an edge.
    i, j = np.add.outer(across, [0, 1, 1, 0, 0]), np.add.outer(up, [0, 0, 1, 1, 0])
    values = field[i, j]
    cell, edge = np.nonzero(
        np.diff(values > 0, axis=1) & np.isfinite(values).all(axis=1, keepdims=True)
    )
    first, second = values[cell, edge], values[cell, edge + 1]
    start, end = (
        grid[:, i[cell, edge], j[cell, edge]],
        grid[:, i[cell, edge + 1], j[cell, edge + 1]],
    )
    return (start + (end - start) * first / (first - second)).T.reshape(-1, 2, 2)


def negative_equilibria(scenario: Scenario, scale: Array) -> tuple[Equilibrium, ...]:
    """Equilibria with both states below zero, sought from 1e-3 to 1e6 times `scale`. They describe no population."""
    model, parameters = scenario.model, np.array(scenario.parameters)
    system = system_of(model)
    sizes = 10.0 ** np.arange(-3, 7)
    points = -scale[:, None] * np.array(np.meshgrid(sizes, sizes)).reshape(2, -1)
    with np.errstate(all="ignore"):
        for _ in range(60):
            (a, b), (c, d) = system.jacobian(points, parameters).transpose(1, 2, 0)
            f, g = system.derivatives(0.0, points, parameters)
            step = np.array([b * g - d * f, c * f - a * g]) / (a * d - b * c)
            points = points + step
            negative = (points < -1e-9 * scale[:, None]).all(axis=0)
            found = points[:, negative & (np.abs(step) < -1e-8 * points).all(axis=0)]
            points = points[:, negative]
            if found.size or not points.size:
                break
    if not found.size or model.uses_time:
        return ()
    point = classify_equilibrium(
        scenario, structure_of(model, pattern_of(scenario.parameters)), found[:, 0], NEGATIVE
    )
    return (point,) if point else ()
