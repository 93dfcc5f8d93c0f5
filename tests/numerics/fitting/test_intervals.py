"""Confidence intervals, against the textbook formulas for models that have them."""

import numpy as np
import pytest
from scipy import stats

from malaria_desktop.model.observations import Observations
from malaria_desktop.numerics.fitting import error_model
from malaria_desktop.numerics.fitting.fit import fit
from malaria_desktop.numerics.fitting.intervals import confidence_intervals
from malaria_desktop.numerics.fitting.likelihood import LEAST_SQUARES, POISSON, Counts, Normal
from malaria_desktop.numerics.fitting.search_space import SearchSpace
from malaria_desktop.numerics.progress import ignore_progress
from tests.support import custom

STRAIGHT_LINE = """
parameters = { slope = 2, unused = 1 }
states = { x = 400 }
flows = [{ to = "x", rate = "slope" }]
"""


def fit_line(values, bounds, method=LEAST_SQUARES, slope=2):
    """Fit x = x0 + slope t to values at t = 0, 1, 2, …"""
    count = len(values)
    data = Observations("", tuple(range(count)), (1,) * count, tuple(values), "x")
    case = custom(STRAIGHT_LINE).with_values({"slope": slope})
    return fit(ignore_progress, case, data, bounds, method)


def noisy_line(count):
    return np.random.default_rng(count).normal(400 + 2 * np.arange(count), 0.5)


def ends(estimate):
    return estimate.low, estimate.high


@pytest.mark.parametrize("count", [4, 30])
def test_least_squares_gives_the_95_percent_intervals_of_linear_regression(count, plain_errors):
    line = stats.linregress(np.arange(count), values := noisy_line(count))
    margins = stats.t.ppf(0.975, count - 2) * np.array([-1, 1])
    estimates = fit_line(values, {"slope": (0, 10), "x": (0, 1000)}).estimates
    assert ends(estimates["slope"]) == pytest.approx(line.slope + margins * line.stderr, abs=1e-5)
    intercepts = line.intercept + margins * line.intercept_stderr
    assert ends(estimates["x"]) == pytest.approx(intercepts, abs=1e-4)


def test_a_positive_value_has_its_interval_on_a_logarithmic_scale(plain_errors):
    line = stats.linregress(np.arange(5), values := noisy_line(5))
    margins = stats.t.ppf(0.975, 3) * np.array([-1, 1]) * line.stderr / line.slope
    estimate = fit_line(values, {"slope": (0.01, 10), "x": (0, 1000)}).estimates["slope"]
    assert ends(estimate) == pytest.approx(line.slope * np.exp(margins), rel=1e-5)


@pytest.mark.parametrize(
    ("spread", "dispersion", "law"),
    [(2, 1, stats.norm()), (100, 20 / 19, stats.t(19)), (300, 9 * 20 / 19, stats.t(19))],
)
def test_a_poisson_mean_has_variance_mean_over_n_or_more_if_the_counts_scatter(
    spread, dispersion, law, plain_errors
):
    counts = 10_000.0 + spread * np.tile([-1, 1], 10)
    estimate = fit_line(counts, {"x": (1, 1e5)}, POISSON, slope=0).estimates["x"]
    margin = law.ppf(0.975) * np.sqrt(dispersion / (10_000 * 20))
    assert estimate.value == pytest.approx(10_000, rel=1e-6)
    log_ends = np.log(ends(estimate)) - np.log(10_000)
    assert log_ends == pytest.approx([-margin, margin], rel=2e-3)


def test_poisson_weighs_counts_by_their_likelihood():
    # With x0 held at 0, the estimate is sum(y) / sum(t), where least squares gives 1.27.
    counts, case = (9, 2, 3, 4), custom(STRAIGHT_LINE).with_values({"x": 0})
    data = Observations("", (1, 2, 3, 4), (1,) * 4, counts, "x")
    result = fit(ignore_progress, case, data, {"slope": (0.1, 10)}, POISSON)
    assert result.estimates["slope"].value == pytest.approx(1.8, rel=1e-4)
    saturated, fitted = (stats.poisson.logpmf(counts, mean) for mean in (counts, result.predicted))
    assert result.residuals**2 == pytest.approx(2 * (saturated - fitted))
    assert np.sign(result.residuals).tolist() == [1, -1, -1, -1]


def test_a_value_with_no_effect_gets_a_warning_and_no_interval():
    result = fit_line(noisy_line(9), {"slope": (0, 10), "unused": (0, 10)})
    assert list(map(str, result.warnings)) == ["These have no effect on the fit: unused."]
    assert ends(result.estimates["unused"]) == (None, None)


def test_a_value_at_its_bound_gets_a_warning_and_an_interval_within_the_bounds():
    result = fit_line(noisy_line(9), {"slope": (0, 1)})
    assert list(map(str, result.warnings)) == ["These have reached a bound: slope."]
    assert result.estimates["slope"].high == pytest.approx(1)


def test_a_value_that_is_not_known_to_a_factor_of_ten_gets_a_warning():
    result = fit_line([400, 430, 372, 440, 381], {"slope": (1e-6, 1e6)})
    assert list(map(str, result.warnings)) == ["The data say very little about: slope."]


def test_a_run_that_fails_beside_the_fit_does_not_narrow_the_intervals(plain_errors):
    values, times = noisy_line(9), np.arange(9)
    line = stats.linregress(times, values)
    space = SearchSpace(custom(STRAIGHT_LINE), {"slope": (0, 10), "x": (0, 1000)})
    best = space.coordinates(np.array([line.slope, line.intercept]))

    def predicted_at(x):
        slope, intercept = space.values(x)
        return None if x[0] > best[0] else intercept + slope * times

    data = Observations("", tuple(times), (1,) * 9, tuple(values), "x")
    intervals = confidence_intervals(
        space, best, data, predicted_at(best), predicted_at, Normal(1.0)
    )
    margins = stats.t.ppf(0.975, 7) * np.array([-1, 1]) * line.intercept_stderr
    assert intervals.spans == {"x": pytest.approx(line.intercept + margins)}
    assert list(map(str, intervals.warnings)) == [
        "These have no interval, since the model cannot be run just beside them: slope."
    ]


@pytest.mark.parametrize("share", [0.5, 1.0])
def test_a_correlation_acts_as_its_full_matrix_does(share):
    times = np.array([0.0, 1, 2, 5, 6, 6.5])
    matrix = share * np.exp(-np.abs(times - times[:, None]) / 2) + (1 - share) * np.eye(6)
    correlation = error_model._Correlation(np.exp(-np.diff(times) / 2), share, prior=0.25)
    columns = np.random.default_rng(0).normal(size=(6, 2))
    whitened = correlation.whiten(columns)
    assert whitened.T @ whitened == pytest.approx(columns.T @ np.linalg.solve(matrix, columns))
    assert correlation.variance(columns) == pytest.approx(np.diag(columns.T @ matrix @ columns))
    assert np.exp(correlation.log_weight) == pytest.approx(0.25 / np.sqrt(np.linalg.det(matrix)))


@pytest.mark.parametrize("size", [0.05, 2, 50, 1e8, np.inf])
@pytest.mark.parametrize("share", [0.025, 0.975])
def test_the_band_of_counts_has_the_quantiles_of_their_law(size, share):
    means = np.array([1e-9, 0.01, 0.7, 4, 90, 25_000, 3e7])
    law = stats.nbinom(size, size / (size + means)) if size < np.inf else stats.poisson(means)
    assert Counts(size).quantile(share, means) == pytest.approx(law.ppf(share), rel=1e-6)


def test_the_band_of_least_squares_widens_where_the_data_scatter():
    line = 400 + 20 * np.arange(400.0)
    values = np.random.default_rng(0).normal(line, 0.1 * line)
    low, high = fit_line(values, {"slope": (0, 100), "x": (0, 1000)}).band
    assert (high - low) / line == pytest.approx(2 * 1.96 * 0.1, rel=0.15)
