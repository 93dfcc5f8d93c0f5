from dataclasses import replace

import numpy as np
import pytest

from malaria_desktop.model.forcing import Season
from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis
from malaria_desktop.numerics.progress import ignore_progress
from malaria_desktop.numerics.sweep import parameter_map, sweep
from tests import oracles
from tests.support import MODELS, blackboard, custom, scenario


@pytest.mark.parametrize("name", MODELS)
def test_a_sweep_agrees_with_the_closed_forms(name):
    case = scenario(name)
    biting, other = case.model.biting, case.model.parameters[-1].name
    factors = np.geomspace(0.11, 3, 7)
    table = sweep(
        case,
        {biting: case.values[biting] * factors, other: case.values[other] * np.array([0.9, 1.3])},
    )
    for row in range(14):
        r0, states = oracles.expected(
            case.with_values({key: table[key][row] for key in (biting, other)})
        )
        assert table["r0"][row] == pytest.approx(r0, rel=1e-8)
        assert (table["prevalence"][row] > 0) == bool(states)
        for key, value in (states[-1] if states else {}).items():
            assert table[key][row] == pytest.approx(value, rel=1e-6)


def test_a_map_has_the_first_parameter_across_and_the_second_up():
    across, up = ParameterAxis("p_b", 0.1, 1), ParameterAxis("gamma", 0.01, 0.4, log=True)
    result = parameter_map(ignore_progress, scenario(), across, up, "i", side=16)
    for row, p_b in enumerate(np.linspace(0.1, 1, 16)):
        for column, gamma in enumerate(np.geomspace(0.01, 0.4, 16)):
            r0, endemic = oracles.expected(scenario(p_b=p_b, gamma=gamma))
            assert result.r0[row, column] == pytest.approx(r0)
            assert result.level[row, column] == pytest.approx(endemic[0]["i"] if endemic else 0)


def test_a_sweep_under_fast_seasons_gives_the_r0_of_the_mean_rates():
    # Two factors of one rate swing together, far faster than an infection lasts. Each step of
    # the cycle then sees the mean of (1 + 0.8 cos)^2 = 1 + 0.8^2 / 2 in p_b p_V, and 1 in p_b p_I.
    seasons = (Season("p_b", 0.8, 0.1), Season("p_V", 0.8, 0.1))
    table = sweep(replace(scenario(until=10), seasons=seasons), {"p_b": np.array([0.2, 0.4])})
    assert table["r0"] == pytest.approx([1, 4])
    assert table["r0_seasonal"] == pytest.approx([1.32, 4 * 1.32], rel=1e-4)


def test_a_sweep_under_seasons_leaves_out_a_combination_that_is_above_a_ceiling():
    case = custom("""
parameters = { a = { value = 0.2, max = "1 - b" }, b = 0.2, k = 1 }
states.I = { initial = 0.1, infected = true }
flows = [{ to = "I", rate = "k * (a + b) * I * (1 - I)" }, { from = "I", rate = "0.1 * I" }]
""").with_season(Season("k", 0.5))
    table = sweep(case, {"a": np.array([0.2, 0.7]), "b": np.array([0.2, 0.7])})
    # With one infected state, the seasonal R0 is that of the mean rates.
    assert table["r0_seasonal"] == pytest.approx([4, 9, 9, np.nan], nan_ok=True)


def test_with_no_state_marked_as_infected_a_sweep_finds_the_stable_equilibrium():
    equations = "S = gamma*I - beta*S*I/(S + I); I = beta*S*I/(S + I) - gamma*I"
    case = custom(blackboard(equations, infected="", S=990, I=10, beta=0.5, gamma=0.1))
    table = sweep(case, {"beta": np.array([0.05, 0.2, 0.5, 2])})
    assert table["S"] == pytest.approx([1000, 500, 200, 50])


def test_with_no_state_marked_as_infected_an_unstable_or_missing_equilibrium_is_left_out():
    case = custom(blackboard("x = a + k*x", infected="", x=1, a=2, k=-1))
    table = sweep(case, {"k": np.array([-4, -1, 0, 1])})
    assert table["x"] == pytest.approx([0.5, 2, np.nan, np.nan], nan_ok=True)
    case = custom(blackboard("x = k*(x - 3)", infected="", x=1, k=-1))
    table = sweep(case, {"k": np.array([-1, 1])})
    assert table["x"] == pytest.approx([3, np.nan], nan_ok=True)
