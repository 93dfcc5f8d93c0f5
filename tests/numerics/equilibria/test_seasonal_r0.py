import numpy as np
import pytest
from scipy.integrate import solve_ivp

from malaria_desktop.model.forcing import Season
from malaria_desktop.numerics.analysis import analyse
from malaria_desktop.numerics.outcome.long_run import long_run_outcome
from malaria_desktop.wording.headline import outcome_sentence
from tests.support import SIR_FILE, custom, scenario


def test_seasons_can_lift_r0_over_one():
    analysis = analyse(scenario(p_b=0.197).with_season(Season("p_b", 0.9)))
    assert (analysis.r0, analysis.r0_seasonal) == pytest.approx((0.970225, 1.0465040723), rel=1e-7)
    assert "persists" in outcome_sentence(analysis, long_run_outcome(analysis))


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
