import math

import numpy as np
import pytest

from malaria_desktop.model.errors import ComputationError
from malaria_desktop.numerics.integrate import solve
from tests.support import custom


def final(end=3650.0, **equations):
    """The states at `end`, given each as (starting value, rate of change)."""
    states = "".join(f"{name} = {start}\n" for name, (start, _) in equations.items())
    rates = "".join(f'{name} = "{rate}"\n' for name, (_, rate) in equations.items())
    return solve(custom(f"[states]\n{states}[equations]\n{rates}"), np.array([0, end]))[:-1, -1]


@pytest.mark.parametrize(
    ("rate", "integral"),
    [
        ("if(clock > 100, 1, 0)", 3550),
        ("if(clock > 1000 and clock < 1000.001, 1000, 0)", 1),
        ("(clock - 1000)^2 < 0.01", 0.2),
        ("mod(clock, 365) < 2", 20),
        ("mod(clock, 1000)", 3 * 1000**2 / 2 + 650**2 / 2),
        ("floor(clock / 1000)", 4950),
        ("if(clock < 100, sqrt(100 - clock), 0)", 2000 / 3),
        ("if(t > 500 and clock < 501, 1, 0)", 1),
        ("max(0, 1 - abs(t + clock - 2000))", 0.5),
        ("exp(-(t + clock - 2000)^2)", math.sqrt(math.pi) / 2),
        ("if(clock > 10, exp(-(t - 2000)^2), 0)", math.sqrt(math.pi)),
    ],
)
def test_a_switch_or_a_pulse_on_a_state_is_found(rate, integral):
    assert final(clock=(0, "1"), x=(0, rate))[1] == pytest.approx(integral, rel=1e-7)


def test_growth_slows_at_a_threshold():
    crossing = math.log(100) / 0.2
    expected = 100 * math.exp(0.05 * (50 - crossing))
    assert final(50, x=(1, "if(x > 100, 0.05, 0.2) * x")) == pytest.approx([expected], rel=1e-7)


@pytest.mark.parametrize("condition", ["stock > 0", "stock >= 0"])
def test_a_stock_is_used_until_it_runs_out(condition):
    rate = f"if({condition}, 7, 0)"
    assert final(stock=(1e4, f"-{rate}"), used=(0, rate)) == pytest.approx([0, 1e4], rel=1e-9)


def test_an_oscillation_spends_the_right_time_just_below_its_peak():
    *_, above = final(20 * math.pi, x=(2, "y - 2"), y=(3, "2 - x"), z=(0, "x > 2.999"))
    assert above == pytest.approx(20 * math.acos(0.999), rel=1e-4)


def test_a_chattering_switch_is_reported_with_its_time():
    with pytest.raises(ComputationError, match=r"keeps switching on and off near t = 23\.0"):
        final(x=(1, "if(x > 100, -0.1, 0.2) * x"))


def test_the_gradual_switch_that_the_error_suggests_holds_the_threshold():
    assert final(x=(1, "(0.2 - 0.4 * (1 + tanh(x - 100)) / 2) * x")) == pytest.approx([100])
