from dataclasses import replace

import numpy as np
import pytest

from malaria_desktop.model.interventions import DRUG_ROUND, Measure, Scaling
from malaria_desktop.numerics.run import simulate
from malaria_desktop.numerics.studies.intervention_impact import (
    intervention_impact,
)
from tests.support import scenario


def test_a_drug_round_cures_its_share_and_loses_nobody():
    case = replace(scenario("seir-sei", until=40), measures=(Measure(DRUG_ROUND, 0.8, 20),))
    run = simulate(case, np.array([0, 20, 20 + 1e-9, 40]))
    for name in ("E_H", "I_H"):
        assert run.series[name][2] == pytest.approx(0.2 * run.series[name][1], rel=1e-6)
    assert run.series["total_humans"] == pytest.approx(101)


def test_nets_act_as_their_stated_scaling():
    times = np.arange(366.0)
    nets = simulate(replace(scenario(), measures=(Measure("nets", 0.8, 100, 200),)), times)
    scaled = simulate(replace(scenario(), scalings=(Scaling("p_b", 0.6, 100, 200),)), times)
    assert nets.values == pytest.approx(scaled.values)
    impact = intervention_impact(nets, plain := simulate(scenario(), times))
    assert impact.r0 == pytest.approx(2.25 * 0.36)
    assert impact.averted == pytest.approx(plain.values[-1, -1] - nets.values[-1, -1])
    assert impact.averted > 0


def test_the_share_averted_is_of_the_infections_without_control():
    # At the endemic state there are gamma i = 0.05 / 3 infections a day, and without bites none.
    plain, times = scenario(i=1 / 3, v=1 / 3, until=100), np.array([0, 100.0])
    controlled = replace(plain, scalings=(Scaling("p_b", 0, 75),))
    impact = intervention_impact(simulate(controlled, times), simulate(plain, times))
    assert (impact.averted, impact.averted_share) == pytest.approx((25 * 0.05 / 3, 0.25))


def test_r0_under_control_is_the_lowest_that_any_stretch_of_the_run_has():
    scalings = (Scaling("p_b", 0.9, 10), Scaling("gamma", 2, 50, 60))
    case, times = replace(scenario(), scalings=scalings), np.array([0, 365.0])
    impact = intervention_impact(simulate(case, times), simulate(scenario(), times))
    assert impact.r0 == pytest.approx(2.25 * 0.9**2 / 2)
