import pytest

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.number_input import parse_number


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.25", 0.25),
        ("0,25", 0.25),
        ("0,125", 0.125),
        ("1e-5", 1e-5),
        ("1/15", 1 / 15),
        (" 10\u202f000 ", 1e4),
        ("−2", -2),
    ],
)
def test_numbers_as_people_type_them(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(
    "text", ["", "abc", "1/0", "nan", "inf", "1e999", "1,000", "1.000,5", "1 2"]
)
def test_what_is_no_number_or_is_ambiguous_is_refused(text):
    with pytest.raises(InputError):
        parse_number(text)
