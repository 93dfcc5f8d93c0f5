import numpy as np
import pytest

from malaria_desktop.numerics.progress import ignore_progress
from malaria_desktop.numerics.studies.ensemble import stochastic_ensemble, uncertainty_ensemble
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
