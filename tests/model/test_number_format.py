import pytest
from hypothesis import given
from hypothesis import strategies as st

from malaria_desktop.model.number_format import format_distinct, format_number, format_percent
from malaria_desktop.model.number_input import parse_number


@given(st.floats(allow_nan=False, min_value=-1e300, max_value=1e300))
def test_a_shown_number_reads_back(value):
    assert parse_number(format_number(value, 6)) == pytest.approx(value, rel=1e-5)


def test_rounding_never_hides_which_side_of_a_landmark_a_value_is_on():
    assert [format_distinct(value, 1) for value in (0.9996, 1, 1.0004, 2.254)] == [
        "0.9996",
        "1",
        "1.0004",
        "2.25",
    ]
    assert [format_percent(share) for share in (0.9996, 1 / 3, 0.0044, 1)] == [
        "99.96%",
        "33%",
        "0.44%",
        "100%",
    ]
