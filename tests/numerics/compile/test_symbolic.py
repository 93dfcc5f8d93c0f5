import pytest

from malaria_desktop.model.expression import evaluate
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
