from dataclasses import replace

import numpy as np
import pytest

from malaria_desktop.model.interventions import Scaling
from malaria_desktop.numerics.compile.system import system_of
from malaria_desktop.numerics.run import simulate
from malaria_desktop.numerics.sampling import drawing_times
from tests.numerics.pulses import PULSES, inflow
from tests.support import scenario


def test_a_jump_in_a_rate_is_drawn_upright():
    case = replace(scenario(), scalings=(Scaling("p_b", 0.5, 100.1),))
    run = simulate(case, drawing_times(case))
    drawn = np.interp([100.1 - 1e-4, 100.1], run.times, run.series["p_b"])
    assert drawn == pytest.approx([0.3, 0.15])


@pytest.mark.parametrize("rate", PULSES)
def test_a_drawn_pulse_has_its_true_area(rate):
    case = inflow(rate)
    run = simulate(case, drawing_times(case))
    [drawn] = system_of(case.model).rates(run.times, run.states, run.parameters)
    assert np.trapezoid(drawn, run.times) == pytest.approx(PULSES[rate], rel=0.02)
