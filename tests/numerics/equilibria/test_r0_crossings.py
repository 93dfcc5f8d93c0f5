import pytest

from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis
from malaria_desktop.numerics.equilibria.r0_crossings import threshold_values
from malaria_desktop.numerics.progress import ignore_progress
from malaria_desktop.numerics.studies.bifurcation import bifurcation
from malaria_desktop.numerics.studies.solve_for import value_for_r0
from tests.oracles import expected
from tests.support import (
    MODELS,
    custom,
    scenario,
)


@pytest.mark.parametrize("name", MODELS)
def test_each_threshold_value_puts_r0_at_one(name):
    case = scenario(name)
    values = threshold_values(case, {p.name: (p.low, p.high) for p in case.model.parameters})
    assert case.model.biting in values
    for parameter, value in values.items():
        assert expected(case.with_values({parameter: value}))[0] == pytest.approx(1, abs=1e-10)


# R0 = T (10 - T) / 16, which is 1 at T = 2 and at T = 8.
HUMPED = """
parameters = { T = { value = 5, range = [1, 9.5] }, unused = 1 }
states = { S = 0.99, I = { initial = 0.01, infected = true } }
flows = [
  { from = "S", to = "I", rate = "T * (10 - T) / 16 * S * I", infection = true },
  { from = "I", to = "S", rate = "I" },
]
"""


@pytest.mark.parametrize(("now", "nearest"), [(3, 2), (7, 8)])
def test_the_tick_the_diagram_and_solve_for_find_the_same_crossings(now, nearest):
    case = custom(HUMPED).with_values({"T": now})
    assert threshold_values(case, {"T": (1, 9.5)}) == {"T": nearest}
    assert value_for_r0(case, "T", 1) == nearest
    diagram = bifurcation(ignore_progress, case, ParameterAxis.around(case, "T"))
    assert diagram.crossings == pytest.approx((2, 8), rel=1e-12)


def test_a_parameter_with_no_effect_has_no_tick_even_at_the_threshold():
    case = custom(HUMPED).with_values({"T": 2})
    assert threshold_values(case, {"T": (1, 9.5), "unused": (0, 4)}) == {"T": 2}
