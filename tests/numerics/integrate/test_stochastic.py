from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from malaria_desktop.model.forcing import Season
from malaria_desktop.model.interventions import DRUG_ROUND, Measure
from malaria_desktop.numerics.integrate.stochastic import stochastic_obstacle, stochastic_runs
from tests.numerics.pulses import PULSES, inflow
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


def test_only_a_huge_population_has_no_random_runs():
    assert "at most 1e12" in str(stochastic_obstacle(one_state("1", 2e12)))
    assert not stochastic_obstacle(scenario("vector"))


def random_runs(case, runs, samples=2, size=1000):
    times = np.linspace(0, case.until, samples)
    return stochastic_runs(case, times, runs, np.random.default_rng(5), lambda _: None, size)


def final_states(case, runs=2000, size=1000):
    return random_runs(case, runs, size=size)[:, :, -1]


def test_a_drug_round_cures_a_binomial_number():
    frozen = custom(SIR_FILE).with_values({"beta": 0, "gamma": 0, "I": 100})
    infected = final_states(replace(frozen, measures=(Measure(DRUG_ROUND, 0.3, 1),)))[1]
    assert infected.mean() == pytest.approx(70, abs=4 * (21 / 2000) ** 0.5)
    assert infected.var() == pytest.approx(21, rel=0.12)


@pytest.mark.parametrize(("rate", "direction"), [("x", "from"), ("-x", "to")])
def test_leaps_follow_an_exponential_decay_however_its_sign_is_written(rate, direction):
    case = replace(one_state(rate, 100_000, direction), until=1)
    [final] = final_states(case)
    variance = 100_000 / np.e * (1 - 1 / np.e)
    assert final.mean() == pytest.approx(100_000 / np.e, abs=4 * (variance / 2000) ** 0.5)
    assert final.var() == pytest.approx(variance, rel=0.1)


@pytest.mark.parametrize("people", [1e6, 1e9, 1e12])
def test_the_bias_is_small_against_the_spread_in_any_population(people):
    case = replace(custom(SIR_FILE).with_values({"S": 0.99 * people, "I": 0.01 * people}), until=50)
    infected = random_runs(case, 400, samples=11)[1, :, 1:]

    def sir(_, y):
        return -0.5 * y[0] * y[1], 0.5 * y[0] * y[1] - 0.25 * y[1]

    times = np.arange(5, 51, 5)
    limit = solve_ivp(sir, (0, 50), (0.99, 0.01), t_eval=times, rtol=1e-12, atol=1e-15).y[1]
    assert (np.abs(infected.mean(axis=0) - people * limit) < 0.2 * infected.std(axis=0)).all()


def test_a_season_adds_no_bias_in_a_large_population():
    case = inflow("-0.01 * k * x", 1e10, until=100).with_season(Season("k", 0.9, 365))
    [final] = final_states(case, 200)
    exposure = 1 + 0.009 * 365 / (2 * np.pi) * np.sin(2 * np.pi * 100 / 365)
    assert final.mean() == pytest.approx(1e10 * np.exp(-exposure), abs=0.3 * final.std())


@pytest.mark.parametrize("first", [3, 30])
def test_a_birth_and_death_process_has_its_known_mean_variance_and_extinction(first):
    case = custom(
        f"until = 4\nstates.x = {first}\n"
        'flows = [{ to = "x", rate = "1.5 * x" }, { from = "x", rate = "x" }]'
    )
    [final] = final_states(case, 4000)
    growth = np.exp(0.5 * 4)
    variance = first * 5 * growth * (growth - 1)
    assert final.mean() == pytest.approx(first * growth, abs=4 * (variance / 4000) ** 0.5)
    assert final.var() == pytest.approx(variance, rel=0.1)
    extinct = ((growth - 1) / (1.5 * growth - 1)) ** first
    assert (final == 0).mean() == pytest.approx(extinct, abs=4 * (extinct / 4000) ** 0.5)


@pytest.mark.parametrize(("beta", "size"), [(2, 1000), (2, 10**6), (30, 10**4)])
def test_a_model_in_shares_has_the_variance_of_its_population_size(beta, size):
    case = custom(
        "until = 8\nstates.i = { initial = 0.5, infected = true }\n"
        f'equations.i = "{beta} * i * (1 - i) - i"'
    )
    [final] = final_states(case, 1500, size)
    assert final.mean() == pytest.approx(1 - 1 / beta, abs=0.15 * final.std())
    # This is the linear noise approximation for an SIS model.
    assert final.var() == pytest.approx(1 / (beta * size), rel=0.12)


def test_a_steep_feedback_does_not_make_the_leaps_unstable():
    case = custom(
        "until = 1\nstates.x = 1e6\n"
        'flows = [{ to = "x", rate = "1e6" }, { from = "x", rate = "1e6 * (x / 1e6)^50" }]'
    )
    [final] = final_states(case, 1500)
    assert final.var() == pytest.approx(1e6 / 50, rel=0.12)


@pytest.mark.parametrize("rate", PULSES)
def test_random_runs_step_over_no_pulse(rate):
    [final] = final_states(inflow(f"1e4 * ({rate}) / {PULSES[rate]}"), 100)
    assert final.mean() == pytest.approx(1e4, abs=4 * (1e4 / 100) ** 0.5)


@pytest.mark.parametrize("rate", ["bell", "max(0, 1 - abs(t - t0) / 0.001)"])
def test_one_individual_survives_a_pulse_with_the_right_chance(rate):
    [final] = final_states(inflow(f"-x * ({rate}) / {PULSES[rate]}", 1), 4000)
    assert final.mean() == pytest.approx(1 / np.e, abs=4 * (0.25 / 4000) ** 0.5)


def test_leaps_stop_at_a_switch_on_a_state():
    [final] = final_states(inflow("if(x < 2e6, x, 0)", 1e6, until=2), 100)
    assert final == pytest.approx(2e6, abs=1000)


def test_a_counter_and_a_total_agree_with_the_run():
    case = custom("""
        until = 30
        states = { S = 90, I = { initial = 10, infected = true }, D = 0, C = 0 }
        flows = [
          { from = "S", to = "I", rate = "0.5 * S * I / (S + I)" },
          { to = "C", rate = "I * S * 0.5 / (S + I)" },
          { from = "I", to = "D", rate = "0.1 * I" },
        ]""")
    susceptible, *_, cases = final_states(case, 50)
    assert (cases == 90 - susceptible).all()
    case = custom("""
        until = 30
        states.S = 90
        states.I = { initial = 10, infected = true }
        states.N = { initial = 100, role = "total" }
        equations = { S = "5 - 0.5*S*I/N - 0.05*S", I = "0.5*S*I/N - 0.05*I", N = "5 - 0.05*N" }
        """)
    susceptible, infected, whole = final_states(case, 50)
    assert (whole == susceptible + infected).all()
