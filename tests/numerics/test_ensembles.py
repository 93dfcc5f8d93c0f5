from dataclasses import replace

import numpy as np
import pytest

from malaria_desktop.model.scenario import DRUG_ROUND, Measure
from malaria_desktop.numerics.equilibria.parameter_axis import parameter_columns
from malaria_desktop.numerics.integrate.batch import solve_batch
from malaria_desktop.numerics.integrate.ode import solve
from malaria_desktop.numerics.integrate.stochastic import stochastic_obstacle, stochastic_runs
from malaria_desktop.numerics.progress import ignore_progress
from malaria_desktop.numerics.studies.ensemble import stochastic_ensemble, uncertainty_ensemble
from tests.support import custom, scenario


def test_one_case_dies_out_as_often_as_the_branching_process_says():
    ensemble = stochastic_ensemble(
        ignore_progress, scenario("vector-counts", until=250, I=1, V=0), "I", 4000, seed=1
    )
    assert ensemble.extinct[-1] == pytest.approx(0.479, abs=3 * (0.25 / 4000) ** 0.5)


@pytest.mark.parametrize("births", [0.5, 50])
def test_births_and_deaths_settle_on_a_poisson_law(births):
    case = custom(
        f'states = {{ x = 1 }}\nflows = [{{ to = "x", rate = {births} }}, {{ from = "x", rate = "0.1 * x" }}]'
    )
    final = stochastic_runs(
        case, np.linspace(0, 120, 121), 3000, np.random.default_rng(0), lambda _: None
    )[0, :, -1]
    assert final.mean() == pytest.approx(10 * births, abs=4 * (10 * births / 3000) ** 0.5)
    assert final.var() == pytest.approx(10 * births, rel=0.12)


def test_random_runs_are_whole_conserved_and_repeatable():
    case = replace(scenario("seir-sei", until=60), measures=(Measure(DRUG_ROUND, 1.0, 30),))
    first, second = (
        stochastic_runs(case, np.arange(61.0), 50, np.random.default_rng(3), lambda _: None)
        for _ in "12"
    )
    assert (first == second).all()
    assert (first == first.round()).all()
    assert (first[:4].sum(axis=0) == 101).all()
    assert (first[4:].sum(axis=0) == 10000).all()
    assert first[2, :, 31].mean() < 0.3 * first[2, :, 30].mean()


def test_a_model_in_shares_has_no_random_runs():
    assert "shares" in str(stochastic_obstacle(scenario("vector")))
    assert not stochastic_obstacle(scenario("chitnis"))


@pytest.mark.parametrize(
    "case",
    [
        scenario("seir-sei"),
        scenario("vector", "seasonal", i=1e-12),
        scenario("vector", mu=1e4, p_b=100),
        replace(
            scenario("falciparum"),
            measures=(Measure("nets", 0.9, 20, 50), Measure(DRUG_ROUND, 0.5, 30)),
        ),
    ],
)
def test_each_run_of_a_batch_matches_a_single_run(case):
    biting, times = case.model.biting, np.linspace(0, case.until, 101)
    values = case.values[biting] * np.linspace(0.3, 2, 20)
    batch = solve_batch(case, parameter_columns(case, {biting: values})[0], times)
    for k in (0, 7, 19):
        single = solve(case.with_values({biting: values[k]}), times)[:-1]
        assert (np.abs(batch[:, k] - single).max(axis=1) <= 1e-7 * single.max(axis=1)).all()


def test_the_band_for_a_range_follows_its_percentiles():
    case = custom(
        'until = 2\nparameters = { k = 1 }\nstates = { x = 1 }\nflows = [{ from = "x", rate = "k * x" }]'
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
