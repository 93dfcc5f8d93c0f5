import pytest

from malaria_desktop.numerics.equilibria.r0_crossings import threshold_values
from tests.oracles import expected
from tests.support import (
    MODELS,
    scenario,
)


@pytest.mark.parametrize("name", MODELS)
def test_each_threshold_value_puts_r0_at_one(name):
    case = scenario(name)
    values = threshold_values(case, {p.name: (p.low, p.high) for p in case.model.parameters})
    assert case.model.biting in values
    for parameter, value in values.items():
        assert expected(case.with_values({parameter: value}))[0] == pytest.approx(1, abs=1e-10)
