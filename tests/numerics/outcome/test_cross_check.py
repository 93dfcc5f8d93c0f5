from dataclasses import replace

import pytest

from malaria_desktop.model.interventions import Scaling
from malaria_desktop.model.messages import join_sentences
from malaria_desktop.numerics.analysis import analyse
from malaria_desktop.numerics.outcome import cross_check as module
from malaria_desktop.numerics.outcome.cross_check import cross_check, lost_infection_warnings
from malaria_desktop.numerics.outcome.long_run import long_run_outcome
from malaria_desktop.numerics.run import simulate
from malaria_desktop.numerics.sampling import table_times
from tests.support import scenario


def checked(analysis):
    return cross_check(analysis, long_run_outcome(analysis))


@pytest.mark.parametrize(("biting", "r0", "words"), [(0.3, 0.5, "spread"), (0.1, 2, "die out")])
def test_an_r0_on_the_wrong_side_of_one_is_reported(biting, r0, words):
    analysis = analyse(scenario(p_b=biting))
    assert not checked(analysis).warnings
    assert f"a few cases {words}" in join_sentences(checked(replace(analysis, r0=r0)).warnings)


def test_an_equilibrium_that_the_search_missed_is_found_from_the_run():
    analysis = analyse(scenario())
    result = checked(replace(analysis, equilibria=analysis.equilibria[:1]))
    assert not result.warnings
    assert [point.state for point in result.analysis.endemic] == [pytest.approx((1 / 3, 1 / 3))]


def test_one_that_cannot_be_found_is_reported(monkeypatch):
    monkeypatch.setattr(module, "equilibrium_near", lambda *_: None)
    analysis = analyse(scenario())
    result = checked(replace(analysis, equilibria=analysis.equilibria[:1]))
    assert "may be incomplete" in join_sentences(result.warnings)


def test_a_run_that_settles_on_an_unstable_equilibrium_is_reported():
    analysis = analyse(scenario())
    free, endemic = analysis.equilibria
    wrong = replace(analysis, equilibria=(free, replace(endemic, stability="unstable")))
    assert "unstable" in join_sentences(checked(wrong).warnings)


@pytest.mark.parametrize(("pause", "is_lost"), [(2000, False), (20000, True)])
def test_curves_that_lose_an_infection_that_returns_are_reported(pause, is_lost):
    case = replace(scenario(until=3 * pause), scalings=(Scaling("p_b", 0, 0, pause),))
    outcome = long_run_outcome(analyse(case))
    run = simulate(case, table_times(case.until, 100))
    assert outcome.prevalence == pytest.approx(1 / 3)
    assert (run.states[0, -1] == 0) == is_lost
    assert bool(lost_infection_warnings(run, outcome)) == is_lost
