"""Interventions that wear out, are repeated or set a parameter, against closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest

from malaria_desktop.model.errors import InputError
from malaria_desktop.model.interventions import DRUG_ROUND, Measure, Override, Scaling
from malaria_desktop.numerics.analysis import analyse
from malaria_desktop.numerics.compile.parameters import parameters_along
from malaria_desktop.numerics.integrate import solve
from malaria_desktop.numerics.integrate.batch import solve_batch
from malaria_desktop.numerics.integrate.stochastic import stochastic_runs
from malaria_desktop.numerics.outcome.long_run import long_run_outcome
from tests.support import blackboard, custom, scenario

DECAY = custom("""
until = 100
parameters = { k = 0.001 }
states = { x = 200 }
flows = [{ from = "x", rate = "k * x" }]
interventions.kill.set = { k = "0.05 * coverage" }
interventions.double.scale = { k = "1 + coverage" }
""")
TIMES = np.arange(101.0)
ROUNDS = Measure("kill", 0.8, start=10, end=85, half_life=12, every=30)


def expected_decay():
    hazard = 0.001 * (np.minimum(TIMES, 10) + np.maximum(TIMES - 85, 0))
    for start, end in ((10, 40), (40, 70), (70, 85)):
        age = np.clip(TIMES, start, end) - start
        hazard = hazard + 0.04 * 12 / math.log(2) * (1 - 0.5 ** (age / 12))
    return 200 * np.exp(-hazard)


def test_coverage_halves_and_is_restored_until_the_end():
    coverages = [ROUNDS.coverage_at(time) for time in (9, 10, 22, 34, 40, 52, 82, 85, 100)]
    assert coverages == pytest.approx([0, 0.8, 0.4, 0.2, 0.8, 0.4, 0.4, 0, 0])
    assert replace(DECAY, measures=(ROUNDS,)).breakpoints == (10, 40, 70, 85)


def test_rounding_loses_no_round():
    measure = Measure("kill", 1, start=0.1, half_life=5, every=0.1)
    for time in measure.rounds_between(0, 100):
        assert measure.coverage_at(time) == 1


def test_every_solver_follows_the_rounds():
    case = replace(DECAY, measures=(ROUNDS,))
    assert solve(case, TIMES)[0] == pytest.approx(expected_decay(), rel=1e-8)
    assert solve_batch(case, np.array([[0.001]]), TIMES)[0, 0] == pytest.approx(expected_decay())
    runs = stochastic_runs(case, TIMES, 2000, np.random.default_rng(0), lambda _: None)[0]
    assert runs.mean(axis=0) == pytest.approx(expected_decay(), abs=1)


def test_a_value_is_set_before_it_is_scaled_and_the_later_setting_holds():
    scalings = (Scaling("k", 2, 30), Override("k", 0.3, 50, 60), Override("k", 0.1, 20, 80))
    times = np.array([10, 25, 35, 55, 65, 90.0])
    [values] = parameters_along(replace(DECAY, scalings=scalings), times)
    assert values == pytest.approx([0.001, 0.1, 0.2, 0.6, 0.2, 0.002])


def test_drug_rounds_are_repeated_until_their_end():
    case = custom(blackboard("S = -b * S * I; I = b * S * I", S=0.2, I=0.8, b=0))
    case = replace(case, measures=(Measure(DRUG_ROUND, 0.5, 0, end=90, every=30),))
    assert solve(case, np.array([0, 1, 31, 61, 200.0]))[1] == pytest.approx(
        [0.8, 0.4, 0.2, 0.1, 0.1]
    )


def test_only_the_rounds_before_their_end_count_towards_the_limit():
    case = custom(blackboard("S = -b * S * I; I = b * S * I", S=0.2, I=0.8, b=0))
    case = replace(case, until=36500, measures=(Measure(DRUG_ROUND, 0.5, 0, end=28, every=7),))
    assert solve(case, np.array([0, case.until]))[1] == pytest.approx([0.8, 0.8 / 2**4])


@pytest.mark.parametrize(("coverage", "kind"), [(0.60, "cycle"), (0.66, "fades")])
def test_endless_drug_rounds_end_it_if_they_outdo_its_growth(coverage, kind):
    # A few cases grow by a factor of e between rounds, so the critical coverage is 1 - 1/e.
    case = custom(blackboard("I = b * I * (1 - I) - r * I", I=0.3, b=0.11, r=0.1))
    case = replace(case, measures=(Measure(DRUG_ROUND, coverage, 5, every=100),))
    assert long_run_outcome(analyse(case)).kind == kind


def test_nets_that_are_not_replaced_let_malaria_return_to_its_level():
    case = scenario("nets")
    worn = replace(case, measures=(Measure("nets", 0.9, 100, half_life=964),))
    outcome = long_run_outcome(analyse(worn))
    assert outcome.prevalence == pytest.approx(analyse(case).endemic[0].state[0], rel=1e-5)
    replaced = replace(case, measures=(Measure("nets", 0.9, 100, half_life=964, every=365),))
    assert long_run_outcome(analyse(replaced)).ends


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"half_life": 0}, "half-life must be more than 0"),
        ({"every": -1}, "between rounds must be more than 0"),
        ({"every": 1e-4}, "more than 5000 rounds"),
    ],
)
def test_an_impossible_timing_is_refused(changes, words):
    with pytest.raises(InputError, match=words):
        replace(DECAY, measures=(replace(ROUNDS, **changes),))


def test_a_parameter_cannot_be_set_past_its_limit():
    with pytest.raises(InputError, match="u must be at most 1"):
        replace(scenario("nets"), scalings=(Override("u", 1.5, 10),))
