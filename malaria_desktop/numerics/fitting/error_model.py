"""How observations scatter about a fit, and the margins of error that follow from it.

Real counts scatter more where they are high, and a high month tends to follow a high month. So the
errors are given a variance that is proportional to a power of the fitted value, and are taken for a
sum of independent noise and a first-order autoregression.

A few dozen rows say little about that power and that correlation, and using their best estimates
alone makes intervals too narrow. So every structure on a grid is weighted by its restricted
likelihood (Harville, 1974, Biometrika 61, 383-385), and a margin is a quantile of the weighted
mixture of Student's t distributions.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky_banded, solve_banded
from scipy.optimize import brentq
from scipy.special import softmax, stdtr, stdtrit

from malaria_desktop.numerics.arrays import Array

UPPER_QUANTILE = 0.975
"""The upper quantile of a two-sided 95% interval."""

# From a constant variance, through Poisson's law, to a constant relative error.
_VARIANCE_POWERS = (0.0, 0.5, 1.0, 1.5, 2.0)
# The shares of the variance that the autoregression may have.
_CORRELATED_SHARES = (0.5, 1.0)
# Its correlation falls by a factor of e in one of a doubling series of times, from the usual step
# between rows up to this share of the whole series.
_MAX_CORRELATION_SHARE = 0.25
# The prior probability that the errors are independent.
_INDEPENDENT_PRIOR = 0.5
# The variance stops falling where the fitted value is this share of its mean.
_MIN_LEVEL_SHARE = 0.01
# In data with zeros, it stops at this share of one case, which is the least value above zero.
_MIN_CASES = 0.5
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Margins:
    """The half-widths of 95% intervals, for each estimate and for each observation."""

    estimates: Array
    observations: Array


def margins_of_error(
    times: Array, observed: Array, expected: Array, slopes: Array, influence: Array
) -> Margins:
    """The margins of estimates that depend linearly on the errors.

    Parameters
    ----------
    times, observed, expected : ndarray, shape (observations,)
        The rows in order of time, with their fitted values.
    slopes : ndarray, shape (observations, directions)
        How the fitted values change in each direction that the fit was free to take. The columns
        are independent, and fewer than the rows.
    influence : ndarray, shape (observations, estimates)
        How each estimate changes with each observation.
    """
    floor = _level_floor(observed, expected)
    level = np.maximum(np.abs(expected), floor)
    # A zero where next to nothing is expected has no scatter, and would hide that of other rows.
    rows = (observed != 0) | (level > floor)
    if np.count_nonzero(rows) <= slopes.shape[1]:
        rows[:] = True
    columns = np.column_stack([slopes, observed - expected])[rows]
    degrees_of_freedom = len(columns) - slopes.shape[1]

    log_weights, estimate_variances, scales, powers = [], [], [], []
    for correlation in _correlations(times[rows]):
        for power in _VARIANCE_POWERS:
            spread = level[rows, None] ** (power / 2)
            triangle = np.asarray(np.linalg.qr(correlation.whiten(columns / spread), mode="r"))
            diagonal = np.maximum(np.abs(triangle.diagonal()), _TINY)
            determinants = np.log(spread).sum() + np.log(diagonal[:-1]).sum()
            misfit = degrees_of_freedom * math.log(diagonal[-1])
            log_weights.append(correlation.log_weight - determinants - misfit)
            scale = diagonal[-1] ** 2 / degrees_of_freedom
            estimate_variances.append(scale * correlation.variance(spread * influence[rows]))
            scales.append(scale)
            powers.append(power)

    weights = softmax(log_weights)
    standard_errors = np.sqrt(estimate_variances).T
    estimates = [_mixture_quantile(each, weights, degrees_of_freedom) for each in standard_errors]
    structures = zip(weights, scales, powers, strict=True)
    variance = sum(weight * scale * level**power for weight, scale, power in structures)
    quantile = stdtrit(degrees_of_freedom, UPPER_QUANTILE)
    return Margins(np.array(estimates), quantile * np.sqrt(variance))


def one_case(observed: Array) -> float:
    """What one case adds to data with several zeros, such as counts or shares; 0 for other data."""
    has_zeros = observed.min() == 0 < observed.max() and np.count_nonzero(observed == 0) > 1
    return float(observed[observed > 0].min()) if has_zeros else 0.0


def _level_floor(observed: Array, expected: Array) -> float:
    mean_level = float(np.abs(expected).mean()) or 1.0
    return _MIN_CASES * one_case(observed) or _MIN_LEVEL_SHARE * mean_level


class _Correlation:
    """A correlation matrix R = share * A + (1 - share) * I, where A is that of an autoregression.

    A's inverse is L'L for a bidiagonal L, so L R L' is tridiagonal, and all work is in proportion
    to the number of rows. `log_weight` is the logarithm of prior / sqrt(det R).
    """

    def __init__(self, neighbours: Array, share: float, prior: float) -> None:
        """`neighbours` holds A's correlation between each row and the next."""
        self._share = share
        self._diagonal = 1 / np.sqrt(1 - np.append(0.0, neighbours) ** 2)
        self._below = -neighbours * self._diagonal[1:]
        squares = self._diagonal**2 + np.append(0.0, self._below) ** 2
        products = np.append(self._below * self._diagonal[:-1], 0.0)
        bands = [share + (1 - share) * squares, (1 - share) * products]
        self._cholesky = cholesky_banded(bands, lower=True)
        self.log_weight = math.log(prior) + np.log(self._diagonal / self._cholesky[0]).sum()

    def whiten(self, columns: Array) -> Array:
        """The columns, transformed so that errors with this correlation become independent."""
        innovations = self._diagonal[:, None] * columns
        innovations[1:] += self._below[:, None] * columns[:-1]
        return np.asarray(solve_banded((1, 0), self._cholesky, innovations))

    def variance(self, columns: Array) -> Array:
        """c'Rc for each column c: the variance of the sum of the errors with those weights."""
        transposed = [np.append(0.0, self._below), self._diagonal]
        correlated = solve_banded((0, 1), transposed, columns)
        squares = self._share * correlated**2 + (1 - self._share) * columns**2
        return np.asarray(squares.sum(axis=0))


def _correlations(times: Array) -> Iterator[_Correlation]:
    """Independence, and then each correlation on the grid."""
    gaps = np.diff(times)
    yield _Correlation(np.zeros(len(gaps)), 0.0, _INDEPENDENT_PRIOR)
    if not gaps.any():
        return
    # Rows at the same time would be perfectly correlated, which has no inverse.
    steps = np.maximum(gaps / np.median(gaps[gaps > 0]), 1e-3)
    doublings = int(math.log2(max(_MAX_CORRELATION_SHARE * len(times), 1)))
    prior = (1 - _INDEPENDENT_PRIOR) / ((doublings + 1) * len(_CORRELATED_SHARES))
    for doubling in range(doublings + 1):
        for share in _CORRELATED_SHARES:
            yield _Correlation(np.exp(-steps / 2**doubling), share, prior)


def _mixture_quantile(standard_errors: Array, weights: Array, degrees_of_freedom: int) -> float:
    """The upper quantile of a mixture of t distributions about zero, with these scales."""
    mean = float(weights @ standard_errors)
    if not mean > 0:
        return 0.0
    scales = np.maximum(standard_errors / mean, _TINY**0.5)

    def excess(margin: float) -> float:
        return float(weights @ stdtr(degrees_of_freedom, margin / scales)) - UPPER_QUANTILE

    # Less than 1% of the weight can lie on scales of over 100 times the mean.
    limit = 100 * stdtrit(degrees_of_freedom, UPPER_QUANTILE + 0.011)
    return mean * float(brentq(excess, 0.0, limit))
