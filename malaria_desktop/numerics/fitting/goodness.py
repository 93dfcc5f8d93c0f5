"""Goodness of fit: its measures, and warnings about large residuals, runs and trends.

The tests do not assume that every observation has the same variance, since counts scatter more
where they are high. Each is strict, so that a right model with independent errors is rarely called
poor; no warning is therefore no proof of a good fit.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr, chdtrc, ndtri

from malaria_desktop.model.messages import Message, Rounded
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.fitting.error_model import one_case
from malaria_desktop.numerics.fitting.likelihood import Counts, Likelihood

# The level of each statistical test.
_SIGNIFICANCE = 0.002
# The relative error is the sum of the absolute residuals over that of the observations. Below this,
# a pattern in the residuals may be the solver's own, or come from data kept to three figures.
_NEGLIGIBLE_ERROR = 0.005
# Residuals are large if the relative error is above this, and they also leave more than this share
# of the data's variance unexplained. A sharp peak with a long noisy tail meets only the first.
_LARGE_ERROR = 0.2
_LARGE_UNEXPLAINED = 0.1
# The negative binomial expects wide scatter, so it is allowed to leave this share unexplained.
_LARGE_UNEXPLAINED_COUNTS = 0.75
# Counts are overdispersed if their deviance is this many times what Poisson's law gives. In a
# Poisson fit, residuals are then large from this relative error on.
_MAX_DISPERSION = 3
_LARGE_POISSON_ERROR = 0.05
# In a long series even a slight pattern is significant. It counts only if the correlation is above
# this, or if the share of neighbours with opposite signs, which should be a half, is below this.
_MIN_CORRELATION = 0.2
_MAX_SIGN_CHANGES = 0.4
# Runs are put down to a trend only if the residuals have this correlation with time.
_MAIN_TREND_CORRELATION = 0.5
# Where counts are low, zeros come in runs by chance. So rows are pooled until this many cases are
# expected, as in a chi-squared test.
_MIN_POOLED_COUNT = 3
# Data are checked for rounding to at most this many decimals.
_MAX_DECIMALS = 6
_MESSAGE_DIGITS = 2


@dataclass(frozen=True)
class Goodness:
    """Measures of how well a fit describes the data. One that does not apply is None."""

    r_squared: float | None
    """The share of the data's variance that the fit explains. It can be negative."""
    within_band: float
    """The share of the observations within the band that should hold 95% of them."""
    autocorrelation: float | None
    """The correlation between each residual and the next."""
    dispersion: float | None
    """For counts, the Poisson deviance per degree of freedom: about 1 under Poisson's law."""
    size: float | None
    """The negative binomial's size, k: a count of mean m has the variance m + m^2 / k."""


def goodness_of_fit(
    observed: Array, expected: Array, band: Array, unknowns: int, likelihood: Likelihood
) -> Goodness:
    """The measures of a fit with the `band` (low, high). See `poor_fit_warnings` for the rest."""
    residuals = likelihood.residuals(observed, expected)
    centred = residuals - residuals.mean()
    spread = float(centred @ centred)
    size = likelihood.size if isinstance(likelihood, Counts) else None
    return Goodness(
        r_squared=1 - _unexplained(observed, expected) if np.ptp(observed) else None,
        within_band=float(((band[0] <= observed) & (observed <= band[1])).mean()),
        autocorrelation=float(centred[:-1] @ centred[1:]) / spread if spread else None,
        dispersion=_dispersion(observed, expected, unknowns) if size else None,
        size=None if size == math.inf else size,
    )


def poor_fit_warnings(
    observed: Array, expected: Array, unknowns: int, likelihood: Likelihood
) -> tuple[Message, ...]:
    """The reasons, if any, to doubt that the model describes the data.

    Parameters
    ----------
    observed, expected : ndarray, shape (observations,)
        The data and the fitted values, in order of time.
    unknowns : int
        How many values were fitted, which must be fewer than the observations.
    likelihood : Likelihood
        The one that was maximised.
    """
    residuals = observed - expected
    total = np.abs(observed).sum()
    rounding = _rounding_step(observed)
    if total == 0 or math.sqrt(np.square(residuals).mean()) <= rounding / 2:
        return ()
    error = float(np.abs(residuals).sum() / total)
    if error < _NEGLIGIBLE_ERROR:
        return ()

    is_poisson = likelihood == Counts()
    allowed = _LARGE_UNEXPLAINED_COUNTS if isinstance(likelihood, Counts) else _LARGE_UNEXPLAINED
    large = error > _LARGE_ERROR and _unexplained(observed, expected) > allowed
    if is_poisson:
        large = error > _LARGE_POISSON_ERROR
    if isinstance(likelihood, Counts) or (rounding == 1 and observed.min() >= 0):
        # Low counts are far from their means even when the model is right.
        large = large and _is_overdispersed(observed, expected, unknowns)
    warnings = []
    if large:
        message = Message(
            "The fit is poor: it misses the data by {percent}% on average.",
            percent=Rounded(100 * error, _MESSAGE_DIGITS),
        )
        warnings.append(message)
    if pattern := _pattern(_pooled(observed, expected)):
        warnings.append(pattern)
    elif large and is_poisson:
        message = Message(
            "The counts scatter more than Poisson's law allows; try the negative binomial."
        )
        warnings.append(message)
    return tuple(warnings)


def _pattern(residuals: Array) -> Message | None:
    """What the residuals show that the model lacks, if anything."""
    position = np.linspace(-1, 1, len(residuals))
    has_runs = _has_runs(residuals)
    least = _MAIN_TREND_CORRELATION if has_runs else _MIN_CORRELATION
    if _is_correlated(residuals, position, _SIGNIFICANCE / 2, least):
        return Message(
            "The model misses a trend: the residuals rise over time, "
            "so the true values may lie far outside the intervals."
        )
    if _is_correlated(residuals, -position, _SIGNIFICANCE / 2, least):
        return Message(
            "The model misses a trend: the residuals fall over time, "
            "so the true values may lie far outside the intervals."
        )
    if has_runs:
        return Message(
            "The model misses a pattern: the residuals stay high or low for long spells, "
            "so the true values may lie far outside the intervals."
        )
    return None


def _unexplained(observed: Array, expected: Array) -> float:
    """The residuals' mean square as a share of the data's variance; infinite for constant data."""
    variance = observed.var()
    return float(np.square(observed - expected).mean() / variance) if variance else math.inf


def _dispersion(counts: Array, expected: Array, unknowns: int) -> float:
    return float(np.square(Counts().residuals(counts, expected)).sum() / (len(counts) - unknowns))


def _rounding_step(values: Array) -> float:
    """1 for whole numbers, 0.1 for those with one decimal, and so on; 0 if they are not rounded."""
    for decimals in range(_MAX_DECIMALS + 1):
        if np.array_equal(values, values.round(decimals)):
            return 10.0**-decimals
    return 0.0


def _is_overdispersed(counts: Array, expected: Array, unknowns: int) -> bool:
    dispersion = _dispersion(counts, expected, unknowns)
    degrees_of_freedom = len(counts) - unknowns
    significant = chdtrc(degrees_of_freedom, dispersion * degrees_of_freedom) < _SIGNIFICANCE
    return bool(significant and dispersion > _MAX_DISPERSION)


def _pooled(observed: Array, expected: Array) -> Array:
    """The residuals, summed over neighbouring rows where few cases are expected."""
    residuals = observed - expected
    enough = _MIN_POOLED_COUNT * one_case(observed)
    if not enough:
        return residuals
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
    return _is_correlated(residuals[:-1], residuals[1:], _SIGNIFICANCE, _MIN_CORRELATION)


def _is_correlated(first: Array, second: Array, significance: float, least: float) -> bool:
    """Whether the products of two series are positive on the whole, by a one-sided test.

    Their correlation must also be above `least`. The variance of their sum is estimated from the
    products themselves, as in White (1980), Econometrica 48, 817-838, so each may have its own.
    """
    products = first * second
    total = products.sum()
    significant = total > -ndtri(significance) * np.linalg.norm(products)
    strong = total > least * np.linalg.norm(first) * np.linalg.norm(second)
    return bool(significant and strong)
