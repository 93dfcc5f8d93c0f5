import pytest

from malaria_desktop.gui.plots.headline import headline_sentence
from malaria_desktop.gui.state.frame import Frame
from malaria_desktop.gui.theme.rich_text import Subscript
from malaria_desktop.jobs import scene_results
from malaria_desktop.model.messages import Message
from malaria_desktop.model.scene import Scene
from malaria_desktop.numerics.outcome.cross_check import CheckedAnalysis
from tests.support import blackboard, custom


def test_every_frame_of_a_drag_across_the_threshold_has_its_own_true_sentence(driver):
    seen = []

    def record():
        frame = Frame.of(driver.store)
        seen.append((frame.scenario.values["p_b"], headline_sentence(frame)))

    driver.store.result_changed.connect(record)
    driver.slide("p_b", 0.05, each=driver.wait_until_idle)
    assert len({biting for biting, _ in seen}) >= 4
    for biting, sentence in seen:
        words = "dies out" if biting < 0.2 else "persists"
        assert ("at the threshold" if biting == pytest.approx(0.2) else words) in sentence


def test_until_the_outcome_is_known_the_sentence_speaks_only_of_the_run(driver, monkeypatch):
    monkeypatch.setattr(scene_results, "quick_outcome", lambda *_: None)
    driver.wait_until_idle(fully=True)
    seen = []
    driver.store.result_changed.connect(lambda: seen.append(driver.window.headline.text))
    driver.type("p_b", 0.4)
    driver.wait_until_idle(fully=True)
    assert "At the end of this run, 50% of people are infected." in seen[0]
    assert "Malaria persists: 50% of people stay infected." in seen[-1]


def test_the_headline_says_what_is_counted(driver):
    driver.open_model("chitnis")
    assert "Infected = Exposed + Infectious + Recovered" in driver.window.headline.text


def test_a_warning_from_a_cross_check_reaches_the_notice_bar(driver, monkeypatch):
    doubt = (Message("A doubt."),)
    monkeypatch.setattr(
        scene_results, "cross_check", lambda found, _: CheckedAnalysis(found, doubt)
    )
    driver.type("p_b", 0.4)
    driver.wait_until_idle(fully=True)
    assert driver.notice == "A doubt."


def test_the_effective_reproduction_number_falls_from_r0_to_one(driver):
    driver.pick(driver.window.view.series, "Effective reproduction number")
    _, values = driver.data("derived effective_r", "effective_r")
    assert (values[0], values[-1]) == pytest.approx((2.25 * 0.99, 1), abs=0.01)
    assert driver.data("derived effective_r", "at threshold")[1] == pytest.approx(1, abs=0.01)


def test_the_counted_states_have_their_subscripts(driver):
    equations = "S = g*I_c - b*S*I_c; E_r = b*S*I_c - s*E_r; I_c = s*E_r - g*I_c"
    case = custom(blackboard(equations, "E_r I_c", b=1, s=1, g=1, S=9, I_c=1))
    driver.store.load(Scene.of(case.model))
    driver.wait_until_idle(fully=True)
    details = driver.window.headline.marks[-1].text
    assert [part.text for part in details if isinstance(part, Subscript)] == ["r", "c"]
