import math

import numpy as np
import pytest

from malaria_desktop.numerics.compile.codegen import right_hand_side
from malaria_desktop.numerics.compile.system import system_of
from tests.support import one_state


@pytest.mark.parametrize(
    ("rate", "x", "value", "slope"),
    [
        ("log10(x)", 100, 2, 0.01 / math.log(10)),
        ("tanh(x)", math.log(3), 0.8, 0.36),
        ("x * floor(x)", 2.5, 5, 2),
        ("mod(3 * x, 4)", 3, 1, 3),
        ("mod(7, x)", 3, 1, -2),
        ("exprel(x)", 0, 1, 0.5),
        ("exprel(x)", 1e-9, 1 + 5e-10, 0.5 + 1e-9 / 3),
        ("exprel(x)", 1, math.e - 1, 1),
        ("1 / exprel(x)", 2000, 0, 0),
        ("if(x > 0, 3 * x * x / x, 0)", 0, 0, 3),
        ("if(1 <= x < 3, x^2, 0)", 2, 4, 4),
        ("x * (floor(x) == 2 and not floor(x) != 2)", 2.5, 2.5, 1),
        ("if(x <= 0 or 1 / x >= 5, 7, 0)", 0, 7, 0),
    ],
)
def test_both_compilers_give_the_value_and_the_slope(rate, x, value, slope):
    scenario = one_state(rate, x)
    system = system_of(scenario.model)
    state, parameters = np.array([x], float), np.empty(0)
    on_floats = right_hand_side(scenario.model, scenario.segment_at(0))
    assert on_floats(np.array([x, 0.0]), 0.0)[0] == pytest.approx(value, rel=1e-13)
    assert system.rates(0.0, state, parameters)[0] == pytest.approx(value, rel=1e-13)
    assert system.jacobian(state, parameters)[0, 0] == pytest.approx(slope, rel=1e-13)
