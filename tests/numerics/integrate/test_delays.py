"""Runs with delays, against closed forms and conserved quantities."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import erf

from malaria_desktop.model.errors import ComputationError, InputError
from malaria_desktop.model.forcing import Season
from malaria_desktop.model.interventions import DRUG_ROUND, Measure, Scaling
from malaria_desktop.numerics.integrate import solve
from malaria_desktop.numerics.integrate.batch import solve_batch
from malaria_desktop.numerics.integrate.stochastic import stochastic_obstacle
from malaria_desktop.numerics.run import simulate
from tests.support import blackboard, custom, scenario

GROWTH = custom(blackboard("x = k * delay(x, n)", infected="", x=1, k=0.3, n=2))


def growth(t, k, n):
    """The solution of x' = k x(t - n) with x = 1 until t = 0, which is piecewise polynomial."""
    terms = (
        math.exp(j * math.log(k * (t - (j - 1) * n)) - math.lgamma(j + 1))
        for j in range(1, min(math.ceil(t / n), 400) + 1)
    )
    return 1 + sum(terms)


@pytest.mark.parametrize("length", [50, 7, 2, 0.3, 1e-2, 1e-7])
def test_delayed_growth_is_its_polynomial_however_short_the_delay(length):
    times = np.linspace(0, 20, 41)
    expected = [growth(time, 0.3, length) for time in times]
    assert solve(GROWTH.with_values({"n": length}), times)[0] == pytest.approx(expected, rel=2e-8)


def test_a_delay_of_nothing_is_no_delay():
    times = np.linspace(0, 20, 5)
    assert solve(GROWTH.with_values({"n": 0}), times)[0] == pytest.approx(np.exp(0.3 * times), 2e-8)


def test_the_third_argument_is_the_value_before_the_start():
    case = custom(blackboard("x = delay(x, 2, 3 * b)", infected="", x=1, b=2))
    # x = 1 + 6 t up to t = 2, and its integral is added from then on.
    assert solve(case, np.array([0, 2, 4.0]))[0] == pytest.approx([1, 13, 13 + 2 + 12], rel=1e-8)


def test_a_delay_of_a_delay_adds_their_lengths():
    case = custom(blackboard("x = k * delay(inner, 1.5)", "", x=1, k=0.3, inner="delay(x, 0.5)"))
    times = np.linspace(0, 20, 11)
    assert solve(case, times)[0] == pytest.approx([growth(t, 0.3, 2) for t in times], rel=2e-8)


def test_a_delay_takes_the_parameters_of_that_time():
    case = custom(blackboard("x = delay(k, 10, 0)", infected="", x=0, k=2))
    case = replace(case, seasons=(Season("k", 0.5, 40),), scalings=(Scaling("k", 3, 20, 25),))
    times = np.linspace(0, 60, 25)

    def integral(t):
        return 2 * (t + 0.5 * 40 / math.tau * np.sin(math.tau * t / 40))

    then = np.maximum(times - 10, 0)
    expected = integral(then) + 2 * (integral(np.clip(then, 20, 25)) - integral(20))
    assert solve(case, times)[0] == pytest.approx(expected, rel=1e-8)


def test_a_narrow_outbreak_comes_back_whole_after_a_long_quiet_time():
    equations = "x = 30 * x * (1 - x); y = 1 + delay(x * (1 - x), 500, 0)"
    case = custom(blackboard(equations, infected="", x=1e-200, y=1))
    assert solve(case, np.array([0, 1000.0]))[1, -1] == pytest.approx(1001 + 1 / 30, rel=1e-8)


def test_a_pulse_written_with_t_comes_back_too():
    case = custom(blackboard("x = delay(exp(-((t - 50) / 0.1)^2), 200)", infected="", x=1))
    times = np.array([0, 249.95, 250.1, 900])
    expected = 1 + 0.05 * math.sqrt(math.pi) * (1 + erf((times - 250) / 0.1))
    assert solve(case, times)[0] == pytest.approx(expected, rel=1e-7)


def test_an_outbreak_with_a_fixed_incubation_has_the_usual_final_size():
    equations = "S = -new; E = new - delay(new, n, 0); I = delay(new, n, 0) - r * I; R = r * I"
    case = custom(blackboard(equations, "E I", S=0.99, I=0.01, new="b * S * I", b=0.5, r=0.2, n=6))
    states = solve(case, np.linspace(0, 2000, 21))[:-1]
    spared = brentq(lambda s: s - 0.99 * math.exp(-2.5 * (1 - s)), 0, 0.5, xtol=1e-15)
    assert states[0, -1] == pytest.approx(spared, rel=1e-7)
    assert states.sum(axis=0) == pytest.approx(1, abs=1e-8)


def test_a_drug_round_reaches_the_mosquitoes_one_incubation_later():
    case = scenario("delayed", until=400, m=100)
    treated = replace(case, measures=(Measure(DRUG_ROUND, 0.9, 300),))
    times = np.array([0, 300, 311.9, 320])
    left, cured = (simulate(each, times).series for each in (case, treated))
    assert cured["Z"][:3] == pytest.approx(left["Z"][:3], rel=1e-7)
    assert cured["Z"][3] < 0.9 * left["Z"][3]


def test_outputs_and_flows_have_the_delayed_values():
    text = blackboard("x = -x", infected="", x=1) + '\n[outputs]\nold = "delay(x, 2, 7)"'
    times = np.array([0, 1, 3, 10.0])
    run = simulate(custom(text), times)
    assert run.series["old"] == pytest.approx([7, 7, math.exp(-1), math.exp(-8)], rel=1e-8)
    rates = simulate(GROWTH, times).flow_rates()
    assert rates[0] == pytest.approx([0.3 * growth(max(t - 2, 0), 0.3, 2) for t in times], 1e-8)


def test_a_batch_gives_each_run_its_own_delay():
    short, long = solve_batch(GROWTH, np.array([[0.3, 0.3], [1, 4]]), np.array([0, 10.0]))[0, :, -1]
    assert (short, long) == pytest.approx((growth(10, 0.3, 1), growth(10, 0.3, 4)), rel=1e-7)


def test_a_state_that_the_delay_takes_below_zero_is_an_error():
    with pytest.raises(ComputationError, match="x falls below zero"):
        solve(custom(blackboard("x = -delay(x, 3)", infected="", x=1)), np.linspace(0, 5, 51))


def test_a_delay_keeps_one_length_throughout_a_run():
    with pytest.raises(InputError, match="n sets the length of a delay"):
        GROWTH.with_season(Season("n", 0.5))
    with pytest.raises(InputError, match="n sets the length of a delay"):
        replace(GROWTH, scalings=(Scaling("n", 2, 5),))
    in_play = GROWTH.with_values({"k": 0.1}).continued_from(GROWTH, 5)
    assert in_play.breakpoints == (5,)
    assert in_play.with_values({"n": 4}).continued_from(in_play, 9).breakpoints == ()


def test_random_runs_are_declined():
    assert "delay" in str(stochastic_obstacle(scenario("delayed")))


@pytest.mark.parametrize(
    ("equation", "words"),
    [
        ("x = delay(x, x)", "must be fixed"),
        ("x = delay(x, t / 2)", "must be fixed"),
        ("x = delay(x, 1, t)", "before the start"),
        ("x = delay(x, -1)", "0 or more"),
        ("x = delay(x)", "','"),
    ],
)
def test_a_delay_that_is_not_fixed_is_refused(equation, words):
    with pytest.raises(InputError, match=words):
        custom(blackboard(equation, infected="", x=1))


def test_delay_is_still_a_free_name():
    case = custom(blackboard("x = -x / delay", infected="", x=1, delay=2))
    assert solve(case, np.array([0, 2.0]))[0, -1] == pytest.approx(math.exp(-1))
