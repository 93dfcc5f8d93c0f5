"""Warnings about a poor fit, and how often a good one gets them."""

import numpy as np
import pytest

from malaria_desktop.numerics.fitting.goodness import goodness_of_fit, poor_fit_warnings
from malaria_desktop.numerics.fitting.likelihood import Counts, Normal

TIMES = np.linspace(0, 1, 60)
SEASON = (1 + 0.9 * np.cos(19 * TIMES)) / 1.9
OUTBREAK = np.exp(-(((TIMES - 0.3) / 0.08) ** 2)) + 1e-6
LARGE, PATTERN = "The fit is poor", "The model misses a pattern"
TREND = "The model misses a trend"


def reasons(observed, expected, poisson=False, size=np.inf):
    likelihood = Counts(size) if poisson else Normal(1.0)
    warnings = poor_fit_warnings(np.asarray(observed, float), expected, 2, likelihood)
    return [str(warning).split(":")[0] for warning in warnings]


@pytest.mark.parametrize("shape", [SEASON, OUTBREAK, np.ones(60)])
@pytest.mark.parametrize("poisson", [True, False])
def test_poisson_counts_about_the_right_mean_are_rarely_called_poor(shape, poisson):
    random = np.random.default_rng(0)
    means = [level * shape for level in (2, 20, 2000) for _ in range(100)]
    alarms = [bool(reasons(random.poisson(mean), mean, poisson)) for mean in means]
    assert np.mean(alarms) <= 0.015


def test_noise_on_the_long_tail_of_an_outbreak_is_no_poor_fit():
    assert reasons(np.random.default_rng(0).normal(OUTBREAK, 0.05), OUTBREAK) == []


def test_the_errors_of_rounding_and_of_the_solver_are_no_pattern():
    plateau = np.full(60, 16.6)
    assert reasons(plateau.round(), plateau) == []
    assert reasons(SEASON * (1 + 1e-4 * TIMES), SEASON) == []


def test_large_residuals_are_given_as_a_share_of_the_data():
    counts = np.tile([70.0, 130.0], 30)
    large, advice = poor_fit_warnings(counts, np.full(60, 100.0), 1, Counts())
    assert str(large) == "The fit is poor: it misses the data by 30% on average."
    assert "try the negative binomial" in str(advice)


@pytest.mark.parametrize(
    ("missed", "reason"),
    [(0.1 * np.sin(20 * TIMES), PATTERN), (0.1 * (TIMES - 0.5), TREND), (0.05, PATTERN)],
)
def test_a_missed_cycle_trend_or_level_is_a_pattern(missed, reason):
    observed = np.random.default_rng(1).normal(1 + SEASON + missed, 0.025)
    assert reasons(observed, 1 + SEASON) == [reason]


def test_an_outbreak_that_the_model_lacks_is_both():
    assert reasons(1000 * OUTBREAK, np.full(60, 140.0), poisson=True) == [LARGE, PATTERN]


@pytest.mark.parametrize(("sign", "word"), [(1, "rise"), (-1, "fall")])
def test_a_trend_is_given_its_direction(sign, word):
    (warning,) = poor_fit_warnings(1 + sign * 0.2 * (TIMES - 0.5), np.ones(60), 1, Normal(1.0))
    assert f"the residuals {word} over time" in str(warning)


def test_negative_binomial_counts_about_the_right_mean_are_rarely_called_poor():
    random, mean = np.random.default_rng(0), 500 * SEASON
    series = [random.negative_binomial(5, 5 / (5 + mean)) for _ in range(300)]
    assert np.mean([bool(reasons(counts, mean, True, size=5)) for counts in series]) <= 0.015


def test_the_measures_of_a_fit():
    observed, expected = np.array([1.0, 4, 3, 8]), np.array([2.0, 3, 4, 7])
    band = np.array([expected - 1, expected + 0.5])
    goodness = goodness_of_fit(observed, expected, band, 1, Normal(1.0))
    assert goodness.r_squared == pytest.approx(1 - 4 / 26)
    assert (goodness.within_band, goodness.autocorrelation, goodness.dispersion) == (
        0.5,
        -0.75,
        None,
    )
    deviance = 2 * (observed * np.log(observed / expected)).sum()
    counts = goodness_of_fit(observed, expected, band, 1, Counts())
    assert counts.dispersion == pytest.approx(deviance / 3)
