from dataclasses import replace

import numpy as np
import pytest

from malaria_desktop.model.errors import ComputationError
from malaria_desktop.model.forcing import Season
from malaria_desktop.model.interventions import Scaling
from malaria_desktop.numerics.switching import stopping_times, switching_times
from tests.numerics.pulses import inflow
from tests.support import MODELS, scenario


@pytest.mark.parametrize(
    ("rate", "expected"),
    [
        ("if(t >= t0 and t < t0 + 14, 1, 0)", (1000, 1014)),
        ("max(0, 1 - abs(t - t0))", (999, 1000, 1001)),
        ("floor(t / 1500)", (1500, 3000)),
        ("mod(t, 2000) < 0.5", (0.5, 2000, 2000.5)),
        ("(t - t0)^2 < 0.25", (999.5, 1000.5)),
        ("max(t, t)", ()),
        ("min(x, 5) * (x < 3)", ()),
    ],
)
def test_switching_times_are_exact(rate, expected):
    assert switching_times(inflow(rate)) == expected


def test_switching_times_go_on_past_the_end_of_the_run():
    case = replace(inflow("k * (t > 5000)"), scalings=(Scaling("k", 0.5, 100, 4000),))
    assert switching_times(case) == (100,)
    assert switching_times(case, 200, 1e4) == (4000, 5000)


def test_a_condition_on_a_seasonal_parameter_switches_twice_a_year():
    case = inflow("k > 1.25", until=400).with_season(Season("k", 0.5, 360))
    assert switching_times(case) == pytest.approx((60, 300), rel=1e-13)


def test_stops_crowd_around_a_narrow_bell():
    stops = np.array(stopping_times(inflow("exp(-((t - t0) / 0.01)^2)")))
    assert np.abs(stops - 1000).min() < 0.005
    assert len(stops) < 100


def test_too_many_switches_are_refused():
    with pytest.raises(ComputationError, match="too often"):
        switching_times(inflow("floor(1000 * t)"))


@pytest.mark.parametrize("name", MODELS)
def test_a_season_adds_no_stops_to_a_model_without_pulses(name):
    case = scenario(name)
    case = case.with_season(replace(case.first_season, amplitude=0.8))
    assert switching_times(case) == stopping_times(case) == ()
