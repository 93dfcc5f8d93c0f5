"""The models of malaria courses, against their closed forms and their sources' own figures."""

import math
from contextlib import suppress

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.optimize import minimize_scalar

from malaria_desktop.files.catalogue import built_in, built_in_models
from malaria_desktop.model.errors import InputError
from malaria_desktop.numerics.analysis import analyse
from malaria_desktop.numerics.formula_check import verified_formulas
from malaria_desktop.numerics.outcome.cross_check import cross_check
from malaria_desktop.numerics.outcome.long_run import long_run_outcome
from malaria_desktop.numerics.run import simulate
from malaria_desktop.numerics.sampling import drawing_times
from malaria_desktop.numerics.sweep import sweep
from malaria_desktop.wording.cohort import cohort_sentence
from tests import oracles
from tests.support import COURSE_MODELS, scenario

PRESETS = [(name, preset.name) for name in COURSE_MODELS for preset in built_in(name).presets]


def endemic(case):
    [point] = analyse(case).endemic
    return dict(zip(case.model.state_index, point.state, strict=True))


@pytest.mark.parametrize(("name", "preset"), PRESETS)
def test_every_preset_runs_and_has_an_outcome_that_agrees_with_its_equilibria(name, preset):
    case = scenario(name, preset)
    run = simulate(case, drawing_times(case))
    people = [case.model.state_index[state.name] for state in case.model.hosts[0].states]
    if len(people) > 1:
        assert run.states[people].sum(axis=0) == pytest.approx(1, abs=1e-7)
    analysis = analyse(case)
    outcome = long_run_outcome(analysis)
    assert outcome.kind != "unknown"
    assert not (*run.warnings, *cross_check(analysis, outcome).warnings)


def test_every_model_says_what_it_teaches_and_its_formulas_hold():
    for model in built_in_models():
        assert 0 < len(model.teaches) <= 50
        assert not model.inferred
        assert verified_formulas(model) == model.formulas


@pytest.mark.parametrize(
    ("name", "values", "r0"),
    [
        ("clinical", {}, "2.319"),
        ("clinical", {"tau": 0}, "5.024"),
        ("garki", {"C": 0.0217}, "1.00"),
        ("temperature", {"T": 25.565}, "15.18"),
        ("delayed", {}, "1.355"),
        ("nets", {}, "10.0"),
        ("nets", {"u": 0.2}, "4.86"),
        ("nets", {"u": 0.8}, "0.197"),
        ("vivax", {}, "1.026685"),
        ("vivax", {"alpha": 0}, "1.322669"),
    ],
)
def test_r0_is_the_sources(name, values, r0):
    assert f"{analyse(scenario(name, **values)).r0:.{len(r0.partition('.')[2])}f}" == r0


@pytest.mark.parametrize("name", [name for name in COURSE_MODELS if name != "garki-age"])
def test_r0_and_the_endemic_states_are_their_closed_forms_anywhere_on_the_sliders(name):
    random = np.random.default_rng(0)
    for _ in range(40):
        with suppress(InputError):  # A net's chances may add up to more than 1.
            case = oracles.random_scenario(scenario(name), random)
            r0, states = oracles.expected(case)
            analysis = analyse(case)
            assert analysis.r0 == pytest.approx(r0, rel=1e-8)
            assert len(analysis.endemic) == len(states)
            for state in states:
                indices = [case.model.state_index[each] for each in state]
                found = [np.array(point.state)[indices].tolist() for point in analysis.endemic]
                assert pytest.approx(list(state.values()), rel=1e-6) in found


def test_vivax_has_the_authors_stored_levels():
    assert endemic(scenario("vivax"))["I_L"] == pytest.approx(0.01376454, rel=1e-5)
    imported = scenario("vivax", "imported")
    state = endemic(imported)
    assert analyse(imported).r0 == pytest.approx(0.9498208, rel=1e-6)
    assert state["I_L"] + state["I_0"] == pytest.approx(0.124628, rel=1e-5)


def test_the_garki_parasite_rate_hardly_follows_the_vectorial_capacity():
    low, high = (endemic(scenario("garki", C=capacity)) for capacity in (0.1, 8))
    assert [round(100 * (s["y1"] + s["y2"] + s["y3"])) for s in (low, high)] == [42, 78]
    assert high["y1"] < endemic(scenario("garki"))["y1"]


def test_a_garki_cohort_is_a_matrix_exponential_and_its_headline_gives_the_peaks_age():
    h = 0.005
    clear_1, clear_2 = (h / math.expm1(h / rate) for rate in (0.0023, 0.023))
    moves = [
        *(("x1", "x2", h), ("x2", "y1", 1 / 15), ("y1", "y2", 0.002), ("y2", "x1", clear_1)),
        *(("y2", "y3", 0.00019), ("y3", "x3", clear_2), ("x3", "x4", h), ("x4", "y3", 1 / 15)),
    ]
    case = scenario("garki-age")
    index = case.model.state_index
    rates = np.zeros((7, 7))
    for source, target, rate in moves:
        rates[[index[source], index[target]], index[source]] += -rate, rate

    def parasite_rate(days):
        return sum(expm(rates * days)[index[name], index["x1"]] for name in ("y1", "y2", "y3"))

    peak = minimize_scalar(lambda days: -parasite_rate(days), bounds=(0, 5000))
    assert cohort_sentence(simulate(case, drawing_times(case))) == (
        f"Parasite rate peaks at age {peak.x / 365:.1f}, at {-peak.fun:.0%}, "
        f"and is {parasite_rate(14600):.0%} at age 40."
    )
    assert math.isnan(analyse(case).r0)


def test_in_a_frost_nobody_is_infected_and_people_recover_as_usual():
    case = scenario("temperature", T=-8, Z=0.1)
    times = np.array([0.0, 100.0])
    first, last = simulate(case, times).states[case.model.state_index["X"]]
    assert analyse(case).r0 == 0
    assert last == pytest.approx(first * math.exp(-100 * case.values["r"]))


def test_r0_is_a_number_at_every_temperature_and_crosses_one_twice():
    degrees = np.linspace(0, 45, 901)
    r0 = sweep(scenario("temperature"), {"T": degrees})["r0"]
    assert (r0 >= 0).all()
    assert degrees[r0.argmax()] == pytest.approx(25.565, abs=0.05)
    assert np.count_nonzero(np.diff(r0 > 1)) == 2


def test_the_delay_slows_the_rise_of_ross_macdonald():
    delayed = scenario("delayed")
    plain = scenario("ross-macdonald", **{name: delayed.values[name] for name in "ambcgnrX"})
    levels = [simulate(each, np.array([0, 730.0])).series["X"][-1] for each in (delayed, plain)]
    assert levels == pytest.approx([0.0169, 0.0415], abs=5e-5)


def test_a_net_cannot_repel_and_let_through_more_than_every_mosquito():
    assert scenario("nets", p_s=0.44)
    with pytest.raises(InputError, match=r"p_s must be at most 1 - p_r = 0\.44"):
        scenario("nets", p_s=0.5)
    r0 = sweep(scenario("nets", u=0.5), {"p_s": np.array([0.3, 0.44, 0.6])})["r0"]
    assert np.isnan(r0).tolist() == [False, False, True]
