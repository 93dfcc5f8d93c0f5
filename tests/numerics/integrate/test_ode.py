from dataclasses import replace

import numpy as np
import pytest

from malaria_desktop.model.forcing import Season
from malaria_desktop.model.interventions import Scaling
from malaria_desktop.numerics.integrate import solve
from tests.numerics.pulses import PULSES, inflow


def final(case, end=None):
    return solve(case, np.array([0, end or case.until]))[0, -1]


@pytest.mark.parametrize("initial", [0, 1e-200, 1])
@pytest.mark.parametrize("rate", PULSES)
def test_no_pulse_is_stepped_over(rate, initial):
    assert final(inflow(rate, initial)) - initial == pytest.approx(PULSES[rate], rel=1e-6)


@pytest.mark.parametrize("rate", PULSES)
def test_a_pulse_may_multiply_a_state(rate):
    case = inflow(f"-x * ({rate}) / {PULSES[rate]}", 1)
    assert solve(case, np.arange(3651.0))[0, -1] == pytest.approx(np.exp(-1), rel=1e-7)


def test_pulses_and_interventions_are_followed_past_the_end_of_the_run():
    case = inflow("k * (mod(t, 365) < 2)", until=100)
    case = replace(case, scalings=(Scaling("k", 0.5, 300, 3000),))
    assert final(case, 36500) == pytest.approx(200 - 8)


def test_an_intervention_may_move_a_switch():
    case = inflow("abs(t - t0) < 1")
    assert final(replace(case, scalings=(Scaling("t0", 2, 1500),))) == pytest.approx(4)


def test_a_condition_on_a_seasonal_parameter_is_met_briefly_each_year():
    case = inflow("k > 1.49995").with_season(Season("k", 0.5, 365, 100))
    assert final(case) == pytest.approx(3650 * np.arccos(0.9999) / np.pi, rel=1e-8)
