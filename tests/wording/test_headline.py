import pytest

from malaria_desktop.model.forcing import Season
from malaria_desktop.numerics.analysis import analyse
from malaria_desktop.wording.headline import outcome_sentence
from tests.numerics.support import cycle_of
from tests.support import one_state, scenario


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (scenario(), "Malaria persists: 33% of people stay infected."),
        (scenario(p_b=0.1), "Malaria dies out"),
        (scenario(p_b=0.2), "exactly at the threshold"),
        (scenario(i=0), "Nobody is infected at the start, but a few cases would spread"),
        (scenario("gonorrhea"), "Gonorrhea persists: 35% of people"),
        (
            scenario("chitnis", "backward"),
            "A few cases die out, but a large outbreak can persist in 28%",
        ),
        (scenario("seir-sei", mu_H=0), "spreads at first"),
        (scenario("bailey-logistic", k1=0.05), "spreads at first"),
        (scenario(p_b=0, gamma=0, mu=0), "may stay"),
        (one_state("1"), "no infection"),
    ],
)
def test_the_sentence(case, words):
    assert words in outcome_sentence(analyse(case))


def test_under_seasons_with_two_stable_states_the_sentence_follows_the_start():
    large = scenario("chitnis", "backward", until=365, S_h=300, I_h=90).with_season(
        Season("sigma_v", 0.05)
    )
    small = large.with_values({"S_h": 770, "E_h": 0, "I_h": 1, "E_v": 0, "I_v": 0})
    assert analyse(large).threshold < 1
    assert "large enough to persist" in outcome_sentence(analyse(large), cycle_of(large))
    assert "Malaria dies out" in outcome_sentence(analyse(small), cycle_of(small))
