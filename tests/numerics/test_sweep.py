import numpy as np
import pytest

from malaria_desktop.numerics.sweep import sweep
from tests import oracles
from tests.support import MODELS, scenario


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
