from dataclasses import replace

import numpy as np
import pytest

from malaria_desktop.model.forcing import Scaling
from malaria_desktop.numerics.run import simulate
from malaria_desktop.numerics.sampling import drawing_times
from tests.support import scenario


def test_a_jump_in_a_rate_is_drawn_upright():
    case = replace(scenario(), scalings=(Scaling("p_b", 0.5, 100.1),))
    run = simulate(case, drawing_times(case))
    drawn = np.interp([100.1 - 1e-4, 100.1], run.times, run.series["p_b"])
    assert drawn == pytest.approx([0.3, 0.15])
