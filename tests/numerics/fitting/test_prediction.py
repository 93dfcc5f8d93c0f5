import numpy as np
import pytest

from malaria_desktop.model.observations import Observations
from malaria_desktop.numerics.fitting.prediction import in_model_units, predicted
from tests.support import one_state, scenario


def test_a_level_is_predicted_at_the_offset_time_and_scaled_by_the_reporting_fraction():
    data = Observations("", (0, 2), (2, 2), (), "x", reporting=0.25, offset=3)
    decay = one_state("0.1 * x", initial=80, direction="from")
    assert predicted(decay, data) == pytest.approx(0.25 * 80 * np.exp([-0.3, -0.5]))


def test_the_cases_of_a_period_are_drawn_as_a_rate_at_its_middle():
    data = Observations(
        "", (0, 30), (30, 10), (60, 5), "new_infections", per_period=True, reporting=0.5, offset=100
    )
    times, rates = in_model_units(data, scenario().model)
    assert (times.tolist(), rates.tolist()) == ([115, 135], [4, 1])
