"""Rates that are 0/0 with no infection."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from malaria_desktop.model.errors import ComputationError
from malaria_desktop.model.parser import parse
from malaria_desktop.numerics.compile.codegen import array_function, right_hand_side
from malaria_desktop.numerics.equilibria.search import steady_states
from malaria_desktop.numerics.run import simulate
from tests.numerics.written_models import sis, superinfection, written

TIMES = np.array([0, 100.0])


def test_superinfection_has_its_r0_eigenvalue_and_endemic_state():
    found = steady_states(superinfection())
    free, endemic = found.equilibria
    share = brentq(lambda x: x - 1 + math.exp(-4 * x), 0.5, 1)
    assert found.r0 == pytest.approx(4, rel=1e-12)
    assert free.eigenvalues == pytest.approx([0.015], rel=1e-12)
    assert endemic.state[1] == pytest.approx(1000 * share)


def test_a_run_may_start_with_no_infection():
    run = simulate(superinfection().with_values({"I": 0}), TIMES)
    assert run.states[:, -1].tolist() == [990, 0]


def test_a_run_may_reach_no_infection():
    run = simulate(superinfection().with_values({"beta": 0.001, "r": 1}), 10 * TIMES)
    assert run.states[:, -1] == pytest.approx([1000, 0], abs=1e-6)


def test_with_no_transmission_cases_still_recover():
    run = simulate(superinfection().with_values({"beta": 0}), TIMES)
    assert run.states[1, -1] == pytest.approx(10 * math.exp(-0.5))


@pytest.mark.parametrize("infected", [1e-9, 1e-14, 1e-100])
def test_a_trace_of_infection_grows_at_the_right_rate(infected):
    case = superinfection()
    rates = right_hand_side(case.model, case.segment_at(0))(np.array([1000, infected, 0]), 0)
    assert rates[1] / infected == pytest.approx(0.015, rel=1e-10)


def test_a_limit_is_taken_where_nothing_cancels():
    case = sis(recovery="gamma*I*I/tanh(I)", beta=0.3, gamma=0.1)
    assert steady_states(case).r0 == pytest.approx(3)
    assert simulate(case.with_values({"I": 0}), TIMES).states[:, -1].tolist() == [990, 0]


def test_a_limit_need_not_be_zero():
    definitions = {"h": "0.001*I", "waning": "h*exp(-50*h)/(1 - exp(-50*h))"}
    equations = {"S": "waning*R - h*S", "I": "h*S - 0.1*I", "R": "0.1*I - waning*R"}
    case = written({}, {"S": 900, "I": 0, "R": 100}, equations, definitions)
    assert simulate(case, TIMES).states[2, -1] == pytest.approx(100 * math.exp(-2))


@pytest.mark.parametrize("recovery", ["gamma/I", "gamma*S/(exp(I) - 1)"])
def test_a_true_division_by_zero_is_still_an_error(recovery):
    case = sis(recovery=recovery, beta=0.3, gamma=0.1).with_values({"I": 0})
    with pytest.raises(ComputationError, match="divides by zero"):
        simulate(case, TIMES)


def test_a_ratio_of_two_infections_has_no_limit():
    equations = {"S": "I1 + I2 - S*I1 - S*I2", "I1": "S*I1 - I1", "I2": "S*I2 - I2"}
    case = written({}, {"S": 2, "I1": 0, "I2": 0}, equations)
    function = array_function(case.model, [parse("I1/(I1 + I2)"), parse("I1*I1/(I1 + I2)")])
    values = function(0.0, np.array(case.start), np.array(case.parameters))
    assert values == pytest.approx([np.nan, 0], nan_ok=True)


@pytest.mark.parametrize(
    ("chance", "slope"),
    [("1 - (1 - b)^(I/N)", math.log(2)), ("1 - (1 - b*I/N)^3", 1.5), ("log(1 + b*I/N)", 0.5)],
)
def test_a_chance_of_infection_is_accurate_for_a_trace(chance, slope):
    case = sis(f"S*({chance})", b=0.5, gamma=0.1)
    rates = right_hand_side(case.model, case.segment_at(0))(np.array([1000, 1e-20, 0]), 0)
    assert rates[1] / 1e-20 == pytest.approx(slope - 0.1)
    assert steady_states(case).r0 == pytest.approx(slope / 0.1)
