import pytest

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.model.inference.rates import rate_units
from tests.support import MODELS, blackboard, custom


def rates(equations, **values):
    return dict(rate_units(custom(blackboard(equations, **values)).model))


def declared(unit, equation):
    text = f'parameters.k = {{ value = 0.1, unit = "{unit}" }}\nstates.x = 50\n'
    return rate_units(custom(f'{text}equations.x = "{equation}"').model).get("k")


@pytest.mark.parametrize("name", MODELS)
def test_the_rates_of_a_built_in_model_are_those_per_day(name):
    model = built_in(name)
    assert rate_units(model) == {p.name: "day" for p in model.parameters if p.unit == "1/day"}


@pytest.mark.parametrize(
    ("unit", "per"),
    [
        ("1/day", "day"),
        ("/ week", "week"),
        ("Per year", "year"),
        ("por día", "day"),
        ("month^-1", "month"),
        ("d⁻¹", "day"),
        ("yr^(-1)", "year"),
        ("people/day", None),
        ("1/(person·day)", None),
        ("1/person/day", None),
        ("1/hour", None),
        ("days", None),
    ],
)
def test_a_unit_of_one_over_time_makes_a_rate(unit, per):
    assert declared(unit, "-0.5 * k * x") == per


def test_a_wordy_unit_counts_only_where_the_equations_agree():
    assert declared("deaths per person per day", "-k * x") == "day"
    assert declared("deaths per person per day", "-k * x^2") is None


def test_a_constant_inflow_is_no_rate_whatever_its_unit():
    assert declared("1/day", "k - 0.1 * x") is None


def test_without_units_only_the_rates_of_leaving_a_state_count():
    found = rates(
        "S = L - beta*S*I - mu*S + p*g*I; I = beta*S*I - (g + mu)*I; R = (1 - p)*g*I - R/D - mu*R",
        **{"L": 5, "beta": 1e-3, "mu": 0.01, "p": 0.3, "g": 0.1, "D": 90, "S": 99, "I": 1},
    )
    assert found == {"mu": "day", "g": "day"}


def test_a_rate_that_the_formula_rescales_has_no_known_unit():
    assert rates("I = -mu/365*I - c*d*I", mu=0.02, c=0.5, d=0.1, I=1) == {}
