from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import odeint
from scipy.optimize import minimize

from malaria_desktop.model.forcing import Season
from malaria_desktop.model.observations import Observations
from malaria_desktop.numerics.fitting.fit import fit
from malaria_desktop.numerics.fitting.likelihood import LEAST_SQUARES, NEGATIVE_BINOMIAL, POISSON
from malaria_desktop.numerics.fitting.prediction import predicted
from malaria_desktop.numerics.fitting.unknowns import default_bounds
from malaria_desktop.numerics.progress import ignore_progress
from tests.support import FOLLOWING_START_FILE, custom, one_state, scenario


def observed(case, series, times, noise, **more):
    blank = Observations("", tuple(times), (times[1] - times[0],) * len(times), (), series, **more)
    return replace(blank, values=tuple(noise(predicted(case, blank))))


def fitted(case, data, names, method=LEAST_SQUARES):
    return fit(
        ignore_progress, case, data, {name: default_bounds(case, name) for name in names}, method
    )


def test_cases_in_a_period_are_the_rate_summed_over_it():
    case = scenario("vector-counts", I=1000 / 3, V=5000 / 3)
    data = Observations("", (0, 31), (31, 28), (), "new_infections", per_period=True, reporting=0.5)
    assert predicted(case, data) == pytest.approx(0.5 * 0.05 * 1000 / 3 * np.array([31, 28]))


def test_least_squares_recovers_known_values_from_a_start_below_the_threshold(plain_errors):
    random = np.random.default_rng(0)
    data = observed(
        scenario(p_b=0.42, gamma=0.07),
        "i",
        np.arange(0, 200.0, 4),
        lambda x: random.normal(x, 0.01),
    )
    result = fitted(scenario(p_b=0.15), data, ["p_b", "gamma"])
    assert not result.warnings
    for name, true in (("p_b", 0.42), ("gamma", 0.07)):
        estimate = result.estimates[name]
        assert abs(estimate.value - true) < estimate.high - estimate.low < 0.1 * true


def test_poisson_recovers_a_season_and_a_reporting_fraction():
    truth = scenario("vector-counts", p_b=0.35).with_season(Season("p_b", 0.4, 365, 250))
    noise = np.random.default_rng(1).poisson
    data = observed(
        truth, "new_infections", np.arange(0, 1100.0, 30), noise, per_period=True, reporting=0.3
    )
    result = fitted(
        scenario("vector-counts"),
        replace(data, reporting=1),
        ["p_b", "amplitude", "peak", "reporting"],
        POISSON,
    )
    for name, true in (("p_b", 0.35), ("amplitude", 0.4), ("peak", 250), ("reporting", 0.3)):
        assert result.estimates[name].value == pytest.approx(true, rel=0.08)


def test_intervals_cover_the_truth_about_95_times_in_100():
    random, covered = np.random.default_rng(2), 0
    for _ in range(40):
        data = observed(scenario(), "i", np.arange(0, 200.0, 10), lambda x: random.normal(x, 0.02))
        estimate = fitted(scenario(), data, ["p_b", "gamma"]).estimates["p_b"]
        covered += estimate.low < 0.3 < estimate.high
    assert covered >= 35


def test_parameters_that_only_appear_as_a_product_cannot_be_told_apart():
    random = np.random.default_rng(3)
    data = observed(
        scenario(p_I=0.6), "i", np.arange(0, 200.0, 4), lambda x: random.normal(x, 0.005)
    )
    result = fitted(scenario(), data, ["p_I", "Lambda", "gamma"])
    assert "cannot be told apart" in str(result.warnings[0])
    assert "p_I, Lambda." in str(result.warnings[0])
    assert result.estimates["p_I"].low is None
    assert result.estimates["gamma"].low is not None
    assert result.estimates["p_I"].value * result.estimates["Lambda"].value == pytest.approx(
        0.3, rel=0.05
    )


def test_the_peak_may_cross_the_turn_of_the_year():
    truth = scenario(until=1095).with_season(Season("p_b", 0.5, 365, 355))
    data = observed(truth, "i", np.arange(0, 1095.0, 30), lambda x: x)
    result = fitted(
        scenario().with_season(Season("p_b", 0.3, 365, 10)), data, ["amplitude", "peak"]
    )
    assert (result.estimates["peak"].value, result.warnings) == (pytest.approx(355, abs=0.01), ())


def test_a_starting_value_follows_the_parameter_that_is_fitted():
    def derivatives(state, _):
        new = 0.5 * state[0] * state[1] / 2500
        return -new, new - 0.25 * state[1]

    times = np.arange(0.0, 60, 3)
    infected = odeint(derivatives, (2490, 10), times)[:, 1]
    data = Observations("", tuple(times), (3,) * len(times), tuple(infected), "I")
    result = fitted(custom(FOLLOWING_START_FILE), data, ["H"])
    assert (result.scenario.values["H"], result.warnings) == (pytest.approx(2500, rel=1e-5), ())
    assert result.scenario.start == pytest.approx((2490, 10), rel=1e-5)
    assert not result.scenario.fixed_starts


@pytest.mark.parametrize("method", [LEAST_SQUARES, POISSON, NEGATIVE_BINOMIAL])
def test_a_model_that_misses_the_data_still_reaches_the_maximum_likelihood(method):
    """Exponential growth against a hump, where Gauss-Newton steps alone would crawl."""
    times = np.arange(40.0)
    counts = np.random.default_rng(4).poisson(5 + 300 * np.exp(-(((times - 28) / 5) ** 2)))
    growth = custom(
        'parameters = { r = 0.01 }\nstates = { x = 100 }\nflows = [{ to = "x", rate = "r * x" }]'
    )
    data = Observations("", tuple(times), (1,) * 40, tuple(counts), "x")
    result = fit(ignore_progress, growth, data, {"r": (1e-3, 1), "reporting": (1e-3, 10)}, method)

    def cost(logarithms):
        rate, reporting, size = np.exp(logarithms)
        mean = 100 * reporting * np.exp(rate * times)
        if method == NEGATIVE_BINOMIAL:
            return -stats.nbinom.logpmf(counts, size, size / (size + mean)).sum()
        if method == POISSON:
            return -stats.poisson.logpmf(counts, mean).sum()
        return np.square(counts - mean).sum()

    options = {"xatol": 1e-8, "fatol": 1e-8}
    best = np.exp(minimize(cost, [-3, -1, 0], method="Nelder-Mead", options=options).x)
    assert [each.value for each in result.estimates.values()] == pytest.approx(best[:2], rel=1e-3)
    assert result.goodness.size == (
        pytest.approx(best[2], rel=2e-3) if method == NEGATIVE_BINOMIAL else None
    )
    assert any("The model misses" in str(warning) for warning in result.warnings)
    assert not any("stopped" in str(warning) for warning in result.warnings)


@pytest.mark.parametrize("method", [LEAST_SQUARES, POISSON, NEGATIVE_BINOMIAL])
@pytest.mark.parametrize(("bounds", "best"), [((0, 1), 0.25), ((0.5, 1), 0.5), ((0, 0.1), 0.1)])
def test_the_reporting_fraction_alone_is_a_ratio_within_its_bounds(method, bounds, best):
    data = Observations("", (0, 1, 2, 3), (1,) * 4, (18, 22, 25, 15), "x")
    result = fit(ignore_progress, one_state("0", initial=80), data, {"reporting": bounds}, method)
    assert result.estimates["reporting"].value == pytest.approx(best)


@pytest.mark.parametrize("method", [LEAST_SQUARES, POISSON, NEGATIVE_BINOMIAL])
def test_data_that_are_all_zero_give_finite_results(method):
    data = Observations("", (0, 30, 60, 90), (30,) * 4, (0, 0, 0, 0), "new_infections", True)
    result = fitted(scenario("vector-counts"), data, ["p_b", "reporting"], method)
    assert result.data.reporting > 0
    assert np.isfinite(result.band).all()
    assert result.predicted.max() < 1e-3


def test_a_season_that_starts_half_a_year_out_is_turned_round():
    truth = scenario(until=1095).with_season(Season("p_b", 0.05, 365, 200))
    data = observed(truth, "i", np.arange(0, 1095.0, 30), lambda x: x)
    start = scenario().with_season(Season("p_b", 0.0, 365, 200 - 365 / 2))
    result = fitted(start, data, ["amplitude", "peak"])
    assert result.estimates["peak"].value == pytest.approx(200, abs=0.01)
