"""Each view of R0 or the equilibria is right for an unusual model, or says why it cannot be."""

from dataclasses import replace

import pytest

from malaria_desktop.model.scene import Scene
from tests.numerics import written_models as models


def show(driver, case, view):
    driver.store.load(replace(Scene.of(case.model), view="dynamics"))
    driver.wait_until_idle()
    driver.show_view(view)


def test_a_growing_population_has_a_map_of_r0_but_no_equilibria(driver):
    show(driver, models.with_births(), "map")
    assert any("not for their share" in text for text in driver.texts("map"))
    driver.choose(driver.window.view.shown, "level")
    assert "keeps growing" in driver.figure.frame.placeholder
    for view in ("threshold", "stability"):
        driver.show_view(view)
        assert "keeps growing" in driver.figure.frame.placeholder


def test_imported_cases_are_never_said_to_die_out(driver):
    show(driver, models.imported(), "threshold")
    assert not driver.marks("diagram", "disease-free stable")
    assert "cases are imported, so none is disease-free" in driver.texts("diagram")
    driver.show_view("map")
    assert "a case causes less than one" in driver.texts("map")


def test_an_infinite_r0_is_explained(driver):
    show(driver, models.power(0.97), "map")
    assert "infinite" in driver.figure.frame.placeholder
    driver.show_view("stability")
    assert "no Jacobian" in driver.figure.frame.placeholder
    driver.choose(driver.window.view.equilibrium, "endemic 1")
    assert "is stable" in " ".join(driver.texts("conditions"))


def test_a_counter_is_no_level_and_no_row_of_the_jacobian(driver):
    show(driver, models.counting_cases(), "threshold")
    assert driver.window.view.level.findData("C") < 0
    beta, share = driver.data("diagram", "endemic stable")
    assert share[-1] == pytest.approx(1 - 0.1 / beta[-1], abs=0.01)
    driver.show_view("stability")
    assert [text for text in driver.texts("matrix") if text.endswith("′")] == ["I′"]


def test_an_import_written_with_t_leaves_the_views_of_r0(driver):
    case = models.sis("beta*S*I/N + max(0, 1 - abs(t - 100))", beta=0.3, gamma=0.1)
    show(driver, case, "solve")
    assert driver.figure.frame.answer.value == pytest.approx(0.1)
    driver.show_view("threshold")
    assert "depend on t" in driver.figure.frame.placeholder


def test_the_portrait_has_no_equilibrium_on_a_counters_axis(driver):
    scene = Scene.of(models.counting_cases().model)
    driver.store.load(replace(scene, display=replace(scene.display, portrait=("C", "I"))))
    driver.wait_until_idle(fully=True)
    assert len(driver.marks("portrait", "run")) == 1
    assert not any("stable" in text for text in driver.texts("portrait"))


def test_a_level_that_is_the_same_everywhere_has_no_contour(driver):
    show(driver, models.with_births("beta*S*I", beta=3e-4, alpha=0.1), "map")
    driver.choose(driver.window.view.shown, "level")
    assert driver.figure.frame.answer.level[1:] == pytest.approx(0.1)
    assert not driver.marks("map", "0.1")


def test_with_no_state_marked_as_infected_no_equilibrium_is_called_disease_free(driver):
    infection = "beta*X*Y/(X + Y)"
    equations = {"X": f"gamma*Y - {infection}", "Y": f"{infection} - gamma*Y"}
    case = models.written({"beta": 0.5, "gamma": 0.1}, {"X": 990, "Y": 10}, equations)
    show(driver, case, "dynamics")
    assert {"stable", "unstable"} <= set(driver.texts("portrait"))
    driver.show_view("threshold")
    assert driver.marks("diagram", "disease-free stable")
    assert not any("disease-free" in text for text in driver.texts("diagram"))
    driver.show_view("stability")
    assert driver.window.view.equilibrium.currentText() == "Equilibrium: stable (node)"
