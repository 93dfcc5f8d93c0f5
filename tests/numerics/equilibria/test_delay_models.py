"""R0, equilibria, stability and outcomes with delays, against published closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import lambertw

from malaria_desktop.model.forcing import Season
from malaria_desktop.model.interventions import DRUG_ROUND, Measure, measure_labels
from malaria_desktop.numerics.analysis import analyse
from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis
from malaria_desktop.numerics.outcome.cross_check import cross_check
from malaria_desktop.numerics.outcome.long_run import long_run_outcome
from malaria_desktop.numerics.progress import ignore_progress
from malaria_desktop.numerics.studies.bifurcation import bifurcation
from malaria_desktop.numerics.studies.sensitivity import r0_elasticities
from malaria_desktop.numerics.sweep import sweep
from tests.support import blackboard, custom, scenario

# Hutchinson's logistic equation, whose equilibrium at 1 is stable while r n < pi / 2.
HUTCHINSON = custom(blackboard("I = r * I * (1 - delay(I, n))", I=0.5, r=0.5, n=2))
INCUBATION = (
    "S = mu - new - mu * S; E = new - ripe - mu * E; I = ripe - (r + mu) * I; R = r * I - mu * R"
)
# Hethcote, Stech and van den Driessche (1981): immunity that lasts exactly n.
IMMUNITY = (
    "S = delay(r * I, n, 0) - b * S * I; I = b * S * I - r * I; R = r * I - delay(r * I, n, 0)"
)


def incubation(ripe="exp(-mu * n) * delay(new, n, 0)", **values):
    values = {"S": 0.99, "I": 0.01, "b": 0.5, "r": 0.1, "mu": 0.01, "n": 8} | values
    return custom(blackboard(INCUBATION, "E I", new="b * S * I", ripe=ripe, **values))


def outcome_of(case):
    analysis = analyse(case)
    outcome = long_run_outcome(analysis)
    assert not cross_check(analysis, outcome).warnings
    return outcome


@pytest.mark.parametrize("length", [0.1, 0.7, 2, 3.1, 3.2, 8, 30])
def test_the_leading_root_is_that_of_lamberts_function(length):
    [point] = analyse(HUTCHINSON.with_values({"n": length})).endemic
    expected = complex(lambertw(-0.5 * length)) / length
    assert point.eigenvalues[0] == pytest.approx(expected, rel=1e-7)
    assert point.stability == ("stable" if 0.5 * length < math.pi / 2 else "unstable")


def test_with_no_delay_the_root_is_the_plain_eigenvalue():
    [point] = analyse(HUTCHINSON.with_values({"n": 0})).endemic
    assert (point.eigenvalues[0], point.type) == (pytest.approx(-0.5), "node")


def test_a_long_delay_gives_a_cycle_that_the_plain_jacobian_would_miss():
    assert outcome_of(HUTCHINSON.with_values({"n": 2})).kind == "endemic"
    assert outcome_of(HUTCHINSON.with_values({"n": 4})).kind == "cycle"


def test_the_diagram_and_the_sweep_lose_stability_at_the_hopf_point():
    diagram = bifurcation(ignore_progress, HUTCHINSON, ParameterAxis("n", 0.5, 6))
    branch = diagram.branches[1]
    assert (branch.stable == (branch.values < math.pi)).all()
    levels = sweep(HUTCHINSON, {"n": np.array([3.1, 3.2])})["I"]
    assert levels == pytest.approx([1, math.nan], nan_ok=True)


@pytest.mark.parametrize(
    "ripe",
    [
        "exp(-mu * n) * delay(new, n, 0)",
        "delay(exp(-mu * n) * b * S * I, n, 0)",
        "b * exp(-mu * n) * delay(S, n) * delay(I, n, 0)",
    ],
)
def test_r0_and_the_endemic_state_count_deaths_in_a_fixed_incubation(ripe):
    case = incubation(ripe)
    r0 = 0.5 * math.exp(-0.08) / 0.11
    analysis = analyse(case)
    new = 0.01 * (1 - 1 / r0)
    infected = (new * -math.expm1(-0.08) / 0.01, new * math.exp(-0.08) / 0.11)
    assert analysis.r0 == pytest.approx(r0, rel=1e-12)
    assert analysis.endemic[0].state[:3] == pytest.approx((1 / r0, *infected), rel=1e-9)
    assert r0_elasticities(case)["n"] == pytest.approx(-0.08, abs=1e-8)
    assert outcome_of(case).prevalence == pytest.approx(sum(infected), rel=1e-4)


def test_without_deaths_an_incubation_leaves_r0_alone_and_the_outbreak_ends():
    case = incubation(mu=0)
    assert analyse(case).r0 == pytest.approx(5)
    assert outcome_of(case).kind == "outbreak"


@pytest.mark.parametrize("mu", [0, 0.05])
def test_r0_of_a_fixed_infectious_period(mu):
    equations = "S = mu - new - mu * S; I = new - over - mu * I; R = over - mu * R"
    over = "exp(-mu * n) * delay(new, n, 0.01 / n)"
    values = {"S": 0.99, "I": 0.01, "b": 0.5, "n": 6, "mu": mu}
    case = custom(blackboard(equations, new="b * S * I", over=over, **values))
    assert analyse(case).r0 == pytest.approx(0.5 * (-math.expm1(-6 * mu) / mu if mu else 6))
    assert outcome_of(case).kind == ("endemic" if mu else "outbreak")
    assert DRUG_ROUND not in measure_labels(case.model)


def test_a_share_of_those_who_leave_a_stage_may_go_on():
    equations = "S = -new; E = new - delay(new, n, 0); I = p * delay(new, n, 0) - r * I; R = r * I"
    values = {"S": 1000, "b": 0.5, "r": 0.1, "n": 5, "p": 0.6}
    case = custom(blackboard(equations, "I", new="b * S * I / 1000", **values))
    assert [len(population.states) for population in case.model.populations] == [4]
    assert case.model.infected_names == {"E", "I"}
    assert analyse(case).r0 == pytest.approx(0.6 * 5)


def test_flows_that_are_listed_apart_give_the_same_r0():
    case = custom("""
        parameters = { b = 0.5, r = 0.1, mu = 0.01, n = 8 }
        states = { E = { initial = 0, infected = true }, I = { initial = 0.01, infected = true } }
        definitions = { new = "b * I * (1 - E - I)", ripe = "exp(-mu * n) * delay(new, n, 0)" }
        flows = [
          { to = "E", rate = "new - ripe", infection = true },
          { from = "E", rate = "mu * E" },
          { to = "I", rate = "ripe" },
          { from = "I", rate = "r * I" },
        ]
    """)
    assert analyse(case).r0 == pytest.approx(5 * math.exp(-0.08))


@pytest.mark.parametrize(("length", "kind"), [(10, "endemic"), (200, "cycle")])
def test_fixed_immunity_holds_those_who_recovered_within_it(length, kind):
    case = custom(blackboard(IMMUNITY, S=0.99, I=0.01, b=0.3, r=0.1, n=length))
    [point] = analyse(case).endemic
    infected = (2 / 3) / (1 + 0.1 * length)
    assert point.state == pytest.approx((1 / 3, infected, 0.1 * length * infected))
    assert point.stability == ("stable" if kind == "endemic" else "unstable")
    assert outcome_of(case).kind == kind


def test_a_stage_that_does_not_start_with_what_is_due_from_it_is_pointed_out():
    case = custom(blackboard(IMMUNITY, S=0.89, I=0.01, R=0.1, b=0.3, r=0.1, n=10))
    analysis = analyse(case)
    [warning] = cross_check(analysis, long_run_outcome(analysis)).warnings
    assert "R starts at 0.1" in str(warning)


def test_a_delayed_loss_that_is_no_stage_has_no_r0():
    case = custom(blackboard("I = b * I * (1 - I) - r * delay(I, 2)", I=0.1, b=0.3, r=0.1))
    analysis = analyse(case)
    assert math.isnan(analysis.r0)
    assert outcome_of(case).prevalence == pytest.approx(2 / 3, rel=1e-4)


def test_an_equilibrium_that_depends_on_the_past_is_not_given():
    case = custom(blackboard("x = k * (delay(x, 1) + delay(x, 2) - 2 * x)", infected="", x=1, k=1))
    assert not analyse(case).equilibria


def test_the_seasonal_r0_is_declined_but_the_outcome_is_found():
    for biting, kind in ((0.4, "cycle"), (0.2, "fades")):
        case = scenario("delayed", a=biting).with_season(Season("a", 0.6))
        assert math.isnan(analyse(case).r0_seasonal)
        assert outcome_of(case).kind == kind


def test_control_that_lasts_ends_it_and_control_that_stops_does_not():
    lasting = Measure("nets", 0.9, 100)
    case = scenario("delayed", X=0.2)
    assert outcome_of(replace(case, measures=(lasting,))).kind == "fades"
    stopped = outcome_of(replace(case, measures=(replace(lasting, end=1000),)))
    assert stopped.prevalence == pytest.approx(analyse(case).endemic[0].state[0], rel=1e-4)
