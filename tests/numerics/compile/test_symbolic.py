import pytest

from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.parser import parse
from malaria_desktop.numerics.compile.symbolic import r0_formula
from malaria_desktop.numerics.equilibria.search import steady_states
from tests.support import SIR_FILE, custom, scenario


@pytest.mark.parametrize(
    "case", [scenario("vector"), scenario("seir-sei"), scenario("ross-macdonald"), custom(SIR_FILE)]
)
def test_the_derived_formula_gives_r0(case):
    steady = steady_states(case)
    scope = case.model.scope(case.parameters, steady.equilibria[0].state)
    assert evaluate(r0_formula(case.model), scope) == pytest.approx(steady.r0)


def sis(infection, recovery="g * I", definitions=""):
    return custom(
        f"""
        parameters = {{ b = 0.3, g = 0.1, k = 0.4, T = 25 }}
        states = {{ S = 990, I = {{ initial = 10, infected = true }} }}
        flows = [
          {{ from = "S", to = "I", rate = "{infection}", infection = true }},
          {{ from = "I", to = "S", rate = "{recovery}" }},
        ]
        [definitions]
        N = "S + I"
        {definitions}
        """
    )


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        (sis("(b * I / N + k) * S"), "b / g"),
        (sis("h * S", "I * h / (exp(h / g) - 1)", 'h = "b * I / N"'), "b / g"),
        (sis("h * S", "I * g / exprel(h / g)", 'h = "b * I / N"'), "b / g"),
        (sis("a * S * I / N", definitions='a = "b * max(0, T - 10)"'), "a / g"),
        (sis("if(T > 18, b, 0) * S * I / N"), "if(T > 18, b, 0) / g"),
        (sis("if(I > T and S > 1, k, b) * S * I / N"), "b / g"),
        (sis("b * S * tanh(I / N)", "log10(T) * I"), "b / log10(T)"),
        (sis("(1 - k) * b * S * I"), "b * S * (1 - k) / g"),
    ],
)
def test_the_formula_is_as_a_person_would_derive_it(case, expected):
    assert r0_formula(case.model) == parse(expected)


def test_there_is_no_formula_where_r0_is_infinite():
    assert r0_formula(sis("b * S * sqrt(I)").model) is None
