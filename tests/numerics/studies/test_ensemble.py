from dataclasses import replace

import numpy as np
import pytest

from malaria_desktop.model.interventions import Scaling
from malaria_desktop.numerics.progress import ignore_progress
from malaria_desktop.numerics.studies.ensemble import stochastic_ensemble, uncertainty_ensemble
from tests.numerics.pulses import inflow
from tests.support import custom, scenario


def test_one_case_dies_out_as_often_as_the_branching_process_says():
    ensemble = stochastic_ensemble(
        ignore_progress, scenario("vector-counts", until=250, I=1, V=0), "I", 4000, seed=1
    )
    assert ensemble.extinct[-1] == pytest.approx(0.479, abs=3 * (0.25 / 4000) ** 0.5)


def test_the_band_for_a_range_follows_its_percentiles():
    case = custom(
        "until = 2\nparameters = { k = 1 }\nstates = { x = 1 }\n"
        'flows = [{ from = "x", rate = "k * x" }]'
    )
    ensemble = uncertainty_ensemble(ignore_progress, case, "x", 1000, 0, {"k": (1, 2)})
    assert ensemble.band[:, -1] == pytest.approx(
        np.exp(-2 * np.array([1.95, 1.5, 1.05])), rel=0.005
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_runs_that_are_drawn_lie_on_both_sides_of_the_median(seed):
    ensemble = uncertainty_ensemble(
        ignore_progress, scenario("vector"), "i", 200, seed, {"p_b": (0.25, 0.35)}
    )
    assert len(ensemble.paths) == 12
    assert 5 <= (ensemble.paths[:, -1] > ensemble.band[1, -1]).sum() <= 7


def test_two_ranges_vary_independently():
    case = custom(
        "until = 1\nparameters = { a = 1, b = 1 }\nstates = { x = 0 }\n"
        'flows = [{ to = "x", rate = "a + b" }]'
    )
    ensemble = uncertainty_ensemble(ignore_progress, case, "x", 5000, 0, {"a": (0, 1), "b": (0, 1)})
    # The sum of two independent uniform values is below s with probability s^2 / 2.
    assert ensemble.band[:, -1] == pytest.approx([0.1**0.5, 1, 2 - 0.1**0.5], abs=0.03)


def test_an_infection_is_extinct_only_once_every_infected_state_is_empty():
    # With no bites, one person and one mosquito stay infected for exponential times.
    case = scenario("vector-counts", until=20, p_b=0, I=1, V=1)
    ensemble = stochastic_ensemble(ignore_progress, case, "I", 2000, seed=2)
    both_gone = (1 - np.exp(-0.05 * ensemble.times)) * (1 - np.exp(-0.1 * ensemble.times))
    assert ensemble.extinct == pytest.approx(both_gone, abs=4 * (0.25 / 2000) ** 0.5)


def test_one_case_in_a_model_in_shares_dies_out_as_the_branching_process_says():
    case = scenario("bailey-simple", until=60, Y1=1e-4, b2=0.2)
    ensemble = stochastic_ensemble(ignore_progress, case, "Y1", 1500, seed=1, size=1000)
    # A person infects 4 mosquitoes on average, and a mosquito 1 person; both are geometric.
    assert ensemble.extinct[-1] == pytest.approx((1 + 1) / (1 * (1 + 4)), abs=0.04)
    assert not ensemble.can_return


def test_imported_infection_is_absent_for_a_while_and_can_return():
    case = custom(
        "until = 20\nstates.I = { initial = 0, infected = true }\n"
        'flows = [{ to = "I", rate = "0.5" }, { from = "I", rate = "I" }]'
    )
    ensemble = stochastic_ensemble(ignore_progress, case, "I", 2000, seed=1)
    assert ensemble.can_return
    assert ensemble.extinct[-1] == pytest.approx(np.exp(-0.5), abs=4 * (0.25 / 2000) ** 0.5)


def test_the_samples_show_a_rise_and_fall_between_two_of_the_even_grid():
    case = inflow("1000 * ((t > t0 and t < t0 + 1) - (t > t0 + 1 and t < t0 + 2))", 1000)
    random = stochastic_ensemble(ignore_progress, case, "x", 50, seed=1)
    assert random.band[1].max() == pytest.approx(2000, rel=0.02)
    ranged = uncertainty_ensemble(ignore_progress, case, "x", 50, 1, {"t0": (500, 3000)})
    assert ranged.paths.max(axis=1) == pytest.approx(2000)


def declining_cases(size):
    return custom(f"""
until = 2
parameters = {{ k = 1, N = 100 }}
populations.People = {{ size = "{size}" }}
states.I = {{ initial = 50, infected = true, population = "People" }}
flows = [{{ from = "I", rate = "k * I" }}]
""")


def test_prevalence_over_a_range_follows_a_population_that_is_scaled():
    case = replace(declining_cases("N"), scalings=(Scaling("N", 2, 1),))
    ensemble = uncertainty_ensemble(ignore_progress, case, "prevalence", 200, 0, {"N": (100, 200)})
    times = ensemble.times
    expected = 50 * np.exp(-times) / np.where(times < 1, 150, 300)
    assert ensemble.band[1] == pytest.approx(expected, rel=0.005)


def test_prevalence_follows_a_population_whose_size_is_written_with_t():
    case = declining_cases("N * (1 + t)").with_values({"k": 0})
    ranged = uncertainty_ensemble(ignore_progress, case, "prevalence", 5, 0, {"k": (0, 1e-12)})
    random = stochastic_ensemble(ignore_progress, case, "prevalence", 5, seed=0)
    for ensemble in (ranged, random):
        assert ensemble.band[1] == pytest.approx(0.5 / (1 + ensemble.times))
