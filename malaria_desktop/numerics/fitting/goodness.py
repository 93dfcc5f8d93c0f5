"""Goodness of fit: warnings about residuals that are large, or that show runs or a trend.

The tests do not assume that every observation has the same variance, since counts scatter more
where they are high. Each is strict, so that a right model with independent errors is rarely called
poor; no warning is therefore no proof of a good fit.
"""

import math

import numpy as np
from scipy.special import bdtr, chdtrc, ndtri, xlogy

from malaria_desktop.model.messages import Message, Rounded
from malaria_desktop.numerics.arrays import Array

# The level of each statistical test.
_SIGNIFICANCE = 0.002
# The relative error is the sum of the absolute residuals over that of the observations. Below this,
# a pattern in the residuals may be the solver's own, or come from data kept to three figures.
_NEGLIGIBLE_ERROR = 0.005
# Residuals are large if the relative error is above this, and they also leave more than this share
# of the data's variance unexplained. A sharp peak with a long noisy tail meets only the first.
_LARGE_ERROR = 0.2
_LARGE_UNEXPLAINED = 0.1
# Counts are overdispersed if their deviance is this many times what Poisson's law gives. In a
# Poisson fit, residuals are then large from this relative error on.
_MAX_DISPERSION = 3
_LARGE_POISSON_ERROR = 0.05
# In a long series even a slight pattern is significant. It counts only if the correlation is above
# this, or if the share of neighbours with opposite signs, which should be a half, is below this.
_MIN_CORRELATION = 0.2
_MAX_SIGN_CHANGES = 0.4
# Where counts are low, zeros come in runs by chance. So rows are pooled until this many cases are
# expected, as in a chi-squared test.
_MIN_POOLED_COUNT = 3
# Data are checked for rounding to at most this many decimals.
_MAX_DECIMALS = 6
# A floor for a predicted count, which keeps the deviance finite.
_MIN_POISSON_MEAN = 1e-100
_MESSAGE_DIGITS = 2


def deviance_residuals(observed: Array, expected: Array) -> Array:
    """sign(y - m) sqrt(2 (y ln(y / m) - (y - m))), for counts y with the Poisson means m."""
    mean = np.maximum(expected, _MIN_POISSON_MEAN)
    # Rounding can take this just below zero, hence the absolute value.
    half_deviance = np.abs(xlogy(observed, observed / mean) - (observed - mean))
    return np.sign(observed - expected) * np.sqrt(2 * half_deviance)


def poor_fit_warnings(
    observed: Array, expected: Array, unknowns: int, poisson: bool
) -> tuple[Message, ...]:
    """The reasons, if any, to doubt that the model describes the data.

    Parameters
    ----------
    observed, expected : ndarray, shape (observations,)
        The data and the fitted values, in order of time.
    unknowns : int
        How many values were fitted, which must be fewer than the observations.
    poisson : bool
        Whether the fit took the data for Poisson counts.
    """
    residuals = observed - expected
    total = np.abs(observed).sum()
    rounding = _rounding_step(observed)
    if total == 0 or math.sqrt(np.square(residuals).mean()) <= rounding / 2:
        return ()
    error = float(np.abs(residuals).sum() / total)
    if error < _NEGLIGIBLE_ERROR:
        return ()

    unexplained = np.square(residuals).mean() > _LARGE_UNEXPLAINED * observed.var()
    large = error > _LARGE_POISSON_ERROR if poisson else error > _LARGE_ERROR and unexplained
    if poisson or (rounding == 1 and observed.min() >= 0):
        # Low counts are far from their means even when the model is right.
        large = large and _is_overdispersed(observed, expected, unknowns)
    pooled = _pooled(observed, expected)
    warnings = []
    if large:
        message = Message(
            "The fit is poor: it misses the data by {percent}% on average.",
            percent=Rounded(100 * error, _MESSAGE_DIGITS),
        )
        warnings.append(message)
    if _has_runs(pooled) or _has_trend(pooled):
        message = Message(
            "The residuals show runs or a trend: the model misses a pattern in the data, "
            "so the intervals are too narrow."
        )
        warnings.append(message)
    return tuple(warnings)


def _rounding_step(values: Array) -> float:
    """1 for whole numbers, 0.1 for those with one decimal, and so on; 0 if they are not rounded."""
    for decimals in range(_MAX_DECIMALS + 1):
        if np.array_equal(values, values.round(decimals)):
            return 10.0**-decimals
    return 0.0


def _is_overdispersed(counts: Array, expected: Array, unknowns: int) -> bool:
    deviance = np.square(deviance_residuals(counts, expected)).sum()
    degrees_of_freedom = len(counts) - unknowns
    significant = chdtrc(degrees_of_freedom, deviance) < _SIGNIFICANCE
    return bool(significant and deviance > _MAX_DISPERSION * degrees_of_freedom)


def _pooled(observed: Array, expected: Array) -> Array:
    """The residuals, summed over neighbouring rows where few cases are expected.

    One case is the least value above zero, so that this also serves for shares of a sample.
    """
    residuals = observed - expected
    if observed.min() < 0 or np.count_nonzero(observed == 0) <= 1:
        return residuals
    enough = _MIN_POOLED_COUNT * observed[observed > 0].min()
    starts = [0]
    pooled = 0.0
    for row, mean in enumerate(expected[:-1].tolist()):
        pooled += mean
        if pooled >= enough:
            starts.append(row + 1)
            pooled = 0.0
    return np.add.reduceat(residuals, starts)


def _has_runs(residuals: Array) -> bool:
    """Whether neighbouring residuals are alike, by a sign test or by their autocorrelation."""
    signs = np.sign(residuals[residuals != 0])
    pairs = len(signs) - 1
    changes = int(np.count_nonzero(np.diff(signs)))
    if changes < _MAX_SIGN_CHANGES * pairs and bdtr(changes, pairs, 0.5) < _SIGNIFICANCE:
        return True
    return _is_correlated(residuals[:-1], residuals[1:], _SIGNIFICANCE)


def _has_trend(residuals: Array) -> bool:
    """Whether the residuals rise or fall from the first row to the last."""
    position = np.linspace(-1, 1, len(residuals))
    return any(_is_correlated(residuals, sign * position, _SIGNIFICANCE / 2) for sign in (1, -1))


def _is_correlated(first: Array, second: Array, significance: float) -> bool:
    """Whether the products of two series are positive on the whole, by a one-sided test.

    The variance of their sum is estimated from the products themselves, as in White (1980),
    Econometrica 48, 817-838, which allows each its own variance.
    """
    products = first * second
    total = products.sum()
    significant = total > -ndtri(significance) * np.linalg.norm(products)
    strong = total > _MIN_CORRELATION * np.linalg.norm(first) * np.linalg.norm(second)
    return bool(significant and strong)
