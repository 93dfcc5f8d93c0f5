import pytest


def test_chance_says_how_many_runs_die_out_and_refuses_a_model_in_shares(driver):
    driver.show_view("chance")
    driver.choose(driver.window.view.source, "chance")
    assert "in shares" in " ".join(driver.texts("placeholder"))
    driver.open_model("vector-counts")
    driver.type("I", 1)
    assert driver.data("extinction", "extinct")[1][-1] == pytest.approx(0.479, abs=0.05)
