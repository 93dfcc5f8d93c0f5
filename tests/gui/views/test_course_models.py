import pytest

from malaria_desktop.files.export.scipy_script import scipy_script
from malaria_desktop.files.export.xppaut import xpp_file
from malaria_desktop.gui.views.registry import view_titles
from malaria_desktop.model.errors import InputError
from malaria_desktop.model.scene import Scene
from tests.support import COURSE_MODELS, blackboard, custom, scenario

# The views that say why they have nothing to show.
DECLINED = {"garki-age": {"threshold", "map", "sensitivity", "solve", "stability"}}


@pytest.mark.parametrize("name", COURSE_MODELS)
def test_every_view_works_or_says_in_one_sentence_why_not(driver, name):
    driver.open_model(name)
    driver.store.set_view_option("chance.runs", "200")
    driver.type("run length", 365)
    for view in view_titles().keys() - {"data"}:
        driver.show_view(view)
        sentence = driver.figure.frame.placeholder
        assert bool(sentence) == (view in DECLINED.get(name, ())), view
        assert sentence.count(".") == bool(sentence)


def test_a_delay_has_roots_in_place_of_a_jacobian_and_no_nullclines(driver):
    equations = "S = r * I - b * S * delay(I, 3); I = b * S * delay(I, 3) - r * I"
    driver.store.load(Scene.of(custom(blackboard(equations, S=0.9, I=0.1, b=0.3, r=0.1)).model))
    driver.wait_until_idle()
    portrait = driver.figure.panels["portrait"]
    assert not portrait.planar
    assert "depends on the past" in portrait.remark[0]
    driver.show_view("stability")
    assert list(driver.figure.panels) == ["spectrum"]


def test_a_delay_follows_its_own_slider(driver):
    driver.open_model("delayed", "generations")
    driver.slide("n", 20)
    run = driver.figure.frame.result.run
    assert driver.values["n"] == pytest.approx(20, abs=0.5)
    assert run.times[run.series["Z"] == 0].max() == pytest.approx(driver.values["n"], abs=0.1)


@pytest.mark.parametrize("export", [scipy_script, xpp_file])
def test_a_script_is_declined_for_a_delay(export):
    with pytest.raises(InputError, match="cannot follow a delay"):
        export(scenario("delayed"))
