from dataclasses import replace

import numpy as np
import pytest

from malaria_desktop.model.forcing import Season
from malaria_desktop.numerics.equilibria.periodic_orbit import common_period
from malaria_desktop.numerics.run import simulate
from malaria_desktop.numerics.sampling import table_times
from tests.numerics.support import cycle_of
from tests.support import MODELS, scenario


@pytest.mark.parametrize("name", MODELS)
def test_the_cycle_is_where_a_very_long_run_ends(name):
    case = scenario(name, "seasonal")
    years = 900 if name == "falciparum" else 250
    long = simulate(replace(case, until=365 * years), table_times(365 * years, 365))
    cycle = cycle_of(case)
    assert (cycle.periods, cycle.infected) == (1, True)
    assert cycle.states[:, 0] == pytest.approx(long.states[:, -1], rel=1e-4)


@pytest.mark.parametrize(("other", "together"), [(180, 360), (240, 720), (100 * np.pi, None)])
def test_two_seasons_repeat_after_the_least_common_multiple_of_their_periods(other, together):
    case = replace(scenario(), seasons=(Season("p_b", 0.5, 360), Season("mu", 0.5, other)))
    assert common_period(case) == together
