"""Conservation laws and faces come from the scenario's own values."""

from itertools import permutations

import numpy as np
import pytest

from malaria_desktop.numerics.equilibria.search import equilibrium_near, steady_states
from malaria_desktop.numerics.equilibria.structure import group_by_structure, structure_of
from malaria_desktop.numerics.sweep import sweep
from tests.numerics import written_models as models
from tests.numerics.written_models import PEOPLE, sis, written


def assert_is_sis(case, r0):
    found = steady_states(case)
    assert found.r0 == pytest.approx(r0)
    assert [point.state for point in found.endemic] == [
        pytest.approx((1000 / r0, 1000 - 1000 / r0))
    ]


@pytest.mark.parametrize(
    "beta",
    [
        "0.02*max(0, T - T0)",
        "0.02*max(T - T0, 0)",
        "if(T > T0 and T < 30, 0.3, 0)",
        "min(0.3, (T - T0)*(30 - T))",
        "0.3*sqrt(1 - (T - 25)^2)*T0/10",
        "0.3*(T - T0)/(25 - T0)",
    ],
)
def test_a_temperature_curve_has_its_endemic_state_in_any_order_of_lines(beta):
    for lines in permutations({"T": 25, "T0": 10, "gamma": 0.1}.items()):
        assert_is_sis(sis(definitions={"beta": beta}, **dict(lines)), 3)


@pytest.mark.parametrize("temperature", [1, 0.1, 0.5])
def test_a_value_that_is_one_or_equals_another_is_nothing_special(temperature):
    case = sis(definitions={"beta": "0.2 + max(0, T - 0.05)"}, T=temperature, gamma=0.1, other=0.5)
    assert_is_sis(case, (0.15 + temperature) / 0.1)


def test_the_order_in_which_values_are_met_does_not_matter():
    case = sis(definitions={"beta": "0.02*max(0, T - 10)*sqrt((40 - T)/15)"}, T=5, gamma=0.1)
    assert steady_states(case).r0 == 0
    assert np.isnan(steady_states(case.with_values({"T": 50})).r0)
    assert_is_sis(case.with_values({"T": 25}), 3)


def test_a_sweep_crosses_regions_where_a_rate_is_negative_or_undefined():
    temperatures = np.array([5, 12.5, 25, 41.5, 50])
    table = sweep(models.briere(), {"T": temperatures})
    biting = models.briere_biting(temperatures[1:4])
    r0 = biting**2 / 1e-4
    assert table["r0"] == pytest.approx([np.nan, *r0, np.nan], nan_ok=True)
    level = np.maximum((r0 - 1) / (r0 + biting / 0.1), 0)
    assert table["Ih"] == pytest.approx([np.nan, *level, np.nan], nan_ok=True)


def test_a_map_needs_only_a_few_structures():
    parameters = np.array([np.linspace(0.3, 60, 1000), np.full(1000, 0.001), np.full(1000, 0.1)])
    assert len(group_by_structure(models.briere().model, parameters)) == 3


@pytest.mark.parametrize(("births", "laws"), [(0.03, 1), (0.03 + 1e-9, 0)])
def test_births_that_equal_a_sum_of_losses_conserve_the_total(births, laws):
    equations = {
        "S": "b*N - 0.3*S*I/N + 0.1*I - mu*S - nu*S",
        "I": "0.3*S*I/N - 0.1*I - mu*I - nu*I",
    }
    case = written({"b": 1, "mu": 0.01, "nu": 0.02}, PEOPLE, equations, {"N": "S + I"})
    found = steady_states(case.with_values({"b": births}))
    assert found.r0 == pytest.approx(0.3 / 0.13)
    assert [point.state[0] for point in found.endemic] == pytest.approx([1300 / 3] * laws)


def test_stiff_rates_and_a_billion_people():
    parameters = {"beta": 3e-10, "k": 1e6, "gamma": 0.1, "mu": 1e-6}
    equations = {
        "S": "mu*(S + E + I) - beta*S*I + gamma*I - mu*S",
        "E": "beta*S*I - k*E - mu*E",
        "I": "k*E - gamma*I - mu*I",
    }
    case = written(parameters, {"S": 1e9 - 10, "E": 0, "I": 10}, equations)
    assert structure_of(case.model, case.parameters).fixed_laws.tolist() == [[1, 1, 1]]
    r0 = 0.3 / (0.1 + 1e-6) / (1 + 1e-12)
    (endemic,) = steady_states(case).endemic
    assert (endemic.state[0], sum(endemic.state)) == pytest.approx((1e9 / r0, 1e9), rel=1e-9)


def test_a_law_may_depend_on_a_parameter():
    equations = {"s": "(gamma*I - beta*s*I)/N", "I": "beta*s*I - gamma*I"}
    case = written({"beta": 0.3, "gamma": 0.1, "N": 1000}, {"s": 0.99, "I": 10}, equations)
    sizes = np.array([1, 2, 500, 1000.0])
    # s + I/N keeps its starting value, and s settles at 1/3.
    assert sweep(case, {"N": sizes})["I"] == pytest.approx((0.99 - 1 / 3) * sizes + 10)


@pytest.mark.parametrize(("beta", "infected", "treated"), [(0.11, 1000 / 11, 0), (2, 450, 450)])
def test_an_equilibrium_is_found_on_either_side_of_a_switch(beta, infected, treated):
    equations = {"S": "0.1*(I + T) - beta*S*I/1000", "I": "beta*S*I/1000 - 0.1*I - k*I"}
    equations["T"] = "k*I - 0.1*T"
    case = written({"beta": beta}, PEOPLE | {"T": 0}, equations, {"k": "if(I > 200, 0.1, 0)"})
    (endemic,) = steady_states(case).endemic
    assert endemic.state[1:] == pytest.approx((infected, treated))


def test_a_counter_has_no_value_and_no_eigenvalue():
    case = models.counting_cases()
    free, endemic = steady_states(case).equilibria
    assert endemic.state == pytest.approx((np.nan, 1000 / 3, 2000 / 3), nan_ok=True)
    assert (free.eigenvalues, endemic.eigenvalues) == (pytest.approx([0.2]), pytest.approx([-0.2]))
    table = sweep(case, {"beta": np.array([0.05, 0.2])})
    assert table["I"] == pytest.approx([0, 500])
    assert np.isnan(table["C"]).all()


def test_an_equilibrium_is_found_from_a_given_state():
    case = models.counting_cases()
    endemic = equilibrium_near(case, np.array([1e5, 600, 1400]))
    assert endemic.state[1:] == pytest.approx((2000 / 3, 4000 / 3))
    assert equilibrium_near(case, np.array([0, 1000, 1e-9])).kind == "disease-free"


def test_a_model_with_more_faces_than_are_searched_has_its_r0():
    states, equations = {}, {}
    for k in range(6):
        states |= {f"S{k}": 990, f"I{k}": 10, f"R{k}": 0}
        equations[f"S{k}"] = f"0.01*R{k} - h*S{k}"
        equations[f"I{k}"] = f"h*S{k} - 0.1*I{k}"
        equations[f"R{k}"] = f"0.1*I{k} - 0.01*R{k}"
    force = "0.3*(I0 + I1 + I2 + I3 + I4 + I5)/6000"
    found = steady_states(written({}, states, equations, {"h": force}))
    assert found.r0 == pytest.approx(3)
    assert [point.state[0] for point in found.equilibria] == pytest.approx([1000, 1000 / 3])


def test_a_negative_biting_rate_gives_no_r0_and_no_endemic_state():
    found = steady_states(models.briere().with_values({"T": 5}))
    assert np.isnan(found.r0)
    assert not found.endemic
