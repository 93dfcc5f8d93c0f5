"""Roots of scalar functions: bracketed on a grid, then refined by SciPy."""

from collections.abc import Callable

import numpy as np
from scipy.optimize.elementwise import find_root

from malaria_desktop.numerics.arrays import Array

# The grids span a few units at most, so this is close to the spacing of floats.
_X_TOLERANCE = 1e-15
# A sign change is a jump, and no root, if the function keeps this share of its size at the ends.
_MAX_RESIDUAL = 1e-6


def roots_on_grids(
    function: Callable[[Array, Array], Array], grids: Array, noise: float = 0.0
) -> list[list[float]]:
    """Find the roots of several functions at once, with the method of Chandrupatla (1997).

    Two roots in one cell of a grid are missed. A function that is zero on its whole grid has none.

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

    def evaluate(x: Array, which: Array, cell: Array) -> Array:
        # SciPy starts at the ends of the cells, whose values are already known.
        which, cell = which.astype(int), cell.astype(int)
        for end in (cell, cell + 1):
            if np.array_equal(x, grids[which, end]):
                return values[which, end]
        return function(x, which)

    signs = np.sign(values)
    which, cell = np.nonzero(signs[:, :-1] * signs[:, 1:] < 0)
    if len(which):
        result = find_root(
            evaluate,
            (grids[which, cell], grids[which, cell + 1]),
            args=(which, cell),
            # Iterating to well below the noise makes a root good to 13 digits.
            tolerances={"xatol": _X_TOLERANCE, "fatol": noise / 100},
        )
        ends = np.maximum(np.abs(values[which, cell]), np.abs(values[which, cell + 1]))
        is_root = np.abs(result.f_x) <= np.maximum(_MAX_RESIDUAL * ends, noise)
        for number, root in zip(which[is_root], result.x[is_root].tolist(), strict=True):
            roots[number].append(root)
    return [sorted(each) for each in roots]


def roots_on_grid(function: Callable[[Array], Array], grid: Array) -> list[float]:
    """Like roots_on_grids, for a single function(x) and a grid of shape (points,)."""
    return roots_on_grids(lambda x, _: function(x), grid[None])[0]
