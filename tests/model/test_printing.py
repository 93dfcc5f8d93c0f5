from random import Random

import pytest

from malaria_desktop.model.expression import FUNCTIONS, OPERATORS, Apply, Name, Number
from malaria_desktop.model.parser import parse
from malaria_desktop.model.printing import LatexPrinter, Printer

NAMES = {name: name for name in "abct"}
BINARY = {*OPERATORS, "min", "max", "mod"} - {"neg", "not", "if"}


def random_formula(random, depth, functions=(*OPERATORS, *"+-*/", "neg", *FUNCTIONS)):
    if depth == 0 or random.random() < 0.15:
        return random.choice([*map(Name, NAMES), *map(Number, (0.0, 2.0, 0.1, 1e-7, 3e20))])
    function = random.choice(functions)
    count = 3 if function == "if" else 2 if function in BINARY else 1
    arguments = (random_formula(random, depth - 1, functions) for _ in range(count))
    return Apply(function, tuple(arguments))


def test_plain_text_parses_back_to_the_same_tree():
    random = Random(1)
    for _ in range(3000):
        formula = random_formula(random, 4)
        assert parse(Printer(NAMES).write(formula)) == formula


@pytest.mark.parametrize(
    "text",
    [
        "-a * b * c / t + a",
        "a - (b - c)",
        "if(t >= 10 and not t > 20 or a == b, pi, 0)",
        "(a < b) < c",
        "a * (t > 3)",
    ],
)
def test_plain_text_has_no_needless_brackets(text):
    assert Printer(NAMES).write(parse(text)) == text


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("-a*b*c", r"-a \, b \, c"),
        ("-a*b/c + t", r"-\frac{a \, b}{c} + t"),
        ("a * (-b*c)", r"a \, (-b \, c)"),
        ("-(a + b)*c", r"-(a + b) \, c"),
        ("(-a/b)^2", r"\left(-\frac{a}{b}\right)^{2}"),
        ("2 * (1/2)", r"2 \cdot \frac{1}{2}"),
        ("2e-7^a * 1e-7", r"(2 \times 10^{-7})^{a} \cdot 10^{-7}"),
        ("log(a) + ln(b) + log10(c)", r"\ln(a) + \ln(b) + \log_{10}(c)"),
        ("tanh(a) - floor(t)", r"\tanh(a) - \left\lfloor t \right\rfloor"),
        ("exprel(mod(t, 7))", r"\mathrm{exprel}(\mathrm{mod}(t, 7))"),
        ("a * (t <= 3)", r"a \, \left[t \leq 3\right]"),
        (
            "a or b > 1 and not c == 2",
            r"\left[a \neq 0 \; \text{or} \; (b > 1 \; \text{and} \; \text{not} \; (c = 2))\right]",
        ),
        (
            "if(t < 1, a, if(t < 2, b, c))",
            r"\begin{cases} a & \; \text{if} \; t < 1 \\ b & \; \text{if} \; t < 2 \\ "
            r"c & \; \text{otherwise} \end{cases}",
        ),
    ],
)
def test_latex(text, latex):
    assert LatexPrinter(NAMES).write(parse(text)) == latex
