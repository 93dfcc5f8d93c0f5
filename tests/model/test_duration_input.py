import pytest

from malaria_desktop.model.duration_input import parse_value
from malaria_desktop.model.errors import InputError


@pytest.mark.parametrize(
    ("text", "unit", "rate"),
    [
        ("20 days", "day", 0.05),
        (" 20d ", "day", 0.05),
        ("3 Weeks", "day", 1 / 21),
        ("2 years", "day", 1 / 730),
        ("1,5 años", "day", 1 / 547.5),
        ("10 000 jours", "day", 1e-4),
        ("1/2 day", "day", 2),
        ("1e2 days", "day", 0.01),
        ("36 h", "day", 2 / 3),
        ("30 min.", "day", 48),
        ("14\u00a0days", "week", 0.5),
        ("2 years", "month", 1 / 24),
        ("6 months", "year", 2),
        ("5 days", "year", 73.05),
        ("0,25", "day", 0.25),
        ("1e-5", "day", 1e-5),
        ("1/pi", None, 0.3183099),
    ],
)
def test_a_duration_becomes_a_rate_in_the_fields_unit(text, unit, rate):
    assert parse_value(text, unit) == pytest.approx(rate)


@pytest.mark.parametrize(
    ("text", "unit", "reason"),
    [
        ("0 days", "day", "more than 0"),
        ("-3 days", "day", "more than 0"),
        ("1e-320 days", "day", "an ordinary duration"),
        ("1e308 years", "day", "an ordinary duration"),
        ("1/0 days", "day", "no finite value"),
        ("1,000 days", "day", "could mean 1000 or 1.000"),
        ("2 m", "day", "not a number or a duration"),
        ("days", "day", "not a number"),
        ("0.05 per day", "day", "'0.05 per day' is not a number"),
        ("0.05/day", "day", "'0.05/day' is not a number"),
        ("1 year 6 months", "day", "'1 year 6 months' is not a number"),
        ("20 days", None, "only the field of a rate"),
        ("20 people", None, "is not a number;"),
    ],
)
def test_what_gives_no_value_is_refused_with_the_reason(text, unit, reason):
    with pytest.raises(InputError, match=reason):
        parse_value(text, unit)
