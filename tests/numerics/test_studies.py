"""Bifurcations, sweeps, targets, stability and interventions, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from malaria_desktop.model.expression import evaluate
from malaria_desktop.model.forcing import Scaling
from malaria_desktop.model.scenario import DRUG_ROUND, Measure
from malaria_desktop.numerics.analysis import analyse
from malaria_desktop.numerics.compile.symbolic import r0_formula
from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis
from malaria_desktop.numerics.equilibria.routh_hurwitz import hurwitz_minors, linearise_at
from malaria_desktop.numerics.equilibria.search import steady_states
from malaria_desktop.numerics.progress import ignore_progress
from malaria_desktop.numerics.run import simulate
from malaria_desktop.numerics.studies.bifurcation import bifurcation
from malaria_desktop.numerics.studies.intervention_impact import (
    intervention_impact,
    with_lasting_control,
)
from malaria_desktop.numerics.studies.sensitivity import endemic_elasticities
from malaria_desktop.numerics.studies.solve_for import (
    R0_TARGET,
    coverage_needed,
    solve_for,
    value_for_level,
    value_for_r0,
)
from malaria_desktop.numerics.sweep import sweep
from tests import oracles
from tests.support import MODELS, SIR_FILE, custom, scenario


@pytest.mark.parametrize("name", MODELS)
def test_branches_agree_with_the_closed_forms_for_every_parameter(name):
    case = scenario(name, "endemic")
    for parameter in case.model.parameter_index:
        diagram = bifurcation(ignore_progress, case, ParameterAxis.around(case, parameter))
        endemic = [branch for branch in diagram.branches if branch.kind == "endemic"]
        assert any(
            branch.values.min() <= case.values[parameter] * 1.001 <= branch.values.max() * 1.002
            for branch in endemic
        ), parameter
        for value in diagram.crossings:
            assert oracles.solved(case.with_values({parameter: value}))[0] == pytest.approx(
                1, rel=1e-8
            )
        branch = endemic[0]
        middle = int(np.abs(branch.values - case.values[parameter]).argmin())
        _, states = oracles.expected(case.with_values({parameter: branch.values[middle]}))
        assert any(
            all(branch.levels[k][middle] == pytest.approx(v, rel=1e-5) for k, v in s.items())
            for s in states
        )


def test_the_backward_set_folds_where_its_two_endemic_states_meet():
    case = scenario("chitnis", "backward")
    diagram = bifurcation(ignore_progress, case, ParameterAxis.around(case, "sigma_v"))
    (branch,) = (branch for branch in diagram.branches if branch.kind == "endemic")
    (fold,) = branch.folds
    turn = branch.values[fold]
    assert [
        len(oracles.expected(case.with_values({"sigma_v": turn * f}))[1])
        for f in (0.99999, 1.00001)
    ] == [0, 2]
    assert turn < 0.603 < diagram.crossings[0]
    upper = branch.levels["prevalence"] > branch.levels["prevalence"][fold]
    assert np.delete(branch.stable == upper, fold).all()


@pytest.mark.parametrize("name", MODELS)
def test_a_sweep_agrees_with_the_closed_forms(name):
    case = scenario(name)
    biting, other = case.model.biting, case.model.parameters[-1].name
    factors = np.geomspace(0.11, 3, 7)
    table = sweep(
        case,
        {biting: case.values[biting] * factors, other: case.values[other] * np.array([0.9, 1.3])},
    )
    for row in range(14):
        r0, states = oracles.expected(
            case.with_values({key: table[key][row] for key in (biting, other)})
        )
        assert table["r0"][row] == pytest.approx(r0, rel=1e-8)
        assert (table["prevalence"][row] > 0) == bool(states)
        for key, value in (states[-1] if states else {}).items():
            assert table[key][row] == pytest.approx(value, rel=1e-6)


def test_the_elasticity_of_prevalence_follows_from_its_formula():
    # i* = (R0 - 1) / (R0 + p_b p_V / mu), and R0 is inversely proportional to gamma.
    assert endemic_elasticities(scenario())["gamma"] == pytest.approx(
        -(2.25 / 1.25 - 2.25 / 3.75), rel=1e-6
    )
    assert endemic_elasticities(scenario(p_b=0.1)) == {}


@pytest.mark.parametrize("preset", ["endemic", "seasonal"])
@pytest.mark.parametrize("name", ["vector", "ross-macdonald", "falciparum"])
def test_the_change_shown_as_needed_leaves_r0_at_one(name, preset):
    case = scenario(name, preset)
    needs = [
        need
        for need in solve_for(ignore_progress, case, R0_TARGET, 1.0, case.model.biting).needs
        if need.value
    ]
    assert case.model.biting in [need.name for need in needs]
    for need in needs:
        if need.is_coverage:
            changed = with_lasting_control(
                replace(case, measures=(Measure(need.name, need.value, 0),)), 0
            )
        else:
            changed = case.with_values({need.name: need.value})
        assert analyse(changed).threshold == pytest.approx(1, abs=1e-8)


def test_solving_for_a_level_or_learning_that_none_exists():
    wanted = brentq(
        lambda p_b: oracles.expected(scenario(p_b=p_b))[1][0]["i"] - 0.1, 0.21, 1, xtol=1e-14
    )
    assert value_for_level(scenario(), "p_b", "prevalence", 0.1) == pytest.approx(wanted, rel=1e-9)
    assert value_for_level(scenario(), "p_b", "prevalence", 0) == 0.2
    assert value_for_level(scenario(), "p_I", "prevalence", 0.9) is None
    assert value_for_r0(scenario(), "p_I", 5) is None
    assert coverage_needed(scenario(), "nets") == pytest.approx(2 / 3)
    assert coverage_needed(scenario(), "spraying") is None


def test_hurwitz_minors_of_a_cubic():
    assert hurwitz_minors([6, 11, 6]) == (6, 60, 360)
    assert hurwitz_minors([0, 1, 2]) == (0, -2, -4)


@pytest.mark.parametrize("name", MODELS)
def test_routh_hurwitz_agrees_with_the_eigenvalues(name):
    random = np.random.default_rng(2)
    for _ in range(8):
        case = oracles.random_scenario(scenario(name, "threshold"), random, spread=2)
        for point in steady_states(case).equilibria:
            linear = linearise_at(case, point)
            assert (min(linear.minors) > 0) == (point.stability == "stable")
            assert linear.coefficients[0] == pytest.approx(-np.trace(linear.jacobian))


def test_a_drug_round_cures_its_share_and_loses_nobody():
    case = replace(scenario("seir-sei", until=40), measures=(Measure(DRUG_ROUND, 0.8, 20),))
    run = simulate(case, np.array([0, 20, 20 + 1e-9, 40]))
    for name in ("E_H", "I_H"):
        assert run.series[name][2] == pytest.approx(0.2 * run.series[name][1], rel=1e-6)
    assert run.series["total_humans"] == pytest.approx(101)


def test_nets_act_as_their_stated_scaling():
    times = np.arange(366.0)
    nets = simulate(replace(scenario(), measures=(Measure("nets", 0.8, 100, 200),)), times)
    scaled = simulate(replace(scenario(), scalings=(Scaling("p_b", 0.6, 100, 200),)), times)
    assert nets.values == pytest.approx(scaled.values)
    impact = intervention_impact(nets, plain := simulate(scenario(), times))
    assert impact.r0 == pytest.approx(2.25 * 0.36)
    assert impact.averted == pytest.approx(plain.values[-1, -1] - nets.values[-1, -1])
    assert impact.averted > 0


@pytest.mark.parametrize(
    "case", [scenario("vector"), scenario("seir-sei"), scenario("ross-macdonald"), custom(SIR_FILE)]
)
def test_the_derived_formula_gives_r0(case):
    steady = steady_states(case)
    scope = case.model.scope(case.parameters, steady.equilibria[0].state)
    assert evaluate(r0_formula(case.model), scope) == pytest.approx(steady.r0)
