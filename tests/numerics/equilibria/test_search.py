import math

import numpy as np
import pytest

from malaria_desktop.files.catalogue import built_in
from malaria_desktop.numerics.equilibria.search import steady_states
from tests.oracles import expected, random_scenario
from tests.support import (
    MODELS,
    SHORT_FILE,
    SIR_FILE,
    custom,
    one_state,
    scenario,
)


def assert_matches_closed_form(case, within=1e-7):
    r0, endemic = expected(case)
    found = steady_states(case)
    assert found.r0 == pytest.approx(r0, rel=1e-9)
    assert found.equilibria[0].kind == "disease-free"
    assert found.equilibria[0].stability == ("unstable" if r0 > 1 else "stable")
    assert len(found.endemic) == len(endemic)
    for wanted in endemic:
        states = [
            {name: point.state[case.model.state_index[name]] for name in wanted}
            for point in found.endemic
        ]
        assert pytest.approx(wanted, rel=within, abs=0) in states
    return found


@pytest.mark.parametrize("spread", [None, 30])
@pytest.mark.parametrize("name", MODELS)
def test_random_parameters_match_the_closed_forms(name, spread):
    random = np.random.default_rng(7)
    for _ in range(40):
        assert_matches_closed_form(random_scenario(scenario(name), random, spread))


def test_both_endemic_states_are_found_around_the_backward_set():
    random = np.random.default_rng(3)
    cases = [random_scenario(scenario("chitnis", "backward"), random, 1.02) for _ in range(60)]
    pairs = [
        found.endemic for found in map(assert_matches_closed_form, cases) if len(found.endemic) == 2
    ]
    assert len(pairs) > 5
    assert all([point.stability for point in pair] == ["unstable", "stable"] for pair in pairs)


@pytest.mark.parametrize("name", MODELS)
def test_at_the_threshold_there_is_one_marginal_state(name):
    found = steady_states(scenario(name, "threshold"))
    assert found.r0 == pytest.approx(1, abs=1e-12)
    assert found.equilibria[0].stability == "marginal"
    assert not found.endemic


@pytest.mark.parametrize("offset", [-1e-8, 1e-8, 1e-4])
@pytest.mark.parametrize("name", MODELS)
def test_a_hair_from_the_threshold(name, offset):
    case = scenario(name, "threshold")
    biting = case.model.biting
    assert_matches_closed_form(
        case.with_values({biting: case.values[biting] * (1 + offset)}), within=1e-5
    )


def test_eigenvalues_of_the_vector_model():
    free, endemic = steady_states(scenario()).equilibria
    assert free.eigenvalues == pytest.approx(
        sorted(np.roots([1, 0.15, 0.005 - 0.075 * 0.15]), reverse=True)
    )
    assert endemic.eigenvalues == pytest.approx(
        sorted(np.roots([1, 0.225, 0.075 * 0.15 - 0.005]), reverse=True)
    )
    assert (free.type, endemic.type, endemic.stability) == ("saddle", "node", "stable")


@pytest.mark.parametrize("values", [{}, {"S_H": 900, "S_V": 2000}, {"sigma_H": 1e4}])
def test_conserved_totals_fix_the_equilibrium_and_add_no_eigenvalue(values):
    case = scenario("seir-sei", **values)
    (endemic,) = assert_matches_closed_form(case).endemic
    assert sum(endemic.state[:4]) == pytest.approx(sum(case.start[:4]))
    assert (len(endemic.eigenvalues), endemic.stability) == (5, "stable")


def test_a_world_without_mosquitoes_is_an_equilibrium_too_but_not_the_first():
    states = [
        point.state for point in steady_states(scenario("bailey-logistic", y4=1)).equilibria[:2]
    ]
    assert states == [pytest.approx((0, 0, 1000, 2000)), pytest.approx((0, 0, 1000, 0))]


@pytest.mark.parametrize("name", MODELS)
def test_any_or_every_parameter_at_zero_gives_finite_states(name):
    free = [parameter.name for parameter in built_in(name).parameters if not parameter.positive]
    for names in [free, *([one] for one in free)]:
        for point in steady_states(scenario(name, **dict.fromkeys(names, 0))).equilibria:
            assert np.isfinite([*point.state, *point.eigenvalues]).all()
            assert min(point.state) >= 0


def test_without_recovery_r0_is_infinite_and_everybody_ends_infected():
    found = steady_states(scenario(gamma=0))
    assert found.r0 == math.inf
    assert found.endemic[0].state == pytest.approx((1, 0.6))


def test_models_from_short_files():
    assert steady_states(custom(SHORT_FILE)).endemic[0].state == pytest.approx((1 / 3, 1 / 3))
    without_births = steady_states(custom(SIR_FILE))
    assert without_births.r0 == pytest.approx(2)
    assert without_births.equilibria[0].state == pytest.approx((1000, 0, 0))
    assert not without_births.endemic
    logistic = steady_states(one_state("0.1 * x * (1 - x / 50)"))
    assert math.isnan(logistic.r0)
    assert [(point.state, point.stability) for point in logistic.equilibria] == [
        (pytest.approx((50,)), "stable"),
        ((0,), "unstable"),
    ]


@pytest.mark.parametrize("name", MODELS)
def test_following_the_equilibria_in_a_drag_finds_what_a_full_search_does(name):
    case = scenario(name)
    parameter, followed = case.first_season.parameter, steady_states(case)
    for factor in (1.5, 0.7, 0.11, 0.9):
        moved = case.with_values({parameter: factor * case.values[parameter]})
        followed, searched = steady_states(moved, followed.equilibria), steady_states(moved)
        assert followed.r0 == pytest.approx(searched.r0, rel=1e-9)
        states = [
            np.array([point.state for point in each.equilibria]) for each in (followed, searched)
        ]
        assert states[0] == pytest.approx(states[1], rel=1e-6)
