import math

import pytest

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.model.duration_input import parse_value
from malaria_desktop.model.time_wording import duration_phrase
from malaria_desktop.wording.durations import duration_text, unit_and_duration
from tests.support import blackboard, custom


def decay(time_unit):
    return custom(blackboard("I = -g*I", head=f'time_unit = "{time_unit}"', g=1, I=1)).model


@pytest.mark.parametrize(
    ("unit", "rate", "text"),
    [
        ("day", 0.05, "20 days"),
        ("day", 0.3, "3.3 days"),
        ("day", 1.001, "1 day"),
        ("day", 0.005, "200 days"),
        ("day", 1 / 365, "1 year"),
        ("day", 0.00004, "68 years"),
        ("day", 19, "1.3 hours"),
        ("day", 100, "14 minutes"),
        ("day", 1e300, "under a minute"),
        ("day", 5e-324, "over 10 000 years"),
        ("day", 0, "never"),
        ("day", -0.1, ""),
        ("week", 0.5, "2 weeks"),
        ("week", 3.5, "2 days"),
        ("month", 1 / 24, "2 years"),
        ("year", 2, "6 months"),
        ("year", 73, "5 days"),
        ("generation", 0.5, ""),
    ],
)
def test_a_duration_is_given_in_a_natural_unit(unit, rate, text):
    assert duration_text(decay(unit), "g", rate) == text


@pytest.mark.parametrize("unit", ["day", "week", "month", "year"])
def test_a_duration_that_is_shown_can_be_typed(unit):
    model = decay(unit)
    for rate in (1.3**power for power in range(-30, 25)):
        assert parse_value(duration_text(model, "g", rate), unit) == pytest.approx(rate, rel=0.05)


@pytest.mark.parametrize("name", ["Lambda_h", "beta_hv", "mu_2h", "S_h", "run length"])
def test_what_is_no_rate_per_individual_has_no_duration(name):
    assert duration_text(built_in("chitnis"), name, 0.1) == ""


def test_a_rate_without_a_unit_is_shown_per_the_models_unit_of_time():
    assert unit_and_duration(decay("week"), "g", 0.5) == "1/week (2 weeks)"


def test_a_length_that_is_not_finite_takes_the_plural():
    assert duration_phrase("day", math.inf) == "∞ days"
    assert duration_phrase("day", math.nan) == "nan days"
