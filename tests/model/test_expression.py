import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.expression import evaluate, names_in, parse
from malaria_desktop.model.number_format import format_distinct, format_number, format_percent
from malaria_desktop.model.number_input import parse_number


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * 3", 7),
        ("8 / 4 / 2", 1),
        ("8 - 4 - 2", 2),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2 ** -1", 0.5),
        ("max(1, 5, 3) + min(2, abs(-1))", 6),
        ("exp(log(3)) * sqrt(4) * cos(2 * pi)", 6),
        ("lambda * I", 6),
    ],
)
def test_precedence_and_functions(text, value):
    assert evaluate(parse(text), {"lambda": 2.0, "I": 3.0}) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 x", "found 'x' at character 3"),
        ("(1 + 2", r"add '\)'"),
        ("expp(1)", "did you mean 'exp'"),
        ("__import__('os')", "no function"),
        ("a.b", "found '.'"),
        ("(" * 500 + "1" + ")" * 500, "deep"),
        ("1" + "+1" * 500, "deep"),
        ("1" * 3000, "longer than"),
    ],
)
def test_errors_say_what_and_where(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)


def test_a_tower_of_powers_returns_at_once():
    assert math.isnan(evaluate(parse("9^9^9^9"), {}))


@given(st.text("0123456789.e+-*/^(), xtpi²٣min", max_size=20))
def test_any_text_is_parsed_or_refused(text):
    try:
        formula = parse(text)
    except InputError as error:
        message = str(error)
        assert message.endswith((".", "?"))
    else:
        assert isinstance(evaluate(formula, dict.fromkeys(names_in(formula), 2.0)), float)


formulas = st.recursive(
    st.sampled_from(["x", "2.0", "0.5", "3e-1"]),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from(["+", "-", "*", "*-"]), inner).map(" ".join),
        inner.map("({})".format),
        inner.map("({}) ** 2 / 4".format),
        inner.map("-sin({})".format),
    ),
    max_leaves=8,
)


@given(formulas)
def test_agrees_with_python(text):
    assert evaluate(parse(text), {"x": 0.7}) == pytest.approx(
        eval(text, {"x": 0.7, "sin": math.sin})
    )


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
