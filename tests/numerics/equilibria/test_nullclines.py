import numpy as np
import pytest

from malaria_desktop.numerics.equilibria.nullclines import negative_equilibria, nullclines
from tests.oracles import random_scenario, solved
from tests.support import (
    TWO_STATE_MODELS,
    blackboard,
    custom,
    scenario,
)


@pytest.mark.parametrize("name", TWO_STATE_MODELS)
def test_the_negative_equilibrium_exists_exactly_below_the_threshold(name):
    random = np.random.default_rng(5)
    for _ in range(25):
        case = random_scenario(scenario(name, "threshold"), random, 4)
        r0, (wanted,) = solved(case)
        found = negative_equilibria(case, np.array([state.high for state in case.model.states]))
        assert [point.state for point in found] == (
            [pytest.approx(tuple(wanted.values()))] if r0 < 1 else []
        )
        assert all(point.type == "saddle" for point in found)


def test_nullclines_follow_their_formulas():
    case = scenario()
    humans, mosquitoes = nullclines(
        case.model, np.array(case.parameters), (-0.02, 0.6), (-0.02, 0.6)
    )
    i, v = humans.reshape(-1, 2).T
    assert i == pytest.approx(0.075 * v / (0.075 * v + 0.05), abs=1e-9)
    i, v = mosquitoes.reshape(-1, 2).T
    assert v == pytest.approx(0.15 * i / (0.15 * i + 0.1), abs=1e-9)


def test_without_biting_the_nullclines_are_the_axes():
    case = scenario(p_b=0)
    upright, flat = nullclines(case.model, np.array(case.parameters), (-0.1, 1), (-0.1, 1))
    assert upright[..., 0] == pytest.approx(0)
    assert flat[..., 1] == pytest.approx(0)
    assert np.ptp(upright[..., 1]) == np.ptp(flat[..., 0]) == pytest.approx(1.1)


def test_a_pole_is_no_nullcline():
    case = custom(blackboard("x = (y - 0.7)/(x + y - 0.503); y = 0.2 - x", x=1, y=1))
    line, _ = nullclines(case.model, np.array(case.parameters), (0, 1), (0, 1))
    assert line[..., 1] == pytest.approx(0.7, abs=1e-3)
    assert np.ptp(line[..., 0]) == pytest.approx(1)
