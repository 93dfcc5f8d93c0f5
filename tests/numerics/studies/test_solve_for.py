from dataclasses import replace

import pytest
from scipy.optimize import brentq

from malaria_desktop.model.interventions import Measure
from malaria_desktop.model.number_format import format_percent
from malaria_desktop.numerics.analysis import analyse
from malaria_desktop.numerics.progress import ignore_progress
from malaria_desktop.numerics.studies.intervention_impact import (
    with_permanent_interventions,
)
from malaria_desktop.numerics.studies.solve_for import (
    R0_TARGET,
    coverage_needed,
    solve_for,
    value_for_level,
    value_for_r0,
)
from tests import oracles
from tests.support import scenario


@pytest.mark.parametrize("preset", ["endemic", "seasonal"])
@pytest.mark.parametrize("name", ["vector", "ross-macdonald", "falciparum"])
def test_the_change_shown_as_needed_leaves_r0_at_one(name, preset):
    case = scenario(name, preset)
    needs = [
        need
        for need in solve_for(ignore_progress, case, R0_TARGET, 1.0, case.model.biting).requirements
        if need.value
    ]
    assert case.model.biting in [need.name for need in needs]
    for need in needs:
        if need.is_coverage:
            changed = with_permanent_interventions(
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


def test_a_coverage_half_way_between_two_percents_is_shown_as_the_one_that_is_enough():
    coverage = coverage_needed(scenario(), "treatment")
    assert coverage == pytest.approx((2.25 - 1) / 2, abs=1e-12)
    assert format_percent(coverage) == "63%"
