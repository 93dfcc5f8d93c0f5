"""Confidence intervals of a fit, and which of its unknowns the data can identify.

These are Wald intervals. Near the best fit the prediction is taken to be linear in the search
coordinates x. With each row weighted as the likelihood weights it, and the Jacobian J, errors e
then move the estimates by (J'J)^-1 J'e. The margins of that sum come from error_model.py, which
allows for unequal variance and for autocorrelation whatever the likelihood assumes. An interval is
symmetric in x, and so not in a value whose coordinate is its logarithm.

J'J has no inverse if some change of the unknowns leaves the residuals as they are, as when two
parameters appear only as a product. A singular value decomposition of J finds such directions. The
unknowns that take part in one get no interval, and the others get theirs from the pseudo-inverse.

The method is only approximate where the model is far from linear within an interval. See Seber and
Wild (1989), Nonlinear Regression.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from malaria_desktop.model.messages import Message
from malaria_desktop.model.observations import Observations
from malaria_desktop.model.scene import Span
from malaria_desktop.numerics.arrays import Array
from malaria_desktop.numerics.fitting.error_model import UPPER_QUANTILE, margins_of_error
from malaria_desktop.numerics.fitting.likelihood import Counts, Likelihood
from malaria_desktop.numerics.fitting.search_space import SearchSpace

# The step in x of the central differences. It is wide, so that the ODE solver's error in J is far
# below _MIN_SINGULAR_VALUE.
_DIFFERENCE_STEP = 1e-3
# An unknown is insensitive if its column of J is no longer than this share of the longest column,
# or than this absolute length.
_INSENSITIVE_SHARE = 1e-7
_INSENSITIVE_NORM = 1e-9
# With J's columns scaled to length 1, its largest singular value is of order 1. The data do not
# determine a direction whose singular value is no more than this.
_MIN_SINGULAR_VALUE = 1e-4
# An unknown is non-identifiable if its unit vector has a longer projection on those directions.
_MAX_NULL_PROJECTION = 0.05
# An unknown is poorly determined if its interval reaches further than this in x. For a logarithm,
# it is a factor of 10 to either side.
_MAX_HALF_WIDTH = 2.3
# An unknown that is closer than this to a bound, in x, has reached it.
_BOUND_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Intervals:
    """The 95% confidence intervals of a fit's unknowns, with warnings about doubtful ones.

    `spans` holds (low, high) by name, cut off at the bounds. It leaves out any unknown that the
    data do not determine. `band`, of shape (2, observations), holds the limits between which 95% of
    the observations should fall.
    """

    spans: dict[str, Span]
    band: Array
    warnings: tuple[Message, ...]


def confidence_intervals(
    space: SearchSpace,
    x: Array,
    data: Observations,
    expected: Array,
    predicted_at: Callable[[Array], Array | None],
    likelihood: Likelihood,
) -> Intervals:
    """Estimate the uncertainty of a fit from its linearisation.

    Parameters
    ----------
    space : SearchSpace
        The unknowns, with their coordinates and bounds.
    x : ndarray, shape (unknowns,)
        The coordinates of the best fit.
    data : Observations
        What was fitted. There must be more observations than unknowns.
    expected : ndarray, shape (observations,)
        The prediction at `x`.
    predicted_at : callable
        Gives the prediction at other coordinates, or None where the model cannot be run. It is
        called twice for each unknown.
    likelihood : Likelihood
        The one that was maximised.
    """
    slopes, beside_failure = _jacobian(space, x, expected, predicted_at)
    deviations = np.sqrt(likelihood.variance(expected))[:, None]
    jacobian = slopes / deviations

    norms = np.linalg.norm(jacobian, axis=0)
    insensitive = norms <= max(_INSENSITIVE_SHARE * norms.max(), _INSENSITIVE_NORM)
    # Scaling then makes those columns zero, instead of magnifying their noise.
    norms[insensitive] = np.inf
    basis, inverse, in_null_space = _scaled_inverse(jacobian / norms)
    non_identifiable = in_null_space & ~insensitive
    determined = ~insensitive & ~non_identifiable & ~beside_failure

    observed = np.array(data.values)
    influence = inverse / norms
    margins = margins_of_error(
        np.array(data.times), observed, expected, basis * deviations, influence / deviations
    )
    half_width = margins.estimates
    if isinstance(likelihood, Counts):
        # Counts that happen to scatter less than their law gives do not narrow an interval.
        by_law = ndtri(UPPER_QUANTILE) * np.linalg.norm(influence, axis=0)
        half_width = np.maximum(half_width, by_law)
        shares = (1 - UPPER_QUANTILE, UPPER_QUANTILE)
        band = np.array([likelihood.quantile(share, expected) for share in shares])
    else:
        band = expected + np.outer((-1, 1), margins.observations)
        if min(observed.min(), expected.min()) >= 0:
            band = np.maximum(band, 0.0)
    lows = space.values(space.clip(x - half_width))
    highs = space.values(space.clip(x + half_width))
    spans = {space.names[k]: (float(lows[k]), float(highs[k])) for k in np.flatnonzero(determined)}

    at_bound = determined & (np.minimum(x - space.low, space.high - x) < _BOUND_TOLERANCE)
    poorly_determined = determined & ~at_bound & (half_width > _MAX_HALF_WIDTH)
    insensitive &= ~beside_failure
    warnings = _warnings(
        space.names, non_identifiable, insensitive, beside_failure, at_bound, poorly_determined
    )
    return Intervals(spans, band, warnings)


def _jacobian(
    space: SearchSpace, x: Array, expected: Array, predicted_at: Callable[[Array], Array | None]
) -> tuple[Array, Array]:
    """The prediction's slopes, (observations, unknowns), and whether a run failed for each unknown.

    The differences are central, but stop at the bounds. Where the model cannot be run on one side
    they are one-sided, and where it can be run on neither the column is zero.
    """
    jacobian = np.zeros((len(expected), len(x)))
    failed = np.zeros(len(x), dtype=bool)
    for k, step in enumerate(_DIFFERENCE_STEP * np.eye(len(x))):
        ends = []
        for point in (space.clip(x - step), space.clip(x + step)):
            there = predicted_at(point)
            failed[k] |= there is None
            ends.append((x[k], expected) if there is None else (point[k], there))
        (low, below), (high, above) = ends
        if high > low:
            jacobian[:, k] = (above - below) / (high - low)
    return jacobian, failed


def _scaled_inverse(jacobian: Array) -> tuple[Array, Array, Array]:
    """The directions in which the data determine the unknowns, and the pseudo-inverse of J.

    Each column of `jacobian` has length 1 or 0, so the result does not depend on units.

    Returns
    -------
    basis : ndarray, shape (observations, directions)
        An orthonormal basis of those directions.
    inverse : ndarray, shape (observations, unknowns)
        The pseudo-inverse, transposed.
    in_null_space : ndarray, shape (unknowns,)
        Whether each unknown takes part in a direction that is left out.
    """
    basis, singular_values, directions = np.linalg.svd(jacobian, full_matrices=False)
    kept = singular_values > _MIN_SINGULAR_VALUE
    inverse = (basis[:, kept] / singular_values[kept]) @ directions[kept]
    in_null_space = np.linalg.norm(directions[~kept], axis=0) > _MAX_NULL_PROJECTION
    return basis[:, kept], inverse, in_null_space


def _warnings(
    unknowns: list[str],
    non_identifiable: Array,
    insensitive: Array,
    beside_failure: Array,
    at_bound: Array,
    poorly_determined: Array,
) -> tuple[Message, ...]:
    """A warning for each of the boolean masks that selects any of `unknowns`."""

    def listed(mask: Array) -> str:
        return ", ".join(np.array(unknowns)[mask])

    warnings = []
    if names := listed(non_identifiable):
        message = Message(
            "These cannot be told apart, since one can make up for another: {names}. Fix one.",
            names=names,
        )
        warnings.append(message)
    if names := listed(insensitive):
        warnings.append(Message("These have no effect on the fit: {names}.", names=names))
    if names := listed(beside_failure):
        message = Message(
            "These have no interval, since the model cannot be run just beside them: {names}.",
            names=names,
        )
        warnings.append(message)
    if names := listed(at_bound):
        warnings.append(Message("These have reached a bound: {names}.", names=names))
    if names := listed(poorly_determined):
        warnings.append(Message("The data say very little about: {names}.", names=names))
    return tuple(warnings)
