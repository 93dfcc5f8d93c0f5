from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import odeint

from malaria_desktop.model.forcing import Season
from malaria_desktop.model.observations import Observations
from malaria_desktop.numerics.fitting.fit import LEAST_SQUARES, POISSON, fit
from malaria_desktop.numerics.fitting.prediction import predicted
from malaria_desktop.numerics.fitting.unknowns import default_bounds
from malaria_desktop.numerics.progress import ignore_progress
from tests.support import FOLLOWING_START_FILE, custom, scenario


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


def test_least_squares_recovers_known_values_from_a_start_below_the_threshold():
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
