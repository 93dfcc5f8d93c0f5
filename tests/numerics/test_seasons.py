from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from malaria_desktop.model.forcing import Season
from malaria_desktop.numerics.analysis import analyse
from malaria_desktop.numerics.equilibria.periodic_orbit import periodic_orbit
from malaria_desktop.numerics.run import simulate
from malaria_desktop.numerics.sampling import table_times
from malaria_desktop.wording.headline import outcome_sentence
from tests.support import MODELS, SIR_FILE, custom, one_state, scenario


def cycle_of(case):
    end = simulate(case, table_times(case.until)).states[:, -1]
    return periodic_orbit(case, end, case.until, analyse(case).threshold)


def test_seasons_can_lift_r0_over_one():
    analysis = analyse(scenario(p_b=0.197).with_season(Season("p_b", 0.9)))
    assert (analysis.r0, analysis.r0_seasonal) == pytest.approx((0.970225, 1.0465040723), rel=1e-7)
    assert "persists" in outcome_sentence(analysis)


def test_with_one_infected_state_the_seasonal_r0_is_the_mean():
    assert analyse(custom(SIR_FILE).with_season(Season("beta", 1))).r0_seasonal == pytest.approx(2)


def test_the_seasonal_r0_follows_a_mosquito_population_that_moves():
    case = scenario("falciparum", eta_V=0.2).with_season(Season("gamma_V", 0.8))
    divisor, omega, mu = analyse(case).r0_seasonal ** 0.5, 2 * np.pi / 365, 1 / 15

    def linearised(t, w):
        mosquitoes = 0.07 / mu + 0.07 * 0.8 * (
            mu * np.cos(omega * t) + omega * np.sin(omega * t)
        ) / (mu**2 + omega**2)
        matrix = [
            [-1 / 17 - 5.48e-5, 0, 0, 0.02 * 0.00215 / 5.48e-5 / divisor],
            [1 / 17, -0.051 - 5.48e-5, 0, 0],
            [0, 0.018 * mosquitoes / divisor, -1 / 18 - mu, 0],
            [0, 0, 1 / 18, -mu - 0.01],
        ]
        return (matrix @ w.reshape(4, 4)).ravel()

    year = solve_ivp(linearised, (0, 365), np.eye(4).ravel(), "DOP853", rtol=1e-11, atol=1e-13).y[
        :, -1
    ]
    assert np.abs(np.linalg.eigvals(year.reshape(4, 4))).max() == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("name", MODELS)
def test_the_cycle_is_where_a_very_long_run_ends(name):
    case = scenario(name, "seasonal")
    years = 900 if name == "falciparum" else 250
    long = simulate(replace(case, until=365 * years), table_times(365 * years, 365))
    cycle = cycle_of(case)
    assert (cycle.periods, cycle.infected) == (1, True)
    assert cycle.states[:, 0] == pytest.approx(long.states[:, -1], rel=1e-4)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (scenario(), "Malaria persists: 33% of people stay infected."),
        (scenario(p_b=0.1), "Malaria dies out"),
        (scenario(p_b=0.2), "exactly at the threshold"),
        (scenario(i=0), "Nobody is infected at the start, but a few cases would spread"),
        (scenario("gonorrhea"), "Gonorrhea persists: 35% of people"),
        (
            scenario("chitnis", "backward"),
            "A few cases die out, but a large outbreak can persist in 28%",
        ),
        (scenario("seir-sei", mu_H=0), "spreads at first"),
        (scenario("bailey-logistic", k1=0.05), "spreads at first"),
        (scenario(p_b=0, gamma=0, mu=0), "may stay"),
        (one_state("1"), "no infection"),
    ],
)
def test_the_sentence(case, words):
    assert words in outcome_sentence(analyse(case))


def test_under_seasons_with_two_stable_states_the_sentence_follows_the_start():
    large = scenario("chitnis", "backward", until=365, S_h=300, I_h=90).with_season(
        Season("sigma_v", 0.05)
    )
    small = large.with_values({"S_h": 770, "E_h": 0, "I_h": 1, "E_v": 0, "I_v": 0})
    assert analyse(large).threshold < 1
    assert "large enough to persist" in outcome_sentence(analyse(large), cycle_of(large))
    assert "Malaria dies out" in outcome_sentence(analyse(small), cycle_of(small))
