from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from malaria_desktop.model.errors import ComputationError, InputError
from malaria_desktop.model.forcing import Season
from malaria_desktop.model.interventions import Scaling
from malaria_desktop.model.messages import join_sentences
from malaria_desktop.numerics.run import RunStopped, iter_partial_runs, simulate
from malaria_desktop.numerics.sampling import drawing_times, table_times
from tests.oracles import expected, random_scenario
from tests.support import MODELS, SIR_FILE, custom, one_state, scenario


def run(case, step=None):
    return simulate(case, table_times(case.until, step))


@pytest.mark.parametrize("start", [0.01, 1e-12])
def test_a_symmetric_model_follows_the_logistic_curve(start):
    result = run(scenario(Lambda=1, gamma=0.1, i=start, v=start, until=1000))
    exact = (1 / 3) / (1 + (1 / 3 / start - 1) * np.exp(-0.05 * result.times))
    assert result.series["i"] == pytest.approx(exact, rel=1e-7, abs=0)


def test_a_stiff_chain_follows_its_exponentials():
    result = run(scenario("seir-sei", beta=0, sigma_H=1e6, mu_H=0, E_H=10, I_H=0))
    t, rate = result.times, 1 / 14
    exact = 10 * 1e6 / (1e6 - rate) * (np.exp(-rate * t) - np.exp(-1e6 * t))
    assert result.series["I_H"] == pytest.approx(exact, rel=1e-7, abs=0)


def test_infection_returns_from_the_depth_of_a_long_dry_season():
    case = scenario(p_b=0.6, gamma=0.5, mu=0.5, Lambda=1, v=0.01, until=3000).with_season(
        Season("p_b", 1, 1000, 0)
    )
    case = case.with_values({"p_b": 1.1})

    def log_rate(t, y):
        return 0.55 * (1 + np.cos(2 * np.pi * t / 1000)) * (1 - np.exp(y)) - 0.5

    result = run(case)
    exact = solve_ivp(
        log_rate,
        (0, 3000),
        [np.log(0.01)],
        "DOP853",
        result.times,
        rtol=1e-13,
        atol=1e-13,
        max_step=5,
    )
    assert result.series["i"].min() < 1e-30
    assert result.series["i"] == pytest.approx(np.exp(exact.y[0]), rel=1e-6, abs=0)


@pytest.mark.parametrize("name", MODELS)
def test_a_run_ends_at_the_published_equilibrium(name):
    case = scenario(name, "endemic", until=400_000)
    result = run(case, 100_000)
    (wanted,) = expected(case)[1]
    assert {state: result.series[state][-1] for state in wanted} == pytest.approx(wanted, rel=1e-6)


def test_totals_are_conserved_and_nothing_is_negative():
    random = np.random.default_rng(1)
    for _ in range(20):
        result = run(random_scenario(scenario("seir-sei", "seasonal"), random))
        assert result.values.min() >= 0
        assert result.series["total_humans"] == pytest.approx(101, rel=1e-8)
        assert result.series["total_mosquitoes"] == pytest.approx(10000, rel=1e-8)


def test_derived_series_of_an_epidemic_without_births():
    series = run(custom(SIR_FILE)).series
    assert series["cumulative_infections"] == pytest.approx(990 - series["S"], abs=1e-6)
    assert series["new_infections"] == pytest.approx(0.5 * series["S"] * series["I"] / 1000)
    assert series["prevalence"] == pytest.approx(series["I"] / 1000)


def test_the_papers_own_figures():
    # The quoted peaks are the largest of samples 0.05 apart.
    # E_V's is sharp enough for that to show in its last digit.
    series = run(scenario("falciparum", "heavy-biting"), 0.05).series
    peaks = [series[name].max() for name in ("E_H", "I_H", "R_H", "E_V", "I_V")]
    assert peaks == pytest.approx([115.4, 51.4, 118.1, 851.8, 218.6], abs=0.05)
    assert run(scenario("falciparum")).series["paper_R1"][0] == pytest.approx(0.388, abs=5e-4)
    last = run(scenario("seir-sei")).states[:, -1]
    assert last == pytest.approx(
        [1.3225, 0.812602, 3.6521, 95.2128, 9485.54, 97.3359, 417.124], rel=1e-4
    )


def test_a_short_campaign_in_a_flat_run_is_not_stepped_over():
    case = replace(
        scenario(i=1 / 3, v=1 / 3, until=3000), scalings=(Scaling("p_b", 0, 2970, 3000),)
    )
    assert run(case, 1000).series["i"][-1] == pytest.approx(np.exp(-0.05 * 30) / 3)


def test_a_run_resumed_after_a_change_in_play_equals_one_made_whole():
    before = simulate(scenario(), drawing_times(scenario()))
    changed = scenario(p_b=0).continued_from(scenario(), 123.4)
    *_, resumed = iter_partial_runs(changed, drawing_times(changed), before)
    assert resumed.values == pytest.approx(simulate(changed, resumed.times).values, abs=1e-8)
    assert resumed.states[0, -1] == pytest.approx(
        before.state_at(123.4)[0] * np.exp(-0.05 * (365 - 123.4)), rel=1e-4
    )


def test_leaving_the_valid_region_is_told_and_not_clamped():
    result = run(scenario("bailey-logistic", y1=90_000, y3=100_000), 0.1)
    assert (result.series["y1"] > result.series["y3"]).any()
    assert "y1 is more than y3" in join_sentences(result.warnings)
    assert "dying out" in join_sentences(run(scenario("bailey-logistic", k1=0.05)).warnings)
    assert not run(scenario("bailey-logistic")).warnings
    with pytest.raises(RunStopped, match="hardly any people are left"):
        run(scenario("bailey-logistic", k1=0.1, until=36500), 36500)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (scenario("seir-sei", S_H=0, I_H=0), "from S_H to E_H divides by zero at t = 0"),
        (one_state("x^2", 0.1), r"t = (9\.\d+|10)\b"),
        (one_state("0.1", direction="from"), "x falls below zero by t = 10"),
        (one_state("sqrt(5 - t)"), "into x has no finite value at t = 5"),
    ],
)
def test_a_failure_says_when_and_why(case, message):
    with pytest.raises(ComputationError, match=message):
        run(case)


def test_table_times():
    assert table_times(0.4, 0.1).tolist() == [0, 0.1, 0.2, 0.3, 0.4]
    assert table_times(10, 4).tolist() == [0, 4, 8, 10]
    assert [len(table_times(until)) for until in (1, 365, 36500, 1e6)] == [101, 366, 36501, 100_001]
    with pytest.raises(InputError, match="million rows"):
        table_times(365, 1e-9)
