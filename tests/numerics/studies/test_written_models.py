"""Bifurcation diagrams and targets, for models with imports, kinks and undefined regions."""

import numpy as np
import pytest
from scipy.optimize import brentq

from malaria_desktop.numerics.equilibria.parameter_axis import ParameterAxis
from malaria_desktop.numerics.studies.bifurcation import bifurcation
from malaria_desktop.numerics.studies.sensitivity import r0_elasticities
from malaria_desktop.numerics.studies.solve_for import value_for_level
from malaria_desktop.numerics.sweep import sweep
from tests.numerics import written_models as models


def diagram_of(case, name, high):
    return bifurcation(lambda *_: None, case, ParameterAxis(name, 0, high))


def test_a_threshold_is_found_beside_a_region_where_a_rate_is_undefined():
    wanted = [brentq(lambda x: models.briere_biting(x) - 0.01, 25, end) for end in (12, 42)]
    diagram = diagram_of(models.briere(), "T", 100)
    assert diagram.crossings == pytest.approx(wanted)
    free = diagram.branches[0]
    drawn = free.values[np.isfinite(free.levels["Ih"])]
    assert 12 <= drawn.min() < drawn.max() <= 42


def test_with_imports_there_is_one_branch_through_the_threshold():
    free, endemic = diagram_of(models.imported(), "beta", 0.4).branches
    share, beta = endemic.levels["prevalence"], endemic.values
    assert not free.exists
    assert (beta.min(), beta.max()) == pytest.approx((0, 0.4), abs=1e-6)
    assert (beta * share + 0.001) * (1 - share) == pytest.approx(0.1 * share, rel=1e-4)


def test_a_branch_is_followed_past_a_jump():
    definitions = {"beta": "if(T < 25, 0.2, if(T < 45, 0.5, 0.125))"}
    case = models.sis(definitions=definitions, T=20, gamma=0.1)
    _, *branches = diagram_of(case, "T", 100).branches
    found = sorted((each.values.min(), each.levels["prevalence"][0]) for each in branches)
    assert np.array(found) == pytest.approx(np.array([[0, 0.5], [25, 0.8], [45, 0.2]]), abs=1e-3)


def test_a_branch_that_never_meets_the_axis_is_drawn_once():
    assert len(diagram_of(models.power(0.97), "beta", 0.004).branches) == 2


def test_a_growing_population_has_a_threshold_but_no_branch():
    diagram = diagram_of(models.with_births(), "beta", 1)
    assert diagram.crossings == pytest.approx([0.11])
    assert not any(branch.exists for branch in diagram.branches)


def test_only_an_end_to_imports_brings_the_prevalence_to_zero():
    assert value_for_level(models.imported(), "beta", "prevalence", 0) is None
    assert value_for_level(models.imported(), "delta", "prevalence", 0) == 0
    assert value_for_level(models.imported(beta=0.3), "delta", "prevalence", 0) is None


def test_each_of_two_strains_has_its_own_branch():
    equations = {
        "S": "0.1*(I1 + I2) - b*S*I1 - 0.2*S*I2",
        "I1": "b*S*I1 - 0.1*I1",
        "I2": "0.2*S*I2 - 0.1*I2",
    }
    case = models.written({"b": 0.3}, {"S": 0.98, "I1": 0.01, "I2": 0.01}, equations)
    _, first, second = sorted(diagram_of(case, "b", 1).branches, key=lambda b: b.levels["I2"].max())
    assert first.levels["I1"] == pytest.approx(1 - 0.1 / first.values, abs=1e-4)
    assert second.levels["I2"] == pytest.approx(0.5)
    assert (second.stable == (second.values < 0.2)).all()


def test_a_starting_value_follows_its_parameter_in_every_study():
    equations = {"S": "0.1*I - 0.0003*S*I", "I": "0.0003*S*I - 0.1*I"}
    case = models.written({"H": 1000}, {"S": '"H - 10"', "I": 10}, equations)
    assert r0_elasticities(case) == pytest.approx({"H": 1})
    assert sweep(case, {"H": np.array([500.0, 2000])})["r0"] == pytest.approx([1.5, 6])
    diagram = diagram_of(case, "H", 4000)
    _, endemic = diagram.branches
    assert diagram.crossings == pytest.approx([1000 / 3])
    assert endemic.levels["I"] == pytest.approx(endemic.values - 1000 / 3, abs=0.1)
    assert r0_elasticities(case.with_values({"S": 500})) == {"H": 0}
