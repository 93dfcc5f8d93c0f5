from dataclasses import replace

import numpy as np
import pytest

from malaria_desktop.model.interventions import DRUG_ROUND, Measure
from malaria_desktop.numerics.equilibria.parameter_axis import parameter_columns
from malaria_desktop.numerics.integrate.batch import solve_batch
from malaria_desktop.numerics.integrate.ode import solve
from tests.numerics.pulses import PULSES, inflow
from tests.support import custom, scenario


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


def final_values(case, **columns):
    parameters, _ = parameter_columns(case, {name: np.array(row) for name, row in columns.items()})
    return solve_batch(case, parameters, np.array([0, 1234, case.until]))[0, :, -1]


@pytest.mark.parametrize("rate", PULSES)
def test_a_batch_steps_over_no_pulse(rate, monkeypatch):
    monkeypatch.delattr("malaria_desktop.numerics.integrate.batch.solve")
    gains = final_values(inflow(f"k * ({rate})", 1), k=[1, 2]) - 1
    assert gains == pytest.approx([PULSES[rate], 2 * PULSES[rate]], rel=1e-6)


@pytest.mark.parametrize(
    ("rate", "area"),
    [("abs(t - t0) < k", 2), ("exp(-((t - t0) / k)^2)", np.pi**0.5), ("mod(t - t0, 365) < k", 10)],
)
def test_each_run_has_its_own_switching_times(rate, area, monkeypatch):
    monkeypatch.delattr("malaria_desktop.numerics.integrate.batch.solve")
    widths = np.geomspace(0.01, 5, 30)
    totals = final_values(inflow(rate), t0=np.linspace(100, 3000, 30), k=widths)
    assert totals == pytest.approx(area * widths, rel=1e-7)


def test_a_batch_is_sampled_within_a_pulse():
    case = inflow("k * (abs(t - t0) < 2)")
    parameters, _ = parameter_columns(case, {"k": np.array([1.0, 3.0])})
    [values] = solve_batch(case, parameters, np.array([0, 998, 999, 1000.5, 1002, 3650]))
    assert values == pytest.approx(np.outer([1, 3], [0, 0, 1, 2.5, 4, 4]), abs=1e-9)


def test_each_run_switches_on_its_own_state():
    assert final_values(inflow("x < k"), k=[1, 20]) == pytest.approx([1, 20])


def test_a_starting_formula_follows_each_run():
    case = custom('until = 2000\nparameters.k = 1\nstates.x = "2 * k"\nequations.x = "k"')
    assert final_values(case, k=[1, 3]) == pytest.approx([2002, 6006])
