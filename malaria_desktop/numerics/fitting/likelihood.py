"""The methods of fitting, each as the residuals whose squares it minimises.

In least squares, a residual is the observed value less the predicted one. For counts it is the
deviance residual, whose squares add up to -2 log(likelihood) plus a constant, so that their minimum
is the maximum-likelihood estimate (McCullagh and Nelder, 1989, Generalized Linear Models).

Every array has the shape (observations,).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import betaln, nbdtrik, pdtrik, xlogy

from malaria_desktop.model.scene import Span
from malaria_desktop.numerics.arrays import Array

# The methods, as the command line names them.
LEAST_SQUARES = "least-squares"
POISSON = "poisson"
NEGATIVE_BINOMIAL = "negative-binomial"

# A floor for a predicted count, which keeps the deviance finite.
_MIN_MEAN = 1e-100
# The range of the negative binomial's size. At the upper end it is in effect Poisson's law.
_SIZE_RANGE = (1e-2, 1e8)
# The size with which a search begins. It is typical of monthly cases in a district.
_INITIAL_SIZE = 10.0


@dataclass(frozen=True)
class Normal:
    """The likelihood of least squares: normal errors of equal variance.

    `scale` is the size of the data. Residuals are divided by it in the search, so that no
    tolerance depends on their units.
    """

    scale: float

    def residuals(self, observed: Array, expected: Array) -> Array:
        return observed - expected

    def variance(self, expected: Array) -> Array:
        """The variance that each observation is weighted by, but for a common factor."""
        return np.full(len(expected), self.scale**2)

    def best_factor(self, observed: Array, expected: Array, bounds: Span) -> float:
        """The multiple of `expected`, within `bounds`, that fits best."""
        return _bounded_ratio(float(observed @ expected), float(expected @ expected), bounds)


@dataclass(frozen=True)
class Counts:
    """The negative binomial likelihood, in which a count of mean m has variance m + m^2 / size.

    An infinite size gives Poisson's law. The methods are those of Normal.
    """

    size: float = math.inf
    scale = 1.0

    def residuals(self, observed: Array, expected: Array) -> Array:
        mean = np.maximum(expected, _MIN_MEAN)
        excess = observed - mean
        if math.isfinite(self.size):
            excess = (observed + self.size) * np.log1p(excess / (mean + self.size))
        # Rounding can take this just below zero, hence the absolute value.
        half_deviance = np.abs(xlogy(observed, observed / mean) - excess)
        return np.sign(observed - expected) * np.sqrt(2 * half_deviance)

    def variance(self, expected: Array) -> Array:
        mean = np.maximum(expected, _MIN_MEAN)
        return mean + mean**2 / self.size

    def best_factor(self, observed: Array, expected: Array, bounds: Span) -> float:
        if math.isinf(self.size):
            return _bounded_ratio(observed.sum(), expected.sum(), bounds)
        expected = np.maximum(expected, _MIN_MEAN)

        def score(log_factor: float) -> float:
            mean = math.exp(log_factor) * expected
            return float(((observed - mean) / (self.size + mean)).sum())

        low, high = map(math.log, bounds)
        if score(low) <= 0:
            return bounds[0]
        return bounds[1] if score(high) >= 0 else math.exp(brentq(score, low, high))

    def quantile(self, share: float, expected: Array) -> Array:
        """The least count that at least `share` of all counts do not exceed, for each mean."""
        mean = np.maximum(expected, _MIN_MEAN)
        if math.isinf(self.size):
            counts = pdtrik(share, mean)
        else:
            counts = nbdtrik(share, self.size, self.size / (self.size + mean))
        # SciPy's search for the count has no root to find where zero alone has that share.
        return np.where(self._log_chance_of_zero(mean) >= math.log(share), 0.0, np.ceil(counts))

    def _log_chance_of_zero(self, mean: Array) -> Array:
        return -mean if math.isinf(self.size) else -self.size * np.log1p(mean / self.size)


Likelihood = Normal | Counts


def initial_likelihood(method: str, observed: Array) -> Likelihood:
    """The likelihood of a method, with a first guess at any size."""
    if method == LEAST_SQUARES:
        return Normal(float(np.abs(observed).max()) or 1.0)
    return Counts(_INITIAL_SIZE) if method == NEGATIVE_BINOMIAL else Counts()


def best_size(observed: Array, expected: Array) -> float:
    """The maximum-likelihood estimate of the negative binomial's size, given the means."""
    mean = np.maximum(expected, _MIN_MEAN)

    def cost(log_size: float) -> float:
        size = math.exp(log_size)
        # The logarithm of the binomial coefficient. Gamma functions would cancel at large sizes.
        coefficient = -betaln(size, observed + 1) - np.log(size + observed)
        powers = xlogy(observed, mean / (size + mean)) - size * np.log1p(mean / size)
        return -float((coefficient + powers).sum())

    return math.exp(minimize_scalar(cost, bounds=np.log(_SIZE_RANGE), method="bounded").x)


def suggested_method(values: Sequence[float]) -> str:
    """NEGATIVE_BINOMIAL if the values could be counts, and otherwise LEAST_SQUARES."""
    are_counts = all(value >= 0 and value % 1 == 0 for value in values)
    return NEGATIVE_BINOMIAL if are_counts else LEAST_SQUARES


def _bounded_ratio(numerator: float, denominator: float, bounds: Span) -> float:
    low, high = bounds
    if numerator <= low * denominator:
        return low
    return high if numerator >= high * denominator else float(numerator / denominator)
