import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.expression import evaluate, names_in
from malaria_desktop.model.parser import parse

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
        ("ln(exp(2)) + log10(1000) + pow(2, 3)", 13),
        ("floor(2.7) + floor(-0.5) + mod(7, 4) + mod(-1, 5)", 8),
        ("tanh(log(3))", 0.8),
        ("exprel(0) + exprel(1) + 1 / exprel(1e4)", math.e),
        ("(1 + 1 < 3) + (2 <= 2) + (2 > 2) + (2 ≥ 3) + (I == 3) + (I != 3)", 3),
        ("(1 < I < 2) + 10 * (1 < I <= 3)", 10),
        ("1 / (1 + exp(1e4))", 0),
        ("1 or 0 and 0", 1),
        ("not I > 5 and I > 4", 0),
        ("if(I > 2, 7, 1 / 0)", 7),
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
        ("if(1, 2)", "found '\\)' at character 8, where ',' belongs"),
        ("x = 1", "found '='"),
        ("not " * 400 + "1", "deep"),
        ("if(" * 300 + "1", "deep"),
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


@given(formulas)
def test_agrees_with_python(text):
    assert evaluate(parse(text), {"x": 0.7}) == pytest.approx(
        eval(text, {"x": 0.7, "sin": math.sin})
    )


@pytest.mark.parametrize("name", ["floor", "mod", "ln", "pow", "if", "not", "and", "or", "tanh"])
def test_a_declared_name_is_the_models_own(name):
    assert evaluate(parse(f"{name} - 2 * {name}", {name}), {name: 5.0}) == -5
    with pytest.raises(InputError, match="put \\* before the bracket"):
        parse(f"{name}(1 + 1)", {name})
