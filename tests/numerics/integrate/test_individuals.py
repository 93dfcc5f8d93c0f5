from dataclasses import replace

import numpy as np
import pytest

from malaria_desktop.model.interventions import DRUG_ROUND, Measure
from malaria_desktop.numerics.integrate.batch import solve_batch
from malaria_desktop.numerics.integrate.individuals import default_size, individuals_of, needs_size
from malaria_desktop.numerics.integrate.ode import solve
from malaria_desktop.numerics.integrate.stochastic import stochastic_runs
from tests.support import SIR_FILE, custom, scenario


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("vector", {"people": 1000, "mosquitoes": 1000}),
        ("ross-macdonald", {"people": 1000, "mosquitoes": 500}),
        ("bailey", {"people": 1000, "mosquitoes": 2000}),
        ("vector-counts", {}),
        ("chitnis", {}),
    ],
)
def test_only_shares_get_a_size_and_mosquitoes_follow_their_number_per_person(name, sizes):
    assert dict(individuals_of(scenario(name)).sizes) == sizes
    assert needs_size(scenario(name)) == bool(sizes)


@pytest.mark.parametrize(("mosquitoes", "expected"), [(2.5, 25_000), (5000, 5000)])
def test_mosquitoes_beside_shares_are_a_density_or_a_count(mosquitoes, expected):
    case = custom(f"""
        populations = {{ People = {{ shares = true }}, Mosquitoes = {{}} }}
        [states]
        x = {{ initial = 0.01, infected = true, population = "People" }}
        Sv = {{ initial = {mosquitoes}, population = "Mosquitoes" }}
        Iv = {{ initial = 0, infected = true, population = "Mosquitoes" }}
        [equations]
        x = "0.03 * Iv * (1 - x) - 0.01 * x"
        Sv = "0.1 * Iv - 0.2 * x * Sv"
        Iv = "0.2 * x * Sv - 0.1 * Iv"
        """)
    assert individuals_of(case, 10_000).start.tolist() == [100, expected, 0]


def test_an_infection_that_rounds_to_nobody_starts_with_one_case_and_keeps_the_total():
    case = custom(SIR_FILE).with_values({"S": 1 - 1e-6, "I": 1e-6})
    individuals = individuals_of(case, 1000)
    assert individuals.start.tolist() == [999, 1, 0]
    assert individuals.raised == ("I",)
    assert default_size(case) == 10**6
    assert not individuals_of(case, 10**6).raised


def test_a_drug_round_returns_each_to_their_own_group_in_every_kind_of_run():
    case = custom("""
        parameters.beta = 0
        states.Sc = 0.2
        states.Ic = { initial = 0.1, infected = true }
        states.Sa = 0.3
        states.Ia = { initial = 0.4, infected = true }
        flows = [
          { from = "Sc", to = "Ic", rate = "beta * Sc * (Ic + Ia)", infection = true },
          { from = "Sa", to = "Ia", rate = "beta * Sa * (Ic + Ia)", infection = true },
          { from = "Sc", to = "Sa", rate = "beta * Sc" },
          { from = "Ic", to = "Ia", rate = "beta * Ic" },
        ]""")
    case = replace(case, until=2, measures=(Measure(DRUG_ROUND, 0.5, 1),))
    times = np.array([0, 2.0])
    expected = [0.25, 0.05, 0.5, 0.2]
    assert solve(case, times)[:-1, -1] == pytest.approx(expected)
    assert solve_batch(case, np.zeros((1, 2)), times)[:, 1, -1] == pytest.approx(expected)
    runs = stochastic_runs(case, times, 100, np.random.default_rng(0), lambda _: None)[:, :, -1]
    assert runs[:2].sum(axis=0) == pytest.approx(0.3)
    assert runs.mean(axis=1) == pytest.approx(expected, abs=0.004)
