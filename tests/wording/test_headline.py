from dataclasses import replace

import pytest

from malaria_desktop.model.forcing import Season
from malaria_desktop.model.interventions import Scaling
from malaria_desktop.numerics.analysis import analyse
from malaria_desktop.numerics.outcome.long_run import long_run_outcome
from malaria_desktop.numerics.outcome.quick import quick_outcome
from malaria_desktop.numerics.run import simulate
from malaria_desktop.numerics.sampling import drawing_times
from malaria_desktop.wording.headline import counted_states, outcome_sentence
from tests.support import MODELS, SIR_FILE, custom, one_state, scenario


def sentence(case):
    analysis = analyse(case)
    return outcome_sentence(analysis, long_run_outcome(analysis))


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (scenario(), "Malaria persists: 33% of people stay infected."),
        (scenario(until=20), "33% of people stay infected in the long run."),
        (scenario(p_b=0.1), "Malaria dies out: each case leads to less than one more."),
        (scenario(p_b=0.2), "exactly at the threshold"),
        (scenario(i=0), "Nobody is infected at the start, but a few cases would spread"),
        (scenario("gonorrhea"), "Gonorrhea persists: 35% of people"),
        (scenario("chitnis", "backward"), "28% of people stay infected. A few cases would die out"),
        (scenario("seir-sei", mu_H=0), "and then ends"),
        (scenario(p_b=0, gamma=0, mu=0), "1% of people stay infected"),
        (scenario("falciparum"), "94% of people, and then ends. The mosquitoes start far above"),
        (scenario("bailey-logistic", y4=0, y2=0), "There are no mosquitoes to carry it."),
        (custom(SIR_FILE).with_values({"S": 300, "R": 690}), "Too few are susceptible"),
        (replace(custom(SIR_FILE), until=5), "After this run ends, an outbreak peaks at 16%"),
        (replace(scenario(), scalings=(Scaling("p_b", 0.3, 0),)), "under control that lasts"),
        (replace(scenario(), scalings=(Scaling("p_b", 0.3, 0, 900),)), "once control ends"),
        (one_state("1"), "No state of this model is marked as infected."),
    ],
)
def test_the_sentence(case, words):
    assert words in sentence(case)


def test_under_seasons_with_two_stable_states_the_sentence_follows_the_start():
    large = scenario("chitnis", "backward", until=365, S_h=300, I_h=90).with_season(
        Season("sigma_v", 0.05)
    )
    small = large.with_values({"S_h": 770, "E_h": 0, "I_h": 1, "E_v": 0, "I_v": 0})
    assert analyse(large).threshold < 1
    assert "this outbreak is large enough" in sentence(large)
    assert "then dies out" in sentence(small)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("preset", ["dying-out", "endemic"])
def test_an_ordinary_case_has_its_final_sentence_at_once(model, preset):
    case = scenario(model, preset)
    analysis = analyse(case)
    quick = quick_outcome(simulate(case, drawing_times(case)), analysis)
    assert outcome_sentence(analysis, quick) == sentence(case)


def test_what_counts_as_infected_is_listed_only_if_it_is_not_obvious():
    assert (
        counted_states(scenario("chitnis").model) == "Infected = Exposed + Infectious + Recovered"
    )
    assert not counted_states(scenario().model)
