"""Confidence intervals, against the textbook formulas for models that have them."""

import numpy as np
import pytest
from scipy import stats

from malaria_desktop.model.observations import Observations
from malaria_desktop.numerics.fitting.fit import LEAST_SQUARES, POISSON, fit
from malaria_desktop.numerics.fitting.intervals import confidence_intervals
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
def test_least_squares_gives_the_95_percent_intervals_of_linear_regression(count):
    line = stats.linregress(np.arange(count), values := noisy_line(count))
    margins = stats.t.ppf(0.975, count - 2) * np.array([-1, 1])
    estimates = fit_line(values, {"slope": (0, 10), "x": (0, 1000)}).estimates
    assert ends(estimates["slope"]) == pytest.approx(line.slope + margins * line.stderr, abs=1e-5)
    intercepts = line.intercept + margins * line.intercept_stderr
    assert ends(estimates["x"]) == pytest.approx(intercepts, abs=1e-4)


def test_a_positive_value_has_its_interval_on_a_logarithmic_scale():
    line = stats.linregress(np.arange(5), values := noisy_line(5))
    margins = stats.t.ppf(0.975, 3) * np.array([-1, 1]) * line.stderr / line.slope
    estimate = fit_line(values, {"slope": (0.01, 10), "x": (0, 1000)}).estimates["slope"]
    assert ends(estimate) == pytest.approx(line.slope * np.exp(margins), rel=1e-5)


@pytest.mark.parametrize(("spread", "dispersion"), [(2, 1), (100, 20 / 19), (300, 9 * 20 / 19)])
def test_a_poisson_mean_has_variance_mean_over_n_or_more_if_the_counts_scatter(spread, dispersion):
    counts = 10_000.0 + spread * np.tile([-1, 1], 10)
    estimate = fit_line(counts, {"x": (1, 1e5)}, POISSON, slope=0).estimates["x"]
    margin = stats.t.ppf(0.975, 19) * np.sqrt(dispersion / (10_000 * 20))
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


def test_a_run_that_fails_beside_the_fit_does_not_narrow_the_intervals():
    values, times = noisy_line(9), np.arange(9)
    line = stats.linregress(times, values)
    space = SearchSpace(custom(STRAIGHT_LINE), {"slope": (0, 10), "x": (0, 1000)})
    best = space.coordinates(np.array([line.slope, line.intercept]))

    def residuals_at(x):
        slope, intercept = space.values(x)
        return None if x[0] > best[0] else values - intercept - slope * times

    intervals = confidence_intervals(space, best, residuals_at(best), residuals_at, 0.0)
    margins = stats.t.ppf(0.975, 7) * np.array([-1, 1]) * line.intercept_stderr
    assert intervals.spans == {"x": pytest.approx(line.intercept + margins)}
    assert list(map(str, intervals.warnings)) == [
        "These have no interval, since the model cannot be run just beside them: slope."
    ]
