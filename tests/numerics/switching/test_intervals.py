import numpy as np
import pytest

from malaria_desktop.model.expression import FUNCTIONS, OPERATORS, evaluate
from malaria_desktop.model.parser import parse
from malaria_desktop.numerics.switching.intervals import OPERATIONS, Enclosure, exactly

FORMULAS = [
    *(f"{name}(a)" for name in ("exp", "log", "log10", "sqrt", "sin", "cos", "abs", "tanh")),
    *(f"a {sign} b" for sign in ("+", "-", "*", "/", "<", "<=", ">", ">=")),
    *("-a", "floor(a)", "exprel(a)", "min(a, b)", "max(a, b)", "mod(a, b)", "mod(a, 2)"),
    *("a^2", "a^3", "a^-1", "a^-2", "a^0.5", "abs(a)^b", "a^floor(b)", "2^a"),
    *("floor(a) == floor(b)", "floor(a) != 1", "a > 0 and b > 0", "a > 0 or b > 0", "not a > b"),
    *("if(a > 0, b, a)", "if(floor(a), 1, b)"),
]


def test_every_operation_has_an_interval_form():
    assert OPERATIONS.keys() >= FUNCTIONS.keys() | OPERATORS.keys()


@pytest.mark.parametrize("text", FORMULAS)
def test_the_bounds_hold_every_value_and_are_exact_at_a_point(text):
    formula = parse(text)
    random = np.random.default_rng(0)
    starts = random.uniform(-5, 5, (2, 400))
    widths = 10 ** random.uniform(-2, 1, (2, 400))
    a, b = starts + widths * random.random((2, 400))
    values = np.array(
        [evaluate(formula, {"a": x, "b": y}) for x, y in zip(a.tolist(), b.tolist(), strict=True)]
    )
    boxes = dict(zip("ab", zip(starts, starts + widths, strict=True), strict=True))
    low, high = Enclosure(boxes, {}).of(formula)
    assert ((low <= values) & (values <= high))[~np.isnan(values)].all()
    for bound in Enclosure({"a": exactly(a), "b": exactly(b)}, {}).of(formula):
        assert bound == pytest.approx(values, nan_ok=True)
