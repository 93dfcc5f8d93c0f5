from dataclasses import replace

import numpy as np
import pytest

from malaria_desktop.model.scenario import DRUG_ROUND, Measure
from malaria_desktop.numerics.equilibria.parameter_axis import parameter_columns
from malaria_desktop.numerics.integrate.batch import solve_batch
from malaria_desktop.numerics.integrate.ode import solve
from tests.support import scenario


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
