from dataclasses import replace

import numpy as np
import pytest

from malaria_desktop.model.scenario import DRUG_ROUND, Measure
from malaria_desktop.numerics.integrate.stochastic import stochastic_obstacle, stochastic_runs
from tests.support import SIR_FILE, custom, one_state, scenario


@pytest.mark.parametrize("births", [0.5, 50])
def test_births_and_deaths_settle_on_a_poisson_law(births):
    case = custom(
        f"states = {{ x = 1 }}\n"
        f'flows = [{{ to = "x", rate = {births} }}, {{ from = "x", rate = "0.1 * x" }}]'
    )
    final = stochastic_runs(
        case, np.linspace(0, 120, 121), 3000, np.random.default_rng(0), lambda _: None
    )[0, :, -1]
    assert final.mean() == pytest.approx(10 * births, abs=4 * (10 * births / 3000) ** 0.5)
    assert final.var() == pytest.approx(10 * births, rel=0.12)


def test_random_runs_are_whole_conserved_and_repeatable():
    case = replace(scenario("seir-sei", until=60), measures=(Measure(DRUG_ROUND, 1.0, 30),))
    first, second = (
        stochastic_runs(case, np.arange(61.0), 50, np.random.default_rng(3), lambda _: None)
        for _ in "12"
    )
    assert (first == second).all()
    assert (first == first.round()).all()
    assert (first[:4].sum(axis=0) == 101).all()
    assert (first[4:].sum(axis=0) == 10000).all()
    assert first[2, :, 31].mean() < 0.3 * first[2, :, 30].mean()


def test_a_model_in_shares_has_no_random_runs():
    assert "shares" in str(stochastic_obstacle(scenario("vector")))
    assert not stochastic_obstacle(scenario("chitnis"))


def final_states(case, runs=2000):
    times = np.union1d([0, case.until], case.breakpoints)
    return stochastic_runs(case, times, runs, np.random.default_rng(5), lambda _: None)[:, :, -1]


def test_a_drug_round_cures_a_binomial_number():
    frozen = custom(SIR_FILE).with_values({"beta": 0, "gamma": 0, "I": 100})
    infected = final_states(replace(frozen, measures=(Measure(DRUG_ROUND, 0.3, 1),)))[1]
    assert infected.mean() == pytest.approx(70, abs=4 * (21 / 2000) ** 0.5)
    assert infected.var() == pytest.approx(21, rel=0.12)


@pytest.mark.parametrize(("rate", "direction"), [("x", "from"), ("-x", "to")])
def test_leaps_follow_an_exponential_decay_however_its_sign_is_written(rate, direction):
    case = replace(one_state(rate, 100_000, direction), until=1)
    # Leaps of 3% lose 1.5% more over one mean lifetime than the exact process does.
    assert final_states(case, 50).mean() == pytest.approx(100_000 / np.e, rel=0.02)
