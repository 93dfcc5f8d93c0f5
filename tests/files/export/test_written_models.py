"""Exported programs for models as people write them, against closed forms and reference runs."""

import math
import shutil
import subprocess
import sys
from dataclasses import replace
from random import Random

import numpy as np
import pytest

from malaria_desktop.files.export.limits import with_limits
from malaria_desktop.files.export.printers import PythonPrinter
from malaria_desktop.files.export.scipy_script import scipy_script
from malaria_desktop.files.export.xppaut import xpp_file
from malaria_desktop.model.expression import FUNCTIONS, evaluate
from malaria_desktop.model.interventions import DRUG_ROUND, Measure, Scaling
from malaria_desktop.model.parser import parse
from malaria_desktop.model.printing import Printer
from tests.model.test_printing import NAMES, random_formula
from tests.support import custom

ROSS = """
until = 2000
parameters = { a = 0.3, b = 0.5, c = 0.5, r = 0.05, g = 0.1, H = 1000, V = "2 * H" }
[states]
Sh = "H - Ih"
Ih = { initial = "H / 100", infected = true }
Sv = "V"
Iv = { initial = 0, infected = true }
[equations]
Sh = "r*Ih - a*b*Iv*Sh/H"
Ih = "a*b*Iv*Sh/H - r*Ih"
Sv = "g*(Sv + Iv) - (a*c*Ih/H + g)*Sv"
Iv = "a*c*Sv*Ih/H - g*Iv"
"""
CAMPAIGN = """
until = 1460
parameters = { beta = 0.2, gamma = 0.1, k = 0.23, t0 = 1000 }
states = { S = 500, I = { initial = 500, infected = true }, C = 0 }
definitions.cure = "gamma + if(t >= t0 and t < t0 + 14, k, 0)"
equations = { S = "cure*I - beta*S*I/1000", I = "beta*S*I/1000 - cure*I", C = "(cure - gamma)*I" }
"""
FURTHER_FUNCTIONS = """
until = 3650
states = { A = 0, B = 0, C = 0, D = 0 }
[equations]
A = "tanh(0.5) + ln(2) + log10(100) + pow(2, 3) + exprel(0)"
B = "floor(t / 30)"
C = "if(mod(t, 365) < 2, 1, 0)"
D = "if(A > 100 or not t < 3000, 1, 0)"
"""
OLDER_NAMES = """
format = 1
until = 100
parameters = { delay = 4, floor = 2, mod = 1, if = 3, float = 5, exprel = 6, not = 7, done = 8 }
states = { tanh = 0 }
flows = [{ to = "tanh", rate = "delay*floor + mod + if + float + exprel + not + done" }]
"""
SUPERINFECTION = """
until = 5000
parameters = { beta = 0.02, r = 0.005 }
states = { S = 990, I = { initial = 10, infected = true } }
definitions.h = "beta*I/(S + I)"
equations = { S = "I*h/(exp(h/r) - 1) - h*S", I = "h*S - I*h/(exp(h/r) - 1)" }
"""
AGES = """
until = 100
parameters = { beta = 0, g = 0 }
definitions.h = "beta*(Ic + Ia)/1000"
[states]
Sc = 100
Ic = { initial = 200, infected = true }
Sa = 250
Ia = { initial = 450, infected = true }
[equations]
Sc = "g*Ic - h*Sc"
Ic = "h*Sc - g*Ic"
Sa = "g*Ia - h*Sa"
Ia = "h*Sa - g*Ia"
"""


@pytest.fixture(params=["scipy", "xppaut"])
def solve(request, tmp_path, capsys, monkeypatch):
    """A function that exports a scenario, edits a parameter, runs it, and gives the states at t."""
    if request.param == "xppaut" and not shutil.which("xppaut"):
        pytest.skip("needs XPPAUT")
    monkeypatch.setitem(sys.modules, "matplotlib", None)

    def solve(case, **edits):
        in_python = request.param == "scipy"
        text = scipy_script(case) if in_python else xpp_file(case)
        line = "\n{} = {!r}\n" if in_python else "\npar {}={!r}\n"
        for name, value in edits.items():
            assert line.format(name, case.values[name]) in text
            text = text.replace(line.format(name, case.values[name]), line.format(name, value))
        if in_python:
            exec(text, {})
            table = np.loadtxt(capsys.readouterr().out.splitlines()[1:], delimiter=",")
        else:
            (tmp_path / "a.ode").write_text(text)
            command = ["xppaut", "a.ode", "-silent"]
            quiet = {"stdin": subprocess.DEVNULL, "capture_output": True}
            subprocess.run(command, cwd=tmp_path, check=True, timeout=20, **quiet)
            table = np.loadtxt(tmp_path / "output.dat")
        assert table[-1, 0] == pytest.approx(case.until)
        return lambda time: table[np.abs(table[:, 0] - time).argmin(), 1:]

    return solve


def filled_at(rate, until, parameters="k = 1"):
    return custom(
        f'until = {until}\nstates.X = 0\nequations.X = "{rate}"\n[parameters]\n{parameters}'
    )


def test_derived_parameters_and_starting_values_follow_an_edit(solve):
    at = solve(custom(ROSS), H=5000.0)
    assert at(0) == pytest.approx([4950, 50, 10000, 0])
    assert at(2000)[1] == pytest.approx(5000 * 16 / 21)


def test_a_starting_value_that_was_set_stays(solve):
    assert solve(custom(ROSS).with_values({"Ih": 7}), H=5000.0)(0)[:2] == pytest.approx([4993, 7])


def test_the_equations_are_as_written():
    for text in (scipy_script(custom(ROSS)), xpp_file(custom(ROSS))):
        assert "g * (Sv + Iv) - (a * c * Ih / H + g) * Sv" in text


def test_a_derived_parameter_follows_a_scaling_but_the_start_does_not(solve):
    case = custom(
        'until = 100\nparameters = { k = 1, v = "2*k" }\nstates.X = "v"\nequations.X = "v"'
    )
    at = solve(replace(case, scalings=(Scaling("k", 3, 0, 10),)))
    assert at(100) == pytest.approx([2 + 60 + 180])


def logistic(start, growth, crowding, time):
    return growth / (crowding + (growth / start - crowding) * math.exp(-growth * time))


@pytest.mark.parametrize("start", [1000.0, 700.0])
def test_a_campaign_is_not_stepped_over_even_if_an_edit_moves_it(solve, start):
    _, infected, cured = solve(custom(CAMPAIGN), t0=start)(start + 14)
    assert infected == pytest.approx(logistic(500, -0.13, 2e-4, 14), rel=1e-6)
    assert cured == pytest.approx(0.23 / 2e-4 * (math.log(500 / infected) - 0.13 * 14), rel=1e-6)


def test_a_scaling_late_in_a_flat_run_is_not_stepped_over(solve):
    case = replace(filled_at("k", 4000), scalings=(Scaling("k", 101, 2965.2, 2965.5),))
    assert solve(case)(4000) == pytest.approx([4030], rel=1e-6)


@pytest.mark.parametrize(
    ("rate", "area"),
    [
        ("exp(-((t - 700)/3)^2)", 3 * math.sqrt(math.pi)),
        ("exp(-((t - 700.37)/0.02)^2)", 0.02 * math.sqrt(math.pi)),
        ("max(0, 1 - abs(t - 100))", 1),
        ("1e6 * (600 <= t <= 690)", 9e7),
        ("5 * (700.41 < t < 700.43)", 0.1),
    ],
)
def test_a_pulse_adds_its_area(solve, rate, area):
    assert solve(filled_at(rate, 730))(730) == pytest.approx([area], rel=1e-5)


def test_a_tiny_start_takes_off_on_time(solve):
    at = solve(filled_at("0.1 * X * (1 - X)", 276).with_values({"X": 1e-12}))
    assert at(276) == pytest.approx([logistic(1e-12, 0.1, 0.1, 276)], rel=1e-5)


def test_a_formula_longer_than_a_line(solve):
    rate = "+".join(f"k*k*k*k*k*k*k*k*k*k*{n}" for n in range(60))
    assert solve(filled_at(f"{rate}+v", 1, f'k = 1\nv = "{rate}"'))(1) == pytest.approx([60 * 59])


def test_the_further_functions(solve):
    rate = math.tanh(0.5) + math.log(2) + 11
    at = solve(custom(FURTHER_FUNCTIONS))
    assert at(730) == pytest.approx([730 * rate, 8520, 4, 730 - 100 / rate], rel=1e-6)
    assert at(3650)[2] == pytest.approx(20, rel=1e-6)


def test_declared_names_that_are_now_functions(solve):
    assert solve(custom(OLDER_NAMES))(100) == pytest.approx([3800])


@pytest.mark.parametrize(
    ("values", "time", "infected"),
    [({}, 5000, 980.1725987), ({"I": 0}, 5000, 0), ({"beta": 0}, 200, 10 / math.e)],
)
def test_a_rate_that_is_zero_over_zero_takes_its_limit(solve, values, time, infected):
    at = solve(custom(SUPERINFECTION).with_values(values))
    assert at(time)[1] == pytest.approx(infected, rel=1e-6)


def test_a_share_of_nobody_is_zero(solve):
    assert solve(filled_at("k + X * X / X", 2))(2) == pytest.approx([math.exp(2) - 1], rel=1e-6)


def test_a_drug_round_keeps_each_in_their_own_group(solve):
    case = replace(custom(AGES), measures=(Measure(DRUG_ROUND, 0.9, 50),))
    assert solve(case)(100) == pytest.approx([280, 20, 655, 45])


@pytest.mark.parametrize(
    "text",
    [
        "b * a / (exp(a / c) - 1)",
        "a * exp(-a / c) / (1 - exp(-a / c))",
        "-(1 - exp(-a * c)) / a * b",
    ],
)
def test_a_limit_is_the_same_formula_elsewhere_and_continuous(text):
    formula = parse(text)
    values = {"a": 0.3, "b": 2.0, "c": 0.7}
    assert evaluate(with_limits(formula), values) == pytest.approx(evaluate(formula, values))
    nearby = evaluate(formula, values | {"a": 1e-8})
    assert evaluate(with_limits(formula), values | {"a": 0.0}) == pytest.approx(nearby)


VALUES = {"a": 0.7, "b": 2.0, "c": 3.1, "t": 0.0}
# Both are defined everywhere, whatever their arguments.
TOTAL_OPERATIONS = ("+", "-", "*", "neg", "<", ">=", "==", "!=", "and", "or", "not", "if", "min")


def test_python_formulas_have_our_values():
    random = Random(2)
    scope = {name: np.float64(value) for name, value in VALUES.items()} | FUNCTIONS
    for _ in range(1000):
        formula = random_formula(random, 4, TOTAL_OPERATIONS)
        assert eval(PythonPrinter(NAMES, set()).write(formula), scope) == evaluate(formula, VALUES)


def test_random_conditions_have_our_values(solve):
    random = Random(3)
    names = NAMES | {"t": "a"}
    formulas = [random_formula(random, 3, (*TOTAL_OPERATIONS, "floor")) for _ in range(43)]
    texts = [f"tanh({Printer(names).write(formula)})" for formula in formulas]
    texts += ["mod(a, -b)", "mod(-c, b)", "mod(-c, 2)", "-a^2", "2^-a", "exprel(-a)", "a^b^c"]
    lines = [f'states.x{n} = 0\nequations.x{n} = "{text}"' for n, text in enumerate(texts)]
    case = custom("until = 1\nparameters = { a = 0.7, b = 2, c = 3.1 }\n" + "\n".join(lines))
    expected = [evaluate(parse(text), VALUES) for text in texts]
    assert solve(case)(1) == pytest.approx(expected, abs=1e-5)
