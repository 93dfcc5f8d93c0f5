"""Roots of scalar functions: bracketed on a grid, then refined by SciPy."""

from collections.abc import Callable

import numpy as np
from scipy.optimize.elementwise import find_root

from malaria_desktop.numerics.arrays import Array

# The grids span a few units at most, so this is close to the spacing of floats.
_X_TOLERANCE = 1e-15
# A sign change is a jump, and no root, if the function keeps this share of its size at the ends.
_MAX_RESIDUAL = 1e-6
# A cell in which a function becomes undefined is halved this often, in search of a change of sign.
_EDGE_HALVINGS = 16
# Two roots closer than this are one, found from two grid points that all but coincide.
_SAME_ROOT = 1e-9


def roots_on_grids(
    function: Callable[[Array, Array], Array], grids: Array, noise: float = 0.0
) -> list[list[float]]:
    """Find the roots of several functions at once, with the method of Chandrupatla (1997).

    Two roots in one cell of a grid are missed. A function that is zero on its whole grid has none.
    A root beside a region where its function is undefined is found, unless it is at the very edge.

    Parameters
    ----------
    function : callable
        function(x, which) gives function number which[k] at x[k], or NaN where that is undefined.
        All three arrays have the same one-dimensional shape.
    grids : ndarray, shape (functions, points)
        Increasing points at which to look for changes of sign.
    noise : float, optional
        The functions' rounding error. A grid point at which one is no larger is a root.

    Returns
    -------
    list of list of float
        Each function's roots, in increasing order.
    """
    count, points = grids.shape
    values = function(grids.ravel(), np.repeat(np.arange(count), points)).reshape(grids.shape)
    values = np.where(np.abs(values) <= noise, 0.0, values)
    roots: list[list[float]] = [
        grid[row == 0].tolist() if row.any() else []
        for grid, row in zip(grids, values, strict=True)
    ]

    which, ends, end_values = _brackets(function, grids, values)

    def evaluate(x: Array, bracket: Array) -> Array:
        # SciPy starts at the ends of the brackets, whose values are already known.
        bracket = bracket.astype(int)
        for end, known in zip(ends, end_values, strict=True):
            if np.array_equal(x, end[bracket]):
                return np.asarray(known[bracket])
        return function(x, which[bracket])

    if len(which):
        result = find_root(
            evaluate,
            (ends[0], ends[1]),
            args=(np.arange(len(which)),),
            # Iterating to well below the noise makes a root good to 13 digits.
            tolerances={"xatol": _X_TOLERANCE, "fatol": noise / 100},
        )
        largest = np.abs(end_values).max(axis=0)
        is_root = np.abs(result.f_x) <= np.maximum(_MAX_RESIDUAL * largest, noise)
        for number, root in zip(which[is_root], result.x[is_root].tolist(), strict=True):
            roots[number].append(root)
    return [_distinct(sorted(each)) for each in roots]


def _brackets(
    function: Callable[[Array, Array], Array], grids: Array, values: Array
) -> tuple[Array, Array, Array]:
    """The intervals over which a function changes sign.

    The results are each one's function (count,), its ends (2, count) and the values there.
    """
    signs = np.sign(values)
    undefined = np.isnan(values)
    changes = (signs[:, :-1] * signs[:, 1:] < 0) | (undefined[:, :-1] != undefined[:, 1:])
    which, cell = np.nonzero(changes)
    ends = np.array([grids[which, cell], grids[which, cell + 1]], float)
    end_values = np.array([values[which, cell], values[which, cell + 1]])
    for _ in range(_EDGE_HALVINGS):
        (edges,) = np.nonzero(np.isnan(end_values).any(axis=0))
        if not len(edges):
            break
        outer = np.isnan(end_values[:, edges]).argmax(axis=0)
        middles = ends[:, edges].mean(axis=0)
        found = function(middles, which[edges])
        # The defined end moves only while the sign stays the same.
        moved = np.where(found * end_values[1 - outer, edges] > 0, 1 - outer, outer)
        ends[moved, edges] = middles
        end_values[moved, edges] = found
    kept = ~np.isnan(end_values).any(axis=0) & (np.sign(end_values).sum(axis=0) == 0)
    return which[kept], ends[:, kept], end_values[:, kept]


def _distinct(roots: list[float]) -> list[float]:
    """Sorted `roots`, without those that repeat the one before."""
    return [root for k, root in enumerate(roots) if not k or root - roots[k - 1] > _SAME_ROOT]


def roots_on_grid(function: Callable[[Array], Array], grid: Array) -> list[float]:
    """Like roots_on_grids, for a single function(x) and a grid of shape (points,)."""
    return roots_on_grids(lambda x, _: function(x), grid[None])[0]
