import pytest


def test_chance_says_how_many_runs_die_out(driver):
    driver.open_model("vector-counts")
    driver.type("I", 1)
    driver.show_view("chance")
    assert driver.data("extinction", "extinct")[1][-1] == pytest.approx(0.479, abs=0.05)
    assert not driver.window.view.population.isVisible()


def test_a_model_in_shares_has_random_runs_in_a_population_of_a_chosen_size(driver):
    def band_width():
        return driver.data("spread", "high")[1][-1] - driver.data("spread", "low")[1][-1]

    driver.show_view("chance")
    view = driver.window.view
    assert "1000 people" in " ".join(driver.texts("spread"))
    wide = band_width()
    driver.choose(view.population, "100000")
    assert driver.store.scene.settings["chance.size"] == "100000"
    assert "100000 people" in " ".join(driver.texts("spread"))
    assert band_width() == pytest.approx(wide / 10, rel=0.2)
    driver.choose(view.source, "ranges")
    assert not view.population.isVisible()


def test_imported_infection_is_not_said_to_die_out(driver, tmp_path):
    path = tmp_path / "imported.toml"
    path.write_text(
        "until = 20\nstates.I = { initial = 1, infected = true }\n"
        'flows = [{ to = "I", rate = "0.5" }, { from = "I", rate = "I" }]'
    )
    driver.drop(path)
    driver.show_view("chance")
    heading = " ".join(driver.texts("extinction"))
    assert "there is no infection" in heading
    assert "dies out" not in heading
