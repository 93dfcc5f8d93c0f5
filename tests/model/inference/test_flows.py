import random

import pytest

from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.parser import parse
from tests.support import blackboard, custom

VALUES = {"b": 0.41, "g": 0.13, "m": 0.029, "p": 0.3, "s": 0.23}


def flows_of(equations, infected="I", **values):
    """The total rate between each pair of states at an arbitrary point, and that point's scope."""
    model = custom(blackboard(equations, infected, **VALUES, **values)).model
    state = tuple(3.1 + 1.7 * index for index in range(len(model.states)))
    scope = model.scope(tuple(each.default for each in model.parameters), state, 5.0)
    rates = {}
    for flow in model.flows:
        arrow = f"{flow.source or ''}{'=>' if flow.infection else '->'}{flow.target or ''}"
        rates[arrow] = rates.get(arrow, 0) + evaluate(flow.rate, scope)
    return rates, scope


@pytest.mark.parametrize(
    ("equations", "values", "expected"),
    [
        pytest.param(
            "S = m*N - b*S*I/N - m*S; I = I*S/N*b - (g + m)*I; R = g*I - m*R",
            {"N": "S + I + R"},
            "->S m*N; S=>I b*S*I/N; S-> m*S; I->R g*I; I-> m*I; R-> m*R",
            id="births are not the deaths of others",
        ),
        pytest.param(
            "S = -h*S; A = (1 - p)*h*S - g*A; I = p*b*I*S - g*I; R = g*(A + I)",
            {"h": "b*I"},
            "S->A (1-p)*h*S; S=>I p*h*S; A->R g*A; I->R g*I",
            id="a flow that divides",
        ),
        pytest.param(
            "S = -S*(b*I + m) + m; I = I*(b*S - g - m)",
            {},
            "->S m; S=>I b*S*I; S-> m*S; I-> (g+m)*I",
            id="rates per head",
        ),
        pytest.param(
            "I = I*(b*(1 - I) - g) + s*(1 - I)",
            {},
            "=>I (b*I+s)*(1-I); I-> g*I",
            id="susceptibles without a state",
        ),
        pytest.param(
            "S = -b*S*I; I = b*S*I - g*I; D = p*g*I",
            {},
            "S=>I b*S*I; I->D p*g*I; I-> (1-p)*g*I",
            id="a share of those who leave",
        ),
        pytest.param(
            "C = b*S*I; S = g*I - b*S*I; I = b*S*I - g*I",
            {},
            "->C b*S*I; S=>I b*S*I; I->S g*I",
            id="a counter that comes first",
        ),
        pytest.param(
            "S = m*(T - S) - b*S*I; T = m*(S - T); I = b*S*I - g*I",
            {},
            "S->T m*S; T->S m*T; S=>I b*S*I; I-> g*I",
            id="an exchange",
        ),
        pytest.param(
            "S = if(t < 9, -b*S*I, 0); I = if(t < 9, b*S*I - g*I, -g*I); R = g*I",
            {},
            "S=>I b*S*I; I->R g*I",
            id="a condition round a whole equation",
        ),
        pytest.param(
            "S = q*I - h*S; I = h*S - q*I",
            {"h": "s*(1 - exp(-b*I))", "q": "h/(exp(h/g) - 1)"},
            "S=>I h*S; I->S q*I",
            id="rates that saturate",
        ),
        pytest.param(
            "S = -h*S; E = h*S - p*h*S - s*E; I = p*h*S - g*I",
            {"h": "b*(I + E)"},
            "S=>E (1-p)*h*S; S=>I p*h*S; E-> s*E; I-> g*I",
            id="a gain less a part of it",
        ),
        pytest.param(
            "E = 1 - s*E; F = 1 - s*F; I = ill - g*I; A = s*(E + F) - ill",
            {"ill": "s*(p*E + m*F)"},
            "->E 1; ->F 1; E=>I s*p*E; F=>I s*m*F; E->A s*(1-p)*E; F->A s*(1-m)*F; I-> g*I",
            id="those who do not fall ill",
        ),
        pytest.param(
            "S = -0.5*S*I + I/5; I = 0.35*S*I - 0.2*I; R = 0.3*0.5*I*S",
            {},
            "S=>I 0.35*S*I; S->R 0.15*S*I; I->S I/5",
            id="plain numbers",
        ),
        pytest.param(
            "I = 0.03*V*(1 - I) - 0.01*I; U = 0.1 - 0.2*I*U - 0.1*U; V = 0.2*I*U - 0.1*V",
            {"infected": "I V"},
            "=>I 0.03*V*(1-I); I-> 0.01*I; ->U 0.1; U=>V 0.2*I*U; U-> 0.1*U; V-> 0.1*V",
            id="infections that look like a part of the vectors' deaths",
        ),
        pytest.param(
            "I = b*I*(1 - I) + s - g*I - s*I",
            {},
            "=>I (b*I+s)*(1-I); I-> g*I",
            id="imported infection, multiplied out",
        ),
        pytest.param(
            "I = b*I*(N - I)/N + s*N - s*I - g*I",
            {"N": 1000},
            "=>I (b*I/N+s)*(N-I); I-> g*I",
            id="the same in numbers of people",
        ),
        pytest.param(
            "I = b*I*(1 - I) + m*p - m*I - g*I",
            {},
            "=>I b*I*(1-I); ->I m*p; I-> (g+m)*I",
            id="travellers, of whom some are infected",
        ),
        pytest.param(
            "W = 0.03*I - 0.5*W; S = -0.2*S*W; I = 0.2*S*W - 0.1*I; R = 0.1*I",
            {"infected": "I W"},
            "->W 0.03*I; W-> 0.5*W; S=>I 0.2*S*W; I->R 0.1*I",
            id="shedding that looks like a part of the recoveries",
        ),
    ],
)
def test_flows_are_those_that_a_modeller_would_draw(equations, values, expected):
    rates, scope = flows_of(equations, **values)
    wanted = dict(each.split() for each in expected.split(";"))
    assert rates == pytest.approx(
        {key: evaluate(parse(rate), scope) for key, rate in wanted.items()}
    )


def test_a_yield_above_one_is_not_a_movement():
    rates, _ = flows_of("S = -b*S*M; I = b*S*M - g*I; M = k*g*I - s*M", "I M", k=16)
    assert set(rates) == {"S=>I", "I->", "->M", "M->"}


def random_formula(generator, depth):
    if not depth or generator.random() < 0.15:
        return generator.choice(["S", "I", "R", "N", "h", "1", "0.3", *VALUES])
    form = generator.choice(
        ["{} + {}", "{} - ({})", "({}) * ({})", "{} * {}", "({}) / N - {}", "if(I < S, {}, {})"]
    )
    return form.format(random_formula(generator, depth - 1), random_formula(generator, depth - 1))


@pytest.mark.parametrize("seed", range(60))
def test_the_flows_of_any_equations_add_up_to_them(seed):
    generator = random.Random(seed)
    x, y, z, w = (random_formula(generator, 3) for _ in range(4))
    equations = {"S": f"{z} - ({x})", "I": f"({x})*p - ({y})", "R": f"{y} + (1 - p)*({x}) - {w}"}
    text = "; ".join(f"{name} = {formula}" for name, formula in equations.items())
    model = custom(blackboard(text, N="S + I + R", h="b*I/N - m", S=1, **VALUES)).model
    for _ in range(3):
        state = tuple(generator.uniform(0.1, 2) for _ in equations)
        scope = model.scope(tuple(generator.uniform(0.1, 2) for _ in VALUES), state)
        for formula, derivative in zip(equations.values(), model.derivatives, strict=True):
            wanted = evaluate(parse(formula), scope)
            assert evaluate(derivative, scope) == pytest.approx(wanted, rel=1e-9, abs=1e-9)


def test_definitions_that_double_at_each_step_are_not_multiplied_out():
    doubling = {f"d{n + 1}": f"(d{n} + S - I) * (d{n} - m*I)" for n in range(200)}
    model = custom(
        blackboard("S = -d200*S; I = d200*S - g*I", d0="b*I", **doubling, **VALUES)
    ).model
    assert len(model.flows) < 5000
    scope = model.scope(tuple(VALUES.values()), (0.5, 0.2))
    assert evaluate(model.derivatives[1], scope) == pytest.approx(scope["d200"] * 0.5 - 0.13 * 0.2)
