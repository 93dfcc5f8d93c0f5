import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from malaria_desktop.model.forcing import Season
from malaria_desktop.model.interventions import DRUG_ROUND, Measure, Scaling
from malaria_desktop.numerics.analysis import analyse
from malaria_desktop.numerics.outcome.long_run import long_run_outcome
from malaria_desktop.numerics.outcome.result import Cause
from malaria_desktop.numerics.progress import Cancelled
from tests.numerics.support import from_equations
from tests.support import SIR_FILE, custom, scenario


def outcome_of(case):
    return long_run_outcome(analyse(case))


def sis(beta="beta", gain="0", **values):
    force = f"({beta})*S*I/(S+I)"
    return from_equations(
        {"S": f"gamma*I - {force}", "I": f"{force} - gamma*I + {gain}"},
        {"beta": 0.3, "gamma": 0.1, "S": 990, "I": 10} | values,
    )


def sir_with_births(header="", **values):
    return from_equations(
        {"S": "mu - beta*S*I - mu*S", "I": "beta*S*I - (gamma+mu)*I", "R": "gamma*I - mu*R"},
        {"S": 0.999, "I": 0.001, "R": 0} | values,
        header=header,
    )


def measles(amplitude):
    case = sir_with_births(
        'time_unit = "year"\nuntil = 10', beta=476, gamma=28, mu=0.02, S=0.06, R=0.939
    )
    return case.with_season(Season("beta", amplitude, period=1))


@pytest.mark.parametrize(("beta", "until"), [(0.5, 365), (0.5, 1), (50, 1e5), (0.4, 365)])
def test_the_peak_of_an_epidemic_is_the_closed_form_whatever_the_run_length(beta, until):
    outcome = outcome_of(replace(custom(SIR_FILE).with_values({"beta": beta}), until=until))
    r0 = beta / 0.25
    assert (outcome.kind, outcome.prevalence) == ("outbreak", 0)
    assert outcome.peak == pytest.approx(1 - (1 + math.log(0.99 * r0)) / r0, rel=1e-6)


@pytest.mark.parametrize(("beta", "gamma"), [(0.4, 0.2), (1.5, 0.1)])
def test_a_trough_too_deep_for_a_float_is_not_the_end(beta, gamma):
    mu = 1 / (70 * 365)
    outcome = outcome_of(sir_with_births(beta=beta, gamma=gamma, mu=mu))
    assert (outcome.kind, outcome.deep_trough) == ("endemic", True)
    assert outcome.prevalence == pytest.approx(mu / (gamma + mu) - mu / beta, rel=1e-5)


def test_closed_orbits_are_a_cycle_whose_mean_is_the_centre():
    # Lotka and Volterra's equations, in a population of fixed size.
    case = from_equations(
        {"S": "a*S - b*S*I", "I": "b*S*I - c*I"},
        {"a": 0.1, "b": 0.01, "c": 0.2, "S": 30, "I": 5},
        header='populations = { All = { size = "1000" } }',
        population="All",
    )
    outcome = outcome_of(case)
    highest = brentq(
        lambda i: 0.01 * (i - 5 + 20 - 30) - 0.1 * math.log(i / 5) - 0.2 * math.log(20 / 30), 10, 99
    )
    assert outcome.kind == "cycle"
    assert (outcome.prevalence, outcome.peak) == pytest.approx((0.01, highest / 1000), rel=1e-4)


@pytest.mark.parametrize(("amplitude", "years"), [(0.02, 1), (0.12, 2)])
def test_seasonal_measles_repeats_every_year_or_every_other(amplitude, years):
    def rates(t, y):
        beta = 476 * (1 + amplitude * math.cos(2 * math.pi * t))
        infected = math.exp(y[1])
        return [0.02 - beta * y[0] * infected - 0.02 * y[0], beta * y[0] - 28.02, infected]

    start = [0.06, math.log(0.001), 0]
    exact = solve_ivp(rates, (0, 100), start, "LSODA", [98, 99, 100], rtol=1e-8, atol=1e-12)
    outcome = outcome_of(measles(amplitude))
    assert (abs(exact.y[1, 2] - exact.y[1, 1]) > 0.01) == (years == 2)
    assert (outcome.kind, outcome.cycle.periods) == ("cycle", years)
    assert outcome.prevalence == pytest.approx((exact.y[2, 2] - exact.y[2, 0]) / 2, rel=1e-3)


def test_a_cycle_with_years_of_almost_no_infection_is_not_an_end():
    case = measles(0.28).with_values({"beta": 1800, "gamma": 100})
    outcome = outcome_of(case)
    assert outcome.kind == "cycle"
    assert outcome.cycle.low < 1e-20
    # Over a cycle, infections balance births less the deaths of the few who are susceptible.
    assert outcome.prevalence == pytest.approx(0.02 * (1 - 1 / 18) / 100.02, rel=0.01)


def test_an_infection_that_grows_without_limit_does_not_settle():
    assert outcome_of(from_equations({"I": "r*I"}, {"r": 0.1, "I": 3})).kind == "unknown"


@pytest.mark.parametrize("wave", ["0.8*cos(2*pi*t/365)", "if(mod(t, 100) < 50, 0.8, -0.8)"])
def test_rates_that_repeat_by_themselves_give_a_cycle(wave):
    outcome = outcome_of(sis(f"beta*(1 + {wave})"))
    assert (outcome.kind, outcome.cycle.periods) == ("cycle", 1)
    assert outcome.peak <= 1 - 0.1 / 0.54
    assert outcome_of(sis(f"beta*(1 + {wave})", gamma=0.31)).ends


@pytest.mark.parametrize(
    ("beta", "level"),
    [
        ("if(t < 2000, beta, beta/2)", 1 / 3),
        ("beta*(1 + exp(-t/500))", 2 / 3),
        ("if(t > 500, 0.05, beta)", 0),
        ("if(t > 100 and t < 9000, 0, beta)", 2 / 3),
    ],
)
def test_rates_that_stop_changing_after_the_run_decide_the_outcome(beta, level):
    assert outcome_of(sis(beta)).prevalence == pytest.approx(level, rel=1e-5)


def test_rates_that_never_stop_changing_give_no_guess():
    outcome = outcome_of(sis("beta*(1 - t/1e7)"))
    assert (outcome.kind, outcome.prevalence) == ("unknown", None)


def test_infection_returns_after_a_century_of_control_but_not_after_a_complete_cure():
    paused = replace(sis(), scalings=(Scaling("beta", 0, 10, 36500),))
    assert outcome_of(paused).prevalence == pytest.approx(2 / 3, rel=1e-6)
    assert outcome_of(replace(sis(), measures=(Measure(DRUG_ROUND, 0.999, 500),))).kind == "endemic"
    assert outcome_of(replace(sis(), measures=(Measure(DRUG_ROUND, 1, 500),))).kind == "outbreak"


def test_a_change_made_during_play_counts():
    before = scenario()
    outcome = outcome_of(before.with_values({"p_b": 0.1}).continued_from(before, 300))
    assert (outcome.kind, outcome.peak) == ("outbreak", pytest.approx(1 / 3, rel=0.01))


@pytest.mark.parametrize(("r0", "kind"), [(1, "fades"), (0.9999, "fades"), (1.0001, "endemic")])
def test_at_and_beside_the_threshold(r0, kind):
    outcome = outcome_of(sis(r0 * 0.1))
    assert (outcome.kind, outcome.prevalence) == (kind, pytest.approx(max(1 - 1 / r0, 0), rel=1e-4))


@pytest.mark.parametrize(("first", "level"), [(0, 0), (1e-30, 2 / 3)])
def test_the_fitter_strain_wins_only_if_it_is_there(first, level):
    case = from_equations(
        {"S": "g*(I+J) - (a*I + b*J)*S/1000", "I": "a*S*I/1000 - g*I", "J": "b*S*J/1000 - g*J"},
        {"a": 0.3, "b": 0.05, "g": 0.1, "S": 990, "I": first, "J": 10},
        infected="IJ",
    )
    outcome = outcome_of(case)
    assert outcome.prevalence == pytest.approx(level, rel=1e-6)
    assert outcome.cause is (None if first else Cause.ABSENT_STRAIN)


@pytest.mark.parametrize(
    ("births", "beta", "level", "collapses"),
    [(0.02, 0.3, 0.6, False), (0.005, 0.3, 0.65, True), (0.02, 0.115, 0, False)],
)
def test_prevalence_settles_in_a_population_that_does_not(births, beta, level, collapses):
    case = from_equations(
        {"S": "b*(S+I) - mu*S + g*I - beta*S*I/(S+I)", "I": "beta*S*I/(S+I) - (g+mu)*I"},
        {"b": births, "mu": 0.01, "g": 0.1, "beta": beta, "S": 990, "I": 10},
    )
    outcome = outcome_of(case)
    assert (outcome.prevalence, outcome.collapses) == (pytest.approx(level, rel=1e-5), collapses)
    assert outcome.cause is (None if level else Cause.DILUTED)


def test_a_dormant_stage_that_is_not_marked_infected_keeps_the_infection_going():
    case = from_equations(
        {"S": "mu*L - b*S*I", "I": "b*S*I - g*I + f*L", "L": "g*I - (f+mu)*L"},
        {"b": 0.06, "g": 0.1, "f": 0.01, "mu": 0.01, "S": 1, "I": 1e-14, "L": 0},
    )
    assert outcome_of(case).prevalence == pytest.approx((1 - 0.05 / 0.06) / 6, rel=1e-5)


def test_imported_cases_hold_a_level_below_the_threshold():
    case = from_equations(
        {"S": "g*I - (b*I + d)*S", "I": "(b*I + d)*S - g*I"},
        {"b": 0.05, "g": 0.1, "d": 1e-3, "S": 1, "I": 0},
    )
    outcome = outcome_of(case)
    assert outcome.prevalence == pytest.approx(np.roots([-0.05, -0.051, 1e-3]).max(), rel=1e-6)
    assert outcome.cause is Cause.IMPORTED


def test_the_work_can_be_cancelled():
    calls = []

    def check():
        calls.append(None)
        if len(calls) == 3:
            raise Cancelled

    with pytest.raises(Cancelled):
        long_run_outcome(analyse(measles(0.12)), check)


def test_a_steep_logistic_switch_has_an_outcome_although_its_exponential_overflows():
    outcome = outcome_of(sis("beta*(0.5 + 0.5/(1 + exp(20*(t - 60))))"))
    assert (outcome.kind, outcome.prevalence) == ("endemic", pytest.approx(1 - 0.1 / 0.15))
